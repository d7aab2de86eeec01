//! Dryrig's models of delayed, lossy and scheduled links.

//! Dryrig's readers for users' files, and their error messages.

//! Dryrig's run loop and judges.

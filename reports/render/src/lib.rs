//! Dryrig's reports, plots and exports.

//! The function blocks, driven through their slots as a program drives them.

mod chain;
mod contract;
mod instance;
mod lists;
mod oracle;
mod quality;
mod standard;
mod statuses;
mod window;

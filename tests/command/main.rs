//! End-to-end tests: the built command, run as a user would, in a folder of its own.

mod breakdowns;
mod controllers;
mod errors;
mod examples;
mod fieldbus;
mod filters;
mod gate;
mod links;
mod live;
mod logs;
mod margin;
mod mutate;
mod oracles;
mod plans;
mod plants;
mod real_time;
mod replay;
mod runs;
mod sandbox;
mod seeds;
mod shortcuts;
mod slurm;
mod spreadsheets;
mod statuses;
mod steps;
mod watch;

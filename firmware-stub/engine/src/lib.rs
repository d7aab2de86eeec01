//! The scan engine that Dryrig runs on hosts and microcontrollers.

#![no_std]

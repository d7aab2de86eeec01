//! Dryrig's firmware stub: the scan engine behind the wire protocol.

#![no_std]

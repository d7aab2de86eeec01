//! Keys of a target that contradict each other, or that would be silently ignored.

use crate::connection::is_address;
use crate::{Connection, FlowControl, Protocol, Time, Usb, modbus};

/// A wrong key in a `[target.NAME]` table.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
pub struct SettingError {
    /// The key to underline, dotted if nested (`map.open`). It may be one that is missing.
    pub key: String,
    /// What is wrong.
    pub cause: String,
    /// What the user can do.
    pub remedy: String,
}

impl SettingError {
    pub(crate) fn new(
        key: impl Into<String>,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Self {
        Self { key: key.into(), cause: cause.into(), remedy: remedy.into() }
    }
}

impl Connection {
    /// Lists all that is wrong. `has_program` tells whether the target has `control`.
    pub fn validate(&self, has_program: bool) -> Vec<SettingError> {
        let mut errors = Vec::new();
        let mut refuse = |wrong: bool, key: &str, cause: &str, remedy: &str| {
            if wrong {
                errors.push(SettingError::new(key, cause, remedy));
            }
        };
        self.check_route(has_program, &mut refuse);
        self.check_line(&mut refuse);
        errors.extend(modbus::validate(self));
        errors
    }

    fn check_route(&self, has_program: bool, refuse: &mut impl FnMut(bool, &str, &str, &str)) {
        let wire = self.protocol == Protocol::Wire;
        let reachable = self.names_device() || self.command.is_some();
        let routes = [
            ("port", self.port.is_some()),
            ("usb", self.usb.is_some()),
            ("address", self.address.is_some()),
        ];
        for (key, given) in routes.into_iter().filter(|route| route.1).skip(1) {
            let remedy = "keep one of `port`, `usb` and `address`";
            refuse(given, key, "this target names two ways to its controller", remedy);
        }
        refuse(
            self.via.is_some() && (reachable || !wire),
            "via",
            "`via` starts Dryrig's own stub, but this target names another controller",
            "remove `via`",
        );
        refuse(
            has_program && !wire,
            "protocol",
            "a program can only be downloaded over the wire protocol",
            "remove `control`, or use `protocol = \"wire\"`",
        );
        refuse(
            !reachable && !has_program && !self.is_modbus(),
            "protocol",
            "this target has no controller",
            "give it `control`, `port`, `usb`, `address` or `command`",
        );
        refuse(
            self.address.as_deref().is_some_and(|address| !is_address(address)),
            "address",
            "an address is a host and a port number",
            "write it as \"192.168.0.10:502\"",
        );
        refuse(self.port.as_deref() == Some(""), "port", "the port is empty", "see `dryrig ports`");
        refuse(
            self.usb == Some(Usb::default()),
            "usb",
            "this identity matches any USB port",
            "give `vendor`, `product` or `serial`; `dryrig ports` lists them",
        );
        for (key, command) in [("command", &self.command), ("reset_command", &self.reset_command)] {
            let empty = command.as_ref().is_some_and(|c| c.first().is_none_or(String::is_empty));
            refuse(empty, key, "the command is empty", "write it as [\"program\", \"argument\"]");
        }
        refuse(
            self.is_modbus() && self.time == Some(Time::Lockstep),
            "time",
            "Modbus carries no clock, so it cannot run in lockstep",
            "remove `time`",
        );
        refuse(
            self.checksum && self.protocol != Protocol::Line,
            "checksum",
            "`checksum` is for the line protocol",
            "remove it: the other protocols have their own",
        );
        refuse(
            self.reset_command.is_some() && !reachable && wire,
            "reset_command",
            "the stub is reset without a command",
            "remove `reset_command`",
        );
        for (name, value) in &self.safe {
            let key = format!("safe.{name}");
            refuse(!value.is_finite(), &key, "this value is not finite", "give a plain number");
        }
    }

    fn check_line(&self, refuse: &mut impl FnMut(bool, &str, &str, &str)) {
        let keys = [
            ("baud", self.baud.is_some()),
            ("parity", self.parity.is_some()),
            ("stop_bits", self.stop_bits.is_some()),
            ("flow_control", self.flow_control.is_some()),
            ("dtr", self.dtr.is_some()),
            ("rts", self.rts.is_some()),
            ("reset_line", self.reset_line.is_some()),
        ];
        for (key, given) in keys {
            let cause = format!("`{key}` is for a serial port, and this target has none");
            let serial = self.address.is_none() && !self.is_in_process();
            refuse(given && !serial, key, &cause, "remove it, or give the target a `port`");
        }
        refuse(self.baud == Some(0), "baud", "the rate is zero", "use a rate such as 115200");
        let stop_bits = !matches!(self.stop_bits, None | Some(1 | 2));
        refuse(stop_bits, "stop_bits", "a character has 1 or 2 stop bits", "write 1 or 2");
        refuse(
            self.flow_control == Some(FlowControl::Software) && self.protocol != Protocol::Line,
            "flow_control",
            "XON and XOFF would swallow bytes of a binary protocol",
            "use \"hardware\" or \"none\"",
        );
        refuse(
            self.flow_control == Some(FlowControl::Hardware)
                && (self.rts.is_some() || self.reset_line == Some(crate::ResetLine::Rts)),
            "flow_control",
            "hardware flow control needs RTS for itself",
            "remove `flow_control`, or the keys that drive RTS",
        );
        refuse(
            self.reset_pulse.is_some() && self.reset_line.is_none(),
            "reset_pulse",
            "no line is named for this pulse",
            "add `reset_line = \"dtr\"` or `\"rts\"`",
        );
    }
}

//! The terminal, taken over for as long as a [`Screen`] lives.

use std::io::{self, Write};
use std::time::Duration;

use ratatui::{Frame, Terminal};
use ratatui_termina::TerminaBackend;
use ratatui_termina::termina::event::{KeyEvent, KeyEventKind};
use ratatui_termina::termina::{Event, EventReader, PlatformTerminal, Terminal as _};

/// Switches to the alternate screen and clears it; and back, with the cursor shown.
const ENTER: &[u8] = b"\x1b[?1049h\x1b[2J";
const LEAVE: &[u8] = b"\x1b[0m\x1b[?25h\x1b[?1049l";
/// The most keys taken between two pictures.
const BURST: usize = 256;

pub struct Screen {
    terminal: Terminal<TerminaBackend<PlatformTerminal>>,
    events: EventReader,
}

impl Screen {
    pub fn open() -> io::Result<Self> {
        let mut device = PlatformTerminal::new()?;
        // Leaving first keeps a panic's message from vanishing with the alternate screen.
        device.set_panic_hook(|output| drop(output.write_all(LEAVE)));
        device.enter_raw_mode()?;
        let events = device.event_reader();
        let mut screen = Self { terminal: Terminal::new(TerminaBackend::new(device))?, events };
        screen.terminal.backend_mut().write_all(ENTER)?;
        Ok(screen)
    }

    /// Draws what has changed, or with `afresh` everything.
    pub fn draw(&mut self, afresh: bool, picture: impl FnOnce(&mut Frame<'_>)) -> io::Result<()> {
        if afresh {
            self.terminal.resize(self.terminal.size()?.into())?;
        }
        self.terminal.draw(picture).map(drop)
    }

    /// The keys that have been pressed, waiting up to `patience` for the first.
    pub fn keys(&mut self, mut patience: Duration) -> io::Result<Vec<KeyEvent>> {
        let mut keys = Vec::new();
        while keys.len() < BURST && self.events.poll(Some(patience), |_| true)? {
            patience = Duration::ZERO;
            match self.events.read(|_| true)? {
                Event::Key(key) if key.kind != KeyEventKind::Release => keys.push(key),
                _ => {}
            }
        }
        Ok(keys)
    }
}

impl Drop for Screen {
    /// The device restores its own modes when it is dropped in turn.
    fn drop(&mut self) {
        let output = self.terminal.backend_mut();
        let _ = output.write_all(LEAVE).and_then(|()| output.flush());
    }
}

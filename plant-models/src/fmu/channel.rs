//! Shared memory between a run and its FMU host. Nothing that an FMU prints can reach it.
//!
//! There are two boxes, requests and replies, each with a bell. A side fills its box, then rings.
//! The other side spins briefly, since a small FMU answers in less time than a system call takes,
//! and then sleeps. Every access is atomic, so a host gone wild can give wrong numbers at worst.

#![allow(unsafe_code)]

use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::atomic::Ordering::{Acquire, Relaxed, SeqCst};
use std::sync::atomic::{AtomicU32, AtomicU64};
use std::time::{Duration, Instant};

use memmap2::MmapRaw;

/// Boxes start on separate cache lines.
const ALIGNMENT: usize = 128;
const SPINS: u32 = 100;
/// How long to keep offering the core to others before sleeping: longer than an idle core takes to
/// wake, and shorter than another program's time slice.
const YIELDING: Duration = Duration::from_micros(400);
/// The longest sleep between two looks at whether the other side still lives.
const NAP: Duration = Duration::from_millis(20);

#[derive(Clone, Copy)]
pub(super) enum Side {
    Run,
    Host,
}

#[repr(C)]
struct Bell {
    rings: AtomicU32,
    asleep: AtomicU32,
}

pub(super) struct Channel {
    map: MmapRaw,
    /// The offset in bytes and the length in words of the box that this side fills, then of the other.
    boxes: [(usize, usize); 2],
    heard: u32,
    spinning: Backoff,
    yielding: Backoff,
}

/// Tries a way of waiting less and less often while it does not pay, as on a busy machine.
#[derive(Default)]
struct Backoff {
    pause: u32,
    left: u32,
}

impl Backoff {
    fn due(&mut self) -> bool {
        self.left = self.left.saturating_sub(1);
        self.left == 0
    }

    fn note(&mut self, paid: bool) {
        self.pause =
            if paid { self.pause.saturating_sub(1) } else { (self.pause * 2 + 1).min(2000) };
        self.left = if paid { 0 } else { self.pause };
    }
}

impl Channel {
    /// Maps the file at `path`, creating it if need be, with boxes of these many words.
    pub fn open(path: &Path, side: Side, request: usize, reply: usize) -> io::Result<Self> {
        let size = |words: usize| (size_of::<Bell>() + 8 * words).next_multiple_of(ALIGNMENT);
        let file =
            File::options().read(true).write(true).create(true).truncate(false).open(path)?;
        let length = size(request) + size(reply);
        if matches!(side, Side::Run) {
            file.set_len(length as u64)?;
        }
        let map = MmapRaw::map_raw(&file)?;
        if map.len() != length {
            return Err(io::Error::other("the channel has the wrong size"));
        }
        let mut boxes = [(0, request), (size(request), reply)];
        if matches!(side, Side::Host) {
            boxes.reverse();
        }
        Ok(Self {
            map,
            boxes,
            heard: 0,
            spinning: Backoff::default(),
            yielding: Backoff::default(),
        })
    }

    fn part(&self, which: usize) -> (&Bell, &[AtomicU64]) {
        let (offset, words) = self.boxes[which];
        // SAFETY: `open` checked that both boxes lie in the map, which is page-aligned and lives as
        // long as `self`. Any bits are valid atomics, and neither process uses them otherwise.
        unsafe {
            let bell = self.map.as_mut_ptr().add(offset).cast::<Bell>();
            (&*bell, std::slice::from_raw_parts(bell.add(1).cast(), words))
        }
    }

    pub fn put(&self, index: usize, word: u64) {
        self.part(0).1[index].store(word, Relaxed);
    }

    pub fn get(&self, index: usize) -> u64 {
        self.part(1).1[index].load(Relaxed)
    }

    pub fn ring(&self) {
        let bell = self.part(0).0;
        bell.rings.fetch_add(1, SeqCst);
        if bell.asleep.load(SeqCst) != 0 {
            system::wake(&bell.rings);
        }
    }

    fn rung(&self) -> bool {
        self.part(1).0.rings.load(Acquire) != self.heard
    }

    /// Waits for the other side's ring. Between sleeps, `check` sees the time spent and may give up.
    pub fn wait<E>(&mut self, check: impl FnMut(Duration) -> Result<(), E>) -> Result<(), E> {
        if !self.spin() && !self.give_way() {
            self.sleep(check)?;
        }
        self.heard = self.heard.wrapping_add(1);
        Ok(())
    }

    /// Pays when the other side has a core of its own.
    fn spin(&mut self) -> bool {
        if !self.spinning.due() {
            return self.rung();
        }
        let rung = (0..SPINS).any(|_| {
            std::hint::spin_loop();
            self.rung()
        });
        self.spinning.note(rung);
        rung
    }

    /// Pays when the other side waits for this core, and no stranger does.
    fn give_way(&mut self) -> bool {
        if !self.yielding.due() {
            return false;
        }
        let (began, mut prompt) = (Instant::now(), true);
        while prompt && !self.rung() {
            std::thread::yield_now();
            prompt = began.elapsed() < YIELDING;
        }
        self.yielding.note(prompt);
        self.rung()
    }

    fn sleep<E>(&self, mut check: impl FnMut(Duration) -> Result<(), E>) -> Result<(), E> {
        let (bell, began) = (self.part(1).0, Instant::now());
        bell.asleep.store(1, SeqCst);
        while bell.rings.load(SeqCst) == self.heard {
            system::sleep(&bell.rings, self.heard, began);
            if !self.rung() {
                check(began.elapsed())?;
            }
        }
        bell.asleep.store(0, Relaxed);
        Ok(())
    }
}

#[cfg(target_os = "linux")]
mod system {
    use super::{AtomicU32, Instant, NAP};

    pub fn sleep(word: &AtomicU32, unless_not: u32, _: Instant) {
        let nap = libc::timespec { tv_sec: 0, tv_nsec: NAP.subsec_nanos() as _ };
        // SAFETY: both pointers are valid for the call, which only reads through them.
        unsafe {
            libc::syscall(
                libc::SYS_futex,
                word.as_ptr(),
                libc::FUTEX_WAIT,
                unless_not,
                &raw const nap,
            )
        };
    }

    pub fn wake(word: &AtomicU32) {
        // SAFETY: the pointer is valid for the call, which uses only its address.
        unsafe { libc::syscall(libc::SYS_futex, word.as_ptr(), libc::FUTEX_WAKE, 1) };
    }
}

/// Without a wake-up call between processes, naps grow with the time already waited.
#[cfg(not(target_os = "linux"))]
mod system {
    use super::{AtomicU32, Instant, NAP};

    pub fn sleep(_: &AtomicU32, _: u32, began: Instant) {
        std::thread::sleep((began.elapsed() / 8).min(NAP));
    }

    pub fn wake(_: &AtomicU32) {}
}

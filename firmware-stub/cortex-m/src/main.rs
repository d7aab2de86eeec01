//! The firmware stub on a Cortex-M3, taking its program over the UART.
//!
//! All that belongs to one board is in [`board`] and `memory.x`.

#![no_std]
#![no_main]

mod board;

use core::fmt::Write;
use core::mem::MaybeUninit;

use board::{Clock, Uart};
use cortex_m::peripheral::SCB;
use cortex_m_rt::{ExceptionFrame, entry, exception};
use dryrig_stub::Stub;
use dryrig_wire::Device;
use embedded_alloc::LlffHeap;

const BUFFER: usize = 2048;
const HEAP_SIZE: usize = 51 * 1024;
/// A program takes several times its download's size once it is unpacked.
const LONGEST_PROGRAM: usize = 16 * 1024;

#[global_allocator]
static HEAP: LlffHeap = LlffHeap::empty();

#[entry]
fn main() -> ! {
    // `entry` turns each of these into a unique reference.
    static mut MEMORY: [MaybeUninit<u8>; HEAP_SIZE] = [MaybeUninit::uninit(); HEAP_SIZE];
    static mut INBOX: [u8; BUFFER] = [0; BUFFER];
    static mut OUTBOX: [u8; BUFFER] = [0; BUFFER];

    #[allow(unsafe_code)]
    // SAFETY: this runs once, before any allocation, on memory that nothing else uses.
    unsafe {
        HEAP.init(MEMORY.as_mut_ptr() as usize, HEAP_SIZE);
    }
    board::start();
    let mut clock = Clock::start();
    let mut device = Device::new(Stub::new(LONGEST_PROGRAM), INBOX, OUTBOX);
    loop {
        device.poll(clock.now(), Uart::read, Uart::write);
        if device.next_scan().is_none() {
            Uart::wait();
        }
    }
}

/// The harness keeps the message as console output, and sees the reboot.
#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    writeln!(Uart, "panic: {}", info.message()).ok();
    Uart::flush();
    SCB::sys_reset()
}

#[allow(unsafe_code)]
#[exception]
unsafe fn HardFault(frame: &ExceptionFrame) -> ! {
    panic!("hard fault at {:#010x}", frame.pc())
}

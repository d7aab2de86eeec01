//! The LM3S6965 evaluation board: a 50 MHz clock, UART0 at 115200 baud, and SysTick.

use core::fmt;

const CLOCK_HZ: u32 = 50_000_000;
const BAUD: u32 = 115_200;

/// A memory-mapped register of this chip.
#[derive(Clone, Copy)]
struct Register(usize);

const RAW_STATUS: Register = Register(0x400f_e050);
const CLOCK_CONFIGURATION: Register = Register(0x400f_e060);
const CLOCK_GATE_1: Register = Register(0x400f_e104);
const CLOCK_GATE_2: Register = Register(0x400f_e108);
const PORT_A_FUNCTION: Register = Register(0x4000_4420);
const PORT_A_DIGITAL: Register = Register(0x4000_451c);
const UART_DATA: Register = Register(0x4000_c000);
const UART_FLAGS: Register = Register(0x4000_c018);
const UART_DIVISOR: Register = Register(0x4000_c024);
const UART_FRACTION: Register = Register(0x4000_c028);
const UART_LINE: Register = Register(0x4000_c02c);
const UART_CONTROL: Register = Register(0x4000_c030);
const UART_INTERRUPTS: Register = Register(0x4000_c038);
const TICK_CONTROL: Register = Register(0xe000_e010);
const TICK_RELOAD: Register = Register(0xe000_e014);
const TICK_VALUE: Register = Register(0xe000_e018);
const INTERRUPT_ENABLE: Register = Register(0xe000_e100);
const INTERRUPT_UNPEND: Register = Register(0xe000_e280);

const UART_BUSY: u32 = 1 << 3;
const UART_EMPTY: u32 = 1 << 4;
const UART_FULL: u32 = 1 << 5;
const UART_IRQ: u32 = 1 << 5;
const TICK_MASK: u32 = 0x00ff_ffff;

#[allow(unsafe_code)]
impl Register {
    fn get(self) -> u32 {
        // SAFETY: only the constants above are registers, and each is valid on this chip.
        unsafe { (self.0 as *const u32).read_volatile() }
    }

    fn set(self, value: u32) {
        // SAFETY: as for `get`.
        unsafe { (self.0 as *mut u32).write_volatile(value) }
    }

    fn change(self, clear: u32, set: u32) {
        self.set(self.get() & !clear | set);
    }
}

/// Starts the PLL and the UART.
pub fn start() {
    // Interrupts only wake the processor: none is ever taken.
    cortex_m::interrupt::disable();
    start_pll();
    CLOCK_GATE_1.change(0, 1);
    CLOCK_GATE_2.change(0, 1);
    cortex_m::asm::delay(16);
    PORT_A_FUNCTION.change(0, 0b11);
    PORT_A_DIGITAL.change(0, 0b11);
    let sixty_fourths = (4 * CLOCK_HZ + BAUD / 2) / BAUD;
    UART_DIVISOR.set(sixty_fourths / 64);
    UART_FRACTION.set(sixty_fourths % 64);
    // Eight data bits with the FIFOs; wake on data or its timeout; receive and transmit.
    UART_LINE.set(0x70);
    UART_INTERRUPTS.set(0x50);
    UART_CONTROL.set(0x301);
    INTERRUPT_ENABLE.set(UART_IRQ);
}

/// Divides the 200 MHz that the PLL makes of the 8 MHz crystal by 4.
fn start_pll() {
    const OSCILLATOR: u32 = 0x3f1;
    const MAIN_8_MHZ: u32 = 0xe << 6;
    const BYPASS: u32 = 1 << 11;
    const POWER_DOWN: u32 = 0b11 << 12;
    const USE_DIVIDER: u32 = 1 << 22;
    const DIVIDER: u32 = 0xf << 23;
    const LOCKED: u32 = 1 << 6;
    CLOCK_CONFIGURATION.change(USE_DIVIDER, BYPASS);
    CLOCK_CONFIGURATION.change(OSCILLATOR | POWER_DOWN, MAIN_8_MHZ);
    CLOCK_CONFIGURATION.change(DIVIDER, 3 << 23 | USE_DIVIDER);
    // The wait is bounded because an emulator's PLL may never say that it has locked.
    (0..100_000).find(|_| RAW_STATUS.get() & LOCKED != 0);
    CLOCK_CONFIGURATION.change(BYPASS, 0);
}

pub struct Uart;

impl Uart {
    pub fn read() -> Option<u8> {
        (UART_FLAGS.get() & UART_EMPTY == 0).then(|| UART_DATA.get() as u8)
    }

    pub fn write(bytes: &[u8]) {
        for &byte in bytes {
            while UART_FLAGS.get() & UART_FULL != 0 {}
            UART_DATA.set(byte.into());
        }
    }

    pub fn flush() {
        while UART_FLAGS.get() & UART_BUSY != 0 {}
    }

    /// Sleeps until there is something to read, which also spares an emulator's host.
    pub fn wait() {
        INTERRUPT_UNPEND.set(UART_IRQ);
        if UART_FLAGS.get() & UART_EMPTY != 0 {
            cortex_m::asm::wfi();
        }
    }
}

impl fmt::Write for Uart {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        Self::write(text.as_bytes());
        Ok(())
    }
}

/// Nanoseconds from SysTick. It loses time unless it is read every 335 ms, as it is in real time.
pub struct Clock {
    last: u32,
    now: i64,
}

impl Clock {
    pub fn start() -> Self {
        TICK_RELOAD.set(TICK_MASK);
        TICK_VALUE.set(0);
        // Enabled, on the processor's clock.
        TICK_CONTROL.set(0b101);
        Self { last: 0, now: 0 }
    }

    pub fn now(&mut self) -> i64 {
        let value = TICK_VALUE.get();
        let ticks = self.last.wrapping_sub(value) & TICK_MASK;
        self.last = value;
        self.now += i64::from(ticks) * i64::from(1_000_000_000 / CLOCK_HZ);
        self.now
    }
}

/* Runs an ELF file on a simulated Arduino Uno, with the UART on the standard streams.
 * It is for lockstep: the UART is faster than any baud rate, and the clock is not the wall's. */
#define _POSIX_C_SOURCE 200809L

#include <poll.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>

/* A sketch keeps up with a byte in 400 cycles; 16000 cycles are a millisecond. */
enum { CYCLES_PER_BYTE = 400, QUIET_CYCLES = 16000 };

static avr_t *avr;
static avr_cycle_count_t last_traffic;
static bool uart_full, frame_open, awaiting_reply;

static void on_output(avr_irq_t *irq, uint32_t byte, void *unused) {
    (void)irq, (void)unused;
    putchar((int)byte);
    if (byte == 0 && frame_open) awaiting_reply = false;
    frame_open = byte != 0;
    last_traffic = avr->cycle;
}

static void on_flow(avr_irq_t *irq, uint32_t value, void *full) {
    (void)irq, (void)value;
    uart_full = full != NULL;
}

static avr_irq_t *uart_irq(int number) {
    return avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), number);
}

static avr_uart_t *attach_uart(void) {
    uint32_t no_echo_nor_sleep = 0;
    avr_io_t *io = avr->io_port;
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_echo_nor_sleep);
    avr_irq_register_notify(uart_irq(UART_IRQ_OUTPUT), on_output, NULL);
    avr_irq_register_notify(uart_irq(UART_IRQ_OUT_XON), on_flow, NULL);
    avr_irq_register_notify(uart_irq(UART_IRQ_OUT_XOFF), on_flow, avr);
    while (strcmp(io->kind, "uart") != 0) io = io->next;
    return (avr_uart_t *)io;
}

int main(int argc, char **argv) {
    static elf_firmware_t firmware;
    uint8_t input[256];
    ssize_t taken = 0, count = 0;
    if (argc != 2 || elf_read_firmware(argv[1], &firmware) != 0) {
        fprintf(stderr, "usage: %s SKETCH.elf\n", argv[0]);
        return 2;
    }
    avr = avr_make_mcu_by_name("atmega328p");
    avr_init(avr);
    firmware.frequency = 16000000;
    avr_load_firmware(avr, &firmware);
    avr_uart_t *uart = attach_uart();
    avr_irq_t *receiver = uart_irq(UART_IRQ_INPUT);
    for (;;) {
        uart->cycles_per_byte = CYCLES_PER_BYTE;
        for (avr_cycle_count_t end = avr->cycle + CYCLES_PER_BYTE; avr->cycle < end;) {
            int state = avr_run(avr);
            if (state == cpu_Done || state == cpu_Crashed) return 1;
        }
        if (taken < count) {
            if (!uart_full) avr_raise_irq(receiver, input[taken++]);
            last_traffic = avr->cycle;
        } else if (!awaiting_reply || avr->cycle - last_traffic > 8 * QUIET_CYCLES) {
            struct pollfd waiting = {STDIN_FILENO, POLLIN, 0};
            fflush(stdout);
            if (poll(&waiting, 1, 1) > 0) {
                taken = 0;
                count = read(STDIN_FILENO, input, sizeof input);
                if (count <= 0) return 0;
            }
            /* With nothing to read, the sketch gets a millisecond for the one just waited. */
            awaiting_reply = true;
            last_traffic = avr->cycle - 7 * QUIET_CYCLES;
        }
    }
}

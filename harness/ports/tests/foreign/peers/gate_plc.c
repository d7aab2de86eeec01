/* The gate controller as a PLC on Modbus RTU, built on libmodbus:
 *
 *     cc gate_plc.c -o gate_plc -lmodbus
 *
 * It makes a pseudo-terminal and prints its path. By default it is unit 1 on that line. With the
 * argument `client` it polls unit 1 as its remote I/O. Either way the coils are: 0 bp1, 1 go,
 * 2 gc, 8 open, 9 close and 15 reset. */
#define _DEFAULT_SOURCE
#define _XOPEN_SOURCE 700

#include <fcntl.h>
#include <modbus/modbus.h>
#include <poll.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

enum coil { BP1, GO, GC, OPEN = 8, CLOSE, RESET = 15, COILS };
enum step { BOOT, CLOSED, OPENING, HALTED_OPENING, OPENED, CLOSING, HALTED_CLOSING };

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static enum step follow(enum step step, const uint8_t *coils, bool press, double age) {
    switch (step) {
    case BOOT: return coils[GC] ? CLOSED : coils[GO] ? OPENED : HALTED_CLOSING;
    case OPENING: return coils[GO] ? OPENED : press ? HALTED_OPENING : step;
    case CLOSING: return coils[GC] ? CLOSED : press ? HALTED_CLOSING : step;
    case OPENED: return press || age >= 5 ? CLOSING : step;
    case HALTED_OPENING: return press ? CLOSING : step;
    default: return press ? OPENING : step;
    }
}

static void scan(uint8_t *coils) {
    static enum step step = BOOT;
    static bool pressed;
    static double since;
    enum step next = follow(step, coils, coils[BP1] && !pressed, seconds() - since);
    if (next != step) since = seconds();
    step = coils[RESET] ? BOOT : next;
    pressed = coils[BP1];
    coils[OPEN] = step == OPENING;
    coils[CLOSE] = step == CLOSING;
}

static void serve(modbus_t *bus) {
    modbus_mapping_t *memory = modbus_mapping_new(COILS, 0, 0, 0);
    struct pollfd line = {.fd = modbus_get_socket(bus), .events = POLLIN};
    uint8_t request[MODBUS_RTU_MAX_ADU_LENGTH];
    bool started = false;
    for (;;) {
        int length = poll(&line, 1, 5) > 0 ? modbus_receive(bus, request) : 0;
        if (length > 0) modbus_reply(bus, request, length, memory);
        /* Like a PLC whose inputs are not yet live, it waits for the first write of several coils. */
        started |= length > 0 && request[1] == MODBUS_FC_WRITE_MULTIPLE_COILS;
        if (started) scan(memory->tab_bits);
    }
}

static void poll_remote(modbus_t *bus) {
    uint8_t coils[COILS];
    for (;;) {
        if (modbus_read_bits(bus, 0, COILS, coils) == COILS) {
            scan(coils);
            if (modbus_write_bits(bus, OPEN, 2, coils + OPEN) == 2) continue;
        }
        poll(NULL, 0, 20);
        modbus_flush(bus);
    }
}

int main(int argc, char **argv) {
    int master = posix_openpt(O_RDWR | O_NOCTTY);
    if (master < 0 || grantpt(master) || unlockpt(master)) return perror("pty"), 1;
    /* Holding the far end open, and raw, keeps the line up and silent until the harness comes. */
    int far_end = open(ptsname(master), O_RDWR | O_NOCTTY);
    struct termios mode;
    if (tcgetattr(far_end, &mode)) return perror("pty"), 1;
    cfmakeraw(&mode);
    tcsetattr(far_end, TCSANOW, &mode);

    modbus_t *bus = modbus_new_rtu(ptsname(master), 115200, 'N', 8, 1);
    modbus_set_slave(bus, 1);
    modbus_set_socket(bus, master);
    printf("on %s\n", ptsname(master));
    fflush(stdout);
    if (argc > 1 && strcmp(argv[1], "client") == 0) poll_remote(bus);
    else serve(bus);
}

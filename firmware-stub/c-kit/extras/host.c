/* Runs a sketch that is also plain C as a POSIX process, with Serial on its standard streams.
 * The compiler's -DSKETCH='"path"' names the sketch. */
#define _POSIX_C_SOURCE 200809L

#include <poll.h>
#include <stdint.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

static uint8_t host_input[4096];
static ssize_t host_taken, host_count;

static void host_begin(long baud) { (void)baud; }

static int host_read(void) { return host_taken < host_count ? host_input[host_taken++] : -1; }

static void host_write(const uint8_t *bytes, size_t count) { fwrite(bytes, 1, count, stdout); }

static const struct {
    void (*begin)(long);
    int (*read)(void);
    void (*write)(const uint8_t *, size_t);
} Serial = {host_begin, host_read, host_write};

static uint32_t micros(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint32_t)now.tv_sec * 1000000u + (uint32_t)(now.tv_nsec / 1000);
}

#include SKETCH

int main(void) {
    setup();
    for (;;) {
        struct pollfd input = {STDIN_FILENO, POLLIN, 0};
        loop();
        if (host_taken < host_count) continue;
        fflush(stdout);
        /* The timeout lets a sketch in real time scan while nothing comes. */
        if (poll(&input, 1, 1) <= 0) continue;
        host_taken = 0;
        host_count = read(STDIN_FILENO, host_input, sizeof host_input);
        if (host_count <= 0) return 0;
    }
}

/* The controller's end of Dryrig's wire protocol: C99, no heap, no dependency.
 *
 * Declare your variables as signals, call dryrig_begin() once and dryrig_poll() from the main
 * loop. The kit writes the inputs, calls your scan function and reports the outputs. In lockstep
 * it scans when the harness says; in real time, once per period by the board's clock.
 */
#ifndef DRYRIG_H
#define DRYRIG_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The size of each of the kit's two buffers: 40 bytes and the values of one direction.
 * To change it, define it when compiling dryrig.c. */
#ifndef DRYRIG_CAPACITY
#ifdef __AVR__
#define DRYRIG_CAPACITY 128
#else
#define DRYRIG_CAPACITY 1024
#endif
#endif

/* An entry of the signal table. Make it with one of the four macros below. */
typedef struct {
    const char *name;
    uint8_t role, type;
    void *value, *request;
} dryrig_signal;

/* `type` is BOOL or EVENT for a bool, INT for an int32_t, FLOAT or DOUBLE. A variable of another
 * type does not compile. An event is true for one scan: the kit clears it. */
#define DRYRIG_INPUT(type, name, variable) \
    {name, 0, DRYRIG_CHECK_(DRYRIG_C_##type, variable) + DRYRIG_##type, &(variable), NULL}
#define DRYRIG_OUTPUT(type, name, variable) \
    {name, 1, DRYRIG_CHECK_(DRYRIG_C_##type, variable) + DRYRIG_##type, &(variable), NULL}
/* An output behind a safety filter, and what was asked of it before the filter. */
#define DRYRIG_FILTERED(type, name, applied, requested)                                  \
    {name, 2,                                                                            \
     DRYRIG_CHECK_(DRYRIG_C_##type, applied) + DRYRIG_CHECK_(DRYRIG_C_##type, requested) \
         + DRYRIG_##type,                                                                \
     &(applied), &(requested)}
/* A value that recipes read as controller.NAME. */
#define DRYRIG_STATUS(type, name, variable) \
    {name, 3, DRYRIG_CHECK_(DRYRIG_C_##type, variable) + DRYRIG_##type, &(variable), NULL}

#define DRYRIG_COUNT(signals) (sizeof(signals) / sizeof((signals)[0]))

typedef struct {
    /* The firmware's name and version, for the report. */
    const char *identity;
    const dryrig_signal *signals;
    uint16_t signal_count;
    /* Gives the next byte received, or -1 without waiting. */
    int (*read)(void);
    /* Sends all of these bytes. */
    void (*write)(const uint8_t *bytes, size_t count);
    /* Puts the program back as at power-up; the kit has zeroed the signals. NULL if only a reboot
     * can do that. */
    void (*reset)(void);
    /* One cycle of the program. Take the time from `now_ms` or dryrig_nanos(), never the board. */
    void (*scan)(uint32_t now_ms);
} dryrig_config;

/* Starts the kit. `config` and all that it points to must stay alive. */
void dryrig_begin(const dryrig_config *config);

/* Does all that is due. `micros` is the board's clock in microseconds, and may wrap. */
void dryrig_poll(uint32_t micros);

/* The time of the present scan, in nanoseconds since the scenario began. */
int64_t dryrig_nanos(void);

/* Reports a fault of the present scan: a kebab-case kind, then details. The text must stay alive. */
void dryrig_fault(const char *text);

/* What follows serves the macros above. */
#define DRYRIG_BOOL 0
#define DRYRIG_EVENT 1
#define DRYRIG_INT 2
#define DRYRIG_FLOAT 3
#define DRYRIG_DOUBLE (sizeof(double) == 8 ? 4 : 3)
#define DRYRIG_C_BOOL bool
#define DRYRIG_C_EVENT bool
#define DRYRIG_C_INT int32_t
#define DRYRIG_C_FLOAT float
#define DRYRIG_C_DOUBLE double
/* Zero, but pointers to different types cannot be subtracted. */
#define DRYRIG_CHECK_(c_type, variable) (0 * sizeof(&(variable) - (c_type *)&(variable)))

#ifdef __cplusplus
}
#endif

#endif

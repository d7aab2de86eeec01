/* The C kit's side of the wire target: the same signals as in wire.rs. */
#include "dryrig.h"

static bool button, press, lamp, wish;
static int32_t count;
static float level;
static double age;

static const dryrig_signal signals[] = {
    DRYRIG_INPUT(BOOL, "button", button),      DRYRIG_INPUT(EVENT, "press", press),
    DRYRIG_INPUT(INT, "count", count),         DRYRIG_INPUT(FLOAT, "level", level),
    DRYRIG_FILTERED(BOOL, "lamp", lamp, wish), DRYRIG_STATUS(DOUBLE, "age", age),
};

static const uint8_t *unread, *end;
static uint8_t *written;

static int take(void) { return unread < end ? *unread++ : -1; }

static void give(const uint8_t *bytes, size_t size) {
    while (size--) *written++ = *bytes++;
}

static void reset(void) {}

static void scan(uint32_t now_ms) {
    (void)now_ms;
    if (press) dryrig_fault("pressed with a text that is too long for what the answer has left");
}

static const dryrig_config config = {"fuzz", signals, DRYRIG_COUNT(signals), take, give, reset, scan};

void kit_begin(void) { dryrig_begin(&config); }

/* Hands `bytes` to the kit, and gives the length of what it wrote into `replies`. */
size_t kit_feed(uint32_t micros, const uint8_t *bytes, size_t size, uint8_t *replies) {
    unread = bytes, end = bytes + size, written = replies;
    while (unread < end) dryrig_poll(micros);
    return (size_t)(written - replies);
}

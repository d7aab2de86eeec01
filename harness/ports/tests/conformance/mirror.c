/* The same controller as mirror.rs, as a sketch on the C kit. */
#include <dryrig.h>

static bool b, e, on, request, ping;
static int32_t n, less, scans, events;
static double x, same, now;

static void reset(void) {}

static void scan(uint32_t now_ms) {
    (void)now_ms;
    request = b;
    on = b && !e;
    same = x;
    less = n - 1;
    scans++;
    events += e;
    if (e) ping = true;
    now = (double)dryrig_nanos() / 1e9;
    if (e && n == 13) dryrig_fault("unlucky 13");
}

static const dryrig_signal signals[] = {
    DRYRIG_STATUS(INT, "scans", scans),       DRYRIG_INPUT(INT, "n", n),
    DRYRIG_FILTERED(BOOL, "on", on, request), DRYRIG_INPUT(EVENT, "e", e),
    DRYRIG_OUTPUT(INT, "less", less),         DRYRIG_INPUT(BOOL, "b", b),
    DRYRIG_OUTPUT(DOUBLE, "same", same),      DRYRIG_INPUT(DOUBLE, "x", x),
    DRYRIG_STATUS(INT, "events", events),     DRYRIG_STATUS(EVENT, "ping", ping),
    DRYRIG_STATUS(DOUBLE, "now", now),
};

static int read_byte(void) { return Serial.read(); }
static void write_bytes(const uint8_t *bytes, size_t count) { Serial.write(bytes, count); }

static dryrig_config config = {
    "mirror 1", signals, DRYRIG_COUNT(signals), read_byte, write_bytes, reset, scan,
};

void setup(void) {
#ifdef NO_RESET
    config.reset = NULL;
#endif
    Serial.begin(115200);
    dryrig_begin(&config);
}

void loop(void) { dryrig_poll(micros()); }

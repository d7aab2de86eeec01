/* A manual panel behind a generated filter. Macros plant defects in it, or hide one request. */
#include <dryrig.h>

#include "generated.h"

static filter_safety f;
static bool want_open, want_close, asked_open, sent_open, sent_close;

static void reset(void) {
  filter_safety_init(&f);
  asked_open = false;
}

static void scan(uint32_t now_ms) {
  (void)now_ms;
  f.req_open = want_open;
  f.req_close = want_close;
#ifdef REMEMBERS_REQUESTS
  f.out_open = asked_open;
#endif
  filter_safety_scan(&f);
  asked_open = want_open;
  sent_open = f.out_open;
  sent_close = f.out_close;
#ifdef ALTERS
  sent_close = sent_close && !f.in_go;
#endif
}

static const dryrig_signal signals[] = {
  DRYRIG_INPUT(BOOL, "go", f.in_go),
  DRYRIG_INPUT(BOOL, "gc", f.in_gc),
  DRYRIG_INPUT(BOOL, "car", f.in_car),
  DRYRIG_INPUT(BOOL, "want_open", want_open),
  DRYRIG_INPUT(BOOL, "want_close", want_close),
  DRYRIG_FILTERED(BOOL, "open", sent_open, f.req_open),
#ifdef HIDES
  DRYRIG_OUTPUT(BOOL, "close", sent_close),
#else
  DRYRIG_FILTERED(BOOL, "close", sent_close, f.req_close),
#endif
};

static int read_byte(void) { return Serial.read(); }
static void write_bytes(const uint8_t *bytes, size_t count) { Serial.write(bytes, count); }

static const dryrig_config config = {
  "panel 1.0", signals, DRYRIG_COUNT(signals), read_byte, write_bytes, reset, scan,
};

void setup(void) { dryrig_begin(&config); }
void loop(void) { dryrig_poll(micros()); }

// A sliding gate: one button opens, halts and reverses it, and it closes by itself after 5 s.
// The harness stands in for the pins. Flash it, then: dryrig run BENCH --target board --port PORT
#include <dryrig.h>

static bool button, fully_open, fully_closed, motor_open, motor_close;

typedef enum { BOOT, CLOSED, OPENING, HALTED_OPENING, OPENED, CLOSING, HALTED_CLOSING } Step;
static Step step;
static uint32_t entered_ms;
static bool was_pressed;

static void reset(void) {
  step = BOOT;
  was_pressed = false;
}

static void scan(uint32_t now_ms) {
  bool press = button && !was_pressed;
  Step next = step;
  switch (step) {
    case BOOT: next = fully_closed ? CLOSED : fully_open ? OPENED : HALTED_CLOSING; break;
    case CLOSED:
    case HALTED_CLOSING: if (press) next = OPENING; break;
    case OPENING: next = fully_open ? OPENED : press ? HALTED_OPENING : step; break;
    case HALTED_OPENING: if (press) next = CLOSING; break;
    case OPENED: if (press || now_ms - entered_ms >= 5000) next = CLOSING; break;
    case CLOSING: next = fully_closed ? CLOSED : press ? HALTED_CLOSING : step; break;
  }
  if (next != step) entered_ms = now_ms;
  step = next;
  was_pressed = button;
  motor_open = step == OPENING;
  motor_close = step == CLOSING;
}

static const dryrig_signal signals[] = {
  DRYRIG_INPUT(BOOL, "bp1", button),
  DRYRIG_INPUT(BOOL, "go", fully_open),
  DRYRIG_INPUT(BOOL, "gc", fully_closed),
  DRYRIG_OUTPUT(BOOL, "open", motor_open),
  DRYRIG_OUTPUT(BOOL, "close", motor_close),
};

static int read_byte(void) { return Serial.read(); }
static void write_bytes(const uint8_t *bytes, size_t count) { Serial.write(bytes, count); }

static const dryrig_config config = {
  "gate-sketch 1.0", signals, DRYRIG_COUNT(signals), read_byte, write_bytes, reset, scan,
};

void setup(void) {
  Serial.begin(115200);
  dryrig_begin(&config);
}

void loop(void) { dryrig_poll(micros()); }

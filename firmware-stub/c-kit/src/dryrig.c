/* The device acts only on the request with the next number, and repeats its reply to the last
 * one, so the harness can retry without anything being done twice. */
#include "dryrig.h"

#include <string.h>

#if DRYRIG_CAPACITY < 64
#error "DRYRIG_CAPACITY must be at least 64"
#endif

enum { VERSION = 1, HEADER = 7, CRC_SIZE = 4, EMPTY_FRAME = 14, EVENT_LIMIT = 32 };
enum { HELLO = 0x01, DESCRIBE = 0x03, RESET = 0x04, IMAGE = 0x05, SCAN = 0x06, REPLY = 0x80 };
enum { WELCOME = 0x81, DONE = 0x82, TABLE = 0x83, ANSWER = 0x86 };
enum { STRANGER = 0xf0, GAP = 0xf1, REFUSAL = 0xf2 };
enum { FLAG_RESETS = 2, FLAG_FRESH = 4 };
enum { ROLE_INPUT = 0, ROLE_FILTERED = 2, TYPE_F64 = 4 };
enum { STOPPED, LOCKSTEP, FREE };

static struct {
    const dryrig_config *config;
    uint8_t inbox[DRYRIG_CAPACITY], outbox[DRYRIG_CAPACITY];
    size_t received; /* one more than the capacity after an overflow */
    size_t reply;    /* the length of the last reply, kept to be repeated */
    uint32_t nonce;
    uint16_t sequence;
    uint8_t mode;
    bool used;
    uint32_t micros;
    int64_t now, due, period;
    uint32_t arrived, latched; /* the newest image, and the one last scanned */
    /* In real time, events and faults are held until they have been reported. */
    uint32_t raised;
    const char *fault, *held_fault;
} kit;

#define EACH_SIGNAL(signal)                                 \
    for (const dryrig_signal *signal = kit.config->signals; \
         signal < kit.config->signals + kit.config->signal_count; signal++)

/* Frames */

static uint32_t crc_step(uint32_t crc, uint8_t byte) {
    crc ^= byte;
    for (uint8_t bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0xedb88320UL : crc >> 1;
    return crc;
}

static uint32_t get32(const uint8_t *at) {
    return at[0] | (uint32_t)at[1] << 8 | (uint32_t)at[2] << 16 | (uint32_t)at[3] << 24;
}

static uint64_t get64(const uint8_t *at) { return get32(at) | (uint64_t)get32(at + 4) << 32; }

static uint16_t get16(const uint8_t *at) { return (uint16_t)(at[0] | (uint16_t)at[1] << 8); }

/* Undoes COBS in place. Gives the length of header and body, or 0 if this is no frame. */
static size_t decode(uint8_t *bytes, size_t count) {
    size_t from = 0, to = 0;
    uint32_t crc = 0xffffffffUL;
    while (from < count) {
        uint8_t code = bytes[from++];
        if (code - 1u > count - from) return 0;
        for (uint8_t left = code; left > 1; left--) bytes[to++] = bytes[from++];
        if (code != 0xff && from < count) bytes[to++] = 0;
    }
    if (to < HEADER + CRC_SIZE) return 0;
    to -= CRC_SIZE;
    for (from = 0; from < to; from++) crc = crc_step(crc, bytes[from]);
    return (uint32_t)~crc == get32(bytes + to) ? to : 0;
}

/* A frame that is encoded as it is written. */
typedef struct {
    uint8_t *bytes;
    size_t code, end; /* where the open block's length goes, and the next byte */
    size_t room;      /* what is left for the body */
    bool overflowed;
    uint32_t crc;
} writer;

static void encode(writer *out, uint8_t byte) {
    if (byte != 0) out->bytes[out->end++] = byte;
    if (byte == 0 || out->end - out->code == 0xff) {
        out->bytes[out->code] = (uint8_t)(out->end - out->code);
        out->code = out->end++;
    }
}

static void put(writer *out, uint8_t byte) {
    if (out->room == 0) {
        out->overflowed = true;
        return;
    }
    out->room--;
    out->crc = crc_step(out->crc, byte);
    encode(out, byte);
}

static void put32(writer *out, uint32_t number) {
    for (uint8_t count = 0; count < 4; count++, number >>= 8) put(out, (uint8_t)number);
}

static void put_text(writer *out, const char *text) {
    while (*text && out->room) put(out, (uint8_t)*text++);
}

/* Begins a reply to the request in the inbox. */
static void start(writer *out, uint8_t *bytes, size_t size, uint8_t kind) {
    writer empty = {bytes, 1, 2, size - EMPTY_FRAME - size / 254 + HEADER, false, 0xffffffffUL};
    *out = empty;
    bytes[0] = 0;
    put(out, kind);
    for (uint8_t at = 1; at < HEADER; at++) put(out, kit.inbox[at]);
}

static void start_reply(writer *out, uint8_t kind) { start(out, kit.outbox, sizeof kit.outbox, kind); }

static size_t finish(writer *out) {
    uint32_t crc = ~out->crc;
    for (uint8_t count = 0; count < CRC_SIZE; count++, crc >>= 8) encode(out, (uint8_t)crc);
    out->bytes[out->code] = (uint8_t)(out->end - out->code);
    out->bytes[out->end] = 0;
    return out->end + 1;
}

/* Values */

static size_t size_of(uint8_t type) { return type <= DRYRIG_EVENT ? 1 : type == TYPE_F64 ? 8 : 4; }

static void put_value(writer *out, uint8_t type, const void *value) {
    if (type <= DRYRIG_EVENT) {
        put(out, *(const bool *)value);
    } else if (type == TYPE_F64) {
        uint64_t bits;
        memcpy(&bits, value, sizeof bits);
        put32(out, (uint32_t)bits);
        put32(out, (uint32_t)(bits >> 32));
    } else {
        uint32_t bits;
        memcpy(&bits, value, sizeof bits);
        put32(out, bits);
    }
}

static void set_value(uint8_t type, void *value, const uint8_t *from) {
    if (type <= DRYRIG_EVENT) {
        *(bool *)value = *from != 0;
    } else if (type == TYPE_F64) {
        uint64_t bits = get64(from);
        memcpy(value, &bits, sizeof bits);
    } else {
        uint32_t bits = get32(from);
        memcpy(value, &bits, sizeof bits);
    }
}

/* Whether what follows the first `at` bytes of a body is exactly one value for each input. */
static bool fits(const uint8_t *body, size_t size, size_t at) {
    EACH_SIGNAL(signal) {
        if (signal->role != ROLE_INPUT) continue;
        if (at >= size || (signal->type <= DRYRIG_EVENT && body[at] > 1)) return false;
        at += size_of(signal->type);
    }
    return at == size;
}

static void latch(const uint8_t *values) {
    EACH_SIGNAL(signal) {
        if (signal->role != ROLE_INPUT) continue;
        /* An event stays present until a scan has seen it. */
        if (signal->type != DRYRIG_EVENT || *values) set_value(signal->type, signal->value, values);
        values += size_of(signal->type);
    }
}

static bool is_reported_event(const dryrig_signal *signal) {
    return signal->type == DRYRIG_EVENT && signal->role != ROLE_INPUT;
}

/* Scans */

static void scan(void) {
    uint32_t bit = 1;
    EACH_SIGNAL(signal) if (is_reported_event(signal)) *(bool *)signal->value = false;
    kit.fault = NULL;
    kit.config->scan((uint32_t)(kit.now / 1000000L));
    kit.latched = kit.arrived;
    if (!kit.held_fault) kit.held_fault = kit.fault;
    EACH_SIGNAL(signal) {
        if (is_reported_event(signal)) {
            if (*(bool *)signal->value) kit.raised |= bit;
            bit <<= 1;
        } else if (signal->type == DRYRIG_EVENT) {
            *(bool *)signal->value = false;
        }
    }
}

/* Times come from the wire, and a signed overflow would be undefined. */
static int64_t after(int64_t time, uint64_t delay) { return (int64_t)((uint64_t)time + delay); }

static void scan_if_due(void) {
    uint64_t period = (uint64_t)kit.period, late = (uint64_t)kit.now - (uint64_t)kit.due;
    if (kit.mode != FREE || kit.now < kit.due) return;
    /* Scans that were missed are not made up for. */
    kit.due = after(kit.now, period - late % period);
    scan();
}

/* Requests. Each writes its reply, or gives the reason for a refusal. */

static const char MALFORMED[] = "malformed request";

static const char *on_hello(writer *out) {
    kit.mode = STOPPED;
    start_reply(out, WELCOME);
    put(out, VERSION);
    put(out, (uint8_t)((kit.config->reset ? FLAG_RESETS : 0) | (kit.used ? 0 : FLAG_FRESH)));
    put32(out, DRYRIG_CAPACITY);
    put_text(out, kit.config->identity);
    return NULL;
}

static const char *on_describe(writer *out, const uint8_t *body, size_t size) {
    uint16_t count = kit.config->signal_count;
    if (size < 2) return MALFORMED;
    start_reply(out, TABLE);
    put(out, (uint8_t)count);
    put(out, (uint8_t)(count >> 8));
    for (uint16_t index = get16(body); index < count; index++) {
        const dryrig_signal *signal = &kit.config->signals[index];
        size_t length = strlen(signal->name);
        if (length > 255 || length + 3 > out->room) break;
        put(out, signal->role);
        put(out, signal->type);
        put(out, (uint8_t)length);
        put_text(out, signal->name);
    }
    return NULL;
}

static const char *on_reset(writer *out, const uint8_t *body, size_t size) {
    static const uint8_t zero[8] = {0};
    unsigned events = 0;
    if (!fits(body, size, 20) || (int64_t)get64(body + 8) < 0) return MALFORMED;
    kit.period = (int64_t)get64(body + 8);
    EACH_SIGNAL(signal) {
        events += is_reported_event(signal);
        set_value(signal->type, signal->value, zero);
        if (signal->request) set_value(signal->type, signal->request, zero);
    }
    kit.mode = STOPPED;
    if (kit.period && events > EVENT_LIMIT) return "more than 32 event outputs in real time";
    kit.now = kit.due = (int64_t)get64(body);
    if (kit.config->reset) kit.config->reset();
    latch(body + 20);
    kit.arrived = kit.latched = get32(body + 16);
    kit.raised = 0;
    kit.fault = kit.held_fault = NULL;
    kit.used = true;
    kit.mode = kit.period ? FREE : LOCKSTEP;
    scan_if_due();
    start_reply(out, DONE);
    return NULL;
}

static const char *on_scan(writer *out, const uint8_t *body, size_t size) {
    if (size < 8) return MALFORMED;
    if (kit.mode == STOPPED) return "scan before reset";
    if (kit.mode == LOCKSTEP) {
        kit.now = (int64_t)get64(body);
        scan();
    }
    start_reply(out, ANSWER);
    put32(out, kit.latched);
    EACH_SIGNAL(signal) {
        if (kit.mode == FREE && is_reported_event(signal)) {
            put(out, kit.raised & 1);
            kit.raised >>= 1;
        } else if (signal->role != ROLE_INPUT) {
            put_value(out, signal->type, signal->value);
        }
        if (signal->role == ROLE_FILTERED) put_value(out, signal->type, signal->request);
    }
    if (!kit.held_fault) kit.held_fault = kit.fault;
    if (kit.held_fault) {
        /* A fault is cut short to fit, but never to nothing. */
        put(out, (uint8_t)kit.held_fault[0]);
        put_text(out, kit.held_fault + 1);
    }
    kit.held_fault = NULL;
    return NULL;
}

static void respond(uint8_t kind, const uint8_t *body, size_t size) {
    writer out;
    const char *refusal = kind == HELLO      ? on_hello(&out)
                          : kind == DESCRIBE ? on_describe(&out, body, size)
                          : kind == RESET    ? on_reset(&out, body, size)
                          : kind == SCAN     ? on_scan(&out, body, size)
                                             : "unknown request";
    if (!refusal && out.overflowed) refusal = "the reply does not fit the buffer";
    if (refusal) {
        start_reply(&out, REFUSAL);
        put_text(&out, refusal);
    }
    kit.reply = finish(&out);
}

static void on_frame(size_t size) {
    const uint8_t kind = kit.inbox[0], *body = kit.inbox + HEADER;
    uint32_t nonce = get32(kit.inbox + 1);
    uint16_t sequence = get16(kit.inbox + 5);
    bool known = nonce != 0 && nonce == kit.nonce;
    bool next = known && sequence == (uint16_t)(kit.sequence + 1);
    if (kind & REPLY) return;
    if (kind == IMAGE) {
        /* One that cannot be used leaves a gap, which stops the scan after it. */
        if (!next || !fits(body, size, 16)) return;
        latch(body + 16);
        kit.arrived = get32(body);
        kit.sequence = sequence;
        kit.reply = 0;
        return;
    }
    if (kind == HELLO || next) {
        kit.nonce = nonce;
        kit.sequence = sequence;
        respond(kind, body, size);
    } else if (!known || sequence != kit.sequence) {
        uint8_t notice[EMPTY_FRAME];
        writer out;
        start(&out, notice, sizeof notice, known ? GAP : STRANGER);
        kit.config->write(notice, finish(&out));
        return;
    }
    kit.config->write(kit.outbox, kit.reply);
}

void dryrig_begin(const dryrig_config *config) {
    memset(&kit, 0, sizeof kit);
    kit.config = config;
}

void dryrig_poll(uint32_t micros) {
    int byte;
    if (!kit.config) return;
    if (kit.mode == FREE) kit.now = after(kit.now, (uint64_t)(uint32_t)(micros - kit.micros) * 1000);
    kit.micros = micros;
    scan_if_due();
    while ((byte = kit.config->read()) > 0) {
        if (kit.received < sizeof kit.inbox) kit.inbox[kit.received] = (uint8_t)byte;
        if (kit.received <= sizeof kit.inbox) kit.received++;
    }
    /* One frame at a time, so that a busy port cannot starve the scan. */
    if (byte == 0) {
        size_t size = kit.received <= sizeof kit.inbox ? decode(kit.inbox, kit.received) : 0;
        kit.received = 0;
        if (size) on_frame(size - HEADER);
    }
}

int64_t dryrig_nanos(void) { return kit.now; }

void dryrig_fault(const char *text) { kit.fault = text && *text ? text : "unnamed"; }

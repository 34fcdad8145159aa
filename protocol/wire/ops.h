/* Operations: everything that can be done to a board. A request, a compiled script, a preset and
 * a board's journal are all lists of these, with this one encoder and decoder. */
#pragma once

#include "bytes.h"
#include "fault.h"

enum op_code {
    OP_OUT = 1,
    OP_OUTS,
    OP_IN,
    OP_STORE,
    OP_FILL,
    OP_LOAD,
    OP_RUN,
    OP_PEN,
    OP_POWER,
    OP_FIT,
    OP_START,
    OP_KEY,
    OP_TYPE,
    OP_TRAP,
    OP_SOURCE,
};

enum run_until {
    UNTIL_DOTS,
    UNTIL_FRAMES,
    UNTIL_ROW,
    UNTIL_TIME,
    UNTIL_STOP,

    /* The waits of a board with a CPU or a keyboard. For the first four, see run_within(). */
    UNTIL_HALT = 0x10,
    UNTIL_ADDRESS,
    UNTIL_STEP_OVER,
    UNTIL_STEP_OUT,
    UNTIL_INSTRUCTIONS,
    UNTIL_MS,
    UNTIL_KEY,
    UNTIL_PORT, /* see struct port_goal */
};

/* What FIT adds to a board, until POWER. */
enum fitting {
    FIT_NOTHING,
    FIT_KEYBOARD,
    FIT_8080,
    FIT_8085,
    FIT_RADIO86RK,
};

/* What one request may do. */
enum {
    OPS_LOAD_MAX = 4 << 20,   /* bytes read by LOAD */
    OPS_TOUCH_MAX = 16 << 20, /* bytes under STORE, FILL and LOAD together */
    OPS_SOURCES_MAX = 1024,   /* each is merged with a map that may be large, however small it is */
};

struct op {
    enum op_code code;
    uint8_t port;         /* OUT, OUTS, IN */
    uint8_t value;        /* OUT, FILL; FIT: an enum fitting; KEY: an enum key_code */
    bool flag;            /* KEY: it goes down; START: there is an address */
    uint8_t until, stop;  /* RUN: an enum run_until, and a mask of STATUS_STOPS */
    uint16_t x, y;        /* PEN */
    uint32_t address;     /* STORE, FILL, LOAD; START (16 bits) */
    uint32_t size;        /* OUTS and TYPE (at most 65,535), STORE, FILL, LOAD, SOURCE */
    uint64_t n;           /* RUN */
    const uint8_t *bytes; /* OUTS, STORE, TYPE, SOURCE. Decoded, it points into the list */
};

/* A wait for the CPU stalls after so many ms of the board's time, unless it gives a limit. */
enum {
    RUN_WITHIN_DEFAULT_MS = 60000
};

/* RUN's n for a wait that has such a limit: the address, if it needs one, in the low 16 bits, and
 * above them the limit in ms, or 0 for the default. */
static inline uint64_t run_within(uint16_t address, uint32_t ms)
{
    return (uint64_t)ms << 16 | address;
}

/* UNTIL_PORT waits until a read of the port would give that value in the bits of the mask. */
struct port_goal {
    uint8_t port, value, mask;
    uint32_t ms; /* the limit, or 0 for the default */
};

/* RUN's n for that wait, and the way back. */
static inline uint64_t run_for_port(struct port_goal goal)
{
    return goal.port | goal.value << 8 | goal.mask << 16 | (uint64_t)goal.ms << 32;
}

static inline struct port_goal port_goal_of(uint64_t n)
{
    return (struct port_goal){(uint8_t)n, (uint8_t)(n >> 8), (uint8_t)(n >> 16),
                              (uint32_t)(n >> 32)};
}

/* Fails if the mask is 0, or the value has a bit outside it: any read would match, or none. */
bool port_goal_check(struct port_goal goal, struct fault *fault);

/* Whether TYPE may carry this enum key_code, and whether KEY may. */
bool key_can_be_typed(uint8_t code);
bool key_can_be_held(uint8_t code);

void op_encode(struct buffer *out, const struct op *op);
/* Reads the next operation from a list that is not empty. Fails if that is malformed or out of
 * range. */
bool op_decode(struct reader *list, struct op *op, struct fault *fault);

struct ops_totals {
    uint64_t loaded, touched; /* bytes, as the limits above count them */
    uint32_t memory_ops;      /* STOREs, FILLs and LOADs */
};

/* Checks a whole list and a request's limits, and adds up what the list asks for. The fault's where
 * is the operation's index. */
bool ops_measure(struct reader list, struct ops_totals *totals, struct fault *fault);

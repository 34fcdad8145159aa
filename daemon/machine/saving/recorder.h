/* The recorder keeps every input of a machine, each at its dot, from a saved state that is not too
 * far back. */
#pragma once

#include "ops.h"

/* Bytes of operations. A recording has between this much and twice as much, or goes back to its
 * beginning. */
enum {
    RECORDER_REACH = 2 << 20
};

/* Zeroed, it begins at power-on. */
struct recorder {
    struct buffer start; /* the state; empty for power-on */
    struct buffer ops;
    uint64_t time;   /* after those */
    uint64_t inputs; /* on that dot */

    struct buffer next_start; /* the state that will replace `start`, */
    size_t next_offset;       /* which is this far into the operations */
    unsigned turnovers;       /* goes up when anything changes but the end of `ops` */
};

/* Frees what it holds, and leaves it zeroed. */
void recorder_finish(struct recorder *recorder);
/* The copy must be zeroed beforehand, and finished afterwards. */
void recorder_copy(struct recorder *copy, const struct recorder *recorder);
/* Records the passing of time up to that dot. */
void recorder_reach(struct recorder *recorder, uint64_t time);
/* Records an input, which was applied at that dot. */
void recorder_note(struct recorder *recorder, const struct op *op, uint64_t time);
/* For one that is full: drops the oldest operations. Returns an empty buffer, which the caller must
 * fill with the present state. */
struct buffer *recorder_turn_over(struct recorder *recorder);
/* Appends the recording as a file, which ends at that time. */
void recorder_write(const struct recorder *recorder, uint64_t time, struct buffer *out);

static inline bool recorder_is_full(const struct recorder *recorder)
{
    return recorder->ops.size - recorder->next_offset >= RECORDER_REACH;
}

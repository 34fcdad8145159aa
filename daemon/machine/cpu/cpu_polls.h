/* A poll is a read of a port that the CPU can make ahead of the video: of board.status, which the
 * outlook foresees, or of a steady port, which keeps its value until the outlook ends. The laps of
 * a loop that only polls are skipped by arithmetic. This is a part of cpu_run.h. */
#pragma once

#include "i8085.h"

struct cpu_run;

enum {
    CPU_POLLS_MAX = 8
};

/* One instruction's reads of one value. They are logged in bulk. */
struct cpu_poll {
    uint16_t pc;
    uint8_t port, value;
    uint32_t repeats;        /* that are not logged yet, */
    uint32_t repeats_before; /* and those of them from before the lap under way */
    int64_t latest;          /* the state of the last of them, counted as cpu_glue.wait is */
};

/* Once round a loop, from a poll back to it. Zeroed, it is not known. */
struct cpu_lap {
    uint64_t states, instructions;
};

struct cpu_polls {
    struct cpu_poll table[CPU_POLLS_MAX];
    unsigned count;

    /* The kind of poll with which the lap under way began in this stretch, and the CPU there. */
    enum lap_kind {
        LAP_NONE,
        LAP_STEADY,
        LAP_STATUS,
    } lap_kind;
    struct i8085 lap_cpu;

    /* A loop that polls board.status, and no other port, goes one of two ways: by whether its read
     * finds the horizontal blanking. */
    struct cpu_lap ways[2];
    bool hblank; /* what the latest read found */
};

/* For a CPU that is ahead: reads the port, and may skip laps that end by the state `limit`. Returns
 * false if the read needs the video beside it. */
bool cpu_polls_read_ahead(struct cpu_run *run, uint8_t port, uint8_t *value, int64_t limit);
/* Call it before each access that is made beside the video. It counts that access too. */
void cpu_polls_note_access(struct cpu_run *run, uint8_t port, bool is_write);

/* Inside a machine. Only this folder includes it. */
#pragma once

#include "cpu_watch.h"
#include "history_private.h"
#include "machine.h"
#include "outlook.h"
#include "period_detector.h"
#include "recorder.h"

/* Two frames with the same appearance have the same pixels. */
struct appearance {
    uint64_t epoch;                    /* goes up with each frame unless the picture is still */
    uint8_t first_phases, last_phases; /* of the blinkers, at the frame's first and last dot */
};

struct machine {
    struct board board;
    struct ram *ram;
    struct period_detector period_detector;
    struct recorder recorder;
    struct history history;
    struct access_log accesses;
    struct slips slips;

    struct buffer source_map;
    struct cpu_watch watch;
    struct address_range shown[FETCHERS]; /* since the period detector took its first anchor */
    uint64_t cpu_idle_since;

    struct frame_log frame_logs[2];
    struct frame_log *open, *last; /* the frame under way, and the last complete one */
    struct appearance last_appearance;

    struct frame *frame; /* the latest that was drawn */
    struct band_cache band_cache;
    struct appearance frame_appearance;
    uint8_t frame_blinkers;
};

/* machine.c: frees all that the machine holds, and starts it again as at power-on. */
void machine_power_cycle(struct machine *machine);
/* machine.c: returns a machine that will go on as this one would, but has no past, no breakpoints
 * and no picture. The two share pages of memory. checkpoint.c must know of all that it copies. */
struct machine *machine_copy(const struct machine *machine);
/* operations.c: as machine_apply() for an input that has been recorded already. */
long machine_play(struct machine *machine, const struct op *op);
/* run.c: as machine_run(), which also stops on the dot that completes that frame. */
void machine_run_to_frame(struct machine *machine, uint64_t time, uint64_t frame,
                          struct run_condition *conditions, long *budget);
/* snapshot.c: returns the machine of a saved state, or of power-on if that is empty, without a
 * past. NULL if the state is damaged. */
struct machine *snapshot_read_state(struct reader state, struct fault *fault);

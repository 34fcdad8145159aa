/* Inside a history. Only daemon/machine includes it. */
#pragma once

#include "checkpoint.h"
#include "history.h"

/* The inputs from one state that the recorder saved to the next. The last one or two segments are
 * the recorder's own, and their buffers here are empty. */
struct segment {
    struct moment first;
    uint64_t offset;
    struct buffer state, ops;
};

/* A checkpoint, with its place in the history. */
struct waypoint {
    struct checkpoint checkpoint;
    struct moment moment;
    struct input_cursor cursor;
    long work;       /* of playing up to it from the one before */
    uint64_t serial; /* which is higher for one that was made later */
    enum waypoint_kind {
        WAYPOINT_SPACED,
        /* A saved state has no access log, so these two are never thinned out. */
        WAYPOINT_SEGMENT,
        WAYPOINT_LOAD, /* where the machine was loaded, and its access log began again */
    } kind;
};

struct history {
    uint64_t era; /* no two histories have the same */
    bool is_tended;
    long work; /* since the last waypoint */

    struct segment *segments;
    size_t segment_count, old_input_bytes;

    struct waypoint *waypoints; /* in the order of their moments */
    size_t waypoint_count, checkpoint_bytes;
    uint64_t serial;
    size_t latest_sizes[2]; /* of the last two checkpoints that were taken */

    struct buffer slip_times; /* of the latest slips, as uint64_t */
};

/* Begins it at the machine's present moment, whose state the recorder must have as its start. */
void history_begin(struct machine *live);
void history_finish(struct history *history);
/* For a recorder that is full: has it begin a new segment at the present moment, and keeps what
 * that drops. Check for that after adding to the recording. */
void history_turn_over(struct machine *live);
/* For a machine that has been given a stored recorder: makes that its past. Returns false if the
 * recorder is damaged, or does not lead to the present. */
bool history_adopt_recorder(struct machine *live);

struct slips history_slips_at(const struct machine *live, uint64_t time);

/* ---- For replay.c ---- */

struct input_cursor history_first_cursor(const struct machine *live);
struct input_cursor history_last_cursor(const struct machine *live);
/* The state at the first moment, which is empty for power-on. */
struct reader history_first_state(const struct machine *live);
/* Makes the live machine's history that of the other, up to the cursor, where that one stands. */
void history_hand_over(struct machine *live, struct machine *successor,
                       const struct input_cursor *cursor);

/* ---- waypoints.c ---- */

/* How many waypoints a replay could start from on its way to that moment. They come first. */
size_t waypoints_leading_to(const struct history *history, struct moment_name goal);
/* Adds a checkpoint of a machine that stands at the cursor or has only run on from there, and has
 * done so much work since the waypoint before. */
void waypoints_add(struct history *history, const struct machine *machine,
                   const struct input_cursor *cursor, long work, enum waypoint_kind kind);
/* The work after which a checkpoint is due. */
long waypoints_spacing(const struct history *history);
/* Whether the waypoints on either side of that moment are much further apart than they should be.
 */
bool waypoints_are_sparse_at(const struct history *history, struct moment moment);
/* Removes those from one index up to another. */
void waypoints_remove(struct history *history, size_t from, size_t to);
/* Removes those that are missed least, until the rest fit in so many bytes. */
void waypoints_thin(struct history *history, size_t limit);

static inline struct moment moment_of(const struct board *board, const struct input_cursor *cursor)
{
    uint64_t time = board->counters.time;
    return (struct moment){time, time == cursor->time ? cursor->inputs : 0, board_frames(board)};
}

/* Saves a machine as a snapshot or a recording, and plays such a file back into a machine.
 * See docs/test-authors/snapshots.md. */
#pragma once

#include "archive.h"
#include "machine.h"
#include "recorder.h"

/* Both append a whole file. */
void snapshot_write(const struct machine *machine, struct buffer *out);
void snapshot_write_recording(const struct machine *machine, struct buffer *out);

/* The next three are for storage, which keeps the parts of those files apart. This one appends the
 * state, without the file's wrapper. */
void snapshot_put_state(const struct machine *machine, struct buffer *out);
/* Brings the machine's own recorder up to the present dot, and returns it. */
const struct recorder *snapshot_history(struct machine *machine);
/* A machine that was loaded takes over its stored history, which is left zeroed. */
void snapshot_give_history(struct machine *machine, struct recorder *history);

/* A file on its way to becoming a machine. */
struct playback {
    struct archive archive;
    struct machine *machine; /* the caller may take it, and leave NULL */
    uint64_t time;           /* that the operations so far lead up to */
};

/* Checks the whole file, and fails if any of it is damaged or out of range. Call playback_finish()
 * whatever the result. */
bool playback_init(struct playback *playback, const void *file, size_t size, struct fault *fault);
/* The same from a state and the operations since, which must outlast the playback. */
bool playback_resume(struct playback *playback, struct reader state, struct reader ops,
                     struct fault *fault);
void playback_finish(struct playback *playback);
/* Plays on until the budget, in the units of machine_costs.h, is spent. Returns true at the end. */
bool playback_proceed(struct playback *playback, long *budget);

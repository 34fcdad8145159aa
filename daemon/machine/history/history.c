#include "history.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "archive.h"
#include "machine_private.h"
#include "snapshot.h"

enum {
    SLIPS_KEPT = 1024,
    /* Stands for the work of a stretch that has never been played in this process. */
    UNKNOWN_WORK = 1 << 30,
};

static uint64_t new_era(void)
{
    static _Atomic uint64_t eras;
    return ++eras;
}

/* ---- Segments ---- */

/* The index of the one that the recorder begins with. */
static size_t first_recorded(const struct machine *live)
{
    return live->history.segment_count - 1 - (live->recorder.next_offset > 0);
}

static struct reader state_of(const struct machine *live, size_t index)
{
    size_t recorded = first_recorded(live);
    return buffer_reader(index < recorded    ? &live->history.segments[index].state
                         : index == recorded ? &live->recorder.start
                                             : &live->recorder.next_start);
}

/* The index of the segment that goes on from that offset. */
static size_t segment_at(const struct history *history, uint64_t offset)
{
    size_t index = history->segment_count - 1;
    while (history->segments[index].offset > offset)
        index--;
    return index;
}

/* From that offset to the end of its segment, or of the recorder. */
static struct reader ops_from(const struct machine *live, uint64_t offset)
{
    const struct history *history = &live->history;
    size_t recorded = first_recorded(live), index = MIN(segment_at(history, offset), recorded);
    const struct segment *segment = &history->segments[index];
    struct reader ops = buffer_reader(index < recorded ? &segment->ops : &live->recorder.ops);
    reader_bytes(&ops, offset - segment->offset);
    return ops;
}

static void add_segment(struct history *history, struct moment first, uint64_t offset)
{
    size_t size = (history->segment_count + 1) * sizeof *history->segments;
    history->segments = must_realloc(history->segments, size);
    history->segments[history->segment_count++] =
        (struct segment){.first = first, .offset = offset};
}

static void empty_segment(struct history *history, struct segment *segment)
{
    history->old_input_bytes -= segment->state.size + segment->ops.size;
    buffer_finish(&segment->state);
    buffer_finish(&segment->ops);
}

static void drop_first_segment(struct history *history)
{
    struct segment *segments = history->segments;
    empty_segment(history, segments);
    memmove(segments, segments + 1, --history->segment_count * sizeof *segments);
    size_t stale = 0;
    while (stale < history->waypoint_count &&
           history->waypoints[stale].cursor.offset < segments->offset)
        stale++;
    waypoints_remove(history, 0, stale);
}

/* ---- Its life ---- */

void history_finish(struct history *history)
{
    for (size_t i = 0; i < history->segment_count; i++)
        empty_segment(history, &history->segments[i]);
    free(history->segments);
    waypoints_remove(history, 0, history->waypoint_count);
    buffer_finish(&history->slip_times);
    *history = (struct history){.is_tended = history->is_tended};
}

void history_begin(struct machine *live)
{
    history_finish(&live->history);
    live->history.era = new_era();
    live->recorder.time = live->board.counters.time;
    add_segment(&live->history, moment_of(&live->board, &(struct input_cursor){0}), 0);
}

static void add_present(struct machine *live, enum waypoint_kind kind)
{
    struct input_cursor cursor = history_last_cursor(live);
    waypoints_add(&live->history, live, &cursor, live->history.work, kind);
}

void history_turn_over(struct machine *live)
{
    struct history *history = &live->history;
    struct recorder *recorder = &live->recorder;
    struct segment *old = &history->segments[first_recorded(live)];
    if (recorder->next_offset && history->is_tended) {
        old->state = recorder->start;
        recorder->start = (struct buffer){0};
        buffer_put(&old->ops, recorder->ops.data, recorder->next_offset);
        history->old_input_bytes += old->state.size + old->ops.size;
    }
    add_segment(history, history_last(live), history_last_cursor(live).offset);
    snapshot_put_state(live, recorder_turn_over(recorder));
    if (history->is_tended)
        add_present(live, WAYPOINT_SEGMENT);
    else
        history_drop_old_inputs(live);
}

static void step_over(struct input_cursor *cursor, const struct op *op)
{
    if (op->code != OP_RUN)
        cursor->inputs++;
    else if (op->n)
        cursor->inputs = 0;
    cursor->time += op->code == OP_RUN ? op->n : 0;
}

/* Checks a stored state and the operations after it, and adds them as a segment. The cursor goes
 * from their beginning to their end. */
static bool adopt_segment(struct history *history, const struct buffer *state, struct reader ops,
                          struct input_cursor *cursor)
{
    struct fault fault;
    struct machine *machine = snapshot_read_state(buffer_reader(state), &fault);
    if (!machine)
        return false;
    struct moment first = moment_of(&machine->board, cursor);
    machine_destroy(machine);
    if ((history->segment_count && first.time != cursor->time) || !archive_check_ops(ops, &fault))
        return false;
    add_segment(history, first, cursor->offset);
    cursor->time = first.time;
    cursor->offset += ops.left;
    for (struct op op; ops.left && op_decode(&ops, &op, &fault); step_over(cursor, &op))
        if (op.code == OP_RUN && op.n > BOARD_TIME_MAX - cursor->time)
            return false;
    return true;
}

bool history_adopt_recorder(struct machine *live)
{
    struct history *history = &live->history;
    struct recorder *recorder = &live->recorder;
    struct input_cursor cursor = {0};
    history_finish(history);
    history->era = new_era();

    struct reader later = buffer_reader(&recorder->ops);
    size_t size = recorder->next_offset ? recorder->next_offset : later.left;
    const uint8_t *earlier = reader_bytes(&later, size);
    if (later.overrun ||
        !adopt_segment(history, &recorder->start, reader_of(earlier, size), &cursor) ||
        (recorder->next_offset && !adopt_segment(history, &recorder->next_start, later, &cursor)) ||
        cursor.time != live->board.counters.time)
        return false;
    recorder->inputs = cursor.inputs;
    history->work = UNKNOWN_WORK;
    add_present(live, WAYPOINT_LOAD);
    return true;
}

/* ---- Slips ---- */

void machine_note_slip(struct machine *machine)
{
    machine->slips = (struct slips){machine->slips.count + 1, machine->board.counters.time};
    struct buffer *times = &machine->history.slip_times;
    if (times->size == SLIPS_KEPT * sizeof(uint64_t))
        buffer_drop(times, times->size / 2);
    buffer_put(times, &machine->slips.time, sizeof(uint64_t));
}

static const uint64_t *slip_times(const struct history *history)
{
    return (const uint64_t *)history->slip_times.data;
}

/* Of those whose times are kept. */
static size_t slips_up_to(const struct history *history, uint64_t time)
{
    size_t count = history->slip_times.size / sizeof time;
    while (count && slip_times(history)[count - 1] > time)
        count--;
    return count;
}

struct slips history_slips_at(const struct machine *live, uint64_t time)
{
    const struct history *history = &live->history;
    size_t count = slips_up_to(history, time), later = slips_up_to(history, UINT64_MAX) - count;
    return (struct slips){live->slips.count - later, count ? slip_times(history)[count - 1] : 0};
}

/* ---- Reach ---- */

struct input_cursor history_first_cursor(const struct machine *live)
{
    const struct segment *segment = live->history.segments;
    return (struct input_cursor){live->history.era, segment->offset, segment->first.time,
                                 segment->first.inputs};
}

struct input_cursor history_last_cursor(const struct machine *live)
{
    const struct recorder *recorder = &live->recorder;
    uint64_t offset = live->history.segments[first_recorded(live)].offset + recorder->ops.size;
    return (struct input_cursor){live->history.era, offset, recorder->time, recorder->inputs};
}

struct reader history_first_state(const struct machine *live)
{
    return state_of(live, 0);
}

struct moment history_first(const struct machine *live)
{
    return live->history.segments->first;
}

struct moment history_last(const struct machine *live)
{
    struct input_cursor cursor = history_last_cursor(live);
    return moment_of(&live->board, &cursor);
}

static bool fail_out_of_reach(const struct machine *live, const char *what, struct fault *fault)
{
    struct moment first = history_first(live), last = history_last(live);
    return fail(fault, FAULT_OUT_OF_RANGE,
                "%s is out of reach: this board's past is frame:%" PRIu64 " to frame:%" PRIu64
                ", or %s to %s",
                what, first.frames, last.frames, moment_format(moment_name_of(first)).text,
                moment_format(moment_name_of(last)).text);
}

bool history_reaches(const struct machine *live, struct moment_name name, struct fault *fault)
{
    struct moment first = history_first(live), last = history_last(live);
    bool reaches = name.kind == MOMENT_FRAME
                       ? name.n >= first.frames && name.n <= last.frames
                       : !moment_is_before(moment_of_dot(name), first) && name.n <= last.time;
    return reaches || fail_out_of_reach(live, moment_format(name).text, fault);
}

/* ---- The walk ---- */

struct input_cursor history_cursor_before(const struct machine *live, uint64_t time)
{
    const struct history *history = &live->history;
    size_t count = waypoints_leading_to(history, moment_at_dot(time, 0));
    return count ? history->waypoints[count - 1].cursor : history_first_cursor(live);
}

bool history_check_cursor(const struct machine *live, const struct input_cursor *cursor,
                          struct fault *fault)
{
    if (cursor->era != live->history.era)
        return fail(
            fault, FAULT_INTERRUPTED,
            "the board's past was replaced meanwhile, by a power-on, a restore or a rewind");
    return cursor->offset >= live->history.segments->offset ||
           fail_out_of_reach(live, moment_format(moment_at_dot(cursor->time, cursor->inputs)).text,
                             fault);
}

bool history_read(const struct machine *live, struct input_cursor *cursor, struct op *op)
{
    struct reader ops = ops_from(live, cursor->offset);
    struct fault fault;
    size_t left = ops.left;
    if (!left || !op_decode(&ops, op, &fault))
        return false;
    cursor->offset += left - ops.left;
    step_over(cursor, op);
    return true;
}

/* ---- Going back ---- */

static void put_reader(struct buffer *out, struct reader bytes)
{
    buffer_put(out, bytes.at, bytes.left);
}

void history_recorder_at(const struct machine *live, const struct input_cursor *cursor,
                         struct recorder *recorder)
{
    const struct segment *segments = live->history.segments;
    size_t last = segment_at(&live->history, cursor->offset), first = last - (last > 0);
    put_reader(&recorder->start, state_of(live, first));
    if (first != last) {
        recorder->next_offset = segments[last].offset - segments[first].offset;
        buffer_put(&recorder->ops, ops_from(live, segments[first].offset).at,
                   recorder->next_offset);
        put_reader(&recorder->next_start, state_of(live, last));
    }
    buffer_put(&recorder->ops, ops_from(live, segments[last].offset).at,
               cursor->offset - segments[last].offset);
    recorder->time = cursor->time;
    recorder->inputs = cursor->inputs;
}

void history_hand_over(struct machine *live, struct machine *successor,
                       const struct input_cursor *cursor)
{
    struct history *history = &successor->history;
    struct moment moment = moment_of(&successor->board, cursor);
    recorder_finish(&successor->recorder);
    history_recorder_at(live, cursor, &successor->recorder);
    history_finish(history);
    *history = live->history;
    live->history = (struct history){0};

    size_t count = segment_at(history, cursor->offset) + 1;
    for (size_t i = count - MIN(count, 2); i < history->segment_count; i++)
        empty_segment(history, &history->segments[i]);
    history->segment_count = count;

    waypoints_remove(history, waypoints_leading_to(history, moment_name_of(moment)),
                     history->waypoint_count);
    history->slip_times.size = slips_up_to(history, moment.time) * sizeof(uint64_t);
    history->era = new_era();
    for (size_t i = 0; i < history->waypoint_count; i++)
        history->waypoints[i].cursor.era = history->era;
}

/* ---- Upkeep ---- */

HOT void history_tend(struct machine *live, size_t limit)
{
    struct history *history = &live->history;
    history->is_tended = true;
    if (history->work >= waypoints_spacing(history) && limit)
        add_present(live, WAYPOINT_SPACED);
    while (history->old_input_bytes > limit / 2)
        drop_first_segment(history);
    waypoints_thin(history, limit - history->old_input_bytes);
}

void history_drop_checkpoints(struct machine *live)
{
    waypoints_remove(&live->history, 0, live->history.waypoint_count);
}

void history_drop_old_inputs(struct machine *live)
{
    while (first_recorded(live) > 0)
        drop_first_segment(&live->history);
}

size_t history_bytes(const struct machine *live)
{
    return live ? live->history.checkpoint_bytes + live->history.old_input_bytes : 0;
}

#include "replay.h"

#include <stdlib.h>

#include "footprint.h"
#include "machine_costs.h"
#include "machine_private.h"

enum {
    RUNS_JOINED_MAX = 256
};

struct replay {
    struct machine *machine;
    struct input_cursor cursor; /* the machine is there, or has run on into the RUN after it */
    bool has_completed_frame;   /* on this dot, and no input has come since */
    long work;                  /* since it last left or made a waypoint */
};

struct replay *replay_create(void)
{
    return must_alloc(sizeof(struct replay));
}

void replay_destroy(struct replay *replay)
{
    if (replay)
        machine_destroy(replay->machine);
    free(replay);
}

struct machine *replay_machine(const struct replay *replay)
{
    return replay->machine;
}

struct moment replay_moment(const struct replay *replay)
{
    return moment_of(&replay->machine->board, &replay->cursor);
}

struct input_cursor replay_cursor(const struct replay *replay)
{
    return replay->cursor;
}

uint64_t replay_next_input_time(const struct replay *replay, const struct machine *live,
                                uint64_t limit)
{
    struct input_cursor cursor = replay->cursor;
    for (struct op op; cursor.time < limit && history_read(live, &cursor, &op);)
        if (op.code != OP_RUN)
            return cursor.time;
    return limit;
}

bool replay_write_recording(const struct replay *replay, const struct machine *live,
                            struct buffer *out, struct fault *fault)
{
    if (!history_check_cursor(live, &replay->cursor, fault))
        return false;
    struct recorder recorder = {0};
    history_recorder_at(live, &replay->cursor, &recorder);
    recorder_write(&recorder, replay->machine->board.counters.time, out);
    recorder_finish(&recorder);
    return true;
}

size_t replay_bytes(const struct replay *replay)
{
    return replay ? footprint_of_machine(replay->machine) + footprint_of_picture(replay->machine)
                  : 0;
}

/* ---- Playing ---- */

static bool has_reached(const struct replay *replay, struct moment_name end)
{
    struct moment now = replay_moment(replay);
    return end.kind == MOMENT_FRAME ? now.frames >= end.n
                                    : !moment_is_before(now, moment_of_dot(end));
}

/* Each save of a stored board ends a RUN. A still board passes many of those as quickly as one. */
static uint64_t end_of_runs(const struct machine *live, struct input_cursor cursor)
{
    struct op op = {.code = OP_RUN};
    for (unsigned runs = 0; runs < RUNS_JOINED_MAX && op.code == OP_RUN; runs++)
        if (!history_read(live, &cursor, &op))
            return live->board.counters.time;
    return cursor.time;
}

/* Moves the cursor over the RUNs that the machine has come to the end of. */
static void pass_runs(struct replay *replay, const struct machine *live, long *budget)
{
    struct input_cursor next = replay->cursor;
    struct op op;
    while (history_read(live, &next, &op) && op.code == OP_RUN &&
           next.time <= replay->machine->board.counters.time) {
        replay->cursor = next;
        *budget -= COST_OPERATION;
    }
}

/* Applies one input, or runs towards the next. Returns false if the end is already here. */
static bool step(struct replay *replay, const struct machine *live, struct moment_name end,
                 struct run_condition *conditions, long *budget)
{
    struct machine *machine = replay->machine;
    uint64_t now = machine->board.counters.time, frames = board_frames(&machine->board);
    struct input_cursor next = replay->cursor;
    struct op op;
    bool has_op = history_read(live, &next, &op);
    if (has_op && next.time == now) { /* an input, or a RUN of no dots */
        *budget -= op.code == OP_RUN ? COST_OPERATION : machine_play(machine, &op);
        replay->cursor = next;
        replay->has_completed_frame = false;
        return true;
    }
    uint64_t time = has_op && !machine_is_periodic(machine) ? next.time : end_of_runs(live, next);
    time = end.kind == MOMENT_DOT ? MIN(time, end.n) : time;
    if (time <= now)
        return false;
    machine_run_to_frame(machine, time, end.kind == MOMENT_FRAME ? end.n : UINT64_MAX, conditions,
                         budget);
    replay->has_completed_frame =
        end.kind == MOMENT_FRAME && frames < end.n && board_frames(&machine->board) == end.n;
    pass_runs(replay, live, budget);
    return true;
}

static enum work_state play(struct replay *replay, const struct machine *live,
                            struct moment_name end, struct run_condition *conditions, long *budget)
{
    long before = *budget;
    enum work_state state = WORK_DONE;
    pass_runs(replay, live, budget);
    while (!has_reached(replay, end) && !replay->machine->watch.hit.kind &&
           run_condition_all_waiting(conditions, &replay->machine->board)) {
        if (*budget <= 0) {
            state = WORK_UNFINISHED;
            break;
        }
        if (!step(replay, live, end, conditions, budget))
            break;
    }
    replay->work += before - *budget;
    replay->machine->slips = history_slips_at(live, replay->machine->board.counters.time);
    return state;
}

enum work_state replay_play(struct replay *replay, const struct machine *live,
                            struct moment_name end, struct run_condition *conditions, long *budget,
                            struct fault *fault)
{
    return history_check_cursor(live, &replay->cursor, fault)
               ? play(replay, live, end, conditions, budget)
               : WORK_FAILED;
}

/* ---- Seeking ---- */

static bool can_play_to(const struct replay *replay, const struct machine *live,
                        struct moment_name goal)
{
    struct fault fault;
    if (!replay->machine || !history_check_cursor(live, &replay->cursor, &fault))
        return false;
    struct moment now = replay_moment(replay);
    if (goal.kind == MOMENT_FRAME)
        return now.frames < goal.n || (now.frames == goal.n && replay->has_completed_frame);
    return !moment_is_before(moment_of_dot(goal), now);
}

static void stand_at(struct replay *replay, struct machine *machine, struct input_cursor cursor,
                     long *budget)
{
    machine_destroy(replay->machine);
    *replay = (struct replay){.machine = machine, .cursor = cursor};
    *budget -= COST_OPEN_CHECKPOINT + (long)footprint_of_machine(machine) / MEMORY_BYTES_PER_UNIT;
}

/* The present is as good as a checkpoint, unless the machine has only just been loaded. */
static bool is_present(const struct machine *live, struct moment_name goal, size_t leading)
{
    return goal.kind == MOMENT_DOT && leading == live->history.waypoint_count &&
           !moment_is_before(moment_of_dot(goal), history_last(live));
}

static bool choose_start(struct replay *replay, const struct machine *live, struct moment_name goal,
                         long *budget, struct fault *fault)
{
    size_t leading = waypoints_leading_to(&live->history, goal);
    const struct waypoint *waypoint = leading ? &live->history.waypoints[leading - 1] : NULL;
    bool takes_present = is_present(live, goal, leading);
    struct moment nearest = takes_present ? history_last(live)
                            : waypoint    ? waypoint->moment
                                          : history_first(live);
    if (can_play_to(replay, live, goal) && !moment_is_before(replay_moment(replay), nearest))
        return true;
    if (takes_present) {
        stand_at(replay, machine_copy(live), history_last_cursor(live), budget);
    } else if (waypoint) {
        stand_at(replay, checkpoint_open(&waypoint->checkpoint), waypoint->cursor, budget);
    } else {
        struct machine *machine = snapshot_read_state(history_first_state(live), fault);
        if (!machine)
            return false;
        stand_at(replay, machine, history_first_cursor(live), budget);
    }
    return true;
}

enum work_state replay_seek(struct replay *replay, struct machine *live, struct moment_name goal,
                            long *budget, struct fault *fault)
{
    if (!history_reaches(live, goal, fault))
        return WORK_FAILED;
    if (goal.kind == MOMENT_FRAME && goal.n == history_first(live).frames)
        goal = moment_name_of(history_first(live));
    if (!choose_start(replay, live, goal, budget, fault))
        return WORK_FAILED;
    enum work_state state = play(replay, live, goal, NULL, budget);
    if (replay->work >= waypoints_spacing(&live->history) && live->history.is_tended &&
        waypoints_are_sparse_at(&live->history, replay_moment(replay))) {
        waypoints_add(&live->history, replay->machine, &replay->cursor, replay->work,
                      WAYPOINT_SPACED);
        replay->work = 0;
    }
    return state;
}

struct machine *replay_make_live(struct replay *replay, struct machine *live)
{
    struct machine *machine = replay->machine;
    history_hand_over(live, machine, &replay->cursor);
    machine->history.work = replay->work;
    replay->machine = NULL;
    return machine;
}

/* The passing of a machine's time. */
#include <string.h>

#include "cpu_run.h"
#include "glue.h"
#include "machine_costs.h"
#include "machine_private.h"

enum {
    /* By so many periods after an input, a replay has found the period and begun to skip. */
    PERIODS_TO_SETTLE = 6
};

/* One call of machine_run(). */
struct run {
    struct machine *machine;
    struct run_condition *conditions;
    long *budget;
    bool by_spans;
    struct cpu_run *cpu; /* or NULL on a board without one */
    uint64_t last_frame; /* it stops as this one is complete */
};

/* Only a wait for a row needs to see the start of every line. */
static bool needs_spans(const struct run_condition *conditions)
{
    while (conditions && conditions->kind != UNTIL_ROW)
        conditions = conditions->next;
    return conditions;
}

/* ---- The video ---- */

static long span_cost(const struct board *board)
{
    long fetched = i8275_is_fetching(&board->crtc) ? board->crtc.format.columns : 0;
    return COST_SPAN + fetched / FETCHED_BYTES_PER_UNIT +
           (board_begins_frame(board) ? COST_BEGIN_FRAME : 0);
}

/* The LM1882's edges cut a line of text into several spans, so its cells cannot be skipped. */
static bool walks_cells(const struct board *board)
{
    return board->format.master == MASTER_SYNC && text_is_clocked(board) && text_in_window(board);
}

/* Beyond that of a span, for a stride that began in that row of the 8275's. */
static long stride_cost(const struct board *board, long lines, uint8_t row)
{
    long rows = board->crtc.vrtc ? 0 : MAX(board->crtc.row - row, 0);
    return rows * (COST_SPAN + board->crtc.format.columns / FETCHED_BYTES_PER_UNIT) +
           (board_source(board) == SOURCE_VDG ? lines / VDG_LINES_PER_UNIT : 0);
}

/* Runs one span or stride. */
static inline void advance_video(const struct run *run, uint64_t time)
{
    struct board *board = &run->machine->board;
    uint64_t began = board->counters.time;
    bool walks = format_is_running(&board->format) && walks_cells(board);
    uint8_t row = board->crtc.row;
    *run->budget -= span_cost(board);
    (run->by_spans ? board_step : board_stride)(board, run->machine->ram, time - began, NULL);
    long dots = (long)(board->counters.time - began);
    if (dots >= (long)board->format.line_dots && board->format.signal == SIGNAL_GOOD)
        *run->budget -= stride_cost(board, dots / board->format.line_dots, row);
    else if (walks)
        *run->budget -= dots / CELL_DOTS_PER_UNIT;
}

static void run_video(void *context, uint64_t time)
{
    const struct run *run = context;
    while (run->machine->board.counters.time < time)
        advance_video(run, time);
}

/* ---- The CPU ---- */

static void follow(const struct run *run)
{
    for (struct run_condition *each = run->conditions; each; each = each->next)
        run_condition_follow(each, run->machine);
}

static bool is_logging(const struct machine *machine)
{
    return machine->board.drawing || board_begins_frame(&machine->board);
}

/* The count at which a wait ends or the frame log is full, whichever is first. */
static uint64_t last_instruction(const struct run *run)
{
    const struct machine *machine = run->machine;
    uint64_t last = is_logging(machine) ? frame_log_last_instruction(machine->open) : UINT64_MAX;
    for (const struct run_condition *each = run->conditions; each; each = each->next)
        if (each->kind == UNTIL_INSTRUCTIONS)
            last = MIN(last, each->goal);
    return last;
}

static void run_stretch(const struct run *run, uint64_t time)
{
    struct machine *machine = run->machine;
    struct board *board = &machine->board;
    struct cpu_run *cpu = run->cpu;
    if (!machine->period_detector.anchor_cycles)
        memset(machine->shown, 0, sizeof machine->shown);
    cpu->last_instruction = last_instruction(run);
    cpu->last_port_access = is_logging(machine) ? frame_log_last_port_access(machine->open) : 0;
    cpu->has_disturbed = cpu->has_acted = false;
    cpu_run_stretch(cpu, time);

    if (cpu->has_disturbed)
        period_forget(&machine->period_detector);
    if (cpu->has_acted)
        machine->cpu_idle_since = board->counters.time;
    if (board->drawing && frame_log_is_full(machine->open, board)) {
        *run->budget -= frame_log_cut(machine->open, board, machine->ram);
        cpu_run_release_memory(cpu);
    }
    follow(run);
}

/* ---- Frames and periods ---- */

static void complete_frame(struct machine *machine)
{
    struct frame_log *done = machine->open;
    machine->open = machine->last;
    machine->last = done;
    frame_log_finish(machine->open);

    machine->last_appearance.epoch += !period_is_still(&machine->period_detector);
    machine->last_appearance.first_phases = board_blink_phases(&done->start);
    machine->last_appearance.last_phases = machine->board.blink_phases;
}

/* Runs one span, stride or stretch. Returns true at the end of a raster cycle. */
static bool step(const struct run *run, uint64_t time)
{
    struct machine *machine = run->machine;
    struct board *board = &machine->board;
    uint64_t frames = board_frames(board), cycles = board->counters.count[COUNT_CYCLES];
    if (board_begins_frame(board)) {
        frame_log_begin(machine->open, board, machine->ram);
        if (run->cpu)
            cpu_run_release_memory(run->cpu);
    }
    if (run->cpu)
        run_stretch(run, time);
    else
        advance_video(run, time);

    if (board_frames(board) != frames)
        complete_frame(machine);
    if (board->counters.count[COUNT_CYCLES] == cycles)
        return false;
    period_observe(&machine->period_detector, board);
    return true;
}

/* A CPU that no interrupt has woken in two periods of the video will never be woken. */
bool machine_is_periodic(const struct machine *machine)
{
    const struct board *board = &machine->board;
    const struct period_detector *detector = &machine->period_detector;
    return detector->found &&
           (!board_has_cpu(board) ||
            (board->counters.time - machine->cpu_idle_since) / 2 >= detector->period.time);
}

/* Returns as many periods as still leave a whole cycle to be run before any condition can end. */
static uint64_t periods_to_skip(const struct run *run, uint64_t time)
{
    const struct machine *machine = run->machine;
    const struct board *board = &machine->board;
    const struct counters *period = &machine->period_detector.period;
    uint64_t now = board->counters.time;
    if (!machine_is_periodic(machine))
        return 0;
    uint64_t cycle = period->time / period->count[COUNT_CYCLES];
    uint64_t periods = time - now > cycle ? (time - now - cycle) / period->time : 0;
    uint64_t last_frame = run->last_frame;

    for (const struct run_condition *each = run->conditions; each; each = each->next) {
        /* What has not come in a whole period never will, but a wait must have seen one. */
        if ((each->stop || each->kind == UNTIL_ROW || each->kind == UNTIL_PORT) &&
            now - each->began < period->time)
            return 0;
        if (each->kind == UNTIL_FRAMES)
            last_frame = MIN(last_frame, each->goal);
    }
    if (period->count[COUNT_FRAMES])
        periods =
            MIN(periods, (last_frame - board_frames(board) - 1) / period->count[COUNT_FRAMES]);
    return periods;
}

static bool all_waiting(const struct run_condition *conditions, const struct machine *machine,
                        long *budget)
{
    for (const struct run_condition *each = conditions; each; each = each->next) {
        *budget -= each != conditions ? COST_EXTRA_CONDITION : 0;
        if (run_condition_check(each, machine) != RUN_WAITING)
            return false;
    }
    return true;
}

static uint64_t first_deadline(const struct run_condition *conditions,
                               const struct machine *machine, uint64_t time)
{
    time = MIN(time, BOARD_TIME_MAX);
    for (const struct run_condition *each = conditions; each; each = each->next)
        time = MIN(time, run_condition_deadline(each, &machine->board));
    return time;
}

/* Without a CPU, most conditions can end only at their deadline or with a raster cycle. */
static bool may_end_within_cycle(const struct run *run)
{
    bool may = run->cpu || run->by_spans;
    for (const struct run_condition *each = run->conditions; each; each = each->next)
        may |= each->stop || each->kind == UNTIL_PORT;
    return may;
}

static void run_to(const struct run *run, uint64_t limit)
{
    struct machine *machine = run->machine;
    struct board *board = &machine->board;
    uint64_t time = first_deadline(run->conditions, machine, limit);
    bool cycle_ended = false, by_steps = may_end_within_cycle(run);
    while (*run->budget > 0 && board->counters.time < time && !machine->watch.has_hit_anew &&
           board_frames(board) < run->last_frame &&
           all_waiting(run->conditions, machine, run->budget)) {
        uint64_t periods = cycle_ended ? periods_to_skip(run, time) : 0;
        if (periods)
            period_skip(&machine->period_detector, board, periods);
        /* A whole cycle runs after a skip, so that the last frame always has its frame log. */
        do {
            cycle_ended = step(run, by_steps && !periods
                                        ? run_condition_next_look(run->conditions, board, time)
                                        : time);
        } while (!cycle_ended && board->counters.time < time &&
                 (periods || (!by_steps && *run->budget > 0)));
        if (run->cpu) /* which may have changed the format or the clock */
            time = first_deadline(run->conditions, machine, limit);
    }
}

static void run_with_cpu(struct run *run, uint64_t time)
{
    struct machine *machine = run->machine;
    struct cpu_watch *watch = &machine->watch;
    struct cpu_run cpu = {
        .board = &machine->board,
        .ram = &machine->ram,
        .budget = run->budget,
        .run_video = run_video,
        .context = run,
        .accesses = &machine->accesses,
        .watch = watch,
        .by_spans = run->by_spans,
        .shown = machine->shown,
    };
    run->cpu = &cpu;
    watch->conditions = run->conditions;
    if (watch->has_started)
        cpu_watch_arrive(watch, &machine->board.cpu);
    cpu_run_begin(&cpu);
    run_to(run, time);
    *run->budget -= COST_CPU_STRETCH; /* for beginning, but only now: any budget makes headway */
    watch->has_started = watch->has_hit_anew = false;
    watch->conditions = NULL;
    run->cpu = NULL;
}

void machine_run_to_frame(struct machine *machine, uint64_t time, uint64_t frame,
                          struct run_condition *conditions, long *budget)
{
    struct run run = {machine, conditions, budget, needs_spans(conditions), NULL, frame};
    follow(&run);
    if (board_has_cpu(&machine->board))
        run_with_cpu(&run, time);
    else
        run_to(&run, time);
}

/* However a still board's time is cut up now, a replay will skip it, and so needs no checkpoint. */
static bool has_settled(const struct machine *machine)
{
    uint64_t idle = machine->board.counters.time - machine->cpu_idle_since;
    return machine->period_detector.found &&
           idle / PERIODS_TO_SETTLE >= machine->period_detector.period.time;
}

void machine_run(struct machine *machine, uint64_t time, struct run_condition *conditions,
                 long *budget)
{
    long before = *budget;
    bool was_settled = has_settled(machine);
    machine_run_to_frame(machine, time, UINT64_MAX, conditions, budget);
    if (!was_settled)
        machine->history.work += before - *budget;
}

/* ---- Looking ahead ---- */

uint64_t machine_foresee(const struct machine *machine, const struct run_condition *conditions)
{
    const struct board *board = &machine->board;
    uint64_t now = board->counters.time, frame_dots = format_frame_dots(&board->format);
    uint64_t time = first_deadline(conditions, machine, BOARD_TIME_MAX);
    bool near = false;
    bool is_text = board->format.master == MASTER_CRTC && board->format.signal == SIGNAL_GOOD;
    uint32_t to_vrtc = is_text ? text_dots_to_vrtc(board) : 0;
    for (const struct run_condition *each = conditions; each; each = each->next) {
        uint64_t frames = each->kind == UNTIL_FRAMES ? each->goal - board_frames(board) : 0;
        if (frames && to_vrtc && !each->stop)
            time = MIN(time, now + to_vrtc + MIN(frames - 1, UINT32_MAX) * frame_dots);
        else if (frames > 2 && !each->stop)
            time = MIN(time, now + MIN(frames - 2, UINT32_MAX) * frame_dots);
        else
            near |= each->stop || each->kind == UNTIL_FRAMES || each->kind == UNTIL_ROW ||
                    each->kind == UNTIL_STOP || each->kind == UNTIL_PORT;
    }
    if (!near)
        return time;

    struct board probe = *board;
    uint64_t end = MIN(time, now + 2 * MAX(frame_dots, 1));
    bool by_spans = needs_spans(conditions);
    while (probe.counters.time < end && run_condition_all_waiting(conditions, &probe)) {
        uint64_t dots = run_condition_next_look(conditions, &probe, end) - probe.counters.time;
        (by_spans ? board_step : board_stride)(&probe, machine->ram, dots, NULL);
    }
    /* What has not come in two frames is up to the CPU, if there is one to bring it about. */
    return cpu_can_act(board) && run_condition_all_waiting(conditions, &probe)
               ? time
               : probe.counters.time;
}

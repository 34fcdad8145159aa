#include "trace.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "cpu_pins.h"
#include "cpu_run.h"
#include "query.h"
#include "vcd.h"

enum {
    DOT_COST = 7, /* to sample it */
    DOT_COST_WITH_CPU = 12,
    WORK_MAX = 1 << 24, /* to run a board with a CPU, however fast that is: about a second */
    SIGROK_TICKS_PER_DOT_MIN = 20,
};

struct trace {
    struct board board;
    struct ram *ram;
    struct bus_follower cpu;
    struct vcd vcd;
    enum {
        SEEKING_VSYNC,
        SEEKING_ROW,
        BEGINNING,
        SAMPLING,
        ENDED,
    } stage;
    uint64_t vsync_edges, vsync_deadline;
    struct run_condition row;
    uint64_t dots, done;
    uint64_t hz; /* at the first dot. A CPU may change it, but the file has only one */
    uint64_t ticks_per_second;
    long work;
};

static bool choose_format(struct trace *trace, struct reader query, struct fault *fault)
{
    trace->vcd.wires_only = query_is(query, "format", "sigrok");
    return trace->vcd.wires_only || query_is(query, "format", "full") ||
           query_is(query, "format", "") ||
           fail(fault, FAULT_OUT_OF_RANGE, "format is full or sigrok, not \"%s\"",
                query_quote(query, "format").text);
}

static bool choose_signals(struct trace *trace, struct reader list, struct fault *fault)
{
    while (list.left) {
        size_t size = 0;
        while (size < list.left && list.at[size] != ',' && list.at[size] != ' ')
            size++;
        if (size && !vcd_choose(&trace->vcd, (const char *)list.at, size, fault))
            return false;
        reader_bytes(&list, MIN(size + 1, list.left));
    }
    return trace->vcd.count || vcd_choose(&trace->vcd, "", 0, fault);
}

static bool choose_length(struct trace *trace, struct reader query, struct fault *fault)
{
    trace->dots = MAX(trace->board.format.line_dots, 1);
    return query_is(query, "dots", "") ||
           query_number(query, "dots", 1, TRACE_DOTS_MAX, &trace->dots) ||
           fail(fault, FAULT_OUT_OF_RANGE, "dots is a number from 1 to %d, not \"%s\"",
                TRACE_DOTS_MAX, query_quote(query, "dots").text);
}

static bool choose_start(struct trace *trace, struct buffer *from, struct fault *fault)
{
    const char *text = buffer_text(from);
    const struct board *board = &trace->board;
    uint64_t row;
    if (!from->size || text_equals(text, from->size, "now")) {
        trace->stage = BEGINNING;
    } else if (text_equals(text, from->size, "vsync")) {
        trace->stage = SEEKING_VSYNC;
        trace->vsync_edges = board_edges_so_far(board, COUNT_VSYNC);
        trace->vsync_deadline = board->counters.time + 2 * format_frame_dots(&board->format);
    } else if (starts_with(text, "row:") &&
               parse_decimal(text + 4, from->size - 4, UINT32_MAX, &row)) {
        trace->stage = SEEKING_ROW;
        run_condition_begin_probe(&trace->row, board,
                                  &(struct op){.code = OP_RUN, .until = UNTIL_ROW, .n = row});
    } else {
        return fail(fault, FAULT_OUT_OF_RANGE, "from is now, vsync or row:N, not \"%s\"",
                    printable(text, from->size).text);
    }
    return true;
}

static bool set_up(struct trace *trace, struct reader query, struct fault *fault)
{
    static const char *const names[] = {"format", "signals", "dots", "from", NULL};
    struct buffer signals = {0}, from = {0};
    query_get(query, "signals", &signals);
    query_get(query, "from", &from);
    bool good = query_check(query, names, fault) && choose_format(trace, query, fault) &&
                choose_signals(trace, buffer_reader(&signals), fault) &&
                choose_length(trace, query, fault) && choose_start(trace, &from, fault);
    buffer_finish(&signals);
    buffer_finish(&from);
    return good;
}

struct trace *trace_create(const struct machine *machine, struct reader query, struct fault *fault)
{
    struct trace *trace = must_alloc(sizeof *trace);
    trace->board = *machine_board(machine);
    trace->ram = ram_copy(machine_ram(machine));
    trace->vcd.end = pins_end(&trace->board);
    if (set_up(trace, query, fault))
        return trace;
    trace_destroy(trace);
    return NULL;
}

void trace_destroy(struct trace *trace)
{
    if (trace)
        ram_release(trace->ram);
    free(trace);
}

/* Runs the copy and its CPU for up to so many dots. At least one passes. */
static void step(struct trace *trace, uint64_t dots, long *budget)
{
    long before = *budget;
    probe_step(&trace->board, &trace->ram, dots, budget);
    trace->work += before - *budget;
}

static bool seek_vsync(struct trace *trace, long *budget, struct fault *fault)
{
    const struct board *board = &trace->board;
    if (board->counters.count[COUNT_VSYNC] > trace->vsync_edges)
        trace->stage = BEGINNING;
    else if (board->counters.time < trace->vsync_deadline)
        step(trace, trace->vsync_deadline - board->counters.time, budget);
    else
        return fail(fault, FAULT_STALLED, "no vertical sync comes within two frames: %s",
                    board->format.signal == SIGNAL_GOOD ? "see the LM1882's REG1, REG5 and REG6"
                                                        : format_signal_advice(&board->format));
    return true;
}

static bool seek_row(struct trace *trace, long *budget, struct fault *fault)
{
    const struct board *board = &trace->board;
    enum run_state state = run_condition_check_probe(&trace->row, board);
    if (state == RUN_MET)
        trace->stage = BEGINNING;
    else if (state == RUN_WAITING)
        step(trace, MAX(board->format.line_dots, 1), budget);
    else
        run_condition_explain_probe(&trace->row, board, fault);
    return state != RUN_STALLED;
}

/* sigrok makes a sample of every tick, so its ticks are as long as will still show a half dot. */
static bool begin(struct trace *trace, struct buffer *out, struct fault *fault)
{
    trace->hz = board_clock_hz(&trace->board);
    if (!trace->hz)
        return fail(fault, FAULT_STALLED, "there is nothing to trace: %s",
                    format_signal_advice(&trace->board.format));
    uint64_t least = trace->vcd.wires_only ? SIGROK_TICKS_PER_DOT_MIN * trace->hz : 1000000000000;
    for (trace->ticks_per_second = 1; trace->ticks_per_second < least;)
        trace->ticks_per_second *= 10;
    char comment[100];
    snprintf(comment, sizeof comment, "from dot %" PRIu64 " at %" PRIu64 " Hz",
             trace->board.counters.time, trace->hz);
    vcd_put_header(&trace->vcd, out, comment, trace->ticks_per_second);
    trace->stage = SAMPLING;
    return true;
}

static uint64_t ticks(const struct trace *trace, uint64_t half_dots)
{
    return (half_dots * trace->ticks_per_second + trace->hz) / (2 * trace->hz);
}

static void put_dot(struct trace *trace, struct buffer *out, long *budget)
{
    struct board *board = &trace->board;
    board_begin_dot(board, trace->ram);
    for (unsigned half = 0; half < 2; half++) {
        struct pins pins;
        pins_sample(board, trace->ram, half, &pins);
        if (board_has_cpu(board))
            cpu_pins_sample(&trace->cpu, board, &pins);
        vcd_put_sample(&trace->vcd, out, ticks(trace, 2 * trace->done + half), &pins);
    }
    *budget -= board_has_cpu(board) ? DOT_COST_WITH_CPU : DOT_COST;
    step(trace, 1, budget);
    if (++trace->done == trace->dots) {
        vcd_put_time(out, ticks(trace, 2 * trace->dots));
        trace->stage = ENDED;
    }
}

static bool is_within_limits(const struct trace *trace, const struct buffer *out,
                             struct fault *fault)
{
    if (out->size > TRACE_BYTES_MAX)
        return fail(fault, FAULT_LIMIT,
                    "a trace may take %d MiB, and this one passes that before dot %" PRIu64
                    ": ask for fewer dots or signals",
                    TRACE_BYTES_MAX >> 20, trace->done);
    if (trace->work > WORK_MAX && board_has_cpu(&trace->board))
        return fail(fault, FAULT_LIMIT,
                    "the CPU has too much to do before this trace %s, or lower cpu.clock",
                    trace->done ? "ends: ask for fewer dots" : "begins: ask for from=now");
    return true;
}

enum work_state trace_proceed(struct trace *trace, struct buffer *out, long *budget,
                              struct fault *fault)
{
    bool good = true;
    do {
        if (trace->stage == SEEKING_VSYNC)
            good = seek_vsync(trace, budget, fault);
        else if (trace->stage == SEEKING_ROW)
            good = seek_row(trace, budget, fault);
        else if (trace->stage == BEGINNING)
            good = begin(trace, out, fault);
        else
            put_dot(trace, out, budget);
    } while (good && trace->stage != ENDED && *budget > 0);

    if (!good || !is_within_limits(trace, out, fault))
        return WORK_FAILED;
    return trace->stage == ENDED ? WORK_DONE : WORK_UNFINISHED;
}

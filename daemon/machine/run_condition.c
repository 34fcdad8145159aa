#include "run_condition.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "bus.h"
#include "machine_private.h"
#include "port_peek.h"
#include "source_map.h"

/* Whatever comes once a frame has come within two. A row gets one more, for a beam that a write
 * has left outside the raster. */
enum {
    STOP_DEADLINE_FRAMES = 2,
    ROW_DEADLINE_FRAMES = 3,
};

static uint64_t add_up_to_max(uint64_t a, uint64_t b)
{
    return b > UINT64_MAX - a ? UINT64_MAX : a + b;
}

/* value x times / by, rounded up. */
static uint64_t scale(uint64_t value, uint32_t times, uint32_t by)
{
    if (times && value / by > UINT64_MAX / times)
        return UINT64_MAX;
    return add_up_to_max(value / by * times, (value % by * times + by - 1) / by);
}

static bool waits_for_cpu(const struct run_condition *condition)
{
    return condition->kind >= UNTIL_HALT && condition->kind <= UNTIL_INSTRUCTIONS;
}

static bool waits_for_video(const struct run_condition *condition)
{
    return condition->kind == UNTIL_FRAMES || condition->kind == UNTIL_ROW ||
           condition->kind == UNTIL_STOP;
}

static uint64_t count_of(const struct run_condition *condition, const struct board *board)
{
    return condition->kind == UNTIL_FRAMES         ? board_frames(board)
           : condition->kind == UNTIL_INSTRUCTIONS ? board->cpu.instructions
                                                   : 0;
}

static void set_limit(struct run_condition *condition, const struct board *board)
{
    condition->count = count_of(condition, board);
    condition->counted_at = board->counters.time;
    condition->hz = board_clock_hz(board);
    condition->limit =
        add_up_to_max(board->counters.time, scale(condition->ms, condition->hz, 1000));
}

void run_condition_begin_probe(struct run_condition *condition, const struct board *board,
                               const struct op *run)
{
    const struct counters *counters = &board->counters;
    *condition = (struct run_condition){
        .kind = (enum run_until)run->until,
        .stop = run->stop,
        .goal = run->n,
        .began = counters->time,
        .vint_edges = board_edges_so_far(board, COUNT_VINT),
        .fs_edges = counters->count[COUNT_FS],
        .ms = RUN_WITHIN_DEFAULT_MS,
        .calm_since = counters->time,
        .step = {.sp = board->cpu.sp, .has_moved = board->cpu.halted},
    };
    if (condition->kind == UNTIL_DOTS) {
        condition->kind = UNTIL_TIME;
        condition->goal = add_up_to_max(counters->time, run->n);
    } else if (condition->kind == UNTIL_FRAMES || condition->kind == UNTIL_INSTRUCTIONS) {
        condition->goal = add_up_to_max(count_of(condition, board), run->n);
    } else if (condition->kind == UNTIL_MS) {
        condition->ms = run->n;
    } else if (condition->kind == UNTIL_PORT) {
        condition->port = port_goal_of(run->n);
        if (condition->port.ms)
            condition->ms = condition->port.ms;
    } else if (condition->kind >= UNTIL_HALT) { /* see run_within() */
        condition->goal = (uint16_t)run->n;
        if (run->n >> 16 || condition->kind == UNTIL_KEY)
            condition->ms = run->n >> 16;
    }
}

void run_condition_begin(struct run_condition *condition, const struct machine *machine,
                         const struct op *run)
{
    const struct board *board = &machine->board;
    run_condition_begin_probe(condition, board, run);
    condition->gives_cpu_time = true;
    condition->cpu_could_act = cpu_can_act(board);
    set_limit(condition, board);
}

void run_condition_follow(struct run_condition *condition, const struct machine *machine)
{
    const struct board *board = &machine->board;
    uint64_t now = board->counters.time;
    uint32_t hz = board_clock_hz(board);
    if (condition->kind == UNTIL_TIME || !hz)
        return;
    if (condition->count != count_of(condition, board) || !condition->hz)
        set_limit(condition, board);
    if (condition->hz != hz && condition->limit > now)
        condition->limit = add_up_to_max(now, scale(condition->limit - now, hz, condition->hz));
    condition->hz = hz;
    if (condition->cpu_could_act)
        condition->calm_since = now;
    condition->cpu_could_act = cpu_can_act(board);
}

void run_condition_drop_hopeless_goal(struct run_condition *condition,
                                      const struct machine *machine)
{
    const struct board *board = &machine->board;
    uint64_t frames_left =
        (BOARD_TIME_MAX - board->counters.time) / MAX(format_frame_dots(&board->format), 1);
    if ((condition->kind == UNTIL_TIME && condition->goal > BOARD_TIME_MAX) ||
        (condition->kind == UNTIL_MS && condition->limit > BOARD_TIME_MAX) ||
        (condition->kind == UNTIL_FRAMES && condition->goal > board_frames(board) + frames_left))
        condition->kind = UNTIL_STOP;
}

static bool is_stopped(const struct run_condition *condition, const struct board *board)
{
    if (!condition->stop)
        return false;
    uint8_t events = board_status(board) & (STATUS_IRQ | STATUS_DMA);
    if (board->counters.count[COUNT_VINT] > condition->vint_edges)
        events |= STATUS_VINT;
    if (board->counters.count[COUNT_FS] > condition->fs_edges)
        events |= STATUS_FS;
    return events & condition->stop;
}

static bool is_at_goal(const struct run_condition *condition, const struct board *board)
{
    const struct beam *beam = &board->beam;
    switch (condition->kind) {
    case UNTIL_TIME:
        return board->counters.time >= condition->goal;
    case UNTIL_FRAMES:
        return board_frames(board) >= condition->goal;
    case UNTIL_ROW:
        return board->counters.time > condition->began && beam->in_frame && beam->x == 0 &&
               beam->y == condition->goal;
    case UNTIL_HALT:
        return cpu_is_asleep(board);
    case UNTIL_INSTRUCTIONS:
        return board->cpu.instructions >= condition->goal;
    case UNTIL_MS:
        return !condition->ms || (condition->hz && board->counters.time >= condition->limit);
    case UNTIL_KEY:
        return keyboard_wakes_run(board);
    case UNTIL_PORT:
        return (port_peek(board, condition->port.port).value & condition->port.mask) ==
               condition->port.value;
    default:
        return condition->is_met;
    }
}

/* A program needs time to set the chips up, and there may be no signal meanwhile. */
static bool leaves_it_to_cpu(const struct run_condition *condition, const struct board *board)
{
    return condition->gives_cpu_time && waits_for_video(condition) && cpu_can_act(board);
}

uint64_t run_condition_deadline(const struct run_condition *condition, const struct board *board)
{
    uint64_t deadline = BOARD_TIME_MAX, frame = format_frame_dots(&board->format);
    if (condition->kind == UNTIL_TIME)
        deadline = condition->goal;
    else if (leaves_it_to_cpu(condition, board))
        deadline = MAX(condition->limit, condition->counted_at + ROW_DEADLINE_FRAMES * frame);
    else if (condition->kind == UNTIL_ROW)
        deadline = condition->calm_since + ROW_DEADLINE_FRAMES * frame;
    else if (condition->kind == UNTIL_STOP)
        deadline = condition->calm_since + STOP_DEADLINE_FRAMES * frame;
    else if (condition->kind >= UNTIL_HALT && condition->ms)
        deadline = condition->limit;
    return MIN(deadline, BOARD_TIME_MAX);
}

uint64_t run_condition_next_look(const struct run_condition *conditions, const struct board *board,
                                 uint64_t time)
{
    for (const struct run_condition *each = conditions; each; each = each->next)
        if (each->kind == UNTIL_PORT)
            time = MIN(time, board->counters.time +
                                 port_peek_reach(board, each->port.port, each->port.mask));
    return time;
}

static bool lacks_signal(const struct run_condition *condition, const struct board *board)
{
    return waits_for_video(condition) && board->format.signal != SIGNAL_GOOD;
}

static bool lacks_row(const struct run_condition *condition, const struct board *board)
{
    return condition->kind == UNTIL_ROW && condition->goal >= board->format.height;
}

static bool lacks_goal(const struct run_condition *condition)
{
    return condition->kind == UNTIL_STOP && !condition->stop;
}

static bool is_hopeless(const struct run_condition *condition, const struct board *board)
{
    if (waits_for_cpu(condition))
        return !cpu_can_act(board);
    if (condition->kind == UNTIL_MS)
        return !board_clock_hz(board);
    return lacks_goal(condition) ||
           ((lacks_signal(condition, board) || lacks_row(condition, board)) &&
            !leaves_it_to_cpu(condition, board));
}

enum run_state run_condition_check_probe(const struct run_condition *condition,
                                         const struct board *probe)
{
    if (is_at_goal(condition, probe) || is_stopped(condition, probe))
        return RUN_MET;
    if (is_hopeless(condition, probe) ||
        probe->counters.time >= run_condition_deadline(condition, probe))
        return RUN_STALLED;
    return RUN_WAITING;
}

enum run_state run_condition_check(const struct run_condition *condition,
                                   const struct machine *machine)
{
    return run_condition_check_probe(condition, &machine->board);
}

bool run_condition_all_waiting(const struct run_condition *conditions, const struct board *probe)
{
    while (conditions && run_condition_check_probe(conditions, probe) == RUN_WAITING)
        conditions = conditions->next;
    return !conditions;
}

/* ---- Why a run has stalled ---- */

static const char *stop_advice(uint8_t stop)
{
    switch (stop) {
    case STATUS_IRQ:
        return "the 8275 interrupts only while it is clocked, after Start Display or Enable "
               "Interrupt";
    case STATUS_VINT:
        return "the LM1882 must be master, with VINT on a pin (REG0) and a pulse in REG13 and "
               "REG14";
    case STATUS_FS:
        return "the VDG is clocked only while it is the source";
    case STATUS_DMA:
        return "only dma.mode 3 stops at its count, and only while the 8275 is fetching";
    default:
        return "none of the sources in the stop mask is active";
    }
}

/* Where two names share a port, the later is the one that is read. */
static void name_read_port(uint8_t number, struct buffer *out)
{
    const char *name = NULL;
    for (size_t i = 0; i < port_count; i++)
        name = ports[i].number == number ? ports[i].name : name;
    if (name)
        buffer_printf(out, "%s", name);
    else
        buffer_printf(out, "port 0x%02X", number);
}

static void explain_port(const struct run_condition *condition, const struct board *board,
                         struct fault *fault)
{
    const struct port_goal *goal = &condition->port;
    uint8_t value = port_peek(board, goal->port).value;
    struct buffer text = {0};
    name_read_port(goal->port, &text);
    buffer_printf(&text, " did not come to 0x%02X", goal->value);
    if (goal->mask != 0xFF)
        buffer_printf(&text, " under the mask 0x%02X", goal->mask);
    if (board_clock_hz(board))
        buffer_printf(&text, " within %" PRIu64 " ms", condition->ms);
    buffer_printf(&text, ": it reads 0x%02X", value);
    if (!bus_has_port(board, goal->port))
        buffer_printf(&text, ", as the board has no such port");
    else if (goal->mask == 0xFF && goal->value && (value & goal->value) == goal->value)
        buffer_printf(&text, "; give a mask to leave the other bits out");
    else if (board->format.signal != SIGNAL_GOOD && goal->port < PORT_CPU_BANK)
        buffer_printf(&text, ", and there is no signal: %s", format_signal_advice(&board->format));
    else if (!board_clock_hz(board))
        buffer_printf(&text, ", and board.clock is 0 Hz");
    else if (goal->port == PORT_CRTC_STATUS && (goal->value & ~value & I8275_IR))
        buffer_printf(&text, "; %s", stop_advice(STATUS_IRQ));
    else if (goal->port == PORT_CRTC_STATUS &&
             (~goal->value & goal->mask & value & ~(I8275_IE | I8275_VE)))
        buffer_printf(&text, "; only a read clears its flags, and this wait does not read");
    fail(fault, FAULT_STALLED, "%s", buffer_text(&text));
    buffer_finish(&text);
}

void run_condition_explain_probe(const struct run_condition *condition, const struct board *board,
                                 struct fault *fault)
{
    const struct format *format = &board->format;
    if (lacks_signal(condition, board) || (condition->kind == UNTIL_MS && !board_clock_hz(board)))
        fail(fault, FAULT_STALLED, "the run cannot end, as there is no signal: %s",
             format_signal_advice(format));
    else if (lacks_row(condition, board))
        fail(fault, FAULT_STALLED, "there is no row %" PRIu64 ": the frame has rows 0 to %d",
             condition->goal, format->height - 1);
    else if (lacks_goal(condition))
        fail(fault, FAULT_STALLED,
             "the run cannot end: it has no stop, and no goal that comes before 2^63 dots");
    else if (board->counters.time == BOARD_TIME_MAX)
        fail(fault, FAULT_STALLED,
             "the board's time has ended at 2^63 dots; POWER starts it again");
    else if (condition->kind == UNTIL_PORT)
        explain_port(condition, board, fault);
    else if (condition->kind == UNTIL_KEY)
        fail(fault, FAULT_STALLED, "no key came within %" PRIu64 " ms", condition->ms);
    else if (condition->kind == UNTIL_FRAMES)
        fail(fault, FAULT_STALLED, "no frame is ever finished, as the raster keeps starting again");
    else if (condition->kind == UNTIL_ROW)
        fail(fault, FAULT_STALLED, "the beam never comes to the first dot of row %" PRIu64,
             condition->goal);
    else
        fail(fault, FAULT_STALLED, "no interrupt came within %s: %s",
             leaves_it_to_cpu(condition, board) ? "60 s" : "two frames",
             stop_advice(condition->stop));
}

/* The text is a phrase such as "at 0x4003 (line 12 of game.asm)". */
struct place {
    char text[120];
};

static struct place place_of(const struct machine *machine, uint16_t address)
{
    struct place place;
    struct source_line line;
    if (source_map_find(machine_source_map(machine), address, &line) && !line.is_stale)
        snprintf(place.text, sizeof place.text, "at 0x%04X (line %u%s%s)", address, line.number,
                 *line.origin ? " of " : "", printable(line.origin, strlen(line.origin)).text);
    else
        snprintf(place.text, sizeof place.text, "at 0x%04X", address);
    return place;
}

/* Appends where the CPU is, and what keeps it there. */
static void describe_cpu(const struct machine *machine, struct buffer *out)
{
    const struct board *board = &machine->board;
    const struct i8085 *cpu = &board->cpu;
    struct place place = place_of(machine, cpu->halted ? cpu->previous : cpu->pc);
    if (!board_has_cpu(board))
        buffer_printf(out, "the board has no CPU; `start` fits an 8085 and starts it");
    else if (!board->cpu_glue.started)
        buffer_printf(out, "the CPU is held in reset; `start` lets it run");
    else if (!cpu_clock_hz(board))
        buffer_printf(out, "the CPU stands still %s, as %s is 0 Hz", place.text,
                      board_clock_hz(board) ? "cpu.clock" : "board.clock");
    else if (cpu->halted)
        buffer_printf(out, "the CPU has halted %s, and %s", place.text,
                      cpu->enabled ? "waits for an interrupt" : "interrupts are disabled");
    else if (board->cpu_glue.wait > cpu_clock_hz(board) + (int64_t)I8085_STATES_MAX)
        buffer_printf(out, "the CPU is %s, and DMA takes all its states; raise cpu.clock",
                      place.text);
    else
        buffer_printf(out, "the CPU is still running, %s", place.text);
    if (board->cpu_notes.lost.happened)
        buffer_printf(out, "; it ran into empty memory at 0x%04X", board->cpu_notes.lost.address);
}

static void describe_goal(const struct run_condition *condition, const struct machine *machine,
                          struct buffer *out)
{
    static const char *const goals[] = {
        [UNTIL_HALT] = "halt",
        [UNTIL_ADDRESS] = "come to the instruction ",
        [UNTIL_STEP_OVER] = "finish the step",
        [UNTIL_STEP_OUT] = "return",
        [UNTIL_INSTRUCTIONS] = "do another instruction",
    };
    bool can_act = cpu_can_act(&machine->board);
    buffer_printf(out, "the program %s %s", can_act ? "did not" : "cannot", goals[condition->kind]);
    if (condition->kind == UNTIL_ADDRESS)
        buffer_printf(out, "%s", place_of(machine, (uint16_t)condition->goal).text);
    if (can_act)
        buffer_printf(out, " within %" PRIu64 " ms", condition->ms);
}

void run_condition_explain(const struct run_condition *condition, const struct machine *machine,
                           struct fault *fault)
{
    const struct board *board = &machine->board;
    struct buffer text = {0};
    if (waits_for_cpu(condition) && board->counters.time < BOARD_TIME_MAX) {
        describe_goal(condition, machine, &text);
        buffer_put_text(&text, ": ");
    } else {
        run_condition_explain_probe(condition, board, fault);
        if (!board_has_cpu(board) || !(waits_for_video(condition) || condition->kind == UNTIL_PORT))
            return;
        buffer_printf(&text, "%s; ", fault->message);
    }
    describe_cpu(machine, &text);
    fail(fault, FAULT_STALLED, "%s", buffer_text(&text));
    buffer_finish(&text);
}

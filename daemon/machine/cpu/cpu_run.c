/* Within a stretch, states are counted from the dot that the video has reached, as if DMA took none
 * from there on. So cpu_glue.wait is the number of the state in which the next step happens. */
#include "cpu_run.h"

#include <string.h>

#include "bus.h"
#include "machine_costs.h"

enum {
    AHEAD_STATES_MAX = 16384, /* which bounds the cost of a stretch */
    LIGHT_WRITES_MAX = 16,    /* which cost about as much as a copy of a page's marks */
    OPCODE_NOP = 0x00,
};

_Static_assert(RAM_PAGE_SIZE % I8085_PAGE_SIZE == 0, "a page of the CPU is in one of the memory");
_Static_assert(I8085_MARK_WRITE == WRITER_CPU << 16 && I8085_MARK_PUSH == WRITER_PUSH << 16,
               "the CPU leaves the memory's own marks");

/* ---- Memory ---- */

static bool is_watched(const struct cpu_run *run, enum breakpoint_kind kind, unsigned page)
{
    return run->watch && cpu_watch_covers_page(run->watch, kind, page);
}

/* Pages for writing are mapped one by one, by their first write. */
static void map_reads(struct cpu_run *run)
{
    for (unsigned page = 0; page < I8085_PAGES; page++) {
        struct cpu_target target = cpu_decode(run->board, page * I8085_PAGE_SIZE, false);
        bool plain = target.kind == CPU_REACHES_MEMORY && !is_watched(run, BREAKPOINT_READ, page);
        run->memory.read[page] = plain ? ram_at(*run->ram, target.at) : NULL;
    }
}

void cpu_run_release_memory(struct cpu_run *run)
{
    memset(run->memory.write, 0, sizeof run->memory.write);
    run->light_writes = 0;
}

static bool is_in(const struct address_range ranges[FETCHERS], uint32_t address)
{
    return range_has(ranges[FETCHER_DMA], address) || range_has(ranges[FETCHER_SOURCE], address) ||
           address >= MEMORY_TEXT_FONT;
}

/* Sends the writes that may change the picture to write_memory(). */
static void guard_screen(struct cpu_run *run)
{
    for (size_t i = 0; run->shown && i < FETCHERS; i++)
        run->shown[i] = range_around(run->shown[i], run->outlook.fetched[i]);
    const struct address_range *shown = run->shown ? run->shown : run->outlook.fetched;
    struct address_range guard = range_around(shown[FETCHER_DMA], shown[FETCHER_SOURCE]);
    run->memory.guard = guard.start;
    run->memory.guard_size = MIN(guard.end, 0x10000) - MIN(guard.start, 0x10000);
}

/* Frame logs share the memory, so the first write to a page in each frame copies it. A handler's
 * few writes mostly leave the marks as they were in the last frame, and those need no copy. */
static void store(struct cpu_run *run, const struct i8085_cycle *cycle, uint32_t address)
{
    uint32_t mark =
        (cycle->kind == I8085_PUSH ? I8085_MARK_PUSH : I8085_MARK_WRITE) + run->board->cpu.pc;
    const uint32_t *old = ram_marks(*run->ram, address / RAM_PAGE_SIZE);
    if (old && old[address % RAM_PAGE_SIZE] == mark && run->light_writes < LIGHT_WRITES_MAX) {
        run->light_writes++;
        if (*ram_at(*run->ram, address) != cycle->byte)
            ram_store(run->ram, address, &cycle->byte, 1);
        return;
    }
    uint32_t *marks;
    uint8_t *bytes = ram_open(run->ram, address, &marks);
    *bytes = cycle->byte;
    *marks = mark;
    if (marks - address % RAM_PAGE_SIZE != old)
        *run->budget -= COST_COPY_MARKS;
    unsigned page = cycle->address / I8085_PAGE_SIZE, at = cycle->address % I8085_PAGE_SIZE;
    if (address == cycle->address && !is_watched(run, BREAKPOINT_WRITE, page)) {
        run->memory.write[page] = bytes - at;
        run->memory.marks[page] = marks - at;
    }
}

static bool write_memory(struct cpu_run *run, const struct i8085_cycle *cycle, uint32_t address)
{
    const uint8_t *old = ram_at(*run->ram, address);
    uint8_t change = *old ^ cycle->byte;
    if (change && run->is_ahead && is_in(run->outlook.fetched, address))
        return false;
    if (change && run->shown && is_in(run->shown, address)) {
        /* The picture is not still, so there is nothing more to learn from the rest of them. */
        run->has_disturbed = true;
        memset(run->shown, 0, FETCHERS * sizeof *run->shown);
        guard_screen(run);
    }
    run->memory.changes |= change;
    store(run, cycle, address);
    if (ram_at(*run->ram, address) != old) {
        *run->budget -= COST_UNSHARE_MEMORY;
        map_reads(run);
    }
    return true;
}

/* ---- Ports ---- */

/* The ports from cpu.bank to ppi.control have no bearing on the picture. */
static bool may_change_picture(uint8_t port, bool is_write)
{
    return (port < PORT_CPU_BANK || port > PORT_PPI_CONTROL) &&
           (is_write || bus_read_has_effect(port));
}

static uint8_t access_port(struct cpu_run *run, uint8_t port, bool is_write, uint8_t value)
{
    struct board *board = run->board;
    struct bus_cycle cycle = {.port = port, .value = value, .by_cpu = true};
    cpu_polls_note_access(run, port, is_write);
    if (!run->accesses)
        (is_write ? bus_write : bus_read)(board, &cycle);
    else if (is_write)
        access_log_cpu_write(run->accesses, board, port, value, board->cpu.pc);
    else
        cycle.value = access_log_cpu_read(run->accesses, board, port, board->cpu.pc);

    *run->budget -= COST_CPU_PORT;
    run->has_disturbed |= may_change_picture(port, is_write);
    board->cpu_notes.handler.pin_stayed &= port != PORT_KEY_DATA || !cycle.value;
    cpu_sample_pins(board);
    if (is_write && port == PORT_CPU_BANK) {
        cpu_run_release_memory(run);
        map_reads(run);
    }
    return cycle.value;
}

/* ---- Steps. Each returns false, with nothing done, if it needs the video beside it. ---- */

static void watch_access(struct cpu_run *run, const struct i8085_cycle *cycle,
                         struct cpu_target target, bool is_write)
{
    const struct i8085 *cpu = &run->board->cpu;
    if (cycle->kind == I8085_READ || cycle->kind == I8085_WRITE || cycle->kind == I8085_PUSH)
        cpu_watch_access(run->watch, cpu, is_write ? BREAKPOINT_WRITE : BREAKPOINT_READ,
                         cycle->address, cycle->byte);
    if (target.kind == CPU_REACHES_PORT)
        cpu_watch_access(run->watch, cpu, is_write ? BREAKPOINT_OUT : BREAKPOINT_IN,
                         (uint16_t)target.at, cycle->byte);
}

static bool move_byte(struct cpu_run *run, struct i8085_cycle *cycle, int64_t limit)
{
    struct board *board = run->board;
    enum i8085_cycle_kind kind = cycle->kind;
    bool is_write = kind == I8085_WRITE || kind == I8085_PUSH || kind == I8085_OUT;
    struct cpu_target target = {CPU_REACHES_PORT, cycle->address & 0xFF};
    if ((kind != I8085_IN && kind != I8085_OUT) || board_is_radio86rk(board))
        target = cpu_decode(board, cycle->address, is_write);

    if (target.kind == CPU_REACHES_PORT && run->is_ahead) {
        if (is_write || !cpu_polls_read_ahead(run, (uint8_t)target.at, &cycle->byte, limit))
            return false;
    } else if (target.kind == CPU_REACHES_PORT) {
        cycle->byte = access_port(run, (uint8_t)target.at, is_write, cycle->byte);
    } else if (!is_write) {
        cycle->byte = target.kind == CPU_REACHES_MEMORY ? *ram_at(*run->ram, target.at) : 0xFF;
    } else if (target.kind == CPU_REACHES_MEMORY && !write_memory(run, cycle, target.at)) {
        return false;
    }
    if (run->watch && run->watch->table)
        watch_access(run, cycle, target, is_write);
    if (kind == I8085_FETCH && cycle->byte == OPCODE_NOP)
        cpu_note_nop(board, *run->ram);
    return true;
}

static void update_stepping(struct cpu_run *run)
{
    cpu_notes_watch(&run->board->cpu_notes, &run->memory);
    run->stepping = run->watch ? cpu_watch_stepping(run->watch) : STEPPING_NOT;
    if (run->stepping)
        run->memory.returns_size = 0x10000;
}

/* DMA costs nothing from the dot of a halt on, and the notes have the time of an answer. */
static bool end_instruction(struct cpu_run *run, const struct i8085_cycle *end)
{
    struct board *board = run->board;
    struct i8085 before = board->cpu;
    if (run->is_ahead && (end->flow == I8085_HALTS || before.answering != I8085_NO_INTERRUPT))
        return false;
    i8085_take(&board->cpu, end);
    cpu_note_end(board, &before, end->flow);
    if ((run->watch && cpu_watch_end(run->watch, &before, &board->cpu, end->flow)) ||
        board->cpu.instructions == run->last_instruction)
        run->stop = board->cpu_glue.wait;
    update_stepping(run);
    *run->budget -= COST_CPU_CYCLES;
    return true;
}

/* Does whole instructions that end by that state, but never the last that is waited for. */
static void run_whole_instructions(struct cpu_run *run, int64_t limit)
{
    struct i8085 *cpu = &run->board->cpu;
    int64_t *wait = &run->board->cpu_glue.wait;
    uint64_t allowed = MIN(run->last_instruction - cpu->instructions - 1, AHEAD_STATES_MAX);
    uint32_t states = i8085_run(
        cpu, &run->memory,
        (uint32_t)MIN(limit - *wait + I8085_ACCESS_STATE, (int64_t)allowed * I8085_STATES_MIN));
    *wait += states;
    *run->budget -= states / CPU_STATES_PER_UNIT;
    if (states && run->memory.stops[cpu->pc % 256] && cpu_watch_arrive(run->watch, cpu))
        run->stop = *wait - I8085_ACCESS_STATE;
}

static bool may_step(const struct cpu_run *run, int64_t limit)
{
    return run->board->cpu_glue.wait <= limit && !run->board->cpu.halted &&
           !(run->is_ahead && run->stop);
}

/* Takes the steps up to that state. */
static void take_steps(struct cpu_run *run, int64_t limit)
{
    struct i8085 *cpu = &run->board->cpu;
    if (!may_step(run, limit))
        return;
    struct i8085_cycle next = i8085_next(cpu);
    do {
        if (next.kind == I8085_FETCH && run->stepping != STEPPING_SINGLY) {
            run_whole_instructions(run, limit);
            if (!may_step(run, limit))
                return;
            next.address = cpu->pc;
        }
        if (next.kind == I8085_END) {
            if (!end_instruction(run, &next))
                return;
        } else {
            if (next.kind != I8085_ACKNOWLEDGE && !move_byte(run, &next, limit))
                return;
            i8085_take(cpu, &next);
        }
        next = i8085_next(cpu);
        run->board->cpu_glue.wait += next.gap;
    } while (may_step(run, limit));
}

/* ---- The video catches up ---- */

static bool run_video(struct cpu_run *run, uint64_t dots)
{
    struct board *board = run->board;
    uint64_t time = board->counters.time + dots;
    if (run->run_video)
        run->run_video(run->context, time);
    while (!run->run_video && board->counters.time < time)
        board_stride(board, *run->ram, time - board->counters.time, NULL);
    return board->counters.time == time;
}

/* Lets the CPU's clock run for fewer than 2^32 dots, and returns its ticks. */
static int64_t tick(const struct cpu_run *run, struct cpu_glue *glue, uint64_t dots)
{
    uint64_t phase = glue->phase + dots * run->hz;
    glue->phase = (uint32_t)(phase % run->dot_hz);
    return (int64_t)(phase / run->dot_hz);
}

static int64_t states_passed(const struct cpu_run *run)
{
    uint64_t bytes = run->board->counters.count[COUNT_DMA_BYTES] - run->dma_bytes;
    return run->ticks - (int64_t)bytes * CPU_STATES_PER_DMA_BYTE;
}

/* The states that DMA surely takes in the outlook's first so many dots. */
static int64_t surely_taken(const struct outlook *outlook, uint64_t dots)
{
    unsigned rows = outlook->rows;
    while (rows && outlook->sure[rows - 1].dots > dots)
        rows--;
    return rows ? (int64_t)outlook->sure[rows - 1].bytes * CPU_STATES_PER_DMA_BYTE : 0;
}

/* Runs the video to the dot in which that state passes, or to the end of the outlook. DMA may put
 * that dot off again and again, but never brings it nearer. False if the video stopped short. */
static bool catch_up(struct cpu_run *run, int64_t state)
{
    struct board *board = run->board;
    const struct outlook *outlook = &run->outlook;
    for (;;) {
        uint64_t done = board->counters.time - run->began, dots = 0;
        int64_t ticks = state - states_passed(run);
        if (ticks <= 0 || done == outlook->dots)
            return true;
        /* Each cut costs time, so count what DMA is sure to take before running into it. */
        for (int64_t fewer = 0; ticks > fewer;) {
            dots = MIN(cpu_run_dots_for(run, MIN(ticks, UINT32_MAX)), outlook->dots - done);
            fewer = ticks;
            ticks = state - run->ticks + surely_taken(outlook, done + dots);
        }
        if (!run_video(run, dots))
            return false;
        run->ticks += tick(run, &board->cpu_glue, dots);
    }
}

/* Makes the last repeat of each poll again at its own dot, and counts the others with it. */
static void log_polls(struct cpu_run *run)
{
    struct cpu_polls *polls = &run->polls;
    for (;;) {
        struct cpu_poll *first = NULL;
        for (struct cpu_poll *poll = polls->table; poll < polls->table + polls->count; poll++)
            if (poll->repeats && (!first || poll->latest < first->latest))
                first = poll;
        if (!first)
            return;
        if (run->accesses && catch_up(run, first->latest)) {
            access_log_cpu_read(run->accesses, run->board, first->port, first->pc);
            access_log_repeat(run->accesses, first->repeats - 1);
        }
        first->repeats = 0;
    }
}

/* ---- Stretches ---- */

/* The CPU's part of the dot that the video has just run, in which so many states have passed. */
static void finish_dot(struct cpu_run *run, int64_t states)
{
    struct cpu_glue *glue = &run->board->cpu_glue;
    glue->wait = MIN(glue->wait - states, CPU_WAIT_MAX);
    run->is_ahead = false;
    run->has_acted = true;
    take_steps(run, 0);
    if (run->board->cpu.halted)
        glue->wait = I8085_ACCESS_STATE;
}

static void run_busy(struct cpu_run *run)
{
    struct board *board = run->board;
    struct cpu_glue trial = board->cpu_glue;
    int64_t sure = tick(run, &trial, run->outlook.dots - 1U) -
                   (int64_t)run->outlook.most_bytes * CPU_STATES_PER_DMA_BYTE;
    run->is_ahead = true;
    run->polls.lap_kind = LAP_NONE;
    run->stop = 0;
    take_steps(run, MIN(sure, board->cpu_glue.wait + AHEAD_STATES_MAX));

    log_polls(run);
    if (!catch_up(run, run->stop ? run->stop : board->cpu_glue.wait))
        return;
    cpu_sample_pins(board);
    finish_dot(run, states_passed(run));
}

static void run_idle(struct cpu_run *run, uint64_t dots)
{
    struct board *board = run->board;
    if (!run_video(run, dots))
        return;
    cpu_sample_pins(board);
    if (run->hz)
        i8085_wake(&board->cpu);
    bool wakes = run->hz && !board->cpu.halted;
    cpu_idle(board, dots - wakes);
    if (wakes)
        finish_dot(run, tick(run, &board->cpu_glue, 1));
}

/* With the video standing still, a CPU that owes DMA whole seconds pays them at once. */
static bool pay_seconds(struct cpu_run *run, uint64_t dots)
{
    int64_t *wait = &run->board->cpu_glue.wait;
    uint64_t seconds = MIN((uint64_t)(*wait - 1) / run->hz, dots / run->dot_hz);
    if (seconds && run_video(run, seconds * run->dot_hz))
        *wait -= (int64_t)(seconds * run->hz);
    return seconds;
}

void cpu_run_begin(struct cpu_run *run)
{
    cpu_run_release_memory(run);
    map_reads(run);
    if (run->watch)
        cpu_watch_mark_stops(run->watch, run->memory.stops);
    update_stepping(run);
    run->polls.count = 0;
}

void cpu_run_stretch(struct cpu_run *run, uint64_t time)
{
    struct board *board = run->board;
    run->hz = cpu_clock_hz(board);
    run->dot_hz = board_clock_hz(board);
    run->began = board->counters.time;
    run->dma_bytes = board->counters.count[COUNT_DMA_BYTES];
    run->ticks = 0;
    bool is_idle = !run->hz || board->cpu.halted, stands = !format_is_running(&board->format);
    bool by_spans = run->by_spans || (board->latch[PORT_CPU_IRQ] & (STATUS_HBLANK | STATUS_VBLANK));
    uint64_t dots = time - run->began;
    *run->budget -= COST_CPU_STRETCH;

    /* The CPU first sees what an input has done to its pins after the coming dot. */
    if (cpu_requests(board) != board->cpu.requests ||
        (run->hz && board->cpu.halted && !cpu_is_asleep(board)))
        dots = 1;
    if (stands && !is_idle && pay_seconds(run, dots)) {
        cpu_sample_pins(board);
        return;
    }
    enum reach reach = by_spans ? REACH_SPAN : run->was_cut_short ? REACH_ROW : REACH_ROWS;
    board_look_ahead(board, *run->ram, dots, reach, &run->outlook);
    guard_screen(run);
    if (is_idle)
        run_idle(run, stands ? dots : run->outlook.dots);
    else
        run_busy(run);
    run->was_cut_short = board->counters.time - run->began < run->outlook.dots;
}

void probe_step(struct board *probe, struct ram **ram, uint64_t dots, long *budget)
{
    *budget -= COST_SPAN;
    if (!board_has_cpu(probe)) {
        board_step(probe, *ram, dots, NULL);
        return;
    }
    struct cpu_run run = {.board = probe, .ram = ram, .budget = budget, .by_spans = true};
    cpu_run_begin(&run);
    cpu_run_stretch(&run, probe->counters.time + dots);
}

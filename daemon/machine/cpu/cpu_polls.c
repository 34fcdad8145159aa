#include <string.h>

#include "cpu_run.h"

/* Whether a read of this port would change nothing, and give the same value, which it sets, until
 * the last dot of the outlook. */
static bool is_steady(const struct board *board, uint8_t port, uint8_t *value)
{
    const struct i8275 *crtc = &board->crtc;
    if (port == PORT_CRTC_STATUS) { /* a read clears the other bits, and a fetch may set FO */
        *value = crtc->status;
        return !(crtc->status & ~(I8275_IE | I8275_VE)) &&
               !(crtc->format.transparent && i8275_is_fetching(crtc));
    }
    *value = 0;
    return (port == PORT_KEY_DATA || port == PORT_KEY_STATUS) &&
           !keyboard_has_key(&board->keyboard) && !board->keyboard.overflowed;
}

/* ---- The table ---- */

/* Returns NULL if it is not there, and may not be added or finds no room. */
static inline struct cpu_poll *find_poll(struct cpu_run *run, uint8_t port, uint8_t value,
                                         bool may_add)
{
    struct cpu_polls *polls = &run->polls;
    uint16_t pc = run->board->cpu.pc;
    for (struct cpu_poll *poll = polls->table; poll < polls->table + polls->count; poll++)
        if (poll->pc == pc && poll->port == port && poll->value == value)
            return poll;
    if (!may_add || polls->count == CPU_POLLS_MAX)
        return NULL;
    polls->table[polls->count] = (struct cpu_poll){.pc = pc, .port = port, .value = value};
    return &polls->table[polls->count++];
}

/* The log needs the time of a poll's first read, so that one is never made ahead. */
static inline bool repeat_poll(struct cpu_run *run, uint8_t port, uint8_t value)
{
    struct cpu_poll *poll = find_poll(run, port, value, !run->accesses);
    if (!poll)
        return false;
    poll->repeats++;
    poll->latest = run->board->cpu_glue.wait;
    return true;
}

void cpu_polls_note_access(struct cpu_run *run, uint8_t port, bool is_write)
{
    uint8_t value;
    bool is_poll = !is_write && is_steady(run->board, port, &value);
    run->board->cpu_glue.port_accesses += !is_poll;
    if (!is_write && port == PORT_BOARD_STATUS) {
        is_poll = true;
        value = board_status(run->board);
    }
    /* A full table is mostly of values that have gone by. */
    if (!is_poll || !find_poll(run, port, value, true))
        run->polls.count = 0;
}

/* ---- Laps ---- */

static void begin_lap(struct cpu_run *run, enum lap_kind kind)
{
    run->polls.lap_kind = kind;
    memcpy(&run->polls.lap_cpu, &run->board->cpu, sizeof run->polls.lap_cpu);
    run->memory.changes = 0;
}

/* A CPU that comes back to a poll as it was, with its memory as it was, will do so again and again
 * until the port changes. Returns the lap that has just ended, if it was such a one. */
static inline struct cpu_lap measure_lap(const struct cpu_run *run, enum lap_kind kind)
{
    const struct i8085 *now = &run->board->cpu, *then = &run->polls.lap_cpu;
    if (run->polls.lap_kind != kind || run->memory.changes || run->stepping ||
        memcmp(now, then, offsetof(struct i8085, states)) != 0)
        return (struct cpu_lap){0};
    return (struct cpu_lap){now->states - then->states, now->instructions - then->instructions};
}

/* The last instruction that is waited for is never skipped. */
static uint64_t instructions_left(const struct cpu_run *run)
{
    return run->last_instruction - run->board->cpu.instructions - 1;
}

static void skip(struct board *board, uint64_t states, uint64_t instructions)
{
    board->cpu.states += states;
    board->cpu.instructions += instructions;
    board->cpu_glue.wait += (int64_t)states;
}

/* A lap may have several polls. It is measured at the one with which it began. */
static void skip_steady_laps(struct cpu_run *run, int64_t limit)
{
    struct cpu_polls *polls = &run->polls;
    if (polls->lap_kind == LAP_STEADY && run->board->cpu.pc != polls->lap_cpu.pc)
        return;
    struct cpu_lap lap = measure_lap(run, LAP_STEADY);
    if (lap.states) {
        uint64_t laps = MIN((uint64_t)(limit - run->board->cpu_glue.wait) / lap.states,
                            instructions_left(run) / lap.instructions);
        skip(run->board, laps * lap.states, laps * lap.instructions);
        for (struct cpu_poll *poll = polls->table; poll < polls->table + polls->count; poll++) {
            uint32_t each_lap = poll->repeats - poll->repeats_before;
            poll->repeats += (uint32_t)laps * each_lap;
            poll->latest += each_lap ? (int64_t)(laps * lap.states) : 0;
        }
    }
    for (unsigned i = 0; i < polls->count; i++)
        polls->table[i].repeats_before = polls->table[i].repeats;
    begin_lap(run, LAP_STEADY);
}

/* ---- board.status ---- */

/* What it reads in that state. False if only the video can tell, as while DMA may take states. */
static bool foresee_status(const struct cpu_run *run, int64_t state, uint8_t *value)
{
    if (run->outlook.most_bytes || state <= 0)
        return false;
    uint64_t dots = cpu_run_dots_for(run, state);
    *value = outlook_status(&run->outlook, (uint32_t)dots);
    return dots < run->outlook.status_dots;
}

/* How many more reads of it may be made ahead. They count as port accesses. */
static uint64_t status_reads_left(const struct cpu_run *run)
{
    return run->last_port_access - run->board->cpu_glue.port_accesses - 1;
}

/* Some laps of a loop that polls it, by their two ways. */
struct skipped_laps {
    int64_t end; /* the state of the read after them */
    uint64_t instructions;
    uint32_t counts[2];
    int64_t latest[2];
};

/* Skips the laps whose ways are known. The last of them goes the way of the last that was run,
 * since the two may leave different marks on the memory. */
static void skip_status_laps(struct cpu_run *run, int64_t limit)
{
    struct board *board = run->board;
    const struct cpu_lap *ways = run->polls.ways;
    uint8_t status = run->outlook.status & ~STATUS_HBLANK, value;
    struct cpu_poll *polls[] = {find_poll(run, PORT_BOARD_STATUS, status, false),
                                find_poll(run, PORT_BOARD_STATUS, status | STATUS_HBLANK, false)};
    uint64_t most_instructions = instructions_left(run);
    struct skipped_laps tried = {.end = board->cpu_glue.wait}, skipped = tried;
    for (uint64_t left = status_reads_left(run); left && foresee_status(run, tried.end, &value);
         left--) {
        bool way = value & STATUS_HBLANK;
        tried.counts[way]++;
        tried.latest[way] = tried.end;
        tried.end += (int64_t)ways[way].states;
        tried.instructions += ways[way].instructions;
        if (!ways[way].states || !polls[way] || tried.end > limit ||
            tried.instructions > most_instructions)
            break;
        if (way == run->polls.hblank)
            skipped = tried;
    }
    for (int way = 0; way < 2; way++) {
        if (!polls[way] || !skipped.counts[way])
            continue;
        polls[way]->repeats += skipped.counts[way];
        polls[way]->latest = skipped.latest[way];
        board->cpu_glue.port_accesses += skipped.counts[way];
    }
    skip(board, (uint64_t)(skipped.end - board->cpu_glue.wait), skipped.instructions);
}

static bool read_status_ahead(struct cpu_run *run, uint8_t *value, int64_t limit)
{
    struct cpu_polls *polls = &run->polls;
    polls->ways[polls->hblank] = measure_lap(run, LAP_STATUS);
    if (polls->ways[polls->hblank].states)
        skip_status_laps(run, limit);
    else
        memset(polls->ways, 0, sizeof polls->ways);
    if (!status_reads_left(run) || !foresee_status(run, run->board->cpu_glue.wait, value) ||
        !repeat_poll(run, PORT_BOARD_STATUS, *value))
        return false;
    run->board->cpu_glue.port_accesses++;
    polls->hblank = *value & STATUS_HBLANK;
    begin_lap(run, LAP_STATUS);
    return true;
}

bool cpu_polls_read_ahead(struct cpu_run *run, uint8_t port, uint8_t *value, int64_t limit)
{
    if (port == PORT_BOARD_STATUS)
        return read_status_ahead(run, value, limit);
    if (!is_steady(run->board, port, value) || !repeat_poll(run, port, *value))
        return false;
    skip_steady_laps(run, limit);
    return true;
}

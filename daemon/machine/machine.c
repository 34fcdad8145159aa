/* A machine's life and its pictures. operations.c changes it, and run.c lets its time pass. */
#include <stdlib.h>
#include <string.h>

#include "footprint.h"
#include "machine_private.h"

static void start(struct machine *machine)
{
    memset(machine, 0, sizeof *machine);
    board_power_on(&machine->board);
    machine->ram = ram_create();
    machine->open = &machine->frame_logs[0];
    machine->last = &machine->frame_logs[1];
    history_begin(machine);
}

static void stop(struct machine *machine)
{
    ram_release(machine->ram);
    frame_log_finish(machine->open);
    frame_log_finish(machine->last);
    machine_forget_picture(machine);
    recorder_finish(&machine->recorder);
    history_finish(&machine->history);
    access_log_finish(&machine->accesses);
    buffer_finish(&machine->source_map);
}

struct machine *machine_create(void)
{
    struct machine *machine = must_alloc(sizeof *machine);
    start(machine);
    return machine;
}

void machine_destroy(struct machine *machine)
{
    if (!machine)
        return;
    stop(machine);
    cpu_watch_set(&machine->watch, NULL, 0);
    free(machine);
}

void machine_power_cycle(struct machine *machine)
{
    struct breakpoint_table *breakpoints = machine->watch.table;
    bool is_tended = machine->history.is_tended;
    stop(machine);
    start(machine);
    machine->watch.table = breakpoints;
    machine->history.is_tended = is_tended;
}

static void copy_frame_log(struct frame_log *copy, const struct frame_log *frame_log)
{
    *copy = *frame_log;
    copy->ram = frame_log->ram ? ram_copy(frame_log->ram) : NULL;
    copy->journal = (struct buffer){0};
    buffer_put(&copy->journal, frame_log->journal.data, frame_log->journal.size);
    if (!frame_log->drawn)
        return;
    copy->drawn = frame_copy(frame_log->drawn);
    copy->transcript = must_alloc(sizeof *copy->transcript);
    *copy->transcript = *frame_log->transcript;
}

struct machine *machine_copy(const struct machine *machine)
{
    struct machine *copy = must_alloc(sizeof *copy);
    memcpy(&copy->board, &machine->board, sizeof copy->board);
    copy->ram = ram_copy(machine->ram);
    memcpy(&copy->period_detector, &machine->period_detector, sizeof copy->period_detector);
    access_log_copy(&copy->accesses, &machine->accesses);
    copy->slips = machine->slips;
    buffer_put(&copy->source_map, machine->source_map.data, machine->source_map.size);
    memcpy(copy->shown, machine->shown, sizeof copy->shown);
    copy->cpu_idle_since = machine->cpu_idle_since;
    copy->open = &copy->frame_logs[0];
    copy->last = &copy->frame_logs[1];
    copy_frame_log(copy->open, machine->open);
    copy_frame_log(copy->last, machine->last);
    copy->last_appearance = machine->last_appearance;
    return copy;
}

const struct board *machine_board(const struct machine *machine)
{
    return &machine->board;
}

struct ram *machine_ram(const struct machine *machine)
{
    return machine->ram;
}

const struct access_log *machine_accesses(const struct machine *machine)
{
    return &machine->accesses;
}

struct slips machine_slips(const struct machine *machine)
{
    return machine->slips;
}

const struct frame_log *machine_last_frame_log(const struct machine *machine)
{
    return machine->last;
}

const struct frame_log *machine_open_frame_log(const struct machine *machine)
{
    return machine->board.drawing ? machine->open : NULL;
}

/* ---- The CPU ---- */

bool machine_cpu_is_running(const struct machine *machine)
{
    return cpu_can_act(&machine->board);
}

struct reader machine_source_map(const struct machine *machine)
{
    return buffer_reader(&machine->source_map);
}

long machine_set_breakpoints(struct machine *machine, const struct breakpoint *breakpoints,
                             size_t count)
{
    return cpu_watch_set(&machine->watch, breakpoints, count);
}

bool machine_take_hit(struct machine *machine, struct breakpoint_hit *hit)
{
    *hit = machine->watch.hit;
    machine->watch.hit.kind = 0;
    return hit->kind;
}

/* ---- Pictures ---- */

static bool drawn_frame_has(const struct machine *machine, struct appearance appearance)
{
    const struct appearance *drawn = &machine->frame_appearance;
    uint8_t differing = (drawn->first_phases ^ appearance.first_phases) |
                        (drawn->last_phases ^ appearance.last_phases);
    return machine->frame && drawn->epoch == appearance.epoch &&
           !(differing & machine->frame_blinkers);
}

static bool has_frame(const struct machine *machine)
{
    return machine->board.format.signal == SIGNAL_GOOD && board_frames(&machine->board);
}

long machine_frame_pixels(const struct machine *machine)
{
    const struct format *format = &machine->last->start.format;
    return board_frames(&machine->board) ? (long)format->width * format->height : 0;
}

bool machine_must_draw(const struct machine *machine)
{
    return has_frame(machine) && !drawn_frame_has(machine, machine->last_appearance);
}

struct frame *machine_frame(struct machine *machine)
{
    if (!has_frame(machine))
        return NULL;
    if (machine_must_draw(machine)) {
        frame_release(machine->frame);
        machine->frame =
            frame_log_redraw(machine->last, &machine->band_cache, &machine->frame_blinkers);
        machine->frame_appearance = machine->last_appearance;
    }
    return machine->frame;
}

const struct frame *machine_drawn_frame(const struct machine *machine)
{
    return machine->frame;
}

struct frame *machine_partial_frame(const struct machine *machine)
{
    const struct board *board = &machine->board;
    if (board->format.signal != SIGNAL_GOOD)
        return NULL;
    uint8_t blinkers;
    if (board->drawing)
        return frame_log_draw(machine->open, board->counters.time, &blinkers);
    return frame_create(board->format.width, board->format.height, FRAME_BAND_ROWS);
}

static uint64_t frames_in(unsigned edges, uint64_t edges_per_frame)
{
    return edges_per_frame ? MAX(edges / edges_per_frame, 1) : UINT64_MAX;
}

uint64_t machine_next_change(const struct machine *machine, uint8_t blinkers)
{
    const struct board *board = &machine->board;
    const struct appearance *last = &machine->last_appearance;
    uint8_t phases = board_blink_phases(board);
    if (!period_is_still(&machine->period_detector) ||
        (((last->first_phases ^ phases) | (last->last_phases ^ phases)) & blinkers))
        return board_frames(board) + 1;

    const uint64_t *per_frame = machine->period_detector.period.count;
    uint64_t frames = UINT64_MAX;
    if (blinkers & (BLINKER_CURSOR | BLINKER_TEXT)) {
        unsigned half = blinkers & BLINKER_CURSOR ? I8275_CURSOR_BLINK : I8275_TEXT_BLINK;
        frames = frames_in(half - board->crtc.blink % half, per_frame[COUNT_VRTC]);
    }
    if (blinkers & BLINKER_DAC)
        frames =
            MIN(frames, frames_in(hd153108_edges_to_blink(&board->dac), per_frame[COUNT_VSYNC]));
    return frames == UINT64_MAX ? frames : board_frames(board) + frames;
}

uint64_t machine_next_picture(const struct machine *machine)
{
    if (machine->board.format.signal != SIGNAL_GOOD)
        return UINT64_MAX;
    return drawn_frame_has(machine, machine->last_appearance)
               ? machine_next_change(machine, machine->frame_blinkers)
               : board_frames(&machine->board) + 1;
}

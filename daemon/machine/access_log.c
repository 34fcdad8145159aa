#include "access_log.h"

#include <stdlib.h>
#include <string.h>

#include "bus.h"

/* The most notes that one lap of a polling loop may have: enough to scan eight columns of keys. */
enum {
    POLLING_NOTES_MAX = 32
};

void access_log_finish(struct access_log *log)
{
    free(log->ring);
}

void access_log_copy(struct access_log *copy, const struct access_log *log)
{
    size_t bytes = access_log_bytes(log);
    *copy = *log;
    copy->ring = bytes ? memcpy(must_realloc(NULL, bytes), log->ring, bytes) : NULL;
}

static struct port_access_note *note_of_age(const struct access_log *log, size_t age)
{
    return &log->ring[(log->notes - 1 - age) & (log->size - 1)];
}

/* Writes that come all at one dot are a program being set up, and have no places to tell apart. */
static bool needs_oldest(const struct access_log *log, const struct board *board)
{
    const struct port_access_note *oldest = note_of_age(log, log->kept - 1);
    return board->format.signal == SIGNAL_GOOD && oldest->frames + 1 >= board_frames(board) &&
           oldest->time != board->counters.time;
}

static void grow(struct access_log *log)
{
    struct access_log grown = *log;
    grown.size = MAX(2 * log->size, ACCESS_LOG_SIZE);
    grown.ring = must_realloc(NULL, access_log_bytes(&grown));
    for (size_t age = 0; age < log->kept; age++)
        *note_of_age(&grown, age) = *note_of_age(log, age);
    free(log->ring);
    *log = grown;
}

/* Notes the time and the beam, which a write may go on to move. */
static void place_note(struct port_access_note *note, const struct board *board)
{
    const struct beam *beam = &board->beam;
    note->time = board->counters.time;
    note->frames = board_frames(board);
    note->x = (uint16_t)(beam->x * board->format.pixels_per_dot);
    note->y = beam->y;
    note->in_frame = beam->in_frame;
    note->hblank = beam->hblank;
    note->vblank = beam->vblank;
}

/* Returns the place for one more. */
static inline struct port_access_note *add_note(struct access_log *log, const struct board *board)
{
    if (log->kept == log->size &&
        (!log->size || (log->size < ACCESS_LOG_SIZE_MAX && needs_oldest(log, board))))
        grow(log);
    log->kept += log->kept < log->size;
    log->notes++;
    return note_of_age(log, 0);
}

/* Whether a program may do this over and over while it waits, with nothing coming of it. */
static bool is_poll(const struct port_access_note *note)
{
    if (note->write)
        return note->by_cpu && note->mapped && note->port >= PORT_PPI_A &&
               note->port <= PORT_PPI_CONTROL;
    return note->port == PORT_KEY_DATA && note->mapped ? note->value == 0
                                                       : !bus_read_has_effect(note->port);
}

static bool is_same(const struct port_access_note *a, const struct port_access_note *b)
{
    return a->port == b->port && a->value == b->value && a->pc == b->pc && a->write == b->write &&
           a->by_cpu == b->by_cpu && a->mapped == b->mapped && a->target == b->target &&
           a->step == b->step;
}

/* Looks for the same access among the polls at the log's end. If it is there, the new note takes
 * over its count, and replaces it as the latest. */
static bool merge_poll(struct access_log *log, struct port_access_note *note)
{
    size_t reach = MIN(log->kept, note->by_cpu ? POLLING_NOTES_MAX : 1U);
    for (size_t age = 0; age < reach && is_poll(note_of_age(log, age)); age++) {
        const struct port_access_note *earlier = note_of_age(log, age);
        if (!is_same(earlier, note) || earlier->count == UINT32_MAX)
            continue;
        note->since = earlier->since;
        note->count += earlier->count;
        for (; age > 0; age--)
            *note_of_age(log, age) = *note_of_age(log, age - 1);
        *note_of_age(log, 0) = *note;
        return true;
    }
    return false;
}

/* Makes the access that the note begins with, and fills in the rest. */
static inline void access_port(struct access_log *log, struct board *board,
                               struct port_access_note *note)
{
    struct bus_cycle cycle = {.port = note->port, .value = note->value, .by_cpu = note->by_cpu};
    if (note->write) {
        place_note(note, board);
        bus_write(board, &cycle);
    } else {
        bus_read(board, &cycle);
        place_note(note, board);
    }
    note->since = note->time;
    note->count = 1;
    note->mapped = !cycle.unmapped;
    note->value = cycle.value;
    note->target = cycle.target;
    note->step = cycle.step;
    note->result = cycle.result;
    log->accesses++;
}

/* Returns the value on the bus. */
static uint8_t access_and_merge(struct access_log *log, struct board *board,
                                struct port_access_note *note)
{
    access_port(log, board, note);
    if (!is_poll(note) || !merge_poll(log, note))
        *add_note(log, board) = *note;
    return note->value;
}

void access_log_write(struct access_log *log, struct board *board, uint8_t port, uint8_t value)
{
    struct port_access_note *note = add_note(log, board);
    *note = (struct port_access_note){.write = true, .port = port, .value = value};
    access_port(log, board, note);
}

uint8_t access_log_read(struct access_log *log, struct board *board, uint8_t port)
{
    return access_and_merge(log, board, &(struct port_access_note){.port = port});
}

void access_log_cpu_write(struct access_log *log, struct board *board, uint8_t port, uint8_t value,
                          uint16_t pc)
{
    struct port_access_note note = {
        .by_cpu = true, .pc = pc, .write = true, .port = port, .value = value};
    access_and_merge(log, board, &note);
}

uint8_t access_log_cpu_read(struct access_log *log, struct board *board, uint8_t port, uint16_t pc)
{
    return access_and_merge(log, board,
                            &(struct port_access_note){.by_cpu = true, .pc = pc, .port = port});
}

void access_log_repeat(struct access_log *log, uint32_t count)
{
    struct port_access_note *latest = note_of_age(log, 0);
    latest->count += MIN(count, UINT32_MAX - latest->count);
    log->accesses += count;
}

const struct port_access_note *access_log_at(const struct access_log *log, size_t index)
{
    size_t listed = MIN(log->kept, ACCESS_LOG_SIZE);
    return index < listed ? note_of_age(log, listed - 1 - index) : NULL;
}

const struct port_access_note *access_log_back(const struct access_log *log, size_t age)
{
    return age < log->kept ? note_of_age(log, age) : NULL;
}

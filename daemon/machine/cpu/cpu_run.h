/* Runs a board's CPU and its video together.
 *
 * The plain way would be a dot of video, then that dot's states, and so on. This leaves exactly the
 * same, in stretches. The CPU first runs ahead, through states that are sure to pass within the
 * board's outlook. It stops at a step that needs the video beside it: most port accesses, and a
 * write to memory that is about to be shown. The video then catches up to that step's dot, and the
 * rest of that dot is done in the plain way.
 *
 * What the CPU does follows from the board's inputs. So it is neither recorded nor journalled: a
 * recording or a frame log runs the CPU again. */
#pragma once

#include "access_log.h"
#include "cpu_polls.h"
#include "cpu_watch.h"
#include "outlook.h"

/* Set the first three members and any of the second group, zero the rest, and call
 * cpu_run_begin(). It holds nothing that needs freeing. */
struct cpu_run {
    struct board *board;
    struct ram **ram;
    long *budget; /* which pays for the CPU, in the units of machine_costs.h */

    /* Runs the video alone up to that time. If it stops short, the run cannot go on. */
    void (*run_video)(void *context, uint64_t time); /* NULL for board_stride() */
    void *context;
    struct access_log *accesses;
    struct cpu_watch *watch;
    bool by_spans;             /* a stretch is never more than a span */
    uint64_t last_instruction; /* a stretch ends as cpu.instructions reaches this */
    uint64_t last_port_access; /* and as cpu_glue.port_accesses does; 0 for never */
    /* All that the video has fetched since the caller emptied these, if it keeps them. */
    struct address_range *shown;

    /* For the caller to clear: the CPU may have changed the picture; it has taken a step. */
    bool has_disturbed, has_acted;

    struct i8085_memory memory;
    struct outlook outlook;
    enum stepping stepping;
    unsigned light_writes; /* that have left a page unmapped, since the memory was released */
    bool was_cut_short;    /* the last stretch, before the end of its outlook */
    struct cpu_polls polls;

    /* The stretch under way. */
    uint64_t hz, dot_hz;       /* the CPU's clock and the board's */
    uint64_t began, dma_bytes; /* the time and the count of DMA's bytes as it began */
    int64_t ticks;             /* of the CPU's clock, in the dots that the video has run since */
    bool is_ahead;             /* the CPU, of the video */
    int64_t stop;              /* the state at which it has to end, or 0 */
};

/* Call it again after any input, and after the watch's conditions have changed. */
void cpu_run_begin(struct cpu_run *run);
/* Call it after anybody has copied the memory. */
void cpu_run_release_memory(struct cpu_run *run);
/* Runs one stretch: at least a dot, and at most up to that time. Frames begin and end, and run
 * conditions are met, only between two stretches. */
void cpu_run_stretch(struct cpu_run *run, uint64_t time);

/* The dots in which the CPU's clock ticks so many more times, which must be at least once. */
static inline uint64_t cpu_run_dots_for(const struct cpu_run *run, int64_t ticks)
{
    return ((uint64_t)ticks * run->dot_hz - run->board->cpu_glue.phase - 1) / run->hz + 1;
}

/* board_step() with the CPU, if there is one, for a copy of a board and a ram_copy(). At least one
 * dot passes, and its cost is taken from the budget. */
void probe_step(struct board *probe, struct ram **ram, uint64_t dots, long *budget);

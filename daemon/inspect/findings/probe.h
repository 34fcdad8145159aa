/* The steady picture of a board that is left alone, and what each stage put into it. It is drawn on
 * a copy, with everything that blinks in its on phase. Pages that take turns count as one picture.
 * A program on the board may run on meanwhile. */
#pragma once

#include "frame.h"
#include "glue.h"

enum {
    PROBE_COLORS = 256,
    PROBE_OVERLAY_COLORS = 4,
    PROBE_GLYPHS = 256, /* both banks of the text font */
    PROBE_GLYPH_SIZE = 64,
    PROBE_SCREENS_MAX = 4,
    PROBE_ADDRESSES = 0x10000, /* of which it notes whether the 8275 shows them */
};

/* A byte in the 8275's row buffer. */
struct probe_cell {
    bool found;
    uint8_t code, row, column;
    uint32_t address;
};

/* What the 8275 did in one field. Of each kind of cell, the first is kept. */
struct probe_text {
    unsigned rows;                       /* that the beam came to */
    uint32_t first_address, end_address; /* of the DMA channel */
    bool glyphs[PROBE_GLYPHS];           /* of the characters that were not cut off, but spaces */
    bool decorated;                      /* line graphics, reverse or underline */
    struct probe_cell character, end_code, cut;

    bool by_dmac;       /* the 8257 was seen to feed it, */
    uint32_t block_end; /* and from row 0 would reach its terminal count before this address */

    bool underran, was_unanswered;                /* the second: and no channel was ready */
    unsigned underrun_row, delivered, attributes; /* the last two count bytes of that row */
};

/* What an auto-loading DMA channel settles into. All is 0 in other modes, and for one that takes
 * more than PROBE_SCREENS_MAX screens to come back to the same place. */
struct probe_channel {
    unsigned screens; /* after which it is at the same place again */
    unsigned rewinds; /* in that time; a count of less than a line's fetch may show none */
    bool in_step;     /* one of those screens begins where the channel starts over */
};

struct probe {
    struct board board; /* as that picture ends */
    unsigned steps;
    bool has_vsync;
    struct probe_text text;
    struct probe_channel channel;
    uint8_t shown[PROBE_ADDRESSES / 8]; /* a bit for each, only on a board with a CPU */

    bool is_steered; /* the program wrote to a DMA channel */
    long cost;       /* of the program, in the units of machine_costs.h */

    /* What shows: PD7-PD0 before the masks, and OLD after them. */
    bool indexes[PROBE_COLORS], overlay[PROBE_OVERLAY_COLORS];
};

static inline bool uses_text(const struct board *board)
{
    return board_source(board) == SOURCE_TEXT ||
           (board->latch[PORT_BOARD_SOURCE] & SOURCE_TEXT_OVERLAY);
}

static inline uint64_t misuse_count(const struct board *board, enum misuse misuse)
{
    return board->counters.count[COUNT_MISUSE + misuse];
}

static inline bool probe_shows_address(const struct probe *probe, uint32_t address)
{
    return address < PROBE_ADDRESSES && probe->shown[address / 8] >> address % 8 & 1;
}

/* The board must have a signal. Any CPU stands still. */
void probe_run(struct probe *probe, const struct board *board, const struct ram *ram);
/* The same with the CPU running, which writes to the memory. It is false, and has seen nothing of
 * use, if the program changes the raster or costs more than the budget. Its board is still one that
 * the program can go on with. */
bool probe_run_program(struct probe *probe, const struct board *board, struct ram **ram,
                       long budget);
/* After that: draws the next frame in its real colours, for the caller to release. NULL for the
 * same two reasons. */
struct frame *probe_draw_program(struct probe *probe, struct ram **ram, long budget);
/* Whether the source puts out that index and no other. */
bool probe_shows_only(const struct probe *probe, unsigned index);

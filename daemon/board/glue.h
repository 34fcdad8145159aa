/* The calls between the board's devices, and the finer points of their timing. Code outside this
 * folder needs it only to follow the beam within a line. */
#pragma once

#include "device.h"

/* ---- board.c ---- */

/* Brings the format and the beam up to date after a write. */
void board_update_raster(struct board *board);
/* Counts a cycle of the master's raster, and a frame if that cycle drew a whole one. */
void board_end_cycle(struct board *board);
/* These two do what happens as a dot begins, in this order, and do nothing more if called again.
 * The first returns true at an edge that a RUN can wait for. The second returns the span's dots. */
bool board_sample_edges(struct board *board);
uint32_t board_begin_span(struct board *board, uint64_t most);

/* ---- beam.c ---- */

/* Sets board->beam from the master's counters. */
void beam_locate(struct board *board);
void beam_locate_vdg(const struct m5c6847 *vdg, struct beam *beam);
/* The LM1882's vertical count as the line of frame row 0 starts. */
int beam_top_count(const struct lm1882 *sync);
/* Under the LM1882: the line under way, counted in a source's own lines from frame row y. */
int beam_lines_from(const struct board *board, unsigned y);
/* Under the LM1882: how many of the coming lines begin before that one, counted as above. All do,
 * and it returns UINT32_MAX, once the line of frame row y has begun. */
uint32_t beam_lines_before(const struct board *board, unsigned y, int line);
/* Shortens a span so that it ends at x, if the beam would pass x. */
uint32_t beam_stop_at(const struct beam *beam, uint32_t x, uint32_t dots);

/* ---- stride.c. These need a span to have been begun. ---- */

/* With the VDG as master: how many lines, from the present one on, hold only their own blanking. */
uint32_t stride_vdg_lines(const struct board *board);
/* How many whole lines within so many dots hold no edge but their blanking, and begin no row of
 * text; often none. */
uint32_t stride_lines(const struct board *board, uint64_t most);
/* Passes whole lines within so many dots, or returns false if it can pass none. The sink must be
 * NULL unless those lines are visible. Call beam_locate() afterwards. */
bool stride_run(struct board *board, const struct ram *ram, uint64_t most, struct video_sink *sink);

/* ---- devices/counters.c ---- */

void board_count_misuse(struct board *board, enum misuse misuse, uint64_t time);
/* Who is making that access, for the CPU's notes. */
static inline struct culprit culprit_of(const struct board *board, const struct bus_cycle *cycle)
{
    return (struct culprit){cycle->by_cpu, cycle->by_cpu ? board->cpu.pc : 0};
}
/* For a misuse by that access: notes who made it, and the port or value that its finding will name.
 * The second also counts it, at the present dot. */
void board_note_bus_misuse(struct board *board, const struct bus_cycle *cycle, enum misuse misuse,
                           uint8_t detail);
void board_count_bus_misuse(struct board *board, const struct bus_cycle *cycle, enum misuse misuse,
                            uint8_t detail);
/* Counts a read of a status, and a misuse if there have been too many with no time passing. */
void board_count_poll(struct board *board, const struct bus_cycle *cycle);

/* ---- devices/crtc.c ---- */

/* Acts on the 8275's events, which happened at that time, and clears them. */
void crtc_handle_events(struct board *board, uint64_t time);

/* ---- devices/sync.c ---- */

/* Clocks the LM1882 as master through a span, and passes its events on to the sources. */
void sync_run(struct board *board, uint32_t dots);

/* ---- devices/dma.c ---- */

enum {
    DMAC_CRTC_CHANNEL = 2
};

/* Whether the 8257 answers the 8275's requests, in place of dma.mode's channel. */
static inline bool dmac_serves_crtc(const struct board *board)
{
    return i8257_is_enabled(&board->dmac, DMAC_CRTC_CHANNEL);
}

void dma_begin_row(struct board *board);
void dma_begin_frame(struct board *board);
bool dma_has_stopped(const struct board *board);
bool dma_is_ready(const struct board *board);
/* Shortens a span so that it ends where the count could first run out. */
uint32_t dma_limit(const struct board *board, uint32_t dots);
void dma_run(struct board *board, const struct ram *ram, uint32_t dots);

/* The text and the VDG have functions of the same shape.
 *
 *   begin_span()  does what happens as the next dot begins, and returns the span shortened to one
 *                 that holds no edge.
 *   run()         lets that span pass. Unless pd is NULL, it writes PD7-PD0 there, and perhaps
 *                 SPREAD_OVERSHOOT bytes more.
 *   begin_dot()   loads the cell or byte that is due, as run() would, so that the pins show it.
 *   lock()        follows the LM1882's events, as an enum lm1882_event mask.
 *   locked_lines()  is for a stride under the LM1882. It returns how many of so many lines can pass
 *                 with nothing but counters moving, and DMA. */

/* ---- devices/text.c. It writes a byte for each pixel, and nothing outside the window. ---- */

/* Whether the glue gives the 8275 its clock, and whether that clock also ticks. */
bool text_is_clocked(const struct board *board);
bool text_is_running(const struct board *board);
/* The window is where the 8275 is in neither retrace. */
bool text_in_window(const struct board *board);
/* Dots until HRTC next rises or falls by the 8275's own count. */
uint32_t text_dots_to_edge(const struct board *board);
/* With the 8275 as master: dots until VRTC next rises, or 0 if a write has unsettled the raster. */
uint32_t text_dots_to_vrtc(const struct board *board);
/* An enum blinker bit for each that affects the row on the screen. */
uint8_t text_blinkers(const struct board *board);
uint32_t text_begin_span(struct board *board, uint32_t dots);
void text_run(struct board *board, const struct ram *ram, uint32_t dots, uint8_t *pd);
void text_lock(struct board *board, unsigned events);
uint32_t text_locked_lines(const struct board *board, uint32_t lines);
/* Whether the next line begins a row that raises no flag, and so needs no span of its own. */
bool text_next_row_is_ordinary(const struct board *board);
void text_end_line(struct board *board);

/* ---- devices/cells.c. These are only for the text window. ---- */

void cells_run(struct board *board, const struct ram *ram, uint32_t dots, uint8_t *pd);
void cells_begin_dot(struct board *board, const struct ram *ram);
uint32_t cells_dots_to_cclk(const struct board *board);
/* PD3-PD1 of the cell under way. */
uint8_t cells_attributes(const struct board *board);

/* ---- devices/vdg.c. It writes a byte for each dot. ---- */

/* What is wired to the VDG. It holds until the next write. */
struct wiring {
    const struct ram *ram;
    uint32_t base;
    uint8_t floating;    /* the data lines that no memory drives, which read as 1 */
    const uint8_t *font; /* or NULL for none */
    uint8_t modes[4];    /* the mode pins, by D7-D6 */
    uint8_t byte_dots;   /* a matter of A/G and GM2-GM0, which no byte can change */
};

/* The board's dots until the VDG comes to a later dot of its area. */
uint32_t vdg_dots_to(const struct board *board, unsigned dot);
/* The board's dots to one of the VDG's. */
unsigned vdg_dot_width(const struct board *board);
uint32_t vdg_begin_span(struct board *board, uint32_t dots);
void vdg_run(struct board *board, const struct ram *ram, uint32_t dots, uint8_t *pd);
/* Runs the VDG as master, from the start of one line's left border to the next. */
void vdg_run_line(struct board *board, const struct wiring *wiring, uint8_t *pd);
void vdg_lock(struct board *board, unsigned events);
uint32_t vdg_locked_lines(const struct board *board, uint32_t lines);
/* Passes that many, unseen. */
void vdg_pass_locked_lines(struct board *board, uint32_t lines);
void vdg_end_vsync(struct board *board);

/* ---- devices/area.c. These are only for the VDG's area, inside its border. ---- */

struct wiring area_wiring(const struct board *board, const struct ram *ram);
void area_run(struct board *board, const struct wiring *wiring, uint32_t dots, uint8_t *pd);
void area_begin_dot(struct board *board, const struct ram *ram);

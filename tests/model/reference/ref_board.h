/* The second model: the whole board, one dot at a time. It was written from the data sheets and
 * the docs, and shares nothing with the daemon's chips or glue. Keep it so, and keep it plain. */
#pragma once

#include "ops.h"
#include "ports.h"
#include "ref_cpu.h"
#include "ref_crtc.h"
#include "ref_dac.h"
#include "ref_dmac.h"
#include "ref_keyboard.h"
#include "ref_shifter.h"
#include "ref_sync.h"
#include "ref_vdg.h"
#include "signals.h"

enum ref_master {
    REF_MASTER_CRTC,
    REF_MASTER_VDG,
    REF_MASTER_SYNC
};
enum ref_source {
    REF_SOURCE_TEXT,
    REF_SOURCE_VDG,
    REF_SOURCE_BITMAP,
    REF_SOURCE_NONE
};

/* What the registers make of the raster. */
struct ref_format {
    enum ref_master master;
    bool running, signal, interlaced;
    int width, height, pixels_per_dot; /* width is in dots */
    int line_dots, frame_lines;
};

/* Where the master is. x and row are -1 where the frame has no such place. */
struct ref_beam {
    int x, row;
    bool hblank, vblank, hsync, vsync, vint, cursor;
    bool starts_frame;
};

/* What the glue has started for a source under the LM1882. */
struct ref_lock {
    bool line, picture, fetch;
};

struct ref_picture {
    int width, height; /* in pixels */
    struct buffer rgb;
};

/* A copy of a board may run without harm to the first if its screen is NULL, and if it has a memory
 * of its own for its CPU. */
struct ref_screen {
    struct ref_picture drawing, complete;
};

struct ref_computer {
    struct ref_cpu cpu;
    struct ref_cpu_pins pins;
    bool started, just_started;
    uint64_t counter, states, instructions;

    struct ref_instruction instruction; /* under way */
    int cycle, state;                   /* of its next step */
    int gap, countdown;                 /* the states before that step: its own, and those left */
};

/* A RUN that is under way, and where it began. */
struct ref_wait {
    enum run_until until;
    uint16_t address;
    uint64_t time, hz, frames, instructions;
    bool met;

    uint16_t sp, inner_sp; /* at its start, and in the call or handler that it is inside */
    bool inside, moved;
};

enum ref_end {
    REF_ENDED,
    REF_STALLED,
    REF_GAVE_UP /* the dots have passed, but the model will not say how the RUN ends */
};

struct ref_board {
    uint8_t *memory;
    struct ref_screen *screen;
    uint8_t latches[256];
    uint64_t time, frames;

    struct ref_crtc crtc;
    struct ref_shifter shifter;
    struct ref_vdg vdg;
    struct ref_sync sync;
    struct ref_dac dac;

    struct ref_format format;
    struct ref_beam beam;
    bool in_frame;
    int divider_phase;
    bool sampled_vsync, sampled_vint, sampled_fs;

    struct {
        uint32_t address, left;
        bool stopped;
        int phase; /* dots into its period */
    } dma;
    struct ref_crtc_cell cell;
    int tab_stop; /* the column that CHOLD waits for, or 0 */
    struct ref_lock text_lock, vdg_lock;
    int vdg_dot_repeats, vdg_line_repeats;

    bool pen_pending;
    int pen_x, pen_y;

    enum fitting fitted;
    struct ref_computer computer;
    struct ref_dmac dmac;
    struct ref_keyboard keyboard;
    struct ref_wait wait;
    uint64_t wait_dots_max; /* the most dots that a wait for the CPU is given */
};

/* ref_ports.c */
void ref_board_init(struct ref_board *board);
void ref_board_finish(struct ref_board *board);
/* Adds what the operation reads to read. */
enum ref_end ref_board_apply(struct ref_board *board, const struct op *op, struct buffer *read);
void ref_write_port(struct ref_board *board, int port, uint8_t value);
uint8_t ref_read_port(struct ref_board *board, int port);
uint8_t ref_board_status(const struct ref_board *board);
uint32_t ref_latch(const struct ref_board *board, int port, int bytes);
uint8_t ref_ram(const struct ref_board *board, uint32_t address);

/* ref_raster.c */
enum ref_source ref_source(const struct ref_board *board);
bool ref_text_is_clocked(const struct ref_board *board);
bool ref_vdg_is_clocked(const struct ref_board *board);
struct ref_format ref_format(const struct ref_board *board);
struct ref_beam ref_beam(const struct ref_board *board);
/* How many lines the LM1882's present one lies below the field's line that shows that row. */
int ref_lines_past(const struct ref_board *board, int row);

/* ref_run.c */
enum {
    REF_EDGE_VSYNC = 0x100
}; /* beside STATUS_VINT and STATUS_FS */
/* Lets one dot pass, and returns the edges that follow it. pins, if given, gets both its halves. */
int ref_dot(struct ref_board *board, struct pins pins[2]);
/* The same within a RUN, which after its first dot also sees the edges that the CPU's writes made.
 */
int ref_next_dot(struct ref_board *board, bool first);
bool ref_is_stopped(const struct ref_board *board, const struct op *op, int edges);
enum ref_end ref_run(struct ref_board *board, const struct op *op);
bool ref_run_to_vsync(struct ref_board *board);

/* ref_waits.c */
enum ref_end ref_wait(struct ref_board *board, const struct op *op);
/* Tells the RUN that an instruction has ended, and how the CPU was before it. */
void ref_wait_notice(struct ref_board *board, const struct ref_cpu *before,
                     const struct ref_instruction *ended);

/* ref_computer.c */
bool ref_has_cpu(const struct ref_board *board);
/* It is halted, and has no interrupt to answer. */
bool ref_computer_rests(const struct ref_board *board);
bool ref_computer_can_act(const struct ref_board *board);
void ref_computer_fit(struct ref_board *board, enum fitting part);
void ref_computer_start(struct ref_board *board, const struct op *op);
/* The CPU's part of a dot, which follows that of the video chips. */
void ref_computer_dot(struct ref_board *board);
/* DMA has moved a byte. */
void ref_computer_lend_bus(struct ref_board *board);
void ref_computer_port_written(struct ref_board *board, int port);

/* ref_text.c: DMA, and the wiring of the 8275 to the 82731 */
void ref_dma_rewind(struct ref_board *board);
void ref_text_command(struct ref_board *board, uint8_t value);
bool ref_text_in_window(const struct ref_board *board);
void ref_text_begin_dot(struct ref_board *board);
void ref_text_end_dot(struct ref_board *board);
void ref_text_follow_sync(struct ref_board *board, int events);
void ref_text_pins(const struct ref_board *board, int half, struct pins *pins);

/* ref_video.c: the wiring of the VDG */
void ref_video_begin_dot(struct ref_board *board);
void ref_video_end_dot(struct ref_board *board);
void ref_video_follow_sync(struct ref_board *board, int events);
/* As vdg.status. */
int ref_video_status(const struct ref_board *board);
void ref_video_pins(const struct ref_board *board, struct pins *pins);

/* The raster that the registers ask for, and whether the monitor gets a signal from it. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* The largest picture that gives a signal. */
enum {
    FRAME_SIDE_MAX = 4096,
    FRAME_PIXELS_MAX = 2097152,
};

enum master {
    MASTER_CRTC,
    MASTER_VDG,
    MASTER_SYNC,
};

enum signal {
    SIGNAL_GOOD,
    /* The master stands still. */
    SIGNAL_NO_CLOCK,
    SIGNAL_CRTC_PRESET,
    SIGNAL_SYNC_CLOCK_OFF,
    SIGNAL_SYNC_RESTARTING,
    SIGNAL_SYNC_CLEARING,
    SIGNAL_SYNC_SCANNING,
    /* It runs, but makes no picture. */
    SIGNAL_SYNC_ILLEGAL_MODE,
    SIGNAL_SYNC_NO_WIDTH,
    SIGNAL_SYNC_NO_HEIGHT,
    SIGNAL_TOO_LARGE,
};

struct format {
    uint32_t line_dots;
    uint16_t frame_lines;
    uint16_t width, height; /* in pixels; both 0 if the registers give no picture */
    uint8_t pixels_per_dot;
    uint8_t master, signal;
    bool interlaced;
};

struct board;

/* Works the format out from the board's registers. */
void format_compute(const struct board *board, struct format *format);
/* Whether a frame begun in one format can be finished in the other. */
bool format_same_picture(const struct format *a, const struct format *b);
/* A constant text that says why there is no signal, and what to do about it. */
const char *format_signal_advice(const struct format *format);

static inline bool format_is_running(const struct format *format)
{
    return format->signal == SIGNAL_GOOD || format->signal >= SIGNAL_SYNC_ILLEGAL_MODE;
}

/* The picture's width in dots. */
static inline uint32_t format_width_dots(const struct format *format)
{
    return format->width / format->pixels_per_dot;
}

static inline uint64_t format_frame_dots(const struct format *format)
{
    return (uint64_t)format->line_dots * format->frame_lines;
}

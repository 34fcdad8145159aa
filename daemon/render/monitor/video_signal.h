/* What the cable from a board to a monitor carries: the levels of the sync pins over one frame's
 * period, and when in that period each pixel goes by. The same comes again in every period.
 *
 * Times are in pixels, which are dots or half dots, from the start of the master's first line. */
#pragma once

#include "board.h"
#include "frame.h"

/* The times at which a pin changes its level. There is an even number of them. */
struct waveform {
    struct buffer edges; /* of int64_t, ascending */
    bool first_level;    /* after the first edge */
};

struct pulse {
    int64_t start, length;
};

enum sync_wire {
    WIRE_FIELDS, /* VRTC; the LM1882's VCSYNC; or the VDG's Y, which counts as low at sync level */
    WIRE_LINES,  /* HRTC, or the LM1882's HSYNVDR */
    SYNC_WIRES,
};

/* Zeroed, there is no signal. */
struct video_signal {
    struct format format;
    double pixel_hz;
    int64_t line, period; /* the lengths of one line and of all */
    int64_t left;         /* from the start of a line to the frame's column 0 */
    /* For each line, its row of the frame; or minus the lines to the next that has one. */
    int16_t *rows;
    struct waveform wires[SYNC_WIRES];
    struct buffer settings; /* of the board, from which all this follows */
};

/* Makes it the signal of that board, whose format must give one. False if it was that already. */
bool video_signal_follow(struct video_signal *signal, const struct board *board);
/* Frees what it holds, and leaves it zeroed. */
void video_signal_finish(struct video_signal *signal);
size_t video_signal_size(const struct video_signal *signal);

size_t waveform_pulses(const struct waveform *wire);
/* The stretch of that number, in order of time, during which the wire has that level. The numbers
 * go on into the next periods, and so do the times. The wire must have a pulse. */
struct pulse waveform_pulse(const struct waveform *wire, int64_t period, bool level, size_t number);

/* A stretch of time that lies within one row of the frame, or is all blank. */
struct video_run {
    int x, y; /* of its first pixel; y is -1 for blanking */
    int64_t length;
};

/* The run that goes on from that time, which may be in any period. */
struct video_run video_run_at(const struct video_signal *signal, int64_t time);
/* Whether any of so many pixels from that time on is in the frame. */
bool video_has_picture(const struct video_signal *signal, int64_t time, int64_t length);
/* Takes so many samples of the video, `step` pixels apart. The frame must be of this signal. */
void video_sample(const struct video_signal *signal, const struct frame *frame, int64_t time,
                  double step, size_t count, uint16_t *samples);

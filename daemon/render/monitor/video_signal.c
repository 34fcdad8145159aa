#include "video_signal.h"

#include <stdlib.h>
#include <string.h>

#include "glue.h"

/* ---- Waveforms ---- */

static size_t count_edges(const struct waveform *wire)
{
    return wire->edges.size / sizeof(int64_t);
}

/* Notes the level from that dot on. The first is taken for an edge, until close_waveform(). */
static void put_level(struct video_signal *signal, enum sync_wire which, int64_t dot, bool level)
{
    struct waveform *wire = &signal->wires[which];
    size_t count = count_edges(wire);
    int64_t time = dot * signal->format.pixels_per_dot;
    if (!count)
        wire->first_level = level;
    if (!count || level != (wire->first_level == (count % 2 == 1)))
        buffer_put(&wire->edges, &time, sizeof time);
}

/* A period that ends at the level with which it began has no edge at its start. */
static void close_waveform(struct waveform *wire)
{
    if (count_edges(wire) % 2 == 0)
        return;
    buffer_drop(&wire->edges, sizeof(int64_t));
    wire->first_level = !wire->first_level;
}

size_t waveform_pulses(const struct waveform *wire)
{
    return count_edges(wire) / 2;
}

static int64_t edge_time(const struct waveform *wire, int64_t period, size_t number)
{
    const int64_t *times = (const int64_t *)wire->edges.data;
    return times[number % count_edges(wire)] + (int64_t)(number / count_edges(wire)) * period;
}

struct pulse waveform_pulse(const struct waveform *wire, int64_t period, bool level, size_t number)
{
    size_t edge = 2 * number + (level != wire->first_level);
    int64_t start = edge_time(wire, period, edge);
    return (struct pulse){start, edge_time(wire, period, edge + 1) - start};
}

/* ---- The three masters ---- */

/* VRTC changes as HRTC rises. */
static void follow_crtc(struct video_signal *signal)
{
    const struct format *format = &signal->format;
    int64_t width = format_width_dots(format);
    put_level(signal, WIRE_FIELDS, 0, false);
    for (int line = 0; line < format->frame_lines; line++) {
        int64_t start = (int64_t)line * format->line_dots;
        signal->rows[line] = (int16_t)(line < format->height ? line : -1);
        put_level(signal, WIRE_LINES, start, false);
        put_level(signal, WIRE_LINES, start + width, true);
        put_level(signal, WIRE_FIELDS, start + width,
                  line + 1 >= format->height && line + 1 < format->frame_lines);
    }
}

static void follow_vdg(struct video_signal *signal)
{
    signal->left = M5C6847_LEFT_BORDER * signal->format.pixels_per_dot;
    for (int line = 0; line < M5C6847_FIELD_LINES; line++) {
        struct beam beam;
        beam_locate_vdg(&(struct m5c6847){.dot = M5C6847_LEFT_BORDER, .line = line}, &beam);
        signal->rows[line] = (int16_t)(beam.in_frame ? beam.y : -1);
        put_level(signal, WIRE_FIELDS, line * M5C6847_LINE_DOTS, false);
        put_level(signal, WIRE_FIELDS, line * M5C6847_LINE_DOTS + M5C6847_HS_END, !beam.vsync);
    }
}

/* Clocks a copy of the chip through one frame, from edge to edge. */
static void follow_sync(struct video_signal *signal, const struct board *board)
{
    struct board probe = *board;
    struct lm1882 *sync = &probe.sync;
    int64_t divider = board_divider(board), line = sync->reg[LM1882_HMAX];
    signal->left = (sync->reg[LM1882_HBLANK_END] - 1) * divider * signal->format.pixels_per_dot;
    lm1882_restart(sync);
    for (int64_t clock = 0; clock < line * signal->format.frame_lines;) {
        put_level(signal, WIRE_FIELDS, clock * divider, lm1882_pin(sync, LM1882_VCSYNC));
        put_level(signal, WIRE_LINES, clock * divider, lm1882_pin(sync, LM1882_HSYNVDR));
        if (sync->h == sync->reg[LM1882_HBLANK_END]) {
            beam_locate(&probe);
            signal->rows[clock / line] = (int16_t)(probe.beam.in_frame ? probe.beam.y : -1);
        }
        unsigned clocks = lm1882_clocks_to_pin_edge(sync);
        lm1882_clock(sync, clocks);
        clock += clocks;
    }
}

static struct buffer settings_of(const struct board *board)
{
    const struct format *format = &board->format;
    const uint32_t numbers[] = {
        format->master,      format->pixels_per_dot, format->width,        format->height,
        format->frame_lines, format->line_dots,      board_divider(board), board_clock_hz(board),
    };
    struct buffer settings = {0};
    buffer_put(&settings, numbers, sizeof numbers);
    buffer_put(&settings, board->sync.reg, sizeof board->sync.reg);
    return settings;
}

bool video_signal_follow(struct video_signal *signal, const struct board *board)
{
    struct buffer settings = settings_of(board);
    if (signal->settings.size && !memcmp(signal->settings.data, settings.data, settings.size)) {
        buffer_finish(&settings);
        return false;
    }
    video_signal_finish(signal);
    const struct format *format = &board->format;
    signal->settings = settings;
    signal->format = *format;
    signal->pixel_hz = (double)board_clock_hz(board) * format->pixels_per_dot;
    signal->line = (int64_t)format->line_dots * format->pixels_per_dot;
    signal->period = signal->line * format->frame_lines;
    signal->rows = must_alloc(format->frame_lines * sizeof *signal->rows);
    if (format->master == MASTER_CRTC)
        follow_crtc(signal);
    else if (format->master == MASTER_VDG)
        follow_vdg(signal);
    else
        follow_sync(signal, board);
    for (size_t i = 0; i < SYNC_WIRES; i++)
        close_waveform(&signal->wires[i]);
    for (int line = format->frame_lines - 2; line >= 0; line--)
        if (signal->rows[line] < 0 && signal->rows[line + 1] < 0)
            signal->rows[line] = (int16_t)(signal->rows[line + 1] - 1);
    return true;
}

void video_signal_finish(struct video_signal *signal)
{
    free(signal->rows);
    buffer_finish(&signal->settings);
    for (size_t i = 0; i < SYNC_WIRES; i++)
        buffer_finish(&signal->wires[i].edges);
    *signal = (struct video_signal){0};
}

size_t video_signal_size(const struct video_signal *signal)
{
    return signal->format.frame_lines * sizeof *signal->rows + signal->settings.capacity +
           signal->wires[WIRE_FIELDS].edges.capacity + signal->wires[WIRE_LINES].edges.capacity;
}

/* ---- The video ---- */

struct video_run video_run_at(const struct video_signal *signal, int64_t time)
{
    int64_t in_period = (time - signal->left) % signal->period;
    in_period += in_period < 0 ? signal->period : 0;
    int64_t x = in_period % signal->line;
    int row = signal->rows[in_period / signal->line];
    if (row < 0 || x >= signal->format.width)
        return (struct video_run){0, -1, MAX(-row, 1) * signal->line - x};
    return (struct video_run){(int)x, row, signal->format.width - x};
}

bool video_has_picture(const struct video_signal *signal, int64_t time, int64_t length)
{
    for (int64_t end = time + MIN(length, signal->period); time < end;) {
        struct video_run run = video_run_at(signal, time);
        if (run.y >= 0)
            return true;
        time += run.length;
    }
    return false;
}

void video_sample(const struct video_signal *signal, const struct frame *frame, int64_t time,
                  double step, size_t count, uint16_t *samples)
{
    for (size_t i = 0; i < count;) {
        int64_t offset = (int64_t)((double)i * step);
        struct video_run run = video_run_at(signal, time + offset);
        const uint16_t *pixels = run.y < 0 ? NULL : frame_row(frame, (unsigned)run.y) + run.x;
        if (step == 1) {
            size_t taken = MIN(count - i, (size_t)run.length);
            memcpy(samples + i, pixels ? pixels : frame_black_row, taken * sizeof *samples);
            i += taken;
            continue;
        }
        for (int64_t x; i < count && (x = (int64_t)((double)i * step) - offset) < run.length; i++)
            samples[i] = pixels ? pixels[x] : 0;
    }
}

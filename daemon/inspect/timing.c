#include "timing.h"

#include "facts.h"
#include "names.h"

/* One direction of a modeline: dots across, or lines down. */
struct porches {
    int front, sync, back;
    bool positive;
};

struct modeline {
    struct porches h, v;
};

/* The 8275 has no porches: its retrace pins are all that a monitor gets. */
static struct modeline crtc_modeline(const struct board *board)
{
    const struct i8275_format *format = &board->crtc.format;
    int rclk = (int)i82731_rclk_period(board->latch[PORT_SHIFTER_PROG]);
    return (struct modeline){{0, format->retrace_columns * rclk, 0, true},
                             {0, format->retrace_rows * format->lines, 0, true}};
}

static struct modeline vdg_modeline(void)
{
    return (struct modeline){
        {M5C6847_LINE_DOTS - M5C6847_FRONT_PORCH, M5C6847_HS_END,
         M5C6847_LEFT_BORDER - M5C6847_HS_END, false},
        {M5C6847_VSYNC - M5C6847_RETRACE, M5C6847_FIELD_LINES - M5C6847_VSYNC, M5C6847_TOP_BORDER,
         false},
    };
}

/* counts holds the sync's start and end, then the blank's end. A pulse that lies outside the
 * blank gives a negative porch. */
static struct porches sync_porches(const uint16_t *counts, int unit, bool positive)
{
    return (struct porches){(counts[0] - 1) * unit, (counts[1] - counts[0]) * unit,
                            (counts[2] - counts[1]) * unit, positive};
}

static struct modeline sync_modeline(const struct board *board)
{
    const struct lm1882 *sync = &board->sync;
    bool separate = lm1882_signal_on(sync, LM1882_HSYNVDR) == LM1882_HSYNC;
    return (struct modeline){
        sync_porches(&sync->reg[LM1882_HSYNC_START], (int)board_divider(board),
                     lm1882_is_active_high(sync, separate ? LM1882_HSYNVDR : LM1882_VCSYNC)),
        sync_porches(&sync->reg[LM1882_VSYNC_START], 1, lm1882_is_active_high(sync, LM1882_VCSYNC)),
    };
}

static json_t *describe_porches(struct porches porches)
{
    return json_pack("{s:i, s:i, s:i, s:s}", "front", porches.front, "sync", porches.sync, "back",
                     porches.back, "polarity", porches.positive ? "+" : "-");
}

static double ratio(double a, double b)
{
    return b > 0 ? a / b : 0;
}

json_t *timing_describe(const struct board *board)
{
    const struct format *format = &board->format;
    struct modeline modeline = format->master == MASTER_CRTC  ? crtc_modeline(board)
                               : format->master == MASTER_VDG ? vdg_modeline()
                                                              : sync_modeline(board);
    double line_hz = ratio(board_clock_hz(board), format->line_dots);
    double field_hz = ratio(format->interlaced ? 2 * line_hz : line_hz, format->frame_lines);

    // clang-format off
    return OBJECT(
        {"signal", FLAG(format->signal == SIGNAL_GOOD)},
        {"master", WORDS(master_names[format->master])},
        {"width", NUMBER(format->width)},
        {"height", NUMBER(format->height)},
        {"line_dots", NUMBER(format->line_dots)},
        {"frame_lines", NUMBER(format->frame_lines)},
        {"line_hz", json_real(line_hz)},
        {"field_hz", json_real(field_hz)},
        {"interlaced", FLAG(format->interlaced)},
        {"aspect", json_real(ratio(4 * format->height, 3 * format->width))},
        {"h", describe_porches(modeline.h)},
        {"v", describe_porches(modeline.v)});
    // clang-format on
}

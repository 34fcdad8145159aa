/* The video mode, as a monitor would measure it. */
#include "views.h"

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

/* Where an output of the LM1882 is active, on a counter that goes from 1 to max. */
struct pulse {
    int start, length, max;
};

/* A start that never matches gives no pulse. An end that never matches leaves it on for good, and
 * one before the start ends it in the counter's next round. */
static struct pulse pulse_between(unsigned start_value, unsigned end_value, unsigned max)
{
    int start = (int)lm1882_match(start_value, max), end = (int)lm1882_match(end_value, max);
    if (!max || !start || start == end)
        return (struct pulse){1, 0, (int)max};
    if (!end)
        return (struct pulse){1, (int)max, (int)max};
    return (struct pulse){start, end - start + (end < start ? (int)max : 0), (int)max};
}

static bool pulse_covers(struct pulse pulse, int count)
{
    return (count - pulse.start + pulse.max) % pulse.max < pulse.length;
}

/* The first stretch of a pulse that lies within another. */
static struct pulse pulse_within(struct pulse pulse, struct pulse window)
{
    if (pulse.length == pulse.max)
        return window;
    struct pulse part = {1, 0, pulse.max};
    for (int i = 0; i < pulse.length; i++) {
        int count = (pulse.start - 1 + i) % pulse.max + 1;
        if (pulse_covers(window, count)) {
            part.start = part.length ? part.start : count;
            part.length++;
        } else if (part.length) {
            break;
        }
    }
    return part;
}

/* Vertical sync as it comes out on the pin VCSYNC. */
static struct pulse vertical_sync(const struct lm1882 *sync)
{
    const uint16_t *reg = sync->reg;
    unsigned line = reg[LM1882_HMAX], lines = reg[LM1882_VMAX];
    struct pulse none = {1, 0, (int)lines};
    /* VSYNC changes only with the leading edge of HSYNC, which interlace looks for in each half. */
    if (!lm1882_match(reg[LM1882_HSYNC_START], lm1882_is_interlaced(sync) ? line / 2 : line))
        return none;
    struct pulse vsync = pulse_between(reg[LM1882_VSYNC_START], reg[LM1882_VSYNC_END], lines);
    if (lm1882_signal_on(sync, LM1882_VCSYNC) == LM1882_VSYNC ||
        reg[LM1882_STATUS] & LM1882_NO_SERRATION)
        return vsync;

    /* Serrated, CSYNC shows it as broad pulses, and only in the interval from REG11 to REG12. */
    unsigned period = lm1882_mode(sync) <= LM1882_DOUBLE_SERRATION ? line / 2 : line;
    if (!pulse_between(reg[LM1882_HSYNC_START], reg[LM1882_SERRATION_START], period).length)
        return none;
    return pulse_within(vsync,
                        pulse_between(reg[LM1882_INTERVAL_START], reg[LM1882_INTERVAL_END], lines));
}

/* The three parts add up to the blank, so a pulse that reaches outside it gives a negative porch.
 */
static struct porches sync_porches(struct pulse pulse, unsigned blank_end, int unit, bool positive)
{
    int blank = pulse_between(1, blank_end, (unsigned)pulse.max).length;
    int front = pulse.length ? pulse.start - 1 : blank;
    if (front >= blank && front + pulse.length > pulse.max) /* it leads into the next blank */
        front -= pulse.max;
    return (struct porches){front * unit, pulse.length * unit,
                            (blank - front - pulse.length) * unit, positive};
}

static struct modeline sync_modeline(const struct board *board)
{
    const struct lm1882 *sync = &board->sync;
    const uint16_t *reg = sync->reg;
    bool separate = lm1882_signal_on(sync, LM1882_HSYNVDR) == LM1882_HSYNC;
    return (struct modeline){
        sync_porches(
            pulse_between(reg[LM1882_HSYNC_START], reg[LM1882_HSYNC_END], reg[LM1882_HMAX]),
            reg[LM1882_HBLANK_END], (int)board_divider(board),
            lm1882_is_active_high(sync, separate ? LM1882_HSYNVDR : LM1882_VCSYNC)),
        sync_porches(vertical_sync(sync), reg[LM1882_VBLANK_END], 1,
                     lm1882_is_active_high(sync, LM1882_VCSYNC)),
    };
}

static json_t *describe_porches(struct porches porches)
{
    return OBJECT({"front", NUMBER(porches.front)}, {"sync", NUMBER(porches.sync)},
                  {"back", NUMBER(porches.back)},
                  {"polarity", WORDS(porches.positive ? "+" : "-")});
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
        {"v", describe_porches(modeline.v)},
        {"fitted", board->fitted ? WORDS(fitting_names[board->fitted]) : NULL});
    // clang-format on
}

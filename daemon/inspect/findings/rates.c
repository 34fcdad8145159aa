/* Rates: the chips' rated limits, and what a monitor would make of the mode. */
#include <math.h>

#include "checks.h"

#define MHZ 1e6

enum {
    VDG_HZ = 3579545
};

static void check_text_rates(struct examination *exam, double hz)
{
    const struct board *board = exam->board;
    unsigned rclk = i82731_rclk_period(board->latch[PORT_SHIFTER_PROG]);
    if (rclk * 1e9 < 480 * hz)
        add_finding(
            exam, FINDING_CRTC_RATE,
            "The 8275's character clock is %.1f ns (%u dots at board.clock, %.9g MHz), and a "
            "real one is rated for 480 ns or more. On real chips, lower the clock or widen "
            "RCLK.",
            rclk * 1e9 / hz, rclk, hz / MHZ);
    if (hz >= 8 * MHZ && hz <= 50 * MHZ)
        return;
    struct finding *finding = add_finding(
        exam, FINDING_SHIFTER_RATE,
        "board.clock is %.9g MHz, and the 82731 is rated for 8 to 50 MHz, the 82731-2 up "
        "to 80. Choose a clock in that range.",
        hz / MHZ);
    if (hz <= 80 * MHZ)
        finding->severity = SEVERITY_NOTE;
}

static void check_vdg_rate(struct examination *exam, double hz)
{
    const struct board *board = exam->board;
    bool locked = board->format.master == MASTER_SYNC;
    unsigned dots = 2 * (locked ? scale_x(board->latch[PORT_VDG_SCALE]) : 1);
    if (fabs(hz / dots - VDG_HZ) <= 10)
        return;
    struct finding *finding =
        add_finding(exam, FINDING_VDG_RATE,
                    "The M5C6847 is clocked at %.0f Hz (board.clock, %.0f, over %u), and is rated "
                    "for 3579545 Hz, give or take 10. %s %u to board.clock.",
                    hz / dots, hz, dots, locked ? "For a real one, write" : "Write", VDG_HZ * dots);
    if (locked)
        finding->severity = SEVERITY_NOTE;
}

static void check_chip_rates(struct examination *exam)
{
    const struct board *board = exam->board;
    double hz = board_clock_hz(board);
    if (uses_text(board))
        check_text_rates(exam, hz);
    if (board_source(board) == SOURCE_VDG)
        check_vdg_rate(exam, hz);

    unsigned divider = board_divider(board), limit = board->format.interlaced ? 150 : 175;
    if (board->format.master == MASTER_SYNC && hz > limit * MHZ * divider)
        add_finding(
            exam, FINDING_SYNC_RATE,
            "The LM1882 is clocked at %.9g MHz (board.clock over sync.divider, %u), and is "
            "rated for %u MHz in this mode. Raise the divider, and scale REG1 to REG4 down.",
            hz / divider / MHZ, divider, limit);
    if (hz > 50 * MHZ)
        add_finding(exam, FINDING_DAC_RATE,
                    "board.clock is %.9g MHz, and the HD153108 is rated for 50 MHz. Choose a mode "
                    "with a lower dot clock.",
                    hz / MHZ);
}

/* ---- Monitors ---- */

/* By dot clock, dots a line and lines a field. */
static const struct mode {
    const char *name;
    double hz, dots, lines;
} modes[] = {
    {"NTSC (RS-170) television", 14318180, 910, 262.5},
    {"PAL television", 13500000, 864, 312.5},
    {"MDA 720 x 350 at 50 Hz", 16257000, 882, 370},
    {"EGA 640 x 350 at 60 Hz", 16257000, 744, 366},
    {"VGA 720 x 400 or 640 x 400 at 70 Hz", 28322000, 900, 449},
    {"VGA 640 x 480 at 60 Hz", 25175000, 800, 525},
    {"VESA 640 x 480 at 72 Hz", 31500000, 832, 520},
    {"VESA 640 x 480 at 75 Hz", 31500000, 840, 500},
    {"VESA 640 x 480 at 85 Hz", 36000000, 832, 509},
    {"PAL 720 x 576 progressive", 27000000, 864, 625},
    {"VESA 800 x 600 at 56 Hz", 36000000, 1024, 625},
    {"VESA 800 x 600 at 60 Hz", 40000000, 1056, 628},
    {"VESA 800 x 600 at 72 Hz", 50000000, 1040, 666},
    {"VESA 800 x 600 at 75 Hz", 49500000, 1056, 625},
    {"VESA 1024 x 768 at 60 Hz", 65000000, 1344, 806},
    {"VESA 1024 x 768 at 70 Hz", 75000000, 1328, 806},
    {"VESA 1024 x 768 at 75 Hz", 78750000, 1312, 800},
    {"1280 x 720 at 60 Hz", 74250000, 1650, 750},
    {"VESA 1280 x 1024 at 60 Hz", 108000000, 1688, 1066},
    {"1920 x 1080 interlaced", 74250000, 2200, 562.5},
    {"1920 x 1080 at 60 Hz", 148500000, 2200, 1125},
};

/* A monitor sees two rates, and nothing of the dots. */
struct rates {
    double line, field;
};

static struct rates rates_of(const struct board *board)
{
    const struct format *format = &board->format;
    double line = (double)board_clock_hz(board) / format->line_dots;
    return (struct rates){line, line * (format->interlaced ? 2 : 1) / format->frame_lines};
}

static struct rates percent_off(struct rates rates, const struct mode *mode)
{
    double line = mode->hz / mode->dots, field = line / mode->lines;
    return (struct rates){100 * (rates.line / line - 1), 100 * (rates.field / field - 1)};
}

static double distance(struct rates rates, const struct mode *mode)
{
    struct rates off = percent_off(rates, mode);
    return fabs(off.line) + fabs(off.field);
}

/* So that what rounds to nothing has no minus sign. */
static double tidy(double percent)
{
    return fabs(percent) < 0.005 ? 0 : percent;
}

/* The standard mode whose field has most nearly that many lines; of equals, the first. */
static const struct mode *mode_by_lines(double lines)
{
    const struct mode *nearest = modes;
    for (const struct mode *mode = modes; mode < modes + COUNT_OF(modes); mode++)
        if (fabs(lines - mode->lines) < fabs(lines - nearest->lines))
            nearest = mode;
    return nearest;
}

uint32_t fitting_clock(const struct board *board)
{
    const struct format *format = &board->format;
    if (format->master == MASTER_VDG)
        return 2 * VDG_HZ;
    const struct mode *mode = mode_by_lines(format->frame_lines / (format->interlaced ? 2.0 : 1.0));
    double khz = mode->hz / mode->dots * format->line_dots / 1e3;
    return 1000 * (uint32_t)MAX(MIN(khz + 0.5, 1e6), 1);
}

bool counts_suit_interlace(const struct board *board)
{
    const struct format *format = &board->format;
    double lines = format->frame_lines;
    bool only_progressive =
        mode_by_lines(lines)->lines == lines && mode_by_lines(lines / 2)->lines != lines / 2;
    /* Interlace doubles a frame rate that would flicker. */
    return !only_progressive && board_clock_hz(board) < 45.0 * (double)format_frame_dots(format);
}

static const struct mode *nearest_mode(struct rates rates)
{
    const struct mode *nearest = modes;
    for (const struct mode *mode = modes; mode < modes + COUNT_OF(modes); mode++)
        if (distance(rates, mode) < distance(rates, nearest))
            nearest = mode;
    return nearest;
}

/* REG0's mode bits are 00 unless they are set, so interlace is easy to get by accident. */
void check_interlace(struct examination *exam)
{
    struct rates rates = rates_of(exam->board);
    unsigned reg0 = exam->board->sync.reg[LM1882_STATUS];
    struct rates progressive = {rates.line, rates.field / 2};
    const struct mode *mode = nearest_mode(progressive);
    if (!counts_suit_interlace(exam->board) && distance(progressive, mode) < 5)
        add_finding(
            exam, FINDING_INTERLACE_UNLIKELY,
            "The picture is interlaced, at %.2f fields a second, as bits 4 and 3 of REG0 "
            "(0x%03X) are 00. Without interlace these counts give %s. Write 0x%03X to REG0.",
            rates.field, reg0, mode->name, reg0 | REG0_PROGRESSIVE);
}

static void explain_monitor_range(struct examination *exam, struct rates rates)
{
    const struct board *board = exam->board;
    const struct format *format = &board->format;
    struct finding *finding = add_finding(
        exam, FINDING_MONITOR_RANGE,
        "No real monitor would lock to %.5g kHz and %.5g Hz: they take 14 to 130 kHz and "
        "40 to 160 Hz. Check board.clock (%u Hz) against the %u dots a line and %u "
        "lines a frame.",
        rates.line / 1e3, rates.field, board_clock_hz(board), format->line_dots,
        format->frame_lines);
    struct rates interlaced = {rates.line, 2 * rates.field};
    const struct mode *mode = nearest_mode(interlaced);
    if (format->master == MASTER_SYNC && !format->interlaced &&
        2 * mode->lines == format->frame_lines && distance(interlaced, mode) < 5)
        finding_append(finding, " Interlaced, these counts give %s: write 0x%03X to REG0.",
                       mode->name, board->sync.reg[LM1882_STATUS] & ~REG0_PROGRESSIVE);
}

void check_rates(struct examination *exam)
{
    check_chip_rates(exam);
    const struct format *format = &exam->board->format;
    struct rates rates = rates_of(exam->board);
    if (rates.line < 14e3 || rates.line > 130e3 || rates.field < 40 || rates.field > 160)
        explain_monitor_range(exam, rates);

    const struct mode *nearest = nearest_mode(rates);
    struct rates off = percent_off(rates, nearest);
    add_finding(
        exam, FINDING_STANDARD_MODE,
        "The nearest standard mode is %s: the line rate, %.3f kHz, is %+.2f %% from it, and "
        "the %sfield rate, %.2f Hz, %+.2f %%.",
        nearest->name, rates.line / 1e3, tidy(off.line), format->interlaced ? "interlaced " : "",
        rates.field, tidy(off.field));
}

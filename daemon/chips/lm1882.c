#include "lm1882.h"

#include <string.h>

enum {
    RESTART_ADDRESS = 22,
    CLEAR_ADDRESS = 23,
    SCAN_ADDRESS = 32, /* restart and clear each have a second address this much higher */
    SCAN_LINE_COUNTER = 51,
    SCAN_HALF_LINE_COUNTER = 52,
    SCAN_VERTICAL_COUNTER = 53,
};

/* ---- The counters ---- */

enum lm1882_mode lm1882_mode(const struct lm1882 *sync)
{
    return (enum lm1882_mode)(sync->reg[LM1882_STATUS] >> 3 & 3);
}

bool lm1882_is_interlaced(const struct lm1882 *sync)
{
    return lm1882_mode(sync) == LM1882_INTERLACED;
}

bool lm1882_fields_tie(const struct lm1882 *sync)
{
    return lm1882_is_interlaced(sync) && sync->reg[LM1882_VMAX] % 2 == 0;
}

/* With an odd REG4 the second half is a clock longer †. */
static unsigned half_line(const struct lm1882 *sync)
{
    return sync->reg[LM1882_HMAX] / 2;
}

bool lm1882_in_second_half(const struct lm1882 *sync)
{
    return sync->h > half_line(sync);
}

/* A counter's value, and the value after which it starts again. */
struct count {
    unsigned now, max;
};

static struct count horizontal(const struct lm1882 *sync, bool in_halves)
{
    if (!in_halves)
        return (struct count){sync->h, sync->reg[LM1882_HMAX]};
    unsigned half = half_line(sync);
    return (struct count){lm1882_in_second_half(sync) ? sync->h - half : sync->h, half};
}

static struct count vertical(const struct lm1882 *sync)
{
    return (struct count){sync->v, sync->reg[LM1882_VMAX]};
}

unsigned lm1882_match(unsigned value, unsigned max)
{
    if (value == max + 1)
        return 1;
    return value <= max ? value : 0;
}

static bool in_pulse(struct count count, unsigned start, unsigned end)
{
    start = lm1882_match(start, count.max);
    end = lm1882_match(end, count.max);
    if (!start || !end)
        return start; /* one that never ends is on for good † */
    if (start <= end)
        return count.now >= start && count.now < end;
    return count.now >= start || count.now < end; /* it wraps † */
}

/* ---- The outputs ---- */

static bool in_register_pulse(const struct lm1882 *sync, struct count count, unsigned start)
{
    return in_pulse(count, sync->reg[start], sync->reg[start + 1]);
}

static bool hblank(const struct lm1882 *sync)
{
    return in_pulse(horizontal(sync, false), 1, sync->reg[LM1882_HBLANK_END]);
}

static bool vblank(const struct lm1882 *sync)
{
    return in_pulse(vertical(sync), 1, sync->reg[LM1882_VBLANK_END]);
}

static bool hsync(const struct lm1882 *sync)
{
    return in_register_pulse(sync, horizontal(sync, false), LM1882_HSYNC_START);
}

/* VSYNC changes with the leading edge of HSYNC, so until then it shows the count before. */
static bool vsync(const struct lm1882 *sync)
{
    struct count position = horizontal(sync, lm1882_is_interlaced(sync));
    unsigned edge = lm1882_match(sync->reg[LM1882_HSYNC_START], position.max);
    struct count line = vertical(sync);
    if (position.now < edge)
        line.now = line.now > 1 ? line.now - 1 : line.max;
    return edge && in_register_pulse(sync, line, LM1882_VSYNC_START);
}

static bool csync(const struct lm1882 *sync)
{
    if (sync->reg[LM1882_STATUS] & LM1882_NO_SERRATION)
        return hsync(sync) || vsync(sync);
    if (!in_register_pulse(sync, vertical(sync), LM1882_INTERVAL_START))
        return hsync(sync);
    struct count position = horizontal(sync, lm1882_mode(sync) <= LM1882_DOUBLE_SERRATION);
    unsigned end = vsync(sync) ? LM1882_SERRATION_START : LM1882_EQUALIZATION_END;
    return in_pulse(position, sync->reg[LM1882_HSYNC_START], sync->reg[end]);
}

static bool hgate(const struct lm1882 *sync)
{
    return in_register_pulse(sync, horizontal(sync, false), LM1882_HGATE_START);
}

static bool vgate(const struct lm1882 *sync)
{
    return in_register_pulse(sync, vertical(sync), LM1882_VGATE_START);
}

bool lm1882_is_active(const struct lm1882 *sync, enum lm1882_signal signal)
{
    // clang-format off
    switch (signal) {
    case LM1882_HBLANK: return hblank(sync);
    case LM1882_VBLANK: return vblank(sync);
    case LM1882_CBLANK: return hblank(sync) || vblank(sync);
    case LM1882_HSYNC:  return hsync(sync);
    case LM1882_VSYNC:  return vsync(sync);
    case LM1882_CSYNC:  return csync(sync);
    case LM1882_HGATE:  return hgate(sync);
    case LM1882_VGATE:  return vgate(sync);
    case LM1882_CURSOR: return hgate(sync) && vgate(sync);
    default:            return in_register_pulse(sync, vertical(sync), LM1882_VINT_START);
    }
    // clang-format on
}

enum lm1882_signal lm1882_signal_on(const struct lm1882 *sync, enum lm1882_pin pin)
{
    static const enum lm1882_signal selections[8][LM1882_PINS] = {
        {LM1882_CBLANK, LM1882_CSYNC, LM1882_HGATE, LM1882_VGATE},
        {LM1882_VBLANK, LM1882_CSYNC, LM1882_HBLANK, LM1882_VGATE},
        {LM1882_CBLANK, LM1882_VSYNC, LM1882_HGATE, LM1882_HSYNC},
        {LM1882_VBLANK, LM1882_VSYNC, LM1882_HBLANK, LM1882_HSYNC},
        {LM1882_CBLANK, LM1882_CSYNC, LM1882_CURSOR, LM1882_VINT},
        {LM1882_VBLANK, LM1882_CSYNC, LM1882_HBLANK, LM1882_VINT},
        {LM1882_CBLANK, LM1882_VSYNC, LM1882_CURSOR, LM1882_HSYNC},
        {LM1882_VBLANK, LM1882_VSYNC, LM1882_HBLANK, LM1882_HSYNC},
    };
    return selections[sync->reg[LM1882_STATUS] & 7][pin];
}

bool lm1882_is_active_high(const struct lm1882 *sync, enum lm1882_pin pin)
{
    return sync->reg[LM1882_STATUS] >> (5 + pin) & 1;
}

bool lm1882_pin(const struct lm1882 *sync, enum lm1882_pin pin)
{
    return lm1882_is_active(sync, lm1882_signal_on(sync, pin)) == lm1882_is_active_high(sync, pin);
}

bool lm1882_odd_even(const struct lm1882 *sync)
{
    if (lm1882_state(sync) == LM1882_SCANNING)
        return sync->scan & 1;
    return sync->odd || !lm1882_is_interlaced(sync);
}

/* ---- The clock ---- */

static unsigned sooner(unsigned clocks, struct count count, unsigned value)
{
    return value > count.now && value - count.now < clocks ? value - count.now : clocks;
}

unsigned lm1882_clocks_to_edge(const struct lm1882 *sync)
{
    const uint16_t *reg = sync->reg;
    struct count h = horizontal(sync, false);
    unsigned clocks = h.now <= h.max ? h.max + 1 - h.now : 1;
    clocks = sooner(clocks, h, reg[LM1882_HBLANK_END]);
    if (lm1882_is_interlaced(sync))
        clocks = sooner(clocks, h, half_line(sync) + 1);
    if (lm1882_signal_on(sync, LM1882_HBLHDR) == LM1882_CURSOR && vgate(sync))
        clocks = sooner(sooner(clocks, h, reg[LM1882_HGATE_START]), h, reg[LM1882_HGATE_END]);

    unsigned v = sync->v, vmax = reg[LM1882_VMAX];
    bool vsync_may_change = v == lm1882_match(reg[LM1882_VSYNC_START], vmax) ||
                            v == lm1882_match(reg[LM1882_VSYNC_END], vmax) || v > vmax;
    if (vsync_may_change)
        clocks =
            sooner(clocks, horizontal(sync, lm1882_is_interlaced(sync)), reg[LM1882_HSYNC_START]);
    return clocks;
}

unsigned lm1882_clocks_to_pin_edge(const struct lm1882 *sync)
{
    const uint16_t *reg = sync->reg;
    struct count h = horizontal(sync, false);
    unsigned clocks = lm1882_clocks_to_edge(sync);
    clocks = sooner(sooner(clocks, h, reg[LM1882_HSYNC_START]), h, reg[LM1882_HSYNC_END]);
    if (lm1882_signal_on(sync, LM1882_HBLHDR) == LM1882_HGATE)
        clocks = sooner(sooner(clocks, h, reg[LM1882_HGATE_START]), h, reg[LM1882_HGATE_END]);
    if (reg[LM1882_STATUS] & LM1882_NO_SERRATION)
        return clocks;
    /* The pulses of CSYNC may then come in either half of the line. */
    const unsigned counts[] = {1, reg[LM1882_HSYNC_START], reg[LM1882_EQUALIZATION_END],
                               reg[LM1882_SERRATION_START]};
    for (size_t i = 0; i < sizeof counts / sizeof *counts; i++)
        clocks = sooner(sooner(clocks, h, counts[i]), h, half_line(sync) + counts[i]);
    return clocks;
}

static unsigned step_vertical(struct lm1882 *sync, bool at_line_start)
{
    unsigned vmax = sync->reg[LM1882_VMAX];
    if (sync->v < vmax) {
        sync->v++;
        return 0;
    }
    /* An odd number of half lines starts every other field in mid-line: that is the interlace.
     * An even number starts each with a line, even after a write has put it out of step †. */
    bool fields_tie = lm1882_fields_tie(sync);
    sync->odd = at_line_start && !(fields_tie && sync->odd);
    sync->v = fields_tie && !at_line_start ? 2 : 1;
    return LM1882_NEW_FIELD | (sync->odd ? LM1882_NEW_FRAME : 0);
}

unsigned lm1882_clock(struct lm1882 *sync, unsigned clocks)
{
    if (!clocks)
        return 0;
    unsigned events = 0;
    sync->h += clocks;
    if (sync->h > sync->reg[LM1882_HMAX]) {
        sync->h = 1;
        events = LM1882_NEW_LINE | step_vertical(sync, true);
    }
    if (lm1882_is_interlaced(sync) && sync->h == half_line(sync) + 1)
        events |= step_vertical(sync, false);
    return events;
}

/* ---- The addressing logic ---- */

void lm1882_restart(struct lm1882 *sync)
{
    sync->h = sync->v = 1;
    sync->odd = true;
}

void lm1882_clear(struct lm1882 *sync)
{
    static const uint16_t rs170[LM1882_REGISTERS] = {
        0, 23, 91, 157, 910, 7, 13, 41, 525, 57, 410, 1, 19, 41, 526, 911, 92, 1, 21,
    };
    memset(sync, 0, sizeof *sync);
    memcpy(sync->reg, rs170, sizeof rs170);
    lm1882_restart(sync);
}

enum lm1882_state lm1882_state(const struct lm1882 *sync)
{
    if (sync->address % SCAN_ADDRESS == RESTART_ADDRESS)
        return LM1882_RESTARTING;
    if (sync->address % SCAN_ADDRESS == CLEAR_ADDRESS)
        return LM1882_CLEARING;
    if (sync->address >= SCAN_ADDRESS && sync->address <= SCAN_VERTICAL_COUNTER)
        return LM1882_SCANNING;
    return sync->reg[LM1882_STATUS] & LM1882_CLOCK_ENABLE ? LM1882_RUNNING : LM1882_CLOCK_OFF;
}

static unsigned scanned_value(const struct lm1882 *sync)
{
    if (sync->address < SCAN_LINE_COUNTER)
        return sync->reg[sync->address - SCAN_ADDRESS];
    if (sync->address == SCAN_VERTICAL_COUNTER)
        return sync->v;
    return horizontal(sync, sync->address == SCAN_HALF_LINE_COUNTER).now;
}

void lm1882_load_address(struct lm1882 *sync, bool lhbyte, uint8_t address)
{
    sync->address = sync->first_address = address & 0x3F;
    sync->auto_load = lhbyte;
    sync->high_next = false;

    enum lm1882_state state = lm1882_state(sync);
    if (state == LM1882_CLEARING)
        memset(sync->reg, 0, sizeof sync->reg);
    if (state == LM1882_CLEARING || state == LM1882_RESTARTING)
        lm1882_restart(sync);
    sync->scan = state == LM1882_SCANNING ? (uint16_t)scanned_value(sync) : 0;
}

void lm1882_load_data(struct lm1882 *sync, bool lhbyte, uint8_t data)
{
    if (sync->address >= LM1882_REGISTERS)
        return;
    bool high = sync->auto_load ? sync->high_next : lhbyte; /* auto-load ignores the pin † */
    uint16_t *reg = &sync->reg[sync->address];
    *reg = high ? (*reg & 0x0FF) | (data & 0x0F) << 8 : (*reg & 0xF00) | data;

    sync->high_next = !high;
    if (sync->auto_load && high)
        sync->address = sync->address < LM1882_VGATE_END ? sync->address + 1 : sync->first_address;
}

void lm1882_clock_scan(struct lm1882 *sync)
{
    sync->scan = (sync->scan & 0x800) | sync->scan >> 1; /* the last bit repeats † */
}

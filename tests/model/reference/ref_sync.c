#include "ref_sync.h"

#include "bytes.h"
#include "rare.h"

enum {
    INTERLACED,
    DOUBLE_SERRATION,
    ILLEGAL,
    SINGLE_SERRATION
};

static int mode(const struct ref_sync *sync)
{
    return sync->reg[0] >> 3 & 3;
}

static bool scanning(const struct ref_sync *sync)
{
    return sync->address >= 32 && sync->address <= 53;
}

static bool vectored(const struct ref_sync *sync)
{
    return sync->address % 32 == 22 || sync->address % 32 == 23;
}

void ref_sync_clear(struct ref_sync *sync)
{
    *sync = (struct ref_sync){
        .reg = {0, 23, 91, 157, 910, 7, 13, 41, 525, 57, 410, 1, 19, 41, 526, 911, 92, 1, 21},
        .h = 1,
        .v = 1,
        .odd = true,
    };
}

bool ref_sync_load_address(struct ref_sync *sync, uint8_t value, bool auto_load)
{
    saw_if(scanning(sync) && (sync->reg[0] & 0x400) && value % 64 < 19, RARE_SYNC_RESUME, 0);
    sync->address = sync->auto_start = value % 64;
    sync->auto_load = auto_load;
    sync->auto_high = false;
    sync->scan_bit = 0;
    if (!vectored(sync))
        return false;
    saw(RARE_SYNC_VECTOR, sync->address / 32 * 2 + sync->address % 2);
    sync->h = sync->v = 1;
    sync->odd = true;
    if (sync->address % 32 == 23)
        for (int i = 0; i < 19; i++)
            sync->reg[i] = 0;
    return true;
}

void ref_sync_load_data(struct ref_sync *sync, uint8_t value, bool high)
{
    if (sync->address > 18) {
        saw(RARE_SYNC_UNUSED_ADDRESS, 0);
        return;
    }
    if (sync->auto_load) {
        high = sync->auto_high;
        sync->auto_high = !high;
    }
    saw(RARE_SYNC_REGISTER, sync->address);
    int *reg = &sync->reg[sync->address];
    *reg = high ? (*reg & 0xFF) | (value & 15) << 8 : (*reg & 0xF00) | value;
    if (sync->auto_load && high) {
        saw_if(sync->address == 18, RARE_SYNC_AUTO_WRAP, 0);
        sync->address = sync->address == 18 ? sync->auto_start : sync->address + 1;
    }
}

bool ref_sync_runs(const struct ref_sync *sync)
{
    return (sync->reg[0] & 0x400) && !scanning(sync) && !vectored(sync);
}

bool ref_sync_interlaced(const struct ref_sync *sync)
{
    return mode(sync) == INTERLACED;
}

bool ref_sync_is_legal(const struct ref_sync *sync)
{
    const int *reg = sync->reg;
    return mode(sync) != ILLEGAL && reg[3] >= 1 && reg[3] <= reg[4] && reg[7] >= 1 &&
           reg[7] <= reg[8];
}

bool ref_sync_in_second_half(const struct ref_sync *sync)
{
    return sync->h > sync->reg[4] / 2;
}

bool ref_sync_has_vint(const struct ref_sync *sync)
{
    return (sync->reg[0] & 7) == 4 || (sync->reg[0] & 7) == 5;
}

bool ref_sync_has_cursor(const struct ref_sync *sync)
{
    return (sync->reg[0] & 7) == 4 || (sync->reg[0] & 7) == 6;
}

/* A counter, and the count after which it starts again. */
struct count {
    int now, max;
};

static struct count horizontal(const struct ref_sync *sync, bool in_halves)
{
    int half = sync->reg[4] / 2;
    if (!in_halves)
        return (struct count){sync->h, sync->reg[4]};
    return (struct count){ref_sync_in_second_half(sync) ? sync->h - half : sync->h, half};
}

/* The count that a register matches, or 0 if there is none. */
static int match(int value, int max)
{
    if (value == max + 1)
        return 1;
    return value > max ? 0 : value;
}

static bool pulse(struct count count, int start, int end)
{
    start = match(start, count.max);
    end = match(end, count.max);
    if (!start)
        return false;
    if (!end)
        return true;
    if (start > end)
        return count.now >= start || count.now < end;
    return count.now >= start && count.now < end;
}

static bool vsync(const struct ref_sync *sync)
{
    struct count p = horizontal(sync, ref_sync_interlaced(sync)), v = {sync->v, sync->reg[8]};
    int edge = match(sync->reg[1], p.max);
    if (!edge)
        return false;
    if (p.now < edge)
        v.now = v.now == 1 ? v.max : v.now - 1;
    return pulse(v, sync->reg[5], sync->reg[6]);
}

struct ref_sync_signals ref_sync_signals(const struct ref_sync *sync)
{
    const int *reg = sync->reg;
    struct count h = horizontal(sync, false), v = {sync->v, reg[8]};
    struct ref_sync_signals is = {
        .hblank = pulse(h, 1, reg[3]),
        .vblank = pulse(v, 1, reg[7]),
        .hsync = pulse(h, reg[1], reg[2]),
        .vsync = vsync(sync),
        .hgate = pulse(h, reg[15], reg[16]),
        .vgate = pulse(v, reg[17], reg[18]),
        .vint = pulse(v, reg[13], reg[14]),
    };
    if (reg[0] & 0x200)
        is.csync = is.hsync || is.vsync;
    else if (pulse(v, reg[11], reg[12]))
        is.csync = pulse(horizontal(sync, mode(sync) < ILLEGAL), reg[1], reg[is.vsync ? 10 : 9]);
    else
        is.csync = is.hsync;
    return is;
}

int ref_sync_pins(const struct ref_sync *sync)
{
    struct ref_sync_signals is = ref_sync_signals(sync);
    bool cblank = is.hblank || is.vblank, cursor = is.hgate && is.vgate;
    const bool table[8][4] = {
        {cblank, is.csync, is.hgate, is.vgate}, {is.vblank, is.csync, is.hblank, is.vgate},
        {cblank, is.vsync, is.hgate, is.hsync}, {is.vblank, is.vsync, is.hblank, is.hsync},
        {cblank, is.csync, cursor, is.vint},    {is.vblank, is.csync, is.hblank, is.vint},
        {cblank, is.vsync, cursor, is.hsync},   {is.vblank, is.vsync, is.hblank, is.hsync},
    };
    int selection = sync->reg[0] & 7, pins = 0;
    for (int pin = 0; pin < 4; pin++) {
        bool active = table[selection][pin], polarity = sync->reg[0] >> (5 + pin) & 1;
        saw_if(active, RARE_SYNC_OUTPUT, selection * 8 + pin * 2 + polarity);
        pins |= (active == polarity) << pin;
    }
    if (!(selection & 2) && !(sync->reg[0] & 0x200) && is.csync && !is.hsync)
        saw(RARE_SYNC_SERRATION, MIN(mode(sync), 2) * 2 + is.vsync);
    return pins;
}

bool ref_sync_odd_even(const struct ref_sync *sync)
{
    if (!scanning(sync))
        return sync->odd || !ref_sync_interlaced(sync);
    int counters[] = {sync->h, horizontal(sync, true).now, sync->v};
    int value = sync->address <= 50 ? sync->reg[sync->address - 32] : counters[sync->address - 51];
    return value >> sync->scan_bit & 1;
}

bool ref_sync_read(struct ref_sync *sync)
{
    bool level = ref_sync_odd_even(sync);
    saw_if(scanning(sync) && sync->scan_bit == 11, RARE_SYNC_SCAN, sync->address - 32);
    if (scanning(sync) && sync->scan_bit < 11)
        sync->scan_bit++;
    return level;
}

static int step_vertical(struct ref_sync *sync, bool with_line)
{
    if (sync->v < sync->reg[8]) {
        sync->v++;
        return 0;
    }
    saw(RARE_SYNC_MODE, mode(sync));
    sync->v = 1;
    if (!ref_sync_interlaced(sync)) {
        sync->odd = true;
        return SYNC_NEW_FIELD;
    }
    saw(RARE_SYNC_PARITY, sync->reg[8] % 2 * 2 + sync->reg[4] % 2);
    if (sync->reg[8] % 2) {
        sync->odd = with_line;
    } else if (with_line) {
        sync->odd = !sync->odd;
    } else {
        saw(RARE_SYNC_OUT_OF_STEP, 0);
        sync->odd = false;
        sync->v = 2;
    }
    return SYNC_NEW_FIELD;
}

int ref_sync_clock(struct ref_sync *sync)
{
    int events = 0;
    saw_if(sync->h > sync->reg[4], RARE_SYNC_PAST_MAXIMUM, 0);
    if (++sync->h > sync->reg[4]) {
        sync->h = 1;
        events = SYNC_NEW_LINE | step_vertical(sync, true);
    }
    if (ref_sync_interlaced(sync) && sync->h == sync->reg[4] / 2 + 1)
        events |= step_vertical(sync, false);
    return events;
}

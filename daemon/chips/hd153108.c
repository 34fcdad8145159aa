#include "hd153108.h"

enum {
    RED,
    GREEN,
    BLUE,
};

void hd153108_reset(struct hd153108 *dac)
{
    dac->held = 0;
    dac->address = dac->pointer = 0;
    dac->read_mask = dac->blink_mask = dac->overlay_control = dac->blink_timing = 0;
    dac->blink_count = 0;
    dac->blink_off = false;
}

static uint16_t *addressed_word(struct hd153108 *dac, enum hd153108_register table)
{
    return table == HD153108_COLOR_TABLE ? &dac->colors[dac->address]
                                         : &dac->overlay[dac->address & 3];
}

static void step_pointer(struct hd153108 *dac, enum hd153108_register table)
{
    if (dac->pointer++ < BLUE)
        return;
    dac->pointer = RED;
    uint8_t counted = table == HD153108_COLOR_TABLE ? 0xFF : 0x03;
    dac->address = (dac->address & ~counted) | ((dac->address + 1) & counted);
}

static unsigned pointer_shift(const struct hd153108 *dac)
{
    return 4 * (BLUE - dac->pointer);
}

/* The data is on D3-D0 †. The word changes all at once, so no pixel shows half a colour. */
static void write_table(struct hd153108 *dac, enum hd153108_register table, uint8_t data)
{
    unsigned shift = pointer_shift(dac);
    dac->held = (dac->held & ~(0xF << shift)) | (data & 0xF) << shift;
    if (dac->pointer == BLUE)
        *addressed_word(dac, table) = dac->held;
    step_pointer(dac, table);
}

static uint8_t read_table(struct hd153108 *dac, enum hd153108_register table)
{
    uint8_t data = *addressed_word(dac, table) >> pointer_shift(dac) & 0xF;
    step_pointer(dac, table);
    return data;
}

void hd153108_write(struct hd153108 *dac, enum hd153108_register rs, uint8_t data)
{
    // clang-format off
    switch (rs) {
    case HD153108_ADDRESS:         dac->address = data; dac->pointer = RED; break;
    case HD153108_COLOR_TABLE:
    case HD153108_OVERLAY_TABLE:   write_table(dac, rs, data); break;
    case HD153108_READ_MASK:       dac->read_mask = data; break;
    case HD153108_BLINK_MASK:      dac->blink_mask = data; break;
    case HD153108_OVERLAY_CONTROL: dac->overlay_control = data; break;
    case HD153108_BLINK_TIMING:    dac->blink_timing = data; break;
    case HD153108_RESERVED:        break;
    }
    // clang-format on
}

uint8_t hd153108_read(struct hd153108 *dac, enum hd153108_register rs)
{
    // clang-format off
    switch (rs) {
    case HD153108_ADDRESS:         dac->pointer = RED; return dac->address;
    case HD153108_COLOR_TABLE:
    case HD153108_OVERLAY_TABLE:   return read_table(dac, rs);
    case HD153108_READ_MASK:       return dac->read_mask;
    case HD153108_BLINK_MASK:      return dac->blink_mask;
    case HD153108_OVERLAY_CONTROL: return dac->overlay_control;
    case HD153108_BLINK_TIMING:    return dac->blink_timing;
    default:                       return 0;
    }
    // clang-format on
}

unsigned hd153108_phase_length(const struct hd153108 *dac, bool off)
{
    return 4 * ((off ? dac->blink_timing >> 4 : dac->blink_timing & 0xF) + 1U);
}

/* A phase that a new timing has made too short ends at the next edge. */
unsigned hd153108_edges_to_blink(const struct hd153108 *dac)
{
    unsigned length = hd153108_phase_length(dac, dac->blink_off);
    return dac->blink_count < length ? length - dac->blink_count : 1;
}

void hd153108_count_btc(struct hd153108 *dac, uint64_t edges)
{
    while (edges >= hd153108_edges_to_blink(dac)) {
        edges -= hd153108_edges_to_blink(dac);
        edges %= hd153108_phase_length(dac, false) + hd153108_phase_length(dac, true);
        dac->blink_off = !dac->blink_off;
        dac->blink_count = 0;
    }
    dac->blink_count += edges;
}

/* In the off phase a plane that blinks reads as 0 †. */
static uint8_t masked(const struct hd153108 *dac, uint8_t planes, uint8_t read_mask,
                      uint8_t blink_mask)
{
    return planes & ~read_mask & (dac->blink_off ? blink_mask : 0xFF);
}

uint8_t hd153108_index(const struct hd153108 *dac, uint8_t pd)
{
    return masked(dac, pd, dac->read_mask, dac->blink_mask);
}

uint8_t hd153108_overlay_index(const struct hd153108 *dac, uint8_t old)
{
    uint8_t control = dac->overlay_control;
    return masked(dac, old, control & HD153108_OVERLAY_READ_MASK,
                  (control & HD153108_OVERLAY_BLINK_MASK) >> 2);
}

uint16_t hd153108_color(const struct hd153108 *dac, uint8_t pd)
{
    return dac->colors[hd153108_index(dac, pd)];
}

bool hd153108_overlay_color(const struct hd153108 *dac, uint8_t old, uint16_t *color)
{
    uint8_t index = hd153108_overlay_index(dac, old);
    *color = dac->overlay[index];
    return index || !(dac->overlay_control & HD153108_CLT_ENABLE);
}

/* White is 100 IRE. BSEL low lifts black by 7.5 IRE above the blanking level. */
int32_t hd153108_level(unsigned code, bool bsel)
{
    const int32_t white = 714000, black = bsel ? 0 : white * 75 / 1000;
    return black + (white - black) * (int32_t)code / 15;
}

bool hd153108_blinks(const struct hd153108 *dac, bool ole)
{
    bool overlay_blinks =
        (dac->overlay_control & HD153108_OVERLAY_BLINK_MASK) != HD153108_OVERLAY_BLINK_MASK;
    return (dac->blink_mask | dac->read_mask) != 0xFF || (ole && overlay_blinks);
}

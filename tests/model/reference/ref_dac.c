#include "ref_dac.h"

#include "rare.h"

enum {
    RS_ADDRESS,
    RS_COLOR,
    RS_RESERVED,
    RS_OVERLAY,
    RS_READ,
    RS_BLINK,
    RS_CONTROL,
    RS_TIME
};

static uint8_t *entry(struct ref_dac *dac, int rs)
{
    return rs == RS_COLOR ? dac->colors[dac->address] : dac->overlays[dac->address % 4];
}

static void step_pointer(struct ref_dac *dac, int rs)
{
    if (++dac->pointer < 3)
        return;
    dac->pointer = 0;
    if (rs == RS_COLOR) {
        saw_if(dac->address == 255, RARE_DAC_ADDRESS_WRAP, 0);
        dac->address++;
    } else {
        saw_if(dac->address % 4 == 3, RARE_DAC_ADDRESS_WRAP, 1);
        dac->address = (dac->address & 0xFC) | ((dac->address + 1) & 3);
    }
}

static void write_table(struct ref_dac *dac, int rs, uint8_t code)
{
    if (dac->pointer < 2) {
        dac->held[dac->pointer] = code;
    } else {
        uint8_t *rgb = entry(dac, rs);
        rgb[0] = dac->held[0];
        rgb[1] = dac->held[1];
        rgb[2] = code;
    }
    step_pointer(dac, rs);
}

static uint8_t *plain_register(struct ref_dac *dac, int rs)
{
    uint8_t *registers[] = {&dac->read_mask, &dac->blink_mask, &dac->control, &dac->blink_time};
    return registers[rs - RS_READ];
}

void ref_dac_write(struct ref_dac *dac, int rs, uint8_t value)
{
    if (rs == RS_ADDRESS) {
        dac->address = value;
        dac->pointer = 0;
    } else if (rs == RS_COLOR || rs == RS_OVERLAY) {
        write_table(dac, rs, value & 15);
    } else if (rs != RS_RESERVED) {
        *plain_register(dac, rs) = value;
    }
}

uint8_t ref_dac_read(struct ref_dac *dac, int rs)
{
    saw(RARE_DAC_READ, rs);
    if (rs == RS_ADDRESS) {
        dac->pointer = 0;
        return dac->address;
    }
    if (rs == RS_COLOR || rs == RS_OVERLAY) {
        uint8_t code = entry(dac, rs)[dac->pointer];
        step_pointer(dac, rs);
        return code;
    }
    return rs == RS_RESERVED ? 0 : *plain_register(dac, rs);
}

void ref_dac_reset(struct ref_dac *dac)
{
    saw(RARE_DAC_RESET, 0);
    dac->address = dac->pointer = dac->held[0] = dac->held[1] = 0;
    dac->read_mask = dac->blink_mask = dac->control = dac->blink_time = 0;
    dac->blinked_off = false;
    dac->fields = 0;
}

void ref_dac_btc_edge(struct ref_dac *dac)
{
    int n = dac->blinked_off ? dac->blink_time >> 4 : dac->blink_time & 15;
    if (++dac->fields < 4 * (n + 1))
        return;
    saw(RARE_DAC_BLINK_TIME, 16 * dac->blinked_off + n);
    dac->blinked_off = !dac->blinked_off;
    dac->fields = 0;
}

const uint8_t *ref_dac_look_up(const struct ref_dac *dac, struct ref_pixel pixel)
{
    int pd = pixel.pd & ~dac->read_mask;
    int old = pixel.old & ~dac->control & 3;
    saw_if(pd != pixel.pd, RARE_DAC_MASK, 0);
    saw_if(old != pixel.old, RARE_DAC_MASK, 1);
    if (dac->blinked_off) {
        saw_if(pd & ~dac->blink_mask, RARE_DAC_MASK, 2);
        saw_if(old & ~(dac->control >> 2), RARE_DAC_MASK, 3);
        pd &= dac->blink_mask;
        old &= dac->control >> 2;
    }
    if (!pixel.ole)
        return dac->colors[pd];
    bool see_through = old == 0 && (dac->control & 0x40);
    saw(RARE_DAC_OVERLAY, see_through ? 4 : old);
    return see_through ? dac->colors[pd] : dac->overlays[old];
}

double ref_dac_volts(int code, bool bsel)
{
    double black = bsel ? 0 : 7.5;
    saw(RARE_DAC_BSEL, bsel);
    return (black + (100 - black) * code / 15) * 0.714 / 100;
}

#include "i82731.h"

/* Both clocks have four bits of period. The codes below the shortest period stand for 16 and up. */
static unsigned period(unsigned code, unsigned shortest)
{
    return code < shortest ? code + 16 : code;
}

unsigned i82731_rclk_period(uint8_t prog_data)
{
    return period(prog_data >> 4, 6);
}

static unsigned cclk_period(uint8_t code)
{
    return period(code & 0x0F, 3);
}

void i82731_program(struct i82731 *shifter, uint8_t data)
{
    shifter->rclk_period = (uint8_t)i82731_rclk_period(data);
    shifter->default_width = (uint8_t)cclk_period(data);
    if (shifter->rclk_phase >= shifter->rclk_period)
        shifter->rclk_phase = shifter->rclk_period - 1;
}

unsigned i82731_run_rclk(struct i82731 *shifter, unsigned dots)
{
    unsigned total = shifter->rclk_phase + dots;
    shifter->rclk_phase = total % shifter->rclk_period;
    return total / shifter->rclk_period;
}

void i82731_load(struct i82731 *shifter, const struct i82731_inputs *inputs)
{
    uint32_t dots = inputs->cblank ? 0 : inputs->d; /* dots 17 and 18 are zeros */
    shifter->dots = inputs->crvv ? ~dots : dots;
    unsigned width = inputs->wdef ? shifter->default_width : cclk_period(inputs->w);
    shifter->length = (uint8_t)(width << inputs->dw);
    shifter->shifted = 0;
    shifter->dw = inputs->dw;
    shifter->hdot = inputs->hdot;
}

void i82731_csyn(struct i82731 *shifter)
{
    shifter->dots = 0;
    shifter->length = shifter->shifted = 0;
    shifter->dw = shifter->hdot = false;
}

bool i82731_dclk(const struct i82731 *shifter, bool second_half)
{
    return shifter->dw && i82731_dots_left(shifter) ? shifter->shifted % 2 == 0 : !second_half;
}

bool i82731_rclk(const struct i82731 *shifter)
{
    return shifter->rclk_phase < 3;
}

bool i82731_cclk(const struct i82731 *shifter, bool csyn)
{
    if (csyn)
        return i82731_rclk(shifter);
    return i82731_dots_left(shifter) && shifter->shifted >> shifter->dw < 2;
}

unsigned i82731_dot_at(const struct i82731 *shifter, unsigned half_dot)
{
    unsigned half = half_dot >> shifter->dw; /* DW halves the clock that all this runs on */
    if (shifter->hdot && half > 0)
        half--; /* so the first dot lasts three halves, and the last one */
    return half / 2;
}

bool i82731_video(const struct i82731 *shifter, unsigned half_dot)
{
    return (shifter->dots >> i82731_dot_at(shifter, half_dot) & 1) != shifter->rrvv;
}

void i82731_shift(struct i82731 *shifter, unsigned dots)
{
    shifter->shifted += dots;
}

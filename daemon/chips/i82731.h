/* Intel 82731 video interface controller: the shift register behind the 8275.
 *
 *   RCLK   the column grid, 6 to 21 dots. RRVV and CSYN are taken as it rises.
 *   CCLK   one cell, 3 to 18 dots. These are taken as it rises:
 *            D0-D15  the cell's dots, D0 first     W0-W3   its width     WDEF  the default instead
 *            CBLANK  zeros for the dots            CRVV    invert them   DW    each dot twice
 *            HDOT    half a dot later              PROG    D3-D0 default width, D7-D4 RCLK
 *   CHOLD  low keeps CCLK from rising again: a tab.
 *   CSYN   cuts the cell under way and makes CCLK follow RCLK.
 *   VIDEO  the cell's dots, or zero where there is no cell; RRVV inverts either.
 *
 * Left out: the oscillator and its PLL, and the random widths at power-on. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct i82731_inputs {
    uint32_t d; /* a font has D0-D15; a line graphic reaches to the edge of any cell */
    uint8_t w;
    bool wdef, cblank, crvv, dw, hdot;
};

struct i82731 {
    uint32_t dots;           /* the cell under way, after CBLANK and CRVV; bit 0 is leftmost */
    uint8_t length, shifted; /* its whole length and the part that is out, in undoubled dots */
    bool dw, hdot;

    uint8_t rclk_period, default_width;
    uint8_t rclk_phase; /* dots since RCLK rose */
    bool rrvv;
};

unsigned i82731_rclk_period(uint8_t prog_data);
/* A rise of CCLK with PROG high. */
void i82731_program(struct i82731 *shifter, uint8_t data);
/* Lets dots pass on RCLK, and returns how often it rose. */
unsigned i82731_run_rclk(struct i82731 *shifter, unsigned dots);

/* A rise of CCLK: the next cell begins. */
void i82731_load(struct i82731 *shifter, const struct i82731_inputs *inputs);
void i82731_csyn(struct i82731 *shifter);

static inline unsigned i82731_dots_left(const struct i82731 *shifter)
{
    return shifter->length - shifter->shifted;
}

/* The clocks, in the first or second half of the coming dot. */
bool i82731_dclk(const struct i82731 *shifter, bool second_half);
bool i82731_rclk(const struct i82731 *shifter);
bool i82731_cclk(const struct i82731 *shifter, bool csyn);

/* In one half dot of the cell, which has 2 x length of them: the bit that shows, and VIDEO. */
unsigned i82731_dot_at(const struct i82731 *shifter, unsigned half_dot);
bool i82731_video(const struct i82731 *shifter, unsigned half_dot);
/* Shifts out at most i82731_dots_left() dots. */
void i82731_shift(struct i82731 *shifter, unsigned dots);

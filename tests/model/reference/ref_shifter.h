/* The second model's 82731. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* What the chip takes as CCLK rises. */
struct ref_shifter_inputs {
    uint32_t dots; /* the leftmost in bit 0 */
    int w;
    bool wdef, cblank, crvv, dw, hdot;
};

struct ref_shifter {
    uint8_t prog;
    bool rrvv;
    int rclk_phase; /* dots since RCLK rose */
    struct ref_shifter_inputs cell;
    int cell_dot, cell_length; /* equal when there is no cell */
};

int ref_shifter_rclk_period(uint8_t prog);
int ref_shifter_width(const struct ref_shifter *shifter, int w, bool wdef);
void ref_shifter_load(struct ref_shifter *shifter, struct ref_shifter_inputs inputs);
void ref_shifter_cut(struct ref_shifter *shifter);
/* The end of a dot. Returns whether an RCLK period ends with it. */
bool ref_shifter_clock(struct ref_shifter *shifter);

bool ref_shifter_has_cell(const struct ref_shifter *shifter);
bool ref_shifter_video(const struct ref_shifter *shifter, int half);
bool ref_shifter_dclk(const struct ref_shifter *shifter, int half);
bool ref_shifter_rclk(const struct ref_shifter *shifter);
bool ref_shifter_cclk(const struct ref_shifter *shifter, bool csyn);

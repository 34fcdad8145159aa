#include "ref_shifter.h"

#include "rare.h"

int ref_shifter_rclk_period(uint8_t prog)
{
    int code = prog >> 4;
    return code < 6 ? code + 16 : code;
}

int ref_shifter_width(const struct ref_shifter *shifter, int w, bool wdef)
{
    int code = wdef ? shifter->prog & 15 : w;
    return code < 3 ? code + 16 : code;
}

void ref_shifter_load(struct ref_shifter *shifter, struct ref_shifter_inputs inputs)
{
    int width = ref_shifter_width(shifter, inputs.w, inputs.wdef);
    shifter->cell = inputs;
    shifter->cell_dot = 0;
    shifter->cell_length = inputs.dw ? 2 * width : width;
    saw(RARE_SHIFTER_WIDTH, inputs.wdef * 16 + width - 3);
    saw(RARE_SHIFTER_RCLK, shifter->prog >> 4);
    saw(RARE_SHIFTER_ATTRIBUTES, inputs.cblank * 4 + inputs.crvv * 2 + shifter->rrvv);
    saw_if(inputs.dots && !inputs.cblank, RARE_SHIFTER_HDOT_AND_DW, inputs.hdot * 2 + inputs.dw);
}

void ref_shifter_cut(struct ref_shifter *shifter)
{
    saw_if(ref_shifter_has_cell(shifter), RARE_SHIFTER_CUT, 0);
    shifter->cell_dot = shifter->cell_length = 0;
}

bool ref_shifter_clock(struct ref_shifter *shifter)
{
    if (ref_shifter_has_cell(shifter))
        shifter->cell_dot++;
    if (++shifter->rclk_phase < ref_shifter_rclk_period(shifter->prog))
        return false;
    shifter->rclk_phase = 0;
    return true;
}

bool ref_shifter_has_cell(const struct ref_shifter *shifter)
{
    return shifter->cell_dot < shifter->cell_length;
}

bool ref_shifter_video(const struct ref_shifter *shifter, int half)
{
    if (!ref_shifter_has_cell(shifter))
        return shifter->rrvv;
    const struct ref_shifter_inputs *cell = &shifter->cell;
    int halves = cell->dw ? shifter->cell_dot : shifter->cell_dot * 2 + half;
    if (cell->hdot && halves > 0)
        halves--;
    bool dot = !cell->cblank && (cell->dots >> (halves / 2) & 1);
    return dot ^ cell->crvv ^ shifter->rrvv;
}

bool ref_shifter_dclk(const struct ref_shifter *shifter, int half)
{
    if (ref_shifter_has_cell(shifter) && shifter->cell.dw)
        return shifter->cell_dot % 2 == 0;
    return half == 0;
}

bool ref_shifter_rclk(const struct ref_shifter *shifter)
{
    return shifter->rclk_phase < 3;
}

bool ref_shifter_cclk(const struct ref_shifter *shifter, bool csyn)
{
    if (csyn)
        return ref_shifter_rclk(shifter);
    return ref_shifter_has_cell(shifter) && shifter->cell_dot < (shifter->cell.dw ? 4 : 2);
}

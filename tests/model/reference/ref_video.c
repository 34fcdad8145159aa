/* The second model's wiring of the M5C6847. */
#include "rare.h"
#include "ref_board.h"

enum {
    MS_LOW = 0x01,
    NO_EXTERNAL_FONT = 0x02
};

static bool is_locked(const struct ref_board *board)
{
    return board->format.master == REF_MASTER_SYNC && ref_source(board) == REF_SOURCE_VDG;
}

static struct ref_vdg_inputs fetch(const struct ref_board *board)
{
    uint8_t control = board->latches[PORT_VDG_CONTROL];
    uint32_t address = ref_latch(board, PORT_VDG_BASE, 3) + ref_vdg_address(&board->vdg);
    struct ref_vdg_inputs in = {.mode = board->latches[PORT_VDG_MODE],
                                .data = control & MS_LOW ? 0xFF : ref_ram(board, address)};
    for (int pin = 0; pin < 4; pin++) {
        int wire = board->latches[PORT_VDG_WIRING] >> 2 * pin & 3;
        saw(RARE_VDG_WIRING, pin * 4 + wire);
        if (wire == 1 || wire == 2)
            in.mode = (in.mode & ~(1 << pin)) | (in.data >> (5 + wire) & 1) << pin;
    }
    int line = (board->vdg.line - VDG_AREA_TOP) % 12;
    in.external =
        control & NO_EXTERNAL_FONT ? in.data : board->memory[MEMORY_VDG_FONT + in.data * 16 + line];
    saw_if((in.mode & 0x86) == 0x02, RARE_VDG_CONTROL, control & 3);
    return in;
}

void ref_video_begin_dot(struct ref_board *board)
{
    struct ref_vdg *vdg = &board->vdg;
    if (is_locked(board) && !board->vdg_lock.line && !ref_vdg_in_area(vdg) &&
        ref_vdg_in_picture(vdg) && board->beam.row >= 0 &&
        board->beam.x == (int)ref_latch(board, PORT_VDG_X, 2)) {
        board->vdg_lock.line = true;
        board->vdg_dot_repeats = 0;
        ref_vdg_start_scan(vdg);
    }
    if (ref_vdg_wants_byte(vdg))
        ref_vdg_take_byte(vdg, fetch(board));
}

static void end_scan(struct ref_board *board)
{
    board->vdg.dot = VDG_AREA_RIGHT;
    if (++board->vdg_line_repeats < board->latches[PORT_VDG_SCALE] / 16)
        return;
    saw_if(board->vdg_line_repeats > 1, RARE_VDG_SCALED, 1);
    board->vdg_line_repeats = 0;
    ref_vdg_count_line(&board->vdg, board->latches[PORT_VDG_MODE]);
    board->vdg.line++;
    saw_if(board->vdg.line == VDG_AREA_BOTTOM, RARE_VDG_LOCKED_END, 0);
}

void ref_video_end_dot(struct ref_board *board)
{
    struct ref_vdg *vdg = &board->vdg;
    if (!is_locked(board)) {
        board->vdg_dot_repeats = 0;
        ref_vdg_clock(vdg, board->latches[PORT_VDG_MODE]);
        return;
    }
    if (!ref_vdg_in_area(vdg) || ++board->vdg_dot_repeats < board->latches[PORT_VDG_SCALE] % 16)
        return;
    saw_if(board->vdg_dot_repeats > 1, RARE_VDG_SCALED, 0);
    board->vdg_dot_repeats = 0;
    ref_vdg_next_dot(vdg);
    if (vdg->dot == VDG_AREA_RIGHT)
        end_scan(board);
}

void ref_video_follow_sync(struct ref_board *board, int events)
{
    struct ref_vdg *vdg = &board->vdg;
    if (ref_vdg_in_area(vdg)) {
        saw(RARE_VDG_LOCKED_END, 1);
        end_scan(board);
    }
    vdg->dot = VDG_AREA_RIGHT;
    board->vdg_lock.line = false;
    if (events & SYNC_NEW_FIELD) {
        saw_if(ref_vdg_in_picture(vdg), RARE_VDG_LOCKED_END, 2);
        board->vdg_lock.picture = false;
        vdg->fs_low = true;
        vdg->line = VDG_AREA_BOTTOM;
    }
    if (!board->vdg_lock.picture && !ref_lines_past(board, (int)ref_latch(board, PORT_VDG_Y, 2))) {
        board->vdg_lock.picture = true;
        vdg->line = VDG_AREA_TOP;
        vdg->row_address = board->vdg_line_repeats = 0;
    }
}

int ref_video_status(const struct ref_board *board)
{
    const struct ref_vdg *vdg = &board->vdg;
    bool hs = vdg->dot < 35, rp = vdg->dot >= 42 && vdg->dot < 49;
    if (is_locked(board)) {
        hs = board->beam.hsync;
        rp = hs && board->vdg_line_repeats == 0;
    }
    return (vdg->fs_low ? 0 : 1) | (hs ? 0 : 2) | (rp && ref_vdg_starts_text_row(vdg) ? 0 : 4);
}

void ref_video_pins(const struct ref_board *board, struct pins *pins)
{
    const struct ref_vdg *vdg = &board->vdg;
    const struct ref_beam *beam = &board->beam;
    bool sync = vdg->dot < 35 || vdg->line >= 259, burst = vdg->dot >= 42 && vdg->dot < 63;
    bool blank = vdg->dot < 70 || vdg->dot >= 442 || vdg->line < 13 || vdg->line >= 256;
    if (is_locked(board)) {
        sync = beam->hsync || beam->vsync;
        blank = beam->hblank || beam->vblank;
        burst = false;
    }
    struct ref_vdg_levels levels =
        ref_vdg_levels(ref_vdg_color(vdg, board->latches[PORT_VDG_MODE]), sync, blank, burst);
    int status = ref_video_status(board);
    double *level = pins->level;
    level[PIN_FS] = status & 1;
    level[PIN_HS] = status >> 1 & 1;
    level[PIN_RP] = status >> 2 & 1;
    level[PIN_A] = board->latches[PORT_VDG_CONTROL] & MS_LOW ? FLOATING : ref_vdg_address(vdg);
    level[PIN_Y] = levels.y;
    level[PIN_PHIA] = levels.phi_a;
    level[PIN_PHIB] = levels.phi_b;
    level[PIN_CHB] = levels.chb;
}

/* Works out where the beam is in the frame, from the counters of whichever chip is master. */
#include "glue.h"

static void locate_crtc(const struct board *board, struct beam *beam)
{
    const struct i8275 *crtc = &board->crtc;
    const struct i82731 *shifter = &board->shifter;
    beam->dots = text_dots_to_edge(board);
    beam->x = crtc->column * shifter->rclk_period + shifter->rclk_phase;
    beam->y = crtc->row * crtc->format.lines + crtc->line;
    beam->hblank = crtc->hrtc;
    beam->vblank = beam->vsync = crtc->vrtc;
    beam->in_frame = text_in_window(board);
    beam->first = beam->in_frame && beam->x == 0 && beam->y == 0;
}

void beam_locate_vdg(const struct m5c6847 *vdg, struct beam *beam)
{
    beam->dots = m5c6847_dots_to_edge(vdg);
    beam->x = vdg->dot - M5C6847_LEFT_BORDER;
    beam->y = vdg->line - M5C6847_TOP_BORDER;
    beam->hblank = vdg->dot < M5C6847_LEFT_BORDER || vdg->dot >= M5C6847_FRONT_PORCH;
    beam->vblank = vdg->line < M5C6847_TOP_BORDER || vdg->line >= M5C6847_RETRACE;
    beam->vsync = vdg->line >= M5C6847_VSYNC;
    beam->in_frame = !beam->hblank && !beam->vblank;
    beam->first = beam->in_frame && beam->x == 0 && beam->y == 0;
}

int beam_top_count(const struct lm1882 *sync)
{
    int blank_end = sync->reg[LM1882_VBLANK_END];
    if (!lm1882_is_interlaced(sync) || (lm1882_fields_tie(sync) && blank_end % 2 == 1))
        return blank_end;
    return blank_end - 1; /* that line's right half is visible */
}

/* It is 0 in the half line with which an even field begins. */
static int count_at_line_start(const struct lm1882 *sync)
{
    return sync->v - (lm1882_is_interlaced(sync) && lm1882_in_second_half(sync));
}

static int row_at_count(const struct lm1882 *sync, int count)
{
    return count - beam_top_count(sync) + (lm1882_fields_tie(sync) && !sync->odd);
}

int beam_lines_from(const struct board *board, unsigned y)
{
    int rows = row_at_count(&board->sync, count_at_line_start(&board->sync)) - (int)y;
    if (!board->format.interlaced)
        return rows;
    return rows >= 0 ? rows / 2 : (rows - 1) / 2;
}

uint32_t beam_lines_before(const struct board *board, unsigned y, int line)
{
    int now = beam_lines_from(board, y);
    return now >= 0 ? UINT32_MAX : (uint32_t)MAX(line - now - 1, 0);
}

static bool is_on_pin(const struct lm1882 *sync, enum lm1882_pin pin, enum lm1882_signal signal)
{
    return lm1882_signal_on(sync, pin) == signal && lm1882_is_active(sync, signal);
}

static void locate_sync(const struct board *board, struct beam *beam)
{
    const struct lm1882 *sync = &board->sync;
    unsigned divider = board_divider(board);
    beam->dots = lm1882_clocks_to_edge(sync) * divider - board->sync_phase;
    beam->hblank = lm1882_is_active(sync, LM1882_HBLANK);
    beam->vblank = lm1882_is_active(sync, LM1882_VBLANK);
    beam->vsync = lm1882_is_active(sync, LM1882_VSYNC);
    beam->vint = is_on_pin(sync, LM1882_HSYNVDR, LM1882_VINT);
    beam->cursor = is_on_pin(sync, LM1882_HBLHDR, LM1882_CURSOR);

    int count = count_at_line_start(sync);
    bool astray = lm1882_fields_tie(sync) && count % 2 == 0;
    int row = row_at_count(sync, count ? count : sync->reg[LM1882_VMAX]);
    beam->x = (sync->h - sync->reg[LM1882_HBLANK_END]) * divider + board->sync_phase;
    beam->y = (uint16_t)row;
    beam->in_frame = !beam->hblank && !astray && row >= 0 && row < board->format.height;

    /* A frame begins with its odd field, whose lines start at odd counts. */
    int top = beam_top_count(sync);
    int first_row = lm1882_is_interlaced(sync) && top % 2 == 0;
    beam->first = beam->in_frame && beam->x == 0 && row == first_row;
}

void beam_locate(struct board *board)
{
    struct beam *beam = &board->beam;
    beam->vint = beam->cursor = false;
    if (board->format.master == MASTER_CRTC)
        locate_crtc(board, beam);
    else if (board->format.master == MASTER_VDG)
        beam_locate_vdg(&board->vdg, beam);
    else
        locate_sync(board, beam);
}

uint32_t beam_stop_at(const struct beam *beam, uint32_t x, uint32_t dots)
{
    return beam->in_frame && x > beam->x ? MIN(dots, x - beam->x) : dots;
}

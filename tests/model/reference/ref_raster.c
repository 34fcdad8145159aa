/* The second model's master: which chip it is, its format, and where its beam stands. */
#include "ref_board.h"

enum ref_source ref_source(const struct ref_board *board)
{
    return board->latches[PORT_BOARD_SOURCE] & 3;
}

bool ref_text_is_clocked(const struct ref_board *board)
{
    bool used = ref_source(board) == REF_SOURCE_TEXT || (board->latches[PORT_BOARD_SOURCE] & 8);
    return used && board->format.running && !board->crtc.preset;
}

bool ref_vdg_is_clocked(const struct ref_board *board)
{
    return ref_source(board) == REF_SOURCE_VDG && board->format.running;
}

static int divider(const struct ref_board *board)
{
    return MAX(board->latches[PORT_SYNC_DIVIDER], 1);
}

/* The vertical count at the start of the line of row 0. */
static int first_count(const struct ref_sync *sync)
{
    bool on_time = !ref_sync_interlaced(sync) || (sync->reg[8] % 2 == 0 && sync->reg[7] % 2);
    return on_time ? sync->reg[7] : sync->reg[7] - 1;
}

static struct ref_format crtc_format(const struct ref_board *board)
{
    const struct ref_crtc_format *f = &board->crtc.format;
    int rclk = ref_shifter_rclk_period(board->latches[PORT_SHIFTER_PROG]);
    return (struct ref_format){.master = REF_MASTER_CRTC,
                               .running = !board->crtc.preset,
                               .signal = true,
                               .width = f->h * rclk,
                               .height = f->r * f->l,
                               .line_dots = (f->h + f->z) * rclk,
                               .frame_lines = (f->r + f->v) * f->l};
}

static struct ref_format sync_format(const struct ref_board *board)
{
    const struct ref_sync *sync = &board->sync;
    return (struct ref_format){.master = REF_MASTER_SYNC,
                               .running = ref_sync_runs(sync),
                               .signal = ref_sync_is_legal(sync),
                               .interlaced = ref_sync_interlaced(sync),
                               .width = (sync->reg[4] - sync->reg[3] + 1) * divider(board),
                               .height = sync->reg[8] - first_count(sync) + 1,
                               .line_dots = sync->reg[4] * divider(board),
                               .frame_lines = sync->reg[8]};
}

struct ref_format ref_format(const struct ref_board *board)
{
    struct ref_format format = {.master = REF_MASTER_VDG,
                                .running = true,
                                .signal = true,
                                .width = 372,
                                .height = 243,
                                .line_dots = VDG_LINE_DOTS,
                                .frame_lines = VDG_FIELD_LINES};
    if (board->latches[PORT_BOARD_SOURCE] & 0x1E)
        format = sync_format(board);
    else if (ref_source(board) == REF_SOURCE_TEXT)
        format = crtc_format(board);
    format.pixels_per_dot = board->latches[PORT_SHIFTER_CONTROL] & 0x10 ? 2 : 1;
    int width = format.width * format.pixels_per_dot;
    format.running &= ref_latch(board, PORT_BOARD_CLOCK, 4) != 0;
    format.signal = format.signal && format.running && width <= 4096 && format.height <= 4096 &&
                    width * format.height <= 2097152;
    return format;
}

static struct ref_beam crtc_beam(const struct ref_board *board)
{
    const struct ref_crtc *crtc = &board->crtc;
    int rclk = ref_shifter_rclk_period(board->shifter.prog);
    struct ref_beam beam = {
        .x = crtc->hrtc ? -1 : crtc->column * rclk + board->shifter.rclk_phase,
        .row = crtc->vrtc ? -1 : crtc->row * crtc->format.l + crtc->line,
        .hblank = crtc->hrtc,
        .vblank = crtc->vrtc,
        .hsync = crtc->hrtc,
        .vsync = crtc->vrtc,
    };
    beam.starts_frame = beam.x == 0 && beam.row == 0;
    return beam;
}

static struct ref_beam vdg_beam(const struct ref_vdg *vdg)
{
    struct ref_beam beam = {
        .hblank = vdg->dot < 70 || vdg->dot >= 442,
        .vblank = vdg->line < 13 || vdg->line >= 256,
        .hsync = vdg->dot < 35,
        .vsync = vdg->line >= 259,
    };
    beam.x = beam.hblank ? -1 : vdg->dot - 70;
    beam.row = beam.vblank ? -1 : vdg->line - 13;
    beam.starts_frame = beam.x == 0 && beam.row == 0;
    return beam;
}

/* The vertical count at this line's start: 0 if a field has started since. */
static int line_count(const struct ref_sync *sync)
{
    return sync->v - (ref_sync_interlaced(sync) && ref_sync_in_second_half(sync));
}

/* Negative in vertical blanking. */
static int row_in_field(const struct ref_sync *sync)
{
    bool tied = ref_sync_interlaced(sync) && sync->reg[8] % 2 == 0;
    return line_count(sync) - first_count(sync) + (tied && !sync->odd);
}

int ref_lines_past(const struct ref_board *board, int row)
{
    int rows = row_in_field(&board->sync) - row;
    if (!board->format.interlaced)
        return rows;
    return rows >= 0 ? rows / 2 : -((1 - rows) / 2);
}

static struct ref_beam sync_beam(const struct ref_board *board)
{
    const struct ref_sync *sync = &board->sync;
    struct ref_sync_signals is = ref_sync_signals(sync);
    struct ref_beam beam = {
        .x = is.hblank ? -1 : (sync->h - sync->reg[3]) * divider(board) + board->divider_phase,
        .row = MAX(row_in_field(sync), -1),
        .hblank = is.hblank,
        .vblank = is.vblank,
        .hsync = is.hsync,
        .vsync = is.vsync,
        .vint = is.vint && ref_sync_has_vint(sync),
        .cursor = is.hgate && is.vgate && ref_sync_has_cursor(sync),
    };
    int first_row = 0;
    if (board->format.interlaced && sync->reg[8] % 2) {
        first_row = sync->reg[7] % 2;
        if (line_count(sync) == 0) /* the line that the two fields share */
            beam.row = board->format.height - 1;
    } else if (board->format.interlaced && line_count(sync) % 2 == 0) {
        beam.row = -1;
    }
    if (!board->format.signal)
        beam.x = -1;
    if (!board->format.signal || beam.row >= board->format.height)
        beam.row = -1;
    beam.starts_frame = beam.x == 0 && beam.row == first_row;
    return beam;
}

struct ref_beam ref_beam(const struct ref_board *board)
{
    if (board->format.master == REF_MASTER_CRTC)
        return crtc_beam(board);
    return board->format.master == REF_MASTER_VDG ? vdg_beam(&board->vdg) : sync_beam(board);
}

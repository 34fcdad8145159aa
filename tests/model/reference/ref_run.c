/* The second model's passing of time: one dot, the mixer, the monitor, and RUN. */
#include <string.h>

#include "rare.h"
#include "ref_board.h"

static uint8_t bitmap_byte(const struct ref_board *board)
{
    int scale = board->latches[PORT_BITMAP_SCALE];
    int x = board->beam.x / MAX(scale % 16, 1), y = board->beam.row / MAX(scale / 16, 1);
    return ref_ram(board, ref_latch(board, PORT_BITMAP_BASE, 3) +
                              y * ref_latch(board, PORT_BITMAP_STRIDE, 2) + x);
}

static struct ref_pixel mix(const struct ref_board *board, int half)
{
    uint8_t select = board->latches[PORT_BOARD_SOURCE];
    bool window = ref_text_in_window(board), cell = window && ref_shifter_has_cell(&board->shifter);
    bool video = window && ref_shifter_video(&board->shifter, half);
    bool hlgt = cell && board->cell.hlgt;
    struct ref_pixel pixel = {0};
    if (ref_source(board) == REF_SOURCE_TEXT)
        pixel.pd = (cell ? board->cell.gpa : 0) << 2 | hlgt << 1 | video;
    else if (ref_source(board) == REF_SOURCE_VDG)
        pixel.pd = 0x10 + ref_vdg_color(&board->vdg, board->latches[PORT_VDG_MODE]);
    else if (ref_source(board) == REF_SOURCE_BITMAP)
        pixel.pd = bitmap_byte(board);
    if ((select & 0x08) && window) {
        pixel.ole = true;
        pixel.old = video ? 1 + hlgt : 0;
    }
    if ((select & 0x10) && board->beam.cursor) {
        pixel.ole = true;
        pixel.old = 3;
    }
    return pixel;
}

static bool is_blanked(const struct ref_board *board)
{
    const struct ref_beam *beam = &board->beam;
    return !board->format.signal || beam->hblank || beam->vblank || beam->x < 0 || beam->row < 0;
}

static void read_pins(const struct ref_board *board, int half, struct pins *pins)
{
    double *level = pins->level;
    ref_text_pins(board, half, pins);
    ref_video_pins(board, pins);
    int sync = ref_sync_pins(&board->sync);
    for (int i = 0; i < 4; i++)
        level[PIN_VCBLANK + i] = sync >> i & 1;
    level[PIN_ODD_EVEN] = ref_sync_odd_even(&board->sync);

    bool blank = is_blanked(board);
    struct ref_pixel pixel = blank ? (struct ref_pixel){0} : mix(board, half);
    const uint8_t *rgb = ref_dac_look_up(&board->dac, pixel);
    for (int i = 0; i < 3; i++)
        level[PIN_R + i] = blank ? 0 : ref_dac_volts(rgb[i], board->latches[PORT_DAC_BSEL] & 1);
    level[PIN_BLANK] = !blank;
    level[PIN_BTC] = !board->beam.vsync;
    level[PIN_PD] = pixel.pd;
    level[PIN_OLD] = pixel.old;
    level[PIN_OLE] = pixel.ole;
}

static void begin_frame(struct ref_board *board)
{
    board->in_frame = true;
    if (!board->screen)
        return;
    struct ref_picture *picture = &board->screen->drawing;
    picture->width = board->format.width * board->format.pixels_per_dot;
    picture->height = board->format.height;
    size_t size = (size_t)picture->width * picture->height * 3;
    picture->rgb.size = 0;
    memset(buffer_extend(&picture->rgb, size), 0, size);
}

static void draw(const struct ref_board *board)
{
    struct ref_picture *picture = &board->screen->drawing;
    for (int half = 0; half < board->format.pixels_per_dot; half++) {
        const uint8_t *codes = ref_dac_look_up(&board->dac, mix(board, half));
        int x = board->beam.x * board->format.pixels_per_dot + half;
        for (int i = 0; i < 3; i++)
            picture->rgb.data[(board->beam.row * picture->width + x) * 3 + i] = codes[i] * 17;
    }
}

static void complete_frame(struct ref_board *board)
{
    const struct ref_format *format = &board->format;
    board->in_frame = false;
    board->frames++;
    if (!board->screen)
        return;
    int select = board->latches[PORT_BOARD_SOURCE];
    saw(RARE_SOURCE, select % 32);
    saw_if(format->interlaced, RARE_INTERLACED_SOURCE, select % 4 * 2 + board->sync.reg[8] % 2);
    saw_if(format->width >= 372 && format->height >= 243, RARE_FULL_SIZE, format->master);
    saw_if(format->width == 754 && format->height == 486, RARE_FULL_SIZE, 3);
    saw_if(format->pixels_per_dot == 2, RARE_HALF_DOT_FRAME, select % 4);
    struct ref_picture old = board->screen->complete;
    board->screen->complete = board->screen->drawing;
    board->screen->drawing = old;
}

/* Whether the dot is the frame's last, if it is at the right edge. */
static bool on_last_line(const struct ref_board *board)
{
    if (board->format.interlaced)
        return board->sync.v == board->sync.reg[8] && (board->sync.v % 2 || !board->sync.odd);
    return board->beam.row == board->format.height - 1;
}

static void monitor(struct ref_board *board)
{
    if (board->beam.starts_frame && board->format.signal)
        begin_frame(board);
    if (!board->in_frame)
        return;
    if (board->screen && !is_blanked(board))
        draw(board);
    if (board->beam.x == board->format.width - 1 && on_last_line(board))
        complete_frame(board);
}

static void light_pen(struct ref_board *board)
{
    if (board->pen_pending && board->beam.row == board->pen_y &&
        board->beam.x == board->pen_x / board->format.pixels_per_dot) {
        board->pen_pending = false;
        ref_crtc_light_pen(&board->crtc);
    }
}

static void clock_sync(struct ref_board *board)
{
    if (++board->divider_phase < board->latches[PORT_SYNC_DIVIDER])
        return;
    board->divider_phase = 0;
    int events = ref_sync_clock(&board->sync);
    if (events && ref_text_is_clocked(board))
        ref_text_follow_sync(board, events);
    if (events && ref_vdg_is_clocked(board))
        ref_video_follow_sync(board, events);
}

/* Looks at the sampled signals, and returns their leading edges. */
static int sample(struct ref_board *board)
{
    const struct ref_beam *beam = &board->beam;
    int edges = 0;
    if (beam->vsync && !board->sampled_vsync) {
        edges |= REF_EDGE_VSYNC;
        ref_dac_btc_edge(&board->dac);
    }
    if (!beam->vsync && board->sampled_vsync && board->format.master == REF_MASTER_SYNC &&
        ref_vdg_is_clocked(board))
        board->vdg.fs_low = false;
    if (beam->vint && !board->sampled_vint)
        edges |= STATUS_VINT;
    if (board->vdg.fs_low && !board->sampled_fs)
        edges |= STATUS_FS;
    board->computer.pins.rst75 |= edges & (STATUS_VINT | STATUS_FS);
    board->sampled_vsync = beam->vsync;
    board->sampled_vint = beam->vint;
    board->sampled_fs = board->vdg.fs_low;
    return edges;
}

static int run_video(struct ref_board *board, struct pins pins[2])
{
    bool text = ref_text_is_clocked(board), vdg = ref_vdg_is_clocked(board);
    if (board->format.running)
        sample(board);
    if (text)
        ref_text_begin_dot(board);
    if (vdg)
        ref_video_begin_dot(board);
    for (int half = 0; pins && half < 2; half++)
        read_pins(board, half, &pins[half]);
    board->time++;
    if (!board->format.running)
        return 0;
    light_pen(board);
    monitor(board);
    if (text)
        ref_text_end_dot(board);
    if (vdg)
        ref_video_end_dot(board);
    if (board->format.master == REF_MASTER_SYNC)
        clock_sync(board);
    board->beam = ref_beam(board);
    return sample(board);
}

int ref_dot(struct ref_board *board, struct pins pins[2])
{
    int edges = run_video(board, pins);
    ref_computer_dot(board);
    return edges;
}

int ref_next_dot(struct ref_board *board, bool first)
{
    int written = !first && board->format.running ? sample(board) : 0;
    return written | ref_dot(board, NULL);
}

static uint64_t frame_dots(const struct ref_board *board)
{
    return (uint64_t)board->format.line_dots * board->format.frame_lines;
}

bool ref_is_stopped(const struct ref_board *board, const struct op *op, int edges)
{
    int events = (edges | (ref_board_status(board) & (STATUS_IRQ | STATUS_DMA))) & op->stop;
    for (int bit = 0; events && op->until <= UNTIL_STOP && bit < 4; bit++)
        saw_if(events >> bit & 1, RARE_STOP, op->until * 4 + bit);
    return events;
}

static enum ref_end stall(int why)
{
    saw(RARE_STALL, why);
    return REF_STALLED;
}

enum ref_end ref_run(struct ref_board *board, const struct op *op)
{
    uint64_t start = board->time, frames = board->frames;
    bool counts_dots = op->until == UNTIL_DOTS || op->until == UNTIL_TIME;
    uint64_t end = op->until == UNTIL_DOTS ? start + op->n : op->n;
    if (counts_dots ? end <= start : op->until == UNTIL_FRAMES && op->n == 0)
        return REF_ENDED;
    if (ref_is_stopped(board, op, 0))
        return REF_ENDED;
    if (!counts_dots && (op->until >= UNTIL_HALT || ref_computer_can_act(board)))
        return ref_wait(board, op);
    if (!counts_dots && !board->format.signal)
        return stall(0);
    if (op->until == UNTIL_ROW && op->n >= (uint64_t)board->format.height)
        return stall(1);
    if (op->until == UNTIL_STOP && !op->stop)
        return stall(2);
    int edges = 0;
    while (!ref_is_stopped(board, op, edges)) {
        if (op->until == UNTIL_STOP && board->time - start == 2 * frame_dots(board))
            return stall(3);
        if (op->until == UNTIL_ROW && board->time - start == 3 * frame_dots(board))
            return stall(4);
        /* So that a frame that never ends is a difference to report, and no endless loop. */
        if (op->until == UNTIL_FRAMES && board->time - start > (op->n + 3) * frame_dots(board) * 4)
            return REF_STALLED;
        edges = ref_next_dot(board, board->time == start);
        if ((counts_dots && board->time == end) ||
            (op->until == UNTIL_FRAMES && board->frames == frames + op->n) ||
            (op->until == UNTIL_ROW && board->beam.x == 0 && board->beam.row == (int)op->n))
            break;
    }
    return REF_ENDED;
}

bool ref_run_to_vsync(struct ref_board *board)
{
    if (!board->format.running)
        return false;
    int edges = 0;
    for (uint64_t i = 0; i < 2 * frame_dots(board) && !(edges & REF_EDGE_VSYNC); i++)
        edges = ref_dot(board, NULL);
    return edges & REF_EDGE_VSYNC;
}

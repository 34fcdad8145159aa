/* The text source: the 8275's outputs, through the font, into the 82731.
 *
 * RCLK times the 8275's raster, so a line's length never depends on its text. Within the window
 * the cells follow each other on CCLK, each at its own width, until CSYN cuts them off. */
#include <string.h>

#include "glue.h"

enum {
    TAB = 0x09,
    FONT_CODES = 128,
    FONT_LINES = 16,
    FONT_LINE_SIZE = 4,
};

bool text_is_clocked(const struct board *board)
{
    bool used = board_source(board) == SOURCE_TEXT ||
                (board->latch[PORT_BOARD_SOURCE] & SOURCE_TEXT_OVERLAY);
    return used && !board->crtc.preset;
}

bool text_in_window(const struct board *board)
{
    return !board->crtc.hrtc && !board->crtc.vrtc;
}

static void note_frame_mishaps(struct board *board, uint64_t time)
{
    const struct i8275 *crtc = &board->crtc;
    if (!crtc->was_reset || !board->text.was_programmed)
        board_note(board, MISHAP_TEXT_NOT_SET_UP, time);
    if (crtc->format.columns > I8275_BUFFER_SIZE)
        board_note(board, MISHAP_ROW_TOO_LONG, time);
}

void text_take_events(struct board *board, uint64_t time)
{
    static const struct {
        enum i8275_event event;
        enum mishap mishap;
    } mishaps[] = {
        {I8275_PARAMETERS_MISSING, MISHAP_PARAMETERS_MISSING},
        {I8275_PARAMETER_SURPLUS, MISHAP_PARAMETER_SURPLUS},
        {I8275_FIFO_OVERRAN, MISHAP_FIFO_OVERRUN},
        {I8275_DMA_UNDERRAN, MISHAP_DMA_UNDERRUN},
        {I8275_CODE_ILLEGAL, MISHAP_ILLEGAL_CODE},
    };
    unsigned events = board->crtc.events;
    board->crtc.events = 0;
    for (size_t i = 0; i < COUNT_OF(mishaps); i++)
        if (events & mishaps[i].event)
            board_note(board, mishaps[i].mishap, time);

    bool is_master = board->format.master == MASTER_CRTC;
    if (events & I8275_COUNTERS_PRESET) {
        board->shifter.rclk_phase = 0;
        text_end_line(board);
        board->drawing &= !is_master;
    }
    if (events & I8275_ROW_BEGAN)
        dma_begin_row(board);
    if ((events & I8275_ROW_BEGAN) && board->crtc.row == 0 && i8275_is_showing(&board->crtc))
        note_frame_mishaps(board, time);
    if (events & I8275_FRAME_FETCH_BEGAN)
        dma_begin_frame(board);
    if (events & I8275_VRTC_ROSE) {
        board->tally.count[COUNT_VRTC]++;
        if (is_master && !board->crtc.preset)
            board_end_cycle(board);
    }
}

/* ---- Cells ---- */

/* LA1 LA0: the upright of a line graphic, and the arm to its right or left. */
static uint32_t graphic_dots(unsigned la, unsigned width)
{
    uint32_t centre = 1U << width / 2;
    const uint32_t shapes[] = {0, centre, ~(centre - 1), 2 * centre - 1};
    return shapes[la];
}

uint32_t text_font_address(const struct board *board, struct i8275_pins pins)
{
    uint8_t control = board->latch[PORT_SHIFTER_CONTROL];
    unsigned bank = !!(control & SHIFTER_BANK) ^ ((control & SHIFTER_GPA1_BANK) && (pins.gpa & 2));
    unsigned line = (bank * FONT_CODES + pins.cc) * FONT_LINES + pins.lc;
    return MEMORY_TEXT_FONT + line * FONT_LINE_SIZE;
}

/* CCLK rises, x dots into the window. */
static void load_cell(struct board *board, const struct ram *ram, unsigned x)
{
    struct i8275_pins pins = i8275_cell_pins(&board->crtc, board->text.next_cell++);
    uint8_t control = board->latch[PORT_SHIFTER_CONTROL], tab = board->latch[PORT_SHIFTER_TAB];
    struct i82731_inputs inputs = {
        .wdef = (control & SHIFTER_WDEF) || !pins.is_character,
        .cblank = pins.vsp || pins.lten,
        .crvv = pins.rvv != pins.lten,
        .dw = (control & SHIFTER_GPA0_DW) && (pins.gpa & 1),
    };
    if (pins.is_character) {
        const uint8_t *font = ram_at(ram, text_font_address(board, pins));
        inputs.d = font[0] | font[1] << 8;
        inputs.w = font[2];
        inputs.hdot = (control & SHIFTER_HALF_DOTS) && (font[3] & 1);
    } else {
        inputs.d = graphic_dots(pins.la, board->shifter.default_width);
    }
    if (pins.is_character && pins.cc == TAB && tab) {
        inputs.cblank = true;
        board->text.held_until = (x / board->shifter.rclk_period / tab + 1) * tab;
    }
    i82731_load(&board->shifter, &inputs);
    board->text.cell = pins;
}

/* PD3-PD1 */
static uint8_t cell_attributes(const struct board *board)
{
    return board->text.cell.gpa << 2 | board->text.cell.hlgt << 1;
}

static unsigned window_x(const struct board *board)
{
    return board->crtc.column * board->shifter.rclk_period + board->shifter.rclk_phase;
}

/* From a dot with no cell under way to the next rise of CCLK in this window, if there is one. */
static uint32_t gap_at(const struct board *board, unsigned x)
{
    if (board->text.next_cell >= board->crtc.format.columns)
        return UINT32_MAX;
    unsigned stop = board->text.held_until * board->shifter.rclk_period;
    return stop > x ? stop - x : 0;
}

static void run_cells(struct board *board, const struct ram *ram, uint32_t dots, uint8_t *pd)
{
    struct i82731 *shifter = &board->shifter;
    size_t per_dot = board->format.pixels_per_dot;
    unsigned x = window_x(board);
    for (uint32_t part; dots; dots -= part, x += part) {
        uint32_t gap = i82731_dots_left(shifter) ? 0 : gap_at(board, x);
        if (gap) {
            part = MIN(dots, gap);
            if (pd)
                memset(pd, shifter->rrvv, part * per_dot);
        } else {
            if (!i82731_dots_left(shifter))
                load_cell(board, ram, x);
            part = MIN(dots, i82731_dots_left(shifter));
            i82731_shift(shifter, part, per_dot == 2, cell_attributes(board), pd);
        }
        if (pd)
            pd += part * per_dot;
    }
}

void text_end_line(struct board *board)
{
    i82731_csyn(&board->shifter);
    board->text.cell = (struct i8275_pins){0};
    board->text.next_cell = 0;
    board->text.held_until = 0;
}

/* ---- Time ---- */

static uint32_t dots_to_rclk(const struct i82731 *shifter)
{
    return (shifter->rclk_period - shifter->rclk_phase) % shifter->rclk_period;
}

static uint32_t dots_to_cclk(const struct board *board)
{
    if (!text_in_window(board))
        return dots_to_rclk(&board->shifter);
    unsigned left = i82731_dots_left(&board->shifter);
    return left ? left : gap_at(board, window_x(board));
}

uint32_t text_dots_to_edge(const struct board *board)
{
    return i8275_clocks_to_edge(&board->crtc) * board->shifter.rclk_period -
           board->shifter.rclk_phase;
}

/* Under the LM1882 the 8275's character counter rests in retrace. */
static bool is_counting(const struct board *board)
{
    return !board->crtc.slaved || text_in_window(board);
}

static uint32_t start_locked_line(struct board *board, uint32_t dots)
{
    if (board->text.lock.line_begun || board->crtc.vrtc)
        return dots;
    uint32_t x = board_latch(board, PORT_TEXT_X, 2);
    if (board->beam.in_frame && board->beam.x == x) {
        text_end_line(board);
        i8275_begin_scan(&board->crtc);
        board->shifter.rclk_phase = 0;
        board->text.lock.line_begun = true;
    }
    return beam_stop_at(&board->beam, x, dots);
}

uint32_t text_begin_span(struct board *board, uint32_t dots)
{
    struct i82731 *shifter = &board->shifter;
    if (board->crtc.slaved)
        dots = start_locked_line(board, dots);

    if (board->text.prog_pending && dots_to_cclk(board) == 0) {
        i82731_program(shifter, board->latch[PORT_SHIFTER_PROG]);
        board->text.prog_pending = false;
        board->text.was_programmed = true;
        beam_locate(board);
    }
    if (board->text.prog_pending)
        dots = MIN(dots, dots_to_cclk(board));

    bool rrvv = board->latch[PORT_SHIFTER_CONTROL] & SHIFTER_RRVV;
    if (shifter->rclk_phase == 0)
        shifter->rrvv = rrvv;
    if (shifter->rrvv != rrvv)
        dots = MIN(dots, dots_to_rclk(shifter));

    return dma_limit(board, is_counting(board) ? MIN(dots, text_dots_to_edge(board)) : dots);
}

void text_run(struct board *board, const struct ram *ram, uint32_t dots, uint8_t *pd)
{
    struct i8275 *crtc = &board->crtc;
    bool counting = is_counting(board);
    bool line_ends = text_in_window(board) && dots == text_dots_to_edge(board);
    /* Cells leave nothing behind when their line ends, so those that nobody sees can be left out.
     */
    if (text_in_window(board) && (pd || !line_ends))
        run_cells(board, ram, dots, pd);
    if (line_ends)
        text_end_line(board);

    dma_run(board, ram, dots);
    unsigned clocks = i82731_run_rclk(&board->shifter, dots);
    if (counting)
        i8275_clock(crtc, clocks);
    if (crtc->events)
        text_take_events(board, board->tally.time + dots);
}

void text_lock(struct board *board, unsigned events)
{
    struct i8275 *crtc = &board->crtc;
    struct lock *lock = &board->text.lock;
    text_end_line(board);
    i8275_end_scan(crtc);
    board->shifter.rclk_phase = 0;
    lock->line_begun = false;

    if (events & LM1882_NEW_FIELD) {
        i8275_begin_row(crtc, crtc->format.rows);
        lock->fetch_begun = lock->picture_begun = false;
    }
    int line = beam_lines_from(board, board_latch(board, PORT_TEXT_Y, 2));
    bool waiting = crtc->vrtc && !lock->picture_begun;
    if (waiting && !lock->fetch_begun && line <= 0 && line >= -crtc->format.lines) {
        i8275_begin_frame_fetch(crtc);
        lock->fetch_begun = true;
    }
    if (waiting && line == 0) {
        i8275_begin_row(crtc, 0);
        lock->picture_begun = true;
    } else if (!crtc->vrtc) {
        i8275_next_line(crtc);
    }
    text_take_events(board, board->tally.time);
}

/* ---- Pins ---- */

void text_begin_dot(struct board *board, const struct ram *ram)
{
    if (text_in_window(board) && dots_to_cclk(board) == 0)
        load_cell(board, ram, window_x(board));
}

static void crtc_pins(const struct board *board, bool clocked, bool in_cell, struct pins *pins)
{
    const struct i8275 *crtc = &board->crtc;
    struct i8275_pins idle = i8275_cell_pins(crtc, I8275_COLUMNS_MAX);
    struct i8275_pins cell = in_cell ? board->text.cell : idle;
    int32_t *level = pins->level;
    level[PIN_CRTC_HRTC] = crtc->hrtc;
    level[PIN_CRTC_VRTC] = crtc->vrtc;
    level[PIN_CRTC_IRQ] = (crtc->status & I8275_IR) != 0;
    level[PIN_CRTC_DRQ] = i8275_drq(crtc);
    level[PIN_CRTC_DACK] = !(clocked && i8275_drq(crtc) && dma_is_ready(board));
    level[PIN_CRTC_LC] = idle.lc;
    level[PIN_CRTC_CC] = cell.cc;
    level[PIN_CRTC_LA] = cell.la;
    level[PIN_CRTC_GPA] = cell.gpa;
    level[PIN_CRTC_VSP] = cell.vsp;
    level[PIN_CRTC_LTEN] = cell.lten;
    level[PIN_CRTC_RVV] = cell.rvv;
    level[PIN_CRTC_HLGT] = cell.hlgt;
}

uint8_t text_pins(const struct board *board, bool second_half, struct pins *pins)
{
    const struct i82731 *shifter = &board->shifter;
    bool clocked = text_is_clocked(board) && format_is_running(&board->format);
    bool window = clocked && text_in_window(board), in_cell = window && i82731_dots_left(shifter);
    crtc_pins(board, clocked, in_cell, pins);

    bool video = shifter->rrvv;
    if (in_cell)
        video = i82731_video(shifter, 2 * shifter->shifted + second_half);
    int32_t *level = pins->level;
    level[PIN_SHIFTER_DCLK] = clocked && i82731_dclk(shifter, second_half);
    level[PIN_SHIFTER_RCLK] = i82731_rclk(shifter);
    level[PIN_SHIFTER_CCLK] = clocked && i82731_cclk(shifter, !window);
    level[PIN_SHIFTER_VIDEO] = video;
    level[PIN_SHIFTER_CSYN] = !window;
    level[PIN_SHIFTER_CHOLD] = !window || board->crtc.column >= board->text.held_until;
    return window ? (in_cell ? cell_attributes(board) : 0) | video : 0x00;
}

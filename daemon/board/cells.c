/* The cells of a line of text: the 8275's outputs, through the font, into the 82731.
 *
 * Within the window they follow each other on CCLK, each at its own width, until CSYN cuts them
 * off. */
#include "glue.h"
#include "spread.h"

enum {
    TAB = 0x09,
    FONT_CODES = 128,
    FONT_LINES = 16,
    FONT_LINE_SIZE = 4,
    GLYPH_SIZE = FONT_LINES * FONT_LINE_SIZE,
    GLYPHS_PER_PAGE = RAM_PAGE_SIZE / GLYPH_SIZE,
};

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

static inline void read_font(struct i82731_inputs *inputs, const uint8_t *font, bool half_dots)
{
    inputs->d = font[0] | font[1] << 8;
    inputs->w = font[2];
    inputs->hdot = half_dots && (font[3] & 1);
}

static unsigned window_x(const struct board *board)
{
    return board->crtc.column * board->shifter.rclk_period + board->shifter.rclk_phase;
}

/* CCLK rises, x dots into the window. Returns what the 82731 took. */
static inline struct i82731_inputs load_cell(struct board *board, const struct ram *ram, unsigned x)
{
    struct i8275_pins pins = i8275_cell_pins(&board->crtc, board->text.next_cell++);
    uint8_t control = board->latch[PORT_SHIFTER_CONTROL], tab = board->latch[PORT_SHIFTER_TAB];
    struct i82731_inputs inputs = {
        .wdef = (control & SHIFTER_WDEF) || !pins.is_character,
        .cblank = pins.vsp || pins.lten,
        .crvv = pins.rvv != pins.lten,
        .dw = (control & SHIFTER_GPA0_DW) && (pins.gpa & 1),
    };
    if (pins.is_character)
        read_font(&inputs, ram_at(ram, text_font_address(board, pins)),
                  control & SHIFTER_HALF_DOTS);
    else
        inputs.d = graphic_dots(pins.la, board->shifter.default_width);
    if (pins.is_character && pins.cc == TAB && tab) {
        inputs.cblank = true;
        board->text.held_until = (x / board->shifter.rclk_period / tab + 1) * tab;
    }
    i82731_load(&board->shifter, &inputs);
    board->text.cell = pins;
    return inputs;
}

uint8_t cells_attributes(const struct board *board)
{
    return board->text.cell.gpa << 2 | board->text.cell.hlgt << 1;
}

/* From a dot with no cell under way to the next rise of CCLK in this window, if there is one. */
static uint32_t gap_at(const struct board *board, unsigned x)
{
    if (board->text.next_cell >= board->crtc.format.columns)
        return UINT32_MAX;
    unsigned stop = board->text.held_until * board->shifter.rclk_period;
    return stop > x ? stop - x : 0;
}

uint32_t cells_dots_to_cclk(const struct board *board)
{
    unsigned left = i82731_dots_left(&board->shifter);
    return left ? left : gap_at(board, window_x(board));
}

void cells_begin_dot(struct board *board, const struct ram *ram)
{
    if (cells_dots_to_cclk(board) == 0)
        load_cell(board, ram, window_x(board));
}

/* ---- VIDEO, a byte a pixel. The other bits of each byte come from fill. ---- */

/* The next dots of the cell under way. */
static void put_part(const struct i82731 *shifter, unsigned dots, bool half_dots, uint8_t fill,
                     uint8_t *pd)
{
    for (unsigned half = !half_dots; half < 2 * dots; half += 2 - half_dots)
        *pd++ = fill | i82731_video(shifter, 2 * shifter->shifted + half);
}

/* The same for a whole cell. */
static inline void put_cell(const struct i82731 *shifter, bool half_dots, uint8_t fill, uint8_t *pd)
{
    uint64_t dark = (fill | shifter->rrvv) * SPREAD_ONES;
    size_t scale = (size_t)1 << (half_dots + shifter->dw);
    if (scale == 1) {
        spread_put(pd, spread(spread_bits, (uint8_t)shifter->dots) ^ dark);
        for (unsigned dot = 8; dot < shifter->length; dot += 8)
            spread_put(pd + dot, spread(spread_bits, (uint8_t)(shifter->dots >> dot)) ^ dark);
        return;
    }
    size_t delay = shifter->hdot ? scale / 2 : 0;
    for (size_t dot = 0; dot < (size_t)shifter->length >> shifter->dw; dot++)
        spread_put(pd + (dot ? dot * scale + delay : 0),
                   (shifter->dots >> dot & 1) * SPREAD_ONES ^ dark);
}

/* Cells that differ only in their codes are most of any line, and need the 8275 only once. */
struct series {
    struct i82731_inputs inputs;
    bool half_dots, is_character;
    uint8_t fill;
    int tab;                                           /* a code that ends the series, or -1 */
    const uint8_t *font[FONT_CODES / GLYPHS_PER_PAGE]; /* this line of each page's first glyph */
    const struct i8275_cell *next, *end;
};

/* Shifts out whole cells, but leaves some of the span. Returns how many dots they took. */
static inline __attribute__((always_inline)) uint32_t
run_series(struct series *series, struct i82731 shifter, uint32_t dots, uint8_t *restrict pd)
{
    uint32_t done = 0;
    for (; series->next < series->end && series->next->code != series->tab; series->next++) {
        size_t code = series->next->code;
        if (series->is_character)
            read_font(&series->inputs,
                      series->font[code / GLYPHS_PER_PAGE] + code % GLYPHS_PER_PAGE * GLYPH_SIZE,
                      series->half_dots);
        i82731_load(&shifter, &series->inputs);
        if (done + shifter.length >= dots)
            break;
        if (pd)
            put_cell(&shifter, series->half_dots, series->fill, pd + (done << series->half_dots));
        done += shifter.length;
    }
    return done;
}

/* After a whole cell with these inputs. Another cell is always loaded next, so these need leave
 * nothing in the 82731. */
static uint32_t run_alike(struct board *board, const struct ram *ram, struct i82731_inputs inputs,
                          uint32_t dots, uint8_t *pd)
{
    unsigned first = board->text.next_cell, alike = i8275_cells_alike(&board->crtc, first - 1);
    if (alike < 2)
        return 0;
    struct i8275_pins pins = board->text.cell;
    struct series series = {
        .inputs = inputs,
        .half_dots = board->format.pixels_per_dot == 2,
        .is_character = pins.is_character,
        .fill = cells_attributes(board),
        .tab = pins.is_character && board->latch[PORT_SHIFTER_TAB] ? TAB : -1,
        .next = board->crtc.cells + first,
        .end = board->crtc.cells + MIN(first - 1 + alike, board->crtc.format.columns - 1U),
    };
    if (pins.cc == series.tab)
        return 0;
    for (size_t page = 0; page < COUNT_OF(series.font); page++) {
        pins.cc = (uint8_t)(page * GLYPHS_PER_PAGE);
        series.font[page] = ram_at(ram, text_font_address(board, pins));
    }

    /* The calls are the same, but in the first the compiler knows which branches are taken. */
    uint32_t done;
    // NOLINTNEXTLINE(bugprone-branch-clone)
    if (pd && series.is_character && inputs.wdef && !inputs.cblank && !inputs.dw &&
        !series.half_dots && board->shifter.default_width <= 8)
        done = run_series(&series, board->shifter, dots, pd);
    else
        done = run_series(&series, board->shifter, dots, pd);
    board->text.next_cell = (uint8_t)(series.next - board->crtc.cells);
    return done;
}

/* Takes the cell under way as far as the span goes, or the next and those like it. */
static uint32_t run_cell(struct board *board, const struct ram *ram, unsigned x, uint32_t dots,
                         uint8_t *pd)
{
    struct i82731 *shifter = &board->shifter;
    bool half_dots = board->format.pixels_per_dot == 2, loads = !i82731_dots_left(shifter);
    struct i82731_inputs inputs = loads ? load_cell(board, ram, x) : (struct i82731_inputs){0};
    uint32_t part = MIN(dots, i82731_dots_left(shifter));
    bool whole = loads && part == shifter->length;
    if (pd && whole)
        put_cell(shifter, half_dots, cells_attributes(board), pd);
    else if (pd)
        put_part(shifter, part, half_dots, cells_attributes(board), pd);
    i82731_shift(shifter, part);
    if (whole && part < dots)
        part += run_alike(board, ram, inputs, dots - part, pd ? pd + (part << half_dots) : NULL);
    return part;
}

void cells_run(struct board *board, const struct ram *ram, uint32_t dots, uint8_t *pd)
{
    size_t per_dot = board->format.pixels_per_dot;
    unsigned x = window_x(board);
    for (uint32_t part; dots; dots -= part, x += part) {
        uint32_t gap = i82731_dots_left(&board->shifter) ? 0 : gap_at(board, x);
        part = gap ? MIN(dots, gap) : run_cell(board, ram, x, dots, pd);
        if (pd && gap)
            memset(pd, board->shifter.rrvv, part * per_dot);
        if (pd)
            pd += part * per_dot;
    }
}

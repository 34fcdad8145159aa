#include "ref_crtc.h"

#include "rare.h"

enum {
    RESET,
    START,
    STOP,
    READ_PEN,
    LOAD_CURSOR,
    ENABLE,
    DISABLE,
    PRESET
};
enum {
    HIGHLIGHT = 0x01,
    BLINK = 0x02,
    REVERSE = 0x10,
    UNDERLINE = 0x20
};

/* Commands */

static void decode(struct ref_crtc *crtc)
{
    const uint8_t *p = crtc->parameters;
    crtc->format = (struct ref_crtc_format){
        .spaced = p[0] >> 7,
        .h = p[0] % 128 + 1,
        .v = p[1] / 64 + 1,
        .r = p[1] % 64 + 1,
        .u = p[2] / 16,
        .l = p[2] % 16 + 1,
        .offset = p[3] >> 7,
        .transparent = !(p[3] & 0x40),
        .cursor = p[3] >> 4 & 3,
        .z = (p[3] % 16 + 1) * 2,
    };
}

void ref_crtc_power(struct ref_crtc *crtc)
{
    *crtc = (struct ref_crtc){.parameters = {0x4F, 0x57, 0x79, 0x6F}};
    decode(crtc);
}

static void stop_dma(struct ref_crtc *crtc)
{
    crtc->dma_running = crtc->row_is_good = crtc->fetch.busy = false;
}

static void preset_counters(struct ref_crtc *crtc)
{
    crtc->preset = true;
    crtc->column = crtc->line = 0;
    crtc->hrtc = false;
    crtc->row = crtc->format.r + crtc->format.v - 1;
    ref_crtc_start_retrace(crtc);
}

void ref_crtc_command(struct ref_crtc *crtc, uint8_t value)
{
    static const int parameters[8] = {[RESET] = 4, [READ_PEN] = 2, [LOAD_CURSOR] = 2};
    if (crtc->owed) {
        saw(RARE_CRTC_IMPROPER, 0);
        crtc->status |= CRTC_IC;
    }
    crtc->command = value >> 5;
    crtc->owed = parameters[crtc->command];
    crtc->preset = false;
    saw(RARE_CRTC_COMMAND, crtc->command);
    switch (crtc->command) {
    case RESET:
        crtc->status &= ~(CRTC_IE | CRTC_VE | CRTC_IR);
        crtc->dma_enabled = false;
        stop_dma(crtc);
        break;
    case START:
        crtc->status |= CRTC_IE | CRTC_VE;
        crtc->dma_enabled = true;
        crtc->burst_code = value % 32;
        break;
    case STOP:
        crtc->status &= ~CRTC_VE;
        break;
    case ENABLE:
        crtc->status |= CRTC_IE;
        break;
    case DISABLE:
        crtc->status &= ~CRTC_IE;
        break;
    case PRESET:
        preset_counters(crtc);
        break;
    default:
        break;
    }
}

void ref_crtc_write_parameter(struct ref_crtc *crtc, uint8_t value)
{
    if (crtc->owed && crtc->command == RESET) {
        crtc->parameters[4 - crtc->owed--] = value;
        decode(crtc);
    } else if (crtc->owed && crtc->command == LOAD_CURSOR) {
        crtc->cursor[2 - crtc->owed] = crtc->owed == 2 ? value % 128 : value % 64;
        crtc->owed--;
    } else {
        saw(RARE_CRTC_IMPROPER, 1);
        crtc->status |= CRTC_IC;
    }
}

uint8_t ref_crtc_read_parameter(struct ref_crtc *crtc)
{
    if (!crtc->owed || crtc->command != READ_PEN)
        return 0;
    saw_if(crtc->pen[0], RARE_CRTC_PEN_READ, crtc->owed - 1);
    return crtc->pen[2 - crtc->owed--];
}

uint8_t ref_crtc_read_status(struct ref_crtc *crtc)
{
    uint8_t status = crtc->status;
    for (int bit = 0; bit < 7; bit++)
        saw_if(status >> bit & 1, RARE_CRTC_STATUS_BIT, bit);
    crtc->status &= CRTC_IE | CRTC_VE;
    return status;
}

void ref_crtc_light_pen(struct ref_crtc *crtc)
{
    crtc->pen[0] = crtc->column + 3;
    crtc->pen[1] = crtc->row;
    crtc->status |= CRTC_LP;
}

/* Filling a row buffer */

static bool is_field_attribute(int byte)
{
    return (byte & 0xC0) == 0x80;
}

static int burst_space(const struct ref_crtc *crtc)
{
    int code = crtc->burst_code / 4;
    return code ? 8 * code - 1 : 0;
}

static void start_fetch(struct ref_crtc *crtc)
{
    crtc->fetch = (struct ref_crtc_fetch){.busy = true, .space = burst_space(crtc)};
    crtc->buffers[!crtc->shown].fetched = 0;
    crtc->began_fetch = true;
}

void ref_crtc_fetch_row_zero(struct ref_crtc *crtc)
{
    if (!crtc->dma_enabled)
        return;
    crtc->dma_running = crtc->began_row_zero = true;
    crtc->dma_done_for_frame = false;
    start_fetch(crtc);
}

bool ref_crtc_drq(const struct ref_crtc *crtc)
{
    return crtc->fetch.busy && !crtc->fetch.space;
}

/* F4 to F7, F8 to FB and FC to FF each act as F0 to F3. */
static int acts_as(int byte)
{
    return byte < 0xF4 ? byte : 0xF0 + byte % 4;
}

static void take_byte(struct ref_crtc *crtc, uint8_t byte, bool ends_burst)
{
    struct ref_crtc_fetch *fetch = &crtc->fetch;
    if (fetch->dummy_next) {
        fetch->busy = false;
        return;
    }
    if (fetch->fifo_next) {
        if (fetch->fifo_in >= 16) {
            saw(RARE_CRTC_FIFO_OVERRUN, 0);
            crtc->status |= CRTC_FO;
        }
        saw_if(byte == 0xF1, RARE_CRTC_FIFO_ODDITY, 0);
        saw_if(fetch->cells == crtc->format.h, RARE_CRTC_FIFO_ODDITY, 1);
        crtc->buffers[!crtc->shown].fifo[fetch->fifo_in++ % 16] = byte % 128;
        fetch->fifo_next = false;
        fetch->busy = fetch->cells < crtc->format.h;
        return;
    }
    crtc->buffers[!crtc->shown].cells[fetch->cells++ % 80] = byte;
    crtc->buffers[!crtc->shown].fetched = fetch->cells;
    bool ends_row = fetch->cells >= crtc->format.h;
    int code = acts_as(byte);
    if (code == 0xF1 || code == 0xF3) {
        saw(RARE_CRTC_DUMMY, (code == 0xF3) * 3 + (ends_row ? 0 : ends_burst ? 1 : 2));
        crtc->dma_done_for_frame = code == 0xF3;
        fetch->busy = fetch->dummy_next = !ends_row && !ends_burst;
    } else {
        fetch->fifo_next = crtc->format.transparent && is_field_attribute(byte);
        fetch->busy = fetch->fifo_next || !ends_row;
    }
}

void ref_crtc_dma_clock(struct ref_crtc *crtc, int byte)
{
    struct ref_crtc_fetch *fetch = &crtc->fetch;
    if (fetch->space)
        fetch->space--;
    if (byte < 0)
        return;
    bool ends_burst = ++fetch->burst >= 1 << (crtc->burst_code % 4);
    if (ends_burst) {
        saw(RARE_CRTC_BURST, crtc->burst_code);
        fetch->burst = 0;
        fetch->space = burst_space(crtc);
    }
    take_byte(crtc, byte, ends_burst);
    fetch->finished = !fetch->busy;
}

/* The raster */

static bool is_spacing(const struct ref_crtc *crtc, int row)
{
    return crtc->format.spaced && row % 2;
}

void ref_crtc_start_retrace(struct ref_crtc *crtc)
{
    if (!crtc->vrtc)
        crtc->frames = (crtc->frames + 1) % 32;
    crtc->vrtc = true;
    crtc->row_is_good = crtc->dma_done_for_frame = false;
    crtc->fetch = (struct ref_crtc_fetch){0};
    crtc->scan = crtc->row_start = (struct ref_crtc_scan){0};
}

void ref_crtc_start_row(struct ref_crtc *crtc, int row)
{
    crtc->row = row;
    crtc->line = 0;
    if (row >= crtc->format.r) {
        ref_crtc_start_retrace(crtc);
        return;
    }
    crtc->vrtc = false;
    if (row == crtc->format.r - 1 && (crtc->status & CRTC_IE))
        crtc->status |= CRTC_IR;
    bool needs_data = crtc->dma_running && !crtc->dma_done_for_frame && !is_spacing(crtc, row);
    if (crtc->fetch.busy || (needs_data && !crtc->fetch.finished)) {
        saw(RARE_CRTC_UNDERRUN, (row > 0) * 2 + (crtc->fetch.cells > 0));
        crtc->status |= CRTC_DU;
        stop_dma(crtc);
    }
    crtc->row_is_good = crtc->dma_running && !is_spacing(crtc, row);
    saw_if(crtc->dma_running && is_spacing(crtc, row), RARE_CRTC_SPACED_ROW, 0);
    if (crtc->row_is_good) {
        crtc->buffers[crtc->shown].fetched = 0;
        crtc->shown = !crtc->shown;
    }
    if (crtc->dma_running && !crtc->dma_done_for_frame && row + 1 < crtc->format.r &&
        !is_spacing(crtc, row + 1))
        start_fetch(crtc);
}

void ref_crtc_start_scan(struct ref_crtc *crtc)
{
    crtc->column = 0;
    crtc->hrtc = false;
    crtc->scan = crtc->row_start;
}

void ref_crtc_count_line(struct ref_crtc *crtc)
{
    while (!crtc->vrtc && ref_crtc_has_cell(crtc))
        ref_crtc_next_cell(crtc);
    if (++crtc->line >= crtc->format.l) {
        crtc->row_start = (struct ref_crtc_scan){.field = crtc->scan.field,
                                                 .end_of_screen = crtc->scan.end_of_screen};
        int row = crtc->row + 1;
        ref_crtc_start_row(crtc, row < crtc->format.r + crtc->format.v ? row : 0);
    }
    crtc->scan = crtc->row_start;
}

void ref_crtc_count_column(struct ref_crtc *crtc)
{
    if (++crtc->column >= crtc->format.h + crtc->format.z)
        ref_crtc_start_scan(crtc);
    crtc->hrtc = crtc->column >= crtc->format.h;
}

void ref_crtc_raster_clock(struct ref_crtc *crtc)
{
    const struct ref_crtc_format *format = &crtc->format;
    bool was_hrtc = crtc->hrtc;
    ref_crtc_count_column(crtc);
    if (!crtc->hrtc || was_hrtc)
        return;
    saw(RARE_CRTC_RETRACE, format->z / 2 - 1);
    ref_crtc_count_line(crtc);
    if (crtc->line == 0 && crtc->row == format->r + format->v - 1) {
        saw(RARE_CRTC_RETRACE, 15 + format->v);
        ref_crtc_fetch_row_zero(crtc);
    }
}

int ref_crtc_lc(const struct ref_crtc *crtc)
{
    if (!crtc->format.offset)
        return crtc->line;
    return crtc->line ? crtc->line - 1 : crtc->format.l - 1;
}

/* Emptying a row buffer */

static bool text_is_blinked_off(const struct ref_crtc *crtc)
{
    return crtc->frames >= 16;
}

static struct ref_crtc_cell blank_in_field(uint8_t field, int byte)
{
    return (struct ref_crtc_cell){
        .cc = byte % 128, .vsp = true, .rvv = field & REVERSE, .gpa = field >> 2 & 3};
}

static struct ref_crtc_cell character(const struct ref_crtc *crtc, int code)
{
    const struct ref_crtc_format *format = &crtc->format;
    uint8_t field = crtc->scan.field;
    bool hidden = (field & BLINK) && text_is_blinked_off(crtc);
    bool trimmed = format->u >= 8 && (crtc->line == 0 || crtc->line == format->l - 1);
    struct ref_crtc_cell cell = blank_in_field(field, code);
    cell.is_character = true;
    cell.vsp = hidden || trimmed;
    cell.lten = (field & UNDERLINE) && crtc->line == format->u && !hidden;
    cell.hlgt = field & HIGHLIGHT;
    saw(RARE_CRTC_FIELD, format->transparent * 64 + field % 64);
    saw(RARE_CRTC_LINES, format->offset * 16 + format->l - 1);
    saw_if(field & BLINK, RARE_CRTC_BLINK, hidden);
    saw_if(cell.lten, RARE_CRTC_UNDERLINE, format->u);
    saw_if(trimmed, RARE_CRTC_TRIMMED, crtc->line > 0);
    return cell;
}

static struct ref_crtc_cell line_graphic(const struct ref_crtc *crtc, int byte)
{
    /* The sheet's table 2: LA1, LA0, VSP and LTEN above, on and below the underline. */
    static const char table[11][3][5] = {
        {"0010", "1000", "0100"}, {"0010", "1100", "0100"}, {"0100", "1000", "0010"},
        {"0100", "1100", "0010"}, {"0010", "0001", "0100"}, {"0100", "1100", "0100"},
        {"0100", "1000", "0100"}, {"0100", "0001", "0010"}, {"0010", "0001", "0010"},
        {"0100", "0100", "0100"}, {"0100", "0001", "0100"},
    };
    int code = byte >> 2 & 15;
    int place = (crtc->line >= crtc->format.u) + (crtc->line > crtc->format.u);
    const char *pins = table[code][place];
    bool hidden = (byte & BLINK) && text_is_blinked_off(crtc);
    struct ref_crtc_cell cell = blank_in_field(crtc->scan.field, byte);
    cell.la = (pins[0] == '1') * 2 + (pins[1] == '1');
    cell.vsp = pins[2] == '1' || hidden;
    cell.lten = pins[3] == '1' && !hidden;
    cell.hlgt = byte & HIGHLIGHT;
    saw(RARE_CRTC_GRAPHIC, code * 3 + place);
    saw_if(byte & BLINK, RARE_CRTC_BLINK, 2 + hidden);
    return cell;
}

static struct ref_crtc_cell field_attribute(struct ref_crtc *crtc, int byte)
{
    struct ref_crtc_scan *scan = &crtc->scan;
    uint8_t old = scan->field;
    scan->field = byte;
    if (crtc->format.transparent)
        return character(crtc, crtc->buffers[crtc->shown].fifo[scan->fifo_out++ % 16]);
    struct ref_crtc_cell cell = blank_in_field(old & ~REVERSE, byte);
    cell.hlgt = old & HIGHLIGHT;
    return cell;
}

static struct ref_crtc_cell interpret(struct ref_crtc *crtc, int byte)
{
    struct ref_crtc_scan *scan = &crtc->scan;
    saw_if(byte >= 0xF4 && !scan->end_of_screen, RARE_CRTC_ILLEGAL, 1 + byte - 0xF4);
    byte = acts_as(byte);
    if (byte >= 0xF0 && !scan->end_of_screen) {
        saw(RARE_CRTC_SPECIAL, scan->end_of_row * 4 + byte - 0xF0);
        scan->end_of_row = true;
        scan->end_of_screen = byte & 2;
    }
    if (scan->end_of_row || scan->end_of_screen)
        return (struct ref_crtc_cell){.vsp = true};
    if (byte < 0x80)
        return character(crtc, byte);
    if (is_field_attribute(byte))
        return field_attribute(crtc, byte);
    if (byte < 0xEC)
        return line_graphic(crtc, byte);
    saw(RARE_CRTC_ILLEGAL, 0);
    return blank_in_field(scan->field, byte);
}

static void add_cursor(const struct ref_crtc *crtc, struct ref_crtc_cell *cell)
{
    int kind = crtc->format.cursor;
    bool late = crtc->frames % 16 >= 8, underline = kind % 2;
    if (underline && crtc->line != crtc->format.u)
        return;
    saw(RARE_CRTC_CURSOR, kind * 2 + late);
    saw_if(crtc->scan.end_of_row || crtc->scan.end_of_screen, RARE_CRTC_CURSOR_AFTER_END, 0);
    if (kind < 2 && late)
        return;
    if (underline)
        cell->lten = true;
    else
        cell->rvv = !cell->rvv;
}

bool ref_crtc_has_cell(const struct ref_crtc *crtc)
{
    return crtc->scan.cell < crtc->format.h;
}

struct ref_crtc_cell ref_crtc_next_cell(struct ref_crtc *crtc)
{
    const struct ref_crtc_cell blank = {.vsp = true};
    int column = crtc->scan.cell++;
    if (!crtc->row_is_good)
        return blank;
    saw_if(column >= 80, RARE_CRTC_OVER_80, 0);
    saw_if(crtc->row == 63, RARE_CRTC_ROW_64, 0);
    bool fetched = column < crtc->buffers[crtc->shown].fetched;
    struct ref_crtc_cell cell =
        fetched ? interpret(crtc, crtc->buffers[crtc->shown].cells[column % 80]) : blank;
    if (!(crtc->status & CRTC_VE)) {
        saw(RARE_CRTC_STOPPED, 0);
        return blank;
    }
    if (column == crtc->cursor[0] && crtc->row == crtc->cursor[1])
        add_cursor(crtc, &cell);
    return cell;
}

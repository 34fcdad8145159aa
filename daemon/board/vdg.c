/* The VDG source: the M5C6847's memory and mode pins, and its clock under the LM1882. */
#include <string.h>

#include "glue.h"
#include "spread.h"

/* vdg.control */
enum {
    MS_LOW = 0x01,
    NO_EXTERNAL_FONT = 0x02,
};

enum {
    FONT_LINES = 16,
};

static bool is_locked(const struct board *board)
{
    return board->format.master == MASTER_SYNC;
}

static unsigned dot_width(const struct board *board)
{
    return is_locked(board) ? scale_x(board->latch[PORT_VDG_SCALE]) : 1;
}

/* vdg.wiring can take each of INV, INT/EXT, A/S and CSS from D6 or D7 of the byte itself. */
static uint8_t mode_pins(const struct board *board, uint8_t data)
{
    unsigned mode = board->latch[PORT_VDG_MODE];
    for (unsigned pin = 0; pin < 4; pin++) {
        unsigned wire = board->latch[PORT_VDG_WIRING] >> 2 * pin & 3;
        if (wire == 1 || wire == 2)
            mode = (mode & ~(1U << pin)) | (data >> (5 + wire) & 1U) << pin;
    }
    return (uint8_t)mode;
}

/* What is wired to the chip, as it stands for one span. */
struct wiring {
    const struct ram *ram;
    uint32_t base;
    uint8_t floating;    /* what the data lines read with no memory driving them, or 0 */
    const uint8_t *font; /* this line of code 0, or NULL for none */
    uint8_t modes[4];    /* by D7-D6 */
};

static struct wiring wiring_of(const struct board *board, const struct ram *ram)
{
    uint8_t control = board->latch[PORT_VDG_CONTROL];
    struct wiring wiring = {
        ram, board_latch(board, PORT_VDG_BASE, 3), control & MS_LOW ? 0xFF : 0, NULL, {0}};
    if (!(control & NO_EXTERNAL_FONT))
        wiring.font = ram_at(ram, MEMORY_VDG_FONT + m5c6847_cell_line(&board->vdg));
    for (unsigned top = 0; top < 4; top++)
        wiring.modes[top] = mode_pins(board, (uint8_t)(top << 6));
    return wiring;
}

static inline uint8_t data_at(const struct wiring *wiring, uint16_t address)
{
    return *ram_fetch(wiring->ram, wiring->base + address) | wiring->floating;
}

static inline uint8_t external_of(const struct wiring *wiring, uint8_t data)
{
    return wiring->font ? wiring->font[(size_t)data * FONT_LINES] : data;
}

static void fetch_byte(struct m5c6847 *vdg, const struct wiring *wiring)
{
    uint8_t data = data_at(wiring, m5c6847_address(vdg));
    m5c6847_load(vdg, wiring->modes[data >> 6], data, external_of(wiring, data));
}

void vdg_begin_dot(struct board *board, const struct ram *ram)
{
    struct wiring wiring = wiring_of(board, ram);
    if (m5c6847_in_area(&board->vdg) && board->vdg.shifted == board->vdg.length)
        fetch_byte(&board->vdg, &wiring);
}

static inline void put_elements(struct m5c6847_elements byte, size_t width, uint8_t *pd)
{
    uint64_t zeros = (PD_VDG + byte.zero) * SPREAD_ONES;
    uint64_t colors = byte.bits == 2
                          ? zeros + spread(spread_bit_pairs, byte.pattern)
                          : zeros ^ spread(spread_high_bits, byte.pattern) * (byte.zero ^ byte.one);
    spread_put(pd, colors);
    size_t scale = width * byte.dots / 8;
    if (scale == 1)
        return;
    uint8_t eighths[8];
    spread_put(eighths, colors);
    for (size_t i = 0; i < 8; i++)
        for (size_t at = 0; at < scale; at += 8)
            spread_put(pd + i * scale + at, eighths[i] * SPREAD_ONES);
}

/* Whole bytes, without the chip's shift register, for as long as they end within so many dots.
 * Returns how many they took. */
static uint32_t run_whole_bytes(struct m5c6847 *vdg, struct wiring wiring, unsigned width,
                                uint32_t dots, uint8_t *restrict pd)
{
    struct m5c6847 chip = {.row_address = vdg->row_address, .fetched = vdg->fetched};
    unsigned cell_line = m5c6847_cell_line(vdg);
    uint32_t done = 0;
    for (;; chip.fetched++) {
        uint8_t data = data_at(&wiring, m5c6847_address(&chip));
        struct m5c6847_elements byte =
            m5c6847_decode(wiring.modes[data >> 6], data, external_of(&wiring, data), cell_line);
        if (done + byte.dots * width > dots)
            break;
        if (pd)
            put_elements(byte, width, pd + done);
        done += byte.dots * width;
    }
    vdg->fetched = chip.fetched;
    return done;
}

/* The span's last byte stays in the chip, unless the line ends with it. */
static void run_bytes(struct board *board, const struct ram *ram, uint32_t dots, uint8_t *pd)
{
    struct m5c6847 *vdg = &board->vdg;
    struct wiring wiring = wiring_of(board, ram);
    unsigned width = dot_width(board), phase = board->vdg_glue.phase;
    bool line_ends = dots == vdg_dots_to(board, M5C6847_AREA_RIGHT);
    for (uint32_t i = 0; i < dots; i++) {
        if (vdg->shifted == vdg->length && phase == 0)
            i += run_whole_bytes(vdg, wiring, width, dots - i - !line_ends, pd ? pd + i : NULL);
        if (i == dots)
            break;
        if (vdg->shifted == vdg->length)
            fetch_byte(vdg, &wiring);
        if (pd)
            pd[i] = PD_VDG + vdg->colors[vdg->shifted];
        if (++phase == width) {
            phase = 0;
            vdg->shifted++;
        }
    }
}

uint32_t vdg_dots_to(const struct board *board, unsigned dot)
{
    return (dot - board->vdg.dot) * dot_width(board) - board->vdg_glue.phase;
}

/* The area's right edge, or the frame's if that comes first. */
static void end_locked_scan(struct board *board)
{
    struct vdg_glue *glue = &board->vdg_glue;
    bool scanned = m5c6847_in_area(&board->vdg);
    m5c6847_end_scan(&board->vdg);
    glue->phase = 0;
    if (scanned && ++glue->repeat >= scale_y(board->latch[PORT_VDG_SCALE])) {
        glue->repeat = 0;
        m5c6847_end_area_line(&board->vdg, board->latch[PORT_VDG_MODE]);
        board->vdg.line++;
    }
}

uint32_t vdg_begin_span(struct board *board, uint32_t dots)
{
    struct vdg_glue *glue = &board->vdg_glue;
    glue->phase = MIN(glue->phase, dot_width(board) - 1);
    if (!is_locked(board))
        return dots;

    if (!glue->lock.line_begun && m5c6847_on_area_line(&board->vdg) &&
        !m5c6847_in_area(&board->vdg)) {
        uint32_t x = board_latch(board, PORT_VDG_X, 2);
        dots = beam_stop_at(&board->beam, x, dots);
        glue->lock.line_begun = board->beam.in_frame && board->beam.x == x;
        if (glue->lock.line_begun)
            board->vdg.dot = M5C6847_AREA_LEFT;
    }
    return m5c6847_in_area(&board->vdg) ? MIN(dots, vdg_dots_to(board, M5C6847_AREA_RIGHT)) : dots;
}

static void clock_locked(struct board *board, uint32_t dots)
{
    if (dots == vdg_dots_to(board, M5C6847_AREA_RIGHT)) {
        end_locked_scan(board);
        return;
    }
    unsigned total = board->vdg_glue.phase + dots;
    board->vdg.dot += total / dot_width(board);
    board->vdg_glue.phase = total % dot_width(board);
}

void vdg_run(struct board *board, const struct ram *ram, uint32_t dots, uint8_t *pd)
{
    struct m5c6847 *vdg = &board->vdg;
    uint8_t mode = board->latch[PORT_VDG_MODE];
    bool in_area = m5c6847_in_area(vdg);
    /* Bytes leave nothing behind when their line ends, so those that nobody sees can be left out.
     */
    if (in_area && (pd || dots < vdg_dots_to(board, M5C6847_AREA_RIGHT)))
        run_bytes(board, ram, dots, pd);
    else if (pd)
        memset(pd, PD_VDG + m5c6847_border(mode), dots);

    if (is_locked(board)) {
        if (in_area)
            clock_locked(board, dots);
        return;
    }
    m5c6847_clock(vdg, mode, dots);
    if (vdg->dot == M5C6847_FRONT_PORCH && vdg->line + 1 == M5C6847_RETRACE)
        board_end_cycle(board);
}

void vdg_run_line(struct board *board, const struct ram *ram, uint8_t *pd)
{
    struct m5c6847 *vdg = &board->vdg;
    uint8_t mode = board->latch[PORT_VDG_MODE], border = PD_VDG + m5c6847_border(mode);
    const size_t left = M5C6847_AREA_LEFT - M5C6847_LEFT_BORDER,
                 area = M5C6847_AREA_RIGHT - M5C6847_AREA_LEFT,
                 right = M5C6847_FRONT_PORCH - M5C6847_AREA_RIGHT;
    m5c6847_clock(vdg, mode, left);
    if (pd) {
        memset(pd, border, left);
        if (m5c6847_in_area(vdg))
            run_bytes(board, ram, area, pd + left);
        else
            memset(pd + left, border, area);
        memset(pd + left + area, border, right);
    }
    m5c6847_clock(vdg, mode, area);
    m5c6847_clock(vdg, mode, right);
    m5c6847_clock(vdg, mode, M5C6847_LINE_DOTS - M5C6847_FRONT_PORCH);
    m5c6847_clock(vdg, mode, M5C6847_LEFT_BORDER);
}

void vdg_lock(struct board *board, unsigned events)
{
    struct m5c6847 *vdg = &board->vdg;
    struct vdg_glue *glue = &board->vdg_glue;
    end_locked_scan(board);
    glue->lock.line_begun = false;

    if (events & LM1882_NEW_FIELD) { /* which ends an area that the frame cuts short */
        vdg->line = M5C6847_AREA_BOTTOM;
        vdg->field_sync = true;
        glue->lock.picture_begun = false;
    }
    if (!glue->lock.picture_begun &&
        beam_lines_from(board, board_latch(board, PORT_VDG_Y, 2)) == 0) {
        vdg->line = M5C6847_AREA_TOP;
        vdg->row_address = 0;
        glue->repeat = 0;
        glue->lock.picture_begun = true;
    }
}

static bool follows_sync(const struct board *board)
{
    return is_locked(board) && board_source(board) == SOURCE_VDG;
}

void vdg_end_vsync(struct board *board)
{
    if (follows_sync(board))
        board->vdg.field_sync = false;
}

/* Under the LM1882 the chip rests through retrace, and the glue pulses HS and RP with HSYNC. */
uint8_t vdg_status(const struct board *board)
{
    const struct m5c6847 *vdg = &board->vdg;
    bool hs = m5c6847_hs(vdg), rp = m5c6847_rp(vdg);
    if (follows_sync(board)) {
        hs = !lm1882_is_active(&board->sync, LM1882_HSYNC);
        rp = hs || !m5c6847_before_text_row(vdg) || board->vdg_glue.repeat;
    }
    return (vdg->field_sync ? 0 : 1) | hs << 1 | rp << 2;
}

/* A colour, or sync, blank or burst. */
static unsigned composite(const struct board *board, bool hs, unsigned color)
{
    const struct m5c6847 *vdg = &board->vdg;
    struct beam beam = board->beam;
    if (!follows_sync(board))
        beam_locate_vdg(vdg, &beam);
    if (!hs || beam.vsync)
        return M5C6847_SYNC;
    if (!follows_sync(board) && vdg->dot >= M5C6847_RP_START && vdg->dot < M5C6847_BURST_END)
        return M5C6847_BURST;
    return beam.hblank || beam.vblank ? M5C6847_BLANK : color;
}

uint8_t vdg_pins(const struct board *board, struct pins *pins)
{
    const struct m5c6847 *vdg = &board->vdg;
    uint8_t status = vdg_status(board);
    unsigned color = vdg->shifted < vdg->length ? vdg->colors[vdg->shifted]
                                                : m5c6847_border(board->latch[PORT_VDG_MODE]);
    struct m5c6847_levels levels = m5c6847_levels(composite(board, status & 2, color));
    int32_t *level = pins->level;
    level[PIN_VDG_FS] = status & 1;
    level[PIN_VDG_HS] = status >> 1 & 1;
    level[PIN_VDG_RP] = status >> 2 & 1;
    level[PIN_VDG_A] = board->latch[PORT_VDG_CONTROL] & MS_LOW ? PIN_FLOATS : m5c6847_address(vdg);
    level[PIN_VDG_Y] = levels.y;
    level[PIN_VDG_PHIA] = levels.phi_a;
    level[PIN_VDG_PHIB] = levels.phi_b;
    level[PIN_VDG_CHB] = levels.chb;
    return (uint8_t)(PD_VDG + color);
}

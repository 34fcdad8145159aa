/* The VDG source: the M5C6847's raster, and its clock under the LM1882. area.c makes the dots. */
#include <string.h>

#include "glue.h"

static bool is_locked(const struct board *board)
{
    return board->format.master == MASTER_SYNC;
}

unsigned vdg_dot_width(const struct board *board)
{
    return is_locked(board) ? scale_x(board->latch[PORT_VDG_SCALE]) : 1;
}

uint32_t vdg_dots_to(const struct board *board, unsigned dot)
{
    return (dot - board->vdg.dot) * vdg_dot_width(board) - board->vdg_glue.phase;
}

/* Under the LM1882 each line of the area is scanned as often as vdg.scale says. */
static void count_scan(struct board *board)
{
    if (++board->vdg_glue.scans >= scale_y(board->latch[PORT_VDG_SCALE])) {
        board->vdg_glue.scans = 0;
        m5c6847_end_area_line(&board->vdg, board->latch[PORT_VDG_MODE]);
        board->vdg.line++;
    }
}

/* A scan ends at the area's right edge, or at the frame's if that comes first. */
static void end_locked_scan(struct board *board)
{
    bool scanned = m5c6847_in_area(&board->vdg);
    m5c6847_end_scan(&board->vdg);
    board->vdg_glue.phase = 0;
    if (scanned)
        count_scan(board);
}

uint32_t vdg_begin_span(struct board *board, uint32_t dots)
{
    struct vdg_glue *glue = &board->vdg_glue;
    glue->phase = MIN(glue->phase, vdg_dot_width(board) - 1);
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
    board->vdg.dot += total / vdg_dot_width(board);
    board->vdg_glue.phase = total % vdg_dot_width(board);
}

void vdg_run(struct board *board, const struct ram *ram, uint32_t dots, uint8_t *pd)
{
    struct m5c6847 *vdg = &board->vdg;
    uint8_t mode = board->latch[PORT_VDG_MODE];
    bool in_area = m5c6847_in_area(vdg);
    /* Bytes leave no state behind at the end of a line, so unseen ones need not be run. */
    if (in_area && (pd || dots < vdg_dots_to(board, M5C6847_AREA_RIGHT))) {
        struct wiring wiring = area_wiring(board, ram);
        area_run(board, &wiring, dots, pd);
    } else if (pd) {
        memset(pd, PD_VDG + m5c6847_border(mode), dots);
    }

    if (is_locked(board)) {
        if (in_area)
            clock_locked(board, dots);
        return;
    }
    m5c6847_clock(vdg, mode, dots);
    if (vdg->dot == M5C6847_FRONT_PORCH && vdg->line + 1 == M5C6847_RETRACE)
        board_end_cycle(board);
}

__attribute__((flatten)) void vdg_run_line(struct board *board, const struct wiring *wiring,
                                           uint8_t *pd)
{
    enum {
        LEFT = M5C6847_AREA_LEFT - M5C6847_LEFT_BORDER,
        AREA = M5C6847_AREA_RIGHT - M5C6847_AREA_LEFT,
        RIGHT = M5C6847_FRONT_PORCH - M5C6847_AREA_RIGHT,
    };
    struct m5c6847 *vdg = &board->vdg;
    uint8_t mode = board->latch[PORT_VDG_MODE], border = PD_VDG + m5c6847_border(mode);
    m5c6847_clock(vdg, mode, LEFT);
    if (pd) {
        memset(pd, border, LEFT);
        if (m5c6847_in_area(vdg))
            area_run(board, wiring, AREA, pd + LEFT);
        else
            memset(pd + LEFT, border, AREA);
        memset(pd + LEFT + AREA, border, RIGHT);
    }
    m5c6847_clock(vdg, mode, AREA);
    m5c6847_clock(vdg, mode, M5C6847_LINE_DOTS - M5C6847_AREA_RIGHT);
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
        glue->scans = 0;
        glue->lock.picture_begun = true;
    }
}

/* Whether the beam comes to vdg.x in a line like this one. */
static bool reaches_area(const struct board *board)
{
    return board->beam.in_frame &&
           board_latch(board, PORT_VDG_X, 2) < format_width_dots(&board->format);
}

/* They stop short of the area's first line, and of its last, which ends with FS. */
uint32_t vdg_locked_lines(const struct board *board, uint32_t lines)
{
    const struct m5c6847 *vdg = &board->vdg;
    const struct vdg_glue *glue = &board->vdg_glue;
    if (!glue->lock.picture_begun)
        lines = MIN(lines, beam_lines_before(board, board_latch(board, PORT_VDG_Y, 2), 0));
    if (!m5c6847_on_area_line(vdg) || !(reaches_area(board) || m5c6847_in_area(vdg)))
        return lines;
    unsigned scans = scale_y(board->latch[PORT_VDG_SCALE]);
    return MIN(lines, (M5C6847_AREA_BOTTOM - vdg->line) * scans - MIN(glue->scans, scans - 1) - 1);
}

void vdg_pass_locked_lines(struct board *board, uint32_t lines)
{
    struct m5c6847 *vdg = &board->vdg;
    struct vdg_glue *glue = &board->vdg_glue;
    bool scans = m5c6847_on_area_line(vdg) && reaches_area(board);
    uint32_t ended = m5c6847_in_area(vdg) || (scans && !glue->lock.line_begun);
    for (ended += scans ? lines - 1 : 0; ended; ended--)
        count_scan(board);
    m5c6847_end_scan(vdg);
    glue->phase = 0;
    glue->lock.line_begun = false;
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
        rp = hs || !m5c6847_before_text_row(vdg) || board->vdg_glue.scans;
    }
    return (vdg->field_sync ? 0 : 1) | hs << 1 | rp << 2;
}

static void read_status(struct board *board, struct bus_cycle *cycle)
{
    cycle->value = vdg_status(board);
}

/* What the analogue outputs carry: a colour, or sync, blank or burst. */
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

static void sample_pins(const struct board *board, struct pins *pins)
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
    level[PIN_VDG_A] =
        board->latch[PORT_VDG_CONTROL] & VDG_MS_LOW ? PIN_FLOATS : m5c6847_address(vdg);
    level[PIN_VDG_Y] = levels.y;
    level[PIN_VDG_PHIA] = levels.phi_a;
    level[PIN_VDG_PHIB] = levels.phi_b;
    level[PIN_VDG_CHB] = levels.chb;
    pins->pd[SOURCE_VDG] = (uint8_t)(PD_VDG + color);
}

/* ---- The descriptor ---- */

/* The VDG has only one raster, so no write can move it. */
static const struct device_port device_ports[] = {
    {.number = PORT_VDG_MODE},    {.number = PORT_VDG_WIRING},
    {.number = PORT_VDG_CONTROL}, {PORT_VDG_STATUS, STATUS_POLL, .read = read_status},
    {.number = PORT_VDG_BASE},    {.number = PORT_VDG_X},
    {.number = PORT_VDG_Y},       {.number = PORT_VDG_SCALE},
};

// clang-format off
static const struct saved_field fields[] = {
    SAVED_ONE(400, vdg.dot, 0, M5C6847_LINE_DOTS - 1),
    SAVED_ONE(401, vdg.line, 0, M5C6847_FIELD_LINES - 1),
    SAVED_ONE(402, vdg.row_address, 0, 0xFFFF),
    SAVED_ONE(403, vdg.fetched, 0, 0xFF),
    SAVED_ONE(404, vdg.field_sync, 0, 1),
    SAVED_EACH(405, vdg.colors, [0], 0, M5C6847_BRIGHT_ORANGE),
    SAVED_ONE(406, vdg.length, 0, 16),
    SAVED_ONE(407, vdg.shifted, 0, 16),
    SAVED_ONE(408, vdg.data, 0, 0xFF),
    SAVED_ONE(409, vdg.mode, 0, 0xFF),
    SAVED_ONE(900, vdg_glue.lock.picture_begun, 0, 1),
    SAVED_ONE(901, vdg_glue.lock.line_begun, 0, 1),
    SAVED_ONE(902, vdg_glue.phase, 0, 14),
    SAVED_ONE(903, vdg_glue.scans, 0, 14),
};
// clang-format on

static const char *contradiction(const struct board *board)
{
    return board->vdg.shifted > board->vdg.length ? "the VDG's counters" : NULL;
}

/* It has no band inputs: its frames are so small that drawing costs little more than comparing. */
const struct device vdg_device = {
    .ports = ALL_OF(device_ports),
    .fields = ALL_OF(fields),
    .contradiction = contradiction,
    .sample_pins = sample_pins,
};

#include "port_peek.h"

#include <string.h>

#include "glue.h"

/* ---- What a read would give ---- */

static struct port_peek read_copy(const struct board *board, uint8_t port)
{
    struct board copy;
    memcpy(&copy, board, sizeof copy);
    /* The typist moves on by the time between two scans, and a look is no scan. */
    bool scans = port == PORT_PPI_B && radio86rk_is_typing(board);
    if (scans)
        copy.radio86rk.typist.last_scan = board->counters.time;
    struct bus_cycle cycle = {.port = port, .by_cpu = true}; /* which is not counted as a poll */
    bus_read(&copy, &cycle);
    bool differs = memcmp((const uint8_t *)&copy, (const uint8_t *)board, sizeof copy) != 0;
    return (struct port_peek){cycle.value, scans || differs || !bus_has_port(board, port)};
}

/* Copying the board would do for any port, but is too slow for those that loops read. */
struct port_peek port_peek(const struct board *board, uint8_t port)
{
    const struct keyboard *keyboard = &board->keyboard;
    bool has_no_key =
        board_has_keyboard(board) && !keyboard_has_key(keyboard) && !keyboard->overflowed;
    switch (port) {
    case PORT_CRTC_STATUS:
        return (struct port_peek){board->crtc.status, board->crtc.status & ~(I8275_IE | I8275_VE)};
    case PORT_BOARD_STATUS:
        return (struct port_peek){board_status(board), false};
    case PORT_SYNC_PINS:
        return (struct port_peek){sync_pins(board), false};
    case PORT_VDG_STATUS:
        return (struct port_peek){vdg_status(board), false};
    case PORT_SYNC_ADDRESS:
        if (!board->sync.scan)
            return (struct port_peek){lm1882_odd_even(&board->sync), false};
        break;
    case PORT_DMAC_STATUS:
        if (board_has_cpu(board))
            return (struct port_peek){board->dmac.status, board->dmac.status & ~I8257_UPDATE};
        break;
    case PORT_KEY_DATA:
    case PORT_KEY_STATUS:
        if (has_no_key)
            return (struct port_peek){0, false};
        break;
    default:
        if (bus_reads_latch(board, port))
            return (struct port_peek){board->latch[port], false};
    }
    return read_copy(board, port);
}

/* ---- The edges that end no span ---- */

static uint32_t sooner(uint32_t distance, unsigned now, unsigned edge)
{
    return edge > now ? MIN(distance, edge - now) : distance;
}

static uint32_t dots_to_sync_pin(const struct board *board)
{
    return lm1882_clocks_to_pin_edge(&board->sync) * board_divider(board) - board->sync_phase;
}

static uint32_t dots_to_vdg_pin(const struct board *board)
{
    unsigned dot = board->vdg.dot;
    uint32_t dots = sooner(board->beam.dots, dot, M5C6847_HS_END);
    return sooner(sooner(dots, dot, M5C6847_RP_START), dot, M5C6847_RP_END);
}

/* DMA moves a byte as a period of RCLK ends. */
static uint32_t dots_to_fetch(const struct board *board)
{
    unsigned period = board->shifter.rclk_period;
    if (!text_is_clocked(board) || !i8275_is_fetching(&board->crtc) || !dma_is_ready(board))
        return UINT32_MAX;
    return period - MIN(board->dma.phase, period - 1);
}

/* Whether something may happen as the coming dot begins, which a span would pass over. */
static bool is_unsettled(const struct board *board)
{
    const struct beam *beam = &board->beam;
    return board->was_vsync != beam->vsync ||
           (board->text.prog_pending && text_is_clocked(board)) ||
           (board->pen.armed && beam->in_frame && beam->y == board->pen.y);
}

uint32_t port_peek_reach(const struct board *board, uint8_t port, uint8_t mask)
{
    if (!format_is_running(&board->format))
        return UINT32_MAX;
    if (is_unsettled(board))
        return 1;
    bool under_sync = board->format.master == MASTER_SYNC;
    /* A stride under the LM1882 may pass from one row of text to the next. */
    uint32_t to_row = under_sync && text_is_clocked(board) ? board->beam.dots : UINT32_MAX;
    switch (port) {
    case PORT_CRTC_STATUS:
        return board->crtc.format.transparent ? MIN(to_row, dots_to_fetch(board)) : to_row;
    case PORT_BOARD_STATUS:
        return mask & (STATUS_HBLANK | STATUS_VBLANK) ? board->beam.dots : to_row;
    case PORT_SYNC_PINS:
        return under_sync ? dots_to_sync_pin(board) : UINT32_MAX;
    case PORT_VDG_STATUS:
        if (board_source(board) != SOURCE_VDG)
            return UINT32_MAX;
        return under_sync ? dots_to_sync_pin(board) : dots_to_vdg_pin(board);
    default:
        if (port >= PORT_DMAC_ADDRESS0 && port <= PORT_DMAC_STATUS && dmac_serves_crtc(board))
            return MIN(to_row, dots_to_fetch(board));
        return UINT32_MAX;
    }
}

/* An outlook that is too short, or a range that is too wide, only costs time. So wherever there is
 * doubt, it is one span, or all the memory that a counter can reach. */
#include "outlook.h"

#include "glue.h"

enum {
    LINES_MAX = 24, /* of the VDG or the bitmap: more would widen what they fetch */
    DMAC_ADDRESSES = 0x10000,
};

/* So many bytes from an address, for a counter that wraps at `size`. */
static struct address_range range_within(uint32_t address, uint32_t bytes, uint32_t size)
{
    address %= size;
    return bytes <= size - address ? (struct address_range){address, address + bytes}
                                   : (struct address_range){0, size};
}

/* ---- How far ---- */

/* To the end of the row. A frame begins a little after row 0 does. */
static uint32_t crtc_dots(const struct board *board)
{
    const struct i8275 *crtc = &board->crtc;
    if (!text_dots_to_vrtc(board) || (crtc->hrtc && crtc->row == 0 && crtc->line == 0))
        return 0;
    uint32_t window = crtc->format.columns * board->shifter.rclk_period;
    return text_dots_to_edge(board) + (crtc->hrtc ? window : 0) +
           (crtc->format.lines - 1U - crtc->line) * board->format.line_dots;
}

/* Returns 0 where only a span is sure. */
static uint32_t quiet_dots(const struct board *board)
{
    if (board->pen.armed || board->format.signal != SIGNAL_GOOD)
        return 0;
    if (board->format.master == MASTER_CRTC)
        return dma_limit(board, crtc_dots(board));
    bool is_vdg = board->format.master == MASTER_VDG;
    uint32_t lines = is_vdg ? stride_vdg_lines(board) : stride_lines(board, UINT32_MAX);
    if (!lines || (is_vdg && board->vdg.dot < M5C6847_LEFT_BORDER))
        return 0;
    return MIN(lines, LINES_MAX) * board->format.line_dots - board->beam.x;
}

/* ---- DMA ---- */

/* Where the channel's next bytes are. Sets `in_a_row` if it will take just those, in order. */
static struct address_range dma_range(const struct board *board, uint32_t bytes, bool *in_a_row)
{
    struct address_range range, reloaded = {0};
    if (dmac_serves_crtc(board)) {
        struct i8257_channel next = i8257_next_cycle(&board->dmac, DMAC_CRTC_CHANNEL);
        range = range_within(next.address, bytes, DMAC_ADDRESSES);
        *in_a_row = bytes <= i8257_cycles_to_tc(next);
        if (!*in_a_row && (board->dmac.mode & I8257_AUTO_LOAD))
            reloaded = range_within(board->dmac.channel[I8257_AUTO_LOAD_FROM].address, bytes,
                                    DMAC_ADDRESSES);
        /* Once the 8257 has stopped, the board's own channel takes over. */
        if (!*in_a_row && (board->dmac.mode & I8257_TC_STOP) && dma_mode(board) != DMA_OFF)
            reloaded = (struct address_range){0, MEMORY_DISPLAY_SIZE};
    } else {
        range = range_within(board->dma.address, bytes, MEMORY_DISPLAY_SIZE);
        *in_a_row = dma_mode(board) == DMA_EACH_FRAME || bytes <= board->dma.left;
        if (!*in_a_row && dma_mode(board) == DMA_AUTO_LOAD)
            reloaded =
                range_within(board_latch(board, PORT_DMA_ADDRESS, 3), bytes, MEMORY_DISPLAY_SIZE);
    }
    *in_a_row &= range.end - range.start == bytes;
    return range_around(range, reloaded);
}

static bool holds_only_characters(const struct ram *ram, struct address_range range)
{
    uint8_t any = 0;
    for (uint32_t at = range.start, part; at < range.end; at += part) {
        const uint8_t *bytes = ram_at(ram, at);
        part = MIN(range.end - at, RAM_PAGE_SIZE - at % RAM_PAGE_SIZE);
        for (uint32_t i = 0; i < part; i++)
            any |= bytes[i];
    }
    return any < 0x80;
}

/* The most clocks that it takes to fetch so many characters. */
static uint32_t fetch_clocks(const struct i8275 *crtc, uint32_t cells)
{
    return crtc->fetch.space_left + cells + (cells / crtc->burst_count + 1) * crtc->burst_space;
}

static void foresee_dma(const struct board *board, const struct ram *ram, struct outlook *outlook)
{
    const struct i8275 *crtc = &board->crtc;
    if (!text_is_clocked(board) || !i8275_is_fetching(crtc) || !dma_is_ready(board))
        return;
    uint32_t rclk = board->shifter.rclk_period, burst = crtc->burst_count;
    uint32_t cells = (uint32_t)MAX(crtc->format.columns - crtc->fetch.count, 1);
    uint32_t clocks = fetch_clocks(crtc, cells);
    bool in_a_row;
    struct address_range *range = &outlook->fetched[FETCHER_DMA];
    *range = dma_range(board, cells, &in_a_row);
    if (clocks * rclk < outlook->dots && in_a_row && crtc->fetch.state == I8275_FETCH_CODE &&
        holds_only_characters(ram, *range)) {
        outlook->most_bytes = cells;
        outlook->sure[outlook->rows++] = (struct sure_fetch){cells, clocks * rclk};
        return;
    }

    /* A transparent attribute takes a second byte, and a byte takes a clock. */
    clocks = outlook->dots / rclk + 1;
    uint32_t bursts = clocks / (burst + crtc->burst_space) + 2;
    outlook->most_bytes = MIN((cells << crtc->format.transparent) + 1, MIN(clocks, bursts * burst));
    *range = dma_range(board, outlook->most_bytes, &in_a_row);
}

/* Takes an outlook that ends with a row of plain characters on through more such rows. The last row
 * of the screen is never among them, as it begins with the interrupt. */
static void add_rows(const struct board *board, const struct ram *ram, uint32_t most,
                     struct outlook *outlook)
{
    const struct i8275 *crtc = &board->crtc;
    uint32_t columns = crtc->format.columns, row = crtc->format.lines * board->format.line_dots;
    uint32_t fetch = (crtc->burst_space + fetch_clocks(crtc, columns)) * board->shifter.rclk_period;
    if (crtc->row + 2 >= crtc->format.rows || crtc->format.spaced_rows || !crtc->dma_running ||
        crtc->dma_stopped || fetch >= row)
        return;
    uint32_t rows = MIN(MIN(crtc->format.rows - 2U - crtc->row, OUTLOOK_ROWS_MAX - 1U),
                        (most - outlook->dots) / row);
    bool in_a_row;
    struct address_range range = dma_range(board, outlook->most_bytes + rows * columns, &in_a_row);
    if (!in_a_row || !holds_only_characters(ram, range))
        return;
    outlook->fetched[FETCHER_DMA] = range;
    for (; rows; rows--, outlook->dots += row) {
        outlook->most_bytes += columns;
        outlook->sure[outlook->rows++] =
            (struct sure_fetch){outlook->most_bytes, outlook->dots + fetch};
    }
}

/* ---- The VDG and the bitmap ---- */

static struct address_range vdg_range(const struct board *board, uint32_t dots)
{
    const struct m5c6847 *vdg = &board->vdg;
    uint32_t lines = 1;
    if (board->format.master == MASTER_VDG)
        lines += (vdg->dot + dots) / M5C6847_LINE_DOTS;
    else if (board->format.signal == SIGNAL_GOOD)
        lines += (dots - 1) / board->format.line_dots;
    uint32_t bytes = m5c6847_bytes_ahead(vdg, board->latch[PORT_VDG_MODE], lines);
    struct address_range own = range_within(vdg->row_address, bytes, M5C6847_ADDRESSES);
    return range_within(board_latch(board, PORT_VDG_BASE, 3) + own.start, own.end - own.start,
                        MEMORY_DISPLAY_SIZE);
}

static struct address_range bitmap_range(const struct board *board, uint32_t dots)
{
    const struct format *format = &board->format;
    if (!board->beam.in_frame || format->signal != SIGNAL_GOOD)
        return (struct address_range){0};
    uint8_t scale = board->latch[PORT_BITMAP_SCALE];
    uint32_t stride = board_latch(board, PORT_BITMAP_STRIDE, 2), y = board->beam.y;
    uint32_t first = y / scale_y(scale);
    uint32_t last = (y + ((dots - 1) / format->line_dots << format->interlaced)) / scale_y(scale);
    uint32_t row_bytes = (format_width_dots(format) - 1U) / scale_x(scale) + 1;
    return range_within(board_latch(board, PORT_BITMAP_BASE, 3) + first * stride,
                        (last - first) * stride + row_bytes, MEMORY_DISPLAY_SIZE);
}

/* The 8275's outlook ends as a line's blanking begins. The others' ends with a line's first dot,
 * and the vertical blanking may end just before that. */
static void foresee_status(const struct board *board, uint32_t quiet, struct outlook *outlook)
{
    const struct format *format = &board->format;
    outlook->status = board_status(board);
    outlook->status_dots = outlook->dots;
    if (!quiet)
        return;
    outlook->x = board->beam.x;
    outlook->width = format_width_dots(format);
    outlook->line_dots = format->line_dots;
    uint32_t blanking = format->master == MASTER_CRTC ? 0 : outlook->line_dots - outlook->width;
    outlook->status_dots = MIN(outlook->dots, quiet - MIN(blanking, quiet));
}

void board_look_ahead(struct board *board, const struct ram *ram, uint64_t most, enum reach reach,
                      struct outlook *outlook)
{
    *outlook = (struct outlook){.dots = (uint32_t)MIN(most, UINT32_MAX)};
    if (!format_is_running(&board->format))
        return;
    uint32_t limit = board_sample_edges(board) ? 1 : outlook->dots;
    uint32_t span = board_begin_span(board, limit);
    uint32_t quiet = reach == REACH_SPAN || span == limit ? 0 : quiet_dots(board);
    outlook->dots = quiet ? MIN(quiet, limit) : span;

    foresee_status(board, quiet, outlook);
    foresee_dma(board, ram, outlook);
    if (reach == REACH_ROWS && quiet && outlook->rows && board->format.master == MASTER_CRTC &&
        dma_mode(board) != DMA_ONCE)
        add_rows(board, ram, limit, outlook);
    if (board_source(board) == SOURCE_VDG)
        outlook->fetched[FETCHER_SOURCE] = vdg_range(board, outlook->dots);
    else if (board_source(board) == SOURCE_BITMAP)
        outlook->fetched[FETCHER_SOURCE] = bitmap_range(board, outlook->dots);
}

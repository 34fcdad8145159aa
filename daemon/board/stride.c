/* Strides: whole lines at once, from the first unblanked dot of one to that of a later one.
 *
 * Most lines hold no edge but their own blanking, so nothing needs to look at the board in between.
 * A stride leaves the board exactly as the spans of those lines would. Wherever that is in doubt,
 * the board runs span by span. */
#include "glue.h"
#include "video_sink.h"

/* ---- The 8275: the lines of one row but its last ---- */

static uint32_t crtc_lines(const struct board *board, uint32_t dots)
{
    const struct i8275 *crtc = &board->crtc;
    if (board->text.prog_pending || crtc->line >= crtc->format.lines)
        return 0;
    return MIN(crtc->format.lines - 1U - crtc->line,
               dma_limit(board, dots) / board->format.line_dots);
}

static void crtc_stride(struct board *board, const struct ram *ram, uint32_t lines,
                        struct video_sink *sink)
{
    uint32_t width = text_dots_to_edge(board);
    for (uint32_t i = 0; sink && i < lines; i++, board->beam.y++) {
        if (video_sink_has_room(sink, board, width)) {
            cells_run(board, ram, width, sink->text);
            sink->draw(sink, board, ram, width, true);
        }
        text_end_line(board);
        i8275_next_line(&board->crtc);
    }
    if (!sink)
        board->crtc.line += lines;
    if (!sink && text_in_window(board))
        text_end_line(board);
    dma_run(board, ram, lines * board->format.line_dots);
}

/* ---- The VDG ---- */

uint32_t stride_vdg_lines(const struct board *board)
{
    static const uint16_t eventful[] = {
        M5C6847_AREA_BOTTOM - 1, /* FS falls */
        M5C6847_RETRACE - 1,     /* the frame ends */
        M5C6847_VSYNC - 1,       /* vertical sync begins */
        M5C6847_FIELD_LINES - 1, /* it ends, and FS rises */
    };
    unsigned line = board->vdg.line;
    const uint16_t *next = eventful;
    while (*next < line)
        next++;
    return (line < M5C6847_TOP_BORDER ? M5C6847_TOP_BORDER : *next) - line;
}

static void vdg_stride(struct board *board, const struct ram *ram, uint32_t lines,
                       struct video_sink *sink)
{
    const uint32_t width = M5C6847_FRONT_PORCH - M5C6847_LEFT_BORDER;
    struct wiring wiring = area_wiring(board, ram);
    for (uint32_t i = 0; i < lines; i++, board->beam.y++) {
        bool draws = sink && video_sink_has_room(sink, board, width);
        vdg_run_line(board, &wiring, draws ? sink->source : NULL);
        if (draws)
            sink->draw(sink, board, ram, width, false);
    }
}

/* ---- The LM1882 ---- */

static unsigned counts_per_line(const struct board *board)
{
    return board->format.interlaced ? 2 : 1;
}

/* Shortens a stride from count v, so that it meets neither the count at which a vertical signal
 * changes nor those beside it: the change may wait for HSYNC, and an interlaced frame may begin
 * half a line early or late. */
static int keep_clear(int counts, int v, int change)
{
    int first = change - 1, last = change + 1;
    return v > last ? counts : MIN(counts, first - 1 - v);
}

/* The lines in which the LM1882 itself has no edge but their blanking. */
static uint32_t sync_lines(const struct board *board)
{
    static const uint8_t registers[] = {
        LM1882_VSYNC_START, LM1882_VSYNC_END, LM1882_VBLANK_END,
        LM1882_VINT_START,  LM1882_VINT_END,  LM1882_VMAX,
    };
    const struct lm1882 *sync = &board->sync;
    if (lm1882_fields_tie(sync))
        return 0;
    /* Count 1 begins vertical blanking, and is where a register of REG8 + 1 matches. */
    int counts = keep_clear(sync->reg[LM1882_VMAX] - sync->v, sync->v, 1);
    for (size_t i = 0; i < COUNT_OF(registers); i++)
        counts = keep_clear(counts, sync->v, sync->reg[registers[i]]);
    return (uint32_t)MAX(counts, 0) / counts_per_line(board);
}

/* As many of those lines as begin with no event for the text or the VDG either. */
static uint32_t locked_lines(const struct board *board, uint32_t lines)
{
    if (text_is_clocked(board))
        lines = text_locked_lines(board, lines);
    return board_source(board) == SOURCE_VDG ? vdg_locked_lines(board, lines) : lines;
}

/* One line more, if its only event is that it begins an ordinary row of text. */
static uint32_t line_into_next_row(const struct board *board)
{
    if (!text_is_clocked(board) || !text_next_row_is_ordinary(board))
        return 0;
    return board_source(board) == SOURCE_VDG ? vdg_locked_lines(board, 1) : 1;
}

/* Each line's start leaves nothing of the line before in the 8275 and the 82731. So only the last
 * start is carried out, with the blanking after it. */
static void pass_locked_lines(struct board *board, const struct ram *ram, uint32_t lines)
{
    uint32_t blanking = (board->sync.reg[LM1882_HBLANK_END] - 1U) * board_divider(board);
    uint32_t to_last_start = lines * board->format.line_dots - blanking;
    bool text = text_is_clocked(board);
    if (board_source(board) == SOURCE_VDG)
        vdg_pass_locked_lines(board, lines);
    if (text)
        dma_run(board, ram, to_last_start);
    board->counters.time += to_last_start;
    board->sync.v += lines * counts_per_line(board);
    if (text) {
        board->crtc.line += board->crtc.vrtc ? 0 : lines - 1;
        text_lock(board, LM1882_NEW_LINE);
        text_run(board, ram, blanking, NULL);
    }
    board->counters.time += blanking;
}

/* Of all the sources under the LM1882, only the bitmap alone is drawn in strides. */
static bool sync_stride(struct board *board, const struct ram *ram, uint32_t lines,
                        struct video_sink *sink)
{
    if (sink && !board_shows_only_bitmap(board))
        return false;
    uint32_t width = format_width_dots(&board->format), left = lines;
    for (uint32_t i = 0; sink && i < lines; i++, board->beam.y += counts_per_line(board))
        if (video_sink_has_room(sink, board, width))
            sink->draw(sink, board, ram, width, false);
    while (left) {
        uint32_t part = locked_lines(board, left);
        if (!part)
            part = line_into_next_row(board);
        if (!part)
            break;
        pass_locked_lines(board, ram, part);
        left -= part;
    }
    return left < lines;
}

/* ---- Any master ---- */

/* The lines that the master allows within so many dots. */
static uint32_t master_lines(const struct board *board, uint64_t most)
{
    uint32_t dots = (uint32_t)MIN(most, UINT32_MAX);
    if (board->beam.x != 0 || board->beam.hblank || board->pen.armed ||
        board->format.signal != SIGNAL_GOOD || dots < board->format.line_dots)
        return 0;
    if (board->format.master == MASTER_CRTC)
        return crtc_lines(board, dots);
    uint32_t lines =
        board->format.master == MASTER_VDG ? stride_vdg_lines(board) : sync_lines(board);
    return MIN(lines, dots / board->format.line_dots);
}

uint32_t stride_lines(const struct board *board, uint64_t most)
{
    uint32_t lines = master_lines(board, most);
    return lines && board->format.master == MASTER_SYNC ? locked_lines(board, lines) : lines;
}

bool stride_run(struct board *board, const struct ram *ram, uint64_t most, struct video_sink *sink)
{
    uint32_t lines = master_lines(board, most);
    if (!lines)
        return false;
    if (board->format.master == MASTER_SYNC)
        return sync_stride(board, ram, lines, sink);
    (board->format.master == MASTER_CRTC ? crtc_stride : vdg_stride)(board, ram, lines, sink);
    board->counters.time += (uint64_t)lines * board->format.line_dots;
    return true;
}

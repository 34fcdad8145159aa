/* The bitmap: whether its base, stride and scale fit the frame and what the memory holds. */
#include "checks.h"

enum {
    SLIVER = 64, /* a frame with a shorter side is more likely a slip than a wish */
};

static unsigned bitmap_row_bytes(const struct board *board)
{
    unsigned scale = scale_x(board->latch[PORT_BITMAP_SCALE]);
    return (format_width_dots(&board->format) + scale - 1) / scale;
}

static unsigned bitmap_rows(const struct board *board)
{
    unsigned scale = scale_y(board->latch[PORT_BITMAP_SCALE]);
    return (board->format.height + scale - 1) / scale;
}

static uint32_t bitmap_base(const struct board *board)
{
    return board_latch(board, PORT_BITMAP_BASE, 3) % MEMORY_DISPLAY_SIZE;
}

bool bitmap_reads(const struct board *board, uint32_t address)
{
    if (board_source(board) != SOURCE_BITMAP)
        return false;
    unsigned stride = board_latch(board, PORT_BITMAP_STRIDE, 2);
    uint32_t offset = (address - bitmap_base(board)) % MEMORY_DISPLAY_SIZE;
    unsigned row = stride ? MIN(offset / stride, bitmap_rows(board) - 1) : 0;
    return offset - row * stride < bitmap_row_bytes(board);
}

/* The bitmap reads only zeros, and the memory's first data is at `content`. */
static struct finding *explain_missed_bitmap(struct examination *exam, uint32_t content)
{
    const struct board *board = exam->board;
    const uint16_t *reg = board->sync.reg;
    uint32_t base = bitmap_base(board);
    unsigned stride = board_latch(board, PORT_BITMAP_STRIDE, 2), bytes = bitmap_row_bytes(board);
    unsigned rows = bitmap_rows(board);
    if (MIN(board->format.width, board->format.height) < SLIVER && content >= base &&
        content - base < stride * (unsigned)FRAME_SIDE_MAX / 4)
        return add_finding(
            exam, FINDING_FRAME_TOO_SMALL,
            "The frame is only %u x %u, and ends before the bitmap's first data: blanking takes "
            "all but counts REG3 to REG4 (%u to %u) and lines REG7 to REG8 (%u to %u). REG3 and "
            "REG7 are where the picture begins, REG4 and REG8 the totals.",
            board->format.width, board->format.height, reg[LM1882_HBLANK_END], reg[LM1882_HMAX],
            reg[LM1882_VBLANK_END], reg[LM1882_VMAX]);
    if (stride < bytes && content - base < rows * bytes)
        return add_finding(
            exam, FINDING_BITMAP_NO_STRIDE,
            "The bitmap never gets past its first, empty bytes: bitmap.stride is %u, and a "
            "row has %u. Write %u to bitmap.stride.",
            stride, bytes, bytes);
    return add_finding(
        exam, FINDING_BITMAP_ELSEWHERE,
        "The bitmap is shown empty memory: its %u rows of %u bytes, %u apart from "
        "bitmap.base (0x%06X), are all 0, and the first data is at 0x%06X. Point the "
        "bitmap at the start of the picture. For example, write 0x%06X to bitmap.base.",
        rows, bytes, stride, base, content,
        likely_base(exam->ram, content, (rows - 1) * stride + bytes));
}

void follow_bitmap_memory(struct examination *exam)
{
    const struct board *board = exam->board;
    unsigned stride = board_latch(board, PORT_BITMAP_STRIDE, 2), bytes = bitmap_row_bytes(board);
    uint32_t base = bitmap_base(board), content;
    if (!probe_shows_only(&exam->probe, 0))
        return;
    if (find_missed_data(exam, &content))
        note_unless_blank(exam, explain_missed_bitmap(exam, content));
    else
        add_finding(exam, FINDING_BITMAP_EMPTY,
                    "The bitmap has nothing to show: its %u rows of %u bytes at bitmap.base "
                    "(0x%06X) are all 0. Store a picture, as in: fill 0x%X %u 0xFF",
                    bitmap_rows(board), bytes, base, base,
                    MIN((bitmap_rows(board) - 1) / 2 * stride + bytes, MEMORY_DISPLAY_SIZE - base));
}

static bool is_usual_width(unsigned dots)
{
    return dots == 640 || dots == 720 || dots == 800 || dots == 1024 || dots == 1280;
}

/* The bytes are too narrow if what is stored fills the frame exactly at another scale, and the
 * frame is too wide if only the stride has a usual width. Otherwise the stride is too short. */
static void explain_overlap(struct examination *exam, unsigned stride, uint32_t stored)
{
    const struct board *board = exam->board;
    unsigned bytes = bitmap_row_bytes(board), scale = board->latch[PORT_BITMAP_SCALE];
    struct finding *finding = add_finding(
        exam, FINDING_BITMAP_ROWS_OVERLAP,
        "The bitmap's rows overlap, so it repeats or slants: bitmap.stride is %u, but a "
        "row has %u bytes with this bitmap.scale (0x%02X). ",
        stride, bytes, scale);
    unsigned stored_rows = stride ? (stored + stride - 1) / stride : 0;
    unsigned across = stride ? (format_width_dots(&board->format) + stride - 1) / stride : 0;
    unsigned down = stored_rows ? (board->format.height + stored_rows - 1) / stored_rows : 0;
    if (stored_rows && stored % stride == 0 && across <= 15 && down <= 15 &&
        across * stride - format_width_dots(&board->format) < across &&
        down * stored_rows - board->format.height < down)
        finding_append(
            finding,
            "The memory holds %u rows of %u. Write 0x%X%X to bitmap.scale, and they fill "
            "the frame.",
            stored_rows, stride, down, across);
    else if (is_usual_width(stride * scale_x((uint8_t)scale)) &&
             !is_usual_width(format_width_dots(&board->format)))
        finding_append(finding,
                       "The frame is %u dots wide, and that stride is for %u. Check REG3 and REG4, "
                       "the picture's first and last count, and sync.divider; or store the rows %u "
                       "bytes apart, and make that the stride.",
                       format_width_dots(&board->format), stride * scale_x((uint8_t)scale), bytes);
    else
        finding_append(finding,
                       "Write %u to bitmap.stride, if the rows are stored that far apart; or widen "
                       "the bytes with bitmap.scale.",
                       bytes);
}

#define OTHER_ROWS "store all %u rows, %u bytes apart"

void check_bitmap(struct examination *exam)
{
    const struct board *board = exam->board;
    unsigned stride = board_latch(board, PORT_BITMAP_STRIDE, 2), bytes = bitmap_row_bytes(board);
    unsigned rows = bitmap_rows(board);
    if (board_source(board) != SOURCE_BITMAP || has_finding(exam, FINDING_BITMAP_NO_STRIDE) ||
        has_finding(exam, FINDING_WRONG_SOURCE))
        return;
    /* The right stride depends on whether there is more than a row to show. */
    uint32_t stored = content_size(exam->ram, bitmap_base(board), rows * MAX(stride, bytes));
    bool one_row = stored && stored <= bytes && rows > 1;
    /* With no stride, a little more is the same row, in a frame that is too narrow for it. */
    if (!stride && stored && stored < MIN(rows, 4) * bytes && rows > 1)
        add_finding(exam, FINDING_BITMAP_ROWS_OVERLAP,
                    "The bitmap's rows overlap: bitmap.stride is 0, so every row shows the same %u "
                    "bytes. The memory holds little or nothing more, so this is right for upright "
                    "bars. For rows that differ, " OTHER_ROWS ", and make that the stride.",
                    bytes, rows, bytes);
    else if (one_row)
        add_finding(
            exam, stride < bytes ? FINDING_BITMAP_ROWS_OVERLAP : FINDING_BITMAP_ONE_ROW,
            "Only the top of the bitmap has data: the memory holds one row of %u bytes, and "
            "bitmap.stride (%u) moves on from it. Write 0 to bitmap.stride, to show that row "
            "all the way down; or " OTHER_ROWS ".",
            bytes, stride, rows, MAX(stride, bytes));
    else if (stride < bytes)
        explain_overlap(exam, stride, stored);
}

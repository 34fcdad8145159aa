/* The choice of source, the VDG and the bitmap. */
#include <string.h>

#include "findings_parts.h"
#include "names.h"

enum {
    VDG_CLOCK = 7159090,
    VDG_CELLS = 512,
    VDG_GLYPH_SIZE = 16,
    SLIVER = 64, /* a frame with a shorter side is more likely a slip than a wish */
};

static bool is_content(uint8_t byte, bool text)
{
    return byte && !(text && (byte == ' ' || (byte & 0xC0) == 0x80));
}

bool find_content(const struct ram *ram, bool text, uint32_t *address)
{
    for (uint32_t page = 0; page < MEMORY_DISPLAY_SIZE; page += RAM_PAGE_SIZE) {
        const uint8_t *bytes = ram_at(ram, page);
        bool filled =
            !ram->written[page / RAM_PAGE_SIZE] || memcmp(bytes, bytes + 1, RAM_PAGE_SIZE - 1) == 0;
        for (uint32_t i = 0; i < (filled ? 1 : RAM_PAGE_SIZE); i++) {
            if (is_content(bytes[i], text)) {
                *address = page + i;
                return true;
            }
        }
    }
    return false;
}

/* ---- The choice ---- */

/* Whether anybody has written what only that source needs. */
static bool is_set_up(const struct board *board, enum source source)
{
    switch (source) {
    case SOURCE_TEXT:
        return board->crtc.was_reset || board->crtc.dma_enabled || board->latch[PORT_DMA_MODE];
    case SOURCE_VDG:
        return board->latch[PORT_VDG_MODE] || board->latch[PORT_VDG_WIRING] ||
               board->latch[PORT_VDG_SCALE] || board_latch(board, PORT_VDG_BASE, 3) ||
               board_clock_hz(board) == VDG_CLOCK;
    case SOURCE_BITMAP:
        return board_latch(board, PORT_BITMAP_STRIDE, 2) || board->latch[PORT_BITMAP_SCALE] ||
               board_latch(board, PORT_BITMAP_BASE, 3);
    default:
        return false;
    }
}

/* Text that nobody has set up still lays its paper over the picture. */
static bool idle_overlay_covers(const struct report *report)
{
    return report->blank && report->probe.overlay[0] && !is_set_up(report->board, SOURCE_TEXT);
}

bool trace_source_choice(struct report *report)
{
    static const char *const names[] = {"the 8275's text", "the VDG", "the bitmap"};
    const struct board *board = report->board;
    unsigned value = board->latch[PORT_BOARD_SOURCE];
    enum source chosen = board_source(board), ready = SOURCE_TEXT;
    while (ready < SOURCE_NONE && !is_set_up(board, ready))
        ready++;
    bool idle = !is_set_up(board, chosen) && !(uses_text(board) && ready == SOURCE_TEXT);

    if (idle && report->blank && chosen == SOURCE_NONE && (!uses_text(board) || ready != chosen))
        report_add(report, FINDING_WRONG_SOURCE,
                   "No source is selected: bits 1 and 0 of board.source (0x%02X) are 11. Write 0 "
                   "for text, 1 for the VDG or 2 for the bitmap.",
                   value);
    else if (idle && chosen != SOURCE_NONE && ready != SOURCE_NONE &&
             (report->blank || board->format.master == MASTER_VDG)) /* which shows @ for nothing */
        report_add(
            report, FINDING_WRONG_SOURCE,
            "The wrong source is selected: board.source (0x%02X) picks %s, but it is %s that "
            "has been set up. Write %u to board.source.",
            value, names[chosen], names[ready], ready);
    else if (!idle && idle_overlay_covers(report))
        report_add(report, FINDING_WRONG_SOURCE,
                   "A blank overlay covers the picture: bit 3 of board.source (0x%02X) puts the "
                   "8275's text on top, but the 8275 has not been set up. Write 0x%02X to "
                   "board.source.",
                   value, value & ~SOURCE_TEXT_OVERLAY);
    else
        return false;
    return true;
}

/* ---- The VDG ---- */

static uint32_t vdg_base(const struct board *board)
{
    return board_latch(board, PORT_VDG_BASE, 3) % MEMORY_DISPLAY_SIZE;
}

static unsigned vdg_bytes(uint8_t mode)
{
    static const unsigned graphics[] = {1024, 1024, 2048, 1536, 3072, 3072, 6144, 6144};
    return mode & M5C6847_AG ? graphics[(mode & M5C6847_GM) >> 4] : VDG_CELLS;
}

/* Whether vdg.wiring takes that mode pin from the byte. */
static bool is_wired(const struct board *board, enum m5c6847_mode_pin pin)
{
    unsigned wire = board->latch[PORT_VDG_WIRING] >> 2 * __builtin_ctz(pin) & 3;
    return wire == 1 || wire == 2;
}

static bool uses_external_font(const struct board *board)
{
    unsigned mode = board->latch[PORT_VDG_MODE];
    return (mode & (M5C6847_AG | M5C6847_AS | M5C6847_EXT)) == M5C6847_EXT &&
           !is_wired(board, M5C6847_EXT) &&
           !(board->latch[PORT_VDG_CONTROL] & VDG_NO_EXTERNAL_FONT);
}

static bool external_glyphs_are_empty(const struct report *report)
{
    static const uint8_t empty[M5C6847_CELL_LINES];
    for (unsigned i = 0; i < VDG_CELLS; i++) {
        uint8_t code = *ram_fetch(report->ram, vdg_base(report->board) + i);
        if (memcmp(ram_at(report->ram, MEMORY_VDG_FONT + code * VDG_GLYPH_SIZE), empty,
                   sizeof empty) != 0)
            return false;
    }
    return true;
}

bool trace_vdg(struct report *report)
{
    const struct board *board = report->board;
    unsigned x = board_latch(board, PORT_VDG_X, 2), y = board_latch(board, PORT_VDG_Y, 2);
    if (board->format.master == MASTER_SYNC &&
        (x >= frame_dots_across(board) || y >= board->format.height))
        report_add(report, FINDING_VDG_OFF_FRAME,
                   "Only the VDG's border is in the frame: vdg.x is %u and vdg.y is %u, but the "
                   "frame is %u dots by %u rows. Write smaller values, such as 0 and 0.",
                   x, y, frame_dots_across(board), board->format.height);
    else if (board->latch[PORT_VDG_CONTROL] & VDG_MS_LOW)
        report_add(report, FINDING_VDG_MS_LOW,
                   "The VDG cannot reach the memory, and reads 0xFF everywhere: bit 0 of "
                   "vdg.control (0x%02X) holds MS low. Clear it.",
                   board->latch[PORT_VDG_CONTROL]);
    else if (uses_external_font(board) && external_glyphs_are_empty(report))
        report_add(report, FINDING_VDG_FONT_EMPTY,
                   "The VDG's external font has no dots for the codes on the screen, and bit 1 of "
                   "vdg.mode (0x%02X) selects it. Clear that bit for the chip's own glyphs, or "
                   "store 16 bytes a code at 0x104000.",
                   board->latch[PORT_VDG_MODE]);
    else
        return false;
    return true;
}

static bool shows_only(const struct probe *probe, unsigned index)
{
    for (unsigned i = 0; i < PROBE_COLORS; i++)
        if (probe->indexes[i] != (i == index))
            return false;
    return true;
}

void trace_vdg_memory(struct report *report)
{
    const struct board *board = report->board;
    uint8_t mode = board->latch[PORT_VDG_MODE];
    uint32_t base = vdg_base(board), content, zeros = 0;
    while (zeros < vdg_bytes(mode) && !*ram_fetch(report->ram, base + zeros))
        zeros++;

    if (zeros < vdg_bytes(mode)) {
        bool may_be_blocks = (mode & M5C6847_AS) || is_wired(board, M5C6847_AS);
        if (!(mode & M5C6847_AG) && may_be_blocks &&
            shows_only(&report->probe, PD_VDG + M5C6847_BLACK))
            report_add(report, FINDING_VDG_BLOCKS_EMPTY,
                       "The VDG takes every byte as semigraphics, and none has a block set: "
                       "vdg.mode is 0x%02X and vdg.wiring 0x%02X. Make A/S, bit 2 of vdg.mode, low "
                       "for text, or set the bytes' low bits.",
                       mode, board->latch[PORT_VDG_WIRING]);
    } else if (report->blank && find_content(report->ram, false, &content)) {
        report_add(
            report, FINDING_VDG_ELSEWHERE,
            "The VDG is shown empty memory: the %u bytes at vdg.base (0x%06X) are all 0, and "
            "the first data is at 0x%06X. Write the picture's address to vdg.base.",
            zeros, base, content);
    } else {
        report_add(report, FINDING_VDG_EMPTY,
                   "The VDG (%s) has nothing to show: the %u bytes at vdg.base (0x%06X) are all "
                   "0%s. Store a picture there.",
                   vdg_mode_name(mode), zeros, base,
                   mode & (M5C6847_AG | M5C6847_AS | M5C6847_EXT) ? "" : ", which is its @");
    }
}

/* ---- The bitmap ---- */

static unsigned bitmap_row_bytes(const struct board *board)
{
    unsigned scale = scale_x(board->latch[PORT_BITMAP_SCALE]);
    return (frame_dots_across(board) + scale - 1) / scale;
}

void trace_bitmap_memory(struct report *report)
{
    const struct board *board = report->board;
    uint32_t base = board_latch(board, PORT_BITMAP_BASE, 3) % MEMORY_DISPLAY_SIZE, content;
    unsigned stride = board_latch(board, PORT_BITMAP_STRIDE, 2), bytes = bitmap_row_bytes(board);
    unsigned scale = scale_y(board->latch[PORT_BITMAP_SCALE]);
    unsigned rows = (board->format.height + scale - 1) / scale;
    const uint16_t *reg = board->sync.reg;
    if (!shows_only(&report->probe, 0))
        return;
    if (!report->blank || !find_content(report->ram, false, &content))
        report_add(report, FINDING_BITMAP_EMPTY,
                   "The bitmap has nothing to show: its %u rows of %u bytes at bitmap.base "
                   "(0x%06X) are all 0. Store a picture, as in: fill 0x%X %u 0xFF",
                   rows, bytes, base, base, bytes);
    else if (MIN(board->format.width, board->format.height) < SLIVER && content >= base &&
             content - base < stride * (unsigned)FRAME_SIDE_MAX / 4)
        report_add(report, FINDING_FRAME_TOO_SMALL,
                   "The frame is only %u x %u, and ends before the bitmap's first data: blanking "
                   "takes all but "
                   "counts REG3 to REG4 (%u to %u) and lines REG7 to REG8 (%u to %u). REG3 and "
                   "REG7 are where the picture begins, REG4 and REG8 the totals.",
                   board->format.width, board->format.height, reg[LM1882_HBLANK_END],
                   reg[LM1882_HMAX], reg[LM1882_VBLANK_END], reg[LM1882_VMAX]);
    else if (stride < bytes && rows > 1)
        report_add(report, FINDING_BITMAP_NO_STRIDE,
                   "The bitmap never gets past its first, empty bytes: bitmap.stride is %u, and a "
                   "row has %u. Write %u to bitmap.stride.",
                   stride, bytes, bytes);
    else
        report_add(report, FINDING_BITMAP_ELSEWHERE,
                   "The bitmap is shown empty memory: its %u rows of %u bytes, %u apart from "
                   "bitmap.base (0x%06X), are all 0, and the first data is at 0x%06X. Write the "
                   "picture's address to bitmap.base.",
                   rows, bytes, stride, base, content);
}

void check_bitmap(struct report *report)
{
    const struct board *board = report->board;
    unsigned stride = board_latch(board, PORT_BITMAP_STRIDE, 2), bytes = bitmap_row_bytes(board);
    if (board_source(board) == SOURCE_BITMAP && stride < bytes &&
        !report_has(report, FINDING_BITMAP_NO_STRIDE) && !report_has(report, FINDING_WRONG_SOURCE))
        report_add(report, FINDING_BITMAP_ROWS_OVERLAP,
                   "The bitmap's rows overlap, so it repeats or slants: bitmap.stride is %u, but a "
                   "row has %u bytes. Write %u or more to bitmap.stride.",
                   stride, bytes, bytes);
}

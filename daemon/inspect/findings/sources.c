/* The choice of source, and the VDG. */
#include <string.h>

#include "checks.h"

enum {
    VDG_CLOCK = 7159090,
    VDG_CELLS = 512,
    VDG_WIRING_AS = 0x30,
};

/* ---- The choice ---- */

/* Whether anybody has written what only that source needs. */
static bool is_set_up(const struct board *board, enum source source)
{
    switch (source) {
    case SOURCE_TEXT:
        return board->crtc.was_reset || board->crtc.dma_enabled || board->latch[PORT_DMA_MODE] ||
               dmac_serves_crtc(board);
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
static bool idle_overlay_covers(const struct examination *exam)
{
    return exam->blank && exam->probe.overlay[0] && !is_set_up(exam->board, SOURCE_TEXT);
}

/* The board.source that shows that source, under the LM1882 if somebody has started it. */
static unsigned source_value(const struct board *board, enum source source)
{
    if (!(board->sync.reg[LM1882_STATUS] & LM1882_CLOCK_ENABLE))
        return source;
    return source | (source == SOURCE_BITMAP ? 0 : SOURCE_UNDER_SYNC) |
           (board->latch[PORT_BOARD_SOURCE] & SOURCE_CURSOR_OVERLAY);
}

bool follow_source_choice(struct examination *exam)
{
    static const char *const names[] = {"the 8275's text", "the VDG", "the bitmap"};
    const struct board *board = exam->board;
    unsigned value = board->latch[PORT_BOARD_SOURCE];
    enum source chosen = board_source(board), ready = SOURCE_TEXT;
    while (ready < SOURCE_NONE && !is_set_up(board, ready))
        ready++;
    bool idle = !is_set_up(board, chosen) && !(uses_text(board) && ready == SOURCE_TEXT);

    if (idle && exam->blank && chosen == SOURCE_NONE && (!uses_text(board) || ready != chosen))
        add_finding(exam, FINDING_WRONG_SOURCE,
                    "No source is selected: bits 1 and 0 of board.source (0x%02X) are 11. They "
                    "are 0 for text, 1 for the VDG and 2 for the bitmap. %s %u to board.source.",
                    value, ready == SOURCE_NONE ? "For example, write" : "Write",
                    source_value(board, ready == SOURCE_NONE ? SOURCE_TEXT : ready));
    else if (idle && chosen != SOURCE_NONE && ready != SOURCE_NONE &&
             (exam->blank || board->format.master == MASTER_VDG)) /* which shows @ for nothing */
        add_finding(
            exam, FINDING_WRONG_SOURCE,
            "The wrong source is selected: board.source (0x%02X) picks %s, but it is %s that "
            "has been set up. Write %u to board.source.",
            value, names[chosen], names[ready], source_value(board, ready));
    else if (!idle && idle_overlay_covers(exam))
        add_finding(exam, FINDING_WRONG_SOURCE,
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
    struct m5c6847_layout layout = m5c6847_layout(mode);
    return (M5C6847_AREA_BOTTOM - M5C6847_AREA_TOP) / layout.row_lines * layout.row_bytes;
}

bool vdg_reads(const struct board *board, uint32_t address)
{
    return board_source(board) == SOURCE_VDG && (address - vdg_base(board)) % MEMORY_DISPLAY_SIZE <
                                                    vdg_bytes(board->latch[PORT_VDG_MODE]);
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

static bool external_glyphs_are_empty(const struct examination *exam)
{
    static const uint8_t empty[M5C6847_CELL_LINES];
    for (unsigned i = 0; i < VDG_CELLS; i++) {
        uint8_t code = *ram_fetch(exam->ram, vdg_base(exam->board) + i);
        if (memcmp(ram_at(exam->ram, MEMORY_VDG_FONT + code * VDG_GLYPH_SIZE), empty,
                   sizeof empty) != 0)
            return false;
    }
    return true;
}

bool follow_vdg(struct examination *exam)
{
    const struct board *board = exam->board;
    unsigned x = board_latch(board, PORT_VDG_X, 2), y = board_latch(board, PORT_VDG_Y, 2);
    if (board->format.master == MASTER_SYNC &&
        (x >= format_width_dots(&board->format) || y >= board->format.height))
        add_finding(exam, FINDING_VDG_OFF_FRAME,
                    "Only the VDG's border is in the frame: vdg.x is %u and vdg.y is %u, but the "
                    "frame is %u dots by %u rows. Move it in. For example, write 0 to vdg.x and 0 "
                    "to vdg.y.",
                    x, y, format_width_dots(&board->format), board->format.height);
    else if (board->latch[PORT_VDG_CONTROL] & VDG_MS_LOW)
        add_finding(exam, FINDING_VDG_MS_LOW,
                    "The VDG cannot reach the memory, and reads 0xFF everywhere: bit 0 of "
                    "vdg.control (0x%02X) holds MS low. Write 0x%02X to vdg.control.",
                    board->latch[PORT_VDG_CONTROL], board->latch[PORT_VDG_CONTROL] & ~VDG_MS_LOW);
    else if (uses_external_font(board) && external_glyphs_are_empty(exam))
        add_finding(
            exam, FINDING_VDG_FONT_EMPTY,
            "The VDG's external font has no dots for the codes on the screen, and bit 1 of "
            "vdg.mode (0x%02X) selects it. Write 0x%02X to vdg.mode for the chip's own glyphs; or "
            "store 16 bytes a code at 0x104000.",
            board->latch[PORT_VDG_MODE], board->latch[PORT_VDG_MODE] & ~M5C6847_EXT);
    else
        return false;
    return true;
}

static void explain_empty_blocks(struct examination *exam)
{
    const struct board *board = exam->board;
    unsigned mode = board->latch[PORT_VDG_MODE], wiring = board->latch[PORT_VDG_WIRING];
    struct finding *finding =
        add_finding(exam, FINDING_VDG_BLOCKS_EMPTY,
                    "The VDG takes every byte as semigraphics, and none has a block set: vdg.mode "
                    "is 0x%02X and vdg.wiring 0x%02X. Set the bytes' low bits. Or, for text, ",
                    mode, wiring);
    if (is_wired(board, M5C6847_AS))
        finding_append(finding, "store bytes with bit %u clear: it is wired to A/S.",
                       (wiring & VDG_WIRING_AS) == 0x10 ? 6 : 7);
    else
        finding_append(finding, "write 0x%02X to vdg.mode, which makes A/S low.",
                       mode & ~M5C6847_AS);
}

void follow_vdg_memory(struct examination *exam)
{
    const struct board *board = exam->board;
    uint8_t mode = board->latch[PORT_VDG_MODE];
    uint32_t base = vdg_base(board), content, zeros = 0;
    while (zeros < vdg_bytes(mode) && !*ram_fetch(exam->ram, base + zeros))
        zeros++;

    if (zeros < vdg_bytes(mode)) {
        bool may_be_blocks = (mode & M5C6847_AS) || is_wired(board, M5C6847_AS);
        if (!(mode & M5C6847_AG) && may_be_blocks &&
            probe_shows_only(&exam->probe, PD_VDG + M5C6847_BLACK))
            explain_empty_blocks(exam);
    } else if (find_missed_data(exam, &content)) {
        note_unless_blank(
            exam,
            add_finding(
                exam, FINDING_VDG_ELSEWHERE,
                "The VDG is shown empty memory: the %u bytes at vdg.base (0x%06X) are all 0, and "
                "the first data is at 0x%06X. Point the VDG at the start of the picture. For "
                "example, write 0x%06X to vdg.base.",
                zeros, base, content, likely_base(exam->ram, content, zeros)));
    } else {
        add_finding(exam, FINDING_VDG_EMPTY,
                    "The VDG (%s) has nothing to show: the %u bytes at vdg.base (0x%06X) are all "
                    "0%s. Store a picture there.",
                    vdg_mode_name(mode), zeros, base,
                    mode & (M5C6847_AG | M5C6847_AS | M5C6847_EXT) ? "" : ", which is its @");
    }
}

/* The text source, stage by stage: the 8275's commands, its window, DMA, the codes and the font. */
#include "findings_parts.h"
#include "names.h"

enum {
    COMMAND_RESET = 0,
    RESET_PARAMETERS = 4,
    GLYPH_LINES = 16,
    GLYPH_LINE_SIZE = 4,
    SMALL_SCREEN = 256, /* bytes: fewer are more likely a slip than a wish */
    USUAL_SCREEN = 80 * 25,
    BANK_GLYPHS = PROBE_GLYPHS / 2,
};

/* ---- Commands ---- */

static bool trace_commands(struct report *report)
{
    const struct i8275 *crtc = &report->board->crtc;
    if (crtc->preset)
        report_add(
            report, FINDING_CRTC_HELD,
            "The 8275 stands still: its last command was Preset Counters (0xE0), which holds "
            "the raster until the next. Write Start Display (0x23) to crtc.command.");
    else if (crtc->command == COMMAND_RESET && crtc->parameters_owed)
        report_add(report, FINDING_PARAMETERS_OWED,
                   "The 8275 is still waiting for parameters: Reset takes 4 and has had %u. Write "
                   "the other %u to crtc.param, then Start Display (0x23) to crtc.command.",
                   RESET_PARAMETERS - crtc->parameters_owed, crtc->parameters_owed);
    else if (!crtc->dma_enabled && !crtc->was_reset)
        report_add(report, FINDING_DISPLAY_NOT_STARTED,
                   "The 8275 has not been started: VE, bit 2 of crtc.status (0x%02X), is 0. Write "
                   "Reset (0x00) to crtc.command, its 4 parameters to crtc.param, then Start "
                   "Display (0x23) to crtc.command.",
                   crtc->status);
    else if (!crtc->dma_enabled)
        report_add(report, FINDING_DISPLAY_NOT_STARTED,
                   "The 8275 has not been started since its Reset: VE, bit 2 of crtc.status "
                   "(0x%02X), is 0, and its last command was %s. Write Start Display (0x23) to "
                   "crtc.command.",
                   crtc->status, crtc_command_names[crtc->command]);
    else if (!(crtc->status & I8275_VE))
        report_add(report, FINDING_DISPLAY_STOPPED,
                   "The 8275 is blanked by Stop Display (0x40): VE, bit 2 of crtc.status (0x%02X), "
                   "is 0. Write Start Display (0x23) to crtc.command.",
                   crtc->status);
    else
        return false;
    return true;
}

/* The parameters that did come may each have landed in the place of another. */
static bool trace_short_reset(struct report *report)
{
    const struct board *board = report->board;
    const struct i8275_format *format = &board->crtc.format;
    if (!board->clues.reset_missed)
        return false;
    struct finding *finding =
        report_add(report, FINDING_RESET_CUT_SHORT,
                   "The 8275's Reset got %u of its 4 parameters before the next command, which "
                   "leaves %u x %u characters of %u line%s. Write Reset (0x00) to crtc.command "
                   "again, all 4 parameters to crtc.param, then Start Display.",
                   RESET_PARAMETERS - board->clues.reset_missed, format->columns, format->rows,
                   format->lines, plural(format->lines));
    date_finding(report, finding, MISHAP_PARAMETERS_MISSING);
    return true;
}

static bool trace_window(struct report *report)
{
    const struct board *board = report->board;
    if (board->format.master != MASTER_SYNC || report->probe.text.rows)
        return false;
    report_add(report, FINDING_TEXT_OFF_FRAME,
               "The text window is off the frame: text.x is %u and text.y is %u, but the frame is "
               "%u dots by %u rows. Write smaller values, such as 0 and 0.",
               board_latch(board, PORT_TEXT_X, 2), board_latch(board, PORT_TEXT_Y, 2),
               frame_dots_across(board), board->format.height);
    return true;
}

/* ---- DMA ---- */

static unsigned screen_bytes(const struct i8275_format *format)
{
    return format->columns * (format->spaced_rows ? (format->rows + 1U) / 2 : format->rows);
}

static void report_slow_dma(struct report *report)
{
    const struct board *board = report->board;
    const struct i8275 *crtc = &board->crtc;
    const struct probe_text *text = &report->probe.text;
    unsigned needed = MAX(crtc->format.columns + text->attributes, text->delivered + 1);
    if (crtc->burst_space)
        report_add(report, FINDING_DMA_TOO_SLOW,
                   "DMA is too slow, so the screen is blank from row %u on: a row needs %u bytes "
                   "and gets %u, as Start Display asked for bursts of %u with %u clocks between. "
                   "Write 0x23 to crtc.command, for bursts of 8 with no pause.",
                   text->underrun_row, needed, text->delivered, crtc->burst_count,
                   crtc->burst_space);
    else
        report_add(report, FINDING_DMA_TOO_SLOW,
                   "DMA is too slow, so the screen is blank from row %u on: a row needs %u bytes "
                   "and gets %u, one each RCLK in the %u line%s before it. %s",
                   text->underrun_row, needed, text->delivered, crtc->format.lines,
                   plural(crtc->format.lines),
                   board->format.master == MASTER_SYNC && !text->underrun_row
                       ? "Raise text.y or lengthen vertical blanking, or give a row more lines."
                       : "Give Reset more lines a row, or fewer characters.");
}

static bool trace_dma(struct report *report)
{
    const struct board *board = report->board;
    const struct probe_text *text = &report->probe.text;
    unsigned mode = board->latch[PORT_DMA_MODE], count = board_latch(board, PORT_DMA_COUNT, 2);
    if (mode % 4 == 0)
        report_add(report, FINDING_DMA_OFF,
                   "DMA is off, so the 8275 gets no characters: dma.mode is %u. Write the screen's "
                   "address to dma.address, then 1 to dma.mode.",
                   mode);
    else if (text->underran && (board_status(&report->probe.board) & STATUS_DMA))
        report_add(
            report, FINDING_DMA_STOPPED,
            "DMA stops after dma.count (%u) bytes, as dma.mode is %u, and a screen takes %u. "
            "Write dma.mode again for every frame, or write 1 to it and it starts over by "
            "itself.",
            count ? count : 0x10000, mode, screen_bytes(&board->crtc.format));
    else if (text->underran)
        report_slow_dma(report);
    else if (mode % 4 == 3 && report->blank && text->first_address != text->end_address)
        report_add(report, FINDING_DMA_COUNT,
                   "DMA has run on past the text: with dma.mode %u the channel never starts over, "
                   "and dma.count (%u) is more than the %u bytes of a screen. Write dma.mode again "
                   "for every frame, or write 1 to it and it starts over by itself.",
                   mode, count ? count : 0x10000, screen_bytes(&board->crtc.format));
    else if (mode % 4 == 2 && text->first_address != text->end_address)
        report_add(report, FINDING_DMA_COUNT,
                   "The text rolls: with dma.mode %u the channel starts over after dma.count (%u) "
                   "bytes, which is not what a screen takes (%u, without end codes or transparent "
                   "attributes). Make the two equal, or write 1 to dma.mode.",
                   mode, count ? count : 0x10000, screen_bytes(&board->crtc.format));
    else
        return false;
    return true;
}

/* ---- Codes and glyphs ---- */

/* Where the glyphs on the screen have dots, as masks. */
struct ink {
    unsigned lines, columns;
    unsigned shown_columns; /* on the lines that the 8275 shows */
    unsigned bank;
};

/* The values of the line counter that are not blanked. */
static unsigned shown_lines(const struct i8275_format *format)
{
    unsigned lines = 0, blanked = format->underline >= 8;
    for (unsigned line = blanked; line + blanked < format->lines; line++)
        lines |= 1U << (format->offset_line_counter ? (line ? line : format->lines) - 1 : line);
    return lines;
}

static struct ink find_ink(const struct report *report)
{
    struct ink ink = {0};
    unsigned shown = shown_lines(&report->board->crtc.format);
    for (unsigned glyph = 0; glyph < PROBE_GLYPHS; glyph++) {
        for (unsigned line = 0; report->probe.text.glyphs[glyph] && line < GLYPH_LINES; line++) {
            const uint8_t *bytes = ram_at(
                report->ram, MEMORY_TEXT_FONT + (glyph * GLYPH_LINES + line) * GLYPH_LINE_SIZE);
            unsigned dots = bytes[0] | bytes[1] << 8;
            ink.lines |= (dots != 0) << line;
            ink.columns |= dots;
            ink.shown_columns |= shown >> line & 1 ? dots : 0;
            ink.bank = glyph / BANK_GLYPHS;
        }
    }
    return ink;
}

static unsigned lowest_bit(unsigned mask)
{
    return (unsigned)__builtin_ctz(mask);
}

static unsigned highest_bit(unsigned mask)
{
    return 31 - (unsigned)__builtin_clz(mask);
}

static bool trace_glyphs(struct report *report)
{
    const struct board *board = report->board;
    const struct i8275_format *format = &board->crtc.format;
    struct probe_cell first = report->probe.text.character;
    struct ink ink = find_ink(report);
    unsigned width = report->probe.board.shifter.default_width;
    if (!ink.lines)
        report_add(report, FINDING_FONT_EMPTY,
                   "The font has no dots for the characters on the screen, such as 0x%02X in bank "
                   "%u, whose glyph is at 0x%06X. Store a glyph there, use other codes, or change "
                   "the bank with bit 5 of shifter.control (0x%02X).",
                   first.code, ink.bank,
                   MEMORY_TEXT_FONT +
                       (ink.bank * BANK_GLYPHS + first.code) * GLYPH_LINES * GLYPH_LINE_SIZE,
                   board->latch[PORT_SHIFTER_CONTROL]);
    else if (!ink.shown_columns)
        report_add(report, FINDING_ROWS_TOO_LOW,
                   "The rows are too low for the font: its dots are on lines %u to %u, but Reset's "
                   "third parameter (0x%X%X) gives a row %u line%s%s. Raise its low four bits.",
                   lowest_bit(ink.lines), highest_bit(ink.lines), format->underline,
                   format->lines - 1U, format->lines, plural(format->lines),
                   format->underline >= 8 ? " and blanks the first and last" : "");
    else if ((board->latch[PORT_SHIFTER_CONTROL] & SHIFTER_WDEF) &&
             lowest_bit(ink.shown_columns) >= width)
        report_add(
            report, FINDING_CELLS_TOO_NARROW,
            "The cells are too narrow for the font: its dots are in columns %u to %u, but "
            "shifter.prog (0x%02X) gives a cell %u dots. Raise its low four bits; bit 0 of a "
            "font line is the leftmost dot.",
            lowest_bit(ink.columns), highest_bit(ink.columns), board->latch[PORT_SHIFTER_PROG],
            width);
    else
        return false;
    return true;
}

static void report_cut(struct report *report)
{
    const struct board *board = report->board;
    const struct i82731 *shifter = &report->probe.board.shifter;
    struct probe_cell cut = report->probe.text.cut;
    unsigned columns = board->crtc.format.columns, window = columns * shifter->rclk_period;
    unsigned x = board->format.master == MASTER_SYNC ? board_latch(board, PORT_TEXT_X, 2) : 0;
    bool too_wide = (board->latch[PORT_SHIFTER_CONTROL] & SHIFTER_WDEF) &&
                    shifter->default_width > shifter->rclk_period;
    if (x + window > frame_dots_across(board))
        report_add(report, FINDING_TEXT_CUT,
                   "Text is cut at the frame's right edge, from column %u of row %u: the window "
                   "starts at text.x (%u) and is %u dots wide, but the frame has %u. Lower text.x, "
                   "or use fewer or narrower columns.",
                   cut.column, cut.row, x, window, frame_dots_across(board));
    else if (too_wide)
        report_add(report, FINDING_TEXT_CUT,
                   "Text is cut at the right edge, from column %u of row %u: shifter.prog (0x%02X) "
                   "makes a cell %u dots wide, but RCLK, the column grid, only %u. Make its two "
                   "halves equal.",
                   cut.column, cut.row, board->latch[PORT_SHIFTER_PROG], shifter->default_width,
                   shifter->rclk_period);
    else
        report_add(report, FINDING_TEXT_CUT,
                   "Text is cut at the right edge, from column %u of row %u: double width, tabs or "
                   "the font's widths (shifter.control is 0x%02X) make the row wider than its %u "
                   "columns of %u dots. Shorten the row.",
                   cut.column, cut.row, board->latch[PORT_SHIFTER_CONTROL], columns,
                   shifter->rclk_period);
}

static void report_end_code(struct report *report)
{
    struct probe_cell end = report->probe.text.end_code;
    report_add(
        report, FINDING_EARLY_END_CODE,
        "An end code blanks the text: 0x%02X at address 0x%06X (row %u, column %u) ends the "
        "%s before any character shows. Store the text ahead of it, or a space in its place.",
        end.code, end.address, end.row, end.column, end.code & 2 ? "screen" : "row");
}

static bool trace_cells(struct report *report)
{
    const struct probe_text *text = &report->probe.text;
    if (text->character.found)
        return trace_glyphs(report);
    if (text->cut.found)
        report_cut(report);
    else if (text->end_code.found && !text->decorated && report->blank)
        report_end_code(report);
    else
        return false;
    return true;
}

bool trace_text(struct report *report)
{
    if (trace_commands(report) || trace_window(report))
        return true;
    bool dma_off = report->board->latch[PORT_DMA_MODE] % 4 == 0;
    bool no_characters = !report->probe.text.character.found || !find_ink(report).shown_columns;
    if (no_characters && !dma_off && trace_short_reset(report))
        return true;
    /* A fault that spares some of the text leaves the later stages to answer for that part. */
    if (trace_dma(report) && !report->probe.text.character.found)
        return true;
    return trace_cells(report);
}

void trace_text_memory(struct report *report)
{
    const struct board *board = report->board;
    const struct probe_text *text = &report->probe.text;
    const struct i8275_format *format = &board->crtc.format;
    if (text->character.found || text->decorated)
        return;
    uint32_t first = text->first_address, content = 0;
    unsigned bytes = (text->end_address - first) % MEMORY_DISPLAY_SIZE;
    bytes = bytes ? bytes : screen_bytes(format);
    bool elsewhere = report->blank && board_source(board) == SOURCE_TEXT &&
                     find_content(report->ram, true, &content);
    if (elsewhere && text->rows < format->rows && content - first < screen_bytes(format))
        report_add(report, FINDING_TEXT_OFF_FRAME,
                   "The text is below the frame: from text.y (%u) on, its %u lines have room for "
                   "%u of the 8275's %u rows, and those are empty. Lower text.y.",
                   board_latch(board, PORT_TEXT_Y, 2), board->format.height, text->rows,
                   format->rows);
    else if (elsewhere && screen_bytes(format) < SMALL_SCREEN && content - first < USUAL_SCREEN)
        report_add(
            report, FINDING_SCREEN_TOO_SMALL,
            "The screen is too small to reach the text at 0x%06X: Reset's first two parameters "
            "give %u character%s by %u row%s. Write each as its count less one, as in 0x4F and "
            "0x18 for 80 by 25.",
            content, format->columns, plural(format->columns), format->rows, plural(format->rows));
    else if (elsewhere)
        report_add(report, FINDING_TEXT_ELSEWHERE,
                   "The 8275 is shown empty memory: its %u x %u characters come from the %u bytes "
                   "at dma.address (0x%06X), but the first text is at 0x%06X. Write that to "
                   "dma.address, or store the text where DMA reads.",
                   format->columns, text->rows, bytes, first, content);
    else
        report_add(report, FINDING_TEXT_EMPTY,
                   "There is no text to show: the %u bytes at dma.address (0x%06X) hold no "
                   "character but spaces. Store some, as in: store 0x%X \"HELLO\"",
                   bytes, first, first);
}

/* ---- Traps ---- */

static void check_glyph_size(struct report *report)
{
    const struct board *board = report->board;
    struct ink ink = find_ink(report);
    unsigned lines = board->crtc.format.lines, width = report->probe.board.shifter.default_width;
    /* A font for cells of 8 dots may hold anything in its second byte. */
    bool narrow =
        (board->latch[PORT_SHIFTER_CONTROL] & SHIFTER_WDEF) && (ink.columns & 0xFF) >> width;
    if (!report->blank && (ink.lines >> lines || narrow))
        report_add(
            report, FINDING_GLYPHS_CUT,
            "The characters are cropped: those of font bank %u need %u dots by %u lines, but "
            "a cell has %u by %u. Change the bank with bit 5 of shifter.control (0x%02X), or "
            "make the cells larger.",
            ink.bank, highest_bit(ink.columns) + 1, highest_bit(ink.lines) + 1, width, lines,
            board->latch[PORT_SHIFTER_CONTROL]);
}

void check_text(struct report *report)
{
    const struct board *board = report->board;
    const struct i8275 *crtc = &board->crtc;
    if (!uses_text(board) || !(crtc->status & I8275_VE))
        return;
    trace_short_reset(report);
    if (crtc->parameters_owed)
        report_add(report, FINDING_PARAMETERS_OWED,
                   "The 8275 is still waiting: %s takes 2 parameters and has had %u. Finish it at "
                   "crtc.param before the next command.",
                   crtc_command_names[crtc->command], 2U - crtc->parameters_owed);
    if (!crtc->was_reset)
        report_add(
            report, FINDING_CRTC_NOT_RESET,
            "The 8275 has had no Reset, and a real one powers on with a random format. Write "
            "0x00 to crtc.command and 4 parameters to crtc.param before Start Display.");
    if (!board->text.was_programmed && !board->text.prog_pending)
        report_add(report, FINDING_SHIFTER_NOT_PROGRAMMED,
                   "The 82731 has had no PROG cycle, and a real one powers on with random widths. "
                   "Write shifter.prog once: 0x88 gives cells of 8 dots.");
    if (crtc->format.columns > I8275_BUFFER_SIZE)
        report_add(report, FINDING_ROW_TOO_LONG,
                   "Rows are too long: Reset's first parameter asks for %u characters, but the "
                   "8275's buffer holds 80, so the last overwrite the first. Write the count less "
                   "one, at most 0x4F.",
                   crtc->format.columns);
    if (report->probe.text.cut.found)
        report_cut(report);
    check_glyph_size(report);
}

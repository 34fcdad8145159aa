/* The text source, stage by stage: the 8275's commands, its window, and the codes. */
#include "checks.h"

enum {
    RESET_PARAMETERS = 4,
    SMALL_SCREEN = 256, /* bytes: fewer are more likely a slip than a wish */
    USUAL_SCREEN = 80 * 25,
};

/* ---- Commands ---- */

static bool follow_commands(struct examination *exam)
{
    const struct i8275 *crtc = &exam->board->crtc;
    if (crtc->preset)
        add_finding(
            exam, FINDING_CRTC_HELD,
            "The 8275 stands still: its last command was Preset Counters (0xE0), which holds "
            "the raster until the next. Write Start Display (0x23) to crtc.command.");
    else if (crtc->command == I8275_RESET && crtc->parameters_owed)
        add_finding(exam, FINDING_PARAMETERS_OWED,
                    "The 8275 is still waiting for parameters: Reset takes 4 and has had %u. Write "
                    "the other %u to crtc.param, then Start Display (0x23) to crtc.command.",
                    RESET_PARAMETERS - crtc->parameters_owed, crtc->parameters_owed);
    else if (!crtc->dma_enabled && !crtc->was_reset)
        add_finding(exam, FINDING_DISPLAY_NOT_STARTED,
                    "The 8275 has not been started: VE, bit 2 of crtc.status (0x%02X), is 0. Write "
                    "Reset (0x00) to crtc.command, its 4 parameters to crtc.param, then Start "
                    "Display (0x23) to crtc.command.",
                    crtc->status);
    else if (!crtc->dma_enabled)
        add_finding(exam, FINDING_DISPLAY_NOT_STARTED,
                    "The 8275 has not been started since its Reset: VE, bit 2 of crtc.status "
                    "(0x%02X), is 0, and its last command was %s. Write Start Display (0x23) to "
                    "crtc.command.",
                    crtc->status, crtc_command_names[crtc->command]);
    else if (!(crtc->status & I8275_VE))
        add_finding(
            exam, FINDING_DISPLAY_STOPPED,
            "The 8275 is blanked by Stop Display (0x40): VE, bit 2 of crtc.status (0x%02X), "
            "is 0. Write Start Display (0x23) to crtc.command.",
            crtc->status);
    else
        return false;
    return true;
}

/* The parameters that did come may each have landed in the place of another. */
static bool follow_short_reset(struct examination *exam)
{
    const struct board *board = exam->board;
    const struct i8275_format *format = &board->crtc.format;
    if (!board->misuse_notes.reset_missed)
        return false;
    struct finding *finding = add_finding(
        exam, FINDING_RESET_CUT_SHORT,
        "The 8275's Reset got %u of its 4 parameters before the next command, which "
        "leaves %u x %u characters of %u line%s. Write Reset (0x00) to crtc.command "
        "again, all 4 parameters to crtc.param, then Start Display (0x23) to crtc.command.",
        RESET_PARAMETERS - board->misuse_notes.reset_missed, format->columns, format->rows,
        format->lines, plural(format->lines));
    date_finding(exam, finding, MISUSE_PARAMETERS_MISSING);
    return true;
}

static bool follow_window(struct examination *exam)
{
    const struct board *board = exam->board;
    if (board->format.master != MASTER_SYNC || exam->probe.text.rows)
        return false;
    add_finding(exam, FINDING_TEXT_OFF_FRAME,
                "The text window is off the frame: text.x is %u and text.y is %u, but the frame is "
                "%u dots by %u rows. Move it in. For example, write 0 to text.x and 0 to text.y.",
                board_latch(board, PORT_TEXT_X, 2), board_latch(board, PORT_TEXT_Y, 2),
                format_width_dots(&board->format), board->format.height);
    return true;
}

/* ---- Codes ---- */

static void explain_cut(struct examination *exam)
{
    const struct board *board = exam->board;
    const struct i82731 *shifter = &exam->probe.board.shifter;
    struct probe_cell cut = exam->probe.text.cut;
    unsigned columns = board->crtc.format.columns, window = columns * shifter->rclk_period;
    unsigned x = board->format.master == MASTER_SYNC ? board_latch(board, PORT_TEXT_X, 2) : 0;
    bool too_wide = (board->latch[PORT_SHIFTER_CONTROL] & SHIFTER_WDEF) &&
                    shifter->default_width > shifter->rclk_period;
    if (x + window > format_width_dots(&board->format))
        add_finding(
            exam, FINDING_TEXT_CUT,
            "Text is cut at the frame's right edge, from column %u of row %u: the window "
            "starts at text.x (%u) and is %u dots wide, but the frame has %u. Lower text.x, "
            "or use fewer or narrower columns.",
            cut.column, cut.row, x, window, format_width_dots(&board->format));
    else if (too_wide)
        add_finding(
            exam, FINDING_TEXT_CUT,
            "Text is cut at the right edge, from column %u of row %u: shifter.prog (0x%02X) "
            "makes a cell %u dots wide, but RCLK, the column grid, only %u. Make its two "
            "halves equal. For example, write 0x%02X to shifter.prog.",
            cut.column, cut.row, board->latch[PORT_SHIFTER_PROG], shifter->default_width,
            shifter->rclk_period, (board->latch[PORT_SHIFTER_PROG] >> 4) * 0x11U);
    else
        add_finding(
            exam, FINDING_TEXT_CUT,
            "Text is cut at the right edge, from column %u of row %u: double width, tabs or "
            "the font's widths (shifter.control is 0x%02X) make the row wider than its %u "
            "columns of %u dots. Shorten the row.",
            cut.column, cut.row, board->latch[PORT_SHIFTER_CONTROL], columns, shifter->rclk_period);
}

static struct finding *explain_end_code(struct examination *exam)
{
    struct probe_cell end = exam->probe.text.end_code;
    return add_finding(
        exam, FINDING_EARLY_END_CODE,
        "An end code blanks the text: 0x%02X at address 0x%06X (row %u, column %u) ends the "
        "%s before any character shows. Store the text ahead of it, or a space in its place, as "
        "in: store 0x%X 0x20",
        end.code, end.address, end.row, end.column, end.code & 2 ? "screen" : "row", end.address);
}

static bool follow_cells(struct examination *exam)
{
    const struct probe_text *text = &exam->probe.text;
    if (text->character.found)
        return follow_glyphs(exam);
    if (text->cut.found)
        explain_cut(exam);
    else if (text->end_code.found && !text->decorated && exam->blank)
        explain_end_code(exam);
    else
        return false;
    return true;
}

bool follow_text(struct examination *exam)
{
    if (follow_commands(exam) || follow_window(exam))
        return true;
    bool dma_off = dma_is_off(exam);
    bool no_characters = !exam->probe.text.character.found || !glyphs_show(exam);
    if (no_characters && !dma_off && follow_short_reset(exam))
        return true;
    /* A fault that spares some of the text leaves the later stages to answer for that part. */
    if (follow_dma(exam) && !exam->probe.text.character.found)
        return true;
    return follow_cells(exam);
}

/* The screen has no character, and the memory's first is at `content`. */
static struct finding *explain_missed_text(struct examination *exam, uint32_t first, unsigned bytes,
                                           uint32_t content)
{
    const struct board *board = exam->board;
    const struct probe_text *text = &exam->probe.text;
    const struct i8275_format *format = &board->crtc.format;
    bool on_screen = content - first < screen_bytes(format);
    if (on_screen && text->end_code.found)
        return explain_end_code(exam);
    if (on_screen && text->rows < format->rows)
        return add_finding(
            exam, FINDING_TEXT_OFF_FRAME,
            "The text is below the frame: from text.y (%u) on, its %u lines have room for "
            "%u of the 8275's %u rows, and those are empty. Move it up. For example, write 0 to "
            "text.y.",
            board_latch(board, PORT_TEXT_Y, 2), board->format.height, text->rows, format->rows);
    if (screen_bytes(format) < SMALL_SCREEN && content - first < USUAL_SCREEN)
        return add_finding(
            exam, FINDING_SCREEN_TOO_SMALL,
            "The screen is too small to reach the text at 0x%06X: Reset's first two parameters "
            "give %u character%s by %u row%s. Write each as its count less one, such as 0x4F and "
            "0x18 for 80 by 25.",
            content, format->columns, plural(format->columns), format->rows, plural(format->rows));
    return add_finding(
        exam, FINDING_TEXT_ELSEWHERE,
        "The 8275 is shown empty memory: its %u x %u characters come from the %u "
        "bytes at %s (0x%06X), but the first text is at 0x%06X. Store the "
        "text where DMA reads. Or point DMA at the start of its screen: for example, "
        "write 0x%06X to %s%s.",
        format->columns, text->rows, bytes, dma_address_port(exam), first, content,
        likely_base(exam->ram, content, bytes), dma_address_port(exam),
        text->by_dmac ? ", as a low and a high byte" : "");
}

void follow_text_memory(struct examination *exam)
{
    const struct board *board = exam->board;
    const struct probe_text *text = &exam->probe.text;
    if (text->character.found || text->decorated)
        return;
    uint32_t first = dma_screen_address(exam) % MEMORY_DISPLAY_SIZE, content;
    unsigned bytes = (text->end_address - first) % MEMORY_DISPLAY_SIZE;
    if (!bytes || dma_mode(board) != DMA_EACH_FRAME || text->by_dmac)
        bytes = screen_bytes(&board->crtc.format);
    /* Under an overlay, what else the memory holds is the source's. */
    if (board_source(board) == SOURCE_TEXT && find_content(exam, true, &content))
        note_unless_blank(exam, explain_missed_text(exam, first, bytes, content));
    else
        add_finding(exam, FINDING_TEXT_EMPTY,
                    "There is no text to show: the %u bytes at %s (0x%06X) hold no "
                    "character but spaces. Store some, as in: store 0x%X \"HELLO\"",
                    bytes, dma_address_port(exam), first, first);
}

/* ---- Traps ---- */

void check_text(struct examination *exam)
{
    const struct board *board = exam->board;
    const struct i8275 *crtc = &board->crtc;
    if (!uses_text(board) || !(crtc->status & I8275_VE))
        return;
    follow_short_reset(exam);
    if (crtc->parameters_owed)
        add_finding(exam, FINDING_PARAMETERS_OWED,
                    "The 8275 is still waiting: %s takes 2 parameters and has had %u. Finish it at "
                    "crtc.param before the next command.",
                    crtc_command_names[crtc->command], 2U - crtc->parameters_owed);
    if (!crtc->was_reset)
        add_finding(
            exam, FINDING_CRTC_NOT_RESET,
            "The 8275 has had no Reset, and a real one powers on with a random format. Write "
            "Reset (0x00) to crtc.command, its 4 parameters to crtc.param, then Start Display "
            "(0x23) to crtc.command.");
    if (!board->text.was_programmed && !board->text.prog_pending)
        add_finding(
            exam, FINDING_SHIFTER_NOT_PROGRAMMED,
            "The 82731 has had no PROG cycle, and a real one powers on with random widths. "
            "Write shifter.prog once. For example, write 0x88 to shifter.prog, for cells of "
            "8 dots.");
    if (crtc->format.columns > I8275_BUFFER_SIZE)
        add_finding(exam, FINDING_ROW_TOO_LONG,
                    "Rows are too long: Reset's first parameter asks for %u characters, but the "
                    "8275's buffer holds 80, so the last overwrite the first. Write the count less "
                    "one, at most 0x4F.",
                    crtc->format.columns);
    if (exam->probe.text.cut.found)
        explain_cut(exam);
    check_glyph_size(exam);
}

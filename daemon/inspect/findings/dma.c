/* The DMA channel: whether each row comes in time, and each screen from the same place. */
#include "checks.h"

#define START_OVER "Write 1 to dma.mode, and it starts over with every frame"
#define DMAC_AFRESH "Do that before Start Display, or the text stands shifted."

unsigned screen_bytes(const struct i8275_format *format)
{
    return format->columns * (format->spaced_rows ? (format->rows + 1U) / 2 : format->rows);
}

/* Whether it is the 8257 that feeds the 8275, or was meant to. */
static bool uses_dmac(const struct examination *exam)
{
    const struct board *board = exam->board;
    struct i8257_channel channel = board->dmac.channel[DMAC_CRTC_CHANNEL];
    return exam->probe.text.by_dmac || dmac_serves_crtc(board) ||
           (dma_mode(board) == DMA_OFF &&
            (board_is_radio86rk(board) || channel.address || channel.count));
}

static bool dmac_auto_loads(const struct examination *exam)
{
    return exam->board->dmac.mode & I8257_AUTO_LOAD;
}

bool dma_is_off(const struct examination *exam)
{
    return dma_mode(exam->board) == DMA_OFF && !dmac_serves_crtc(exam->board) &&
           !exam->probe.text.by_dmac;
}

const char *dma_address_port(const struct examination *exam)
{
    return uses_dmac(exam) ? "dmac.address2" : "dma.address";
}

/* The 8257's address counts on, so only channel 3 or the screen can tell where it began. */
uint32_t dma_screen_address(const struct examination *exam)
{
    if (!uses_dmac(exam))
        return board_latch(exam->board, PORT_DMA_ADDRESS, 3);
    return dmac_auto_loads(exam) ? exam->board->dmac.channel[I8257_AUTO_LOAD_FROM].address
                                 : exam->probe.text.first_address;
}

static void explain_slow_dma(struct examination *exam)
{
    const struct board *board = exam->board;
    const struct i8275 *crtc = &board->crtc;
    const struct probe_text *text = &exam->probe.text;
    unsigned needed = MAX(crtc->format.columns + text->attributes, text->delivered + 1);
    if (crtc->burst_space)
        add_finding(exam, FINDING_DMA_TOO_SLOW,
                    "DMA is too slow, so the screen is blank from row %u on: a row needs %u bytes "
                    "and gets %u, as Start Display asked for bursts of %u with %u clocks between. "
                    "Write 0x23 to crtc.command, for bursts of 8 with no pause.",
                    text->underrun_row, needed, text->delivered, crtc->burst_count,
                    crtc->burst_space);
    else
        add_finding(exam, FINDING_DMA_TOO_SLOW,
                    "DMA is too slow, so the screen is blank from row %u on: a row needs %u bytes "
                    "and gets %u, one each RCLK in the %u line%s before it. %s",
                    text->underrun_row, needed, text->delivered, crtc->format.lines,
                    plural(crtc->format.lines),
                    board->format.master == MASTER_SYNC && !text->underrun_row
                        ? "Raise text.y or lengthen vertical blanking, or give a row more lines."
                        : "Give Reset more lines a row, or fewer characters.");
}

static unsigned dma_count(const struct board *board)
{
    unsigned count = board_latch(board, PORT_DMA_COUNT, 2);
    return count ? count : 0x10000;
}

static void explain_stopped(struct examination *exam)
{
    const struct board *board = exam->board;
    struct finding *finding = add_finding(
        exam, FINDING_DMA_STOPPED,
        "DMA stops after dma.count (%u) bytes, as dma.mode is %u, and a screen takes "
        "%u. " START_OVER "; or write dma.mode again for each frame.",
        dma_count(board), board->latch[PORT_DMA_MODE], screen_bytes(&board->crtc.format));
    if (!exam->probe.text.underran) /* there is a whole frame to come, as a driver leaves it */
        note_unless_blank(exam, finding);
}

/* ---- Auto-load, by dma.mode's plain channel or by the 8257 ---- */

static unsigned dmac_reload_bytes(const struct board *board)
{
    return i8257_cycles_to_tc(board->dmac.channel[I8257_AUTO_LOAD_FROM]);
}

static struct finding *blame_count(const struct examination *exam, struct finding *finding,
                                   unsigned channel)
{
    struct culprit culprit = exam->later->cpu_notes.set_dmac_count[channel - DMAC_CRTC_CHANNEL];
    if (culprit.is_cpu)
        place_finding(finding, culprit.at);
    return finding;
}

/* A count that is no whole number of screens. */
static struct finding *explain_count(struct examination *exam, const char *effect)
{
    const struct board *board = exam->board;
    unsigned bytes = screen_bytes(&board->crtc.format);
    if (!uses_dmac(exam))
        return add_finding(
            exam, FINDING_DMA_COUNT,
            "The text %s: with dma.mode %u the channel starts over after dma.count (%u) bytes, but "
            "a screen takes %u, without end codes or transparent attributes. " START_OVER
            "; or write %u to dma.count.",
            effect, board->latch[PORT_DMA_MODE], dma_count(board), bytes, bytes);
    struct finding *finding = add_finding(
        exam, FINDING_DMA_COUNT,
        "The text %s: the 8257 starts over after %u bytes, but a screen takes %u, without end "
        "codes or transparent attributes. With auto-load on, give dmac.count2 one less than "
        "that, low byte first. " DMAC_AFRESH,
        effect, dmac_reload_bytes(board), bytes);
    return blame_count(exam, finding, I8257_AUTO_LOAD_FROM);
}

static void explain_shift(struct examination *exam)
{
    uint32_t top = exam->probe.text.first_address;
    if (uses_dmac(exam))
        add_finding(exam, FINDING_DMA_OUT_OF_STEP,
                    "The text is shifted: the 8257's count fits, but it starts over in mid-screen, "
                    "so the top row comes from 0x%04X and not from dmac.address3 (0x%04X). Unless "
                    "that is meant, load and enable channel 2 between Reset and Start Display.",
                    top, dma_screen_address(exam));
    else
        add_finding(exam, FINDING_DMA_OUT_OF_STEP,
                    "The text is shifted: dma.count (%u) fits, but the channel starts over in "
                    "mid-screen, so the top row comes from 0x%06X and not from dma.address "
                    "(0x%06X). To start both afresh, write 0xE0 to crtc.command, 2 to dma.mode, "
                    "then 0x23 to crtc.command.",
                    dma_count(exam->board), top, dma_screen_address(exam));
}

static void explain_pages(struct examination *exam, unsigned pages)
{
    const struct board *board = exam->board;
    if (uses_dmac(exam))
        add_finding(exam, FINDING_PAGES_ALTERNATE,
                    "%u pages take turns on the screen, as the 8257 starts over only after %u "
                    "bytes. Programs do so to mix two pictures, which flickers. For one page, give "
                    "dmac.count2 a count of %u.",
                    pages, dmac_reload_bytes(board), screen_bytes(&board->crtc.format) - 1);
    else
        add_finding(exam, FINDING_PAGES_ALTERNATE,
                    "%u pages take turns on the screen, as dma.count (%u) is that many screens. "
                    "Programs do so to mix two pictures, which flickers. If only the first page "
                    "was meant, write 1 to dma.mode.",
                    pages, dma_count(board));
}

static bool follow_auto_load(struct examination *exam)
{
    const struct probe_text *text = &exam->probe.text;
    struct probe_channel channel = exam->probe.channel;
    bool is_plain = !uses_dmac(exam);
    uint32_t content;
    if (!channel.screens || (channel.screens > 1 && channel.rewinds != 1)) {
        struct finding *finding = explain_count(exam, "rolls");
        if (is_plain && text->first_address == text->end_address)
            finding->severity = SEVERITY_NOTE; /* not yet, in the frame that was drawn */
        return true;
    }
    if (channel.rewinds > 1 ||
        (is_plain && !channel.rewinds && text->rows > 1 && !text->end_code.found)) {
        bool hidden =
            is_plain && exam->blank && !text->character.found && find_content(exam, true, &content);
        struct finding *finding = explain_count(exam, "repeats down the screen");
        if (!hidden)
            finding->severity = SEVERITY_NOTE;
        return hidden;
    }
    if (!channel.in_step)
        explain_shift(exam);
    else if (channel.screens > 1)
        explain_pages(exam, channel.screens);
    return false;
}

/* ---- The 8257 ---- */

static struct finding *explain_one_over(struct examination *exam, const char *effect,
                                        unsigned bytes, unsigned channel)
{
    return blame_count(
        exam,
        add_finding(exam, FINDING_DMAC_ONE_OVER,
                    "The 8257's count is one too many, %s: it moves one byte more than its count, "
                    "so %u bytes need a count of %u. Take 1 from the count that goes to "
                    "dmac.count2, or to dmac.count3.",
                    effect, bytes, bytes - 1),
        channel);
}

/* True if the text crawls. */
static bool check_one_over(struct examination *exam)
{
    const struct probe *probe = &exam->probe;
    const struct probe_text *text = &probe->text;
    struct i8257_channel reload = exam->board->dmac.channel[I8257_AUTO_LOAD_FROM];
    unsigned bytes = screen_bytes(&exam->board->crtc.format), cycles = i8257_cycles_to_tc(reload);
    bool auto_loads = dmac_auto_loads(exam);
    if (auto_loads && !probe->channel.screens && cycles == bytes + 1) {
        explain_one_over(exam, "so the text crawls by a character in every frame", bytes,
                         I8257_AUTO_LOAD_FROM);
        return true;
    }
    if (auto_loads && cycles == bytes && text->first_address > reload.address &&
        text->block_end == reload.address + cycles + 1)
        explain_one_over(exam, "so a stray byte shifts the text where the screen wraps around",
                         text->block_end - text->first_address - 1, DMAC_CRTC_CHANNEL);
    else if (probe->is_steered && text->block_end - text->first_address == bytes + 1)
        explain_one_over(exam, "which shows only if the program stops loading it for each frame",
                         bytes, DMAC_CRTC_CHANNEL)
            ->severity = SEVERITY_NOTE;
    return false;
}

static bool follow_dmac(struct examination *exam)
{
    const struct board *board = exam->board;
    const struct probe_text *text = &exam->probe.text;
    unsigned mode = board->dmac.mode, bytes = screen_bytes(&board->crtc.format);
    const struct i8257 *after = &exam->probe.board.dmac;
    bool has_stopped = (after->mode & (I8257_TC_STOP | I8257_AUTO_LOAD)) == I8257_TC_STOP &&
                       i8257_cycles_to_tc(after->channel[DMAC_CRTC_CHANNEL]) > I8257_COUNT_MASK;
    if (exam->probe.is_steered ? text->was_unanswered && text->by_dmac && (mode & I8257_TC_STOP)
                               : has_stopped)
        add_finding(
            exam, FINDING_DMA_STOPPED,
            "The 8257 stops at its count, as dmac.mode (0x%02X) has TC stop, and leaves the "
            "screen blank from row %u on. A screen takes %u bytes. Load and enable channel 2 "
            "again for each frame; or use auto-load, which is bit 7 of dmac.mode.",
            mode, text->underrun_row, bytes);
    else if (dma_is_off(exam) || text->was_unanswered)
        add_finding(exam, FINDING_DMA_OFF,
                    "DMA is off, so the 8275 gets no characters: bit 2 of dmac.mode (0x%02X) is 0. "
                    "Once channel 2 has its address and count, write 0x%02X to dmac.mode.",
                    mode, mode | 1U << DMAC_CRTC_CHANNEL);
    else if (text->underran)
        explain_slow_dma(exam);
    else if (check_one_over(exam))
        return true;
    else if (exam->probe.is_steered)
        return false;
    else if (dmac_auto_loads(exam))
        return follow_auto_load(exam);
    else
        add_finding(exam, FINDING_DMA_COUNT,
                    "DMA runs on through the memory: dmac.mode (0x%02X) has no auto-load, and "
                    "nothing loads channel 2 again for each frame. Set bit 7 of dmac.mode first, "
                    "and then give channel 2 its address and count. " DMAC_AFRESH,
                    mode);
    return true;
}

bool follow_dma(struct examination *exam)
{
    if (uses_dmac(exam))
        return follow_dmac(exam);
    if (exam->probe.is_steered && !exam->probe.text.underran)
        return false;
    const struct board *board = exam->board;
    const struct probe_text *text = &exam->probe.text;
    unsigned mode = board->latch[PORT_DMA_MODE], bytes = screen_bytes(&board->crtc.format);
    if (dma_mode(board) == DMA_OFF)
        add_finding(exam, FINDING_DMA_OFF,
                    "DMA is off, so the 8275 gets no characters: dma.mode is %u. Write 1 to "
                    "dma.mode, with the screen's address in dma.address.",
                    mode);
    else if (board_status(&exam->probe.board) & STATUS_DMA)
        explain_stopped(exam);
    else if (text->underran)
        explain_slow_dma(exam);
    else if (dma_mode(board) == DMA_ONCE && text->first_address != text->end_address)
        note_unless_blank(
            exam,
            add_finding(
                exam, FINDING_DMA_COUNT,
                "DMA runs on past the text: with dma.mode %u the channel never starts over "
                "by itself, and dma.count (%u) is more than the %u bytes of a screen. " START_OVER
                "; or write dma.mode again for each frame.",
                mode, dma_count(board), bytes));
    else
        return dma_mode(board) == DMA_AUTO_LOAD && follow_auto_load(exam);
    return true;
}

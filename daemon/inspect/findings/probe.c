#include "probe.h"

#include <string.h>

#include "cpu_run.h"
#include "mixer.h"

/* The probe's DAC paints each pixel with its own input, so that one frame answers for any palette,
 * mask and blink phase. */
enum {
    COLOR = 0x0100, /* 0 is left for the blanked half lines of an interlaced frame */
    OVERLAY = 0x0200,
};

/* The second frame to complete is steady; the rest is for a raster that must fall into step. */
enum {
    CYCLES_MAX = 4
};

static void make_dac_transparent(struct hd153108 *dac)
{
    for (unsigned i = 0; i < PROBE_COLORS; i++)
        dac->colors[i] = (uint16_t)(COLOR + i);
    for (unsigned i = 0; i < PROBE_OVERLAY_COLORS; i++)
        dac->overlay[i] = (uint16_t)(OVERLAY + i);
    dac->read_mask = 0;
    dac->blink_mask = 0xFF;
    dac->overlay_control |= HD153108_OVERLAY_BLINK_MASK;
}

static void collect_indexes(struct probe *probe, const struct frame *frame)
{
    bool seen[OVERLAY + PROBE_OVERLAY_COLORS] = {0};
    size_t width = frame->width;
    for (unsigned y = 0; y < frame->height; y++) {
        const uint16_t *row = frame_row(frame, y);
        if (y && memcmp(row, frame_row(frame, y - 1), width * sizeof *row) == 0)
            continue;
        size_t x = 0;
        for (; x + 4 <= width; x += 4)
            seen[row[x]] = seen[row[x + 1]] = seen[row[x + 2]] = seen[row[x + 3]] = true;
        for (; x < width; x++)
            seen[row[x]] = true;
    }
    for (unsigned i = 0; i < PROBE_COLORS; i++)
        probe->indexes[i] |= seen[COLOR + i];
    for (unsigned i = 0; i < PROBE_OVERLAY_COLORS; i++)
        probe->overlay[i] |= seen[OVERLAY + i];
}

/* ---- The 8275's rows ---- */

static void keep_first(struct probe_cell *kept, const struct board *board, unsigned column,
                       uint8_t code, unsigned slot)
{
    if (!kept->found)
        *kept = (struct probe_cell){true, code, board->crtc.row, (uint8_t)column,
                                    board->dma.shown_from[slot]};
}

static unsigned glyph_of(const struct board *board, struct i8275_cell cell)
{
    struct i8275_pins pins = {.cc = cell.code, .gpa = (cell.field & I8275_GPA) / I8275_GPA0};
    return (text_font_address(board, pins) - MEMORY_TEXT_FONT) / PROBE_GLYPH_SIZE;
}

static void record_cell(struct probe_text *text, const struct board *board, const struct ram *ram,
                        unsigned column)
{
    struct i8275_cell cell = board->crtc.cells[column];
    bool character = cell.kind == I8275_CELL_CHARACTER && cell.code != 0 && cell.code != ' ' &&
                     !(cell.code == '\t' && board->latch[PORT_SHIFTER_TAB]);
    bool graphic = cell.kind == I8275_CELL_GRAPHIC;
    if (cell.kind == I8275_CELL_ENDED) {
        unsigned slot = column % I8275_BUFFER_SIZE;
        keep_first(&text->end_code, board, column, *ram_fetch(ram, board->dma.shown_from[slot]),
                   slot);
    } else if (column >= board->text.next_cell) {
        if (character || graphic)
            keep_first(&text->cut, board, column, cell.code, cell.slot);
    } else {
        text->decorated |= graphic || (cell.field & (I8275_REVERSE | I8275_UNDERLINE));
        if (character) {
            keep_first(&text->character, board, column, cell.code, cell.slot);
            text->glyphs[glyph_of(board, cell)] = true;
        }
    }
}

static void record_addresses(struct probe *probe, const struct board *board)
{
    const struct i8275 *crtc = &board->crtc;
    struct probe_text *text = &probe->text;
    text->by_dmac |= dmac_serves_crtc(board);
    if (!text->rows) {
        struct i8257_channel next = i8257_next_cycle(&board->dmac, DMAC_CRTC_CHANNEL);
        text->block_end = next.address + i8257_cycles_to_tc(next);
    }
    for (unsigned column = 0; crtc->row_filled && column < crtc->format.columns; column++) {
        bool has_ended = crtc->cells[column].kind == I8275_CELL_ENDED;
        if (has_ended && !column && text->end_code.found)
            return;
        unsigned slot = has_ended ? column % I8275_BUFFER_SIZE : crtc->cells[column].slot;
        uint32_t address = board->dma.shown_from[slot];
        if (address < PROBE_ADDRESSES)
            probe->shown[address / 8] |= (uint8_t)(1U << address % 8);
        if (has_ended)
            return;
    }
}

/* Records each row on the last dot of its first line, when it is known which cells had room.
 * Returns how many dots may pass before it must look again. */
static uint32_t record_row(struct probe *probe, const struct board *board, const struct ram *ram)
{
    struct probe_text *text = &probe->text;
    const struct i8275 *crtc = &board->crtc;
    if (crtc->vrtc || crtc->row < text->rows || !board->beam.in_frame)
        return UINT32_MAX;
    uint32_t x = board_latch(board, PORT_TEXT_X, 2);
    if (crtc->hrtc) /* the window opens within a step, so go up to it and then one dot in */
        return board->beam.x > x ? UINT32_MAX : MAX(x - board->beam.x, 1);

    uint32_t left =
        MIN(i8275_clocks_to_edge(crtc) * board->shifter.rclk_period - board->shifter.rclk_phase,
            format_width_dots(&board->format) - board->beam.x);
    if (left > 1)
        return left - 1;
    if (!text->rows)
        text->first_address = board->dma.shown_from[0];
    if (board_has_cpu(board))
        record_addresses(probe, board);
    text->rows = crtc->row + 1U;
    for (unsigned column = 0; crtc->row_filled && column < crtc->format.columns; column++)
        record_cell(text, board, ram, column);
    return UINT32_MAX;
}

/* ---- Running ---- */

/* All that a write to a DMA channel can change. */
struct channels {
    uint32_t registers[9];
};

/* One run of a probe. */
struct probing {
    struct probe *probe;
    const struct ram *ram;
    struct canvas *canvas; /* while it draws */

    /* The rest is only for a board whose program runs. */
    struct cpu_run *cpu;
    struct format format; /* as it began */
    bool is_real;         /* it draws with the board's own DAC, and records nothing */
    bool has_failed;
    struct channels channels; /* as the video left them */
};

/* An underrun leaves the row and the count of its fetch in place for the rest of that span. */
static void run_span(struct probing *run, struct board *board, uint64_t most)
{
    struct probe *probe = run->probe;
    struct probe_text *text = &probe->text;
    uint64_t underruns = misuse_count(board, MISUSE_DMA_UNDERRUN);
    if (run->canvas && !run->is_real)
        most = MIN(most, record_row(probe, board, run->ram));
    bool strides = run->cpu && !run->canvas;
    (strides ? board_stride : board_step)(board, run->ram, most,
                                          run->canvas ? &run->canvas->sink : NULL);
    probe->steps++;
    if (!run->canvas || run->is_real || misuse_count(board, MISUSE_DMA_UNDERRUN) == underruns)
        return;
    text->underran = true;
    text->was_unanswered = dma_mode(board) == DMA_OFF && !dmac_serves_crtc(board);
    text->underrun_row = board->crtc.row;
    text->delivered = board->crtc.fetch.count + board->crtc.fetch.fifo_count;
    text->attributes = board->crtc.fetch.fifo_count;
}

static struct channels channels_of(const struct board *board)
{
    struct channels channels = {{board->dma.address, board->dma.left, dma_mode(board),
                                 board_latch(board, PORT_DMA_ADDRESS, 3), board->dmac.mode}};
    for (unsigned i = 0; i < 4; i++)
        channels.registers[5 + i] = i8257_register(&board->dmac, 2 * DMAC_CRTC_CHANNEL + i);
    return channels;
}

/* The program sees its own DAC, so the transparent one is there only while dots pass. */
static void run_video(void *context, uint64_t time)
{
    struct probing *run = context;
    struct board *board = &run->probe->board;
    bool swaps = run->canvas && !run->is_real;
    struct hd153108 dac = board->dac;
    if (swaps)
        make_dac_transparent(&board->dac);
    if (run->canvas)
        run->canvas->colors_known = false;
    run->ram = *run->cpu->ram;
    while (board->counters.time < time)
        run_span(run, board, time - board->counters.time);
    dac.blink_count = board->dac.blink_count;
    dac.blink_off = board->dac.blink_off;
    board->dac = dac;
    run->channels = channels_of(board);
}

/* Lets a span pass, or a stretch of the program. */
static void step(struct probing *run, struct board *board)
{
    if (!run->cpu) {
        run_span(run, board, UINT32_MAX);
        return;
    }
    cpu_run_stretch(run->cpu, board->counters.time + UINT32_MAX);
    struct channels channels = channels_of(board);
    run->probe->is_steered |= memcmp(&channels, &run->channels, sizeof channels) != 0;
    run->has_failed = *run->cpu->budget <= 0 || board->format.signal != SIGNAL_GOOD ||
                      !format_same_picture(&board->format, &run->format);
}

static void settle(struct probing *run)
{
    struct board *board = &run->probe->board;
    uint64_t frames = board_frames(board), cycles = board->counters.count[COUNT_CYCLES];
    while (board_frames(board) == frames &&
           board->counters.count[COUNT_CYCLES] < cycles + CYCLES_MAX && !run->has_failed)
        step(run, board);
}

/* Where the channel that feeds the 8275 has come to. */
struct position {
    uint32_t address, left;
};

static struct position position_of(const struct board *board)
{
    if (!dmac_serves_crtc(board))
        return (struct position){board->dma.address % MEMORY_DISPLAY_SIZE, board->dma.left};
    struct i8257_channel next = i8257_next_cycle(&board->dmac, DMAC_CRTC_CHANNEL);
    return (struct position){next.address, i8257_cycles_to_tc(next)};
}

/* Runs to the next rise of VRTC. Returns how often the channel started over on the way. */
static unsigned pass_screen(struct probing *run, struct board *board)
{
    const uint64_t *count = board->counters.count;
    uint64_t screens = count[COUNT_VRTC], cycles = count[COUNT_CYCLES];
    unsigned rewinds = 0;
    while (count[COUNT_VRTC] == screens && count[COUNT_CYCLES] < cycles + 2 && !run->has_failed) {
        uint32_t left = position_of(board).left;
        step(run, board);
        rewinds += position_of(board).left > left;
    }
    return rewinds;
}

/* Follows an auto-loading channel until it is where it has been before. A new address or count
 * acts only from the next rewind, so the probe's board is moved past any screens before that. */
static void follow_channel(struct probing *run)
{
    struct probe *probe = run->probe;
    struct {
        struct position position;
        unsigned rewinds;
    } past[2 * PROBE_SCREENS_MAX + 1];
    struct board copy = probe->board, *board = run->cpu ? &probe->board : &copy;
    uint32_t start = dmac_serves_crtc(board)
                         ? board->dmac.channel[I8257_AUTO_LOAD_FROM].address
                         : board_latch(board, PORT_DMA_ADDRESS, 3) % MEMORY_DISPLAY_SIZE;
    for (unsigned now = 0; now < COUNT_OF(past); now++) {
        past[now].rewinds = now ? past[now - 1].rewinds + pass_screen(run, board) : 0;
        struct position here = past[now].position = position_of(board);
        bool in_step = false;
        for (unsigned screens = 1; screens <= MIN(now, PROBE_SCREENS_MAX); screens++) {
            unsigned then = now - screens;
            in_step |= past[then].position.address == start;
            if (past[then].position.address != here.address ||
                past[then].position.left != here.left)
                continue;
            probe->channel =
                (struct probe_channel){screens, past[now].rewinds - past[then].rewinds, in_step};
            while (!run->cpu && then--)
                settle(run);
            return;
        }
    }
}

/* Draws one frame, for the caller to release. NULL if the program did not let it end. */
static struct frame *draw(struct probing *run)
{
    struct board *board = &run->probe->board;
    struct frame *frame = frame_create(board->format.width, board->format.height, FRAME_BAND_ROWS);
    struct canvas canvas;
    canvas_init(&canvas, frame);

    run->canvas = &canvas;
    board->crtc.blink = 0;
    uint64_t frames = board_frames(board), cycles = board->counters.count[COUNT_CYCLES];
    while (board->counters.count[COUNT_CYCLES] == cycles && !run->has_failed)
        step(run, board);
    run->canvas = NULL;
    if (run->has_failed || (run->cpu && board_frames(board) == frames)) {
        frame_release(frame);
        return NULL;
    }
    return frame;
}

static bool observe(struct probing *run)
{
    struct probe *probe = run->probe;
    const struct board *board = &probe->board;
    settle(run);
    if (uses_text(board) && (dmac_serves_crtc(board) ? board->dmac.mode & I8257_AUTO_LOAD
                                                     : dma_mode(board) == DMA_AUTO_LOAD))
        follow_channel(run);
    if (run->cpu && board->drawing) /* under the LM1882, VRTC need not end the frame */
        settle(run);

    uint64_t vsyncs = board->counters.count[COUNT_VSYNC];
    unsigned pages = probe->channel.rewinds == 1 ? probe->channel.screens : 1;
    for (unsigned i = 0; i < pages; i++) {
        probe->text.rows = 0;
        struct frame *frame = draw(run);
        if (!frame)
            return false;
        probe->text.end_address = position_of(board).address;
        collect_indexes(probe, frame);
        frame_release(frame);
    }
    probe->has_vsync = board->counters.count[COUNT_VSYNC] != vsyncs;
    return true;
}

void probe_run(struct probe *probe, const struct board *board, const struct ram *ram)
{
    memset(probe, 0, sizeof *probe);
    probe->board = *board;
    probe->board.counters.time = 0; /* so that there is time left, however old the board */
    make_dac_transparent(&probe->board.dac);
    observe(&(struct probing){.probe = probe, .ram = ram});
}

static void begin_program(struct probing *run, struct cpu_run *cpu, struct probe *probe)
{
    cpu->board = &probe->board;
    cpu->run_video = run_video;
    cpu->context = run;
    cpu_run_begin(cpu);
    *run = (struct probing){.probe = probe, .cpu = cpu, .format = probe->board.format};
}

bool probe_run_program(struct probe *probe, const struct board *board, struct ram **ram,
                       long budget)
{
    memset(probe, 0, sizeof *probe);
    probe->board = *board;
    probe->cost = budget;
    struct probing run;
    begin_program(&run, &(struct cpu_run){.ram = ram, .budget = &budget}, probe);
    bool is_whole = observe(&run);
    probe->cost -= budget;
    return is_whole;
}

struct frame *probe_draw_program(struct probe *probe, struct ram **ram, long budget)
{
    probe->cost += budget;
    struct probing run;
    begin_program(&run, &(struct cpu_run){.ram = ram, .budget = &budget}, probe);
    run.is_real = true;
    struct frame *frame = draw(&run);
    probe->cost -= budget;
    return frame;
}

bool probe_shows_only(const struct probe *probe, unsigned index)
{
    for (unsigned i = 0; i < PROBE_COLORS; i++)
        if (probe->indexes[i] != (i == index))
            return false;
    return true;
}

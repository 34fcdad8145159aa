/* The second model's DMA channel, and its wiring of the 8275 to the 82731. */
#include "rare.h"
#include "ref_board.h"

enum {
    WDEF = 0x01,
    RRVV = 0x02,
    GPA0_DW = 0x04,
    GPA1_BANK = 0x08,
    HALF_DOTS = 0x10,
    BANK = 0x20
};
enum {
    DMA_OFF,
    DMA_EACH_FRAME,
    DMA_AUTO_LOAD,
    DMA_ONCE
};

static int dma_mode(const struct ref_board *board)
{
    return board->latches[PORT_DMA_MODE] & 3;
}

void ref_dma_rewind(struct ref_board *board)
{
    uint32_t count = ref_latch(board, PORT_DMA_COUNT, 2);
    board->dma.address = ref_latch(board, PORT_DMA_ADDRESS, 3);
    board->dma.left = count ? count : 65536;
    board->dma.stopped = false;
}

static bool dma_acknowledges(const struct ref_board *board)
{
    bool own = dma_mode(board) != DMA_OFF && !board->dma.stopped;
    return ref_crtc_drq(&board->crtc) && (own || ref_dmac_serves_crtc(&board->dmac));
}

static int dma_transfer(struct ref_board *board)
{
    saw_if(ref_crtc_drq(&board->crtc), RARE_DMA_MODE, dma_mode(board));
    if (!dma_acknowledges(board))
        return -1;
    ref_computer_lend_bus(board);
    if (ref_dmac_serves_crtc(&board->dmac))
        return ref_ram(board, ref_dmac_cycle(&board->dmac));
    int byte = ref_ram(board, board->dma.address++);
    if (dma_mode(board) == DMA_EACH_FRAME || --board->dma.left)
        return byte;
    saw(RARE_DMA_COUNT_REACHED, dma_mode(board) - DMA_AUTO_LOAD);
    if (dma_mode(board) == DMA_AUTO_LOAD)
        ref_dma_rewind(board);
    else
        board->dma.stopped = true;
    return byte;
}

static void watch_for_fetch(struct ref_board *board)
{
    if (board->crtc.began_row_zero && dma_mode(board) == DMA_EACH_FRAME)
        ref_dma_rewind(board);
    if (board->crtc.began_fetch)
        board->dma.phase = 0;
    board->crtc.began_fetch = board->crtc.began_row_zero = false;
}

static bool is_locked(const struct ref_board *board)
{
    return board->format.master == REF_MASTER_SYNC;
}

static void cut_cell(struct ref_board *board)
{
    saw_if(board->tab_stop, RARE_TAB, 3);
    ref_shifter_cut(&board->shifter);
    board->tab_stop = 0;
}

static void wait_for_line(struct ref_board *board)
{
    board->crtc.hrtc = true;
    board->crtc.column = board->crtc.format.h;
    cut_cell(board);
}

static void wait_for_picture(struct ref_board *board)
{
    ref_crtc_start_row(&board->crtc, board->crtc.format.r);
}

void ref_text_command(struct ref_board *board, uint8_t value)
{
    bool was_preset = board->crtc.preset;
    ref_crtc_command(&board->crtc, value);
    if (board->crtc.preset) {
        cut_cell(board);
        board->shifter.rclk_phase = 0;
    } else if (was_preset && !is_locked(board)) {
        ref_crtc_fetch_row_zero(&board->crtc);
        watch_for_fetch(board);
    }
}

bool ref_text_in_window(const struct ref_board *board)
{
    return ref_text_is_clocked(board) && !board->crtc.hrtc && !board->crtc.vrtc;
}

static uint32_t line_graphic_dots(int la, int width)
{
    uint32_t centre = 1U << width / 2;
    const uint32_t dots[] = {0, centre, ~(centre - 1), 2 * centre - 1};
    return dots[la];
}

static void start_tab(struct ref_board *board)
{
    int every = board->latches[PORT_SHIFTER_TAB], column = board->crtc.column;
    board->tab_stop = (column / every + 1) * every;
    int room = (board->tab_stop - column) * ref_shifter_rclk_period(board->shifter.prog) -
               board->shifter.rclk_phase;
    int width = board->shifter.cell_length;
    saw(RARE_TAB, (width >= room) + (width > room));
}

static void load_cell(struct ref_board *board)
{
    uint8_t control = board->latches[PORT_SHIFTER_CONTROL];
    struct ref_crtc_cell cell = board->cell = ref_crtc_next_cell(&board->crtc);
    bool tab = cell.is_character && cell.cc == 0x09 && board->latches[PORT_SHIFTER_TAB];
    struct ref_shifter_inputs inputs = {
        .dots = line_graphic_dots(cell.la, ref_shifter_width(&board->shifter, 0, true)),
        .wdef = (control & WDEF) || !cell.is_character,
        .cblank = cell.vsp || cell.lten,
        .crvv = cell.rvv != cell.lten,
        .dw = (control & GPA0_DW) && (cell.gpa & 1),
    };
    bool radio86rk = board->fitted == FIT_RADIO86RK;
    saw_if(radio86rk && cell.la, RARE_RADIO86RK_FONT, 0);
    saw_if(radio86rk && ref_crtc_lc(&board->crtc) >= 8, RARE_RADIO86RK_FONT, 1);
    if (cell.is_character || (radio86rk && cell.la)) {
        bool other = (control & GPA1_BANK) && (cell.gpa & 2), bank = !!(control & BANK) != other;
        const uint8_t *font = board->memory + MEMORY_TEXT_FONT + (bank * 128 + cell.cc) * 64 +
                              ref_crtc_lc(&board->crtc) % (radio86rk ? 8 : 16) * 4;
        saw(RARE_FONT_BANK, other * 2 + bank);
        inputs.dots = tab ? 0 : font[0] | font[1] << 8;
        inputs.w = font[2] & 15;
        inputs.hdot = (control & HALF_DOTS) && (font[3] & 1);
    }
    ref_shifter_load(&board->shifter, inputs);
    if (tab)
        start_tab(board);
}

void ref_text_begin_dot(struct ref_board *board)
{
    struct ref_shifter *shifter = &board->shifter;
    if (is_locked(board) && !board->text_lock.line && !board->crtc.vrtc && board->beam.row >= 0 &&
        board->beam.x == (int)ref_latch(board, PORT_TEXT_X, 2)) {
        board->text_lock.line = true;
        ref_crtc_start_scan(&board->crtc);
        shifter->rclk_phase = 0;
        cut_cell(board);
    }
    if (shifter->rclk_phase == 0)
        shifter->rrvv = board->latches[PORT_SHIFTER_CONTROL] & RRVV;
    bool window = ref_text_in_window(board);
    bool cell_due =
        !ref_shifter_has_cell(shifter) && !board->tab_stop && ref_crtc_has_cell(&board->crtc);
    if (window ? cell_due : shifter->rclk_phase == 0)
        shifter->prog = board->latches[PORT_SHIFTER_PROG];
    if (window && cell_due)
        load_cell(board);
}

void ref_text_end_dot(struct ref_board *board)
{
    struct ref_crtc *crtc = &board->crtc;
    if (++board->dma.phase >= ref_shifter_rclk_period(board->shifter.prog)) {
        board->dma.phase = 0;
        ref_crtc_dma_clock(crtc, dma_transfer(board));
    }
    if (!ref_shifter_clock(&board->shifter))
        return;
    if (!is_locked(board))
        ref_crtc_raster_clock(crtc);
    else if (ref_text_in_window(board))
        ref_crtc_count_column(crtc);
    if (crtc->hrtc || crtc->column == 0)
        cut_cell(board);
    if (crtc->column >= board->tab_stop)
        board->tab_stop = 0;
    watch_for_fetch(board);
}

static void start_picture_if_due(struct ref_board *board)
{
    struct ref_lock *lock = &board->text_lock;
    int past = ref_lines_past(board, (int)ref_latch(board, PORT_TEXT_Y, 2));
    if (lock->picture || past > 0)
        return;
    if (!lock->fetch && past >= -board->crtc.format.l) {
        lock->fetch = true;
        ref_crtc_fetch_row_zero(&board->crtc);
        watch_for_fetch(board);
    }
    if (past == 0) {
        lock->picture = true;
        ref_crtc_start_row(&board->crtc, 0);
    }
}

void ref_text_follow_sync(struct ref_board *board, int events)
{
    struct ref_crtc *crtc = &board->crtc;
    saw_if(ref_text_in_window(board), RARE_TEXT_CUT, 0);
    wait_for_line(board);
    board->text_lock.line = false;
    board->shifter.rclk_phase = 0;
    if (events & SYNC_NEW_FIELD) {
        saw_if(!crtc->vrtc && crtc->row < crtc->format.r - 1, RARE_TEXT_CUT, 1);
        board->text_lock = (struct ref_lock){0};
        wait_for_picture(board);
    }
    if (crtc->vrtc)
        start_picture_if_due(board);
    else
        ref_crtc_count_line(crtc);
    watch_for_fetch(board);
}

void ref_text_pins(const struct ref_board *board, int half, struct pins *pins)
{
    const struct ref_crtc *crtc = &board->crtc;
    const struct ref_shifter *shifter = &board->shifter;
    bool clocked = ref_text_is_clocked(board), window = ref_text_in_window(board);
    bool has_cell = window && ref_shifter_has_cell(shifter);
    struct ref_crtc_cell cell = has_cell ? board->cell : (struct ref_crtc_cell){.vsp = true};
    double *level = pins->level;
    level[PIN_HRTC] = crtc->hrtc;
    level[PIN_VRTC] = crtc->vrtc;
    level[PIN_IRQ] = !!(crtc->status & CRTC_IR);
    level[PIN_DRQ] = ref_crtc_drq(crtc);
    level[PIN_DACK] = !(clocked && dma_acknowledges(board));
    level[PIN_LC] = ref_crtc_lc(crtc);
    level[PIN_CC] = cell.cc;
    level[PIN_LA] = cell.la;
    level[PIN_GPA] = cell.gpa;
    level[PIN_VSP] = cell.vsp;
    level[PIN_LTEN] = cell.lten;
    level[PIN_RVV] = cell.rvv;
    level[PIN_HLGT] = cell.hlgt;
    level[PIN_DCLK] = clocked && ref_shifter_dclk(shifter, half);
    level[PIN_RCLK] = ref_shifter_rclk(shifter);
    level[PIN_CCLK] = clocked && ref_shifter_cclk(shifter, !window);
    level[PIN_VIDEO] = has_cell ? ref_shifter_video(shifter, half) : shifter->rrvv;
    level[PIN_CSYN] = !window;
    level[PIN_CHOLD] = !(window && board->tab_stop);
}

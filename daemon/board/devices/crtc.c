/* The 8275 on the board: its two ports, its pins, and what the glue does at its events. text.c
 * clocks it. */
#include "glue.h"

static void count_frame_misuses(struct board *board, uint64_t time)
{
    const struct i8275 *crtc = &board->crtc;
    if (!crtc->was_reset || !board->text.was_programmed)
        board_count_misuse(board, MISUSE_TEXT_NOT_SET_UP, time);
    if (crtc->format.columns > I8275_BUFFER_SIZE)
        board_count_misuse(board, MISUSE_ROW_TOO_LONG, time);
}

void crtc_handle_events(struct board *board, uint64_t time)
{
    static const struct {
        unsigned events;
        enum misuse misuse;
    } misuses[] = {
        {I8275_PARAMETERS_MISSING, MISUSE_PARAMETERS_MISSING},
        {I8275_PARAMETER_SURPLUS, MISUSE_PARAMETER_SURPLUS},
        {I8275_FIFO_OVERRAN, MISUSE_FIFO_OVERRUN},
        {I8275_DMA_UNDERRAN, MISUSE_DMA_UNDERRUN},
        {I8275_CODE_ILLEGAL | I8275_END_CODE_ILLEGAL, MISUSE_ILLEGAL_CODE},
    };
    unsigned events = board->crtc.events;
    board->crtc.events = 0;
    if (events & I8275_CODE_ILLEGAL)
        board->misuse_notes.detail[MISUSE_ILLEGAL_CODE] = 0;
    else if ((events & I8275_END_CODE_ILLEGAL) &&
             !board->counters.count[COUNT_MISUSE + MISUSE_ILLEGAL_CODE])
        board->misuse_notes.detail[MISUSE_ILLEGAL_CODE] = ONLY_END_CODES;
    for (size_t i = 0; i < COUNT_OF(misuses); i++)
        if (events & misuses[i].events)
            board_count_misuse(board, misuses[i].misuse, time);

    bool is_master = board->format.master == MASTER_CRTC;
    if (events & I8275_COUNTERS_PRESET) {
        board->shifter.rclk_phase = 0;
        text_end_line(board);
        board->drawing &= !is_master;
    }
    if (events & I8275_ROW_BEGAN)
        dma_begin_row(board);
    if ((events & I8275_ROW_BEGAN) && board->crtc.row == 0 && i8275_is_showing(&board->crtc))
        count_frame_misuses(board, time);
    if (events & I8275_FRAME_FETCH_BEGAN)
        dma_begin_frame(board);
    if (events & I8275_VRTC_ROSE) {
        board->counters.count[COUNT_VRTC]++;
        if (is_master && !board->crtc.preset)
            board_end_cycle(board);
    }
}

/* ---- Ports ---- */

static void note_command(const struct i8275 *crtc, struct bus_cycle *cycle)
{
    cycle->target = crtc->command;
    cycle->step = crtc->parameters_owed;
}

static void write_command(struct board *board, struct bus_cycle *cycle)
{
    struct i8275 *crtc = &board->crtc;
    note_command(crtc, cycle);
    if (crtc->parameters_owed)
        board_note_bus_misuse(board, cycle, MISUSE_PARAMETERS_MISSING, crtc->command);
    if (crtc->command == I8275_RESET)
        board->misuse_notes.reset_missed = crtc->parameters_owed;
    i8275_write_command(crtc, cycle->value);
    if (crtc->command == I8275_RESET)
        board->misuse_notes.reset_missed = 0;
    if (crtc->events)
        crtc_handle_events(board, board->counters.time);
}

static void write_parameter(struct board *board, struct bus_cycle *cycle)
{
    struct i8275 *crtc = &board->crtc;
    note_command(crtc, cycle);
    i8275_write_parameter(crtc, cycle->value);
    if (crtc->events & I8275_PARAMETER_SURPLUS)
        board_note_bus_misuse(board, cycle, MISUSE_PARAMETER_SURPLUS, cycle->value);
    if (crtc->events)
        crtc_handle_events(board, board->counters.time);
}

static void read_status(struct board *board, struct bus_cycle *cycle)
{
    cycle->value = i8275_read_status(&board->crtc);
}

static void read_parameter(struct board *board, struct bus_cycle *cycle)
{
    note_command(&board->crtc, cycle);
    cycle->value = i8275_read_parameter(&board->crtc);
}

/* ---- The descriptor ---- */

/* crtc.status is the reading side of crtc.command. */
static const struct device_port device_ports[] = {
    {PORT_CRTC_PARAM, MOVES_RASTER | READ_HAS_EFFECT, write_parameter, read_parameter},
    {PORT_CRTC_COMMAND, MOVES_RASTER | STATUS_POLL, write_command, read_status},
};

static void power_on(struct board *board)
{
    i8275_power_on(&board->crtc);
}

/* crtc.slaved follows from the format, and crtc.events is 0 whenever a board can be saved. */
// clang-format off
static const struct saved_field fields[] = {
    SAVED_ONE(200, crtc.format.columns, 1, 128),
    SAVED_ONE(201, crtc.format.retrace_columns, 2, 32),
    SAVED_ONE(202, crtc.format.rows, 1, 64),
    SAVED_ONE(203, crtc.format.retrace_rows, 1, 4),
    SAVED_ONE(204, crtc.format.lines, 1, 16),
    SAVED_ONE(205, crtc.format.underline, 0, 15),
    SAVED_ONE(206, crtc.format.spaced_rows, 0, 1),
    SAVED_ONE(207, crtc.format.offset_line_counter, 0, 1),
    SAVED_ONE(208, crtc.format.transparent, 0, 1),
    SAVED_ONE(209, crtc.format.cursor_underline, 0, 1),
    SAVED_ONE(210, crtc.format.cursor_steady, 0, 1),
    SAVED_ONE(211, crtc.status, 0, 0x7F),
    SAVED_ONE(212, crtc.command, 0, 7),
    SAVED_ONE(213, crtc.parameters_owed, 0, 4),
    SAVED_ONE(214, crtc.cursor_column, 0, 127),
    SAVED_ONE(215, crtc.cursor_row, 0, 63),
    SAVED_ONE(216, crtc.pen_column, 0, 162),
    SAVED_ONE(217, crtc.pen_row, 0, 67),
    SAVED_ONE(218, crtc.burst_count, 1, 8),
    SAVED_ONE(219, crtc.burst_space, 0, 55),
    SAVED_ONE(220, crtc.was_reset, 0, 1),
    SAVED_ONE(221, crtc.column, 0, 159),
    SAVED_ONE(222, crtc.line, 0, 15),
    SAVED_ONE(223, crtc.row, 0, 67),
    SAVED_ONE(224, crtc.hrtc, 0, 1),
    SAVED_ONE(225, crtc.vrtc, 0, 1),
    SAVED_ONE(226, crtc.preset, 0, 1),
    SAVED_ONE(227, crtc.blink, 0, 31),
    SAVED_ONE(228, crtc.dma_enabled, 0, 1),
    SAVED_ONE(229, crtc.dma_running, 0, 1),
    SAVED_ONE(230, crtc.dma_stopped, 0, 1),
    SAVED_ONE(231, crtc.fetch.state, 0, I8275_FETCH_DONE),
    SAVED_ONE(232, crtc.fetch.count, 0, 128),
    SAVED_ONE(233, crtc.fetch.fifo_count, 0, 128),
    SAVED_ONE(234, crtc.fetch.burst_done, 0, 7),
    SAVED_ONE(235, crtc.fetch.space_left, 0, 55),
    SAVED_EACH(236, crtc.fetch.buffer, [0], 0, 0xFF),
    SAVED_EACH(237, crtc.fetch.fifo, [0], 0, 0x7F),
    SAVED_ONE(238, crtc.row_filled, 0, 1),
    SAVED_ONE(239, crtc.row_blinks, 0, 1),
    SAVED_ONE(240, crtc.screen_ended, 0, 1),
    SAVED_ONE(241, crtc.field, 0, 0x3F),
    SAVED_EACH(242, crtc.cells, [0].kind, 0, I8275_CELL_ENDED),
    SAVED_EACH(243, crtc.cells, [0].code, 0, 0xFF),
    SAVED_EACH(244, crtc.cells, [0].field, 0, 0x3F),
    SAVED_EACH(245, crtc.cells, [0].slot, 0, I8275_SLOTS - 1),
};
// clang-format on

static const char *contradiction(const struct board *board)
{
    const struct i8275_cell *cells = board->crtc.cells;
    for (const struct i8275_cell *cell = cells; cell < cells + I8275_COLUMNS_MAX; cell++)
        if ((cell->kind == I8275_CELL_CHARACTER && cell->code > 0x7F) ||
            (cell->kind == I8275_CELL_GRAPHIC && (cell->code < 0xC0 || cell->code > 0xEB)))
            return "the 8275's cells";
    return NULL;
}

static void sample_pins(const struct board *board, struct pins *pins)
{
    const struct i8275 *crtc = &board->crtc;
    bool clocked = text_is_running(board);
    bool in_cell = clocked && text_in_window(board) && i82731_dots_left(&board->shifter);
    struct i8275_pins idle = i8275_cell_pins(crtc, I8275_COLUMNS_MAX);
    struct i8275_pins cell = in_cell ? board->text.cell : idle;
    int32_t *level = pins->level;
    level[PIN_CRTC_HRTC] = crtc->hrtc;
    level[PIN_CRTC_VRTC] = crtc->vrtc;
    level[PIN_CRTC_IRQ] = (crtc->status & I8275_IR) != 0;
    level[PIN_CRTC_DRQ] = i8275_drq(crtc);
    level[PIN_CRTC_DACK] = !(clocked && i8275_drq(crtc) && dma_is_ready(board));
    level[PIN_CRTC_LC] = idle.lc;
    level[PIN_CRTC_CC] = cell.cc;
    level[PIN_CRTC_LA] = cell.la;
    level[PIN_CRTC_GPA] = cell.gpa;
    level[PIN_CRTC_VSP] = cell.vsp;
    level[PIN_CRTC_LTEN] = cell.lten;
    level[PIN_CRTC_RVV] = cell.rvv;
    level[PIN_CRTC_HLGT] = cell.hlgt;
}

static const struct board_member free_running[] = {BOARD_MEMBER(crtc.blink)};

static void skip_periods(struct board *board, const struct counters *period, uint64_t periods)
{
    i8275_count_blink(&board->crtc, periods * period->count[COUNT_VRTC]);
}

static const struct board_member picture_settings[] = {BOARD_MEMBER(crtc.format)};

const struct device crtc_device = {
    .ports = ALL_OF(device_ports),
    .power_on = power_on,
    .fields = ALL_OF(fields),
    .contradiction = contradiction,
    .sample_pins = sample_pins,
    .free_running = ALL_OF(free_running),
    .skip_periods = skip_periods,
    .picture_settings = ALL_OF(picture_settings),
};

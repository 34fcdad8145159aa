/* Every register and counter, decoded. */
#include "views.h"

#include "facts.h"
#include "glue.h"
#include "names.h"
#include "pins.h"

// clang-format off
json_t *state_describe_beam(const struct board *board)
{
    const struct beam *beam = &board->beam;
    return OBJECT(
        {"x", beam->in_frame ? NUMBER(beam->x * board->format.pixels_per_dot) : json_null()},
        {"y", beam->in_frame ? NUMBER(beam->y) : json_null()},
        {"hblank", FLAG(beam->hblank)},
        {"vblank", FLAG(beam->vblank)},
        {"vsync", FLAG(beam->vsync)},
        {"drawing", FLAG(board->drawing)});
}

static json_t *describe_crtc_format(const struct i8275_format *format)
{
    return OBJECT(
        {"columns", NUMBER(format->columns)},
        {"rows", NUMBER(format->rows)},
        {"lines", NUMBER(format->lines)},
        {"retrace_columns", NUMBER(format->retrace_columns)},
        {"retrace_rows", NUMBER(format->retrace_rows)},
        {"underline", NUMBER(format->underline)},
        {"spaced_rows", FLAG(format->spaced_rows)},
        {"line_counter_mode", NUMBER(format->offset_line_counter)},
        {"transparent", FLAG(format->transparent)});
}

static json_t *describe_crtc(const struct i8275 *crtc)
{
    json_t *flags = json_object();
    for (int bit = CRTC_FLAGS - 1; bit >= 0; bit--)
        json_object_set_new(flags, crtc_flag_names[bit], FLAG(crtc->status >> bit & 1));
    return OBJECT(
        {"status", NUMBER(crtc->status)},
        {"flags", flags},
        {"command", crtc->command || crtc->was_reset ? WORDS(crtc_command_names[crtc->command])
                                                     : json_null()},
        {"parameters_owed", NUMBER(crtc->parameters_owed)},
        {"format", describe_crtc_format(&crtc->format)},
        {"cursor", OBJECT({"column", NUMBER(crtc->cursor_column)},
                          {"row", NUMBER(crtc->cursor_row)},
                          {"shape", WORDS(crtc->format.cursor_underline ? "underline" : "block")},
                          {"blink", FLAG(!crtc->format.cursor_steady)})},
        {"light_pen", OBJECT({"column", NUMBER(crtc->pen_column)}, {"row", NUMBER(crtc->pen_row)})},
        {"burst", OBJECT({"count", NUMBER(crtc->burst_count)},
                         {"space", NUMBER(crtc->burst_space)})},
        {"counters", OBJECT({"column", NUMBER(crtc->column)}, {"line", NUMBER(crtc->line)},
                            {"row", NUMBER(crtc->row)}, {"blink", NUMBER(crtc->blink)},
                            {"hrtc", FLAG(crtc->hrtc)}, {"vrtc", FLAG(crtc->vrtc)},
                            {"preset", FLAG(crtc->preset)})},
        {"fetch", OBJECT({"running", FLAG(crtc->dma_running)},
                         {"busy", FLAG(i8275_is_fetching(crtc))},
                         {"cells", NUMBER(crtc->fetch.count)},
                         {"fifo", NUMBER(crtc->fetch.fifo_count)})});
}

static json_t *describe_shifter(const struct board *board)
{
    struct i82731 programmed = board->shifter;
    i82731_program(&programmed, board->latch[PORT_SHIFTER_PROG]);
    uint8_t control = board->latch[PORT_SHIFTER_CONTROL];
    return OBJECT(
        {"rclk", NUMBER(programmed.rclk_period)},
        {"width", NUMBER(programmed.default_width)},
        {"prog_pending", FLAG(board->text.prog_pending)},
        {"wdef", FLAG(control & SHIFTER_WDEF)},
        {"rrvv", FLAG(control & SHIFTER_RRVV)},
        {"gpa0_doubles", FLAG(control & SHIFTER_GPA0_DW)},
        {"gpa1_swaps_bank", FLAG(control & SHIFTER_GPA1_BANK)},
        {"half_dots", FLAG(control & SHIFTER_HALF_DOTS)},
        {"bank", NUMBER((control & SHIFTER_BANK) != 0)},
        {"tab", NUMBER(board->latch[PORT_SHIFTER_TAB])});
}

static json_t *describe_vdg(const struct board *board, const struct pins *pins)
{
    uint8_t mode = board->latch[PORT_VDG_MODE];
    return OBJECT(
        {"mode", WORDS(vdg_mode_name(mode))},
        {"pins", facts_vdg_pins(mode)},
        {"dot", NUMBER(board->vdg.dot)},
        {"line", NUMBER(board->vdg.line)},
        {"address", NUMBER(m5c6847_address(&board->vdg))},
        {"fs", NUMBER(pins->level[PIN_VDG_FS])},
        {"hs", NUMBER(pins->level[PIN_VDG_HS])},
        {"rp", NUMBER(pins->level[PIN_VDG_RP])});
}

static json_t *describe_output(const struct lm1882 *sync, enum lm1882_pin pin)
{
    static const char *const signals[] = {"HBLANK", "VBLANK", "CBLANK", "HSYNC",  "VSYNC",
                                          "CSYNC",  "HGATE",  "VGATE",  "CURSOR", "VINT"};
    return OBJECT(
        {"signal", WORDS(signals[lm1882_signal_on(sync, pin)])},
        {"polarity", WORDS(lm1882_is_active_high(sync, pin) ? "+" : "-")},
        {"level", NUMBER(lm1882_pin(sync, pin))});
}

static json_t *describe_sync(const struct lm1882 *sync)
{
    json_t *registers = json_array();
    for (size_t i = 0; i < LM1882_REGISTERS; i++)
        json_array_append_new(registers, NUMBER(sync->reg[i]));
    return OBJECT(
        {"registers", registers},
        {"state", WORDS(sync_state_names[lm1882_state(sync)])},
        {"mode", WORDS(sync_mode_names[lm1882_mode(sync)])},
        {"outputs", OBJECT({"VCBLANK", describe_output(sync, LM1882_VCBLANK)},
                           {"VCSYNC", describe_output(sync, LM1882_VCSYNC)},
                           {"HBLHDR", describe_output(sync, LM1882_HBLHDR)},
                           {"HSYNVDR", describe_output(sync, LM1882_HSYNVDR)})},
        {"address", NUMBER(sync->address)},
        {"auto_load", FLAG(sync->auto_load)},
        {"h", NUMBER(sync->h)},
        {"v", NUMBER(sync->v)},
        {"odd", FLAG(sync->odd)});
}

static json_t *describe_colors(const uint16_t *colors, size_t count)
{
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(list, facts_color(colors[i]));
    return list;
}

static json_t *describe_dac(const struct hd153108 *dac)
{
    return OBJECT(
        {"address", NUMBER(dac->address)},
        {"pointer", WORDS(dac_pointer_names[dac->pointer])},
        {"read_mask", NUMBER(dac->read_mask)},
        {"blink_mask", NUMBER(dac->blink_mask)},
        {"overlay_control", NUMBER(dac->overlay_control)},
        {"blink_timing", NUMBER(dac->blink_timing)},
        {"blink", OBJECT({"on", NUMBER(hd153108_phase_length(dac, false))},
                         {"off", NUMBER(hd153108_phase_length(dac, true))},
                         {"phase", WORDS(dac->blink_off ? "off" : "on")},
                         {"count", NUMBER(dac->blink_count)})},
        {"overlay", describe_colors(dac->overlay, COUNT_OF(dac->overlay))},
        {"palette", describe_colors(dac->colors, COUNT_OF(dac->colors))});
}

static json_t *describe_latches(const struct board *board)
{
    json_t *latches = json_object();
    for (const struct port *port = ports; port < ports + port_count; port++) {
        if (port->access == PORT_LATCH && bus_has_port(board, port->number))
            json_object_set_new(latches, port_key(port).text,
                                NUMBER(board_latch(board, port->number, port->bytes)));
    }
    return latches;
}

static json_t *describe_misuse(const struct counters *counters)
{
    json_t *misuse = json_object();
    for (size_t i = 0; i < MISUSES; i++)
        if (counters->count[COUNT_MISUSE + i])
            json_object_set_new(misuse, misuse_names[i],
                                OBJECT({"count", NUMBER(counters->count[COUNT_MISUSE + i])},
                                       {"time", NUMBER(counters->misuse_time[i])}));
    return misuse;
}

/* The 8257 counts its address up in place. Where a screen starts is in channel 3, or else only in
 * the log. */
static uint16_t dmac_start(const struct machine *machine)
{
    const struct i8257 *dmac = &machine_board(machine)->dmac;
    if (dmac->mode & I8257_AUTO_LOAD)
        return dmac->channel[I8257_AUTO_LOAD_FROM].address;
    const struct port_access_note *note;
    for (size_t age = 0; (note = access_log_back(machine_accesses(machine), age)); age++)
        if (note->write && note->mapped && note->port == PORT_DMAC_ADDRESS2)
            return note->result;
    return dmac->channel[DMAC_CRTC_CHANNEL].address;
}

static json_t *describe_dma(const struct machine *machine)
{
    const struct board *board = machine_board(machine);
    struct i8257_channel next = i8257_next_cycle(&board->dmac, DMAC_CRTC_CHANNEL);
    bool by_dmac = dmac_serves_crtc(board);
    return OBJECT(
        {"mode", WORDS(by_dmac ? "8257" : dma_mode_names[dma_mode(board)])},
        {"start", NUMBER(by_dmac ? dmac_start(machine) : board_latch(board, PORT_DMA_ADDRESS, 3))},
        {"address", NUMBER(by_dmac ? next.address : board->dma.address)},
        {"left", NUMBER(by_dmac ? i8257_cycles_to_tc(next) : board->dma.left)},
        {"stopped", FLAG(board_status(board) & STATUS_DMA)});
}

static json_t *describe_dmac(const struct i8257 *dmac)
{
    json_t *channels = json_array();
    for (unsigned n = 0; n < I8257_CHANNELS; n++)
        json_array_append_new(channels, OBJECT(
            {"enabled", FLAG(i8257_is_enabled(dmac, n))},
            {"address", NUMBER(dmac->channel[n].address)},
            {"count", NUMBER(dmac->channel[n].count & I8257_COUNT_MASK)},
            {"cycle", WORDS(dmac_cycle_names[dmac->channel[n].count >> 14])},
            {"tc", FLAG(dmac->status >> n & 1)}));
    return OBJECT(
        {"mode", NUMBER(dmac->mode)},
        {"status", NUMBER(dmac->status)},
        {"flags", OBJECT({"auto_load", FLAG(dmac->mode & I8257_AUTO_LOAD)},
                         {"tc_stop", FLAG(dmac->mode & I8257_TC_STOP)},
                         {"extended_write", FLAG(dmac->mode & I8257_EXTENDED_WRITE)},
                         {"rotating_priority", FLAG(dmac->mode & I8257_ROTATING_PRIORITY)},
                         {"update", FLAG(dmac->status & I8257_UPDATE)})},
        {"high_byte", FLAG(dmac->high_byte)},
        {"channels", channels});
}

/* A read may change a board, so it is made on a copy. */
static json_t *describe_read(const struct board *board, enum port_number port)
{
    struct board probe = *board;
    struct bus_cycle cycle = {.port = port};
    bus_read(&probe, &cycle);
    return NUMBER(cycle.value);
}

static json_t *describe_keyboard(const struct board *board)
{
    const struct keyboard *keyboard = &board->keyboard;
    return OBJECT(
        {"waiting", NUMBER(keyboard->waiting)},
        {"next", keyboard_has_key(keyboard) ? NUMBER(keyboard->queue[0]) : json_null()},
        {"overflowed", FLAG(keyboard->overflowed)},
        {"ppi", board_is_radio86rk(board) ? OBJECT({"a", describe_read(board, PORT_PPI_A)},
                                                   {"b", describe_read(board, PORT_PPI_B)},
                                                   {"c", describe_read(board, PORT_PPI_C)})
                                          : NULL});
}

json_t *state_describe_cpu(const struct board *board)
{
    const struct i8085 *cpu = &board->cpu;
    if (!board_has_cpu(board))
        return json_null();
    return OBJECT(
        {"model", WORDS(cpu->is_8080 ? "8080" : "8085")},
        {"a", NUMBER(cpu->r[I8085_A])}, {"f", NUMBER(cpu->r[I8085_F])},
        {"b", NUMBER(cpu->r[I8085_B])}, {"c", NUMBER(cpu->r[I8085_C])},
        {"d", NUMBER(cpu->r[I8085_D])}, {"e", NUMBER(cpu->r[I8085_E])},
        {"h", NUMBER(cpu->r[I8085_H])}, {"l", NUMBER(cpu->r[I8085_L])},
        {"sp", NUMBER(cpu->sp)},
        {"pc", NUMBER(cpu->pc)},
        {"halted", FLAG(cpu->halted)},
        {"interrupts", FLAG(cpu->enabled)},
        {"states", NUMBER(cpu->states)});
}

static json_t *describe_fitted(const struct board *board)
{
    return board->fitted == FIT_NOTHING ? json_null() : WORDS(fitting_names[board->fitted]);
}

json_t *state_describe_fitting(const struct board *board)
{
    return OBJECT({"fitted", describe_fitted(board)}, {"waiting", NUMBER(board->keyboard.waiting)});
}

/* An interlaced frame begins with its odd field, whose lines start at odd counts. */
static unsigned first_row(const struct board *board)
{
    return board->format.interlaced && beam_top_count(&board->sync) % 2 == 0;
}

json_t *state_describe(const struct machine *machine)
{
    const struct board *board = machine_board(machine);
    struct pins pins;
    pins_sample(board, machine_ram(machine), false, &pins);
    uint8_t source = board->latch[PORT_BOARD_SOURCE];
    return OBJECT(
        {"time", NUMBER(board->counters.time)},
        {"frames", NUMBER(board_frames(board))},
        {"master", WORDS(master_names[board->format.master])},
        {"beam", state_describe_beam(board)},
        {"first_row", NUMBER(first_row(board))},
        {"pen", board->pen.armed ? OBJECT({"x", NUMBER(board->pen.x)}, {"y", NUMBER(board->pen.y)})
                                 : json_null()},
        {"ports", describe_latches(board)},
        {"crtc", describe_crtc(&board->crtc)},
        {"shifter", describe_shifter(board)},
        {"vdg", describe_vdg(board, &pins)},
        {"sync", describe_sync(&board->sync)},
        {"dma", describe_dma(machine)},
        {"mixer", OBJECT({"source", WORDS(source_names[board_source(board)])},
                         {"text_overlay", FLAG(source & SOURCE_TEXT_OVERLAY)},
                         {"cursor_overlay", FLAG(source & SOURCE_CURSOR_OVERLAY)})},
        {"misuse", describe_misuse(&board->counters)},
        {"dac", describe_dac(&board->dac)},
        {"fitted", describe_fitted(board)},
        {"cpu", state_describe_cpu(board)},
        {"dmac", board_has_cpu(board) ? describe_dmac(&board->dmac) : json_null()},
        {"keyboard", board_has_keyboard(board) ? describe_keyboard(board) : json_null()});
}
// clang-format on

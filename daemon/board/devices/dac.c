/* The HD153108 on the board: its ports and its pins. render/mixer.c does for whole spans what
 * sample_pins() does for one pixel. */
#include "glue.h"
#include "overlay.h"

/* The chip's eight registers are eight ports in a row. */
static enum hd153108_register register_at(uint8_t port)
{
    return (enum hd153108_register)(port - PORT_DAC_ADDRESS);
}

static void write_register(struct board *board, struct bus_cycle *cycle)
{
    cycle->target = board->dac.address;
    cycle->step = board->dac.pointer;
    hd153108_write(&board->dac, register_at(cycle->port), cycle->value);
    cycle->result = board->dac.held;
}

static void write_color(struct board *board, struct bus_cycle *cycle)
{
    if (cycle->value > 0xF)
        board_count_bus_misuse(board, cycle, MISUSE_COLOR_TOO_WIDE, cycle->value);
    write_register(board, cycle);
}

static void read_register(struct board *board, struct bus_cycle *cycle)
{
    cycle->target = board->dac.address;
    cycle->step = board->dac.pointer;
    cycle->value = hd153108_read(&board->dac, register_at(cycle->port));
}

static void write_reset(struct board *board, struct bus_cycle *cycle)
{
    (void)cycle;
    hd153108_reset(&board->dac);
}

/* ---- The descriptor ---- */

static const struct device_port device_ports[] = {
    {PORT_DAC_ADDRESS, .write = write_register, .read = read_register},
    {PORT_DAC_COLOR, .write = write_color, .read = read_register},
    {PORT_DAC_RESERVED, .write = write_register, .read = read_register},
    {PORT_DAC_OVERLAY, .write = write_color, .read = read_register},
    {PORT_DAC_READMASK, .write = write_register, .read = read_register},
    {PORT_DAC_BLINKMASK, .write = write_register, .read = read_register},
    {PORT_DAC_CONTROL, .write = write_register, .read = read_register},
    {PORT_DAC_BLINKTIME, .write = write_register, .read = read_register},
    {.number = PORT_DAC_BSEL},
    {PORT_DAC_RESET, .write = write_reset},
};

// clang-format off
static const struct saved_field fields[] = {
    SAVED_EACH(600, dac.colors, [0], 0, 0xFFF),
    SAVED_EACH(601, dac.overlay, [0], 0, 0xFFF),
    SAVED_ONE(602, dac.held, 0, 0xFFF),
    SAVED_ONE(603, dac.address, 0, 0xFF),
    SAVED_ONE(604, dac.pointer, 0, 2),
    SAVED_ONE(605, dac.read_mask, 0, 0xFF),
    SAVED_ONE(606, dac.blink_mask, 0, 0xFF),
    SAVED_ONE(607, dac.overlay_control, 0, 0xFF),
    SAVED_ONE(608, dac.blink_timing, 0, 0xFF),
    SAVED_ONE(609, dac.blink_count, 0, 63),
    SAVED_ONE(610, dac.blink_off, 0, 1),
};
// clang-format on

static void sample_pins(const struct board *board, struct pins *pins)
{
    int32_t *level = pins->level;
    bool visible =
        board->format.signal == SIGNAL_GOOD && board->beam.in_frame && !board->beam.vblank;
    uint8_t text = pins->pd[SOURCE_TEXT];
    uint8_t pd = visible ? pins->pd[board_source(board)] : 0;
    bool ole = visible && overlay_enable(board, !level[PIN_SHIFTER_CSYN]);
    uint8_t old = !ole ? 0 : overlay_has_cursor(board) ? OLD_CURSOR : overlay_old_of_text(text);

    uint16_t color;
    if (!ole || !hd153108_overlay_color(&board->dac, old, &color))
        color = hd153108_color(&board->dac, pd);
    bool bsel = board->latch[PORT_DAC_BSEL] & 1;
    for (int i = 0; i < 3; i++)
        level[PIN_DAC_R + i] = visible ? hd153108_level(color >> (8 - 4 * i) & 0xF, bsel) : 0;
    level[PIN_DAC_BLANK] = visible;
    level[PIN_DAC_BTC] = !board->beam.vsync;
    level[PIN_DAC_PD] = pd;
    level[PIN_DAC_OLD] = old;
    level[PIN_DAC_OLE] = ole;
}

static const struct board_member free_running[] = {
    BOARD_MEMBER(dac.blink_count),
    BOARD_MEMBER(dac.blink_off),
};

static void skip_periods(struct board *board, const struct counters *period, uint64_t periods)
{
    hd153108_count_btc(&board->dac, periods * period->count[COUNT_VSYNC]);
}

/* The overlay is not among them, as no band that shows it is ever cached. */
static const struct board_member picture_settings[] = {
    BOARD_MEMBER(dac.colors),
    BOARD_MEMBER(dac.read_mask),
    BOARD_MEMBER(dac.blink_mask),
};

const struct device dac_device = {
    .ports = ALL_OF(device_ports),
    .fields = ALL_OF(fields),
    .sample_pins = sample_pins,
    .free_running = ALL_OF(free_running),
    .skip_periods = skip_periods,
    .picture_settings = ALL_OF(picture_settings),
};

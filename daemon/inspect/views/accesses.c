/* The latest port accesses, in words. */
#include "views.h"

#include "facts.h"
#include "names.h"
#include "place.h"

typedef const struct port_access_note note;

#define STATUS_BIT_NAMES                                                                    \
    "IRQ", "VINT", "field sync", "DMA stopped", "a key waits", NULL, "horizontal blanking", \
        "vertical blanking"

/* Names for the bits that are set, lowest first; NULL passes one over. */
static void put_bits(struct buffer *out, uint8_t value, const char *const names[8],
                     const char *none)
{
    bool any = false;
    for (unsigned bit = 0; bit < 8; bit++) {
        if (names[bit] && (value >> bit & 1)) {
            buffer_printf(out, "%s%s", any ? ", " : "", names[bit]);
            any = true;
        }
    }
    buffer_put_text(out, any ? "" : none);
}

/* A spare chip is given the same bytes, so that they are decoded by the chip's own rules. */
static void put_reset_parameter(struct buffer *out, unsigned index, uint8_t value)
{
    struct i8275 crtc;
    i8275_power_on(&crtc);
    i8275_write_command(&crtc, 0);
    for (unsigned i = 0; i <= index; i++)
        i8275_write_parameter(&crtc, value);
    const struct i8275_format *format = &crtc.format;
    if (index == 0)
        buffer_printf(out, "%d characters a row%s", format->columns,
                      format->spaced_rows ? ", spaced rows" : "");
    else if (index == 1)
        buffer_printf(out, "%d rows, %d retrace rows", format->rows, format->retrace_rows);
    else if (index == 2)
        buffer_printf(out, "%d lines a row, underline on line %d", format->lines,
                      format->underline);
    else
        buffer_printf(out,
                      "line counter mode %d, %s attributes, %s %s cursor, %d retrace characters",
                      format->offset_line_counter, format->transparent ? "transparent" : "visible",
                      format->cursor_steady ? "steady" : "blinking",
                      format->cursor_underline ? "underline" : "block", format->retrace_columns);
}

static void put_crtc_parameter(struct buffer *out, note *access)
{
    const char *command = crtc_command_names[access->target];
    bool wanted = access->step && access->write == (access->target != I8275_READ_LIGHT_PEN);
    unsigned number = (access->target == I8275_RESET ? 5 : 3) - access->step;
    if (!wanted) {
        buffer_printf(out, access->write
                               ? "8275 parameter that no command wants: dropped, and IC is set"
                               : "8275 parameter read with no Read Light Pen: 0");
        return;
    }
    buffer_printf(out, "8275 %s, parameter %u: ", command, number);
    if (access->target == I8275_RESET)
        put_reset_parameter(out, number - 1, access->value);
    else
        buffer_printf(out, number == 1 ? "column %d" : "row %d",
                      access->value & (!access->write ? 0xFF
                                       : number == 1  ? 0x7F
                                                      : 0x3F));
}

static void put_crtc_command(struct buffer *out, note *access)
{
    if (!access->write) {
        buffer_printf(out, "8275 status: ");
        put_bits(out, access->value, crtc_flag_meanings, "no flags");
        return;
    }
    buffer_printf(out, "8275 %s", crtc_command_names[access->value >> 5]);
    if (access->value >> 5 == I8275_START_DISPLAY) {
        struct i8275 crtc;
        i8275_power_on(&crtc);
        i8275_write_command(&crtc, access->value);
        buffer_printf(out, ": DMA in bursts of %d, %d clocks apart", crtc.burst_count,
                      crtc.burst_space);
    }
    if (access->step)
        buffer_printf(out, "; %s was still owed %d of its parameters, so IC is set",
                      crtc_command_names[access->target], access->step);
}

static void put_sync_address(struct buffer *out, uint8_t value, bool auto_load)
{
    struct lm1882 sync;
    lm1882_clear(&sync);
    lm1882_load_address(&sync, auto_load, value);
    enum lm1882_state state = lm1882_state(&sync);
    if (sync.address < LM1882_REGISTERS)
        buffer_printf(out, "LM1882 %s REG%d (%s)",
                      auto_load ? "auto-load from" : "address:", sync.address,
                      sync_register_names[sync.address]);
    else if (state == LM1882_CLOCK_OFF)
        buffer_printf(out, "LM1882 address %d: unused", sync.address);
    else
        buffer_printf(out, "LM1882 address %d: %s, which holds it until another address",
                      sync.address, sync_state_names[state]);
}

static void put_sync_data(struct buffer *out, note *access)
{
    if (access->target >= LM1882_REGISTERS) {
        buffer_printf(out, "LM1882 data for address %d, which is no register: dropped",
                      access->target);
        return;
    }
    buffer_printf(out, "LM1882 REG%d (%s), %s byte: now ", access->target,
                  sync_register_names[access->target], access->step ? "high" : "low");
    if (access->target == LM1882_STATUS)
        buffer_printf(out, "0x%03X, %s, clock %s", access->result,
                      sync_mode_names[access->result >> 3 & 3],
                      access->result & LM1882_CLOCK_ENABLE ? "on" : "off");
    else
        buffer_printf(out, "%d", access->result);
}

static void put_dac_table(struct buffer *out, note *access)
{
    bool overlay = access->port == PORT_DAC_OVERLAY;
    buffer_printf(out, "HD153108 %s %d, %s: %d", overlay ? "overlay colour" : "colour",
                  overlay ? access->target & 3 : access->target, dac_pointer_names[access->step],
                  access->value & 0xF);
    if (access->value > 0xF)
        buffer_printf(out, " (only four bits count)");
    if (access->write && access->step == 2)
        buffer_printf(out, "; it is now %03X", access->result);
}

static void put_mask(struct buffer *out, const char *name, uint8_t planes, const char *effect)
{
    buffer_printf(out, "HD153108 %s mask: ", name);
    if (planes == 0 || planes == 0xFF)
        buffer_printf(out, "%s plane %s", planes ? "every" : "no", effect);
    else
        buffer_printf(out, "each plane in 0x%02X %s", planes, effect);
}

static void put_shifter_widths(struct buffer *out, uint8_t value)
{
    struct i82731 shifter = {0};
    i82731_program(&shifter, value);
    buffer_printf(out, "82731 PROG: RCLK of %d dots, default width %d", shifter.rclk_period,
                  shifter.default_width);
}

static void put_dmac_register(struct buffer *out, note *access)
{
    unsigned number = access->port - PORT_DMAC_ADDRESS0;
    buffer_printf(out, "8257 channel %u %s, %s byte: %s", number / 2,
                  number % 2 ? "count" : "address", access->step ? "high" : "low",
                  access->write ? "now " : "");
    if (number % 2)
        buffer_printf(out, "0x%04X, %d %s cycles", access->result,
                      (access->result & I8257_COUNT_MASK) + 1,
                      dmac_cycle_names[access->result >> 14]);
    else
        buffer_printf(out, "0x%04X", access->result);
}

static void put_dmac_mode(struct buffer *out, note *access)
{
    static const char *const modes[8] = {"channel 0 on", "channel 1 on",      "channel 2 on",
                                         "channel 3 on", "rotating priority", "extended write",
                                         "TC stop",      "auto-load"};
    static const char *const flags[8] = {"TC on channel 0", "TC on channel 1", "TC on channel 2",
                                         "TC on channel 3", "update"};
    buffer_printf(out, access->write ? "8257 mode: " : "8257 status: ");
    put_bits(out, access->value, access->write ? modes : flags,
             access->write ? "every channel off" : "no flags");
}

static void put_key(struct buffer *out, uint8_t key)
{
    if (!key)
        buffer_printf(out, "Keyboard: no key");
    else if (key >= ' ' && key <= '~')
        buffer_printf(out, "Keyboard: the key \"%c\"", key);
    else
        buffer_printf(out, "Keyboard: the key with code 0x%02X", key);
}

/* The Radio-86RK's keys pull their lines low. */
static void put_ppi(struct buffer *out, note *access)
{
    static const char *const numbers[8] = {"0", "1", "2", "3", "4", "5", "6", "7"};
    static const char *const modifiers[8] = {[5] = "Shift", "Ctrl", "RUS/LAT"};
    uint8_t value = access->value, low = (uint8_t)~value;
    if (access->port == PORT_PPI_A) {
        buffer_printf(out, "8255 port A, the columns that are scanned: ");
        put_bits(out, low, numbers, "none");
    } else if (access->port == PORT_PPI_B && !access->write) {
        buffer_printf(out, "8255 port B, the rows with a key down: ");
        put_bits(out, low, numbers, "none");
    } else if (access->port == PORT_PPI_C && !access->write) {
        buffer_printf(out, "8255 port C, the keys that are down: ");
        put_bits(out, low, modifiers, "none");
    } else if (access->port != PORT_PPI_CONTROL) {
        buffer_printf(out, "8255 port %c: 0x%02X", 'A' + access->port - PORT_PPI_A, value);
    } else if (!access->write) {
        buffer_printf(out, "8255 control word, which cannot be read");
    } else if (value & 0x80) {
        buffer_printf(out, "8255 mode: A is an %sput, and B an %sput", value & 0x10 ? "in" : "out",
                      value & 0x02 ? "in" : "out");
    } else {
        buffer_printf(out, "8255 %s C%d", value & 1 ? "sets" : "clears", value >> 1 & 7);
    }
}

static void put_latch(struct buffer *out, const struct port *port, note *access)
{
    static const struct {
        uint8_t port;
        const char *lead, *bits[8];
    } tables[] = {
        {PORT_SHIFTER_CONTROL,
         "82731 pins: ",
         {"WDEF", "RRVV", "GPA0 doubles the width", "GPA1 swaps the font bank", "half dots",
          "font bank 1"}},
        {PORT_SYNC_PINS, "LM1882 pins that are high: ", {"VCBLANK", "VCSYNC", "HBLHDR", "HSYNVDR"}},
        {PORT_VDG_CONTROL, "VDG control: ", {"MS low", "no external font"}},
        {PORT_VDG_STATUS, "VDG pins that are high: ", {"FS", "HS", "RP"}},
        {PORT_DAC_CONTROL,
         "HD153108 overlay: ",
         {"OLD0 masked", "OLD1 masked", "OLD0 steady",
          "OLD1 steady", [6] = "OLD 0 is transparent"}},
        {PORT_BOARD_STATUS, "Board status: ", {STATUS_BIT_NAMES}},
        {PORT_CPU_IRQ, "INTR follows: ", {STATUS_BIT_NAMES}},
        {PORT_KEY_STATUS, "Keyboard status: ", {"a key waits", "the queue has overflowed"}},
    };
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        if (tables[i].port == access->port) {
            buffer_put_text(out, tables[i].lead);
            put_bits(out, access->value, tables[i].bits, "none");
            return;
        }
    }
    if (port->bytes > 1)
        buffer_printf(out, "%s, byte %d of %d: 0x%02X", port->name, access->port - port->number + 1,
                      port->bytes, access->value);
    else
        buffer_printf(out, "%s: %d", port->name, access->value);
}

static void put_meaning(struct buffer *out, const struct port *port, note *access)
{
    uint8_t value = access->value;
    // clang-format off
    switch (access->port) {
    case PORT_CRTC_PARAM:    put_crtc_parameter(out, access); break;
    case PORT_CRTC_COMMAND:  put_crtc_command(out, access); break;
    case PORT_SHIFTER_PROG:  put_shifter_widths(out, value); break;
    case PORT_SYNC_AUTO:     put_sync_address(out, value, true); break;
    case PORT_SYNC_LOW:
    case PORT_SYNC_HIGH:     put_sync_data(out, access); break;
    case PORT_SYNC_CLEAR:    buffer_printf(out, "LM1882 CLR: RS-170, with the clock off"); break;
    case PORT_DAC_ADDRESS:   buffer_printf(out, "HD153108 address: entry %d, red", value); break;
    case PORT_DAC_COLOR:
    case PORT_DAC_OVERLAY:   put_dac_table(out, access); break;
    case PORT_DAC_READMASK:  put_mask(out, "read", value, "is forced to 0"); break;
    case PORT_DAC_BLINKMASK: put_mask(out, "blink", (uint8_t)~value, "blinks"); break;
    case PORT_DAC_RESET:     buffer_printf(out, "HD153108 RESET: every plane blinks"); break;
    case PORT_DMA_MODE:      buffer_printf(out, "DMA mode: %s", dma_mode_names[value & 3]); break;
    case PORT_KEY_DATA:      put_key(out, value); break;
    case PORT_DMAC_MODE:     put_dmac_mode(out, access); break;
    // clang-format on
    case PORT_CPU_BANK:
        if (value * CPU_BANK_SIZE < MEMORY_SIZE)
            buffer_printf(out, "CPU bank %d: 0xC000 shows the memory from 0x%06X", value,
                          value * CPU_BANK_SIZE);
        else
            buffer_printf(out, "CPU bank %d: past the memory, so 0xC000 reads 0xFF", value);
        break;
    case PORT_SYNC_ADDRESS:
        if (access->write)
            put_sync_address(out, value, false);
        else
            buffer_printf(out, "LM1882 ODD/EVEN: %d", value);
        break;
    case PORT_VDG_MODE:
        buffer_printf(out, "VDG mode: %s, CSS %d%s", vdg_mode_name(value),
                      (value & M5C6847_CSS) != 0, value & M5C6847_INV ? ", INV" : "");
        break;
    case PORT_BOARD_SOURCE:
        buffer_printf(out, "Source: %s%s%s%s", source_names[value & SOURCE_MASK],
                      value & SOURCE_NEEDS_SYNC ? ", under the LM1882" : "",
                      value & SOURCE_TEXT_OVERLAY ? ", text on the overlay" : "",
                      value & SOURCE_CURSOR_OVERLAY ? ", cursor on the overlay" : "");
        break;
    default:
        if (access->port >= PORT_DMAC_ADDRESS0)
            put_dmac_register(out, access);
        else if (access->port >= PORT_PPI_A)
            put_ppi(out, access);
        else
            put_latch(out, port, access);
    }
}

static json_t *describe_meaning(const struct port *port, note *access)
{
    struct buffer text = {0};
    if (!port)
        buffer_printf(&text, "No port has this number");
    else if (port->access == (access->write ? PORT_READ_ONLY : PORT_WRITE_ONLY))
        buffer_printf(&text, "%s cannot be %s", port->name, access->write ? "written" : "read");
    else
        put_meaning(&text, port, access);
    return facts_text(&text);
}

/* Two ports have another name for reading. */
static const char *name_of(const struct port *port, note *access)
{
    if (!access->write && access->port == PORT_CRTC_STATUS)
        return "crtc.status";
    return !access->write && access->port == PORT_DMAC_STATUS ? "dmac.status" : port->name;
}

json_t *access_describe(const struct machine *machine, const struct port_access_note *access)
{
    const struct port *port = access->mapped ? port_at(access->port) : NULL;
    // clang-format off
    return OBJECT(
        {"port", NUMBER(access->port)},
        {"name", port ? WORDS(name_of(port, access)) : json_null()},
        {"write", FLAG(access->write)},
        {"value", NUMBER(access->value)},
        {"text", describe_meaning(port, access)},
        {"time", NUMBER(access->time)},
        {"frame", NUMBER(access->frames)},
        {"x", access->in_frame ? NUMBER(access->x) : json_null()},
        {"y", access->in_frame ? NUMBER(access->y) : json_null()},
        {"hblank", FLAG(access->hblank)},
        {"vblank", FLAG(access->vblank)},
        {"count", NUMBER(access->count)},
        {"since", NUMBER(access->since)},
        {"by", access->by_cpu ? place_describe(machine_source_map(machine), access->pc) : NULL});
    // clang-format on
}

json_t *accesses_describe(const struct machine *machine)
{
    const struct access_log *log = machine_accesses(machine);
    json_t *list = json_array();
    for (size_t i = 0; access_log_at(log, i); i++)
        json_array_append_new(list, access_describe(machine, access_log_at(log, i)));
    return OBJECT({"total", NUMBER(log->accesses)}, {"accesses", list});
}

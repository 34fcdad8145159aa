/* The bus: each port to its chip or latch, and each operation to the ports or the memory. */
#include <assert.h>

#include "glue.h"

static bool is_dac_register(uint8_t number)
{
    return number >= PORT_DAC_ADDRESS && number <= PORT_DAC_BLINKTIME;
}

static enum hd153108_register dac_register(uint8_t number)
{
    return (enum hd153108_register)(number - PORT_DAC_ADDRESS);
}

/* A beam that jumps cannot finish its frame. One that only stands still, as in a scan, can. */
static void after_sync_restart(struct board *board)
{
    board->sync_phase = 0;
    board->drawing &= board->format.master != MASTER_SYNC;
}

static void load_sync_address(struct board *board, bool lhbyte, uint8_t address)
{
    lm1882_load_address(&board->sync, lhbyte, address);
    enum lm1882_state state = lm1882_state(&board->sync);
    if (state == LM1882_RESTARTING || state == LM1882_CLEARING)
        after_sync_restart(board);
}

static void write_chip(struct board *board, uint8_t number, uint8_t value)
{
    // clang-format off
    switch (number) {
    case PORT_CRTC_PARAM:   i8275_write_parameter(&board->crtc, value); break;
    case PORT_CRTC_COMMAND: i8275_write_command(&board->crtc, value); break;
    case PORT_SHIFTER_PROG: board->text.prog_pending = true; break;
    case PORT_SYNC_ADDRESS: load_sync_address(board, false, value); break;
    case PORT_SYNC_AUTO:    load_sync_address(board, true, value); break;
    case PORT_SYNC_LOW:     lm1882_load_data(&board->sync, false, value); break;
    case PORT_SYNC_HIGH:    lm1882_load_data(&board->sync, true, value); break;
    case PORT_SYNC_CLEAR:   lm1882_clear(&board->sync); after_sync_restart(board); break;
    case PORT_DAC_RESET:    hd153108_reset(&board->dac); break;
    case PORT_DMA_MODE:     dma_rewind(board); break;
    default:                break;
    }
    // clang-format on
}

void bus_write(struct board *board, uint8_t number, uint8_t value)
{
    if (is_dac_register(number)) {
        hd153108_write(&board->dac, dac_register(number), value);
        return;
    }
    const struct port *port = port_at(number);
    if (!port) {
        board_note(board, MISHAP_UNMAPPED_PORT, board->tally.time);
        return;
    }
    if (port->access == PORT_LATCH)
        board->latch[number] = value;
    write_chip(board, number, value);
    if (board->crtc.events)
        text_take_events(board, board->tally.time);
    board_rework(board);
}

static uint8_t read_sync_pins(const struct lm1882 *sync)
{
    uint8_t levels = 0;
    for (enum lm1882_pin pin = 0; pin < LM1882_PINS; pin++)
        levels |= lm1882_pin(sync, pin) << pin;
    return levels;
}

static uint8_t read_odd_even(struct lm1882 *sync)
{
    bool level = lm1882_odd_even(sync);
    lm1882_clock_scan(sync);
    return level;
}

uint8_t bus_read(struct board *board, uint8_t number)
{
    if (is_dac_register(number))
        return hd153108_read(&board->dac, dac_register(number));
    // clang-format off
    switch (number) {
    case PORT_CRTC_PARAM:   return i8275_read_parameter(&board->crtc);
    case PORT_CRTC_STATUS:  return i8275_read_status(&board->crtc);
    case PORT_SYNC_ADDRESS: return read_odd_even(&board->sync);
    case PORT_SYNC_PINS:    return read_sync_pins(&board->sync);
    case PORT_VDG_STATUS:   return vdg_status(board);
    case PORT_BOARD_STATUS: return board_status(board);
    default:                break;
    }
    // clang-format on
    const struct port *port = port_at(number);
    if (!port)
        board_note(board, MISHAP_UNMAPPED_PORT, board->tally.time);
    return port && port->access == PORT_LATCH ? board->latch[number] : 0xFF;
}

void board_apply(struct board *board, struct ram **ram, const struct op *op, struct buffer *read)
{
    switch (op->code) {
    case OP_OUT:
        bus_write(board, op->port, op->value);
        break;
    case OP_OUTS:
        for (uint32_t i = 0; i < op->size; i++)
            bus_write(board, op->port, op->bytes[i]);
        break;
    case OP_IN: {
        uint8_t value = bus_read(board, op->port);
        if (read)
            buffer_put_u8(read, value);
        break;
    }
    case OP_STORE:
        ram_store(ram, op->address, op->bytes, op->size);
        break;
    case OP_FILL:
        ram_fill(ram, op->address, op->value, op->size);
        break;
    case OP_LOAD:
        if (read)
            ram_load(*ram, op->address, buffer_extend(read, op->size), op->size);
        break;
    case OP_PEN:
        board->pen.x = op->x;
        board->pen.y = op->y;
        board->pen.armed = true;
        break;
    case OP_RUN:
    case OP_POWER:
        assert(!"RUN and POWER belong to the machine");
    }
}

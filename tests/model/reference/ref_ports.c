/* The second model's memory, ports and operations. */
#include <stdlib.h>
#include <string.h>

#include "fonts.h"
#include "rare.h"
#include "ref_board.h"

static void power(struct ref_board *board)
{
    *board = (struct ref_board){
        .memory = board->memory, .screen = board->screen, .wait_dots_max = 10000};
    memset(board->memory, 0, MEMORY_SIZE);
    memcpy(board->memory + MEMORY_TEXT_FONT, font_text_rom, sizeof font_text_rom);
    for (size_t i = 0; i < port_count; i++)
        for (int byte = 0; byte < ports[i].bytes; byte++)
            board->latches[ports[i].number + byte] = ports[i].initial >> 8 * byte;
    ref_crtc_power(&board->crtc);
    ref_sync_clear(&board->sync);
    ref_dma_rewind(board);
    board->shifter.prog = board->latches[PORT_SHIFTER_PROG];
    board->format = ref_format(board);
    board->beam = ref_beam(board);
}

void ref_board_init(struct ref_board *board)
{
    board->memory = must_alloc(MEMORY_SIZE);
    board->screen = must_alloc(sizeof *board->screen);
    power(board);
}

void ref_board_finish(struct ref_board *board)
{
    buffer_finish(&board->screen->drawing.rgb);
    buffer_finish(&board->screen->complete.rgb);
    free(board->screen);
    free(board->memory);
}

uint32_t ref_latch(const struct ref_board *board, int port, int bytes)
{
    uint32_t value = 0;
    for (int i = 0; i < bytes; i++)
        value |= (uint32_t)board->latches[port + i] << 8 * i;
    return value;
}

uint8_t ref_ram(const struct ref_board *board, uint32_t address)
{
    saw_if(address >= MEMORY_DISPLAY_SIZE, RARE_MEMORY_WRAP, 0);
    return board->memory[address % MEMORY_DISPLAY_SIZE];
}

uint8_t ref_board_status(const struct ref_board *board)
{
    return (board->crtc.status & CRTC_IR ? STATUS_IRQ : 0) | (board->beam.vint ? STATUS_VINT : 0) |
           (board->vdg.fs_low ? STATUS_FS : 0) | (board->dma.stopped ? STATUS_DMA : 0) |
           (board->keyboard.waiting ? STATUS_KEY : 0) | (board->beam.hblank ? STATUS_HBLANK : 0) |
           (board->beam.vblank ? STATUS_VBLANK : 0);
}

static bool is_mapped(const struct ref_board *board, int port)
{
    if (!port_at(port))
        return false;
    if (port == PORT_KEY_DATA || port == PORT_KEY_STATUS)
        return board->fitted;
    if (port >= PORT_PPI_A && port <= PORT_PPI_CONTROL)
        return board->fitted == FIT_RADIO86RK;
    return port < PORT_CPU_BANK || ref_has_cpu(board);
}

/* Returns the chip whose counters have jumped, or -1. */
static int write_chip(struct ref_board *board, int port, uint8_t value)
{
    switch (port) {
    case PORT_CRTC_PARAM:
        ref_crtc_write_parameter(&board->crtc, value);
        return -1;
    case PORT_CRTC_COMMAND:
        ref_text_command(board, value);
        return board->crtc.preset ? REF_MASTER_CRTC : -1;
    case PORT_SYNC_ADDRESS:
    case PORT_SYNC_AUTO:
        if (!ref_sync_load_address(&board->sync, value, port == PORT_SYNC_AUTO))
            return -1;
        board->divider_phase = 0;
        return REF_MASTER_SYNC;
    case PORT_SYNC_LOW:
    case PORT_SYNC_HIGH:
        ref_sync_load_data(&board->sync, value, port == PORT_SYNC_HIGH);
        return -1;
    case PORT_SYNC_CLEAR:
        saw(RARE_SYNC_VECTOR, 4);
        ref_sync_clear(&board->sync);
        board->divider_phase = 0;
        return REF_MASTER_SYNC;
    case PORT_DAC_RESET:
        ref_dac_reset(&board->dac);
        return -1;
    case PORT_DMA_MODE:
        ref_dma_rewind(board);
        return -1;
    default:
        if (port >= PORT_DAC_ADDRESS && port <= PORT_DAC_BLINKTIME)
            ref_dac_write(&board->dac, port - PORT_DAC_ADDRESS, value);
        else if (port >= PORT_PPI_A && port <= PORT_PPI_CONTROL)
            ref_ppi_write(&board->keyboard, port - PORT_PPI_A, value);
        else if (port >= PORT_DMAC_ADDRESS0)
            ref_dmac_write(&board->dmac, port - PORT_DMAC_ADDRESS0, value);
        return -1;
    }
}

void ref_write_port(struct ref_board *board, int port, uint8_t value)
{
    if (!is_mapped(board, port))
        return;
    ref_computer_port_written(board, port);
    struct ref_format old = board->format;
    int old_reg8 = board->sync.reg[8];
    if (port == PORT_VDG_MODE && value != board->latches[port] && ref_vdg_is_clocked(board) &&
        ref_vdg_in_picture(&board->vdg))
        saw(RARE_VDG_MODE_CHANGE, ref_vdg_in_area(&board->vdg));
    board->latches[port] = value;
    int jumped = write_chip(board, port, value);
    struct ref_format new = board->format = ref_format(board);
    board->beam = ref_beam(board);

    bool reasons[] = {
        new.master != old.master,
        new.width != old.width || new.pixels_per_dot != old.pixels_per_dot,
        new.height != old.height,
        new.interlaced != old.interlaced || (new.interlaced && board->sync.reg[8] != old_reg8),
        jumped == (int)new.master,
    };
    bool was_in_frame = board->in_frame;
    for (size_t i = 0; i < COUNT_OF(reasons); i++) {
        saw_if(reasons[i] && was_in_frame, RARE_ABANDONED, (int)i);
        board->in_frame &= !reasons[i];
    }
}

static uint64_t typist_beat(const struct ref_board *board)
{
    uint64_t dot_hz = ref_latch(board, PORT_BOARD_CLOCK, 4);
    return MAX(32768 * dot_hz / MAX(ref_latch(board, PORT_CPU_CLOCK, 4), 1), 1);
}

uint8_t ref_read_port(struct ref_board *board, int port)
{
    saw_if(!is_mapped(board, port), RARE_UNMAPPED, 0);
    if (!is_mapped(board, port))
        return 0xFF;
    if (port >= PORT_DMAC_ADDRESS0)
        return ref_dmac_read(&board->dmac, port - PORT_DMAC_ADDRESS0);
    if (port >= PORT_PPI_A)
        return ref_ppi_read(&board->keyboard, port - PORT_PPI_A, board->time, typist_beat(board));
    if (port >= PORT_DAC_ADDRESS && port <= PORT_DAC_BLINKTIME)
        return ref_dac_read(&board->dac, port - PORT_DAC_ADDRESS);
    switch (port) {
    case PORT_CRTC_PARAM:
        return ref_crtc_read_parameter(&board->crtc);
    case PORT_CRTC_STATUS:
        return ref_crtc_read_status(&board->crtc);
    case PORT_SYNC_ADDRESS:
        return ref_sync_read(&board->sync);
    case PORT_SYNC_PINS:
        return ref_sync_pins(&board->sync);
    case PORT_VDG_STATUS:
        return ref_video_status(board);
    case PORT_BOARD_STATUS:
        return ref_board_status(board);
    case PORT_KEY_DATA:
        return ref_keyboard_data(&board->keyboard);
    case PORT_KEY_STATUS:
        return ref_keyboard_status(&board->keyboard);
    default:
        return port_at(port)->access == PORT_LATCH ? board->latches[port] : 0xFF;
    }
}

static void apply_to_computer(struct ref_board *board, const struct op *op)
{
    if (op->code == OP_KEY || op->code == OP_TYPE)
        ref_computer_fit(board, FIT_KEYBOARD);
    if (op->code == OP_FIT)
        ref_computer_fit(board, op->value);
    else if (op->code == OP_START)
        ref_computer_start(board, op);
    else if (op->code == OP_TRAP)
        board->computer.pins.trap = true;
    else if (op->code == OP_KEY)
        ref_keyboard_press(&board->keyboard, op->value, op->flag, board->fitted != FIT_RADIO86RK);
    for (uint32_t i = 0; op->code == OP_TYPE && i < op->size; i++)
        ref_keyboard_type(&board->keyboard, op->bytes[i]);
}

enum ref_end ref_board_apply(struct ref_board *board, const struct op *op, struct buffer *read)
{
    saw_if(op->code != OP_SOURCE, RARE_OPERATION, op->code - OP_OUT);
    switch (op->code) {
    case OP_OUT:
        ref_write_port(board, op->port, op->value);
        break;
    case OP_OUTS:
        for (uint32_t i = 0; i < op->size; i++)
            ref_write_port(board, op->port, op->bytes[i]);
        break;
    case OP_IN:
        buffer_put_u8(read, ref_read_port(board, op->port));
        break;
    case OP_STORE:
        memcpy(board->memory + op->address, op->bytes, op->size);
        break;
    case OP_FILL:
        memset(board->memory + op->address, op->value, op->size);
        break;
    case OP_LOAD:
        buffer_put(read, board->memory + op->address, op->size);
        break;
    case OP_RUN:
        return ref_run(board, op);
    case OP_PEN:
        board->pen_pending = true;
        board->pen_x = op->x;
        board->pen_y = op->y;
        break;
    case OP_POWER:
        power(board);
        break;
    default:
        apply_to_computer(board, op);
    }
    return REF_ENDED;
}

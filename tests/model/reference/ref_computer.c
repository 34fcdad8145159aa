/* The second model's wiring of the CPU: its clock, its addresses, its pins and the bus that DMA
 * takes from it. */
#include <string.h>

#include "rare.h"
#include "ref_board.h"

bool ref_has_cpu(const struct ref_board *board)
{
    return board->fitted > FIT_KEYBOARD;
}

static bool is_clocked(const struct ref_board *board)
{
    return board->computer.started && ref_latch(board, PORT_CPU_CLOCK, 4) &&
           ref_latch(board, PORT_BOARD_CLOCK, 4);
}

static struct ref_cpu_pins *sense_pins(const struct ref_board *board, struct ref_cpu_pins *pins)
{
    int status = board->fitted == FIT_RADIO86RK ? 0 : ref_board_status(board);
    pins->rst65 = status & STATUS_IRQ;
    pins->rst55 = status & STATUS_KEY;
    pins->intr = status & board->latches[PORT_CPU_IRQ];
    return pins;
}

bool ref_computer_rests(const struct ref_board *board)
{
    struct ref_cpu_pins pins = board->computer.pins;
    return board->computer.cpu.halted &&
           !ref_cpu_due(&board->computer.cpu, *sense_pins(board, &pins));
}

bool ref_computer_can_act(const struct ref_board *board)
{
    return is_clocked(board) && (board->computer.cpu.enabled || !ref_computer_rests(board));
}

/* ---- Addresses ---- */

/* The port that the Radio-86RK has at an address, or -1. */
static int radio86rk_port(int address, bool writes)
{
    saw(RARE_RADIO86RK_ADDRESS, MAX(address / 0x2000 - 3, 0) * 2 + writes);
    if (address >= 0xE000)
        return writes && address % 16 <= 8 ? PORT_DMAC_ADDRESS0 + address % 16 : -1;
    if (address >= 0xC000)
        return PORT_CRTC_PARAM + address % 2;
    return address >= 0x8000 && address < 0xA000 ? PORT_PPI_A + address % 4 : -1;
}

/* The byte of memory at an address, or NULL. */
static uint8_t *memory_at(const struct ref_board *board, int address, bool writes)
{
    if (board->fitted == FIT_RADIO86RK) {
        if (address >= 0xE000 && !writes)
            return &board->memory[0xF800 + address % 0x800];
        return address < 0x8000 ? &board->memory[address] : NULL;
    }
    if (address >= 0xC000) {
        address += board->latches[PORT_CPU_BANK] * 0x4000 - 0xC000;
        int part = (address >= 0xC000) + (address >= MEMORY_TEXT_FONT) + (address >= MEMORY_SIZE);
        saw(RARE_CPU_BANK, part * 2 + writes);
    }
    return address < MEMORY_SIZE ? &board->memory[address] : NULL;
}

static void move_byte(struct ref_board *board, struct ref_cycle *cycle)
{
    bool writes = cycle->kind == REF_WRITE || cycle->kind == REF_OUTPUT;
    int address = cycle->address, port = -1;
    bool is_port = cycle->kind == REF_INPUT || cycle->kind == REF_OUTPUT;
    if (board->fitted == FIT_RADIO86RK) {
        address *= is_port ? 0x101 : 1;
        port = radio86rk_port(address, writes);
    } else if (is_port) {
        port = address;
    }
    uint8_t *byte = port < 0 ? memory_at(board, address, writes) : NULL;
    if (writes && !board->beam.hblank && !board->beam.vblank && board->in_frame)
        saw(RARE_CPU_WRITES_IN_LINE, board->format.master * 2 + (port >= 0));
    if (port >= 0 && writes)
        ref_write_port(board, port, cycle->data);
    else if (port >= 0)
        cycle->data = ref_read_port(board, port);
    else if (!writes)
        cycle->data = byte ? *byte : 0xFF;
    else if (byte)
        *byte = cycle->data;
}

/* ---- Steps ---- */

static struct ref_cpu work_out(struct ref_board *board)
{
    struct ref_computer *computer = &board->computer;
    return ref_cpu_work_out(computer->cpu, *sense_pins(board, &computer->pins),
                            &computer->instruction);
}

/* Finds the next cycle that moves a byte, or else the instruction's end. */
static void plan_step(struct ref_board *board)
{
    struct ref_computer *computer = &board->computer;
    const struct ref_instruction *instruction = &computer->instruction;
    work_out(board);
    while (computer->cycle < instruction->count &&
           instruction->cycles[computer->cycle].kind == REF_BUS_IDLE)
        computer->cycle++;
    int state = computer->cycle < instruction->count ? 3 : 0;
    for (int i = 0; i < computer->cycle; i++)
        state += instruction->cycles[i].states;
    computer->countdown = computer->gap = state - computer->state;
    computer->state = state;
}

static void begin_instruction(struct ref_board *board, enum ref_interrupt interrupt)
{
    struct ref_computer *computer = &board->computer;
    computer->instruction = (struct ref_instruction){.interrupt = interrupt};
    computer->cycle = computer->state = 0;
    plan_step(board);
}

static void look_at_pins(struct ref_board *board)
{
    struct ref_computer *computer = &board->computer;
    bool halted = computer->cpu.halted;
    enum ref_interrupt interrupt =
        ref_cpu_accept(&computer->cpu, sense_pins(board, &computer->pins));
    saw_if(interrupt, RARE_CPU_INTERRUPT, ((int)interrupt - 1) * 2 + halted);
    if (!computer->cpu.halted)
        begin_instruction(board, interrupt);
}

static void end_instruction(struct ref_board *board)
{
    struct ref_computer *computer = &board->computer;
    struct ref_cpu before = computer->cpu;
    computer->cpu = work_out(board);
    struct ref_instruction ended = computer->instruction;
    computer->pins.rst75 &= !ended.clears_rst75;
    computer->states += computer->state;
    computer->instructions++;
    look_at_pins(board);
    ref_wait_notice(board, &before, &ended);
}

static void pass_state(struct ref_board *board)
{
    struct ref_computer *computer = &board->computer;
    for (computer->countdown--; computer->countdown == 0 && !computer->cpu.halted;) {
        if (computer->cycle == computer->instruction.count) {
            end_instruction(board);
            continue;
        }
        struct ref_cycle *cycle = &computer->instruction.cycles[computer->cycle++];
        if (cycle->kind != REF_ACKNOWLEDGE)
            move_byte(board, cycle);
        plan_step(board);
    }
}

void ref_computer_dot(struct ref_board *board)
{
    struct ref_computer *computer = &board->computer;
    computer->just_started = false;
    if (!is_clocked(board))
        return;
    if (computer->cpu.halted)
        look_at_pins(board);
    uint64_t dot_hz = ref_latch(board, PORT_BOARD_CLOCK, 4);
    computer->counter += MIN(ref_latch(board, PORT_CPU_CLOCK, 4), 1024 * dot_hz);
    uint64_t states = computer->counter / dot_hz;
    computer->counter %= dot_hz;
    saw(RARE_CPU_STATES_IN_DOT, (states > 0) + (states > 1) + (states > 4) + (states == 1024));
    while (states-- && !computer->cpu.halted)
        pass_state(board);
}

/* ---- What the rest of the board does to it ---- */

void ref_computer_lend_bus(struct ref_board *board)
{
    bool works = is_clocked(board) && !board->computer.cpu.halted;
    saw_if(board->computer.started, RARE_CPU_HELD, works * 2 + ref_dmac_serves_crtc(&board->dmac));
    if (works)
        board->computer.countdown += 4;
}

void ref_computer_port_written(struct ref_board *board, int port)
{
    struct ref_computer *computer = &board->computer;
    bool cpu_clock = port >= PORT_CPU_CLOCK && port < PORT_CPU_CLOCK + 4;
    if (cpu_clock || (port >= PORT_BOARD_CLOCK && port < PORT_BOARD_CLOCK + 4))
        computer->counter = 0;
    saw_if(cpu_clock && computer->countdown > computer->gap, RARE_CPU_LET_OFF, 0);
    if (cpu_clock)
        computer->countdown = MIN(computer->countdown, computer->gap);
}

static void write_wide(struct ref_board *board, int port, uint32_t value)
{
    for (int i = 0; i < port_at(port)->bytes; i++)
        ref_write_port(board, port + i, (uint8_t)(value >> 8 * i));
}

static void wire_radio86rk(struct ref_board *board)
{
    static const uint8_t black[16][3];
    write_wide(board, PORT_BOARD_SOURCE, 0);
    write_wide(board, PORT_BOARD_CLOCK, 8000000);
    write_wide(board, PORT_SHIFTER_PROG, 0x66);
    write_wide(board, PORT_SHIFTER_CONTROL, 0x01);
    write_wide(board, PORT_SHIFTER_TAB, 0);
    write_wide(board, PORT_PPI_CONTROL, 0x8A);
    if (memcmp(board->dac.colors, black, sizeof black) != 0)
        return;
    for (int i = 1; i < 16; i += 2)
        memset(board->dac.colors[i], 12, 3);
    board->dac.blink_mask = 0xFF;
}

void ref_computer_fit(struct ref_board *board, enum fitting part)
{
    static const uint32_t clocks[] = {
        [FIT_8080] = 2000000, [FIT_8085] = 3072000, [FIT_RADIO86RK] = 1777778};
    if (part == board->fitted || (part == FIT_KEYBOARD && board->fitted))
        return;
    board->fitted = part;
    if (part == FIT_KEYBOARD)
        return;
    board->computer = (struct ref_computer){.cpu.is_8085 = part == FIT_8085};
    board->keyboard.typing = false;
    ref_cpu_reset(&board->computer.cpu, part == FIT_RADIO86RK ? 0xF800 : 0);
    write_wide(board, PORT_CPU_BANK, 3);
    write_wide(board, PORT_CPU_IRQ, 0);
    write_wide(board, PORT_CPU_CLOCK, clocks[part]);
    if (part == FIT_RADIO86RK)
        wire_radio86rk(board);
}

void ref_computer_start(struct ref_board *board, const struct op *op)
{
    if (!ref_has_cpu(board))
        ref_computer_fit(board, FIT_8085);
    uint32_t usual = board->fitted == FIT_RADIO86RK ? 0xF800 : 0;
    uint16_t sp = board->fitted == FIT_RADIO86RK ? board->computer.cpu.sp : 0;
    board->computer = (struct ref_computer){
        .cpu.is_8085 = board->fitted == FIT_8085, .started = true, .just_started = true};
    ref_cpu_reset(&board->computer.cpu, op->flag ? op->address : usual);
    board->computer.cpu.sp = sp;
    begin_instruction(board, REF_NO_INTERRUPT);
}

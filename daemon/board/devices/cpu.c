/* The CPU on the board: how it is fitted and started, and what it is wired to. */
#include <string.h>

#include "glue.h"

static void reset(struct board *board, uint16_t address)
{
    i8085_reset(&board->cpu, board->fitted != FIT_8085, address);
    memset(&board->cpu_notes, 0, sizeof board->cpu_notes);
    board->cpu_glue.wait = I8085_ACCESS_STATE;
    board->cpu_glue.phase = 0;
    board->cpu_glue.start = address;
    board->cpu_glue.started = false;
}

static uint16_t reset_address(const struct board *board)
{
    return board_is_radio86rk(board) ? RADIO86RK_ROM : 0;
}

void cpu_fit(struct board *board, enum fitting fitting)
{
    static const uint32_t clocks[] = {
        [FIT_8080] = 2000000, [FIT_8085] = 3072000, [FIT_RADIO86RK] = 1777778};
    if (fitting == FIT_KEYBOARD || fitting == board->fitted) {
        board->fitted = MAX(board->fitted, FIT_KEYBOARD);
        return;
    }
    board->fitted = fitting;
    reset(board, reset_address(board));
    board->latch[PORT_CPU_BANK] = CPU_BANK_START / CPU_BANK_SIZE;
    board->latch[PORT_CPU_IRQ] = 0;
    for (unsigned i = 0; i < sizeof *clocks; i++)
        board->latch[PORT_CPU_CLOCK + i] = (uint8_t)(clocks[fitting] >> 8 * i);
    radio86rk_fit(board);
}

void cpu_start(struct board *board, bool has_address, uint16_t address)
{
    if (!board_has_cpu(board))
        cpu_fit(board, FIT_8085);
    /* A real reset leaves SP alone, and the Radio-86RK's programs use the monitor's stack. */
    uint16_t sp = board_is_radio86rk(board) ? board->cpu.sp : 0;
    reset(board, has_address ? address : reset_address(board));
    board->cpu.sp = sp;
    board->cpu_glue.started = true;
}

/* ---- Addresses ---- */

struct cpu_target cpu_decode(const struct board *board, uint16_t address, bool is_write)
{
    if (board_is_radio86rk(board))
        return radio86rk_decode(address, is_write);
    uint32_t at = address;
    if (address >= CPU_BANK_START)
        at = board->latch[PORT_CPU_BANK] * CPU_BANK_SIZE + address % CPU_BANK_SIZE;
    return (struct cpu_target){at < MEMORY_SIZE ? CPU_REACHES_MEMORY : CPU_REACHES_NOTHING, at};
}

uint8_t cpu_peek(const struct board *board, const struct ram *ram, uint16_t address)
{
    struct cpu_target target = cpu_decode(board, address, false);
    return target.kind == CPU_REACHES_MEMORY ? *ram_at(ram, target.at) : 0xFF;
}

/* ---- Interrupts. board.c sets the flip-flop of RST 7.5, as it samples the edges. ---- */

void cpu_trap(struct board *board)
{
    if (board->fitted != FIT_8085 || !board->cpu_glue.started)
        return;
    board->cpu.requests |= 1 << I8085_TRAP;
    board->cpu_notes.requested |= 1 << I8085_TRAP;
}

uint8_t cpu_requests(const struct board *board)
{
    if (board_is_radio86rk(board))
        return 0;
    uint8_t mask = board->latch[PORT_CPU_IRQ];
    unsigned requests = (mask && (board_status(board) & mask)) << I8085_INTR;
    if (board->fitted == FIT_8085)
        requests |= keyboard_has_key(&board->keyboard) << I8085_RST55 |
                    ((board->crtc.status & I8275_IR) != 0) << I8085_RST65 |
                    (board->cpu.requests & (1 << I8085_RST75 | 1 << I8085_TRAP));
    return (uint8_t)requests;
}

void cpu_sample_pins(struct board *board)
{
    struct cpu_notes *notes = &board->cpu_notes;
    board->cpu.requests = cpu_requests(board);
    notes->requested |= board->cpu.requests;
    notes->handler.pin_stayed &= board->cpu.requests >> notes->handler.interrupt & 1;
}

/* ---- The clock ---- */

uint32_t cpu_clock_hz(const struct board *board)
{
    uint64_t most = (uint64_t)board_clock_hz(board) * CPU_STATES_PER_DOT_MAX;
    return board->cpu_glue.started ? (uint32_t)MIN(board_latch(board, PORT_CPU_CLOCK, 4), most) : 0;
}

bool cpu_is_asleep(const struct board *board)
{
    if (!board->cpu.halted)
        return false;
    struct i8085 cpu = board->cpu;
    cpu.requests = cpu_requests(board);
    return i8085_interrupt_due(&cpu) == I8085_NO_INTERRUPT;
}

bool cpu_can_act(const struct board *board)
{
    return cpu_clock_hz(board) && (board->cpu.enabled || !cpu_is_asleep(board));
}

void cpu_idle(struct board *board, uint64_t dots)
{
    uint64_t hz = cpu_clock_hz(board), dot_hz = board_clock_hz(board);
    if (hz)
        board->cpu_glue.phase = (uint32_t)((board->cpu_glue.phase + dots % dot_hz * hz) % dot_hz);
}

static void write_clock(struct board *board, struct bus_cycle *cycle)
{
    (void)cycle;
    board->cpu_glue.phase = 0;
    board->cpu_glue.wait = MIN(board->cpu_glue.wait, i8085_next(&board->cpu).gap);
}

/* ---- The descriptor ---- */

static const struct device_port device_ports[] = {
    {.number = PORT_CPU_BANK},
    {.number = PORT_CPU_IRQ},
    {PORT_CPU_CLOCK, .write = write_clock},
};

// clang-format off
// NOLINTBEGIN(bugprone-macro-parentheses)
#define SAVED_FAULT(id, fault)                                           \
    SAVED_ONE(id, cpu_notes.fault.count, 0, UINT64_MAX),                 \
    SAVED_ONE(id + 1, cpu_notes.fault.interrupt, 0, I8085_INTR),         \
    SAVED_ONE(id + 2, cpu_notes.fault.ret_at, 0, 0xFFFF),                \
    SAVED_ONE(id + 3, cpu_notes.fault.back, 0, 0xFFFF)
// NOLINTEND(bugprone-macro-parentheses)

static const struct saved_field fields[] = {
    SAVED_EACH(1100, cpu.r, [0], 0, 0xFF),
    SAVED_ONE(1101, cpu.sp, 0, 0xFFFF),
    SAVED_ONE(1102, cpu.pc, 0, 0xFFFF),
    SAVED_ONE(1103, cpu.previous, 0, 0xFFFF),
    SAVED_ONE(1104, cpu.is_8080, 0, 1),
    SAVED_ONE(1105, cpu.halted, 0, 1),
    SAVED_ONE(1106, cpu.enabled, 0, 1),
    SAVED_ONE(1107, cpu.masks, 0, 7),
    SAVED_ONE(1108, cpu.sod, 0, 1),
    SAVED_ONE(1109, cpu.trapped, 0, 1),
    SAVED_ONE(1110, cpu.enabled_before_trap, 0, 1),
    SAVED_ONE(1111, cpu.requests, 0, (1 << I8085_INTERRUPTS) - 1),
    SAVED_ONE(1112, cpu.answering, 0, I8085_NO_INTERRUPT),
    SAVED_ONE(1113, cpu.cycles, 0, I8085_CYCLES_MAX),
    SAVED_EACH(1114, cpu.bytes, [0], 0, 0xFF),
    SAVED_ONE(1115, cpu.states, 0, INT64_MAX),
    SAVED_ONE(1116, cpu.instructions, 0, INT64_MAX),
    SAVED_ONE(1117, cpu_glue.wait, 1, CPU_WAIT_MAX),
    SAVED_ONE(1118, cpu_glue.phase, 0, UINT32_MAX),
    SAVED_ONE(1119, cpu_glue.start, 0, 0xFFFF),
    SAVED_ONE(1120, cpu_glue.started, 0, 1),
    SAVED_ONE(1121, cpu_glue.port_accesses, 0, INT64_MAX),

    SAVED_ONE(1130, cpu_notes.requested, 0, (1 << I8085_INTERRUPTS) - 1),
    SAVED_EACH(1131, cpu_notes.answers, [0], 0, UINT64_MAX),
    SAVED_ONE(1132, cpu_notes.answer_time, 0, BOARD_TIME_MAX),
    SAVED_ONE(1133, cpu_notes.has_enabled, 0, 1),
    SAVED_ONE(1134, cpu_notes.has_set_masks, 0, 1),
    SAVED_ONE(1135, cpu_notes.disabled_by, 0, DISABLED_BY_INTERRUPT),
    SAVED_ONE(1136, cpu_notes.enabled_at, 0, 0xFFFF),
    SAVED_ONE(1137, cpu_notes.sim_at, 0, 0xFFFF),
    SAVED_ONE(1138, cpu_notes.disabled_at, 0, 0xFFFF),
    SAVED_ONE(1139, cpu_notes.handler.is_running, 0, 1),
    SAVED_ONE(1140, cpu_notes.handler.pin_stayed, 0, 1),
    SAVED_ONE(1141, cpu_notes.handler.interrupt, 0, I8085_INTR),
    SAVED_EACH(1142, cpu_notes.handler.r, [0], 0, 0xFF),
    SAVED_ONE(1143, cpu_notes.handler.sp, 0, 0xFFFF),
    SAVED_ONE(1144, cpu_notes.handler.back, 0, 0xFFFF),
    SAVED_FAULT(1145, unacknowledged),
    SAVED_FAULT(1149, left_disabled),
    SAVED_FAULT(1153, clobbered),
    SAVED_EACH(1157, cpu_notes.before, [0], 0, 0xFF),
    SAVED_EACH(1158, cpu_notes.after, [0], 0, 0xFF),
    SAVED_ONE(1159, cpu_notes.stack.is_used, 0, 1),
    SAVED_ONE(1160, cpu_notes.stack.top, 0, 0xFFFF),
    SAVED_ONE(1161, cpu_notes.stack.low, 0, 0xFFFF),
    SAVED_ONE(1162, cpu_notes.stack.low_at, 0, 0xFFFF),
    SAVED_ONE(1163, cpu_notes.lost.happened, 0, 1),
    SAVED_ONE(1164, cpu_notes.lost.by_interrupt, 0, 1),
    SAVED_ONE(1165, cpu_notes.lost.address, 0, 0xFFFF),
    SAVED_ONE(1166, cpu_notes.lost.from, 0, 0xFFFF),
    SAVED_ONE(1167, cpu_notes.lost.opcode, 0, 0xFF),
    SAVED_ONE(1168, cpu_notes.lost.was_pushed, 0, 1),
    SAVED_EACH(1170, cpu_notes.misused, [0].is_cpu, 0, 1),
    SAVED_EACH(1171, cpu_notes.misused, [0].at, 0, 0xFFFF),
    SAVED_EACH(1172, cpu_notes.set_dmac_count, [0].is_cpu, 0, 1),
    SAVED_EACH(1173, cpu_notes.set_dmac_count, [0].at, 0, 0xFFFF),
};
// clang-format on

static const char *contradiction(const struct board *board)
{
    const struct i8085 *cpu = &board->cpu;
    const struct cpu_glue *glue = &board->cpu_glue;
    if (!board_has_cpu(board))
        return glue->started ? "the CPU and what is fitted" : NULL;
    if (cpu->is_8080 == (board->fitted == FIT_8085))
        return "the CPU and what is fitted";
    if (cpu->halted && (cpu->cycles || cpu->answering != I8085_NO_INTERRUPT))
        return "the CPU's halt and its instruction";
    return !glue->wait || glue->phase >= MAX(board_clock_hz(board), 1) ? "the CPU's clocks" : NULL;
}

/* The detector finds the period of the video. Whoever runs the CPU tells it when that disturbs the
 * picture, and skips periods only while the CPU is idle. */
static const struct board_member free_running[] = {BOARD_MEMBER(cpu), BOARD_MEMBER(cpu_glue),
                                                   BOARD_MEMBER(cpu_notes)};

static void skip_periods(struct board *board, const struct counters *period, uint64_t periods)
{
    cpu_idle(board, periods * period->time);
}

const struct device cpu_device = {
    .is_fitted = board_has_cpu,
    .ports = ALL_OF(device_ports),
    .fields = ALL_OF(fields),
    .contradiction = contradiction,
    .free_running = ALL_OF(free_running),
    .skip_periods = skip_periods,
};

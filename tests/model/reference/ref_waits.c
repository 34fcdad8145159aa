/* The second model's RUNs for a port, and on a board whose CPU has a say in them. */
#include <string.h>

#include "rare.h"
#include "ref_board.h"

void ref_wait_notice(struct ref_board *board, const struct ref_cpu *before,
                     const struct ref_instruction *ended)
{
    const struct ref_cpu *cpu = &board->computer.cpu;
    struct ref_wait *wait = &board->wait;
    bool interrupted = !cpu->halted && board->computer.instruction.interrupt;
    if (wait->until == UNTIL_ADDRESS) {
        wait->met |= cpu->pc == wait->address && !cpu->halted && !interrupted;
        return;
    }
    if (wait->inside) {
        wait->inside = !(ended->returns && (int16_t)(before->sp - wait->inner_sp) >= 0);
    } else {
        wait->moved |= !ended->interrupt;
        wait->inside = ended->calls;
        wait->inner_sp = cpu->sp;
        if (wait->until == UNTIL_STEP_OUT)
            wait->met |= ended->returns && (int16_t)(before->sp - wait->sp) >= 0;
    }
    if (wait->until == UNTIL_STEP_OVER)
        wait->met |= wait->moved && !wait->inside;
}

static bool is_met(const struct ref_board *board, const struct op *op)
{
    const struct ref_wait *wait = &board->wait;
    switch (op->until) {
    case UNTIL_FRAMES:
        return board->frames - wait->frames >= op->n;
    case UNTIL_ROW:
        return board->time > wait->time && board->format.signal && board->beam.x == 0 &&
               board->beam.row == (int)op->n;
    case UNTIL_HALT:
        return ref_computer_rests(board);
    case UNTIL_INSTRUCTIONS:
        return board->computer.instructions - wait->instructions >= op->n;
    case UNTIL_MS:
        return (board->time - wait->time) * 1000 >= op->n * wait->hz;
    case UNTIL_KEY:
        return board->keyboard.waiting ||
               (board->fitted == FIT_RADIO86RK && memchr(board->keyboard.down, true, 256));
    default:
        return wait->met;
    }
}

static uint64_t limit_in_ms(const struct op *op)
{
    bool has_limit = op->until >= UNTIL_HALT && op->until <= UNTIL_STEP_OUT && op->n >> 16;
    return has_limit ? op->n >> 16 : 60000;
}

static enum ref_end stall(int why)
{
    saw(RARE_CPU_STALL, why);
    return REF_STALLED;
}

static void begin(struct ref_board *board, const struct op *op)
{
    struct ref_computer *computer = &board->computer;
    board->wait = (struct ref_wait){.until = op->until,
                                    .address = (uint16_t)op->n,
                                    .time = board->time,
                                    .hz = ref_latch(board, PORT_BOARD_CLOCK, 4),
                                    .frames = board->frames,
                                    .instructions = computer->instructions,
                                    .sp = computer->cpu.sp,
                                    .moved = computer->cpu.halted};
    board->wait.met = op->until == UNTIL_ADDRESS && computer->just_started &&
                      ref_computer_can_act(board) && computer->cpu.pc == (uint16_t)op->n;
    saw_if(board->wait.met, RARE_CPU_WAIT, 6);
    computer->just_started &= !board->wait.met;
}

/* A read of a copy leaves the board as it was. */
static bool port_matches(const struct ref_board *board, uint64_t n)
{
    static struct ref_board copy;
    copy = *board;
    return (ref_read_port(&copy, n & 0xFF) & n >> 16 & 0xFF) == (n >> 8 & 0xFF);
}

static enum ref_end wait_for_port(struct ref_board *board, const struct op *op)
{
    uint64_t began = board->time, hz = board->wait.hz, ms = op->n >> 32 ? op->n >> 32 : 60000;
    for (int edges = 0; !port_matches(board, op->n) && !ref_is_stopped(board, op, edges);) {
        if ((board->time - began) * 1000 >= ms * hz) {
            saw(RARE_PORT_WAIT, 0);
            return REF_STALLED;
        }
        if (board->time - began >= board->wait_dots_max)
            return REF_GAVE_UP;
        edges = ref_next_dot(board, board->time == began);
        if (ref_latch(board, PORT_BOARD_CLOCK, 4) != hz)
            return REF_GAVE_UP;
    }
    static const int awaited[] = {PORT_CRTC_STATUS,  PORT_BOARD_STATUS, PORT_SYNC_PINS,
                                  PORT_SYNC_ADDRESS, PORT_VDG_STATUS,   PORT_DMAC_ADDRESS2};
    for (int i = 0; i < (int)COUNT_OF(awaited); i++)
        saw_if(board->time > began && !op->stop && awaited[i] == (int)(op->n & 0xFF),
               RARE_PORT_WAIT, 1 + i);
    return REF_ENDED;
}

enum ref_end ref_wait(struct ref_board *board, const struct op *op)
{
    begin(board, op);
    if (op->until == UNTIL_PORT)
        return wait_for_port(board, op);
    bool for_cpu = op->until >= UNTIL_HALT && op->until <= UNTIL_INSTRUCTIONS;
    uint64_t hz = board->wait.hz, progress = board->time;
    if (op->until == UNTIL_STOP && !op->stop)
        return REF_STALLED;
    if (op->until == UNTIL_MS && op->n && !hz)
        return REF_STALLED;
    for (int edges = 0; !is_met(board, op) && !ref_is_stopped(board, op, edges);) {
        if (for_cpu && !ref_computer_can_act(board))
            return stall(board->time > board->wait.time);
        if (board->time - board->wait.time >= board->wait_dots_max ||
            (op->until < UNTIL_HALT && !ref_computer_can_act(board)))
            return REF_GAVE_UP;
        if (op->until < UNTIL_MS && (board->time - progress) * 1000 >= limit_in_ms(op) * hz) {
            /* A raster that is slower than the limit gets the time that it would without a CPU. */
            uint64_t frame = (uint64_t)board->format.line_dots * board->format.frame_lines;
            bool slow = 3 * frame > board->time - progress;
            return slow && !for_cpu ? REF_GAVE_UP : stall(2 + for_cpu);
        }
        uint64_t frames = board->frames, instructions = board->computer.instructions;
        edges = ref_next_dot(board, board->time == board->wait.time);
        /* The manual does not say how a limit is rounded when the clock changes. */
        if (ref_latch(board, PORT_BOARD_CLOCK, 4) != hz)
            return REF_GAVE_UP;
        if (op->until == UNTIL_FRAMES
                ? board->frames > frames
                : op->until == UNTIL_INSTRUCTIONS && board->computer.instructions > instructions)
            progress = board->time;
    }
    saw_if(op->until >= UNTIL_HALT && board->time > board->wait.time && op->until != UNTIL_KEY,
           RARE_CPU_WAIT, op->until - UNTIL_HALT);
    return REF_ENDED;
}

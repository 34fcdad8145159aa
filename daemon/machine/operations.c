/* A machine's inputs. Each is carried out, journalled for the frame under way, and recorded. */
#include "machine_costs.h"
#include "machine_private.h"
#include "source_map.h"

/* Tells the period detector and the frame under way of an operation that has just changed the
 * board. Returns the cost of any drawing, which is needed when the journal has filled up. */
static long journal(struct machine *machine, const struct op *op)
{
    struct frame_log *open = machine->open;
    period_forget(&machine->period_detector);
    machine->cpu_idle_since = machine->board.counters.time;
    if (!machine->board.drawing) {
        if (open->ram)
            frame_log_finish(open);
        return 0;
    }
    return frame_log_note(open, op, &machine->board, machine->ram);
}

/* A program is mostly loaded before its CPU is fitted, when the memory keeps no marks yet. */
static long mark_program(struct machine *machine)
{
    struct source_line line;
    size_t lines = 0;
    for (; source_map_line_at(machine_source_map(machine), lines, &line); lines++)
        ram_mark_for_client(&machine->ram, line.address, line.size);
    return lines ? (long)lines + 0x10000 / MARKED_BYTES_PER_UNIT : 0;
}

static long apply_to_board(struct machine *machine, const struct op *op, struct buffer *read)
{
    struct board *board = &machine->board;
    bool had_cpu = board_has_cpu(board), writes = op->code == OP_STORE || op->code == OP_FILL;
    uint8_t fitted = board->fitted;
    long cost = op->size / (had_cpu && writes ? MARKED_BYTES_PER_UNIT : MEMORY_BYTES_PER_UNIT);
    if (writes && machine->ram->references > 1)
        cost += COST_UNSHARE_MEMORY + had_cpu * COST_COPY_MARKS;
    if (op->code == OP_TYPE)
        cost += op->size / TYPED_KEYS_PER_UNIT;
    board_apply(board, &machine->ram, op, read);
    if (op->code == OP_START || (op->code == OP_FIT && board->fitted != fitted)) {
        machine->watch.has_started = op->code == OP_START;
        machine->watch.pending.kind = 0;
    }
    return !had_cpu && board_has_cpu(board) ? cost + mark_program(machine) : cost;
}

/* Carries out any operation but RUN and POWER, and journals it. Returns its cost. */
__attribute__((always_inline)) static inline long
carry_out(struct machine *machine, const struct op *op, struct buffer *read)
{
    struct board *board = &machine->board;
    long cost = COST_OPERATION;
    if (op->code == OP_OUT) {
        access_log_write(&machine->accesses, board, op->port, op->value);
    } else if (op->code == OP_OUTS) {
        for (uint32_t i = 0; i < op->size; i++)
            access_log_write(&machine->accesses, board, op->port, op->bytes[i]);
        cost += (long)op->size * COST_PORT_BYTE;
    } else if (op->code == OP_IN) {
        uint8_t value = access_log_read(&machine->accesses, board, op->port);
        if (read)
            buffer_put_u8(read, value);
    } else if (op->code == OP_SOURCE) {
        cost += (long)(machine->source_map.size + op->size) / SOURCE_BYTES_PER_UNIT;
        source_map_merge(&machine->source_map, reader_of(op->bytes, op->size));
        return cost;
    } else {
        cost += apply_to_board(machine, op, read);
    }
    return op->code == OP_LOAD ? cost : cost + journal(machine, op);
}

long machine_apply(struct machine *machine, const struct op *op, struct buffer *read)
{
    if (op->code == OP_POWER) {
        machine_power_cycle(machine);
        return COST_POWER;
    }
    long cost = carry_out(machine, op, read);
    if (op->code != OP_LOAD) {
        recorder_note(&machine->recorder, op, machine->board.counters.time);
        machine->history.work += cost;
        if (recorder_is_full(&machine->recorder))
            history_turn_over(machine);
    }
    return cost;
}

long machine_play(struct machine *machine, const struct op *op)
{
    return carry_out(machine, op, NULL);
}

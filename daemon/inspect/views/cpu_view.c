/* The CPU as a debugger shows it. */
#include "views.h"

#include <stdio.h>
#include <string.h>

#include "facts.h"
#include "place.h"
#include "query.h"
#include "source_map.h"

enum {
    STACK_WORDS = 16,
    BEFORE_DEFAULT = 8,
    BEFORE_MAX = 64,
    ROWS_DEFAULT = 24,
    ROWS_MAX = 256,
    ROW_BYTES_MAX = 3,
    /* Code without source is read from so much earlier. Begun in the middle of an instruction, a
     * disassembly falls into step within a few. */
    RUN_UP_BYTES = 32,
};

/* ---- The disassembly ---- */

static struct disassembly data_at(const struct code *code, uint16_t address, unsigned size)
{
    struct disassembly data = {.text = "DB", .size = (uint8_t)size};
    for (unsigned i = 0; i < size; i++) {
        uint8_t byte = cpu_peek(code->board, code->ram, (uint16_t)(address + i));
        size_t used = strlen(data.text);
        snprintf(data.text + used, sizeof data.text - used, "%c%0*XH", i ? ',' : ' ',
                 byte >= 0xA0 ? 3 : 2, byte);
    }
    return data;
}

/* An instruction begins at the anchor, whatever the source says. Otherwise what the source has as
 * data is a DB, and so is an instruction that would hide the anchor or the start of a line. */
static struct disassembly row_at(const struct code *code, uint16_t address, uint16_t anchor)
{
    struct disassembly instruction = instruction_at(code, address);
    struct source_line line, next;
    if (address == anchor)
        return instruction;
    bool has_line = source_map_find(code->source_map, address, &line);
    unsigned room = 1;
    for (; room < ROW_BYTES_MAX; room++) {
        uint16_t at = (uint16_t)(address + room);
        bool has_next = source_map_find(code->source_map, at, &next);
        if (at == anchor || (has_next && next.address == at) ||
            (has_line && line.is_data && !has_next))
            break;
    }
    bool is_data = has_line && (line.is_data || line.address != address);
    return is_data || instruction.size > room ? data_at(code, address, room) : instruction;
}

static json_t *describe_disassembly(const struct code *code, uint16_t anchor, unsigned before,
                                    unsigned count)
{
    uint16_t starts[BEFORE_MAX * ROW_BYTES_MAX + RUN_UP_BYTES];
    unsigned found = 0;
    for (unsigned at = anchor - MIN(anchor, before * ROW_BYTES_MAX + RUN_UP_BYTES); at < anchor;
         at += row_at(code, (uint16_t)at, anchor).size)
        starts[found++] = (uint16_t)at;
    before = MIN(before, found);

    json_t *rows = json_array();
    for (unsigned at = before ? starts[found - before] : anchor; count-- && at <= UINT16_MAX;) {
        struct disassembly row = row_at(code, (uint16_t)at, anchor);
        json_array_append_new(rows, disassembly_describe(code, (uint16_t)at, row));
        at += row.size;
    }
    return rows;
}

/* ---- The stack ---- */

/* The CALL or RST that would have pushed this address, or NULL. */
static json_t *describe_call(const struct code *code, uint16_t next)
{
    for (int size = 3; size > 0; size -= 2) {
        uint16_t address = (uint16_t)(next - size);
        uint8_t opcode = cpu_peek(code->board, code->ram, address);
        bool calls = opcode == 0xCD || (opcode & 0xC7) == 0xC4 ||
                     (code->board->cpu.is_8080 && (opcode & 0xCF) == 0xCD);
        struct source_line line;
        bool is_operand_or_data = source_map_find(code->source_map, address, &line) &&
                                  (line.is_data || line.address != address);
        if (next >= size && !is_operand_or_data && (size == 3 ? calls : (opcode & 0xC7) == 0xC7))
            return instruction_describe(code, address);
    }
    return NULL;
}

static json_t *describe_stack_word(const struct code *code, uint16_t address)
{
    uint16_t value = cpu_peek(code->board, code->ram, address) |
                     cpu_peek(code->board, code->ram, (uint16_t)(address + 1)) << 8;
    json_t *call = describe_call(code, value);
    /* An interrupt may push the address of any instruction. Nobody comes back to the reset's. */
    struct source_line line;
    bool begins_line = value && source_map_find(code->source_map, value, &line) && !line.is_data &&
                       line.address == value;
    return OBJECT({"address", NUMBER(address)}, {"value", NUMBER(value)},
                  {"call", call ? call : json_null()},
                  {"returns_to",
                   call || begins_line ? place_describe(code->source_map, value) : json_null()});
}

/* An SP of 0 is an empty stack at the top of the memory. */
static json_t *describe_stack(const struct code *code)
{
    json_t *stack = json_array();
    unsigned sp = code->board->cpu.sp;
    for (unsigned at = sp; sp && at < sp + 2 * STACK_WORDS && at <= UINT16_MAX; at += 2)
        json_array_append_new(stack, describe_stack_word(code, (uint16_t)at));
    return stack;
}

/* ---- The rest ---- */

// clang-format off
static json_t *describe_pins(const struct board *board)
{
    static const struct {
        enum i8085_interrupt pin;
        const char *name;
    } by_priority[] = {{I8085_TRAP, "TRAP"}, {I8085_RST75, "RST7.5"}, {I8085_RST65, "RST6.5"},
                       {I8085_RST55, "RST5.5"}, {I8085_INTR, "INTR"}};
    json_t *pins = json_array();
    for (size_t i = 0; i < COUNT_OF(by_priority); i++) {
        enum i8085_interrupt pin = by_priority[i].pin;
        if (board->cpu.is_8080 && pin != I8085_INTR)
            continue;
        bool pending = cpu_requests(board) >> pin & 1;
        json_array_append_new(pins, OBJECT(
            {"name", WORDS(by_priority[i].name)},
            {"vector", NUMBER(i8085_vector(pin))},
            {"level", FLAG(pin == I8085_RST75 ? board_status(board) & (STATUS_VINT | STATUS_FS)
                                              : pending)},
            {"pending", FLAG(pending)},
            {"masked", FLAG(pin == I8085_INTR ? !board->latch[PORT_CPU_IRQ]
                                              : pin != I8085_TRAP && board->cpu.masks >> pin & 1)}));
    }
    return pins;
}

static json_t *describe_flags(uint8_t f)
{
    return OBJECT({"S", FLAG(f & I8085_S)}, {"Z", FLAG(f & I8085_Z)}, {"AC", FLAG(f & I8085_AC)},
                  {"P", FLAG(f & I8085_P)}, {"CY", FLAG(f & I8085_CY)});
}

static json_t *describe_pointed(const struct code *code, enum i8085_register high)
{
    const uint8_t *r = code->board->cpu.r;
    return NUMBER(cpu_peek(code->board, code->ram, (uint16_t)(r[high] << 8 | r[high + 1])));
}

json_t *cpu_view_describe(const struct machine *machine, struct reader query, struct fault *fault)
{
    static const char *const names[] = {"address", "before", "count", NULL};
    const struct board *board = machine_board(machine);
    const struct i8085 *cpu = &board->cpu;
    if (!board_has_cpu(board)) {
        fail(fault, FAULT_NOT_FOUND, "this board has no CPU: `fit 8085` or `start` adds one");
        return NULL;
    }
    uint16_t at = cpu->halted ? cpu->previous : cpu->pc;
    unsigned anchor = at, before = BEFORE_DEFAULT, count = ROWS_DEFAULT;
    if (!query_check(query, names, fault) ||
        !query_optional_number(query, "address", UINT16_MAX, &anchor, fault) ||
        !query_optional_number(query, "before", BEFORE_MAX, &before, fault) ||
        !query_optional_number(query, "count", ROWS_MAX, &count, fault))
        return NULL;

    struct code code = {board, machine_ram(machine), machine_source_map(machine)};
    return OBJECT(
        KEYS_OF(state_describe_cpu(board)),
        {"reset", FLAG(!board->cpu_glue.started)},
        {"start", NUMBER(board->cpu_glue.start)},
        {"clock", NUMBER(board_latch(board, PORT_CPU_CLOCK, 4))},
        {"flags", describe_flags(cpu->r[I8085_F])},
        {"pointed", OBJECT({"bc", describe_pointed(&code, I8085_B)},
                           {"de", describe_pointed(&code, I8085_D)},
                           {"hl", describe_pointed(&code, I8085_H)})},
        {"pins", describe_pins(board)},
        {"at", instruction_describe(&code, at)},
        {"time", NUMBER(board->counters.time)},
        {"frames", NUMBER(board_frames(board))},
        {"beam", state_describe_beam(board)},
        {"stack", describe_stack(&code)},
        {"disassembly", describe_disassembly(&code, (uint16_t)anchor, before, count)},
        {"program", NUMBER(program_id(code.source_map))});
}
// clang-format on

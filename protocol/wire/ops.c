#include "ops.h"

#include "keys.h"
#include "ports.h"
#include "source_map.h"

enum field {
    END,
    PORT,
    VALUE,
    ADDRESS,
    SIZE16,
    SIZE32,
    BYTES,
    UNTIL,
    STOP,
    N,
    X,
    Y,
    FLAG,
    CPU_ADDRESS,
};

static const struct layout {
    const char *name;
    enum field fields[4];
} layouts[] = {
    [OP_OUT] = {"OUT", {PORT, VALUE}},
    [OP_OUTS] = {"OUTS", {PORT, SIZE16, BYTES}},
    [OP_IN] = {"IN", {PORT}},
    [OP_STORE] = {"STORE", {ADDRESS, SIZE32, BYTES}},
    [OP_FILL] = {"FILL", {ADDRESS, SIZE32, VALUE}},
    [OP_LOAD] = {"LOAD", {ADDRESS, SIZE32}},
    [OP_RUN] = {"RUN", {UNTIL, STOP, N}},
    [OP_PEN] = {"PEN", {X, Y}},
    [OP_POWER] = {"POWER", {END}},
    [OP_FIT] = {"FIT", {VALUE}},
    [OP_START] = {"START", {FLAG, CPU_ADDRESS}},
    [OP_KEY] = {"KEY", {FLAG, VALUE}},
    [OP_TYPE] = {"TYPE", {SIZE16, BYTES}},
    [OP_TRAP] = {"TRAP", {END}},
    [OP_SOURCE] = {"SOURCE", {SIZE32, BYTES}},
};

/* OUTs come by the million, so a whole one does not go field by field. The functions that
 * do are kept out of line, which lets an OUT's short way be inlined. */
enum {
    OUT_SIZE = 3
};

static void encode_field(struct buffer *out, const struct op *op, enum field field)
{
    // clang-format off
    switch (field) {
    case PORT:    buffer_put_u8(out, op->port); break;
    case VALUE:   buffer_put_u8(out, op->value); break;
    case ADDRESS: buffer_put_u32(out, op->address); break;
    case SIZE16:  buffer_put_u16(out, (uint16_t)op->size); break;
    case SIZE32:  buffer_put_u32(out, op->size); break;
    case BYTES:   buffer_put(out, op->bytes, op->size); break;
    case UNTIL:   buffer_put_u8(out, op->until); break;
    case STOP:    buffer_put_u8(out, op->stop); break;
    case N:       buffer_put_u64(out, op->n); break;
    case X:       buffer_put_u16(out, op->x); break;
    case Y:       buffer_put_u16(out, op->y); break;
    case FLAG:    buffer_put_u8(out, op->flag); break;
    case CPU_ADDRESS: buffer_put_u16(out, (uint16_t)op->address); break;
    case END:     break;
    }
    // clang-format on
}

static void decode_field(struct reader *list, struct op *op, enum field field)
{
    // clang-format off
    switch (field) {
    case PORT:    op->port = reader_u8(list); break;
    case VALUE:   op->value = reader_u8(list); break;
    case ADDRESS: op->address = reader_u32(list); break;
    case SIZE16:  op->size = reader_u16(list); break;
    case SIZE32:  op->size = reader_u32(list); break;
    case BYTES:   op->bytes = reader_bytes(list, op->size); break;
    case UNTIL:   op->until = reader_u8(list); break;
    case STOP:    op->stop = reader_u8(list); break;
    case N:       op->n = reader_u64(list); break;
    case X:       op->x = reader_u16(list); break;
    case Y:       op->y = reader_u16(list); break;
    case FLAG:    op->flag = reader_u8(list) != 0; break;
    case CPU_ADDRESS: op->address = reader_u16(list); break;
    case END:     break;
    }
    // clang-format on
}

static HOT __attribute__((noinline)) void encode_fields(struct buffer *out, const struct op *op)
{
    buffer_put_u8(out, (uint8_t)op->code);
    for (const enum field *field = layouts[op->code].fields; *field != END; field++)
        encode_field(out, op, *field);
}

HOT void op_encode(struct buffer *out, const struct op *op)
{
    if (op->code != OP_OUT) {
        encode_fields(out, op);
        return;
    }
    uint8_t *bytes = buffer_extend(out, OUT_SIZE);
    bytes[0] = OP_OUT;
    bytes[1] = op->port;
    bytes[2] = op->value;
}

static bool touches_memory(const struct op *op)
{
    return layouts[op->code].fields[0] == ADDRESS;
}

/* 00 is what key.data reads when there is no key. */
bool key_can_be_typed(uint8_t code)
{
    return code > 0 && code <= KEY_F5;
}

bool key_can_be_held(uint8_t code)
{
    return key_can_be_typed(code) || (code >= KEY_SHIFT && code <= KEY_RUS_LAT);
}

static bool check_keys(const struct op *op, struct fault *fault)
{
    if (op->code == OP_KEY && !key_can_be_held(op->value))
        return fail(fault, FAULT_OUT_OF_RANGE,
                    "KEY's code is 0x%02X: it goes from 0x01 to 0x%02X, and from 0x%02X to 0x%02X",
                    op->value, KEY_F5, KEY_SHIFT, KEY_RUS_LAT);
    struct reader codes = reader_of(op->bytes, op->code == OP_TYPE ? op->size : 0);
    for (size_t i = 0; i < codes.left; i++) {
        uint8_t code = codes.at[i];
        if (!key_can_be_typed(code))
            return fail(fault, FAULT_OUT_OF_RANGE,
                        "TYPE has the code 0x%02X: a key that is typed goes from 0x01 to 0x%02X",
                        code, KEY_F5);
    }
    return true;
}

bool port_goal_check(struct port_goal goal, struct fault *fault)
{
    if (!goal.mask)
        return fail(fault, FAULT_OUT_OF_RANGE,
                    "the mask is 0, so no bit of the port would count: 0xFF is all of them");
    return !(goal.value & ~goal.mask) ||
           fail(fault, FAULT_OUT_OF_RANGE,
                "the value 0x%02X has bits outside the mask 0x%02X, so no read could match it",
                goal.value, goal.mask);
}

static bool check_range(const struct op *op, struct fault *fault)
{
    if (touches_memory(op) && (uint64_t)op->address + op->size > MEMORY_SIZE)
        return fail(fault, FAULT_OUT_OF_RANGE,
                    "%s of %u bytes at 0x%06X passes the last address of memory, 0x%06X",
                    layouts[op->code].name, op->size, op->address, MEMORY_SIZE - 1);
    if (op->until > UNTIL_STOP && (op->until < UNTIL_HALT || op->until > UNTIL_PORT))
        return fail(fault, FAULT_OUT_OF_RANGE,
                    "RUN's until is %u: it goes from 0 to %d, and from %d to %d", op->until,
                    UNTIL_STOP, UNTIL_HALT, UNTIL_PORT);
    if (op->until == UNTIL_PORT && run_for_port(port_goal_of(op->n)) != op->n)
        return fail(fault, FAULT_OUT_OF_RANGE, "RUN until a port needs 0 in bits 24 to 31 of n");
    if (op->until == UNTIL_PORT && !port_goal_check(port_goal_of(op->n), fault))
        return false;
    if (op->code == OP_FIT && (op->value < FIT_KEYBOARD || op->value > FIT_RADIO86RK))
        return fail(fault, FAULT_OUT_OF_RANGE, "FIT's part is %u: it goes from %d to %d", op->value,
                    FIT_KEYBOARD, FIT_RADIO86RK);
    if (op->stop & ~STATUS_STOPS)
        return fail(fault, FAULT_OUT_OF_RANGE,
                    "RUN's stop is 0x%02X: only bits 0 to 3 of board.status can end a run",
                    op->stop);
    if (op->code == OP_SOURCE)
        return source_map_check(reader_of(op->bytes, op->size), fault);
    return check_keys(op, fault);
}

static HOT __attribute__((noinline)) bool decode_fields(struct reader *list, struct op *op,
                                                        struct fault *fault)
{
    unsigned code = reader_u8(list);
    if (code < OP_OUT || code >= COUNT_OF(layouts))
        return fail(fault, FAULT_MALFORMED, "0x%02X is no operation's code", code);
    *op = (struct op){.code = (enum op_code)code};
    for (const enum field *field = layouts[code].fields; *field != END; field++)
        decode_field(list, op, *field);
    if (list->overrun)
        return fail(fault, FAULT_MALFORMED, "the list ends in the middle of its last operation, %s",
                    layouts[code].name);
    return check_range(op, fault);
}

HOT bool op_decode(struct reader *list, struct op *op, struct fault *fault)
{
    if (list->left < OUT_SIZE || list->overrun || list->at[0] != OP_OUT)
        return decode_fields(list, op, fault);
    *op = (struct op){.code = OP_OUT, .port = list->at[1], .value = list->at[2]};
    list->at += OUT_SIZE;
    list->left -= OUT_SIZE;
    return true;
}

static bool check_totals(uint64_t loaded, uint64_t touched, struct fault *fault)
{
    if (loaded > OPS_LOAD_MAX)
        return fail(fault, FAULT_TOO_LARGE, "one request may LOAD at most %d MiB",
                    OPS_LOAD_MAX >> 20);
    if (touched > OPS_TOUCH_MAX)
        return fail(fault, FAULT_LIMIT, "one request may touch at most %d MiB of memory",
                    OPS_TOUCH_MAX >> 20);
    return true;
}

bool ops_measure(struct reader list, struct ops_totals *totals, struct fault *fault)
{
    *totals = (struct ops_totals){0};
    for (uint32_t index = 0, sources = 0; list.left; index++) {
        struct op op = {0};
        bool good = op_decode(&list, &op, fault);
        if (good && op.code == OP_SOURCE && ++sources > OPS_SOURCES_MAX)
            good = fail(fault, FAULT_LIMIT,
                        "one request may have at most %d asm blocks or other SOURCEs",
                        OPS_SOURCES_MAX);
        if (good && touches_memory(&op)) {
            totals->memory_ops++;
            totals->touched += op.size;
            totals->loaded += op.code == OP_LOAD ? op.size : 0;
            good = check_totals(totals->loaded, totals->touched, fault);
        }
        if (!good) {
            fault->where = index;
            return false;
        }
    }
    return true;
}

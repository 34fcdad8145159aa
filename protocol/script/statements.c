#include "statements.h"

#include <inttypes.h>
#include <string.h>

#include "expression.h"
#include "operands.h"

enum {
    SYNC_VALUE_MAX = 0xFFF
};

static bool put_out(struct compiler *compiler, unsigned port, uint64_t value)
{
    struct op op = {.code = OP_OUT, .port = (uint8_t)port, .value = (uint8_t)value};
    return output_op(&compiler->output, &op);
}

/* One value only: commas count as spaces, so 25,175,000 would end by writing 0. */
static bool out_wide(struct compiler *compiler, const struct port *port)
{
    struct lexer *lexer = &compiler->lexer;
    uint64_t value, max = (UINT64_C(1) << 8 * port->bytes) - 1;
    if (!read_number(lexer, lexer_has_more(lexer) ? port->name : "a value", max, &value))
        return false;
    if (lexer_has_more(lexer))
        return lexer_read(lexer) &&
               lexer_fail(lexer,
                          "%s is %u bytes wide and takes its whole value as one number, "
                          "with no spaces or commas in it",
                          port->name, port->bytes);
    for (unsigned i = 0; i < port->bytes; i++) {
        if (!put_out(compiler, port->number + i, value >> 8 * i))
            return false;
    }
    return true;
}

bool put_data_in_parts(struct compiler *compiler, struct op op)
{
    const struct buffer *data = &compiler->data;
    for (size_t done = 0; done < data->size; done += UINT16_MAX) {
        op.bytes = data->data + done;
        op.size = (uint32_t)MIN(data->size - done, UINT16_MAX);
        if (!output_op(&compiler->output, &op))
            return false;
    }
    return true;
}

static bool out_bytes(struct compiler *compiler, uint8_t port)
{
    struct buffer *values = &compiler->data;
    do {
        uint64_t value;
        if (!read_number(&compiler->lexer, "a byte", UINT8_MAX, &value))
            return false;
        buffer_put_u8(values, (uint8_t)value);
    } while (lexer_has_more(&compiler->lexer));

    if (values->size == 1)
        return put_out(compiler, port, values->data[0]);
    return put_data_in_parts(compiler, (struct op){.code = OP_OUTS, .port = port});
}

bool compile_out(struct compiler *compiler)
{
    struct port port;
    if (!read_port(&compiler->lexer, &port))
        return false;
    return port.bytes > 1 ? out_wide(compiler, &port) : out_bytes(compiler, port.number);
}

bool compile_in(struct compiler *compiler)
{
    struct port port;
    if (!read_port(&compiler->lexer, &port))
        return false;
    for (unsigned i = 0; i < port.bytes; i++) {
        struct op op = {.code = OP_IN, .port = (uint8_t)(port.number + i)};
        if (!output_op(&compiler->output, &op))
            return false;
    }
    return true;
}

bool compile_sync(struct compiler *compiler)
{
    uint64_t address, value;
    return read_number(&compiler->lexer, "an LM1882 address", UINT8_MAX, &address) &&
           read_number(&compiler->lexer, "a 12-bit value", SYNC_VALUE_MAX, &value) &&
           put_out(compiler, PORT_SYNC_ADDRESS, address) &&
           put_out(compiler, PORT_SYNC_LOW, value) && put_out(compiler, PORT_SYNC_HIGH, value >> 8);
}

static bool read_address(struct lexer *lexer, uint64_t *address)
{
    return read_number(lexer, "an address", MEMORY_SIZE - 1, address);
}

static bool check_room(struct lexer *lexer, uint64_t address, uint64_t size)
{
    return size <= MEMORY_SIZE - address ||
           lexer_fail(lexer,
                      "this passes the end of memory, 0x%06X: from 0x%06" PRIX64
                      " there is room for %" PRIu64 " byte%s",
                      MEMORY_SIZE - 1, address, MEMORY_SIZE - address,
                      MEMORY_SIZE - address == 1 ? "" : "s");
}

bool is_png_file(const struct buffer *data, size_t start)
{
    static const char signature[] = "\x89PNG\r\n\x1A\n";
    return data->size - start >= strlen(signature) &&
           !memcmp(data->data + start, signature, strlen(signature));
}

static bool read_stored_file(struct compiler *compiler, struct script_place *png)
{
    const struct script_extension *extension = compiler->extension;
    struct lexer *lexer = &compiler->lexer;
    if (!extension)
        return lexer_fail(lexer, "only rasterctl takes \"store @file\": the daemon reads no files");
    struct buffer *data = &compiler->data;
    size_t start = data->size;
    bool good = extension->read_file(extension->context, lexer->lexeme.text, MEMORY_SIZE, data,
                                     lexer->fault);
    if (png && !png->line && is_png_file(data, start))
        *png = (struct script_place){compiler->output.place.line, lexer->lexeme.column};
    return good;
}

static bool read_data(struct compiler *compiler, struct script_place *png)
{
    struct lexer *lexer = &compiler->lexer;
    if (!lexer_read(lexer))
        return false;
    if (lexer->lexeme.kind == LEXEME_PATH)
        return read_stored_file(compiler, png);
    if (lexer->lexeme.kind == LEXEME_STRING) {
        buffer_put(&compiler->data, lexer->lexeme.text, lexer->lexeme.size);
        return true;
    }
    uint64_t value;
    const char *what = lexer->lexeme.kind == LEXEME_END ? "a byte or a string" : "a byte";
    if (!lexeme_number(lexer, what, UINT8_MAX, &value))
        return false;
    buffer_put_u8(&compiler->data, (uint8_t)value);
    return true;
}

bool read_memory_operands(struct compiler *compiler, uint64_t *address, struct script_place *png)
{
    struct lexer *lexer = &compiler->lexer;
    if (!read_address(lexer, address))
        return false;
    do {
        if (!read_data(compiler, png) || !check_room(lexer, *address, compiler->data.size))
            return false;
    } while (lexer_has_more(lexer));
    return true;
}

bool compile_store(struct compiler *compiler)
{
    uint64_t address;
    if (!read_memory_operands(compiler, &address, &compiler->output.script->stored_png))
        return false;
    struct op op = {.code = OP_STORE, .address = (uint32_t)address, .bytes = compiler->data.data};
    op.size = (uint32_t)compiler->data.size;
    return output_op(&compiler->output, &op);
}

bool compile_fill(struct compiler *compiler)
{
    struct lexer *lexer = &compiler->lexer;
    uint64_t address, size, value;
    if (!read_address(lexer, &address) || !read_number(lexer, "a count", UINT64_MAX, &size) ||
        !check_room(lexer, address, size) || !read_number(lexer, "a byte", UINT8_MAX, &value))
        return false;
    struct op op = {.code = OP_FILL, .address = (uint32_t)address, .size = (uint32_t)size};
    op.value = (uint8_t)value;
    return output_op(&compiler->output, &op);
}

static bool read_span(struct lexer *lexer, struct op *run)
{
    static const char *const units[] = {"frames",       "frame",       "dots", "dot",
                                        "instructions", "instruction", "ms"};
    static const uint8_t untils[] = {UNTIL_FRAMES, UNTIL_DOTS, UNTIL_INSTRUCTIONS, UNTIL_MS};
    size_t unit;
    if (!read_number(lexer, "a count", UINT64_MAX, &run->n) ||
        !read_choice(lexer, "unit", units, COUNT_OF(units), &unit))
        return false;
    run->until = untils[unit / 2];
    return true;
}

/* First board.status's bits, in order. Those from "row" on cannot be joined to them. */
static const char *const events[] = {"irq", "vint", "fs", "dma", "row", "halt", "address", "key"};

/* After a word that is no event: says what to write if it is a port. Returns false. */
static bool advise_on_port(struct lexer *lexer)
{
    const struct port *port = port_named(&lexer->lexeme);
    return port &&
           lexer_fail(lexer, "%s is a port, and no event: to wait for it, write run until %s VALUE",
                      port->name, port->name);
}

static bool read_goal(struct lexer *lexer, struct op *run)
{
    static const enum run_until waits[] = {UNTIL_HALT, UNTIL_ADDRESS, UNTIL_KEY};
    const size_t row = COUNT_OF(events) - COUNT_OF(waits) - 1;
    run->until = UNTIL_STOP;
    if (read_if_word(lexer, "line") || read_if_word(lexer, "scanline"))
        return lexer_fail(
            lexer, "unknown event \"%s\": did you mean \"row\"? Rows count from the frame's top",
            lexeme_shown(&lexer->lexeme).text);
    do {
        size_t event;
        if (!read_choice(lexer, "event", events, run->stop ? row : COUNT_OF(events), &event))
            return advise_on_port(lexer);
        if (event > row)
            return read_wait(lexer, waits[event - row - 1], run);
        if (event == row) {
            run->until = UNTIL_ROW;
            return read_number(lexer, "a row", UINT64_MAX, &run->n);
        }
        run->stop |= (uint8_t)(1U << event);
    } while (read_if_word(lexer, "|"));
    return true;
}

/* A script may have a name `until`, as in `run until frames`. Then nothing follows the unit, where
 * a wait for a port has its value. */
static bool read_if_until(struct lexer *lexer)
{
    struct lexer_mark start = lexer_mark(lexer);
    if (!read_if_word(lexer, "until"))
        return false;
    struct lexer_mark after = lexer_mark(lexer);
    bool is_count = lexeme_is_expression(lexer) && lexer_read(lexer) && !lexer_has_more(lexer);
    lexer_return(lexer, is_count ? start : after);
    return !is_count;
}

static bool read_port_goal(struct lexer *lexer, struct op *run)
{
    struct port port;
    uint64_t value, mask = UINT8_MAX, ms;
    struct lexer_mark start = lexer_mark(lexer);
    lexer->example = "run until crtc.status 0x20 mask 0x20";
    for (size_t i = 0; i < COUNT_OF(events); i++) {
        if (read_if_word(lexer, events[i]) && !lexeme_is_expression(lexer))
            return lexer_fail(lexer,
                              "\"run until\" takes a port and a value: did you mean \"run to %s\"?",
                              events[i]);
        lexer_return(lexer, start);
    }
    if (!read_port(lexer, &port))
        return false;
    if (port.bytes > 1)
        return lexer_fail(
            lexer,
            "%s is %u bytes wide, and a wait looks at one: give that byte's port, from "
            "0x%02X to 0x%02X",
            port.name, port.bytes, port.number, port.number + port.bytes - 1);
    if (!read_number(lexer, "the value", UINT8_MAX, &value) ||
        (read_if_word(lexer, "mask") && !read_number(lexer, "the mask", UINT8_MAX, &mask)))
        return false;
    struct port_goal goal = {port.number, (uint8_t)value, (uint8_t)mask, 0};
    if (!lexer->names->is_skipping && !port_goal_check(goal, lexer->fault)) {
        lexer->fault->code = FAULT_SCRIPT;
        return false;
    }
    if (!read_limit(lexer, "run until key.status 1 within 100 ms", &ms))
        return false;
    goal.ms = (uint32_t)ms;
    run->until = UNTIL_PORT;
    run->n = run_for_port(goal);
    return true;
}

bool compile_run(struct compiler *compiler)
{
    struct lexer *lexer = &compiler->lexer;
    struct op run = {.code = OP_RUN};
    bool good = read_if_word(lexer, "to") ? read_goal(lexer, &run)
                : read_if_until(lexer)    ? read_port_goal(lexer, &run)
                                          : read_span(lexer, &run);
    return good && output_op(&compiler->output, &run);
}

bool compile_pen(struct compiler *compiler)
{
    uint64_t x, y;
    return read_number(&compiler->lexer, "the pen's x", UINT16_MAX, &x) &&
           read_number(&compiler->lexer, "the pen's y", UINT16_MAX, &y) &&
           output_op(&compiler->output,
                     &(struct op){.code = OP_PEN, .x = (uint16_t)x, .y = (uint16_t)y});
}

bool compile_power(struct compiler *compiler)
{
    compiler->has_8080 &= compiler->output.muted > 0;
    return output_op(&compiler->output, &(struct op){.code = OP_POWER});
}

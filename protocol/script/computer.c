/* The statements for a board with a CPU or a keyboard. */
#include "assembler.h"
#include "keys.h"
#include "nearest.h"
#include "operands.h"
#include "source_map.h"
#include "statements.h"

bool compile_fit(struct compiler *compiler)
{
    /* In the order of enum fitting. */
    static const char *const parts[] = {"keyboard", "8080", "8085", "radio86rk"};
    size_t part;
    if (!read_choice(&compiler->lexer, "part", parts, COUNT_OF(parts), &part))
        return false;
    struct op op = {.code = OP_FIT, .value = (uint8_t)(FIT_KEYBOARD + part)};
    if (op.value != FIT_KEYBOARD && !compiler->output.muted)
        compiler->has_8080 = op.value != FIT_8085;
    return output_op(&compiler->output, &op);
}

bool compile_start(struct compiler *compiler)
{
    uint64_t address = 0;
    bool has_address = lexer_has_more(&compiler->lexer);
    if (has_address && !read_number(&compiler->lexer, "the CPU's address", UINT16_MAX, &address))
        return false;
    struct op op = {.code = OP_START, .flag = has_address, .address = (uint32_t)address};
    return output_op(&compiler->output, &op);
}

bool compile_trap(struct compiler *compiler)
{
    return output_op(&compiler->output, &(struct op){.code = OP_TRAP});
}

/* ---- Waits ---- */

bool read_wait(struct lexer *lexer, enum run_until until, struct op *run)
{
    uint64_t address = 0, ms;
    if (until == UNTIL_ADDRESS)
        lexer->example = "run to address 0x100, or a label from an asm block above";
    if (until == UNTIL_ADDRESS && !read_number(lexer, "the CPU's address", UINT16_MAX, &address))
        return false;
    if (!read_limit(lexer, "run to halt within 100 ms", &ms))
        return false;
    run->until = (uint8_t)until;
    run->n = run_within((uint16_t)address, (uint32_t)ms);
    return true;
}

bool compile_step(struct compiler *compiler)
{
    static const char *const ways[] = {"into", "over", "out"};
    struct lexer *lexer = &compiler->lexer;
    struct op run = {.code = OP_RUN, .until = UNTIL_INSTRUCTIONS, .n = 1};
    size_t way = 0;
    if (lexer_has_more(lexer) && !read_choice(lexer, "step", ways, COUNT_OF(ways), &way))
        return false;
    if (way && !read_wait(lexer, way == 1 ? UNTIL_STEP_OVER : UNTIL_STEP_OUT, &run))
        return false;
    return output_op(&compiler->output, &run);
}

/* ---- Keys ---- */

// clang-format off
static const struct key_name {
    const char *name;
    enum key_code code;
} keys[] = {
    {"enter", KEY_ENTER},   {"space", KEY_SPACE},   {"backspace", KEY_BACKSPACE},
    {"tab", KEY_TAB},       {"escape", KEY_ESCAPE}, {"linefeed", KEY_LINE_FEED},
    {"delete", KEY_DELETE}, {"home", KEY_HOME},     {"clear", KEY_CLEAR},
    {"up", KEY_UP},         {"down", KEY_DOWN},     {"left", KEY_LEFT},     {"right", KEY_RIGHT},
    {"f1", KEY_F1},         {"f2", KEY_F2},         {"f3", KEY_F3},         {"f4", KEY_F4},
    {"f5", KEY_F5},         {"shift", KEY_SHIFT},   {"ctrl", KEY_CTRL},     {"ruslat", KEY_RUS_LAT},
};

/* As keyboards and the Radio-86RK's matrix print them. A program may have its own CR or ESC. */
static const struct key_name other_names[] = {
    {"cr", KEY_ENTER},   {"return", KEY_ENTER}, {"lf", KEY_LINE_FEED}, {"bs", KEY_BACKSPACE},
    {"esc", KEY_ESCAPE}, {"del", KEY_DELETE},   {"control", KEY_CTRL}, {"rus/lat", KEY_RUS_LAT},
};
// clang-format on

static bool find_key(const struct lexeme *word, const struct key_name *names, size_t count,
                     uint64_t *code)
{
    for (size_t i = 0; i < count; i++) {
        if (lexeme_is(word, names[i].name)) {
            *code = names[i].code;
            return true;
        }
    }
    return false;
}

/* The last lexeme, a word, as a key's name or else as its code. */
static bool word_key(struct lexer *lexer, uint64_t *code)
{
    const struct lexeme *word = &lexer->lexeme;
    if (find_key(word, keys, COUNT_OF(keys), code) ||
        (!lexeme_is_expression(lexer) && find_key(word, other_names, COUNT_OF(other_names), code)))
        return true;
    if (lexeme_is_name(word) && !lexeme_is_expression(lexer) && !lexeme_is_number(word, code)) {
        struct nearest nearest = {.word = word->text, .size = word->size};
        for (size_t i = 0; i < COUNT_OF(keys); i++)
            nearest_offer(&nearest, keys[i].name);
        nearest_offer(&nearest, "a \"string\"");
        return nearest_fail(&nearest, "key", lexer->fault);
    }
    return lexeme_number(lexer, "a key's code", UINT8_MAX, code);
}

/* Adds the codes of one operand to compiler->data. */
static bool read_keys(struct compiler *compiler, bool is_held)
{
    struct lexer *lexer = &compiler->lexer;
    const struct lexeme *lexeme = &lexer->lexeme;
    struct buffer *codes = &compiler->data;
    size_t first = codes->size;
    uint64_t code = 0;
    lexer->has_keys = true;
    if (!lexer_read(lexer))
        return false;
    bool is_character = lexeme->kind == LEXEME_WORD && lexeme->size == 1 && lexeme->text[0] != '(';
    if (lexeme->kind == LEXEME_STRING || is_character)
        buffer_put(codes, lexeme->text, lexeme->size);
    else if (lexeme->kind != LEXEME_WORD)
        return fail_expected(lexer, is_held ? "a key" : "a string or a key");
    else if (word_key(lexer, &code))
        buffer_put_u8(codes, (uint8_t)code);
    else
        return false;

    for (size_t i = first; i < codes->size && !compiler->output.muted; i++) {
        if (!key_can_be_held(codes->data[i]))
            return lexer_fail(lexer, "no key has the code 0x%02X", codes->data[i]);
        if (!is_held && !key_can_be_typed(codes->data[i]))
            return lexer_fail(lexer, "this key is held and not typed, as in: key down shift");
    }
    return true;
}

bool compile_type(struct compiler *compiler)
{
    do {
        if (!read_keys(compiler, false))
            return false;
    } while (lexer_has_more(&compiler->lexer));
    return put_data_in_parts(compiler, (struct op){.code = OP_TYPE});
}

bool compile_key(struct compiler *compiler)
{
    static const char *const moves[] = {"up", "down"};
    size_t move;
    if (!read_choice(&compiler->lexer, "direction", moves, COUNT_OF(moves), &move) ||
        !read_keys(compiler, true))
        return false;
    if (compiler->data.size != 1)
        return lexer_fail(
            &compiler->lexer,
            "a key is one character, or a name with no quotes, as in: key down enter");
    struct op op = {.code = OP_KEY, .flag = move == 1, .value = compiler->data.data[0]};
    return output_op(&compiler->output, &op);
}

/* ---- Programs ---- */

static bool put_source(struct compiler *compiler, const void *map, size_t size)
{
    struct op op = {.code = OP_SOURCE, .size = (uint32_t)size, .bytes = map};
    return output_op(&compiler->output, &op);
}

bool compile_source(struct compiler *compiler)
{
    struct lexer *lexer = &compiler->lexer;
    const struct lexeme *map = &lexer->lexeme;
    if (!lexer_read(lexer))
        return false;
    if (map->kind != LEXEME_STRING)
        return fail_expected(lexer, "a string");
    if (source_map_check(reader_of(map->text, map->size), lexer->fault))
        return put_source(compiler, map->text, map->size);
    lexer->fault->code = FAULT_SCRIPT;
    return false;
}

static bool put_assembly(struct compiler *compiler, const struct assembly *assembly, bool is_file)
{
    struct assembly_segment segment;
    for (size_t i = 0; assembly_segment_at(assembly, i, &segment); i++) {
        struct op op = {.code = OP_STORE, .address = segment.address, .size = segment.size};
        op.bytes = segment.bytes;
        if (!output_op(&compiler->output, &op))
            return false;
    }
    struct op start = {.code = OP_START, .flag = true, .address = assembly->start};
    return put_source(compiler, assembly->source_map.data, assembly->source_map.size) &&
           (!(is_file || assembly->has_start) || output_op(&compiler->output, &start));
}

bool compile_program(struct compiler *compiler, bool is_file)
{
    struct assembler_options options = {
        .is_file = is_file,
        .is_8080 = compiler->has_8080,
        .origin = compiler->text.origin,
        .continues = compiler->text.has_program,
    };
    struct assembly assembly;
    bool good = assemble(&assembly, &compiler->lexer, &options) &&
                put_assembly(compiler, &assembly, is_file);
    compiler->text.has_program |= !compiler->output.muted;
    assembly_finish(&assembly);
    return good;
}

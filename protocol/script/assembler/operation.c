/* An instruction or a directive, with its operands. */
#include <inttypes.h>
#include <stdio.h>

#include "passes.h"

enum {
    HLT = 0x76
};

enum directive directive_named(const struct lexeme *word)
{
    static const char *const words[] = {"EQU", "SET", "DB", "DW", "DS", "ORG", "END"};
    /* These mean something only to a printer or a linker. */
    static const char *const ignored[] = {"TITLE", "EJECT", "ASEG", ".8080", ".8085"};
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        if (lexeme_is(word, words[i]))
            return (enum directive)(DIRECTIVE_EQU + i);
    }
    for (size_t i = 0; i < COUNT_OF(ignored); i++) {
        if (lexeme_is(word, ignored[i]))
            return DIRECTIVE_IGNORED;
    }
    return DIRECTIVE_NONE;
}

/* ---- Operands ---- */

static const struct range {
    const char *what;
    int64_t least, most; /* as in Intel's assembler, the bits above a byte may all be 1 */
    const char *advice;
} ranges[] = {
    [OPERAND_RESTART] = {"RST", 0, 7, ". RST n calls the address 8 times n"},
    [OPERAND_BYTE] = {"a byte", -0x100, 0xFF, ". For half of an address, write HIGH or LOW"},
    [OPERAND_PORT] = {"a port", 0, 0xFF, ""},
    [OPERAND_WORD] = {"16 bits", -0x10000, 0xFFFF, ""},
    [OPERAND_ADDRESS] = {"an address", 0, 0xFFFF, ""},
};

static bool read_value(struct assembler *assembler, enum operand_kind kind, struct value *value)
{
    struct lexer *lexer = assembler->lexer;
    const struct range *range = &ranges[kind];
    if (!expression_read(lexer, &assembler->context, value))
        return false;
    if (value->number >= range->least && value->number <= range->most)
        return true;
    char number[24];
    snprintf(number, sizeof number, "%" PRId64, value->number);
    bool is_plain = lexeme_is(&lexer->lexeme, number), is_large = value->number > 0;
    return lexer_fail(lexer, "%s%s%s%s is too %s for %s: the %s is %" PRId64 "%s",
                      lexeme_shown(&lexer->lexeme).text, is_plain ? "" : " (",
                      is_plain ? "" : number, is_plain ? "" : ")", is_large ? "large" : "small",
                      range->what, is_large ? "most" : "least",
                      is_large ? range->most : range->least, is_large ? range->advice : "");
}

static bool read_register(struct lexer *lexer, enum operand_kind kind, struct value *value)
{
    static const char *const wanted[] = {
        [OPERAND_DESTINATION] = "a register (A, B, C, D, E, H, L or M)",
        [OPERAND_SOURCE] = "a register (A, B, C, D, E, H, L or M)",
        [OPERAND_PAIR] = "a register pair (B, D, H or SP)",
        [OPERAND_STACK_PAIR] = "a register pair (B, D, H or PSW)",
        [OPERAND_POINTER_PAIR] = "the register pair B or D",
    };
    const struct opcode_field *field = &opcode_fields[kind];
    struct lexer_mark before = lexer_mark(lexer);
    lexer_read_name(lexer);
    for (value->number = 0; value->number < field->count; value->number++) {
        if (lexeme_is(&lexer->lexeme, field->names[value->number]))
            return true;
    }
    lexer_return(lexer, before);
    return lexer_fail_here(lexer, wanted[kind]);
}

/* `rule` says how many operands there should have been. */
static bool read_statement_end(struct lexer *lexer, const char *name, const char *rule)
{
    if (lexer_at_end(lexer))
        return true;
    struct lexer ahead = *lexer;
    if (lexer_read_name(&ahead) && lexeme_is(&ahead.lexeme, "H") && lexer_at_end(&ahead) &&
        lexer->lexeme.size && !lexeme_is_name(&lexer->lexeme))
        return lexer_fail(lexer, "a number has no space in it: write %sH",
                          lexeme_shown(&lexer->lexeme).text);
    bool is_stray = *lexer->at == '/' || (uint8_t)*lexer->at > '~';
    lexer_fail_here(lexer, "the end of the line");
    return !is_stray && lexer_fail(lexer, "%s. %s %s, and a comment begins with \";\"",
                                   lexer->fault->message, name, rule);
}

/* ---- Bytes ---- */

static bool advance(struct assembler *assembler, struct value size)
{
    struct value *here = &assembler->context.here;
    if (!here->is_known || !size.is_known) {
        *here = (struct value){0};
        return true;
    }
    here->number += size.number;
    assembler->lexer->lexeme.column = assembler->line.place.column;
    return here->number <= ADDRESS_END ||
           lexer_fail(assembler->lexer,
                      "this passes the CPU's last address, 0FFFFH, by %" PRId64
                      " byte%s: begin at a lower ORG",
                      here->number - ADDRESS_END, here->number == ADDRESS_END + 1 ? "" : "s");
}

static void put(struct assembler *assembler, int64_t number, size_t size)
{
    if (assembler->pass == PASS_EMIT)
        buffer_put_number(&assembler->bytes, (uint64_t)number, size);
    assembler->line.size += (uint32_t)size;
}

/* ---- Instructions ---- */

/* CP calls, but a Z80's compares. With a character or a short number, that is what was meant. */
static bool is_comparison(const struct instruction *row, struct lexer *lexer, struct value value)
{
    const struct lexeme *operand = &lexer->lexeme;
    return row == instruction_named("CP", 2) && !lexeme_is_name(operand) &&
           operand->text[0] != '$' && value.is_known && value.number <= UINT8_MAX &&
           operand->size < sizeof "0000H" - 1;
}

static bool assemble_instruction(struct assembler *assembler, const struct instruction *row)
{
    static const char *const rules[] = {"takes no operand", "takes one operand",
                                        "takes two operands"};
    struct lexer *lexer = assembler->lexer;
    if (assembler->options->is_8080 && row->set != SET_8080)
        return lexer_fail(lexer,
                          "only the 8085 has %s, and this script fits an 8080: write \"fit 8085\"",
                          row->mnemonic);
    struct value value = {0};
    unsigned opcode = row->opcode, size = 0, count = 0;
    for (; count < COUNT_OF(row->operands) && row->operands[count]; count++) {
        enum operand_kind kind = row->operands[count];
        if (count && !lexer_read_if(lexer, ","))
            return lexer_fail_here(lexer, lexer_at_end(lexer) ? "a second operand, after a comma,"
                                                              : "a comma between the operands");
        if (!(kind < OPERAND_RESTART ? read_register(lexer, kind, &value)
                                     : read_value(assembler, kind, &value)))
            return false;
        size = operand_size(kind);
        opcode |= size ? 0 : (unsigned)value.number << opcode_fields[kind].shift;
    }
    if (opcode == HLT && count)
        return lexer_fail(
            lexer, "there is no MOV M,M, whose code is HLT's: move the byte through a register");
    if (is_comparison(row, lexer, value))
        return lexer_fail(lexer,
                          "here CP is \"call if plus\": write CPI %s to compare, or CP %04" PRIX64
                          "H to call",
                          lexeme_shown(&lexer->lexeme).text, value.number);
    put(assembler, opcode, 1);
    put(assembler, value.number, size);
    return read_statement_end(lexer, row->mnemonic, rules[count]);
}

/* ---- Directives ---- */

/* A string that stands alone is all its characters. In an expression it is a number. */
static bool read_data_item(struct assembler *assembler, enum operand_kind kind)
{
    struct lexer *lexer = assembler->lexer;
    struct lexer_mark start = lexer_mark(lexer);
    struct value value;
    if (kind == OPERAND_BYTE && lexer_at_quote(lexer)) {
        if (!lexer_read_quoted(lexer))
            return false;
        struct lexer ahead = *lexer;
        if (lexer->lexeme.size > 2 || lexer_at_end(&ahead) || lexer_read_if(&ahead, ",")) {
            for (size_t i = 0; i < lexer->lexeme.size; i++)
                put(assembler, lexer->lexeme.text[i], 1);
            return true;
        }
        lexer_return(lexer, start);
    }
    if (!read_value(assembler, kind, &value))
        return false;
    put(assembler, value.number, operand_size(kind));
    return true;
}

static bool assemble_data(struct assembler *assembler, enum operand_kind kind)
{
    assembler->line.is_data = true;
    do {
        if (!read_data_item(assembler, kind))
            return false;
    } while (lexer_read_if(assembler->lexer, ","));
    return read_statement_end(assembler->lexer, kind == OPERAND_BYTE ? "DB" : "DW",
                              "takes a comma between its values");
}

static bool assemble_directive(struct assembler *assembler, enum directive directive,
                               struct value *value)
{
    struct lexer *lexer = assembler->lexer;
    struct printable name = lexeme_shown(&lexer->lexeme);
    struct value operand = {0};
    assembler->has_ended = directive == DIRECTIVE_END;
    if (directive == DIRECTIVE_IGNORED || (assembler->has_ended && lexer_at_end(lexer)))
        return true;
    bool is_definition = directive == DIRECTIVE_EQU || directive == DIRECTIVE_SET;
    if (!(is_definition ? expression_read(lexer, &assembler->context, value)
                        : read_value(assembler, OPERAND_ADDRESS, &operand)) ||
        !read_statement_end(lexer, name.text, "takes one operand"))
        return false;
    if (directive == DIRECTIVE_ORG)
        *value = assembler->context.here = operand;
    if (directive == DIRECTIVE_END) {
        assembler->assembly->has_start = true;
        assembler->assembly->start = (uint16_t)operand.number;
    }
    assembler->line.has_value = true;
    assembler->line.value = directive == DIRECTIVE_END ? operand.number : value->number;
    return directive != DIRECTIVE_DS || advance(assembler, operand);
}

bool assemble_operation(struct assembler *assembler, struct value *value)
{
    const struct lexeme *word = &assembler->lexer->lexeme;
    const struct instruction *row = instruction_named(word->text, word->size);
    enum directive directive = row ? DIRECTIVE_NONE : directive_named(word);
    bool good;
    if (row)
        good = assemble_instruction(assembler, row);
    else if (directive == DIRECTIVE_DB || directive == DIRECTIVE_DW)
        good = assemble_data(assembler, directive == DIRECTIVE_DB ? OPERAND_BYTE : OPERAND_WORD);
    else if (directive)
        good = assemble_directive(assembler, directive, value);
    else
        good = fail_unknown_operation(assembler->lexer);
    return good && advance(assembler, (struct value){assembler->line.size, true});
}

#include "operands.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "expression.h"
#include "nearest.h"

bool fail_expected(struct lexer *lexer, const char *what)
{
    const struct lexeme *lexeme = &lexer->lexeme;
    if (lexeme->kind == LEXEME_END)
        return lexer_fail(lexer, "%s is missing, as in: %s", what, lexer->example);
    if (lexeme->kind == LEXEME_WORD)
        return lexer_fail(lexer, "expected %s, not \"%s\", as in: %s", what,
                          lexeme_shown(lexeme).text, lexer->example);
    return lexer_fail(lexer, "expected %s, not a %s, as in: %s", what,
                      lexeme->kind == LEXEME_STRING ? "string" : "file", lexer->example);
}

static bool fail_no_number(struct lexer *lexer, const char *what)
{
    const struct lexeme *lexeme = &lexer->lexeme;
    struct digits hex;
    if (parse_digits(lexeme->text, lexeme->size, 16, &hex))
        return lexer_fail(lexer, "\"%s\" is not a number: for hex, write 0x%s",
                          lexeme_shown(lexeme).text, lexeme_shown(lexeme).text);
    if (lexeme->text[0] == '-')
        return lexer_fail(lexer, "%s cannot be negative: \"%s\"", what, lexeme_shown(lexeme).text);
    for (size_t i = 0; i < lexeme->size; i++) {
        if (strchr("+-*/%&|^<>()", lexeme->text[i]))
            return lexer_fail(
                lexer,
                "expected %s, not \"%s\": a whole expression goes in parentheses, as in "
                "(base + 1)",
                what, lexeme_shown(lexeme).text);
    }
    if (isdigit((unsigned char)lexeme->text[0]) || lexeme->text[0] == '$')
        return lexer_fail(lexer,
                          "\"%s\" is not a number: the forms are 79, 0x4F, 4Fh, $4F and 0b1001111",
                          lexeme_shown(lexeme).text);
    fail_expected(lexer, what);
    if (!lexeme_is_name(lexeme) || lexer->names->count == lexer->names->floor)
        return false;
    lexer_fail(lexer, "%s. No line above defines that name", lexer->fault->message);
    return offer_nearest_name(lexer);
}

static bool is_defined(const struct lexer *lexer)
{
    const struct lexeme *word = &lexer->lexeme;
    return lexeme_is_name(word) && names_find(lexer->names, word->text, word->size);
}

static bool is_parenthesised(const struct lexeme *lexeme)
{
    return lexeme->kind == LEXEME_WORD && lexeme->text[0] == '(';
}

bool lexeme_is_expression(const struct lexer *lexer)
{
    /* Many programs define TRUE, which must not change what `expect` means by it. */
    const struct lexeme *word = &lexer->lexeme;
    return is_parenthesised(word) || (is_defined(lexer) && !lexeme_is(word, "true") &&
                                      !lexeme_is(word, "false") && !lexeme_is(word, "null"));
}

bool lexeme_evaluate(struct lexer *lexer, int64_t *number)
{
    struct lexeme word = lexer->lexeme;
    struct lexer_mark after = lexer_mark(lexer);
    const char *line_end = lexer->line_end;
    struct value value = {0};
    lexer->at = word.text;
    lexer->column = word.column;
    /* Parentheses that are never closed are read on, to find what is wrong with them. */
    if (word.text[word.size - 1] == ')' || !is_parenthesised(&word) ||
        memchr(word.text, ')', word.size))
        lexer->line_end = after.at;
    bool good = expression_read(lexer, NULL, &value) &&
                (lexer->at == after.at || lexer_fail_here(lexer, "a space"));
    lexer->line_end = line_end;
    lexer_return(lexer, after);
    if (good)
        lexer->lexeme = word;
    *number = value.number;
    return good;
}

static bool expression_number(struct lexer *lexer, const char *what, uint64_t max, uint64_t *number)
{
    int64_t value;
    if (!lexeme_evaluate(lexer, &value))
        return false;
    *number = (uint64_t)value;
    if (value < 0)
        return lexer_fail(lexer, "%s is %" PRId64 ", but %s cannot be negative",
                          lexeme_shown(&lexer->lexeme).text, value, what);
    return *number <= max || lexer_fail(lexer,
                                        "%s is %" PRId64 ", too large for %s: the most is %" PRIu64
                                        " (0x%" PRIX64 ")",
                                        lexeme_shown(&lexer->lexeme).text, value, what, max, max);
}

bool lexeme_number(struct lexer *lexer, const char *what, uint64_t max, uint64_t *number)
{
    struct digits parsed;
    struct value named;
    if (lexer->lexeme.kind != LEXEME_WORD)
        return fail_expected(lexer, what);
    if (is_parenthesised(&lexer->lexeme) ||
        (lexeme_is_name(&lexer->lexeme) && name_value(lexer->names, &lexer->lexeme, &named)))
        return expression_number(lexer, what, max, number);
    if (!parse_number(&lexer->lexeme, &parsed))
        return fail_no_number(lexer, what);
    if (parsed.overflow || parsed.value > max)
        return lexer_fail(lexer, "%s is too large for %s: the most is %" PRIu64 " (0x%" PRIX64 ")",
                          lexeme_shown(&lexer->lexeme).text, what, max, max);
    *number = parsed.value;
    return true;
}

bool lexeme_is_number(const struct lexeme *lexeme, uint64_t *number)
{
    struct digits parsed;
    if (lexeme->kind != LEXEME_WORD || !lexeme->size || !parse_number(lexeme, &parsed))
        return false;
    *number = parsed.value;
    return !parsed.overflow;
}

bool read_number(struct lexer *lexer, const char *what, uint64_t max, uint64_t *number)
{
    return lexer_read(lexer) && lexeme_number(lexer, what, max, number);
}

bool read_path_operand(struct lexer *lexer)
{
    return lexer_read_path(lexer) &&
           (lexer->lexeme.kind == LEXEME_PATH || fail_expected(lexer, "a file's name"));
}

bool read_word(struct lexer *lexer, const char *what)
{
    return lexer_read(lexer) && (lexer->lexeme.kind == LEXEME_WORD || fail_expected(lexer, what));
}

/* Even 0 to 9, which read the same both ways: a habit that worked up to 9 would fail at 10. */
static bool fail_bare_port(struct lexer *lexer, const struct digits *hex)
{
    struct printable digits = lexeme_shown(&lexer->lexeme);
    const struct port *port =
        hex->overflow || hex->value > UINT8_MAX ? NULL : port_at((uint8_t)hex->value);
    return lexer_fail(lexer,
                      "the bare port number %s is ambiguous, because ports are listed in hex: "
                      "write 0x%s or %s",
                      digits.text, digits.text,
                      port && port->number == hex->value ? port->name : "the port's name");
}

bool read_port(struct lexer *lexer, struct port *port)
{
    const struct lexeme *lexeme = &lexer->lexeme;
    if (!read_word(lexer, "a port"))
        return false;
    const struct port *named = port_named(lexeme);
    if (named) {
        *port = *named;
        return true;
    }

    struct digits number;
    if (lexeme_is_expression(lexer) || (parse_number(lexeme, &number) && number.base != 10)) {
        uint64_t value = 0;
        bool good = lexeme_number(lexer, "a port", UINT8_MAX, &value);
        *port = (struct port){.number = (uint8_t)value, .bytes = 1};
        return good;
    }
    if (isdigit((unsigned char)lexeme->text[0]) &&
        parse_digits(lexeme->text, lexeme->size, 16, &number))
        return fail_bare_port(lexer, &number);

    struct nearest nearest = {.word = lexeme->text, .size = lexeme->size};
    for (size_t i = 0; i < port_count; i++)
        nearest_offer(&nearest, ports[i].name);
    return nearest_fail(&nearest, "port", lexer->fault);
}

bool read_choice(struct lexer *lexer, const char *kind, const char *const *words, size_t count,
                 size_t *index)
{
    if (!lexer_read(lexer))
        return false;
    for (*index = 0; *index < count; ++*index) {
        if (lexeme_is(&lexer->lexeme, words[*index]))
            return true;
    }
    if (lexer->lexeme.kind != LEXEME_WORD) {
        char what[40];
        snprintf(what, sizeof what, "the %s", kind);
        return fail_expected(lexer, what);
    }
    struct nearest nearest = {.word = lexer->lexeme.text, .size = lexer->lexeme.size};
    for (size_t i = 0; i < count; i++)
        nearest_offer(&nearest, words[i]);
    return nearest_fail(&nearest, kind, lexer->fault);
}

bool read_keyword(struct lexer *lexer, const char *word)
{
    size_t index;
    return read_choice(lexer, "word", &word, 1, &index);
}

bool read_if_word(struct lexer *lexer, const char *word)
{
    struct lexer before = *lexer;
    if (lexer_read(lexer) && lexeme_is(&lexer->lexeme, word))
        return true;
    before.spelled = lexer->spelled;
    *lexer = before;
    return false;
}

bool read_limit(struct lexer *lexer, const char *example, uint64_t *ms)
{
    size_t unit;
    *ms = 0;
    if (!read_if_word(lexer, "within"))
        return true;
    lexer->example = example;
    if (!read_number(lexer, "a time", UINT32_MAX, ms))
        return false;
    if (!*ms && !lexer->names->is_skipping)
        return lexer_fail(lexer, "a wait needs at least 1 ms");
    return read_choice(lexer, "unit", (const char *const[]){"ms"}, 1, &unit);
}

bool read_end(struct lexer *lexer)
{
    return !lexer_has_more(lexer) ||
           (lexer_read(lexer) && fail_expected(lexer, "the end of the line"));
}

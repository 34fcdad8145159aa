#include "lexer.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "keys.h"
#include "utf8.h"

enum {
    LINE_END = '\n', /* what peek() gives at the end of a line, which no line can hold */
    ESCAPE = 0x1B,
};

void lexer_init(struct lexer *lexer, struct reader text, struct names *names, struct fault *fault)
{
    *lexer = (struct lexer){.names = names, .rereading_left = LEXER_REREADING_MAX, .fault = fault};
    lexer->at = lexer->line_end = (const char *)text.at;
    lexer->end = lexer->at + text.left;
}

void lexer_decode(struct lexer *lexer)
{
    utf8_convert(&lexer->decoded, lexer->at, (size_t)(lexer->end - lexer->at));
    lexer->at = lexer->line_end = buffer_text(&lexer->decoded);
    lexer->end = lexer->at + lexer->decoded.size;
}

void lexer_finish(struct lexer *lexer)
{
    buffer_finish(&lexer->spelled);
    buffer_finish(&lexer->decoded);
}

bool lexer_next_line(struct lexer *lexer)
{
    if (lexer->line_end == lexer->end)
        return false;
    lexer->at = lexer->line ? lexer->line_end + 1 : lexer->line_end;
    const char *newline = memchr(lexer->at, '\n', (size_t)(lexer->end - lexer->at));
    lexer->line_end = newline ? newline : lexer->end;
    lexer->line++;
    lexer->unicode = lexer->has_keys = false;
    lexer->column = lexer->lexeme_end = 1;
    return true;
}

void lexer_return_to_line(struct lexer *lexer, uint32_t line, const char *line_end)
{
    lexer->line = line;
    lexer->at = lexer->line_end = line_end;
}

bool lexer_count_line(struct lexer *lexer)
{
    /* Even an empty line takes time, and may take a row of a table. */
    size_t cost = (size_t)(lexer->line_end - lexer->at) + 16;
    lexer->lexeme.column = 1;
    if (cost > lexer->rereading_left)
        return fail(lexer->fault, FAULT_LIMIT,
                    "limit reached: the passes of the assembler, and of repeats with counters, may "
                    "read at most %d MiB of text",
                    LEXER_REREADING_MAX >> 20);
    lexer->rereading_left -= cost;
    return true;
}

static uint32_t peek(const struct lexer *lexer)
{
    size_t size;
    if (lexer->at == lexer->line_end)
        return LINE_END;
    return (uint8_t)*lexer->at < 0x80 ? (uint8_t)*lexer->at : utf8_character(lexer->at, &size);
}

static void advance(struct lexer *lexer)
{
    do
        lexer->at++;
    while (lexer->at < lexer->line_end && ((uint8_t)*lexer->at & 0xC0) == 0x80);
    lexer->column++;
}

static bool is_no_break_space(uint32_t c)
{
    return c == 0xA0 || c == 0x2007 || c == 0x202F;
}

/* With the spaces of no width, which come along when text is copied from a web page. */
static bool is_space(uint32_t c)
{
    if (c < 0x80)
        return c == ' ' || c == ',' || c == '\t' || c == '\v' || c == '\f';
    return is_no_break_space(c) || (c >= 0x2000 && c <= 0x200F) || c == 0x205F || c == 0x2060 ||
           c == 0x3000 || c == 0xFEFF;
}

static bool is_quote(uint32_t c)
{
    return c == '"' || (c >= 0x201C && c <= 0x201F) || c == 0xAB || c == 0xBB;
}

static bool is_apostrophe(uint32_t c)
{
    return c == '\'' || (c >= 0x2018 && c <= 0x201B);
}

static bool is_control(uint32_t c)
{
    return c < ' ' || (c >= 0x7F && c < 0xA0);
}

static bool ends_statement(uint32_t c)
{
    return c == LINE_END || c == '#' || c == ';';
}

static bool ends_lexeme(uint32_t c)
{
    return is_space(c) || ends_statement(c);
}

bool lexer_has_more(struct lexer *lexer)
{
    while (is_space(peek(lexer)))
        advance(lexer);
    return !ends_statement(peek(lexer));
}

/* Points the coming error at the present character instead of the lexeme's first. */
static struct lexer *here(struct lexer *lexer)
{
    lexer->lexeme.column = lexer->column;
    return lexer;
}

static bool fail_stray(struct lexer *lexer)
{
    uint32_t c = peek(lexer);
    if (is_apostrophe(c))
        return lexer_fail(here(lexer), "a string goes in double quotes, as in \"HELLO\"");
    if (c == ESCAPE)
        return lexer_fail(
            here(lexer),
            "a terminal's escape code (U+001B) is here: save the script without colours");
    return lexer_fail(here(lexer), "the character %s has no meaning here%s", character_name(c).text,
                      is_control(c) ? ": is this a text file?" : "");
}

/* Passes an expression in parentheses, with its spaces. If they are never closed it passes nothing,
 * and that is for whoever wants a number to find. */
static void pass_parentheses(struct lexer *lexer)
{
    struct lexer_mark start = lexer_mark(lexer);
    size_t depth = 0;
    bool in_apostrophes = false, in_quotes = false;
    for (uint32_t c; (c = peek(lexer)) != LINE_END;) {
        bool is_text = in_apostrophes || in_quotes;
        if (!is_text && ends_statement(c))
            break;
        advance(lexer);
        if (c == '\\' && in_quotes && peek(lexer) != LINE_END)
            advance(lexer);
        in_apostrophes ^= is_apostrophe(c) && !in_quotes;
        in_quotes ^= is_quote(c) && !in_apostrophes;
        depth += c == '(' && !is_text;
        if (c == ')' && !is_text && --depth == 0)
            return;
    }
    lexer_return(lexer, start);
}

static bool read_bare(struct lexer *lexer)
{
    const char *start = lexer->at;
    if (peek(lexer) == '(')
        pass_parentheses(lexer);
    if (lexer->at == start && peek(lexer) == '|') {
        advance(lexer);
    } else {
        for (uint32_t c; c = peek(lexer), !ends_lexeme(c) && c != '|' && !is_quote(c);) {
            if (c > '~' || is_control(c) || is_apostrophe(c))
                return fail_stray(lexer);
            advance(lexer);
        }
    }
    lexer->lexeme.kind = LEXEME_WORD;
    lexer->lexeme.text = start;
    lexer->lexeme.size = (size_t)(lexer->at - start);
    return true;
}

/* Editors curl one quote of a pair and not the other, so any kind closes a string. But between
 * two straight quotes a curled one was meant as text. */
static bool closes(const struct lexer *lexer, uint32_t opening)
{
    uint32_t c = peek(lexer);
    return c == '"' ||
           (is_quote(c) &&
            (opening != '"' || !memchr(lexer->at, '"', (size_t)(lexer->line_end - lexer->at))));
}

static void spell(struct lexer *lexer, uint32_t c)
{
    if (lexer->unicode)
        buffer_put_utf8(&lexer->spelled, c);
    else
        buffer_put_u8(&lexer->spelled, (uint8_t)c);
}

/* The key that a letter stands for after a backslash, or 0. */
static uint8_t escaped_key(uint32_t letter)
{
    // clang-format off
    switch (letter) {
    case 'n': case 'r': return KEY_ENTER;
    case 'b':           return KEY_BACKSPACE;
    case 't':           return KEY_TAB;
    case 'e':           return KEY_ESCAPE;
    default:            return 0;
    }
    // clang-format on
}

static bool read_escape(struct lexer *lexer)
{
    struct lexer ahead = *lexer;
    advance(&ahead);
    uint32_t c = peek(&ahead);
    uint8_t key = lexer->has_keys ? escaped_key(c) : 0;
    if (c == '\\' || is_quote(c) || key) {
        buffer_put_u8(&lexer->spelled, key ? key : c == '\\' ? '\\' : '"');
        advance(lexer);
        advance(lexer);
        return true;
    }
    const char *at = lexer->at;
    if ((c != 'x' && c != 'X') || lexer->line_end - at < 4 || !isxdigit((uint8_t)at[2]) ||
        !isxdigit((uint8_t)at[3]))
        return lexer_fail(
            here(lexer),
            "a backslash in a string must begin %s\\xNN (two hex digits), \\\" or \\\\",
            lexer->has_keys ? "\\n, \\r, \\b, \\t, \\e, " : "");
    char digits[] = {at[2], at[3], '\0'};
    spell(lexer, (uint32_t)strtoul(digits, NULL, 16));
    lexer->at += 4;
    lexer->column += 4;
    return true;
}

static bool read_plain_character(struct lexer *lexer, const char *advice)
{
    uint32_t c = peek(lexer);
    c = is_no_break_space(c) ? ' ' : is_apostrophe(c) ? '\'' : c;
    if ((c > '~' && !lexer->unicode) || (is_control(c) && c != '\t'))
        return lexer_fail(
            here(lexer),
            "a string is plain ASCII and cannot hold %s: write the byte you want as %s",
            character_name(c).text, advice);
    spell(lexer, c);
    advance(lexer);
    return true;
}

static bool read_string_character(struct lexer *lexer)
{
    return peek(lexer) == '\\' ? read_escape(lexer) : read_plain_character(lexer, "\\xNN");
}

static bool read_path_character(struct lexer *lexer)
{
    if (is_control(peek(lexer)))
        return fail_stray(lexer);
    const char *start = lexer->at;
    advance(lexer);
    buffer_put(&lexer->spelled, start, (size_t)(lexer->at - start));
    return true;
}

static bool read_quoted(struct lexer *lexer, bool (*read_character)(struct lexer *))
{
    uint32_t opening = peek(lexer);
    advance(lexer);
    while (!closes(lexer, opening)) {
        if (peek(lexer) == LINE_END)
            return lexer_fail(lexer, "this string has no closing quote");
        if (!read_character(lexer))
            return false;
    }
    advance(lexer);
    return ends_lexeme(peek(lexer)) ||
           lexer_fail(
               here(lexer),
               "a space must follow a string's closing quote; a quote inside one is written \\\"");
}

static bool end_spelled(struct lexer *lexer, enum lexeme_kind kind)
{
    lexer->lexeme.kind = kind;
    lexer->lexeme.size = lexer->spelled.size;
    lexer->lexeme.text = buffer_text(&lexer->spelled);
    return true;
}

static bool read_path(struct lexer *lexer)
{
    if (peek(lexer) == '@')
        advance(lexer);
    if (is_quote(peek(lexer)) && !read_quoted(lexer, read_path_character))
        return false;
    while (!ends_lexeme(peek(lexer))) {
        if (!read_path_character(lexer))
            return false;
    }
    if (!lexer->spelled.size)
        return lexer_fail(lexer, "a file's name must follow @, as in @screen.bin");
    return end_spelled(lexer, LEXEME_PATH);
}

static bool read_any(struct lexer *lexer)
{
    if (is_quote(peek(lexer)))
        return read_quoted(lexer, read_string_character) && end_spelled(lexer, LEXEME_STRING);
    return peek(lexer) == '@' ? read_path(lexer) : read_bare(lexer);
}

static bool read_lexeme_with(struct lexer *lexer, bool (*read)(struct lexer *))
{
    /* A missing operand is shown right after the last one, not at a comment far to the right. */
    lexer->lexeme = (struct lexeme){.kind = LEXEME_END, .text = "", .column = lexer->lexeme_end};
    if (!lexer_has_more(lexer))
        return true;
    lexer->lexeme.column = lexer->column;
    lexer->spelled.size = 0;
    bool good = read(lexer);
    lexer->lexeme_end = lexer->column;
    lexer->read_to = lexer->at;
    return good;
}

bool lexer_read(struct lexer *lexer)
{
    return read_lexeme_with(lexer, read_any);
}

bool lexer_read_path(struct lexer *lexer)
{
    return read_lexeme_with(lexer, read_path);
}

struct reader lexer_comment(const struct lexer *lexer)
{
    struct lexer ahead = *lexer;
    while (ahead.at < ahead.line_end && ends_lexeme(peek(&ahead)))
        advance(&ahead);
    const char *start = ahead.at, *end = start;
    while (ahead.at < ahead.line_end) {
        bool shows = !is_space(peek(&ahead));
        advance(&ahead);
        end = shows ? ahead.at : end;
    }
    return reader_of(start, (size_t)(end - start));
}

bool lexeme_is(const struct lexeme *lexeme, const char *word)
{
    /* The first letters nearly always differ, and a table has many words. */
    return lexeme->kind == LEXEME_WORD && (word[0] | 0x20) == (lexeme->text[0] | 0x20) &&
           strncasecmp(word, lexeme->text, lexeme->size) == 0 && word[lexeme->size] == '\0';
}

static bool begins_name(uint32_t c)
{
    return ((c | 0x20) >= 'a' && (c | 0x20) <= 'z') || c == '_' || c == '.' || c == '?' || c == '@';
}

bool lexeme_is_name(const struct lexeme *lexeme)
{
    return lexeme->kind == LEXEME_WORD && begins_name((uint8_t)lexeme->text[0]);
}

struct printable lexeme_shown(const struct lexeme *lexeme)
{
    return printable(lexeme->text, lexeme->size);
}

/* ---- For expressions and assembly ---- */

struct lexer_mark lexer_mark(const struct lexer *lexer)
{
    return (struct lexer_mark){lexer->at, lexer->read_to, lexer->column, lexer->lexeme_end};
}

void lexer_return(struct lexer *lexer, struct lexer_mark mark)
{
    lexer->at = mark.at;
    lexer->read_to = mark.read_to;
    lexer->column = mark.column;
    lexer->lexeme_end = mark.lexeme_end;
}

void lexer_skip_blanks(struct lexer *lexer)
{
    for (uint32_t c; c = peek(lexer), is_space(c) && c != ',';)
        advance(lexer);
}

bool lexer_at_end(struct lexer *lexer)
{
    lexer_skip_blanks(lexer);
    return ends_statement(peek(lexer));
}

bool lexer_at_quote(struct lexer *lexer)
{
    lexer_skip_blanks(lexer);
    return is_quote(peek(lexer)) || is_apostrophe(peek(lexer));
}

/* Makes a word of what has been read since the mark. */
static bool end_word(struct lexer *lexer, struct lexer_mark start)
{
    size_t size = (size_t)(lexer->at - start.at);
    lexer->lexeme = (struct lexeme){size ? LEXEME_WORD : LEXEME_END, start.at, size, start.column};
    if (size) {
        lexer->lexeme_end = lexer->column;
        lexer->read_to = lexer->at;
    }
    return size;
}

bool lexer_read_name(struct lexer *lexer)
{
    lexer_skip_blanks(lexer);
    struct lexer_mark start = lexer_mark(lexer);
    for (uint32_t c; c = peek(lexer), begins_name(c) || (c >= '0' && c <= '9') || c == '$';)
        advance(lexer);
    return end_word(lexer, start);
}

bool lexer_read_if(struct lexer *lexer, const char *symbol)
{
    lexer_skip_blanks(lexer);
    if (peek(lexer) != (uint8_t)symbol[0])
        return false;
    size_t size = strlen(symbol);
    if (size > (size_t)(lexer->line_end - lexer->at) || memcmp(lexer->at, symbol, size) != 0)
        return false;
    struct lexer_mark start = lexer_mark(lexer);
    lexer->at += size;
    lexer->column += (uint32_t)size;
    return end_word(lexer, start);
}

bool lexer_read_quoted(struct lexer *lexer)
{
    lexer_skip_blanks(lexer);
    uint32_t opening = peek(lexer);
    bool (*is_kind)(uint32_t) = is_quote(opening) ? is_quote : is_apostrophe;
    char straight = is_quote(opening) ? '"' : '\'';
    lexer->lexeme.column = lexer->column;
    lexer->spelled.size = 0;
    advance(lexer);
    /* As in closes(): between two straight quotes a curled one is text. */
    const char *text_to =
        opening < 0x80 ? memchr(lexer->at, straight, (size_t)(lexer->line_end - lexer->at)) : NULL;
    for (;;) {
        if (peek(lexer) == LINE_END)
            return lexer_fail(
                lexer, "this string has no closing quote; a quote inside one is written twice");
        if (is_kind(peek(lexer)) && (!text_to || lexer->at >= text_to)) {
            advance(lexer);
            if (!is_kind(peek(lexer)))
                break;
            advance(lexer);
            spell(lexer, (uint8_t)straight);
        } else if (!(straight == '"' ? read_string_character(lexer)
                                     : read_plain_character(lexer, "a number"))) {
            return false;
        }
    }
    if (begins_name(peek(lexer))) {
        lexer->lexeme.column = lexer->column - 1;
        return lexer_fail(
            lexer, "this quote ends the string: one inside it is written twice, as in 'It''s'");
    }
    lexer->lexeme_end = lexer->column;
    lexer->read_to = lexer->at;
    return end_spelled(lexer, LEXEME_STRING);
}

bool lexer_fail_here(struct lexer *lexer, const char *wanted)
{
    if (lexer_read_name(lexer))
        return lexer_fail(lexer, "expected %s, not \"%s\"", wanted,
                          lexeme_shown(&lexer->lexeme).text);
    uint32_t c = peek(lexer);
    if (c == '#')
        return lexer_fail(lexer, "%s is missing: \"#\" begins a comment, and a number needs none",
                          wanted);
    if (ends_statement(c)) {
        lexer->lexeme.column = lexer->lexeme_end;
        return lexer_fail(lexer, "%s is missing", wanted);
    }
    if (lexer_at_quote(lexer))
        return lexer_fail(lexer, "expected %s, not a string", wanted);
    if (c == '/')
        return lexer_fail(lexer, "expected %s, not \"/\": a comment begins with \";\"", wanted);
    if ((c >= 0x2010 && c <= 0x2015) || c == 0x2212)
        return lexer_fail(lexer, "%s is a dash: write a plain \"-\"", character_name(c).text);
    if (c > '~' || is_control(c))
        return fail_stray(lexer);
    return lexer_fail(lexer, "expected %s, not \"%c\"", wanted, (char)c);
}

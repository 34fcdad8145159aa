#include "expression.h"

#include <ctype.h>
#include <string.h>

#include "nearest.h"

/* From the loosest to the tightest. */
enum level {
    LEVEL_OR,
    LEVEL_XOR,
    LEVEL_AND,
    LEVEL_NOT,
    LEVEL_COMPARE,
    LEVEL_SHIFT,
    LEVEL_ADD,
    LEVEL_MULTIPLY,
    LEVEL_SIGN,
};

// clang-format off
enum action {
    OR, XOR, AND, EQUAL, UNEQUAL, LESS, AT_MOST, GREATER, AT_LEAST, LEFT, RIGHT, ADD, SUBTRACT,
    MULTIPLY, DIVIDE, REMAINDER, COMPLEMENT, HIGH, LOW,
};

/* A symbol comes before any that it begins with. */
static const struct operator_row {
    const char *text;
    enum level level;
    enum action action;
} infixes[] = {
    {"+", LEVEL_ADD, ADD},            {"-", LEVEL_ADD, SUBTRACT},
    {"*", LEVEL_MULTIPLY, MULTIPLY},  {"/", LEVEL_MULTIPLY, DIVIDE},
    {"%", LEVEL_MULTIPLY, REMAINDER}, {"MOD", LEVEL_MULTIPLY, REMAINDER},
    {"<<", LEVEL_SHIFT, LEFT},        {"SHL", LEVEL_MULTIPLY, LEFT},
    {">>", LEVEL_SHIFT, RIGHT},       {"SHR", LEVEL_MULTIPLY, RIGHT},
    {"==", LEVEL_COMPARE, EQUAL},     {"EQ", LEVEL_COMPARE, EQUAL},
    {"!=", LEVEL_COMPARE, UNEQUAL},   {"NE", LEVEL_COMPARE, UNEQUAL},
    {"<=", LEVEL_COMPARE, AT_MOST},   {"LE", LEVEL_COMPARE, AT_MOST},
    {">=", LEVEL_COMPARE, AT_LEAST},  {"GE", LEVEL_COMPARE, AT_LEAST},
    {"<", LEVEL_COMPARE, LESS},       {"LT", LEVEL_COMPARE, LESS},
    {">", LEVEL_COMPARE, GREATER},    {"GT", LEVEL_COMPARE, GREATER},
    {"&", LEVEL_AND, AND},            {"AND", LEVEL_AND, AND},
    {"^", LEVEL_XOR, XOR},            {"XOR", LEVEL_OR, XOR},
    {"|", LEVEL_OR, OR},              {"OR", LEVEL_OR, OR},
}, prefixes[] = {
    {"+", LEVEL_SIGN, ADD},           {"-", LEVEL_SIGN, SUBTRACT},
    {"~", LEVEL_SIGN, COMPLEMENT},    {"NOT", LEVEL_NOT, COMPLEMENT},
    {"HIGH", LEVEL_SIGN, HIGH},       {"LOW", LEVEL_SIGN, LOW},
};
// clang-format on

struct parser {
    struct lexer *lexer;
    const struct assembly_context *assembly;
    unsigned depth;
};

static bool is_word(const struct operator_row *row)
{
    return row->text[0] >= 'A' && row->text[0] <= 'Z';
}

static const struct operator_row *word_among(const struct lexeme *word,
                                             const struct operator_row *rows, size_t count)
{
    for (size_t i = 0; i < count && word->size > 1 && word->size < sizeof "HIGH"; i++) {
        if (lexeme_is(word, rows[i].text))
            return &rows[i];
    }
    return NULL;
}

bool is_operator_word(const struct lexeme *word)
{
    return word_among(word, infixes, COUNT_OF(infixes)) ||
           word_among(word, prefixes, COUNT_OF(prefixes));
}

bool is_register_word(const struct lexeme *word)
{
    return (word->size == 1 && strchr("ABCDEHLM", toupper((unsigned char)word->text[0]))) ||
           lexeme_is(word, "SP") || lexeme_is(word, "PSW");
}

/* Consumes one of these operators, if it comes next and binds at least so tightly. */
static const struct operator_row *read_operator(struct lexer *lexer, enum level least,
                                                const struct operator_row *rows, size_t count)
{
    struct lexer_mark before = lexer_mark(lexer);
    const struct operator_row *row = NULL;
    if (lexer_read_name(lexer)) {
        row = word_among(&lexer->lexeme, rows, count);
    } else if (!lexer_at_end(lexer)) {
        for (size_t i = 0; i < count && !row; i++) {
            if (rows[i].text[0] == *lexer->at && lexer_read_if(lexer, rows[i].text))
                row = &rows[i];
        }
    }
    if (row && row->level >= least)
        return row;
    lexer_return(lexer, before);
    return NULL;
}

/* ---- Arithmetic ---- */

static bool compare(enum action action, int64_t a, int64_t b)
{
    bool if_less = action == LESS || action == AT_MOST || action == UNEQUAL;
    bool if_greater = action == GREATER || action == AT_LEAST || action == UNEQUAL;
    bool if_equal = action == EQUAL || action == AT_MOST || action == AT_LEAST;
    return a < b ? if_less : a > b ? if_greater : if_equal;
}

/* Intel's assembler has 16 bits and no sign: -1 is 0FFFFH there. */
static int64_t as_intel(const struct operator_row *row, int64_t number)
{
    return is_word(row) && number < 0 && number >= -0x10000 ? number + 0x10000 : number;
}

/* Leaves the result in a. Returns what is wrong, or NULL. A prefix has its operand in b. */
static const char *calculate(const struct operator_row *row, int64_t *a, int64_t b)
{
    bool overflow = false;
    if ((row->action == DIVIDE || row->action == REMAINDER) && b == 0)
        return "this divides by zero";
    if ((row->action == LEFT || row->action == RIGHT) && (b < 0 || b > 62))
        return "a shift goes by 0 to 62 bits";
    // clang-format off
    switch (row->action) {
    case OR:        *a |= b; break;
    case XOR:       *a ^= b; break;
    case AND:       *a &= b; break;
    case ADD:       overflow = __builtin_add_overflow(*a, b, a); break;
    case SUBTRACT:  overflow = __builtin_sub_overflow(*a, b, a); break;
    case MULTIPLY:  overflow = __builtin_mul_overflow(*a, b, a); break;
    case LEFT:      overflow = __builtin_mul_overflow(*a, INT64_C(1) << b, a); break;
    case RIGHT:     *a = as_intel(row, *a) >> b; break;
    case DIVIDE:    overflow = *a == INT64_MIN && b == -1; *a /= overflow ? 1 : b; break;
    case REMAINDER: *a = b == -1 ? 0 : *a % b; break;
    case HIGH:      *a = b >> 8 & 0xFF; break;
    case LOW:       *a = b & 0xFF; break;
    case COMPLEMENT: *a = is_word(row) ? (int16_t)~b : ~b; break;
    default:
        *a = compare(row->action, as_intel(row, *a), as_intel(row, b));
        *a = is_word(row) ? -*a : *a;
    }
    // clang-format on
    return overflow ? "the result is too large: an expression has 64 bits, with its sign" : NULL;
}

/* ---- Numbers and names ---- */

bool parse_digits(const char *text, size_t size, unsigned base, struct digits *digits)
{
    *digits = (struct digits){.base = base};
    for (size_t i = 0; i < size; i++) {
        int c = (unsigned char)text[i];
        if (!isxdigit(c))
            return false;
        unsigned digit = (unsigned)(isdigit(c) ? c - '0' : tolower(c) - 'a' + 10);
        if (digit >= base)
            return false;
        digits->overflow |= __builtin_mul_overflow(digits->value, base, &digits->value);
        digits->overflow |= __builtin_add_overflow(digits->value, digit, &digits->value);
    }
    return size > 0;
}

bool parse_number(const struct lexeme *word, struct digits *digits)
{
    const char *text = word->text;
    size_t size = word->size;
    /* The suffix goes first: 0Bh and 0B1h are hex. */
    if (tolower((unsigned char)text[size - 1]) == 'h')
        return parse_digits(text, size - 1, 16, digits);
    if (text[0] == '$')
        return parse_digits(text + 1, size - 1, 16, digits);
    int prefix = size > 2 && text[0] == '0' ? tolower((unsigned char)text[1]) : 0;
    if (prefix == 'x' || prefix == 'b')
        return parse_digits(text + 2, size - 2, prefix == 'x' ? 16 : 2, digits);
    return parse_digits(text, size, 10, digits);
}

/* An expression also has Intel's suffixes for the other bases. */
static bool parse_any_base(const struct lexeme *word, struct digits *digits)
{
    int last = toupper((unsigned char)word->text[word->size - 1]);
    unsigned base = last == 'B' ? 2 : last == 'O' || last == 'Q' ? 8 : last == 'D' ? 10 : 0;
    return parse_number(word, digits) ||
           (base && parse_digits(word->text, word->size - 1, base, digits));
}

/* As in "FF" and "3E", which lack the H. */
static bool fail_bare_hex(struct lexer *lexer, const char *what)
{
    const struct lexeme *word = &lexer->lexeme;
    return lexer_fail(lexer, "\"%s\" is not %s: for hex, write %s%sH", lexeme_shown(word).text,
                      what, isdigit((unsigned char)word->text[0]) ? "" : "0",
                      lexeme_shown(word).text);
}

static bool number_value(struct lexer *lexer, struct value *value)
{
    const struct lexeme *word = &lexer->lexeme;
    struct digits digits;
    if (!parse_any_base(word, &digits)) {
        if (parse_digits(word->text, word->size, 16, &digits))
            return fail_bare_hex(lexer, "a number");
        return lexer_fail(lexer,
                          "\"%s\" is not a number: the forms are 79, 4FH, 0x4F, 1001111B and 117Q",
                          lexeme_shown(word).text);
    }
    *value = (struct value){(int64_t)digits.value, true};
    return (!digits.overflow && digits.value <= INT64_MAX) ||
           lexer_fail(lexer, "%s is too large: an expression has 64 bits, with its sign",
                      lexeme_shown(word).text);
}

const struct port *port_named(const struct lexeme *word)
{
    for (size_t i = 0; i < port_count; i++) {
        if (lexeme_is(word, ports[i].name))
            return &ports[i];
    }
    return NULL;
}

bool name_value(const struct names *names, const struct lexeme *word, struct value *value)
{
    const struct name *name = names_find(names, word->text, word->size);
    const struct port *port = name ? NULL : port_named(word);
    if (name)
        *value = names->is_skipping ? (struct value){0} : name->value;
    else if (port)
        *value = (struct value){port->number, true};
    return name || port;
}

bool offer_nearest_name(struct lexer *lexer)
{
    enum {
        OFFERED_MAX = 1000 /* a comparison takes microseconds */
    };
    const struct names *names = lexer->names;
    const struct lexeme *word = &lexer->lexeme;
    struct nearest nearest = {.word = word->text, .size = word->size};
    for (size_t i = 1; i <= MIN(names->count - names->floor, OFFERED_MAX); i++)
        nearest_offer(&nearest, names_at(names, names->count - i)->text);
    /* A name with no dot, such as "count", is hardly meant for dma.count. */
    bool has_parts = memchr(word->text, '.', word->size) || memchr(word->text, '_', word->size);
    for (size_t i = 0; i < port_count && has_parts; i++)
        nearest_offer(&nearest, ports[i].name);
    return nearest.is_likely && nearest_fail(&nearest, "name", lexer->fault);
}

static bool unknown_name_value(const struct parser *parser, struct value *value)
{
    struct lexer *lexer = parser->lexer;
    const struct lexeme *word = &lexer->lexeme;
    struct digits digits;
    if (toupper((unsigned char)word->text[word->size - 1]) == 'H' && parse_any_base(word, &digits))
        return parser->assembly
                   ? lexer_fail(
                         lexer,
                         "\"%s\" reads as a name, because a number begins with a digit: write 0%s",
                         lexeme_shown(word).text, lexeme_shown(word).text)
                   : number_value(lexer, value);
    if (word->size % 2 == 0 && word->size <= 4 && parse_digits(word->text, word->size, 16, &digits))
        return fail_bare_hex(lexer, "a known name");
    lexer_fail(lexer, "unknown name \"%s\": define it %s", lexeme_shown(word).text,
               parser->assembly ? "as a label, with a colon, or with EQU"
                                : "above this line, with let");
    return offer_nearest_name(lexer);
}

static bool word_value(const struct parser *parser, struct value *value)
{
    struct lexer *lexer = parser->lexer;
    const struct assembly_context *assembly = parser->assembly;
    const struct lexeme *word = &lexer->lexeme;
    bool is_here = lexeme_is(word, "$");
    *value = (struct value){0};
    if (is_here && !assembly)
        return lexer_fail(lexer, "$ is an address only between asm and END");
    if (!is_here && !lexeme_is_name(word))
        return number_value(lexer, value);
    if (assembly && is_register_word(word))
        return lexer_fail(lexer, "%s is a register, but a number is needed here",
                          lexeme_shown(word).text);
    if (assembly && assembly->is_declaring)
        return true;
    if (is_here)
        *value = assembly->here;
    else if (!name_value(lexer->names, word, value))
        return unknown_name_value(parser, value);
    return value->is_known || !assembly || !assembly->must_be_known ||
           lexer_fail(lexer,
                      "%s has no value here: it depends on itself, or its first SET comes later",
                      lexeme_shown(word).text);
}

static bool read_characters(struct lexer *lexer, struct value *value)
{
    if (!lexer_read_quoted(lexer))
        return false;
    const uint8_t *bytes = (const uint8_t *)lexer->lexeme.text;
    if (lexer->lexeme.size != 1 && lexer->lexeme.size != 2)
        return lexer_fail(lexer,
                          "a string that stands for a number has one character or two, as in 'A'");
    *value = (struct value){lexer->lexeme.size == 1 ? bytes[0] : bytes[0] << 8 | bytes[1], true};
    return true;
}

/* ---- Parsing ---- */

static bool read_level(struct parser *parser, enum level least, struct value *value);

static bool read_term(struct parser *parser, struct value *value)
{
    struct lexer *lexer = parser->lexer;
    if (lexer_read_name(lexer))
        return word_value(parser, value);
    if (lexer_at_quote(lexer))
        return read_characters(lexer, value);
    uint32_t column = lexer->column;
    if (!lexer_read_if(lexer, "("))
        return lexer_fail_here(lexer, "a number or a name");
    if (!read_level(parser, LEVEL_OR, value))
        return false;
    if (lexer_read_if(lexer, ")"))
        return true;
    if (!lexer_at_end(lexer))
        return lexer_fail_here(lexer, "an operator or \")\"");
    lexer->lexeme.column = column;
    return lexer_fail(lexer, "this \"(\" has no \")\"");
}

/* Reads the operand after an operator that has just been read, and applies the operator. */
static bool apply(struct parser *parser, const struct operator_row *row, enum level least,
                  struct value *value)
{
    uint32_t column = parser->lexer->lexeme.column;
    struct value operand = {0};
    if (!read_level(parser, least, &operand))
        return false;
    if (!value->is_known || !operand.is_known) {
        *value = (struct value){0};
        return true;
    }
    const char *wrong = calculate(row, &value->number, operand.number);
    parser->lexer->lexeme.column = column;
    return !wrong || lexer_fail(parser->lexer, "%s", wrong);
}

static bool read_level(struct parser *parser, enum level least, struct value *value)
{
    struct lexer *lexer = parser->lexer;
    if (parser->depth++ == EXPRESSION_DEPTH_MAX)
        return fail(lexer->fault, FAULT_LIMIT, "limit reached: an expression nests at most %d deep",
                    EXPRESSION_DEPTH_MAX);
    *value = (struct value){0, true};
    const struct operator_row *row = read_operator(lexer, LEVEL_OR, prefixes, COUNT_OF(prefixes));
    bool good = row ? apply(parser, row, MAX(row->level, least), value) : read_term(parser, value);
    while (good && (row = read_operator(lexer, least, infixes, COUNT_OF(infixes))))
        good = apply(parser, row, row->level + 1, value);
    parser->depth--;
    return good;
}

bool expression_read(struct lexer *lexer, const struct assembly_context *context,
                     struct value *value)
{
    lexer_skip_blanks(lexer);
    struct lexer_mark start = lexer_mark(lexer);
    if (!read_level(&(struct parser){lexer, context, 0}, LEVEL_OR, value))
        return false;
    lexer->lexeme =
        (struct lexeme){LEXEME_WORD, start.at, (size_t)(lexer->read_to - start.at), start.column};
    return true;
}

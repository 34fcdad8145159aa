/* expect RESOURCE.KEY VALUE [within MARGIN], or KEY at least|most VALUE, as in
 * "state.dac.palette[1][0] 15". */
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "json_resources.h"
#include "kinds.h"
#include "nearest.h"
#include "operands.h"

/* Whether these are there depends on the board, so a missing one is no mistake in the script. */
static const char *const optional_keys[] = {"text.vdg", "state.misuse.", "timing.fitted"};
/* So it is with these, at any depth of a pixel: they depend on what shows there. */
static const char *const optional_pixel_keys[] = {
    "text", "vdg",    "bitmap", "column", "kind", "dot",  "width", "attributes",
    "pins", "cursor", "font",   "x",      "y",    "mode", "line",  "writer"};
/* The starts of the keys that a blank screen can make wrong. */
static const char *const picture_keys[] = {"frame.", "text.", "pixel?", "timing.signal"};

static const char cpu_keys[] = "state.cpu.";
static const char separators[] = ".[]";

/* A key being followed into its resource. */
struct descent {
    const struct expectation *expectation;
    struct judgement judgement; /* it passes until a part of the key cannot be followed */
    json_t *json;
    json_t *length; /* of a list: the one value that is not part of the resource */
    int followed;   /* how many characters of the key lead to json */
};

/* The length of a key's resource with its query, in which a number may have a decimal point. */
static size_t resource_size(const char *key)
{
    size_t size = strcspn(key, separators);
    while (key[size] == '.' && isdigit((unsigned char)key[size + 1]) && memchr(key, '=', size))
        size += 1 + strcspn(key + size + 1, separators);
    return size;
}

static bool is_optional(const char *key, size_t size)
{
    for (size_t i = 0; i < COUNT_OF(optional_keys); i++) {
        size_t prefix = strlen(optional_keys[i]);
        if (size >= prefix && strncmp(key, optional_keys[i], prefix) == 0 &&
            !memchr(key + prefix, '.', size - prefix))
            return true;
    }
    return false;
}

static bool is_optional_in_pixel(const char *key, const char *part, size_t size)
{
    for (size_t i = 0; i < COUNT_OF(optional_pixel_keys); i++) {
        if (text_equals_any_case(part, size, optional_pixel_keys[i]))
            return text_equals_any_case(key, strcspn(key, "?"), "pixel");
    }
    return false;
}

bool key_is_of_picture(const char *key)
{
    for (size_t i = 0; i < COUNT_OF(picture_keys); i++) {
        if (starts_with(key, picture_keys[i]))
            return true;
    }
    return false;
}

bool key_is_of_cpu(const char *key)
{
    return starts_with(key, cpu_keys) || starts_with(key, "cpu.");
}

/* Ends the descent with a mistake in the script. */
__attribute__((format(printf, 2, 3))) static void note_mistake(struct descent *descent,
                                                               const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&descent->judgement.got, format, arguments);
    va_end(arguments);
    descent->judgement.result = JUDGED_MISTAKE;
}

static void enter_object(struct descent *descent, const char *part, size_t size)
{
    const char *key = descent->expectation->name, *name;
    json_t *value;
    json_object_foreach(descent->json, name, value)
    {
        if (text_equals_any_case(part, size, name)) {
            descent->json = value;
            return;
        }
    }
    size_t whole = (size_t)(part + size - key);
    if (is_optional(key, whole) || is_optional_in_pixel(key, part, size)) {
        descent->judgement = judge_nothing("there is no %.*s", (int)whole, key);
        return;
    }
    struct nearest nearest = {.word = part, .size = size};
    struct fault fault;
    json_object_foreach(descent->json, name, value) nearest_offer(&nearest, name);
    nearest_fail(&nearest, "key", &fault);
    note_mistake(descent, "in %.*s: %s", descent->followed, key, fault.message);
}

static void enter_list(struct descent *descent, const char *part, size_t size)
{
    const char *key = descent->expectation->name;
    size_t count = json_array_size(descent->json);
    uint64_t index;
    if (text_equals_any_case(part, size, "length"))
        descent->json = descent->length = json_integer((json_int_t)count);
    else if (!lexeme_is_number(&(struct lexeme){LEXEME_WORD, part, size, 0}, &index))
        note_mistake(descent,
                     "%.*s is a list: follow it with an index, such as [0], or with .length",
                     descent->followed, key);
    else if (index >= count)
        descent->judgement =
            judge_nothing("the length of %.*s is %zu", descent->followed, key, count);
    else
        descent->json = json_array_get(descent->json, index);
}

static void enter(struct descent *descent, const char *part, size_t size)
{
    const char *key = descent->expectation->name;
    if (json_is_object(descent->json))
        enter_object(descent, part, size);
    else if (json_is_array(descent->json))
        enter_list(descent, part, size);
    else if (json_is_null(descent->json))
        descent->judgement = judge_nothing("%.*s is null", descent->followed, key);
    else
        note_mistake(descent, "%.*s is a single value, with no \"%.*s\"", descent->followed, key,
                     (int)size, part);
}

static long double number_of(const json_t *json)
{
    return json_is_integer(json) ? (long double)json_integer_value(json) : json_real_value(json);
}

static bool number_matches(const struct wanted_value *wanted, const json_t *json)
{
    if (wanted->bound)
        return wanted->bound == BOUND_LEAST ? number_of(json) >= (double)wanted->number
                                            : number_of(json) <= (double)wanted->number;
    /* Decimal fractions are inexact in binary, which must not put 60.01 outside 60 +- 0.01. */
    bool exact = json_is_integer(json) && !wanted->has_margin;
    long double slack = exact ? 0 : fabsl(wanted->number) * 1e-15L;
    return wanted->is_number && fabsl(number_of(json) - wanted->number) <= wanted->margin + slack;
}

static bool matches(const struct expectation *expectation, const json_t *json)
{
    const char *text = (const char *)expectation->text.data;
    size_t size = expectation->text.size;
    if (json_is_number(json))
        return number_matches(&expectation->value, json);
    if (expectation->value.is_string)
        return json_is_string(json) && json_string_length(json) == size &&
               (!size || memcmp(json_string_value(json), text, size) == 0);
    const char *word = json_is_string(json) ? json_string_value(json)
                       : json_is_null(json) ? "null"
                       : json_is_true(json) ? "true"
                                            : "false";
    return text_equals_any_case(text, size, word);
}

static void show(struct descent *descent)
{
    char *text = json_dumps(descent->json, JSON_ENCODE_ANY | JSON_REAL_PRECISION(12));
    buffer_put_text(&descent->judgement.got, text);
    free(text);
}

/* Judges the value that the whole key has led to. */
static void compare(struct descent *descent)
{
    const struct expectation *expectation = descent->expectation;
    const struct wanted_value *wanted = &expectation->value;
    const char *key = expectation->name;
    json_t *json = descent->json;
    bool is_whole = json_is_object(json) || json_is_array(json);
    const struct buffer *text = &expectation->text;
    bool wants_null = !wanted->is_string && text_equals_any_case(text->data, text->size, "null");
    if (json_is_array(json) && !wants_null) {
        enter_list(descent, "", 0);
    } else if (json_is_object(json) && !wants_null) {
        note_mistake(descent, "%s has keys of its own: add one, as in %s.%s", key, key,
                     json_object_size(json) ? json_object_iter_key(json_object_iter(json)) : "KEY");
    } else if (is_whole || !matches(expectation, json)) {
        descent->judgement.result = JUDGED_FAILED;
        if (json_is_integer(json))
            put_integer(&descent->judgement.got, key, json_integer_value(json));
        else
            show(descent);
        if (json_is_real(json) && wanted->is_number && !wanted->has_margin && !wanted->bound &&
            fabsl(number_of(json) - wanted->number) < 0.01L)
            descent->judgement.is_rounded = true;
    }
}

static struct judgement descend(const struct expectation *expectation, json_t *resource,
                                void (*arrive)(struct descent *descent))
{
    struct descent descent = {.expectation = expectation, .json = resource};
    const char *key = expectation->name, *at = key + resource_size(key);
    while (descent.judgement.result == JUDGED_PASSED && at[strspn(at, separators)]) {
        descent.followed = (int)(at - key) + (*at == ']');
        at += strspn(at, separators);
        size_t size = strcspn(at, separators);
        enter(&descent, at, size);
        at += size;
    }
    descent.followed = (int)strlen(key);
    if (descent.judgement.result == JUDGED_PASSED)
        arrive(&descent);
    json_decref(descent.length);
    return descent.judgement;
}

struct judgement judge_key(const struct expectation *expectation, json_t *resource)
{
    struct judgement judgement = descend(expectation, resource, compare);
    const char *message = json_string_value(json_object_get(resource, "message"));
    if (judgement.result == JUDGED_FAILED && message && *message &&
        text_equals_any_case(expectation->name, strcspn(expectation->name, "?"), "monitor"))
        buffer_printf(&judgement.more, "\n  %s", message);
    return judgement;
}

struct judgement judge_value(const struct judge *judge, const struct expectation *expectation)
{
    return descend(expectation, json_object_get(judge->resources, expectation->resource), show);
}

/* A number in any of a script's forms, or with a sign, a fraction or an exponent. */
static bool parse_real(const struct lexeme *lexeme, long double *number)
{
    uint64_t whole;
    if (lexeme_is_number(lexeme, &whole)) {
        *number = (long double)whole;
        return true;
    }
    char *text = strndup(lexeme->text, lexeme->size), *end;
    *number = strtold(text, &end);
    bool good = lexeme->kind == LEXEME_WORD && !*end && isfinite(*number);
    free(text);
    return good;
}

/* Takes the last lexeme as a number, a name or an expression, if it is one. It fails only on an
 * expression that has a mistake. */
static bool parse_value(struct lexer *lexer, struct wanted_value *value)
{
    int64_t whole;
    value->is_number = parse_real(&lexer->lexeme, &value->number);
    if (value->is_number || !lexeme_is_expression(lexer))
        return true;
    if (!lexeme_evaluate(lexer, &whole))
        return false;
    value->is_number = value->is_expression = true;
    value->number = (long double)whole;
    return true;
}

static bool read_margin(struct lexer *lexer, struct wanted_value *wanted)
{
    if (!read_keyword(lexer, "within"))
        return false;
    if (!wanted->is_number)
        return lexer_fail(lexer, "\"within\" goes only with a number");
    struct wanted_value margin = {0};
    if (!lexer_read(lexer) || !parse_value(lexer, &margin))
        return false;
    wanted->has_margin = true;
    wanted->margin = margin.number;
    return (margin.is_number && margin.number >= 0) ||
           fail_expected(lexer, "a margin of 0 or more");
}

static bool check_resource(const char *key, struct lexer *lexer)
{
    struct nearest nearest = {.word = key, .size = strcspn(key, ".[]?")};
    bool has_key = key[resource_size(key)] != '\0';
    for (size_t i = 0; i < COUNT_OF(json_resources); i++) {
        if (text_equals_any_case(key, nearest.size, json_resources[i]))
            return has_key || fail_expected(lexer, "a resource with a key");
        nearest_offer(&nearest, json_resources[i]);
    }
    if (has_key)
        return nearest_fail(&nearest, "resource", lexer->fault);
    nearest_offer(&nearest, "in");
    nearest_offer(&nearest, "memory");
    return nearest_fail(&nearest, "expectation", lexer->fault);
}

/* A register may be compared with a character. It holds no word, so one is a misspelt name or
 * number, and the reader of numbers says which. */
static bool parse_register_value(struct lexer *lexer, struct wanted_value *value)
{
    const struct lexeme *lexeme = &lexer->lexeme;
    uint64_t number;
    if (value->is_string && lexeme->size == 1) {
        value->is_number = value->is_expression = true;
        value->number = (uint8_t)lexeme->text[0];
    }
    return value->is_number || value->is_string || lexeme_is(lexeme, "true") ||
           lexeme_is(lexeme, "false") || lexeme_is(lexeme, "null") ||
           lexeme_number(lexer, "the value", UINT64_MAX, &number);
}

char *copy_in_lower_case(const struct lexeme *lexeme)
{
    char *text = strndup(lexeme->text, lexeme->size);
    for (char *at = text; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    return text;
}

bool parse_key_name(struct expectation *expectation, struct lexer *lexer)
{
    const struct lexeme *lexeme = &lexer->lexeme;
    expectation->operand_column = lexeme->column;
    expectation->name = copy_in_lower_case(lexeme);
    expectation->resource = strndup(expectation->name, resource_size(expectation->name));
    return check_resource(expectation->name, lexer);
}

/* Reads the value's lexeme, and before it "at least" or "at most" if that is there. */
static bool read_bound(struct lexer *lexer, struct wanted_value *value)
{
    size_t word;
    if (!lexer_read(lexer))
        return false;
    if (!lexeme_is(&lexer->lexeme, "at") || lexeme_is_expression(lexer) || !lexer_has_more(lexer))
        return true;
    if (!read_choice(lexer, "word", (const char *const[]){"least", "most"}, 2, &word))
        return false;
    value->bound = word ? BOUND_MOST : BOUND_LEAST;
    return lexer_read(lexer);
}

bool parse_key(struct expectation *expectation, struct compiler *compiler)
{
    struct lexer *lexer = &compiler->lexer;
    const struct lexeme *lexeme = &lexer->lexeme;
    if (!parse_key_name(expectation, lexer) || !read_bound(lexer, &expectation->value))
        return false;
    if (lexeme->kind == LEXEME_END || lexeme->kind == LEXEME_PATH)
        return fail_expected(lexer, "the value");
    buffer_put(&expectation->text, lexeme->text, lexeme->size);
    expectation->value.is_string = lexeme->kind == LEXEME_STRING;
    bool is_register = starts_with(expectation->name, cpu_keys);
    if (!parse_value(lexer, &expectation->value) ||
        (is_register && !parse_register_value(lexer, &expectation->value)))
        return false;
    if (expectation->value.bound)
        return expectation->value.is_number || fail_expected(lexer, "a number");
    struct lexer_mark mark = lexer_mark(lexer);
    bool has_moment = read_if_word(lexer, "at");
    lexer_return(lexer, mark);
    return has_moment || !lexer_has_more(lexer) || read_margin(lexer, &expectation->value);
}

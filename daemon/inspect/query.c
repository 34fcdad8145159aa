#include "query.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct argument {
    struct reader name, value;
};

static struct reader read_up_to(struct reader *text, char end)
{
    const uint8_t *found = memchr(text->at, end, text->left);
    struct reader part = reader_of(text->at, found ? (size_t)(found - text->at) : text->left);
    reader_bytes(text, part.left + (found != NULL));
    return part;
}

static bool next_argument(struct reader *query, struct argument *argument)
{
    while (query->left && (query->at[0] == '?' || query->at[0] == '&'))
        reader_u8(query);
    if (!query->left)
        return false;
    argument->value = read_up_to(query, '&');
    argument->name = read_up_to(&argument->value, '=');
    return true;
}

static bool is_named(const struct argument *argument, const char *name)
{
    return text_equals(argument->name.at, argument->name.left, name);
}

bool query_check(struct reader query, const char *const *names, struct fault *fault)
{
    for (struct argument argument; next_argument(&query, &argument);) {
        bool known = is_named(&argument, "token") || is_named(&argument, "at");
        char list[100] = "";
        for (const char *const *name = names; *name; name++) {
            known |= is_named(&argument, *name);
            size_t used = strlen(list);
            snprintf(list + used, sizeof list - used, "%s%s", used ? ", " : "", *name);
        }
        if (!known)
            return fail(fault, FAULT_MALFORMED, "there is no argument \"%s\"; there are %s",
                        printable(argument.name.at, argument.name.left).text, list);
    }
    return true;
}

static void put_decoded(struct buffer *out, struct reader text)
{
    while (text.left) {
        uint8_t byte = reader_u8(&text);
        if (byte == '%' && text.left >= 2 && isxdigit(text.at[0]) && isxdigit(text.at[1])) {
            char digits[] = {(char)text.at[0], (char)text.at[1], '\0'};
            reader_bytes(&text, 2);
            byte = (uint8_t)strtoul(digits, NULL, 16);
        } else if (byte == '+') {
            byte = ' ';
        }
        buffer_put_u8(out, byte);
    }
}

bool query_get(struct reader query, const char *name, struct buffer *value)
{
    value->size = 0;
    for (struct argument argument; next_argument(&query, &argument);) {
        if (is_named(&argument, name)) {
            value->size = 0;
            put_decoded(value, argument.value);
        }
    }
    buffer_text(value);
    return value->size > 0;
}

bool query_is(struct reader query, const char *name, const char *word)
{
    struct buffer text = {0};
    query_get(query, name, &text);
    bool is_equal = text_equals(text.data, text.size, word);
    buffer_finish(&text);
    return is_equal;
}

struct printable query_quote(struct reader query, const char *name)
{
    struct buffer text = {0};
    query_get(query, name, &text);
    struct printable quoted = printable(text.data, text.size);
    buffer_finish(&text);
    return quoted;
}

bool parse_decimal(const void *text, size_t size, uint64_t max, uint64_t *number)
{
    const uint8_t *digits = text;
    *number = 0;
    for (size_t i = 0; i < size; i++) {
        if (!isdigit(digits[i]) || *number > max)
            return false;
        *number = *number * 10 + (unsigned)(digits[i] - '0');
    }
    return size > 0 && *number <= max;
}

bool query_number(struct reader query, const char *name, uint64_t min, uint64_t max,
                  uint64_t *number)
{
    struct buffer text = {0};
    query_get(query, name, &text);
    bool good = parse_decimal(text.data, text.size, max, number) && *number >= min;
    buffer_finish(&text);
    return good;
}

bool query_wants_latest(struct reader query, bool *latest, struct fault *fault)
{
    *latest = query_is(query, "frame", "latest");
    return *latest || query_is(query, "frame", "last") || query_is(query, "frame", "") ||
           fail(fault, FAULT_OUT_OF_RANGE, "frame is last or latest, not \"%s\"",
                query_quote(query, "frame").text);
}

static bool read_between(struct reader query, const char *name, unsigned min, unsigned max,
                         unsigned *value, struct fault *fault)
{
    uint64_t number;
    if (query_is(query, name, ""))
        return true;
    if (!query_number(query, name, min, max, &number))
        return fail(fault, FAULT_OUT_OF_RANGE, "%s is a decimal number from %u to %u, not \"%s\"",
                    name, min, max, query_quote(query, name).text);
    *value = (unsigned)number;
    return true;
}

bool query_optional_number(struct reader query, const char *name, unsigned max, unsigned *value,
                           struct fault *fault)
{
    return read_between(query, name, 0, max, value, fault);
}

bool query_optional_count(struct reader query, const char *name, unsigned max, unsigned *value,
                          struct fault *fault)
{
    return read_between(query, name, 1, max, value, fault);
}

bool query_moment(struct reader query, const char *name, struct moment_name *moment, bool *given,
                  struct fault *fault)
{
    struct buffer text = {0};
    *given = query_get(query, name, &text);
    bool good = !*given || moment_parse(buffer_reader(&text), moment, fault);
    buffer_finish(&text);
    return good;
}

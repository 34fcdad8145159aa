#include "fault.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static const struct {
    const char *name;
    int http_status;
} faults[] = {
#define X(identifier, code, name, http) [code] = {name, http},
    [FAULT_NONE] = {"error", 500}, FAULT_TABLE(X)
#undef X
};

bool fail(struct fault *fault, enum fault_code code, const char *format, ...)
{
    struct fault fresh = {.code = code};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fresh.message, sizeof fresh.message, format, arguments);
    va_end(arguments);
    *fault = fresh;
    return false;
}

const char *fault_name(enum fault_code code)
{
    return faults[code < FAULT_CODES ? code : FAULT_NONE].name;
}

int fault_http_status(enum fault_code code)
{
    return faults[code < FAULT_CODES ? code : FAULT_NONE].http_status;
}

static bool begins_token(const uint8_t *text, size_t size)
{
    size_t mark = strlen(TOKEN_MARK);
    return size > mark + 1 && !memcmp(text, TOKEN_MARK, mark) && text[mark] >= '1' &&
           text[mark] <= '9' && text[mark + 1] == '.';
}

struct printable printable(const void *text, size_t size)
{
    struct printable out = {{0}};
    const uint8_t *bytes = text;
    size_t used = 0;
    for (size_t i = 0; i < size; i++) {
        if (used + sizeof "\\xNN..." > sizeof out.text) {
            memcpy(out.text + used, "...", sizeof "...");
            break;
        }
        if (begins_token(bytes + i, size - i)) {
            snprintf(out.text + used, sizeof out.text - used, "(a token)");
            break;
        }
        if (bytes[i] >= ' ' && bytes[i] <= '~')
            out.text[used++] = (char)bytes[i];
        else
            used += (size_t)snprintf(out.text + used, sizeof "\\xNN", "\\x%02X", bytes[i]);
    }
    return out;
}

struct printable printable_text(const char *text)
{
    return printable(text, strlen(text));
}

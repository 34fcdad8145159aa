#include "http_request.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *const methods_in_bit_order[] = {"GET", "HEAD",   "POST",
                                                   "PUT", "DELETE", "OPTIONS"};

struct method_names method_names(unsigned methods)
{
    struct method_names names = {""};
    for (size_t i = 0, used = 0; i < COUNT_OF(methods_in_bit_order); i++)
        if (methods >> i & 1)
            used += (size_t)snprintf(names.text + used, sizeof names.text - used, "%s%s",
                                     used ? ", " : "", methods_in_bit_order[i]);
    return names;
}

enum method method_named(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(methods_in_bit_order); i++)
        if (!strcmp(name, methods_in_bit_order[i]))
            return (enum method)(1 << i);
    return METHOD_OTHER;
}

bool http_request_argument(const struct http_request *request, const char *name,
                           struct reader *value)
{
    for (const char *at = request->query; *at;) {
        const char *argument = at + 1;
        size_t size = strcspn(argument, "&"), name_size = strcspn(argument, "&=");
        if (text_equals(argument, name_size, name)) {
            size_t skipped = MIN(name_size + 1, size);
            if (value)
                *value = reader_of(argument + skipped, size - skipped);
            return true;
        }
        at = argument + size;
    }
    return false;
}

void http_decode(struct reader value, char *text, size_t size)
{
    size_t used = 0;
    while (value.left && used + 1 < size) {
        uint8_t c = reader_u8(&value);
        if (c == '%' && value.left >= 2 && isxdigit(value.at[0]) && isxdigit(value.at[1])) {
            char digits[3] = "";
            memcpy(digits, reader_bytes(&value, 2), 2);
            c = (uint8_t)strtoul(digits, NULL, 16);
        }
        text[used++] = (char)(c ? c : '?');
    }
    text[used] = '\0';
}

bool http_request_decoded_argument(const struct http_request *request, const char *name, char *text,
                                   size_t size)
{
    struct reader value;
    if (!http_request_argument(request, name, &value))
        return false;
    http_decode(value, text, size);
    return true;
}

#include "font_text.h"

#include <stdlib.h>
#include <string.h>

#include "utf8.h"

bool font_text_open(struct font_text *text, const char *format, struct reader file,
                    struct fault *fault)
{
    *text = (struct font_text){.format = format, .line = ""};
    utf8_convert(&text->decoded, file.at, file.left);
    char *start = buffer_text(&text->decoded);
    /* A font copied from a web page has no-break spaces. */
    for (char *at = start; *at; at++)
        if (at[0] == '\xC2' && at[1] == '\xA0')
            memset(at, ' ', 2);
    return strlen(start) == text->decoded.size ||
           fail(fault, FAULT_MALFORMED, "this %s font is damaged: it has a zero byte", format);
}

void font_text_close(struct font_text *text)
{
    buffer_finish(&text->decoded);
}

bool font_text_next(struct font_text *text)
{
    size_t size = text->decoded.size;
    while (text->next < size) {
        char *start = (char *)text->decoded.data + text->next;
        char *stop = memchr(start, '\n', size - text->next);
        stop = stop ? stop : start + (size - text->next);
        text->next += (size_t)(stop - start) + 1;
        text->line_number++;
        while (stop > start && (stop[-1] == ' ' || stop[-1] == '\t'))
            stop--;
        *stop = '\0';
        text->line = start + strspn(start, FONT_BLANKS);
        if (*text->line)
            return true;
    }
    return false;
}

bool font_text_fail(const struct font_text *text, const char *wanted, struct fault *fault)
{
    return fail(fault, FAULT_MALFORMED,
                "this %s font is damaged: its line %u should be %s, not \"%s\"", text->format,
                text->line_number, wanted, printable_text(text->line).text);
}

void font_text_put_hex(struct buffer *out, const char *digits, size_t count)
{
    for (size_t i = 0; i < count; i += 2) {
        char pair[] = {digits[i], '0', '\0'};
        if (i + 1 < count)
            pair[1] = digits[i + 1];
        buffer_put_u8(out, (uint8_t)strtoul(pair, NULL, 16));
    }
}

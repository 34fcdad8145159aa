/* GNU Unifont's format: a line for each character, with its code, a colon and its rows in hex. */
#include <stdlib.h>
#include <string.h>

#include "font_formats.h"
#include "font_text.h"

enum {
    CODE_DIGITS_MIN = 4,
    CODE_DIGITS_MAX = 8,
    UNIFONT_LINES = 16,
    UNIFONT_COLUMN_DIGITS = 2 * UNIFONT_LINES, /* for each 8 dots of a glyph's width */
};

static bool next_glyph(struct font_text *text)
{
    while (font_text_next(text)) {
        if (text->line[0] != '#')
            return true;
    }
    return false;
}

/* What follows the code and its colon, or NULL if the line does not begin with those. */
static const char *after_code(const char *line, size_t fewest_digits)
{
    size_t size = strspn(line, FONT_HEX_DIGITS);
    const char *colon = line + size + strspn(line + size, FONT_BLANKS);
    if (size < fewest_digits || size > CODE_DIGITS_MAX || *colon != ':')
        return NULL;
    return colon + 1 + strspn(colon + 1, FONT_BLANKS);
}

bool hex_is(struct reader file)
{
    struct font_text text;
    font_text_open(&text, ".hex", file, &(struct fault){0});
    bool is = next_glyph(&text) && after_code(text.line, CODE_DIGITS_MIN);
    font_text_close(&text);
    return is;
}

/* Unifont's glyphs are 16 lines high, and as wide as their digits make them. Other fonts in this
 * format have fewer lines, of 8 dots. */
static bool read_glyph(struct font_source *source, const struct font_text *text,
                       struct fault *fault)
{
    const char *digits = after_code(text->line, 1);
    size_t count = digits ? strspn(digits, FONT_HEX_DIGITS) : 0;
    if (!count || !strchr("#", digits[count + strspn(digits + count, FONT_BLANKS)]))
        return font_text_fail(text, "a code, a colon and hex digits", fault);
    size_t code = strtoul(text->line, NULL, 16);
    if (code >= FONT_CODES)
        return true;

    size_t lines = MIN(count / 2, UNIFONT_LINES), stride = MAX(count / UNIFONT_COLUMN_DIGITS, 1);
    if (count != 2 * lines * stride)
        return font_text_fail(text, "a glyph of whole rows, such as 16, 32 or 64 digits", fault);
    if (source->ascent && source->ascent != (long)lines)
        return font_text_fail(text, "a glyph as high as those before it", fault);
    source->ascent = (long)lines;

    struct buffer rows = {0};
    font_text_put_hex(&rows, digits, count);
    long width = 8 * (long)stride;
    struct glyph_bitmap bitmap = {{width, (long)lines, 0, 0}, width, rows.data, stride};
    bool good = font_source_add(source, code, &bitmap, fault);
    buffer_finish(&rows);
    return good;
}

bool hex_read(struct font_source *source, struct reader file, struct fault *fault)
{
    struct font_text text;
    bool good = font_text_open(&text, ".hex", file, fault);
    while (good && next_glyph(&text))
        good = read_glyph(source, &text, fault);
    font_text_close(&text);
    return good;
}

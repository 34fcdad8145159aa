#include "utf8.h"

#include <stdio.h>
#include <string.h>

enum {
    NEXT_LINE = 0x85,
    LINE_SEPARATOR = 0x2028,
    PARAGRAPH_SEPARATOR = 0x2029,
    HIGH_SURROGATE = 0xD800,
    LOW_SURROGATE = 0xDC00,
    SURROGATES_END = 0xE000,
    BYTE_ORDER_MARK = 0xFEFF,
    REPLACEMENT = 0xFFFD,
    UNICODE_END = 0x110000,
};

/* iconv is no help here: it stops at the first bad byte, and loads its tables from files. */
struct source {
    const uint8_t *at, *end;
    size_t unit; /* 1, 2 or 4 bytes */
    bool big_endian;
};

static bool is_character(uint32_t code)
{
    return code < UNICODE_END && (code < HIGH_SURROGATE || code >= SURROGATES_END);
}

static size_t utf8_size(uint32_t character)
{
    return character < 0x80 ? 1 : character < 0x800 ? 2 : character < 0x10000 ? 3 : 4;
}

static size_t utf8_size_by_lead(uint8_t lead)
{
    return lead < 0x80 ? 1 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
}

uint32_t utf8_character(const char *text, size_t *size)
{
    const uint8_t *bytes = (const uint8_t *)text;
    *size = utf8_size_by_lead(bytes[0]);
    uint32_t character = *size == 1 ? bytes[0] : bytes[0] & (0x7FU >> *size);
    for (size_t i = 1; i < *size; i++)
        character = character << 6 | (bytes[i] & 0x3F);
    return character;
}

size_t utf8_valid_size(const uint8_t *bytes, size_t left)
{
    uint8_t lead = bytes[0];
    size_t size = utf8_size_by_lead(lead);
    if (lead < 0x80)
        return 1;
    if (lead < 0xC2 || lead > 0xF4 || size > left)
        return 0;
    for (size_t i = 1; i < size; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
    }
    uint32_t character = utf8_character((const char *)bytes, &size);
    return is_character(character) && utf8_size(character) == size ? size : 0;
}

static uint32_t from_windows_1252(uint8_t byte)
{
    static const uint16_t from_0x80[32] = {
        0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
        0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD, 0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
        0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178,
    };
    return byte >= 0x80 && byte < 0xA0 ? from_0x80[byte - 0x80] : byte;
}

static uint32_t read_narrow(struct source *source)
{
    if (!utf8_valid_size(source->at, (size_t)(source->end - source->at)))
        return from_windows_1252(*source->at++);
    size_t size;
    uint32_t character = utf8_character((const char *)source->at, &size);
    source->at += size;
    return character;
}

static uint32_t read_unit(struct source *source)
{
    if (source->unit > (size_t)(source->end - source->at)) {
        source->at = source->end;
        return REPLACEMENT;
    }
    uint32_t unit = 0;
    for (size_t i = 0; i < source->unit; i++)
        unit = unit << 8 | source->at[source->big_endian ? i : source->unit - 1 - i];
    source->at += source->unit;
    return unit;
}

static uint32_t read_wide(struct source *source)
{
    uint32_t unit = read_unit(source);
    if (unit >= HIGH_SURROGATE && unit < LOW_SURROGATE) {
        struct source ahead = *source;
        uint32_t low = read_unit(&ahead);
        if (low >= LOW_SURROGATE && low < SURROGATES_END) {
            *source = ahead;
            return 0x10000 + ((unit - HIGH_SURROGATE) << 10) + (low - LOW_SURROGATE);
        }
    }
    return is_character(unit) ? unit : REPLACEMENT;
}

/* A script begins with a mark or with ASCII, so its first character shows the encoding. */
static struct source open_source(const uint8_t *bytes, size_t size)
{
    for (size_t unit = 4; unit > 1; unit /= 2) {
        for (int order = 0; order < 2; order++) {
            struct source source = {bytes, bytes + size, unit, order == 1}, ahead = source;
            uint32_t first = read_unit(&ahead);
            if (first == BYTE_ORDER_MARK)
                return ahead;
            if (first > 0 && first < 0x100)
                return source;
        }
    }
    size_t mark = size >= 3 && memcmp(bytes, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
    return (struct source){bytes + mark, bytes + size, 1, false};
}

/* Nearly all of a script is plain ASCII, which goes through in runs. */
static void copy_plain(struct buffer *out, struct source *source)
{
    const uint8_t *start = source->at, *at = start;
    while (at < source->end && ((*at >= ' ' && *at < 0x80) || *at == '\n'))
        at++;
    buffer_put(out, start, (size_t)(at - start));
    source->at = at;
}

void utf8_convert(struct buffer *out, const void *bytes, size_t size)
{
    struct source source = open_source(bytes ? bytes : "", size);
    uint32_t previous = 0;
    while (source.at < source.end) {
        uint32_t character = source.unit == 1 ? read_narrow(&source) : read_wide(&source);
        bool dropped = (character == '\n' && previous == '\r') ||
                       (character == DOS_END_OF_FILE && source.at == source.end);
        previous = character;
        if (character == '\r' || character == NEXT_LINE || character == LINE_SEPARATOR ||
            character == PARAGRAPH_SEPARATOR)
            character = '\n';
        if (!dropped)
            buffer_put_utf8(out, character);
        if (source.unit == 1 && previous != '\r')
            copy_plain(out, &source);
    }
}

/* Controls, spaces and direction marks would hide in a message, or disturb it. */
static bool would_show(uint32_t c)
{
    return (c > ' ' && c < 0x7F) ||
           (c > 0xA0 && c != 0xAD && c != 0x61C && !(c >= 0x2000 && c <= 0x200F) &&
            !(c >= 0x2028 && c <= 0x202F) && !(c >= 0x205F && c <= 0x206F) && c != BYTE_ORDER_MARK);
}

struct character_name character_name(uint32_t character)
{
    struct character_name name;
    struct buffer glyph = {0};
    buffer_put_utf8(&glyph, character);
    if (would_show(character))
        snprintf(name.text, sizeof name.text, "\"%s\" (U+%04X)", buffer_text(&glyph), character);
    else
        snprintf(name.text, sizeof name.text, "U+%04X", character);
    buffer_finish(&glyph);
    return name;
}

void utf8_mend_end(char *text)
{
    size_t size = strlen(text), start = size;
    while (start > 0 && ((uint8_t)text[start - 1] & 0xC0) == 0x80)
        start--;
    if (start > 0 && start - 1 + utf8_size_by_lead((uint8_t)text[start - 1]) > size)
        text[start - 1] = '\0';
}

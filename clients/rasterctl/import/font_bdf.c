/* Adobe's Glyph Bitmap Distribution Format: text, in which each glyph has its own box and advance.
 * Heights count up from the baseline. */
#include <stdlib.h>
#include <string.h>

#include "font_formats.h"
#include "font_text.h"

enum {
    NUMBER_MAX = 1 << 24, /* past any code or size, and far from overflow */
    UNSET = -NUMBER_MAX - 1,
};

struct character {
    long code, advance;
    struct box box;
};

struct bdf {
    struct font_text text;
    struct font_source *source;
    struct fault *fault;
    struct box box;
    long ascent, descent, advance;
    struct buffer rows; /* of the character that is being read */
};

static bool next_line(struct bdf *bdf)
{
    return font_text_next(&bdf->text) ||
           fail(bdf->fault, FAULT_MALFORMED, "this BDF font is cut short: it has no ENDFONT");
}

static bool is(const struct bdf *bdf, const char *keyword)
{
    return text_equals_any_case(bdf->text.line, strcspn(bdf->text.line, FONT_BLANKS), keyword);
}

static bool fail_line(struct bdf *bdf, const char *wanted)
{
    return font_text_fail(&bdf->text, wanted, bdf->fault);
}

/* The numbers that follow the line's keyword. */
static bool read_numbers(struct bdf *bdf, long *numbers, size_t count)
{
    const char *at = bdf->text.line + strcspn(bdf->text.line, FONT_BLANKS);
    for (size_t i = 0; i < count; i++) {
        char *end;
        numbers[i] = strtol(at, &end, 10);
        if (end == at || !strchr(FONT_BLANKS, *end) || numbers[i] > NUMBER_MAX ||
            numbers[i] < -NUMBER_MAX)
            return fail_line(bdf, count == 1 ? "a keyword and a whole number"
                                             : "a keyword and four whole numbers");
        at = end;
    }
    return true;
}

static bool read_box(struct bdf *bdf, struct box *box)
{
    long n[4] = {0};
    if (!read_numbers(bdf, n, COUNT_OF(n)))
        return false;
    *box = (struct box){n[0], n[1], n[2], n[3]};
    return (box->width >= 0 && box->height >= 0) || fail_line(bdf, "a box of a size from 0 up");
}

static bool read_bitmap(struct bdf *bdf, struct character *character)
{
    if (character->code == UNSET || character->box.width == UNSET)
        return fail_line(bdf, character->code == UNSET ? "ENCODING" : "BBX");
    bdf->rows.size = 0;
    for (long y = 0; character->box.width && y < character->box.height; y++) {
        if (!next_line(bdf))
            return false;
        size_t digits = strspn(bdf->text.line, FONT_HEX_DIGITS);
        if (bdf->text.line[digits] || (long)digits * 4 < character->box.width)
            return fail_line(bdf, "a row of hex digits, as wide as BBX says");
        font_text_put_hex(&bdf->rows, bdf->text.line, (size_t)(character->box.width + 3) / 4);
    }
    do {
        if (!next_line(bdf))
            return false;
    } while (!character->box.width && !bdf->text.line[strspn(bdf->text.line, "0")]);
    return is(bdf, "ENDCHAR") || fail_line(bdf, "ENDCHAR");
}

static bool read_character(struct bdf *bdf)
{
    struct character character = {.code = UNSET, .advance = bdf->advance, .box.width = UNSET};
    bool good = true;
    while (good && (good = next_line(bdf)) && !is(bdf, "BITMAP")) {
        if (is(bdf, "ENCODING"))
            good = read_numbers(bdf, &character.code, 1);
        else if (is(bdf, "DWIDTH"))
            good = read_numbers(bdf, &character.advance, 1);
        else if (is(bdf, "BBX"))
            good = read_box(bdf, &character.box);
        else if (is(bdf, "ENDCHAR") || is(bdf, "STARTCHAR") || is(bdf, "ENDFONT"))
            good = fail_line(bdf, "BITMAP");
    }
    if (!good || !read_bitmap(bdf, &character))
        return false;
    if (character.advance == UNSET)
        character.advance = character.box.x + character.box.width;
    struct glyph_bitmap bitmap = {character.box, character.advance, bdf->rows.data,
                                  (size_t)(character.box.width + 7) / 8};
    return character.code < 0 || character.code >= FONT_CODES ||
           font_source_add(bdf->source, (size_t)character.code, &bitmap, bdf->fault);
}

static bool read_lines(struct bdf *bdf)
{
    bool good = true;
    while (good && (good = next_line(bdf)) && !is(bdf, "ENDFONT")) {
        if (is(bdf, "STARTCHAR"))
            good = read_character(bdf);
        else if (is(bdf, "FONTBOUNDINGBOX"))
            good = read_box(bdf, &bdf->box);
        else if (is(bdf, "FONT_ASCENT"))
            good = read_numbers(bdf, &bdf->ascent, 1);
        else if (is(bdf, "FONT_DESCENT"))
            good = read_numbers(bdf, &bdf->descent, 1);
        else if (is(bdf, "DWIDTH"))
            good = read_numbers(bdf, &bdf->advance, 1);
        else if (is(bdf, "BITMAP") || is(bdf, "ENDCHAR"))
            good = fail_line(bdf, "part of a character that began with STARTCHAR");
    }
    return good;
}

bool bdf_is(struct reader file)
{
    struct bdf bdf = {0};
    font_text_open(&bdf.text, "BDF", file, &(struct fault){0});
    while (font_text_next(&bdf.text) && is(&bdf, "COMMENT"))
        continue;
    bool is_bdf = is(&bdf, "STARTFONT");
    font_text_close(&bdf.text);
    return is_bdf;
}

bool bdf_read(struct font_source *source, struct reader file, struct fault *fault)
{
    struct bdf bdf = {
        .source = source, .fault = fault, .ascent = UNSET, .descent = UNSET, .advance = UNSET};
    bool good = font_text_open(&bdf.text, "BDF", file, fault) && read_lines(&bdf);
    source->ascent = bdf.ascent != UNSET ? bdf.ascent : bdf.box.y + bdf.box.height;
    source->descent = bdf.descent != UNSET ? bdf.descent : -bdf.box.y;
    buffer_finish(&bdf.rows);
    font_text_close(&bdf.text);
    return good;
}

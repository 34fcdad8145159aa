/* Adobe's Glyph Bitmap Distribution Format: text, in which each glyph has its own box and advance.
 * Heights count up from the baseline. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "font.h"
#include "script_text.h"

enum {
    NUMBER_MAX = 1 << 24, /* past any code or size, and far from overflow */
    UNSET = -NUMBER_MAX - 1,
};

static const char blanks[] = " \t";

struct box {
    long width, height, x, y; /* of its lower left corner, from the origin */
};

struct character {
    long code, advance;
    struct box box;
    const char *rows; /* checked: one string of hex after another, perhaps with empty ones */
};

struct bdf {
    char *next, *end;
    const char *line; /* without blanks around it */
    unsigned line_number;
    struct fault *fault;
    struct box box;
    long ascent, descent, advance;
    struct character characters[FONT_CODES];
};

/* Moves to the next line that is not empty, and ends it with zero bytes. */
static bool next_line(struct bdf *bdf)
{
    while (bdf->next < bdf->end) {
        char *start = bdf->next, *stop = memchr(start, '\n', (size_t)(bdf->end - start));
        stop = stop ? stop : bdf->end;
        bdf->next = stop + 1;
        bdf->line_number++;
        *stop = '\0';
        while (stop > start && (stop[-1] == ' ' || stop[-1] == '\t'))
            *--stop = '\0';
        bdf->line = start + strspn(start, blanks);
        if (*bdf->line)
            return true;
    }
    return fail(bdf->fault, FAULT_MALFORMED, "this BDF font is cut short: it has no ENDFONT");
}

static bool is(const struct bdf *bdf, const char *keyword)
{
    size_t size = strcspn(bdf->line, blanks);
    return size == strlen(keyword) && strncasecmp(bdf->line, keyword, size) == 0;
}

static bool fail_line(struct bdf *bdf, const char *wanted)
{
    return fail(bdf->fault, FAULT_MALFORMED,
                "this BDF font is damaged: its line %u should be %s, not \"%s\"", bdf->line_number,
                wanted, printable(bdf->line, strlen(bdf->line)).text);
}

/* The numbers that follow the line's keyword. */
static bool read_numbers(struct bdf *bdf, long *numbers, size_t count)
{
    const char *at = bdf->line + strcspn(bdf->line, blanks);
    for (size_t i = 0; i < count; i++) {
        char *end;
        numbers[i] = strtol(at, &end, 10);
        if (end == at || !strchr(blanks, *end) || numbers[i] > NUMBER_MAX ||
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
    character->rows = bdf->next;
    for (long y = 0; character->box.width && y < character->box.height; y++) {
        if (!next_line(bdf))
            return false;
        size_t digits = strspn(bdf->line, "0123456789ABCDEFabcdef");
        if (bdf->line[digits] || (long)digits * 4 < character->box.width)
            return fail_line(bdf, "a row of hex digits, as wide as BBX says");
    }
    do {
        if (!next_line(bdf))
            return false;
    } while (!character->box.width && !bdf->line[strspn(bdf->line, "0")]);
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
    if (character.code >= 0 && character.code < FONT_CODES)
        bdf->characters[character.code] = character;
    return true;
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

/* A glyph that reaches left of its origin moves right, since a cell has nothing there. */
static long overhang(const struct character *character)
{
    return MAX(-character->box.x, 0);
}

static void draw(struct glyph *glyph, const struct character *character, long ascent)
{
    const struct box *box = &character->box;
    const char *row = character->rows;
    glyph->present = true;
    glyph->width = (unsigned)MAX(character->advance + overhang(character), 0);
    for (long y = 0; box->width && y < box->height; y++, row += strlen(row)) {
        while (!isxdigit((unsigned char)*row))
            row++;
        for (long x = 0; x < box->width; x++) {
            unsigned long digit = strtoul((char[]){row[x / 4], '\0'}, NULL, 16);
            glyph->lines[ascent - box->y - box->height + y] |=
                (uint16_t)((digit >> (3 - x % 4) & 1) << (MAX(box->x, 0) + x));
        }
    }
    /* Cells cannot overlap as italics do, and one that is too narrow would cut the glyph. */
    for (size_t y = 0; y < FONT_SIDE; y++) {
        while (glyph->lines[y] >> glyph->width)
            glyph->width++;
    }
}

/* Only the glyphs that are used need fit: a Unicode font's box is that of its largest. */
static bool lay_out(struct font *font, const struct bdf *bdf)
{
    long ascent = bdf->ascent != UNSET ? bdf->ascent : bdf->box.y + bdf->box.height;
    long descent = bdf->descent != UNSET ? bdf->descent : -bdf->box.y;
    long width = 0;
    for (const struct character *c = bdf->characters; c < bdf->characters + FONT_CODES; c++) {
        width = MAX(width, MAX(c->advance, c->box.x + c->box.width) + overhang(c));
        if (c->box.width && c->box.height) {
            ascent = MAX(ascent, c->box.y + c->box.height);
            descent = MAX(descent, -c->box.y);
        }
    }
    if (!font_check_size(width, ascent + descent, bdf->fault))
        return false;
    for (size_t code = 0; code < FONT_CODES; code++) {
        if (bdf->characters[code].rows)
            draw(&font->glyphs[code], &bdf->characters[code], ascent);
    }
    font->width = font->glyphs[' '].present ? font->glyphs[' '].width : (unsigned)width;
    return true;
}

static bool begins_well(struct bdf *bdf)
{
    while (next_line(bdf)) {
        if (!is(bdf, "COMMENT"))
            return is(bdf, "STARTFONT");
    }
    return false;
}

bool bdf_read(struct font *font, struct reader file, struct fault *fault)
{
    struct buffer text = {0};
    text_decode(&text, file.at, file.left);
    buffer_put_u8(&text, '\0');
    /* A font copied from a web page has no-break spaces. */
    for (char *at = (char *)text.data; (at = strstr(at, "\xC2\xA0"));)
        memset(at, ' ', 2);
    bool has_zero = strlen((const char *)text.data) + 1 < text.size;
    struct bdf bdf = {
        .line = "", .fault = fault, .ascent = UNSET, .descent = UNSET, .advance = UNSET};
    bdf.next = (char *)text.data;
    bdf.end = bdf.next + text.size - 1;

    bool good;
    if (!begins_well(&bdf))
        good = fail(fault, FAULT_MALFORMED, "this is not a PSF or BDF font: it %s%s",
                    file.left ? "begins with " : "is empty",
                    printable(file.at, MIN(file.left, 12)).text);
    else if (has_zero)
        good = fail(fault, FAULT_MALFORMED, "this BDF font is damaged: it has a zero byte");
    else
        good = read_lines(&bdf) && lay_out(font, &bdf);
    buffer_finish(&text);
    return good;
}

/* What is made from the last pass: the segments, the source map and the listing. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "passes.h"
#include "source_map.h"

enum {
    LISTED_BYTES = 4 /* on one row */
};

struct segment {
    uint32_t address, size, offset;
};

static struct assembled_line *lines_of(const struct assembler *assembler, size_t *count)
{
    *count = assembler->lines.size / sizeof(struct assembled_line);
    return (struct assembled_line *)(void *)assembler->lines.data;
}

static struct reader trimmed(struct reader text)
{
    while (text.left && (text.at[text.left - 1] == ' ' || text.at[text.left - 1] == '\t'))
        text.left--;
    return text;
}

/* ---- Symbols ---- */

static int compare_symbols(const void *a, const void *b)
{
    const struct source_symbol *first = a, *second = b;
    int order = first->value - second->value;
    return order ? order : strcasecmp(first->name, second->name);
}

/* Those of the program's names that fit in 16 bits, by value. The caller frees them. */
static struct source_symbol *sorted_symbols(const struct assembler *assembler, size_t *count)
{
    const struct names *names = assembler->lexer->names;
    struct source_symbol *symbols =
        must_alloc((names->count - assembler->first_name + 1) * sizeof *symbols);
    *count = 0;
    for (size_t i = assembler->first_name; i < names->count; i++) {
        const struct name *name = names_at(names, i);
        if (name->value.number >= -ADDRESS_END && name->value.number < ADDRESS_END)
            symbols[(*count)++] = (struct source_symbol){name->text, (uint16_t)name->value.number,
                                                         name->kind == NAME_LABEL};
    }
    qsort(symbols, *count, sizeof *symbols, compare_symbols);
    return symbols;
}

/* ---- The listing ---- */

static void list_bytes(struct buffer *out, const struct assembler *assembler,
                       const struct assembled_line *line, uint32_t first)
{
    buffer_printf(out, "%04X ", line->address + first);
    for (uint32_t i = first; i < MIN(line->size, first + LISTED_BYTES); i++)
        buffer_printf(out, " %02X", assembler->bytes.data[line->offset + i]);
}

static void list_line(struct buffer *out, const struct assembler *assembler,
                      const struct assembled_line *line)
{
    const int width = sizeof "0000" + sizeof "00" * LISTED_BYTES;
    size_t start = out->size;
    struct reader text = trimmed(line->text);
    if (line->size)
        list_bytes(out, assembler, line, 0);
    else if (line->has_value)
        buffer_printf(out, "%04" PRIX64, line->value < 0 ? line->value & 0xFFFF : line->value);
    /* The text begins at a multiple of 8, so that its tabs line up as they did. */
    buffer_printf(out, "%*s%5u%s", width - (int)(out->size - start), "", line->place.line,
                  text.left ? "  " : "");
    buffer_put(out, text.at, text.left);
    buffer_put_u8(out, '\n');
    for (uint32_t done = LISTED_BYTES; done < line->size; done += LISTED_BYTES) {
        list_bytes(out, assembler, line, done);
        buffer_put_u8(out, '\n');
    }
}

static void make_listing(const struct assembler *assembler)
{
    struct buffer *out = &assembler->assembly->listing;
    size_t count;
    const struct assembled_line *lines = lines_of(assembler, &count);
    /* What follows a file's last line end is no line. */
    count -= !lines[count - 1].text.left;
    for (size_t i = 0; i < count; i++)
        list_line(out, assembler, &lines[i]);
    struct source_symbol *symbols = sorted_symbols(assembler, &count);
    for (size_t i = 0; i < count; i++)
        buffer_printf(out, "%s%04X  %s\n", i ? "" : "\n", symbols[i].value, symbols[i].name);
    free(symbols);
}

/* ---- By address ---- */

static int compare_lines(const void *a, const void *b)
{
    const struct assembled_line *first = a, *second = b;
    if (first->address != second->address)
        return first->address < second->address ? -1 : 1;
    return first->place.line < second->place.line ? -1 : 1;
}

/* A line with no bytes goes with the next that has some, or else with the last. */
static void sort_lines(struct assembled_line *lines, size_t count)
{
    size_t last = count - 1;
    while (last && !lines[last].size)
        last--;
    uint32_t address = lines[last].address % ADDRESS_END;
    for (size_t i = count; i--;)
        lines[i].address = address = lines[i].size ? lines[i].address : address;
    qsort(lines, count, sizeof *lines, compare_lines);
}

static bool fail_overlap(struct lexer *lexer, const struct assembled_line *low,
                         const struct assembled_line *high)
{
    bool is_in_order = low->place.line < high->place.line;
    const struct assembled_line *later = is_in_order ? high : low;
    lexer->line = later->place.line;
    lexer->lexeme.column = later->place.column;
    return lexer_fail(lexer, "line %u has already put a byte at %04XH: move one of the two ORGs",
                      (is_in_order ? low : high)->place.line, high->address);
}

static bool make_segments(const struct assembler *assembler, const struct assembled_line *lines,
                          size_t count)
{
    struct assembly *assembly = assembler->assembly;
    const struct assembled_line *previous = NULL;
    struct segment *segment = NULL;
    for (const struct assembled_line *line = lines; line < lines + count; line++) {
        if (!line->size)
            continue;
        if (previous && previous->address + previous->size > line->address)
            return fail_overlap(assembler->lexer, previous, line);
        if (!previous || previous->address + previous->size < line->address) {
            segment = (void *)buffer_extend(&assembly->segments, sizeof *segment);
            *segment = (struct segment){line->address, 0, (uint32_t)assembly->bytes.size};
        }
        buffer_put(&assembly->bytes, assembler->bytes.data + line->offset, line->size);
        segment->size += line->size;
        previous = line;
    }
    return true;
}

static void map_line(struct source_map_writer *writer, const struct assembled_line *line,
                     const char *origin)
{
    char text[SOURCE_TEXT_MAX + 1] = "";
    struct reader whole = trimmed(line->text);
    for (size_t i = 0; i < MIN(whole.left, SOURCE_TEXT_MAX); i++)
        text[i] = (char)(whole.at[i] ? whole.at[i] : ' ');
    struct source_line mapped = {.address = (uint16_t)line->address, .size = line->size};
    mapped.number = line->place.line;
    mapped.is_data = line->is_data;
    mapped.text = text;
    mapped.origin = origin;
    if (whole.left)
        source_map_add_line(writer, &mapped);
}

/* In the order of their worth, since a very long program loses what comes last. */
static void make_source_map(const struct assembler *assembler, const struct assembled_line *lines,
                            size_t count)
{
    struct source_map_writer writer = {.continues = assembler->options->continues};
    size_t symbol_count;
    struct source_symbol *symbols = sorted_symbols(assembler, &symbol_count);
    for (size_t i = 0; i < symbol_count; i++)
        source_map_add_symbol(&writer, &symbols[i]);
    free(symbols);
    for (int has_bytes = 1; has_bytes >= 0; has_bytes--) {
        for (size_t i = 0; i < count; i++) {
            if ((lines[i].size > 0) == has_bytes)
                map_line(&writer, &lines[i], assembler->options->origin);
        }
    }
    source_map_finish(&writer, &assembler->assembly->source_map);
}

bool assembly_make(struct assembler *assembler)
{
    struct assembly *assembly = assembler->assembly;
    size_t count;
    struct assembled_line *lines = lines_of(assembler, &count);
    if (assembler->options->is_file && !assembler->bytes.size) {
        assembler->lexer->line = assembler->lexer->lexeme.column = 1;
        return lexer_fail(assembler->lexer, "the program has no instructions and no data");
    }
    if (assembler->options->has_listing)
        make_listing(assembler);
    sort_lines(lines, count);
    if (!make_segments(assembler, lines, count))
        return false;
    make_source_map(assembler, lines, count);
    if (!assembly->has_start)
        assembly->start = (uint16_t)lines[0].address;
    return true;
}

bool assembly_segment_at(const struct assembly *assembly, size_t index,
                         struct assembly_segment *segment)
{
    struct segment kept;
    if (index >= assembly->segments.size / sizeof kept)
        return false;
    memcpy(&kept, assembly->segments.data + index * sizeof kept, sizeof kept);
    *segment = (struct assembly_segment){(uint16_t)kept.address, kept.size,
                                         assembly->bytes.data + kept.offset};
    return true;
}

void assembly_finish(struct assembly *assembly)
{
    buffer_finish(&assembly->segments);
    buffer_finish(&assembly->bytes);
    buffer_finish(&assembly->source_map);
    buffer_finish(&assembly->listing);
}

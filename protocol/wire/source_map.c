#include "source_map.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "utf8.h"

enum {
    HEAD_SIZE = 7,
    LINE_SIZE = 17,
    SYMBOL_SIZE = 7,
    MAP_CONTINUES = 1,
    LINE_DATA = 1,
    LINE_STALE = 2,
};

struct parts {
    uint8_t flags;
    size_t line_count, remark_count, symbol_count;
    const uint8_t *lines, *symbols;
    struct reader strings;
};

static struct parts parts_of(struct reader map)
{
    struct parts parts = {.flags = reader_u8(&map)};
    parts.line_count = reader_u16(&map);
    parts.remark_count = reader_u16(&map);
    parts.symbol_count = reader_u16(&map);
    parts.lines = reader_bytes(&map, (parts.line_count + parts.remark_count) * LINE_SIZE);
    parts.symbols = reader_bytes(&map, parts.symbol_count * SYMBOL_SIZE);
    parts.strings = map;
    return parts;
}

/* NULL if no string begins at the offset that is read. */
static const char *read_string(struct reader *entry, struct reader strings)
{
    uint32_t offset = reader_u32(entry);
    bool begins = offset < strings.left && (!offset || !strings.at[offset - 1]);
    return begins ? (const char *)strings.at + offset : NULL;
}

static bool entry_at(struct reader map, bool is_remark, size_t index, struct source_line *line)
{
    struct parts parts = parts_of(map);
    if (index >= (is_remark ? parts.remark_count : parts.line_count))
        return false;
    index += is_remark ? parts.line_count : 0;
    struct reader entry = reader_of(parts.lines + index * LINE_SIZE, LINE_SIZE);
    line->address = reader_u16(&entry);
    line->size = (uint16_t)(reader_u16(&entry) - line->address) + 1U;
    line->size = is_remark ? 0 : line->size;
    line->number = reader_u32(&entry);
    uint8_t flags = reader_u8(&entry);
    line->is_data = flags & LINE_DATA;
    line->is_stale = flags & LINE_STALE;
    line->text = read_string(&entry, parts.strings);
    line->origin = read_string(&entry, parts.strings);
    return true;
}

bool source_map_line_at(struct reader map, size_t index, struct source_line *line)
{
    return entry_at(map, false, index, line);
}

bool source_map_remark_at(struct reader map, size_t index, struct source_line *remark)
{
    return entry_at(map, true, index, remark);
}

bool source_map_symbol_at(struct reader map, size_t index, struct source_symbol *symbol)
{
    struct parts parts = parts_of(map);
    if (index >= parts.symbol_count)
        return false;
    struct reader entry = reader_of(parts.symbols + index * SYMBOL_SIZE, SYMBOL_SIZE);
    symbol->value = reader_u16(&entry);
    symbol->is_label = reader_u8(&entry) != 0;
    symbol->name = read_string(&entry, parts.strings);
    return true;
}

/* ---- Checking ---- */

static bool is_control(uint8_t byte)
{
    return (byte < ' ' && byte != '\t') || byte == 0x7F;
}

static bool are_strings(struct reader strings)
{
    size_t length = 0;
    for (size_t i = 0, size; i < strings.left; i += size) {
        size = utf8_valid_size(strings.at + i, strings.left - i);
        length = strings.at[i] ? length + size : 0;
        if (!size || length > SOURCE_TEXT_MAX || (length && is_control(strings.at[i])))
            return false;
    }
    return length == 0;
}

static bool malformed(struct fault *fault, const char *cause)
{
    return fail(fault, FAULT_MALFORMED, "the source map %s", cause);
}

static bool check_lines(struct reader map, bool are_remarks, struct fault *fault)
{
    struct source_line line;
    for (uint32_t i = 0, end = 0; entry_at(map, are_remarks, i, &line); i++) {
        if (line.address < end || line.address + line.size > UINT16_MAX + 1)
            return malformed(fault, "has lines that overlap or are out of order");
        if (!line.number || !line.text || !line.origin)
            return malformed(fault, "has a line with no number, text or origin");
        end = line.address + line.size;
    }
    return true;
}

bool source_map_check(struct reader map, struct fault *fault)
{
    struct parts parts = parts_of(map);
    if (map.left > SOURCE_MAP_MAX)
        return fail(fault, FAULT_TOO_LARGE, "a source map may be at most %d KiB",
                    SOURCE_MAP_MAX >> 10);
    if (map.left && parts.strings.overrun)
        return malformed(fault, "ends in the middle of its tables");
    if (!are_strings(parts.strings))
        return malformed(fault, "has a string that is too long, has no end or is not UTF-8 text");

    if (!check_lines(map, false, fault) || !check_lines(map, true, fault))
        return false;
    struct source_symbol symbol;
    for (uint32_t i = 0, least = 0; source_map_symbol_at(map, i, &symbol); i++) {
        if (symbol.value < least || !symbol.name || !symbol.name[0])
            return malformed(fault, "has a symbol that has no name or is out of order");
        least = symbol.value;
    }
    return true;
}

/* ---- Looking up ---- */

/* Both tables ascend by their entries' first two bytes. */
static size_t count_up_to(const uint8_t *table, size_t count, size_t size, uint16_t address)
{
    size_t low = 0;
    while (low < count) {
        size_t middle = (low + count) / 2;
        if ((table[middle * size] | table[middle * size + 1] << 8) <= address)
            low = middle + 1;
        else
            count = middle;
    }
    return low;
}

/* Finds the last line that has a byte between these two addresses. */
static bool find_between(struct reader map, uint16_t first, uint16_t last, struct source_line *line)
{
    struct parts parts = parts_of(map);
    size_t count = count_up_to(parts.lines, parts.line_count, LINE_SIZE, last);
    return count && source_map_line_at(map, count - 1, line) && line->address + line->size > first;
}

bool source_map_find(struct reader map, uint16_t address, struct source_line *line)
{
    return find_between(map, address, address, line);
}

bool source_map_find_label(struct reader map, uint16_t address, struct source_symbol *label)
{
    struct parts parts = parts_of(map);
    size_t count = count_up_to(parts.symbols, parts.symbol_count, SYMBOL_SIZE, address);
    while (count && parts.symbols[(count - 1) * SYMBOL_SIZE + 2] == 0)
        count--;
    return count && source_map_symbol_at(map, count - 1, label);
}

/* ---- Writing ---- */

static uint16_t last_address(const struct source_line *line)
{
    return (uint16_t)(line->address + MAX(line->size, 1) - 1);
}

static bool has_room(struct source_map_writer *writer)
{
    size_t used = HEAD_SIZE + writer->lines.size + writer->remarks.size + writer->symbols.size +
                  writer->strings.size;
    writer->is_full |= used + LINE_SIZE + (size_t)2 * (SOURCE_TEXT_MAX + 1) > SOURCE_MAP_MAX;
    return !writer->is_full;
}

static uint32_t add_string(struct source_map_writer *writer, const char *text)
{
    uint32_t offset = (uint32_t)writer->strings.size;
    size_t left = strnlen(text, SOURCE_TEXT_MAX);
    uint8_t *copy = buffer_extend(&writer->strings, left);
    for (size_t i = 0, size; i < left; i += size) {
        size = (uint8_t)text[i] < 0x80 ? 1 : utf8_valid_size((const uint8_t *)text + i, left - i);
        if (size) {
            memcpy(copy + i, is_control((uint8_t)text[i]) ? " " : text + i, size);
        } else {
            copy[i] = '?';
            size = 1;
        }
    }
    buffer_put_u8(&writer->strings, 0);
    return offset;
}

void source_map_add_line(struct source_map_writer *writer, const struct source_line *line)
{
    if (!has_room(writer))
        return;
    struct buffer *lines = line->size ? &writer->lines : &writer->remarks;
    if (!lines->size || strcmp((char *)writer->strings.data + writer->origin, line->origin) != 0)
        writer->origin = add_string(writer, line->origin);
    buffer_put_u16(lines, line->address);
    buffer_put_u16(lines, last_address(line));
    buffer_put_u32(lines, line->number);
    buffer_put_u8(lines, (line->is_data ? LINE_DATA : 0) | (line->is_stale ? LINE_STALE : 0));
    buffer_put_u32(lines, add_string(writer, line->text));
    buffer_put_u32(lines, writer->origin);
}

void source_map_add_symbol(struct source_map_writer *writer, const struct source_symbol *symbol)
{
    if (!has_room(writer))
        return;
    buffer_put_u16(&writer->symbols, symbol->value);
    buffer_put_u8(&writer->symbols, symbol->is_label);
    buffer_put_u32(&writer->symbols, add_string(writer, symbol->name));
}

void source_map_finish(struct source_map_writer *writer, struct buffer *out)
{
    struct buffer *parts[] = {&writer->lines, &writer->remarks, &writer->symbols, &writer->strings};
    buffer_put_u8(out, writer->continues ? MAP_CONTINUES : 0);
    buffer_put_u16(out, (uint16_t)(writer->lines.size / LINE_SIZE));
    buffer_put_u16(out, (uint16_t)(writer->remarks.size / LINE_SIZE));
    buffer_put_u16(out, (uint16_t)(writer->symbols.size / SYMBOL_SIZE));
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        buffer_put(out, parts[i]->data, parts[i]->size);
        buffer_finish(parts[i]);
    }
}

/* ---- Merging ---- */

/* The origin whose earlier lines the block makes stale, or NULL. */
static const char *renewed_origin(struct reader block)
{
    struct source_line first;
    bool has_first = entry_at(block, false, 0, &first) || entry_at(block, true, 0, &first);
    return has_first && !(parts_of(block).flags & MAP_CONTINUES) ? first.origin : NULL;
}

static void merge_lines(struct source_map_writer *writer, struct reader map, struct reader block,
                        bool are_remarks)
{
    struct source_line old, new, covering;
    const char *renewed = renewed_origin(block);
    size_t next = 0;
    for (size_t i = 0; entry_at(map, are_remarks, i, &old); i++) {
        for (; entry_at(block, are_remarks, next, &new) && new.address < old.address; next++)
            source_map_add_line(writer, &new);
        old.is_stale |= renewed && strcmp(old.origin, renewed) == 0;
        if (!(are_remarks && old.is_stale) &&
            !find_between(block, old.address, last_address(&old), &covering))
            source_map_add_line(writer, &old);
    }
    while (entry_at(block, are_remarks, next++, &new))
        source_map_add_line(writer, &new);
}

static int compare_names(const void *a, const void *b)
{
    return strcasecmp(((const struct source_symbol *)a)->name,
                      ((const struct source_symbol *)b)->name);
}

static void merge_symbols(struct source_map_writer *writer, struct reader map, struct reader block)
{
    size_t count = 0, next = 0;
    struct source_symbol old, new;
    struct source_symbol *by_name = must_alloc((parts_of(block).symbol_count + 1) * sizeof new);
    while (source_map_symbol_at(block, count, &by_name[count]))
        count++;
    qsort(by_name, count, sizeof new, compare_names);

    for (size_t i = 0; source_map_symbol_at(map, i, &old); i++) {
        struct source_line covering;
        for (; source_map_symbol_at(block, next, &new) && new.value < old.value; next++)
            source_map_add_symbol(writer, &new);
        if (!(old.is_label && source_map_find(block, old.value, &covering)) &&
            !bsearch(&old, by_name, count, sizeof old, compare_names))
            source_map_add_symbol(writer, &old);
    }
    while (source_map_symbol_at(block, next++, &new))
        source_map_add_symbol(writer, &new);
    free(by_name);
}

void source_map_merge(struct buffer *map, struct reader block)
{
    struct source_map_writer writer = {0};
    struct reader earlier = buffer_reader(map);
    merge_lines(&writer, earlier, block, false);
    merge_lines(&writer, earlier, block, true);
    merge_symbols(&writer, earlier, block);
    map->size = 0;
    source_map_finish(&writer, map);
    if (writer.is_full) {
        map->size = 0;
        buffer_put(map, block.at, block.left);
    }
}

/* The source map of the program on the board. */
#include "views.h"

#include <inttypes.h>
#include <zlib.h>

#include "facts.h"
#include "source_map.h"

uint32_t program_id(struct reader source_map)
{
    return (uint32_t)crc32_z(0, source_map.at, source_map.left);
}

/* The lists may be long, so each entry is made into text before the next. */
// clang-format off
static void put_lines(struct buffer *out, struct reader source_map,
                      bool (*line_at)(struct reader, size_t, struct source_line *))
{
    struct source_line line;
    for (size_t i = 0; line_at(source_map, i, &line); i++) {
        buffer_put_text(out, i ? ", " : "");
        facts_put(out, OBJECT(
            {"address", NUMBER(line.address)},
            {"size", NUMBER(line.size)},
            {"line", NUMBER(line.number)},
            {"source", WORDS(line.text)},
            {"origin", WORDS(line.origin)},
            {"code", FLAG(line.size && !line.is_data)},
            {"stale", FLAG(line.is_stale)}), 0);
    }
}

void program_put(struct buffer *out, struct reader source_map)
{
    buffer_printf(out, "{\"id\": %" PRIu32 ", \"lines\": [", program_id(source_map));
    put_lines(out, source_map, source_map_line_at);
    buffer_printf(out, "], \"remarks\": [");
    put_lines(out, source_map, source_map_remark_at);
    buffer_printf(out, "], \"symbols\": [");
    struct source_symbol symbol;
    for (size_t i = 0; source_map_symbol_at(source_map, i, &symbol); i++) {
        buffer_put_text(out, i ? ", " : "");
        facts_put(out, OBJECT(
            {"name", WORDS(symbol.name)},
            {"value", NUMBER(symbol.value)},
            {"label", FLAG(symbol.is_label)}), 0);
    }
    buffer_printf(out, "]}\n");
}
// clang-format on

/* The last frame as text. */
#include "views.h"

#include <stdlib.h>

#include "facts.h"
#include "query.h"

/* A cell of either chip. Its attributes are the bits of an 8275 field attribute. */
struct cell {
    uint32_t character;
    int code;
    uint8_t attributes;
};

/* What one of the two chips showed. */
struct screen {
    const char *source;
    unsigned rows, columns;
    struct cell (*cell_at)(const struct transcript *, unsigned row, unsigned column);
};

static const struct cell nothing = {' ', -1, 0};

static struct cell crtc_cell(const struct transcript *transcript, unsigned row, unsigned column)
{
    static const uint32_t graphics[16] = U"┌┐└┘┬┤├┴─│┼    ";
    uint8_t kind = transcript->kinds[row][column], code = transcript->codes[row][column];
    uint8_t field = transcript->fields[row][column];
    if (column >= transcript->shown[row] || kind == I8275_CELL_ENDED)
        return nothing;

    struct cell cell = {' ', code, kind == I8275_CELL_ATTRIBUTE ? 0 : field & 0x3F};
    if (kind == I8275_CELL_GRAPHIC)
        cell.character = MAX(graphics[code >> 2 & 0xF], ' ');
    else if (kind == I8275_CELL_CHARACTER && !(field & TRANSCRIPT_BLANK_GLYPH))
        cell.character = code < ' ' ? U'␀' + code : code > '~' ? U'␡' : code;
    return cell;
}

/* Unicode has the 64 shapes in order, the top left block lowest, less four that it had before. */
static uint32_t sextant(uint8_t data)
{
    unsigned blocks = 0;
    for (unsigned i = 0; i < 6; i++)
        blocks |= (data >> (5 - i) & 1U) << i;
    if (blocks % 21 == 0)
        return U" ▌▐█"[blocks / 21];
    return 0x1FB00 + blocks - 1 - blocks / 21;
}

static uint32_t internal_glyph(uint8_t data)
{
    data &= 0x3F;
    return data == 0x1E ? U'↑' : data == 0x1F ? U'←' : data < 0x20 ? data + 0x40U : data;
}

static struct cell vdg_cell(const struct transcript *transcript, unsigned row, unsigned column)
{
    uint8_t data = transcript->vdg_data[row][column], mode = transcript->vdg_modes[row][column];
    if (column >= transcript->vdg_shown[row] || (mode & M5C6847_AG))
        return nothing;
    if (mode & M5C6847_AS)
        return (struct cell){mode & M5C6847_EXT ? sextant(data) : U" ▗▖▄▝▐▞▟▘▚▌▙▀▜▛█"[data & 0xF],
                             data, 0};

    uint32_t external = data >= ' ' && data <= '~' ? data : U'�';
    uint8_t attributes =
        (mode & M5C6847_INV ? I8275_REVERSE : 0) | (mode & M5C6847_CSS ? I8275_GPA0 : 0);
    return (struct cell){mode & M5C6847_EXT ? external : internal_glyph(data), data, attributes};
}

static struct screen vdg_screen(const struct transcript *transcript)
{
    return (struct screen){transcript->vdg_rows ? "vdg" : "none", transcript->vdg_rows,
                           TRANSCRIPT_VDG_COLUMNS, vdg_cell};
}

static struct screen main_screen(const struct transcript *transcript)
{
    return transcript->rows
               ? (struct screen){"crtc", transcript->rows, transcript->columns, crtc_cell}
               : vdg_screen(transcript);
}

/* Adds each run of cells that have the same attributes, unless they have none. */
static void add_runs(json_t *runs, const struct cell *cells, unsigned row, unsigned columns)
{
    for (unsigned end = 1, start = 0; end <= columns; end++) {
        uint8_t bits = cells[start].attributes;
        if (end < columns && cells[end].attributes == bits)
            continue;
        if (bits)
            json_array_append_new(runs, OBJECT({"row", NUMBER(row)}, {"column", NUMBER(start)},
                                               {"length", NUMBER(end - start)},
                                               KEYS_OF(facts_attributes(bits))));
        start = end;
    }
}

static json_t *describe(const struct transcript *transcript, struct screen screen, bool has_codes)
{
    json_t *rows = json_array(), *codes = has_codes ? json_array() : NULL, *runs = json_array();
    for (unsigned row = 0; row < screen.rows; row++) {
        struct cell cells[I8275_COLUMNS_MAX];
        struct buffer line = {0};
        json_t *row_codes = has_codes ? json_array() : NULL;
        for (unsigned column = 0; column < screen.columns; column++) {
            cells[column] = screen.cell_at(transcript, row, column);
            buffer_put_utf8(&line, cells[column].character);
            if (has_codes)
                json_array_append_new(row_codes, NUMBER(cells[column].code));
        }
        json_array_append_new(rows, facts_text(&line));
        if (has_codes)
            json_array_append_new(codes, row_codes);
        add_runs(runs, cells, row, screen.columns);
    }
    return OBJECT({"source", WORDS(screen.source)}, {"rows", rows}, {"codes", codes},
                  {"attributes", runs}, {"cursor", json_null()});
}

static json_t *describe_cursor(const struct transcript *transcript)
{
    return OBJECT({"column", NUMBER(transcript->cursor_column)},
                  {"row", NUMBER(transcript->cursor_row)},
                  {"shape", WORDS(transcript->cursor_underline ? "underline" : "block")},
                  {"blink", FLAG(!transcript->cursor_steady)});
}

json_t *text_describe(const struct frame_log *frame, struct reader query, struct fault *fault)
{
    unsigned codes = 1;
    if (!query_optional_number(query, "codes", 1, &codes, fault))
        return NULL;
    struct transcript *transcript = must_alloc(sizeof *transcript);
    frame_log_transcribe(frame, transcript);
    json_t *text = describe(transcript, main_screen(transcript), codes);
    if (transcript->rows && transcript->has_cursor)
        json_object_set_new(text, "cursor", describe_cursor(transcript));
    if (transcript->rows && transcript->vdg_rows)
        json_object_set_new(text, "vdg", describe(transcript, vdg_screen(transcript), codes));
    free(transcript);
    return text;
}

void text_put_lines(struct buffer *out, const struct frame_log *frame)
{
    struct transcript *transcript = must_alloc(sizeof *transcript);
    frame_log_transcribe(frame, transcript);
    struct screen screen = main_screen(transcript);
    size_t filled = out->size;
    for (unsigned row = 0; row < screen.rows; row++) {
        unsigned length = screen.columns;
        while (length && screen.cell_at(transcript, row, length - 1).character == ' ')
            length--;
        for (unsigned column = 0; column < length; column++)
            buffer_put_utf8(out, screen.cell_at(transcript, row, column).character);
        buffer_put_u8(out, '\n');
        filled = length ? out->size : filled;
    }
    out->size = filled;
    free(transcript);
}

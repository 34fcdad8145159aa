/* Where one pixel came from. The frame is played again up to it, and the pins are read there. */
#include "views.h"

#include <stdio.h>
#include <string.h>

#include "facts.h"
#include "glue.h"
#include "names.h"
#include "overlay.h"
#include "pins.h"
#include "query.h"
#include "writer.h"

struct search {
    unsigned x, y;
    struct reader source_map;
    json_t *found;
    uint64_t found_time;
    struct shown_byte cell_byte;
    bool shows_cell_byte; /* so the writer is still to be found */

    /* From the start of the cell or byte under way, since writes may have come since. */
    uint32_t font_address, vdg_address;
    uint16_t font_dots;
    bool vdg_has_font;    /* the outside character generator is fitted */
    uint8_t vdg_external; /* what that makes of the byte */
    struct ram_writer vdg_writer;
    struct i8275_cell cell;
};

/* The external font has 16 bytes a code, one for each line. */
static uint32_t vdg_font_address(const struct m5c6847 *vdg)
{
    return MEMORY_VDG_FONT + vdg->data * (unsigned)VDG_GLYPH_SIZE + m5c6847_cell_line(vdg);
}

static void note_starts(struct search *search, const struct board *board, const struct ram *ram)
{
    if (board->shifter.length && board->shifter.shifted == 0 && board->text.next_cell) {
        search->cell = board->crtc.cells[board->text.next_cell - 1];
        search->font_address = text_font_address(board, board->text.cell);
        const uint8_t *font = ram_at(ram, search->font_address);
        search->font_dots = font[0] | font[1] << 8;
        if (!i8275_is_showing(&board->crtc))
            search->cell.kind = I8275_CELL_ENDED;
    }
    const struct m5c6847 *vdg = &board->vdg;
    if (m5c6847_in_area(vdg) && vdg->shifted == 0 && board->vdg_glue.phase == 0) {
        search->vdg_address =
            (board_latch(board, PORT_VDG_BASE, 3) + m5c6847_address(vdg)) % MEMORY_DISPLAY_SIZE;
        search->vdg_writer = ram_writer(ram, search->vdg_address);
        search->vdg_has_font = !(board->latch[PORT_VDG_CONTROL] & VDG_NO_EXTERNAL_FONT);
        search->vdg_external =
            search->vdg_has_font ? *ram_at(ram, vdg_font_address(vdg)) : vdg->data;
    }
}

static json_t *number_if(bool known, uint32_t value)
{
    return known ? NUMBER(value) : json_null();
}

// clang-format off
static json_t *describe_font(const struct search *search, const struct board *board, unsigned dot)
{
    return OBJECT(
        {"bank", NUMBER((search->font_address - MEMORY_TEXT_FONT) / 0x2000)},
        {"line", NUMBER(board->text.cell.lc & (board_is_radio86rk(board) ? 7 : 15))},
        {"address", NUMBER(search->font_address)},
        {"dots", NUMBER(search->font_dots)},
        {"bit", NUMBER(search->font_dots >> dot & 1)});
}

static json_t *describe_cell(const struct search *search, const struct board *board,
                             const struct pins *pins, bool second_half)
{
    static const char *const kinds[] = {"character", "field attribute", "line graphic",
                                        "illegal code", "blank"};
    const struct i8275 *crtc = &board->crtc;
    const struct i82731 *shifter = &board->shifter;
    struct i8275_cell cell = search->cell;
    unsigned column = board->text.next_cell - 1U;
    unsigned dot = i82731_dot_at(shifter, 2 * shifter->shifted + second_half);
    bool fetched = cell.kind != I8275_CELL_ENDED;
    bool has_font = board->text.cell.is_character ||
                    (board_is_radio86rk(board) && cell.kind == I8275_CELL_GRAPHIC);
    return OBJECT(
        {"address", number_if(fetched, board->dma.shown_from[cell.slot])},
        {"byte", number_if(fetched, cell.code)},
        {"column", NUMBER(column)},
        {"kind", WORDS(kinds[cell.kind])},
        {"dot", NUMBER(dot)},
        {"width", NUMBER(shifter->length)},
        {"attributes", facts_attributes(fetched ? cell.field : 0)},
        {"cursor", FLAG(column == crtc->cursor_column && crtc->row == crtc->cursor_row)},
        {"font", has_font ? describe_font(search, board, dot) : NULL},
        {"pins", OBJECT({"VSP", FLAG(pins->level[PIN_CRTC_VSP])},
                        {"LTEN", FLAG(pins->level[PIN_CRTC_LTEN])},
                        {"RVV", FLAG(pins->level[PIN_CRTC_RVV])},
                        {"HLGT", FLAG(pins->level[PIN_CRTC_HLGT])},
                        {"GPA", NUMBER(pins->level[PIN_CRTC_GPA])},
                        {"LA", NUMBER(pins->level[PIN_CRTC_LA])},
                        {"RRVV", FLAG(shifter->rrvv)},
                        {"DW", FLAG(shifter->dw)},
                        {"HDOT", FLAG(shifter->hdot)})});
}

static json_t *describe_text(const struct search *search, const struct board *board,
                             const struct pins *pins, bool second_half)
{
    if (pins->level[PIN_SHIFTER_CSYN])
        return NULL;
    bool in_cell = i82731_dots_left(&board->shifter) && board->text.next_cell;
    return OBJECT(
        {"address", json_null()},
        {"byte", json_null()},
        {"row", NUMBER(board->crtc.row)},
        {"line", NUMBER(board->crtc.line)},
        {"video", NUMBER(pins->level[PIN_SHIFTER_VIDEO])},
        KEYS_OF(in_cell ? describe_cell(search, board, pins, second_half) : NULL));
}

static json_t *describe_vdg_font(const struct search *search, const struct m5c6847 *vdg)
{
    bool external = vdg->mode & M5C6847_EXT, in_memory = external && search->vdg_has_font;
    unsigned line = m5c6847_cell_line(vdg);
    /* INV acts after the font. */
    uint8_t dots =
        m5c6847_decode(vdg->mode & ~M5C6847_INV, vdg->data, search->vdg_external, line).pattern;
    return OBJECT(
        {"kind", WORDS(in_memory ? "external" : external ? "none" : "internal")},
        {"code", NUMBER(external ? vdg->data : vdg->data & 0x3F)},
        {"line", NUMBER(line)},
        {"address", number_if(in_memory, vdg_font_address(vdg))},
        {"dots", NUMBER(dots)},
        {"bit", NUMBER(dots >> (M5C6847_CELL_DOTS - 1 - vdg->shifted) & 1)});
}

static json_t *describe_vdg(const struct search *search, const struct board *board, unsigned pd)
{
    const struct m5c6847 *vdg = &board->vdg;
    bool area = m5c6847_in_area(vdg);
    bool text = area && !(vdg->mode & (M5C6847_AG | M5C6847_AS));
    return OBJECT(
        {"address", number_if(area, search->vdg_address)},
        {"byte", number_if(area, vdg->data)},
        {"color", WORDS(vdg_color_names[pd & 0xF])},
        {"border", FLAG(!area)},
        {"x", area ? NUMBER(vdg->dot - M5C6847_AREA_LEFT) : NULL},
        {"y", area ? NUMBER(vdg->line - M5C6847_AREA_TOP) : NULL},
        {"mode", area ? WORDS(vdg_mode_name(vdg->mode)) : NULL},
        {"pins", area ? facts_vdg_pins(vdg->mode) : NULL},
        {"dot", area ? NUMBER(vdg->shifted) : NULL},
        {"line", area ? NUMBER(m5c6847_cell_line(vdg)) : NULL},
        {"font", text ? describe_vdg_font(search, vdg) : NULL});
}

static json_t *describe_bitmap(const struct board *board, unsigned pd)
{
    uint8_t scale = board->latch[PORT_BITMAP_SCALE];
    return OBJECT(
        {"address", NUMBER(bitmap_address(board) % MEMORY_DISPLAY_SIZE)},
        {"byte", NUMBER(pd)},
        {"x", NUMBER(board->beam.x / scale_x(scale))},
        {"y", NUMBER(board->beam.y / scale_y(scale))});
}

static json_t *describe_color(uint16_t color)
{
    return OBJECT({"codes", facts_color(color)}, {"rgb", facts_rgb(color)});
}

static json_t *describe_look_up(const struct hd153108 *dac, bool overlay, uint8_t input)
{
    uint8_t index = overlay ? hd153108_overlay_index(dac, input) : hd153108_index(dac, input);
    return OBJECT(
        {"table", WORDS(overlay ? "overlay" : "color")},
        {"input", NUMBER(input)},
        {"read_mask", NUMBER(overlay ? dac->overlay_control & 3 : dac->read_mask)},
        {"blink_mask", NUMBER(overlay ? dac->overlay_control >> 2 & 3 : dac->blink_mask)},
        {"blink_off", FLAG(dac->blink_off)},
        {"index", NUMBER(index)},
        KEYS_OF(describe_color((overlay ? dac->overlay : dac->colors)[index])));
}

static json_t *describe_blank(void)
{
    return OBJECT({"source", WORDS("blank")}, {"address", json_null()}, {"byte", json_null()},
                  {"index", json_null()}, KEYS_OF(describe_color(0)));
}
// clang-format on

static json_t *describe_dot(const struct search *search, const struct board *board,
                            const struct ram *ram)
{
    bool second_half = search->x % board->format.pixels_per_dot;
    struct pins pins;
    pins_sample(board, ram, second_half, &pins);
    if (!pins.level[PIN_DAC_BLANK])
        return describe_blank();
    uint8_t pd = (uint8_t)pins.level[PIN_DAC_PD], old = (uint8_t)pins.level[PIN_DAC_OLD];
    uint16_t color;
    bool overlay = pins.level[PIN_DAC_OLE] && hd153108_overlay_color(&board->dac, old, &color);

    enum source source = board_source(board);
    json_t *steps = OBJECT({"text", describe_text(search, board, &pins, second_half)},
                           {"vdg", source == SOURCE_VDG ? describe_vdg(search, board, pd) : NULL},
                           {"bitmap", source == SOURCE_BITMAP ? describe_bitmap(board, pd) : NULL});
    const char *name = !overlay ? source_names[source] : old == OLD_CURSOR ? "cursor" : "text";
    json_t *shown = json_object_get(steps, name);
    return OBJECT({"time", NUMBER(board->counters.time)}, {"source", WORDS(name)},
                  {"address", shown ? json_incref(json_object_get(shown, "address")) : json_null()},
                  {"byte", shown ? json_incref(json_object_get(shown, "byte")) : json_null()},
                  KEYS_OF(describe_look_up(&board->dac, overlay, overlay ? old : pd)),
                  KEYS_OF(steps));
}

/* Adds the key `writer` to what has been found, or leaves that to writer_describe_fetched(). */
static void find_writer(struct search *search, const struct board *board, const struct ram *ram)
{
    json_t *address = json_object_get(search->found, "address"), *writer = json_null();
    uint32_t at = (uint32_t)json_integer_value(address);
    const char *source = json_string_value(json_object_get(search->found, "source"));
    if (json_is_integer(address) && !strcmp(source, source_names[SOURCE_TEXT])) {
        search->shows_cell_byte = true;
        search->cell_byte =
            (struct shown_byte){board->counters.time, at, search->cell.slot, search->cell.code};
    } else if (json_is_integer(address)) {
        writer = writer_describe(&(struct code){board, ram, search->source_map}, at,
                                 board_source(board) == SOURCE_VDG ? search->vdg_writer
                                                                   : ram_writer(ram, at));
    }
    json_object_set_new(search->found, "writer", writer);
}

static uint32_t observe(void *context, const struct board *board, const struct ram *ram)
{
    struct search *search = context;
    note_starts(search, board, ram);
    uint32_t x = search->x / board->format.pixels_per_dot;
    if (!board->beam.in_frame || board->beam.y != search->y || board->beam.x > x)
        return UINT32_MAX;
    if (board->beam.x < x) /* no cell or byte is longer than 256 dots */
        return x - board->beam.x > 256 ? x - board->beam.x - 256 : 1;
    search->found = describe_dot(search, board, ram);
    search->found_time = board->counters.time;
    if (board_has_cpu(board))
        find_writer(search, board, ram);
    return 0;
}

static bool read_coordinate(struct reader query, const char *name, unsigned size, unsigned *value,
                            struct fault *fault)
{
    uint64_t number;
    if (!query_number(query, name, 0, size - 1, &number))
        return fail(fault, FAULT_OUT_OF_RANGE,
                    "%s is a number from 0 to %u, as in pixel?x=0&y=0, not \"%s\"", name, size - 1,
                    query_quote(query, name).text);
    *value = (unsigned)number;
    return true;
}

/* Leaves search->found NULL for a pixel that the beam never draws. */
static bool search_frame(const struct frame_log *frame, struct search *search, struct fault *fault)
{
    /* A frame log that has been cut may begin in mid-cell, and not know how that cell began. */
    const struct beam *start = &frame->start.beam;
    if (!(frame->drawn && start->in_frame && start->y == search->y))
        frame_log_review(frame, observe, search);
    if (search->shows_cell_byte)
        json_object_set_new(search->found, "writer",
                            writer_describe_fetched(frame, search->source_map, search->cell_byte));
    if (search->found || !frame->drawn)
        return true;
    char or_cpu[40] = "";
    if (board_has_cpu(&frame->start))
        snprintf(or_cpu, sizeof or_cpu, " or %d instructions", FRAME_LOG_INSTRUCTIONS_MAX);
    return fail(fault, FAULT_LIMIT,
                "this frame took more than %d KiB of operations%s, so only its pixels were kept up "
                "to there: ask again in a quieter frame%s",
                FRAME_LOG_JOURNAL_MAX >> 10, or_cpu, or_cpu[0] ? ", or lower cpu.clock" : "");
}

static json_t *describe_found(const struct search *search, uint64_t frame, bool complete)
{
    return OBJECT({"x", NUMBER(search->x)}, {"y", NUMBER(search->y)}, {"frame", NUMBER(frame)},
                  {"complete", FLAG(complete)},
                  KEYS_OF(search->found ? search->found : describe_blank()));
}

json_t *pixel_describe(const struct machine *machine, struct reader query, struct fault *fault)
{
    static const char *const names[] = {"x", "y", "frame", NULL};
    const struct board *board = machine_board(machine);
    const struct frame_log *last = machine_last_frame_log(machine);
    bool latest;
    if (!query_check(query, names, fault) || !query_wants_latest(query, &latest, fault))
        return NULL;

    /* After a change of mode the two frames may differ in size. */
    const struct frame_log *open = latest ? machine_open_frame_log(machine) : NULL;
    const struct format *format = &(open ? open : last)->start.format;
    struct search search = {.source_map = machine_source_map(machine),
                            .font_address = MEMORY_TEXT_FONT};
    if (!read_coordinate(query, "x", format->width, &search.x, fault) ||
        !read_coordinate(query, "y", format->height, &search.y, fault))
        return NULL;

    if (open) {
        struct search drawn = search;
        if (!search_frame(open, &drawn, fault))
            return NULL;
        if (drawn.found && drawn.found_time < board->counters.time)
            return describe_found(&drawn, board_frames(board) + 1, false);
        json_decref(drawn.found);
    }
    if (search.x >= last->start.format.width || search.y >= last->start.format.height) {
        fail(fault, FAULT_NOT_FOUND,
             "the beam has not drawn this pixel yet, and the last complete frame was smaller");
        return NULL;
    }
    return search_frame(last, &search, fault) ? describe_found(&search, board_frames(board), true)
                                              : NULL;
}

#include "view.h"

#include <string.h>

#include "utf8.h"

/* Where the VDG's cells lie in a frame that it times itself. */
enum {
    VDG_WIDTH = 372,
    VDG_HEIGHT = 243,
    VDG_LEFT = 58,
    VDG_TOP = 25,
    VDG_CELL_WIDTH = 8,
    VDG_CELL_HEIGHT = 12,
    VDG_COLUMNS = 32,
    VDG_ROWS = 16,
};

void view_finish(struct view *view)
{
    image_finish(&view->picture);
    json_decref(view->text);
}

static unsigned number_at(const json_t *object, const char *key)
{
    return (unsigned)json_integer_value(json_object_get(object, key));
}

static bool has_word(const json_t *object, const char *key, const char *word)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text && strcmp(text, word) == 0;
}

static const char *text_row(const struct view *view, size_t row)
{
    return json_string_value(json_array_get(json_object_get(view->text, "rows"), row));
}

/* ---- Text or picture ---- */

static bool has_characters(const struct view *view)
{
    const char *text;
    for (size_t row = 0; (text = text_row(view, row)); row++)
        if (text[strspn(text, " ")])
            return true;
    return false;
}

/* A row of the VDG's that is in a graphics mode has no codes. */
static bool has_vdg_graphics(const struct view *view)
{
    const json_t *codes = json_object_get(view->text, "codes");
    for (size_t row = 0; row < json_array_size(codes); row++)
        if (json_integer_value(json_array_get(json_array_get(codes, row), 0)) < 0)
            return true;
    return false;
}

/* The 8275's text may be a blank overlay on a picture. */
static bool shows_text(const struct view *view)
{
    if (view->mode != VIEW_AUTOMATIC)
        return view->mode == VIEW_TEXT;
    if (has_word(view->text, "source", "vdg"))
        return !has_vdg_graphics(view);
    return has_word(view->text, "source", "crtc") &&
           (has_characters(view) || json_is_object(json_object_get(view->text, "cursor")) ||
            (view->picture.rgb && watched_picture_is_plain(&view->picture)));
}

void view_switch(struct view *view)
{
    view->mode = shows_text(view) ? VIEW_PICTURE : VIEW_TEXT;
}

void view_scroll(struct view *view, int rows)
{
    view->top = (unsigned)MAX((int)view->top + rows, 0);
}

/* ---- Text ---- */

static struct terminal_size text_size(const struct view *view)
{
    const json_t *codes = json_object_get(view->text, "codes");
    return (struct terminal_size){(unsigned)json_array_size(json_array_get(codes, 0)),
                                  (unsigned)json_array_size(codes)};
}

static unsigned bring_into_sight(unsigned first, unsigned wanted, unsigned room)
{
    return wanted < first ? wanted : wanted - first >= room ? wanted + 1 - room : first;
}

/* The cursor is followed only when it moves or the room changes, so that the user can look
 * elsewhere meanwhile. */
static void place_text(struct view *view, struct terminal_size room)
{
    const json_t *cursor = json_object_get(view->text, "cursor");
    unsigned row = number_at(cursor, "row"), column = number_at(cursor, "column");
    bool is_followed = row == view->followed_row && column == view->followed_column &&
                       room.rows == view->followed_room.rows &&
                       room.columns == view->followed_room.columns;
    if (json_is_object(cursor) && !is_followed) {
        view->top = bring_into_sight(view->top, row, room.rows);
        view->left = bring_into_sight(view->left, column, room.columns);
        view->followed_row = row;
        view->followed_column = column;
        view->followed_room = room;
    }
    struct terminal_size size = text_size(view);
    view->top = MIN(view->top, size.rows - MIN(size.rows, room.rows));
    view->left = MIN(view->left, size.columns - MIN(size.columns, room.columns));
}

/* The two general-purpose bits mean what the DAC makes of them, so these only tell them apart. */
static struct grid_cell cell_with_attributes(const json_t *run)
{
    static const uint32_t gpa_colors[] = {0, COLOR_INDEXED + 3, COLOR_INDEXED + 6,
                                          COLOR_INDEXED + 5};
    return (struct grid_cell){
        .foreground = gpa_colors[number_at(run, "gpa") % COUNT_OF(gpa_colors)],
        .style = (json_is_true(json_object_get(run, "highlight")) ? STYLE_BOLD : 0U) |
                 (json_is_true(json_object_get(run, "underline")) ? STYLE_UNDERLINE : 0U) |
                 (json_is_true(json_object_get(run, "blink")) ? STYLE_BLINK : 0U) |
                 (json_is_true(json_object_get(run, "reverse")) ? STYLE_REVERSE : 0U),
    };
}

/* The runs are in order, and *next is the first that may still reach this cell. */
static struct grid_cell attributes_at(const json_t *runs, size_t *next, unsigned column,
                                      unsigned row)
{
    for (const json_t *run; (run = json_array_get(runs, *next)); ++*next) {
        unsigned run_row = number_at(run, "row"), first = number_at(run, "column");
        if (run_row > row || (run_row == row && first > column))
            break;
        if (run_row == row && column - first < number_at(run, "length"))
            return cell_with_attributes(run);
    }
    return (struct grid_cell){0};
}

/* The VDG's semigraphics have colours that only the picture knows. */
static void color_blocks(const struct view *view, struct grid_cell *cell, unsigned column,
                         unsigned row)
{
    bool is_block = cell->character >= U'▀' && cell->character != U'�';
    if (!is_block || view->picture.width != VDG_WIDTH || view->picture.height != VDG_HEIGHT ||
        column >= VDG_COLUMNS || row >= VDG_ROWS)
        return;
    unsigned left = VDG_LEFT + column * VDG_CELL_WIDTH, top = VDG_TOP + row * VDG_CELL_HEIGHT;
    struct picture_box box = {left, top, left + VDG_CELL_WIDTH, top + VDG_CELL_HEIGHT};
    cell->foreground =
        grid_color(watched_picture_brightest(&view->picture, box), view->has_true_color);
}

static void draw_cursor(const struct view *view, struct grid *grid, struct terminal_size room)
{
    const json_t *cursor = json_object_get(view->text, "cursor");
    grid->cursor_column = number_at(cursor, "column") - view->left;
    grid->cursor_row = number_at(cursor, "row") - view->top;
    if (!json_is_object(cursor) || grid->cursor_column >= room.columns ||
        grid->cursor_row >= room.rows)
        return;
    bool blinks = json_is_true(json_object_get(cursor, "blink"));
    if (has_word(cursor, "shape", "underline"))
        grid->cursor = blinks ? CURSOR_BLINKING_UNDERLINE : CURSOR_STEADY_UNDERLINE;
    else
        grid->cursor = blinks ? CURSOR_BLINKING_BLOCK : CURSOR_STEADY_BLOCK;
}

static void draw_text(struct view *view, struct grid *grid, struct terminal_size room)
{
    place_text(view, room);
    const json_t *runs = json_object_get(view->text, "attributes");
    size_t next_run = 0, size;
    const char *text;
    for (unsigned row = view->top; row - view->top < room.rows && (text = text_row(view, row));
         row++) {
        for (unsigned column = 0; *text; column++, text += size) {
            struct grid_cell cell = attributes_at(runs, &next_run, column, row);
            cell.character = utf8_character(text, &size);
            color_blocks(view, &cell, column, row);
            if (column >= view->left)
                grid_set(grid, column - view->left, row - view->top, cell);
        }
    }
    draw_cursor(view, grid, room);
}

/* ---- The picture ---- */

/* The colour of one of width x height equal parts of the picture. */
static uint32_t color_of_part(const struct view *view, unsigned x, unsigned y, unsigned width,
                              unsigned height)
{
    const struct image *picture = &view->picture;
    struct picture_box box = {x * picture->width / width, y * picture->height / height,
                              (x + 1) * picture->width / width, (y + 1) * picture->height / height};
    box.right = MAX(box.right, box.left + 1);
    box.bottom = MAX(box.bottom, box.top + 1);
    return grid_color(watched_picture_mean(picture, box), view->has_true_color);
}

/* Half of a cell is about square, and every frame fills a screen of 4:3. */
static void draw_picture(const struct view *view, struct grid *grid, struct terminal_size room)
{
    unsigned columns = MIN(room.columns, room.rows * 8 / 3);
    unsigned rows = MAX((columns * 3 + 4) / 8, 1);
    for (unsigned row = 0; row < rows; row++) {
        for (unsigned column = 0; column < columns; column++) {
            uint32_t upper = color_of_part(view, column, 2 * row, columns, 2 * rows);
            uint32_t lower = color_of_part(view, column, 2 * row + 1, columns, 2 * rows);
            grid_set(grid, (room.columns - columns) / 2 + column, row,
                     upper == lower ? (struct grid_cell){' ', 0, lower, 0}
                                    : (struct grid_cell){U'▀', upper, lower, 0});
        }
    }
}

/* ---- Words ---- */

static void draw_message(struct grid *grid, const char *text)
{
    for (unsigned row = 0; *text; row++) {
        size_t size = MIN(strlen(text), grid->size.columns), fitting = size;
        while (size && text[size] && text[size] != ' ')
            size--;
        size = size ? size : fitting;
        for (unsigned column = 0; column < size; column++)
            grid_set(grid, column, row, (struct grid_cell){.character = (uint8_t)text[column]});
        text += size + (text[size] == ' ');
    }
}

static void draw_status(const struct view *view, struct grid *grid, bool is_text,
                        struct terminal_size room)
{
    struct terminal_size size = text_size(view);
    struct buffer line = {0};
    buffer_printf(&line, "Ctrl+C quits | Ctrl+T %s | %s", is_text ? "picture" : "text",
                  view->board);
    if (view->note[0])
        buffer_printf(&line, " | %s", view->note);
    if (is_text && view->picture.rgb && has_characters(view) &&
        watched_picture_is_plain(&view->picture))
        buffer_printf(&line, " | the real screen is blank");
    if (is_text && size.rows > room.rows)
        buffer_printf(&line, " | rows %u-%u of %u: PgUp, PgDn", view->top + 1,
                      view->top + room.rows, size.rows);
    if (is_text && size.columns > room.columns)
        buffer_printf(&line, " | columns %u-%u of %u", view->left + 1, view->left + room.columns,
                      size.columns);
    for (unsigned column = 0; column < grid->size.columns; column++)
        grid_set(grid, column, room.rows,
                 (struct grid_cell){.character = column < line.size ? line.data[column] : ' ',
                                    .style = STYLE_REVERSE});
    buffer_finish(&line);
}

void view_draw(struct view *view, struct grid *grid)
{
    struct terminal_size room = {grid->size.columns, MAX(grid->size.rows - 1, 1)};
    bool is_text = shows_text(view);
    if (view->no_text[0])
        draw_message(grid, view->no_text);
    else if (is_text && view->text && !text_row(view, 0))
        draw_message(grid, "This screen has no text.");
    else if (is_text)
        draw_text(view, grid, room);
    else if (view->text && view->picture.rgb)
        draw_picture(view, grid, room);
    draw_status(view, grid, is_text, room);
}

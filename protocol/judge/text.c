/* expect text COLUMN ROW "STRING". A column counts cells, which are Unicode characters. */
#include "kinds.h"
#include "operands.h"
#include "utf8.h"

/* Text as far as a cell, or to its end if it has no such cell. */
static const char *skip_cells(const char *text, const char *end, size_t cells)
{
    for (size_t size; cells > 0 && text < end; cells--, text += size)
        utf8_character(text, &size);
    return text;
}

static size_t count_cells(const char *text, const char *end)
{
    size_t cells = 0;
    for (; text < end; cells++)
        text = skip_cells(text, end, 1);
    return cells;
}

struct row {
    const char *text, *end;
    const json_t *codes;
};

static struct row row_of(const json_t *screen, size_t index)
{
    const json_t *string = json_array_get(json_object_get(screen, "rows"), index);
    const char *text = json_is_string(string) ? json_string_value(string) : "";
    return (struct row){text, text + json_string_length(string),
                        json_array_get(json_object_get(screen, "codes"), index)};
}

static size_t row_count(const json_t *screen)
{
    return json_array_size(json_object_get(screen, "rows"));
}

/* A control code shows as a stand-in, so "\x01" is compared with the cell's code. */
static bool is_control(uint32_t character)
{
    return character < ' ' || character == 0x7F;
}

bool text_needs_codes(const struct buffer *wanted)
{
    for (size_t i = 0; i < wanted->size; i++) {
        if (is_control(wanted->data[i]))
            return true;
    }
    return false;
}

static bool cell_is(uint32_t wanted, uint32_t shown, const json_t *code)
{
    if (is_control(wanted))
        return json_is_integer(code) && json_integer_value(code) == wanted;
    return wanted == shown;
}

/* Whether the row holds the text from this column on. If not, moves column to where it differs. */
static bool holds(struct row row, size_t *column, const struct buffer *wanted)
{
    const char *shown = skip_cells(row.text, row.end, *column);
    for (size_t at = 0, size, shown_size; at < wanted->size; at += size, ++*column) {
        uint32_t character = utf8_character((const char *)wanted->data + at, &size);
        if (shown == row.end || !cell_is(character, utf8_character(shown, &shown_size),
                                         json_array_get(row.codes, *column)))
            return false;
        shown += shown_size;
    }
    return true;
}

static void put_where_else(struct buffer *out, const json_t *screen, const struct buffer *wanted)
{
    for (size_t y = 0; y < row_count(screen); y++) {
        struct row row = row_of(screen, y);
        for (size_t x = 0, cells = count_cells(row.text, row.end); x < cells; x++) {
            if (holds(row, &(size_t){x}, wanted)) {
                buffer_printf(out, "\n  That text is at column %zu, row %zu.", x, y);
                return;
            }
        }
    }
}

static size_t inked_size(struct row row)
{
    while (row.end > row.text && row.end[-1] == ' ')
        row.end--;
    return (size_t)(row.end - row.text);
}

static void put_screen(struct buffer *out, const json_t *screen, size_t column, size_t marked_row)
{
    struct row first = row_of(screen, 0);
    size_t width = count_cells(first.text, first.end);
    buffer_printf(out, "\n  The screen, %zu x %zu, without its blank rows:\n      ", width,
                  row_count(screen));
    for (size_t x = 0; x < width; x += 10)
        buffer_printf(out, "%-*zu", x + 10 < width ? 10 : 0, x);
    for (size_t y = 0; y < row_count(screen); y++) {
        struct row row = row_of(screen, y);
        if (inked_size(row) || y == marked_row)
            buffer_printf(out, "\n  %2zu |%.*s", y, (int)inked_size(row), row.text);
        if (y == marked_row && column <= width)
            buffer_printf(out, "\n      %*s^", (int)column, "");
    }
}

static struct judgement read_cells(const json_t *screen, size_t column, size_t row, size_t cells)
{
    if (!row_count(screen))
        return judge_nothing("the picture has no text: see board.source");
    if (row >= row_count(screen))
        return judge_nothing("the last row is %zu", row_count(screen) - 1);
    struct row shown = row_of(screen, row);
    size_t width = count_cells(shown.text, shown.end);
    const char *from = skip_cells(shown.text, shown.end, column);
    struct judgement judgement = {.is_absent = column + cells > width};
    put_quoted(&judgement.got, from, (size_t)(skip_cells(from, shown.end, cells) - from));
    if (judgement.is_absent) {
        judgement.result = JUDGED_FAILED;
        buffer_printf(&judgement.got, ", where the row of %zu cells ends", width);
    }
    return judgement;
}

struct judgement judge_cells(const struct judge *judge, size_t column, size_t row, size_t cells)
{
    return read_cells(json_object_get(judge->resources, "text"), column, row, cells);
}

struct judgement judge_text(struct judge *judge, const struct expectation *expectation,
                            const json_t *screen)
{
    size_t column = expectation->x, row = expectation->y;
    if (holds(row_of(screen, row), &column, &expectation->text))
        return (struct judgement){.result = JUDGED_PASSED};

    const char *wanted = (const char *)expectation->text.data;
    struct judgement judgement = read_cells(screen, expectation->x, row,
                                            count_cells(wanted, wanted + expectation->text.size));
    judgement.result = JUDGED_FAILED;
    put_where_else(&judgement.more, screen, &expectation->text);
    if (row_count(screen) && !judge->screen_is_shown)
        put_screen(&judgement.more, screen, column, row);
    judge->screen_is_shown = true;
    return judgement;
}

bool parse_text(struct expectation *expectation, struct compiler *compiler)
{
    struct lexer *lexer = &compiler->lexer;
    if (!read_number(lexer, "a column", UINT16_MAX, &expectation->x) ||
        !read_number(lexer, "a row", UINT16_MAX, &expectation->y) || !lexer_read(lexer))
        return false;
    if (lexer->lexeme.kind != LEXEME_STRING)
        return fail_expected(lexer, "a string in double quotes");
    if (!lexer->lexeme.size)
        return lexer_fail(lexer,
                          "an empty string would match any screen: for blank cells, write spaces");
    buffer_put(&expectation->text, lexer->lexeme.text, lexer->lexeme.size);
    return true;
}

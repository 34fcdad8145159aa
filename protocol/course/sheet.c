#include "sheet.h"

#include <csv.h>
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

#include "utf8.h"

enum {
    WORD_REACH = 20 /* bytes */
};

struct gathering {
    struct buffer cells, rows;
    struct sheet_row row;
    bool has_text;
};

static bool is_blank(uint32_t c)
{
    utf8proc_category_t category = utf8proc_category((int32_t)c);
    return category == UTF8PROC_CATEGORY_ZS || category == UTF8PROC_CATEGORY_CC ||
           category == UTF8PROC_CATEGORY_CF;
}

static char *trimmed(const char *text, size_t size)
{
    char *copy = must_alloc(size + 1);
    size_t used = 0, end = 0;
    for (size_t at = 0, step; at < size; at += step) {
        uint32_t c = utf8_character(text + at, &step);
        if (!c || (!used && is_blank(c)))
            continue;
        memcpy(copy + used, text + at, step);
        used += step;
        end = is_blank(c) ? end : used;
    }
    copy[end] = '\0';
    return copy;
}

static void on_cell(void *text, size_t size, void *context)
{
    struct gathering *gathering = context;
    char *cell = trimmed(text, size);
    buffer_put(&gathering->cells, (const void *)&cell, sizeof cell);
    gathering->row.width++;
    gathering->has_text |= cell[0] != '\0';
}

static void on_row(int ending, void *context)
{
    (void)ending;
    struct gathering *gathering = context;
    struct sheet_row row = gathering->row;
    if (gathering->has_text)
        buffer_put(&gathering->rows, &row, sizeof row);
    gathering->row = (struct sheet_row){.number = row.number + 1, .first = row.first + row.width};
    gathering->has_text = false;
}

void sheet_read(struct sheet *sheet, const struct buffer *text, char separator)
{
    struct gathering gathering = {.row.number = 1};
    struct csv_parser parser;
    csv_init(&parser, CSV_REPALL_NL | CSV_APPEND_NULL);
    csv_set_realloc_func(&parser, must_realloc);
    csv_set_delim(&parser, (unsigned char)separator);
    csv_parse(&parser, text->data, text->size, on_cell, on_row, &gathering);
    /* A quote within a cell is let pass, but not one that would swallow the rest of the file. */
    csv_set_opts(&parser, CSV_STRICT | CSV_STRICT_FINI | CSV_APPEND_NULL);
    bool closed = csv_fini(&parser, on_cell, on_row, &gathering) == 0;
    csv_free(&parser);
    *sheet = (struct sheet){
        .cells = (char **)(void *)gathering.cells.data,
        .cell_count = gathering.cells.size / sizeof(char *),
        .rows = (void *)gathering.rows.data,
        .row_count = gathering.rows.size / sizeof(struct sheet_row),
        .open_quote = closed ? 0 : gathering.row.number,
    };
}

void sheet_finish(struct sheet *sheet)
{
    for (size_t i = 0; i < sheet->cell_count; i++)
        free(sheet->cells[i]);
    free((void *)sheet->cells);
    free(sheet->rows);
    *sheet = (struct sheet){0};
}

const char *sheet_cell(const struct sheet *sheet, size_t row, size_t column)
{
    return column < sheet->rows[row].width ? sheet->cells[sheet->rows[row].first + column] : "";
}

size_t sheet_find_address(const struct sheet *sheet, size_t row)
{
    for (size_t column = 0; column < sheet->rows[row].width; column++) {
        const char *cell = sheet_cell(sheet, row, column), *at = strchr(cell, '@');
        if (at && at > cell && strchr(at, '.') && !strpbrk(cell, " ,;\t|"))
            return column;
    }
    return SHEET_NONE;
}

static bool is_in_word(uint8_t byte)
{
    return byte >= 0x80 || isalnum(byte);
}

/* UTF-16 and UTF-32 begin with a byte-order mark, or have a zero in their first character. */
static bool is_wide(const uint8_t *file, size_t size)
{
    return size >= 2 && (!file[0] || !file[1] || (file[0] >= 0xFE && (file[0] ^ file[1]) == 1));
}

char *sheet_find_guessed_word(const uint8_t *file, size_t size)
{
    size_t at = is_wide(file, size) ? size : 0;
    while (at < size && utf8_valid_size(file + at, size - at))
        at += utf8_valid_size(file + at, size - at);
    if (at == size)
        return NULL;
    size_t start = at, end = at;
    while (start && at - start < WORD_REACH && isalnum(file[start - 1]))
        start--;
    while (end < size && end - at < WORD_REACH && is_in_word(file[end]))
        end++;
    struct buffer word = {0};
    buffer_put_u8(&word, ' '); /* so that no first letter looks like a byte-order mark */
    buffer_put(&word, file + start, end - start);
    struct buffer text = {0};
    utf8_convert(&text, word.data, word.size);
    char *found = trimmed((const char *)text.data, text.size);
    buffer_finish(&word);
    buffer_finish(&text);
    return found;
}

/* The full-width signs count in East Asian spreadsheets. */
static bool begins_formula(uint32_t c)
{
    c = c > 0xFF00 && c < 0xFF5F ? c - 0xFF00 + ' ' : c;
    return c == '=' || c == '+' || c == '-' || c == '@';
}

/* A spreadsheet that expects another separator would begin a cell in the middle of ours. */
static void put_defused(struct buffer *out, const char *text)
{
    bool at_start = true;
    for (size_t step; *text; text += step) {
        uint32_t c = utf8_character(text, &step);
        if (at_start && begins_formula(c))
            buffer_put_u8(out, '\'');
        buffer_put(out, text, step);
        at_start = c == ',' || c == ';' || c == '\t' || c == '\n' ||
                   (at_start && (c == '"' || is_blank(c)));
    }
}

void sheet_put_cell(struct buffer *out, const char *text, char after)
{
    struct buffer cell = {0};
    put_defused(&cell, text);
    if (strpbrk(text, "\",;\t\n")) {
        size_t size = csv_write(NULL, 0, cell.data, cell.size);
        csv_write(buffer_extend(out, size), size, cell.data, cell.size);
    } else {
        buffer_put(out, cell.data, cell.size);
    }
    buffer_put_u8(out, (uint8_t)after);
    buffer_finish(&cell);
}

#include "class_list.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* The mark alone is also in words such as "Oberstrasse". */
static bool has_token(const char *cell)
{
    for (const char *at = cell; (at = strstr(at, TOKEN_MARK));) {
        at += strlen(TOKEN_MARK);
        if (isdigit((unsigned char)at[0]) && at[1] == '.')
            return true;
    }
    return false;
}

/* The cells count too, because a heading may have been changed. */
static bool is_secret(const struct roster *roster, size_t column)
{
    static const char *const headings[] = {"token", "link", "watch_token", "watch_link"};
    for (size_t i = 0; i < COUNT_OF(headings); i++)
        if (!strcasecmp(sheet_cell(&roster->sheet, roster->header, column), headings[i]))
            return true;
    for (size_t row = roster->header; row < roster->sheet.row_count; row++)
        if (has_token(sheet_cell(&roster->sheet, row, column)))
            return true;
    return false;
}

static char *public_cells(const struct roster *roster, const bool *secret, size_t row)
{
    struct buffer cells = {0};
    for (size_t column = 0; column < roster->width; column++)
        if (!secret[column])
            sheet_put_cell(&cells, sheet_cell(&roster->sheet, row, column), ',');
    return buffer_text(&cells);
}

static const char *public_field(const struct roster *roster, size_t row, enum field field)
{
    const char *cell = roster_field(roster, row, field);
    return has_token(cell) ? "" : cell;
}

/* Beside a first name, a column "Name" holds the family name. */
static char *person_of(const struct roster *roster, size_t row)
{
    const char *first = public_field(roster, row, FIELD_FIRST_NAME);
    const char *last = public_field(roster, row, FIELD_LAST_NAME);
    const char *name = public_field(roster, row, FIELD_NAME);
    if (!*last)
        last = name;
    else if (!*first)
        first = name;
    if (strstr(last, first))
        first = "";
    else if (strstr(first, last))
        last = "";
    for (enum field field = FIELD_EMAIL; field <= FIELD_ID && !*first && !*last; field++)
        last = public_field(roster, row, field);
    return must_printf("%s%s%s", first, *first && *last ? " " : "", last);
}

static bool check_boards(const struct roster *roster, struct fault *fault)
{
    if (roster->header == SHEET_NONE || roster->column[FIELD_BOARD] == SHEET_NONE)
        return fail(fault, FAULT_MALFORMED,
                    "no column is headed \"board\": use what rasterctl roster prints");
    for (size_t row = roster->start; row < roster->sheet.row_count; row++) {
        const char *board = roster_field(roster, row, FIELD_BOARD);
        if (*board && !board_name_check(board, strlen(board), fault)) {
            fault->where = (uint32_t)roster->sheet.rows[row].number;
            return false;
        }
    }
    return true;
}

static void fill(struct class_list *list, const struct roster *roster)
{
    bool *secret = must_alloc(roster->width * sizeof(bool));
    for (size_t column = 0; column < roster->width; column++) {
        if (column == roster->column[FIELD_BOARD])
            list->board_column = list->width;
        else
            secret[column] = is_secret(roster, column);
        list->width += !secret[column];
    }
    list->headings = public_cells(roster, secret, roster->header);
    list->rows = must_alloc(roster->sheet.row_count * sizeof *list->rows);
    for (size_t row = roster->start; row < roster->sheet.row_count; row++) {
        struct class_row *made = &list->rows[list->row_count++];
        const char *board = roster_field(roster, row, FIELD_BOARD);
        memcpy(made->board, board, strlen(board) + 1);
        made->person = person_of(roster, row);
        made->cells = public_cells(roster, secret, row);
    }
    free(secret);
}

bool class_list_read(struct class_list *list, const void *file, size_t size, struct fault *fault)
{
    *list = (struct class_list){0};
    struct roster roster;
    bool good = roster_read(&roster, file, size, fault) && check_boards(&roster, fault);
    if (good)
        fill(list, &roster);
    roster_finish(&roster);
    return good;
}

void class_list_finish(struct class_list *list)
{
    for (size_t i = 0; i < list->row_count; i++) {
        free(list->rows[i].person);
        free(list->rows[i].cells);
    }
    free(list->rows);
    free(list->headings);
    *list = (struct class_list){0};
}

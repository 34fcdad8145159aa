/* A board's name comes from one cell of its row, so that other rows cannot change it. Students'
 * work is stored under these names: the rule must stay as it is. */
#include "roster_boards.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "command.h"
#include "fold.h"

enum {
    STEM_MAX = 32,
};

struct student {
    size_t row, number; /* in the sheet, and as a spreadsheet counts */
    enum field source;  /* of the board's name; FIELD_NAME for all three of those */
    char *key, *name;   /* folded: that cell, and the whole name */
    size_t identifier;  /* a column: see roster_find_identifier() */
    struct board_name board;
    bool is_twin;
};

/* In one order, whatever the columns'. With `others`, the rest of the row follows. */
static char *fold_row(const struct roster *roster, size_t row, bool others)
{
    const size_t *at = roster->column;
    struct buffer text = {0};
    for (int field = FIELD_FIRST_NAME; field < FIELDS; field++)
        buffer_printf(&text, "%s ", roster_field(roster, row, (enum field)field));
    for (size_t i = 0; others && i < roster->width; i++)
        if (i != at[FIELD_FIRST_NAME] && i != at[FIELD_NAME] && i != at[FIELD_LAST_NAME])
            buffer_printf(&text, "%s ", sheet_cell(&roster->sheet, row, i));
    char *folded = fold_text(buffer_text(&text));
    buffer_finish(&text);
    return folded;
}

/* A readable stem, and a checksum for what that leaves out. A letter comes first, or a spreadsheet
 * might make a date or a number of it. */
static void derive_board(struct student *student, const char *summed)
{
    char *stem = strndup(student->key, strcspn(student->key, "@"));
    char *ascii = fold_to_ascii(stem, '-');
    size_t size = MIN(strlen(ascii), STEM_MAX);
    size -= size && ascii[size - 1] == '-';
    const char *start = !size ? "student" : ascii[0] <= '9' ? "s" : "";
    snprintf(student->board.text, sizeof student->board.text, "%s%.*s-%06lx", start, (int)size,
             ascii, crc32_z(0, (const uint8_t *)summed, strlen(summed)) & 0xFFFFFF);
    free(ascii);
    free(stem);
}

static bool is_usable(const char *cell, enum field field)
{
    if (field == FIELD_BOARD)
        return *cell;
    return field == FIELD_EMAIL ? strchr(cell, '@') != NULL : roster_is_id(cell);
}

static bool has_letter_or_digit(const char *text)
{
    while (ispunct((uint8_t)*text) || *text == ' ')
        text++;
    return *text;
}

static bool read_student(const struct roster *roster, size_t row, struct student *student,
                         struct fault *fault)
{
    int field = FIELD_BOARD;
    while (field <= FIELD_ID && !is_usable(roster_field(roster, row, field), field))
        field++;
    const char *cell = roster_field(roster, row, field);
    student->row = row;
    student->number = roster->sheet.rows[row].number;
    student->identifier = roster_find_identifier(roster, row);
    student->source = field <= FIELD_ID ? (enum field)field : FIELD_NAME;
    student->name = fold_row(roster, row, false);
    student->key = field <= FIELD_ID ? fold_text(cell) : fold_row(roster, row, false);
    if (field != FIELD_BOARD) {
        if (has_letter_or_digit(student->key))
            derive_board(student, student->key);
        return true;
    }
    snprintf(student->board.text, sizeof student->board.text, "%s", cell);
    if (board_name_check(cell, strlen(cell), fault))
        return true;
    fault->where = (uint32_t)student->number;
    return false;
}

static bool share_board(const struct student *a, const struct student *b)
{
    return a != b && a->board.text[0] && !strcmp(a->board.text, b->board.text);
}

/* One who is in two groups may be listed twice. An equal name alone proves nothing. */
static bool are_one_person(const struct student *a, const struct student *b)
{
    return a->source != FIELD_NAME && !strcmp(a->name, b->name) &&
           (b->source == FIELD_BOARD || !strcmp(a->key, b->key));
}

static char *fold_identifier(const struct roster *roster, const struct student *student)
{
    return fold_text(sheet_cell(&roster->sheet, student->row, student->identifier));
}

static void warn_of_twin(const struct roster *roster, const struct student *a,
                         const struct student *b, const char *file_name)
{
    char *mine = fold_identifier(roster, a), *other = fold_identifier(roster, b);
    if (*mine && *other && strcmp(mine, other) != 0)
        trouble("%s, row %zu: warning: it is another person than row %zu, and gets a board of its "
                "own, but by its whole row: keep the board column for the next run",
                file_name, a->number, b->number);
    else
        trouble("%s, row %zu: warning: no address or ID tells it from row %zu, so its board may "
                "change: keep the board column for the next run",
                file_name, a->number, b->number);
    free(mine);
    free(other);
}

static void find_twins(const struct roster *roster, struct student *students, size_t count,
                       const char *file_name)
{
    for (struct student *a = students; a < students + count; a++) {
        const struct student *earlier = NULL, *twin = NULL;
        for (const struct student *b = students; b < students + count && !twin; b++) {
            if (!share_board(a, b))
                continue;
            earlier = !earlier && b < a ? b : earlier;
            twin = a->source != FIELD_BOARD && !are_one_person(a, b) ? b : NULL;
        }
        a->is_twin = twin;
        if (twin)
            warn_of_twin(roster, a, twin, file_name);
        else if (earlier)
            trouble("%s, row %zu: warning: it shares the board %s with row %zu", file_name,
                    a->number, a->board.text, earlier->number);
    }
}

static bool is_taken(const struct student *students, size_t count, const struct student *twin)
{
    for (const struct student *other = students; other < students + count; other++)
        if (!other->is_twin && share_board(twin, other))
            return true;
    return false;
}

/* By the rest of its row; and only if that is equal too, by its place in the file. */
static void part_twin(const struct roster *roster, struct student *students, size_t count,
                      size_t index)
{
    struct student *twin = &students[index];
    char *row = fold_row(roster, roster->start + index, true);
    derive_board(twin, row);
    free(row);
    size_t size = strlen(twin->board.text), rank = 1;
    for (size_t i = 0; i < index; i++)
        rank += !strncmp(students[i].board.text, twin->board.text, size);
    do {
        if (rank > 1)
            snprintf(twin->board.text + size, sizeof twin->board.text - size, "-%zu", rank);
        rank++;
    } while (is_taken(students, count, twin));
    twin->is_twin = false;
}

/* A row that the known columns leave without a board gets one by any other address or ID. */
static void name_by_identifiers(const struct roster *roster, struct student *students, size_t count,
                                const char *file_name)
{
    size_t named = 0, first = 0;
    for (size_t i = 0; i < count; i++) {
        struct student *student = &students[i];
        if (student->board.text[0] || student->identifier == SHEET_NONE)
            continue;
        free(student->key);
        student->key = fold_identifier(roster, student);
        derive_board(student, student->key);
        if (is_taken(students, count, student))
            part_twin(roster, students, count, i);
        first = named++ ? first : student->number;
    }
    if (named)
        trouble("%s: warning: %zu %s no name, from row %zu on, so another column gives the board. "
                "It may change when the row is filled in: keep the board column for the next run",
                file_name, named, named == 1 ? "row has" : "rows have", first);
}

/* A name alone may be a student's who is not enrolled yet, and then it must keep its board. */
static void check_unidentified(const struct roster *roster, struct student *students, size_t count,
                               const char *file_name)
{
    size_t first_identified = SHEET_NONE;
    bool others_have_ids = false;
    for (const struct student *student = students; student < students + count; student++) {
        if (student->identifier != SHEET_NONE)
            first_identified = MIN(first_identified, student->row);
        others_have_ids |= student->source == FIELD_LOGIN || student->source == FIELD_ID;
    }
    for (struct student *student = students; student < students + count; student++) {
        const char *warning = NULL;
        if (!student->board.text[0]) {
            warning = "it names nobody, and gets no board";
        } else if (student->source != FIELD_NAME || student->identifier != SHEET_NONE ||
                   first_identified == SHEET_NONE) {
            continue;
        } else if (roster_is_summary(roster, student->row, student->name, first_identified)) {
            student->board = (struct board_name){""};
            warning = "it lacks the ID or address that others have and seems to be no student, so "
                      "it gets no board. If it needs one, fill that in";
        } else if (others_have_ids) {
            warning = "it lacks the ID that others have, so its board comes from its name: keep "
                      "the board column for the next run, or remove the row if it is no student";
        }
        if (warning)
            trouble("%s, row %zu: warning: %s", file_name, student->number, warning);
    }
}

/* In this order, so that what the later steps add or take away cannot rename another row's board.
 */
static void settle_boards(const struct roster *roster, struct student *students, size_t count,
                          const char *file_name)
{
    find_twins(roster, students, count, file_name);
    for (size_t i = 0; i < count; i++) {
        if (students[i].is_twin)
            part_twin(roster, students, count, i);
    }
    name_by_identifiers(roster, students, count, file_name);
    check_unidentified(roster, students, count, file_name);
}

bool roster_name_boards(const struct roster *roster, const char *file_name,
                        struct board_name *boards, struct fault *fault)
{
    size_t count = roster->sheet.row_count - roster->start;
    struct student *students = must_alloc(count * sizeof *students);
    bool good = true;
    for (size_t i = 0; good && i < count; i++)
        good = read_student(roster, roster->start + i, &students[i], fault);
    if (good)
        settle_boards(roster, students, count, file_name);
    for (size_t i = 0; i < count; i++) {
        boards[roster->start + i] = students[i].board;
        free(students[i].key);
        free(students[i].name);
    }
    free(students);
    return good;
}

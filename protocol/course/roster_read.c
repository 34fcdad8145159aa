/* Finds a class list's separator, header and columns. */
#include <stdlib.h>
#include <string.h>

#include "fold.h"
#include "roster.h"
#include "utf8.h"

enum {
    TITLE_ROWS_MAX = 40,
};

/* As fold_to_ascii() gives them. A row's board hangs on the best field that it has, so a heading
 * that is added to the first four lists renames the boards of rosters that have it. */
static const char *const headings[FIELDS] = {
    [FIELD_BOARD] = " board ",
    [FIELD_EMAIL] = " email mail emailaddress mailaddress emailadresse mailadresse emailadres "
                    "adresseemail adressemail adressedecourriel courriel correo correoelectronico "
                    "direcciondecorreo indirizzoemail epost ",
    [FIELD_LOGIN] = " username user login loginid netid userid benutzername anmeldename usuario "
                    "nomdutilisateur ",
    [FIELD_ID] = " id idnumber studentid studentnumber studentno studentnr orgdefinedid "
                 "matrikelnummer matrikelnr matrnr matricule matricula matricola numeroetudiant "
                 "studentnummer matriculationnumber ",
    [FIELD_FIRST_NAME] = " firstname first givenname givennames forename vorname prenom voornaam ",
    [FIELD_NAME] = " name names fullname displayname student nom nombre nome naam ",
    [FIELD_LAST_NAME] = " lastname last surname familyname nachname nomdefamille apellido "
                        "apellidos cognome sobrenome achternaam ",
};

/* FIELDS if it is none. */
static enum field field_of_heading(const char *cell)
{
    static const char *const prefixes[] = {"", "student", "students", "sis", "university", "your"};
    char *word = fold_to_ascii(cell, 0);
    enum field found = FIELDS;
    for (size_t i = 0; i < COUNT_OF(prefixes) && found == FIELDS; i++) {
        size_t size = strlen(prefixes[i]);
        for (int field = 0; field < FIELDS && !strncmp(word, prefixes[i], size); field++)
            if (fold_is_listed(headings[field], word + size))
                found = (enum field)field;
    }
    free(word);
    return found;
}

/* Returns how many of the fields the row has a heading for. */
static size_t read_headings(const struct sheet *sheet, size_t row, size_t columns[FIELDS])
{
    size_t count = 0;
    for (int field = 0; field < FIELDS; field++)
        columns[field] = SHEET_NONE;
    for (size_t column = 0; column < sheet->rows[row].width; column++) {
        enum field field = field_of_heading(sheet_cell(sheet, row, column));
        if (field != FIELDS && columns[field] == SHEET_NONE) {
            columns[field] = column;
            count++;
        }
    }
    return sheet_find_address(sheet, row) == SHEET_NONE ? count : 0;
}

static bool has_one_cell(const struct sheet *sheet, size_t row)
{
    size_t filled = 0;
    for (size_t column = 0; column < sheet->rows[row].width; column++)
        filled += *sheet_cell(sheet, row, column) != '\0';
    return filled == 1;
}

static void set_header(struct roster *roster, size_t row)
{
    roster->header = row;
    roster->start = row + 1;
    roster->width = roster->sheet.rows[row].width;
}

/* The first row with the most headings that we know, unless it is a title such as "Student names".
 * Returns how many headings those are. */
static size_t find_header(struct roster *roster)
{
    const struct sheet *sheet = &roster->sheet;
    size_t most = 0;
    for (size_t row = 0; row < MIN(sheet->row_count, TITLE_ROWS_MAX); row++) {
        size_t columns[FIELDS], count = read_headings(sheet, row, columns);
        bool was_title = most && has_one_cell(sheet, roster->header) && !has_one_cell(sheet, row);
        if (count + was_title <= most)
            continue;
        most = count;
        memcpy(roster->column, columns, sizeof columns);
        set_header(roster, row);
    }
    return most;
}

/* E-mail addresses show for themselves, under any heading or none. No row above them is dropped:
 * it may be a student's. */
static bool find_addresses(struct roster *roster)
{
    const struct sheet *sheet = &roster->sheet;
    size_t column = SHEET_NONE;
    for (size_t row = 0; row < sheet->row_count; row++) {
        column = column == SHEET_NONE ? sheet_find_address(sheet, row) : column;
        roster->width = MAX(roster->width, sheet->rows[row].width);
    }
    for (int field = 0; field < FIELDS; field++)
        roster->column[field] = field == FIELD_EMAIL ? column : SHEET_NONE;
    return column != SHEET_NONE;
}

/* The last resort, for a list that has nothing but the likes of "github_id". */
static bool find_id_header(struct roster *roster)
{
    const struct sheet *sheet = &roster->sheet;
    size_t most = 0;
    for (size_t row = 0; row < MIN(sheet->row_count, TITLE_ROWS_MAX); row++) {
        size_t count = 0;
        for (size_t column = 0; column < sheet->rows[row].width; column++)
            count += roster_is_id_heading(sheet_cell(sheet, row, column));
        if (count > most)
            set_header(roster, row);
        most = MAX(most, count);
    }
    return most;
}

static void mark_id_columns(struct roster *roster)
{
    roster->holds_ids = must_alloc((roster->width + 1) * sizeof(bool));
    for (size_t column = 0; roster->header != SHEET_NONE && column < roster->width; column++) {
        const char *heading = sheet_cell(&roster->sheet, roster->header, column);
        enum field field = field_of_heading(heading);
        roster->holds_ids[column] =
            field == FIELD_LOGIN || field == FIELD_ID || roster_is_id_heading(heading);
    }
}

/* The number of the first row that has text beyond the last column, or 0. */
static size_t find_long_row(const struct roster *roster)
{
    const struct sheet *sheet = &roster->sheet;
    for (size_t row = roster->start; row < sheet->row_count; row++)
        for (size_t column = roster->width; column < sheet->rows[row].width; column++)
            if (*sheet_cell(sheet, row, column))
                return sheet->rows[row].number;
    return 0;
}

/* Returns how well the separator suits the file; 0 for not at all. */
static size_t try_separator(struct roster *roster, const struct buffer *text, char separator)
{
    *roster = (struct roster){.header = SHEET_NONE};
    sheet_read(&roster->sheet, text, separator);
    size_t known = find_header(roster);
    if (known)
        return 4 + 4 * known + (roster->width > 1 ? 2 : 0) + !find_long_row(roster);
    if (find_addresses(roster))
        return 3 + (roster->width > 1);
    return find_id_header(roster) ? 1 + (roster->width > 1) : 0;
}

static bool fail_at(size_t number, const char *why, struct fault *fault)
{
    fail(fault, FAULT_MALFORMED, "%s", why);
    fault->where = (uint32_t)number;
    return false;
}

/* Two stray quotes make one cell of all the rows between them. */
static size_t find_swallowed_rows(const struct roster *roster)
{
    for (size_t row = roster->start; row < roster->sheet.row_count; row++)
        for (int field = 0; field < FIELDS; field++)
            if (strchr(roster_field(roster, row, (enum field)field), '\n'))
                return roster->sheet.rows[row].number;
    return 0;
}

static bool check_rows(const struct roster *roster, struct fault *fault)
{
    size_t long_row = find_long_row(roster), swallowing = find_swallowed_rows(roster);
    if (roster->start == roster->sheet.row_count)
        return fail_at(0, "there is no student under the header", fault);
    if (roster->sheet.row_count - roster->start > ROSTER_ROWS_MAX)
        return fail(fault, FAULT_LIMIT, "a roster may have at most %d rows", ROSTER_ROWS_MAX);
    if (swallowing)
        return fail_at(swallowing, "a name, ID or address has several lines: is a quote missing?",
                       fault);
    return !long_row ||
           fail_at(long_row,
                   "it has more cells than the header: put a name that has a comma in quotes",
                   fault);
}

static bool is_workbook(const void *file, size_t size)
{
    return size >= 4 && (!memcmp(file, "PK\3\4", 4) || !memcmp(file, "\xD0\xCF\x11\xE0", 4));
}

bool roster_read(struct roster *roster, const void *file, size_t size, struct fault *fault)
{
    *roster = (struct roster){0};
    if (is_workbook(file, size))
        return fail_at(0, "this is a spreadsheet's own format: save it as CSV", fault);
    struct buffer text = {0};
    utf8_convert(&text, file, size);
    size_t best = 0, open_quote = 0;
    for (const char *separator = ",;\t|"; *separator; separator++) {
        struct roster other;
        size_t score = try_separator(&other, &text, *separator);
        if (score > best || (!best && !open_quote))
            open_quote = other.sheet.open_quote;
        sheet_finish(score > best ? &roster->sheet : &other.sheet);
        if (score > best)
            *roster = other;
        best = MAX(best, score);
    }
    buffer_finish(&text);
    if (open_quote)
        return fail_at(open_quote, "a quote is opened and never closed", fault);
    if (!best)
        return fail_at(0, "no column is headed name, email, username or id: add such a header",
                       fault);
    mark_id_columns(roster);
    return check_rows(roster, fault);
}

void roster_finish(struct roster *roster)
{
    sheet_finish(&roster->sheet);
    free(roster->holds_ids);
}

/* A class list as somebody exported it: where its header and columns are. */
#pragma once

#include "sheet.h"
#include "wire.h"

enum {
    ROSTER_ROWS_MAX = 5000,
};

/* The first four say who a row is about, the best first. */
enum field {
    FIELD_BOARD,
    FIELD_EMAIL,
    FIELD_LOGIN,
    FIELD_ID,
    FIELD_FIRST_NAME,
    FIELD_NAME,
    FIELD_LAST_NAME,
    FIELDS,
};

struct roster {
    struct sheet sheet;
    size_t header;         /* a row, or SHEET_NONE */
    size_t start, width;   /* the first student's row; the number of columns */
    size_t column[FIELDS]; /* or SHEET_NONE */
    bool *holds_ids;       /* for each column: by its heading, it has logins or IDs */
};

/* Call roster_finish() whatever the result. A fault's `where` is a row's number, or 0. */
bool roster_read(struct roster *roster, const void *file, size_t size, struct fault *fault);
void roster_finish(struct roster *roster);

static inline const char *roster_field(const struct roster *roster, size_t row, enum field field)
{
    return sheet_cell(&roster->sheet, row, roster->column[field]);
}

bool roster_is_id_heading(const char *heading);
/* Lists fill their gaps with the likes of "-" and "n/a", which are no IDs. */
bool roster_is_id(const char *cell);
/* The column of a row's first address, under any heading, or else of its first ID or login; or
 * SHEET_NONE. */
size_t roster_find_identifier(const struct roster *roster, size_t row);
/* Whether a row that has a name but no identifier is a grade book's "Points Possible", "Average" or
 * the like. `first_identified` is the first row that has one. */
bool roster_is_summary(const struct roster *roster, size_t row, const char *name,
                       size_t first_identified);

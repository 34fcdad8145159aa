/* Names the board of each row of a class list. */
#pragma once

#include "roster.h"
#include "wire.h"

struct board_name {
    char text[WIRE_NAME_MAX + 1];
};

/* Fills one for each of the sheet's rows; it stays empty for a row that names nobody. What the
 * teacher should know goes to standard error, under the file's name. */
bool roster_name_boards(const struct roster *roster, const char *file_name,
                        struct board_name *boards, struct fault *fault);

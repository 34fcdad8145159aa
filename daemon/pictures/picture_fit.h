/* Fits a PNG file to a board's present graphics mode. The result is a list of ordinary operations,
 * so a recording of it plays without any of this. See docs/students/pictures.md. */
#pragma once

#include "board.h"
#include "fault.h"

/* A request is the payload of PICTURE: a byte of enum picture_option, and the file.
 *
 * This refuses what the board's mode and the file's first bytes show to be wrong, at next to no
 * cost. The board may be NULL if there is none, which is refused too. Otherwise it gives the bytes
 * of memory that picture_fit() will take. */
bool picture_check(struct reader request, const struct board *board, size_t *memory,
                   struct fault *fault);
/* Appends the operations, which pass ops_measure(), and the reply's JSON. It is long work, and may
 * be on any thread. It fails, appending nothing, as picture_check() does or for a damaged file. */
bool picture_fit(struct reader request, const struct board *board, struct buffer *ops,
                 struct buffer *reply, struct fault *fault);

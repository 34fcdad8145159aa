/* What a token may do, and how much of it. The least role for a command, a resource or a route is
 * in that thing's own row. */
#pragma once

#include "shared.h"

/* What every client of a daemon without a key has. */
extern const struct token rights_without_key;

/* Fails with "denied" unless the token has at least that role on that board, which is empty for a
 * private board or where none is concerned. `what` names the request in the fault. The answer never
 * depends on whether the board exists. */
bool rights_check(const struct token *token, enum role least, const char *what, const char *board,
                  struct fault *fault);

const struct allowance *rights_allowance(enum role role);

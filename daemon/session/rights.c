#include "rights.h"

#include <string.h>

const struct token rights_without_key = {.role = ROLE_STAFF};

bool rights_check(const struct token *token, enum role least, const char *what, const char *board,
                  struct fault *fault)
{
    if (token->role != ROLE_STAFF && board[0] && strcmp(board, token->board) != 0)
        return fail(fault, FAULT_DENIED, "the token is for the board \"%s\", and no other",
                    token->board);
    return token->role >= least ||
           fail(fault, FAULT_DENIED, "%s needs a %s token, and this is a %s token", what,
                role_name(least), role_name(token->role));
}

/* One watch link may be open in a whole lecture hall, and staff may look at every board at once. */
const struct allowance *rights_allowance(enum role role)
{
    static const struct allowance allowances[] = {
        [ROLE_WATCH] = {.connections = 512, .private_boards = 0},
        [ROLE_DRIVE] = {.connections = 64, .private_boards = 16},
        [ROLE_STAFF] = {.connections = 1024, .private_boards = 256},
    };
    return &allowances[role];
}

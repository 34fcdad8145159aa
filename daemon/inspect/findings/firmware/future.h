/* A copy of a board and its memory on which the program runs ahead, with no input. The findings are
 * about what the program makes of the board, and not about the instruction that it has come to. */
#pragma once

#include "board.h"

struct future {
    struct board board;
    struct ram *ram;
    long cost;     /* so far, in the units of machine_costs.h */
    double states; /* that the CPU's clock has offered since the last call of future_run() began */
    double seconds;
};

/* future_finish() frees what the copy holds. */
void future_begin(struct future *future, const struct board *board, struct ram *ram);
void future_finish(struct future *future);

/* Lets that much of the board's time pass, and then a little more if the program is in the middle
 * of a command, a colour or a handler. It ends early when the CPU can no longer act, or when it has
 * cost the budget. */
void future_run(struct future *future, double seconds, long budget);

/* The private machine of one grading. Two lists of operations drive it: the grading script's and
 * the submission's. Each may be in a RUN of its own, and time passes until the first of those ends.
 *
 * Whatever is done here is taken from `work`, in the units of machine_costs.h. A function that
 * finds none left fails with FAULT_LIMIT, and one that has been cancelled does the same. */
#pragma once

#include <stdatomic.h>

#include "machine.h"

/* A RUN that is under way. */
struct wait {
    struct op run;
    struct run_condition condition;
};

/*  UNSTARTED --> READY <--> WAITING --> STALLED
 *                  +--> ENDED                      */
enum player_state {
    PLAYER_UNSTARTED,
    PLAYER_READY,
    PLAYER_WAITING,
    PLAYER_STALLED,
    PLAYER_ENDED,
};

/* The submission's side. */
struct player {
    enum player_state state;
    struct reader ops; /* checked, and still to come */
    uint32_t begun;    /* how many operations have been */
    struct wait wait;
    struct fault stall;
    uint32_t wiped_at; /* `begun` at its last POWER after an input of the grading script's, or 0 */
};

/* Set the first three and the player's ops, and zero the rest. */
struct graded_board {
    struct machine *machine;
    long work;
    const atomic_bool *cancelled; /* may be NULL */

    struct player player;
    struct wait *wait; /* the grading script's, or NULL */
    bool has_input;    /* from the grading script */
    uint64_t deadline; /* when that gives up on the submission; 0 until it has stalled */
};

bool graded_board_is_cancelled(const struct graded_board *board);
bool graded_board_has_work(const struct graded_board *board, struct fault *fault);

/* Carries out one of the grading script's operations. A RUN that cannot end fails with
 * FAULT_STALLED. */
bool graded_board_perform(struct graded_board *board, const struct op *op, struct fault *fault);
/* Starts the submission, which goes as far as its first wait. */
void graded_board_play(struct graded_board *board);
/* Lets time pass until the submission has ended, has stalled, or waits for a key with no limit.
 * With `trim`, a recording ends with the frame of its last write. */
bool graded_board_play_to_end(struct graded_board *board, bool trim, struct fault *fault);

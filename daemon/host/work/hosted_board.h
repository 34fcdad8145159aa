/* The part of a host that a worker thread may borrow: the machine, its clock and its pictures.
 *
 * Every change to the board is made by a function here, which counts it. Storage only compares the
 * counts, so nobody has to remember to tell it. */
#pragma once

#include "memory.h"
#include "pace.h"
#include "picture_stream.h"
#include "replay.h"
#include "wire.h"

/* Zeroed but for its name and is_stored, it has no board. */
struct hosted_board {
    char name[WIRE_NAME_MAX + 1]; /* empty if private */
    struct machine *machine;      /* NULL before the board is made, and while it is not loaded */
    long budget;                  /* what is left of this turn */

    enum clock_mode clock, clock_before_hold;
    struct pace pace;

    struct picture_stream ideal; /* those of monitors belong to their watchers */

    struct replay *replay; /* where the last look at the past left it, or NULL */

    /* False whenever the machine's breakpoints may no longer be those that its clients want. */
    bool is_armed;

    bool has_progress;   /* the CPU has run since the last change */
    bool is_stored;      /* only then are changes counted */
    uint64_t changes;    /* that a reply must wait for */
    uint64_t generation; /* steps when nothing that is stored is of use any more */
};

/* What is known of a board without loading or borrowing it. */
struct summary {
    enum clock_mode clock;
    bool signal;
    uint16_t width, height;
};

/* Takes a machine in place of the one that it has. Either may be NULL. */
void hosted_board_replace(struct hosted_board *board, struct machine *machine);
/* The same without counting a change: for loading from storage, and for leaving memory. */
void hosted_board_swap(struct hosted_board *board, struct machine *machine);
/* Any operation but RUN, as machine_apply(). */
void hosted_board_apply(struct hosted_board *board, const struct op *op, struct buffer *read);
void hosted_board_set_clock(struct hosted_board *board, enum clock_mode clock);
/* As machine_run(), from the turn's budget. */
void hosted_board_run(struct hosted_board *board, uint64_t time, struct run_condition *conditions);
/* Time that has passed counts as a change only when a client has waited for it, */
void hosted_board_end_run(struct hosted_board *board);
/* or when what a CPU has done in it would otherwise be lost. */
void hosted_board_keep_progress(struct hosted_board *board);

/* Fails with "not found" if there is no machine. */
bool hosted_board_exists(const struct hosted_board *board, struct fault *fault);
/* These need one. */
const struct board *hosted_board_now(const struct hosted_board *board);
struct summary hosted_board_summary(const struct hosted_board *board);
/* Fails with "not found", and says why there is none. */
bool hosted_board_has_signal(const struct hosted_board *board, struct fault *fault);
bool hosted_board_follows_wall(const struct hosted_board *board);

/* False with no machine. */
bool hosted_board_cpu_is_running(const struct hosted_board *board);
/* 0 with no machine. */
uint64_t hosted_board_frames(const struct hosted_board *board);
/* The size of the last complete frame; 0 if there is none. */
long hosted_board_frame_pixels(const struct hosted_board *board);
/* Frees what can be drawn again. Watchers would lose their place in the feed, so this is only for a
 * board that has none. */
void hosted_board_forget_picture(struct hosted_board *board);

/* ---- The past ---- */

/* Returns the replay that it kept, or a new one. The caller destroys it, or has it kept. */
struct replay *hosted_board_take_replay(struct hosted_board *board);
/* Takes a replay, or NULL, in place of the one that it kept. */
void hosted_board_keep_replay(struct hosted_board *board, struct replay *replay);
/* Fails with "interrupted" unless it has a machine, and is of that generation. */
bool hosted_board_check_generation(const struct hosted_board *board, uint64_t generation,
                                   struct fault *fault);
/* Calls history_tend() with what the memory and the account, which may be NULL, can spare. */
void tend_history(struct machine *machine, const struct memory *memory,
                  const struct account *account);

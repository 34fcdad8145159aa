/* One frame, kept as its inputs: the board at its first dot, and the operations since. Playing
 * those again draws it, whatever has happened to the memory meanwhile. */
#pragma once

#include "board.h"
#include "frame.h"

/* Zeroed, a take is empty. */
struct take {
    struct board start;
    struct ram *ram;
    struct buffer journal; /* operations, with a RUN to the time of each */
    uint64_t journal_time;
    size_t journal_cost;

    /* Only once the journal has been full: what was drawn before `start`. */
    struct frame *drawn;
    uint8_t blinkers;
};

void take_finish(struct take *take);
void take_begin(struct take *take, const struct board *board, struct ram *ram);

/* Notes an operation that has just been applied to board and ram. When the journal is full, the
 * frame is drawn as far as it has come, and the take goes on from there. */
void take_note(struct take *take, const struct op *op, const struct board *board, struct ram *ram);

/* Draws a take whose frame is complete. blinkers gets those that had a say in it. */
struct frame *take_draw(const struct take *take, uint8_t *blinkers);

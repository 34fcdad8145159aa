/* What work costs. Time is shared out in turns, and a turn is counted in the units of
 * machine_run(), never measured, so that tests need no clock. A message's own cost is in its row
 * of commands.c, and a resource's in its row of resources.c. */
#pragma once

enum {
    TURN_BUDGET = 40000, /* up to about 2 ms */
    NS_PER_UNIT = 50,    /* for work on a worker thread, which is measured */

    COST_OF_TURN = 20,
    COST_OF_COMMAND = 4,
    COST_OF_RUN = 1, /* to begin one, or to see whether it has ended */
    COST_OF_POLLED_READ = 1,
    COST_OF_SKIPPED_LOAD = 1,
    COST_OF_BREAKPOINT = 2, /* to sort it among the others */
    COST_OF_RESOURCE = 100,
    COST_OF_TRIAL_DRAWING = TURN_BUDGET / 4, /* which shows that encoding needs a worker */

    CHECKED_BYTES_PER_UNIT = 8,
    COMPILED_BYTES_PER_UNIT = 2,
    STREAMED_PIXELS_PER_UNIT = 32,
    COMPACTED_PIXELS_PER_UNIT = 128,

    /* A longer list is checked on a worker thread. */
    SHORT_LIST_BYTES = 256 << 10,
    /* What a gone client's commands get before they may be dropped. It is some times what a full
     * queue of ordinary writes takes, so those are finished however busy the daemon is. */
    GONE_CLIENT_BUDGET = 400 * TURN_BUDGET,
    /* A new snapshot is stored once so much work, and a unit for each byte of the last snapshot,
     * would have to be done again to load the board. */
    REPLAY_BUDGET = 20 * TURN_BUDGET,
};

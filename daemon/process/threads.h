/* libuv's worker threads. */
#pragma once

#include "bytes.h" /* first, because <uv.h> brings a MIN and a MAX of its own */

#include <signal.h>
#include <uv.h>

/* How many each user may have at once. There are as many as all need, so none waits for another. */
enum {
    THREADS_FOR_TASKS = 3,
    THREADS_FOR_GRADING = 4,
    THREADS_FOR_STORAGE = 2, /* one to commit and one to compress */
};

/* Calls run(item) on a worker thread, and then done(owner, item) on the loop's. The loop does not
 * run dry in between. */
void threads_run(uv_loop_t *loop, void (*run)(void *item), void (*done)(void *owner, void *item),
                 void *owner, void *item);

/* Blocks SIGINT, SIGTERM and SIGHUP in the calling thread, and returns its earlier mask. */
sigset_t threads_block_signals(void);

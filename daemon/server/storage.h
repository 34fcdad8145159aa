/* Runs the service's errands on the database, off the event loop, one batch at a time. What
 * changes until the next is due goes into that, which is how commits are grouped. A large save is
 * first compressed on another thread, and joins a batch only then. */
#pragma once

#include "database.h" /* first, because <uv.h> brings a MIN and a MAX of its own */

#include <uv.h>

/* Zeroed, it stores nothing. */
struct storage {
    struct database *database;
    struct service *service;
    uv_loop_t *loop;
    uv_work_t work;
    struct errand *batch; /* that is out */
    struct errand *ready; /* for the next */
    struct errand *large; /* the first is being compressed */
    uv_work_t packing;
    bool is_packing, failing;
    uint64_t commits, failures, set_aside;
};

bool storage_init(struct storage *storage, uv_loop_t *loop, struct service *service,
                  const char *folder, struct fault *fault);
/* Sends out a batch, if one is due and none is out. Returns when one that is still gathering will
 * be due, or SERVICE_NEVER. */
uint64_t storage_advance(struct storage *storage, uint64_t now);
/* After the loop has ended: stores what is left, and closes the database. */
void storage_finish(struct storage *storage);

/* Runs the service's storage operations and the records' saves on the database, off the event loop,
 * one batch at a time. Whatever changes while a batch is out goes into the next one, which is how
 * commits are grouped. A large save is first compressed on another thread, so that it does not hold
 * up the small ones.
 *
 *   the service --small----------------------------> batch --committed--> the service
 *   the service --large--> large --compressed--> ready --> batch */
#pragma once

#include "database.h" /* first, because <uv.h> brings a MIN and a MAX of its own */

#include <jansson.h>
#include <uv.h>

/* What the log last said about saves.
 *
 *   NO_FAILURE --a board fails--> FAILURE --another board is stored--> FAILURE_OF_SOME
 *
 * A further board that fails leads back to FAILURE, and a failed board that is stored leads to
 * NO_FAILURE. Each of those steps, and the first, writes a line. */
enum storage_logged {
    LOGGED_NO_FAILURE,
    LOGGED_FAILURE,
    LOGGED_FAILURE_OF_SOME,
};

/* Zeroed, it stores nothing. */
struct storage {
    struct database *database;
    struct service *service;
    struct records *records;
    uv_loop_t *loop;
    struct storage_op *batch; /* that the worker has, or NULL */
    struct storage_op *ready; /* compressed, and waiting for the next batch */
    struct storage_op *large; /* waiting to be compressed */
    bool is_packing;          /* a thread is compressing the first of those */

    bool was_rebuilt; /* the database, by the worker that had the batch */

    /* The boards and records whose last save failed, by name. A board that has never been stored is
     * gone with the failure, and nobody could delete it. So it has a time, in nanoseconds, at which
     * it is forgotten. The others have null. */
    json_t *failed;
    enum storage_logged logged;
    bool is_read_only; /* as found at the start, until a save succeeds */
    uint64_t commits, failures, set_aside;
};

/* Opens the state folder, tells the service of its boards, and loads the records, which must
 * outlast the storage. It fails with the reason if the folder cannot be used, and the storage then
 * stores nothing. */
bool storage_init(struct storage *storage, uv_loop_t *loop, struct service *service,
                  struct records *records, const char *folder, struct fault *fault);
/* Whether the folder is read-only, or some board's last save failed. */
bool storage_is_failing(const struct storage *storage);
/* Sends out a batch, if one is due and none is out. Returns when to call it again, or
 * TIME_NEVER. */
uint64_t storage_advance(struct storage *storage, uint64_t now);
/* After the loop has ended: stores what is left, and closes the database. */
void storage_finish(struct storage *storage);

/* What all the hosts of one daemon have in common: their limits, their counts and their memory. */
#pragma once

#include "memory.h"

#define TIME_NEVER UINT64_MAX

enum {
    BOARDS_MAX = 4096, /* in memory */
    STORED_BOARDS_MAX = 16384,
};

/* Since the start. */
struct host_counts {
    uint64_t requests, errors[FAULT_CODES], updates, slips, tasks, holds;
};

/* One key of `limits` in `info`. */
struct limit {
    const char *name;
    double value; /* whole, except that a time-out may have a fraction */
};

/* What all the tokens of one board and role may have at once. */
struct allowance {
    unsigned connections, private_boards;
};

/* Hears that a client is about to power, restore or delete a named board. `by` is the context of
 * that client's session. A client that has left gets the fault for each request that it left behind
 * on that board. It is called from inside the host, so it must only take note. */
typedef void reset_listener(void *context, const char *board, const void *by,
                            const struct fault *fault);

struct host_shared {
    bool has_storage, has_workers;
    uint64_t unload_after;   /* ns that a stored board stays loaded with no client, or TIME_NEVER */
    uint64_t unattended_for; /* ns that a live board's CPU runs on with no client */
    struct buffer limits;    /* an array of struct limit */
    struct memory memory;

    struct host_counts counts;
    size_t boards, watchers;
    size_t stored_boards; /* on disk */
    size_t stored_places; /* those, and the boards that will be */
    size_t loads;         /* under way */

    /* The host that was made with this context needs a turn. It must only take note. */
    void (*wake)(void *context);
    /* Takes a stored board that has no client out of memory, if there is one. */
    void (*unload_one)(struct host_shared *shared);
    reset_listener *on_reset; /* or NULL */
    void *reset_context;
};

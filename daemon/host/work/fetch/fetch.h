/* One GET, from its name to its reply. resources.h says what can be fetched. */
#pragma once

#include "mailbox.h"
#include "resources.h"
#include "sequels.h"

/* What `info` says of the client that asks, and of the board's others. */
struct asker {
    const struct mailbox *mailbox;
    bool holds_clock;
    uint64_t hold;
    int waiting;
};

/*  SEEKING --> MAKING --> PROCEEDING <--> RETURNED        Without `at`, it begins at MAKING.
 *                             |              |
 *                             +---> MADE <---+  */
enum fetch_stage {
    FETCH_SEEKING,
    FETCH_MAKING,
    FETCH_PROCEEDING,
    FETCH_RETURNED, /* from a worker, so the board's other clients go first */
    FETCH_MADE,
};

struct fetch {
    enum fetch_stage stage;
    const struct resource *resource;
    struct reader query;
    struct asker asker; /* only for a resource that is never made by a worker */
    struct blob *reply;
    struct sequel sequel;

    struct moment_name at;
    struct replay *replay; /* NULL for the present */
    uint64_t generation;   /* of the board, as it began */

    /* Only during a call of the resource's function or of its sequel. */
    struct fault *fault;
    struct hosted_board *live;
};

/* Fills in the resource and the query. The name must outlast the fetch, whose asker and reply are
 * the caller's to fill in first. */
bool fetch_begin(struct fetch *fetch, struct hosted_board *live, struct reader name,
                 struct fault *fault);
void fetch_finish(struct fetch *fetch);

/* Whether the next step is fetch_make(), and not fetch_proceed(). */
bool fetch_wants_making(const struct fetch *fetch);
/* Comes before fetch_make(). It gives the memory to reserve, and whether to use a worker, or fails
 * if the board cannot give the resource. */
bool fetch_plan(struct fetch *fetch, struct hosted_board *live, size_t *bytes, bool *is_long,
                struct fault *fault);
/* On any thread, if it is long. */
bool fetch_make(struct fetch *fetch, struct hosted_board *live, struct fault *fault);
/* Goes on until the budget is spent, the reply is whole, or it wants making. */
enum work_state fetch_proceed(struct fetch *fetch, struct hosted_board *live, struct fault *fault);
/* The memory that it holds beside its reply. */
size_t fetch_bytes(const struct fetch *fetch);

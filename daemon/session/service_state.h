/* The inside of the service: every host by its name, and the queues that hosts wait in. Only this
 * folder includes it. */
#pragma once

#include <jansson.h>

#include "admission.h"
#include "alarms.h"
#include "host.h"

TAILQ_HEAD(listings, listing);

/* A listing's place in one of the service's queues. Zeroed, it is in none. */
struct queue_place {
    struct listings *queue;
    TAILQ_ENTRY(listing) entry;
};

enum queue_kind {
    FOR_TURN,    /* woken or busy */
    FOR_STORAGE, /* storage_due */
    FOR_WORKER,  /* tasks_due or tasks_out */
    BY_LAST_TURN,
    QUEUE_KINDS,
};

/* What the service keeps beside each host. */
struct listing {
    char name[WIRE_NAME_MAX + 1]; /* first, as it is the key; empty if private */
    struct service *service;
    struct host *host;
    struct queue_place places[QUEUE_KINDS];
    struct alarm alarm;    /* may be set while it waits for no turn */
    uint64_t storage_back; /* when its last storage operation came back */
};

struct service {
    struct host_shared shared;
    void *by_name;       /* the root of a tree of tsearch()'s, without the private hosts */
    struct listings all; /* by their last turn, the longest ago first */

    struct listings woken; /* something has come for these */
    struct listings busy;  /* these spent their whole turn */
    struct alarms alarms;  /* of those that sleep */
    bool busy_put_off;     /* by the last service_work() */
    uint64_t now;          /* as that was told */
    uint64_t reclaim_at;

    struct listings storage_due;
    uint64_t storage_back; /* when the last batch came back */
    bool storage_overlaps; /* that had several operations, or another was due by then */

    struct listings tasks_due, tasks_out;

    struct token_verifier *verifier; /* NULL without a key */
    LIST_HEAD(, session) admitted;   /* those that have shown a token */
    json_t *open_boards;             /* that admit guests: the keys of an object */

    char http_advice[32]; /* the end of the message that refuses HTTP */
};

/* Moves a listing to the end of a queue of that kind, or with NULL out of any. */
void listing_enqueue(struct listing *listing, enum queue_kind kind, struct listings *queue);
struct listing *listing_next(const struct listing *listing, enum queue_kind kind);
/* Moves those whose next work is for that token's holder to the end of another queue, or the same.
 */
void listings_move_holder(struct listings *from, enum queue_kind kind, uint64_t holder,
                          struct listings *to);

/* The listing of that name, which is made if there is none. The empty name makes a private one. */
struct listing *service_find(struct service *service, const char *name);
/* Call this after anything has been done to a host. It queues the host for storage or a worker as
 * that wishes, or frees it and its listing if it is empty. */
void service_review(struct listing *listing);
/* Frees what can be had again while the use of memory is near the budget. */
void service_tend_memory(struct service *service);

/* The service's own structures, and what its files call each other by. Only this folder includes
 * it.
 *
 * A slot is a board's name with everything that hangs on it. Work is done in turns, one slot at a
 * time, each with a budget, so that no board holds up another. */
#pragma once

#include <jansson.h>
#include <sys/queue.h>

#include "feed.h"
#include "machine.h"
#include "pace.h"
#include "script.h"
#include "session.h"
#include "snapshot.h"
#include "trace.h"

enum {
    BOARDS_MAX = 4096,
    INPUT_MAX = 8 << 20,  /* bytes of a session's requests that wait their turn */
    OUTPUT_MAX = 4 << 20, /* bytes of its replies that are not yet sent */
    UPDATE_WINDOW = 4,    /* UPDATEs that a watcher has not yet SEEN */
    TURN_BUDGET = 40000,  /* in machine_run()'s units: about 2 ms */
};

enum request_kind {
    REQUEST_MESSAGE,
    REQUEST_REFUSAL, /* the payload is a struct fault, to be sent in its turn */
    REQUEST_DELETE,
};

struct request {
    STAILQ_ENTRY(request) link;
    enum request_kind kind;
    struct header header;
    uint8_t payload[];
};

/* The request that a session is carrying out, and how far its list of operations has come. */
struct job {
    struct request *request;
    struct script script;
    struct reader ops;
    uint32_t begun; /* operations */
    struct buffer read;
    struct until until;
    struct trace *trace;       /* a GET that takes several turns, on its own copy of the board */
    struct playback *playback; /* a RESTORE that does, likewise */
    struct blob *reply;        /* as far as it has come */
    bool midway;               /* between two RUNs: nobody else may touch the board */
};

struct watcher {
    bool on;
    uint32_t serial; /* of the picture that it has; 0 for none */
    uint32_t unseen[UPDATE_WINDOW];
    unsigned unseen_count;
};

TAILQ_HEAD(session_list, session);

struct session {
    struct service *service;
    enum session_kind kind;
    session_notify *notify;
    void *context;
    char url_board[WIRE_NAME_MAX + 1];

    struct slot *slot;         /* NULL until HELLO */
    struct session_list *list; /* the one of the slot's three that it is on, if any */
    TAILQ_ENTRY(session) link, watch_link;

    struct buffer input; /* the start of a message */
    uint64_t messages;
    bool input_ended, waits_dropped;
    STAILQ_HEAD(, request) requests;
    size_t request_count, request_bytes;
    size_t pinned; /* queued requests that must land on the dot at which the last wait ended */
    struct job job;

    struct buffer output; /* an array of blobs */
    size_t output_taken, output_bytes;
    struct watcher watcher;
};

TAILQ_HEAD(slot_list, slot);

struct slot {
    struct service *service;
    char name[WIRE_NAME_MAX + 1]; /* empty if private */
    struct machine *machine;      /* NULL before the board is made, and after it is deleted */
    unsigned sessions;

    enum clock_mode clock, clock_before_hold;
    struct session *holder;
    struct pace pace;
    unsigned turns_behind; /* in a row, that did not catch up with the wall clock */

    struct session_list
        pinned; /* go on at this very dot: before time passes, and before the ready */
    struct session_list ready;   /* have a request to begin */
    struct session_list waiting; /* are in a RUN */
    long budget;                 /* what is left of this turn */

    struct session_list watchers;
    struct feed *feed;
    uint64_t shown_number, next_showing;

    struct slot_list *queue; /* the one of the service's three that it is on, if any */
    TAILQ_ENTRY(slot) name_link, queue_link;
    uint64_t wake;
};

struct service {
    struct slot_list named;    /* sorted */
    struct slot_list prompted; /* something has come for these */
    struct slot_list busy;     /* these spent their whole turn */
    struct slot_list sleeping; /* until their wake */
    uint64_t first_wake;       /* of those, or earlier */
    size_t boards;
};

/* service.c. The empty name gives a private slot. */
struct slot *service_join(struct service *service, const char *name);
void service_leave(struct slot *slot);
void service_prompt(struct slot *slot);

/* slot.c */
bool slot_make_board(struct slot *slot, struct fault *fault);
void slot_delete_board(struct slot *slot);
/* Takes the machine, unless it fails. */
bool slot_replace_board(struct slot *slot, struct machine *machine, struct fault *fault);
bool slot_has_board(const struct slot *slot, struct fault *fault);
void slot_set_clock(struct slot *slot, enum clock_mode clock, struct session *by);
bool slot_follows_wall(const struct slot *slot);
void slot_interrupt_waits(struct slot *slot, const char *why);
/* Moves a session to one of the slot's lists, or with NULL to none. */
void slot_place(struct session *session, struct session_list *list);
/* Returns when the next turn is due. */
uint64_t slot_take_turn(struct slot *slot, uint64_t now);

/* session.c */
/* The next request, which becomes the job; NULL if there is none or the output is at its cap. */
struct request *session_next_request(struct session *session);
/* Makes it ready if it has a request that it could begin. */
void session_reconsider(struct session *session);
void session_queue(struct session *session, enum request_kind kind, struct header header,
                   const void *payload);
void session_queue_refusal(struct session *session, uint16_t tag, const struct fault *fault);
/* Drops the queued requests and takes no more. */
void session_shut(struct session *session);
/* Takes the blob's reference. */
void session_send(struct session *session, struct blob *blob);
/* Both end the job. A reply's payload is appended to the blob's buffer between the two calls. */
struct blob *session_begin_reply(const struct session *session);
void session_reply(struct session *session, struct blob *reply);
void session_refuse(struct session *session, const struct fault *fault,
                    const struct outcome *outcome);

/* requests.c: carries out requests until the session has none, must wait, or the turn is over. */
void requests_serve(struct session *session);
/* What can be told from the header alone. */
bool request_check(struct header header, struct fault *fault);

/* job.c */
/* Goes on with the list, and answers at its end. False if a RUN must wait. At the end of the turn
 * it stops short, and the job stays. */
bool job_proceed(struct session *session);
/* Answers a job whose RUN cannot end. */
void job_fail(struct session *session, struct fault *fault);
/* True if its RUN has ended. One that has stalled is answered here. */
bool job_wait_is_over(struct session *session);
void job_finish(struct job *job);

/* watch.c */
void watch_set(struct session *session, bool on);
void watch_seen(struct session *session, uint32_t serial);
bool watch_is_wanted(const struct slot *slot);
/* The slot's feed, showing the present picture. */
struct feed *watch_feed(struct slot *slot);
/* Sends what is due. Returns the time to try again, if the cap on updates held any back. */
uint64_t watch_publish(struct slot *slot, uint64_t now);

/* resources.c */
/* Appends the resource to the job's reply, or leaves a trace in the job that will. */
bool resource_get(struct session *session, struct reader name, struct fault *fault);
/* Appends the JSON and releases it. */
void resource_put_json(struct buffer *out, json_t *json);

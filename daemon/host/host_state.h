/* The inside of a host, and the steps that keep its parts consistent. Only host.c, turn.c,
 * commands.c and client_breakpoints.c include this, and calls run in that order: none of them is
 * called from here. */
#pragma once

#include "host.h"
#include "job.h"
#include "persistence.h"
#include "watchers.h"

/*     IDLE <--> READY ---> WAITING
 *      ^          |         ^   | its RUN ends
 *      |          v         |   v
 *      +------- PINNED -----+---+
 */
enum client_state {
    CLIENT_IDLE,
    CLIENT_READY,   /* it has a command to begin, or a job that may give way to others */
    CLIENT_WAITING, /* in a RUN */
    CLIENT_PINNED,  /* it goes on at this very dot: before time passes, and before the ready */
    CLIENT_LEAVING, /* it left while the board was lent */
    CLIENT_STATES,
};

struct client {
    struct host *host;
    struct mailbox *mailbox;
    enum client_state state;
    TAILQ_ENTRY(client) in_state, in_host;
    /* The commands before this one, by the mailbox's count, were queued as its last RUN ended, and
     * land on that dot. */
    uint64_t pinned_until;
    struct job job;
    struct watcher watcher;
    struct breakpoint *breakpoints;
    size_t breakpoint_count;
};

TAILQ_HEAD(clients, client);

/*     NONE ---> DUE ---> OUT ---> NONE       The host gets no turn unless it is NONE. */
enum task_state {
    TASK_NONE,
    TASK_DUE,
    TASK_OUT,
};

struct task {
    enum task_state state;
    enum {
        TASK_PREPARE_JOB,
        TASK_PREPARE_PICTURE,
    } kind;
    union {
        struct client *client;
        struct picture_needs needs;
    };
    struct monitor_settings view; /* of the audience whose picture it is */
    size_t reserved; /* bytes that its picture may take, which count until it is back */
    uint64_t holder, began;
    struct hosted_board *board; /* while it is OUT */
    bool good;
    struct fault fault;
};

struct host {
    struct host_shared *shared;
    void *context;
    struct hosted_board *board; /* NULL while it is lent, so that a stray use shows at once */
    struct task task;
    struct persistence persistence;

    struct clients clients, by_state[CLIENT_STATES];
    struct watchers watchers;
    size_t debuggers;                           /* clients that have breakpoints */
    struct client *holder;                      /* of the clock */
    struct client *holder_sent, *holder_stored; /* as of the save under way, and of the last */
    uint64_t hold;                              /* names the latest CLOCK that held the clock */
    uint64_t retry_at;                          /* after memory was too short for the watchers */
    unsigned turns_behind;    /* in a row, that did not catch up with the wall clock */
    uint64_t stands_still_at; /* if its clock is live and its CPU runs; or 0 while it has clients */

    /* As host_settle() last saw the board. */
    bool is_private, has_machine, cpu_is_running;
    struct summary summary;
    struct memory_charge charge;
    size_t picture_bytes; /* that can be drawn again */
    size_t past_bytes;    /* that only serve the past */
    size_t unmeasured;    /* bytes that commands have reserved since */
    uint64_t unload_at;   /* or 0 while it has clients */
};

void host_wake(struct host *host);
/* Brings the figures above up to date, and storage's view. It ends every use of the board. */
void host_settle(struct host *host);
/* Whether a list of operations is half applied. */
bool host_is_locked(const struct host *host);
struct client *host_first(const struct host *host, enum client_state state);

/* Moves it to the end of that state's queue. */
void client_set_state(struct client *client, enum client_state state);
/* Makes it READY or IDLE, as its mailbox says. */
void client_rest(struct client *client);
/* Ends its job in an ERROR. */
void client_refuse(struct client *client, const struct fault *fault);

/* Counts one more board in memory, if there is room or some can be made. */
bool host_claim_board(struct host *host, struct fault *fault);
/* Makes the board if there is none. It is then on the account of that token, which may be NULL. */
bool host_make_board(struct host *host, const struct token *token, struct fault *fault);
/* Takes the machine out of memory. With is_deleted false, storage keeps the board. */
void host_drop_board(struct host *host, bool is_deleted);
void host_set_clock(struct host *host, enum clock_mode clock, struct client *by);
/* Stops the time of a board whose CPU runs with no client, until one comes. */
void host_stand_still(struct host *host);
/* Before a client replaces the board: ends the others' lists, their recordings of a CPU that are
 * being played, and what those who have gone left. */
void host_interrupt_others(struct client *by, const char *why);
/* Ends every client's held replies and commands in this fault. */
void host_fail_everyone(struct host *host, const struct fault *fault);

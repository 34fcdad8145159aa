/* A command that is under way. It is first prepared, which a worker thread may do, and then carried
 * out over as many turns as it takes. A job knows its board and its mailbox, but no other client.
 */
#pragma once

#include "breakpoints.h"
#include "fetch.h"
#include "poll_job.h"
#include "script.h"
#include "snapshot.h"

enum job_kind {
    JOB_NONE,
    JOB_AT_ONCE, /* it has nothing to keep but its command */
    JOB_LIST,    /* of operations */
    JOB_FETCH,
    JOB_RESTORE,
    JOB_REWIND,
};

/* What a list's payload is. */
enum list_source {
    LIST_OF_EXEC,
    LIST_OF_POLL,
    LIST_OF_SCRIPT, /* which may be only to be checked */
    LIST_OF_PICTURE,
};

/*  PREPARING --> BETWEEN_RUNS --> APPLYING --> WAITING --+
 *                     ^                                  |
 *                     +----------------------------------+  */
enum list_stage {
    LIST_PREPARING,
    LIST_BETWEEN_RUNS,
    LIST_APPLYING, /* half applied: nobody else may touch or see the board */
    LIST_WAITING,
};

struct list_job {
    enum list_source source;
    enum list_stage stage;
    struct script script; /* empty for an EXEC; for a PICTURE it has only operations */
    struct poll_job poll; /* empty but for a POLL */
    struct ops_totals totals;
    struct reader ops; /* that are left */
    uint32_t begun;    /* operations */
    struct buffer read;
    struct buffer reply; /* of a PICTURE, in place of an outcome */
    struct run_condition condition;
    bool needs_input; /* no time that passes can end that RUN, but only another client's key */
};

struct rewind_job {
    struct moment_name goal;
    uint64_t generation; /* of the board, as it began */
    struct replay *replay;
};

/* Zeroed, it is none. */
struct job {
    enum job_kind kind;
    struct command *command;
    size_t reserved; /* bytes of memory, for what it may make */
    union {
        struct list_job list;
        struct fetch fetch;
        struct playback restore;
        struct rewind_job rewind;
    };
};

/* Frees what it holds, without an answer. */
void job_finish(struct job *job);

/* The long first step: checking, compiling or fitting a list, making a resource, unpacking a file.
 * It only reads and draws the board, and may be on any thread. */
bool job_prepare(struct job *job, struct hosted_board *board, struct fault *fault);
/* The same for a script, unless that would take more than a millisecond or two: FAULT_LIMIT then
 * leaves it to job_prepare(). */
bool job_prepare_short_script(struct job *job, struct hosted_board *board, struct fault *fault);

/* Charges the mailbox for what the job holds or has reserved. */
void job_measure(const struct job *job, struct mailbox *mailbox);
/* Fails unless so many bytes fit in memory. They are then the job's until it ends. */
bool job_reserve(struct job *job, struct mailbox *mailbox, enum memory_purpose purpose,
                 size_t bytes, struct fault *fault);

enum job_step {
    JOB_ENDED,       /* it has been answered */
    JOB_OUT_OF_TIME, /* the turn's budget is spent */
    /* The rest concern the board's other clients, so they are left to the caller. */
    JOB_WANTS_TO_WAIT,    /* list.condition has been begun */
    JOB_WANTS_TO_POWER,   /* the caller is to apply a POWER, and proceed again */
    JOB_WANTS_TO_RESTORE, /* restore.machine is ready */
    JOB_WANTS_TO_REWIND,  /* rewind.replay stands at its goal */
    JOB_WANTS_TO_MAKE,    /* as fetch_wants_making() */
};

enum job_step job_proceed(struct job *job, struct hosted_board *board, struct mailbox *mailbox);
/* True if its RUN has ended. One that cannot end is answered here. */
bool job_wait_is_over(struct job *job, struct hosted_board *board, struct mailbox *mailbox);
/* Ends its RUN at a breakpoint. If that cuts the list short, the list is answered here. */
void job_stop_at_hit(struct job *job, struct hosted_board *board, struct mailbox *mailbox,
                     const struct breakpoint_hit *hit);

bool job_is_at(const struct job *job, enum list_stage stage);
/* Whether it has yet to play some of the past, which may take very many turns. */
bool job_looks_back(const struct job *job);
/* The latest operation that was begun, as an ERROR names it. */
uint32_t job_where(const struct job *job);

/* These answer the command and finish the job. reply is from mailbox_begin_reply(), or NULL for an
 * empty one. A list that has begun, and a stall, are refused with the outcome so far. */
void job_reply(struct job *job, const struct hosted_board *board, struct mailbox *mailbox,
               struct blob *reply);
void job_refuse(struct job *job, const struct hosted_board *board, struct mailbox *mailbox,
                const struct fault *fault);

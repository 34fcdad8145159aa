/* Carries out a plan on a board, through librasterd. */
#pragma once

#include "failure_files.h"
#include "golden.h"
#include "judge.h"
#include "plan.h"
#include "rasterd.h"

/* What a test has sent to its board. After a time-out the daemon is still busy with that board, and
 * cannot be asked for its recording, so the board is made again from this. Zeroed, it begins at
 * power-on. The owner finishes `ops`. */
struct trail {
    struct reader archive; /* the file that was restored last, or nothing */
    bool is_trimmed;       /* as by --trim */
    struct buffer ops;     /* since then */
    size_t last_request;   /* where in them that begins */
    bool has_gap;          /* something else has changed the board, so it cannot be made again */
    bool has_timed_out;
};

/* Set the first seven and zero the rest. */
struct run {
    const struct plan *plan;
    struct rasterd *client;
    struct report *report;
    struct goldens *goldens;
    bool prints_reads;
    struct failure_files *files; /* these two are NULL unless it is a test */
    struct trail *trail;

    unsigned failures;
    char *cause; /* of a failure, as last told */
    struct judge judge;
    bool cause_is_sought; /* since the board last changed */
    bool is_kept;         /* the board has been, since it last changed */
    bool has_history;     /* the daemon is known to keep the past */
    bool has_set_clock;
};

/* Goes on after a failed expectation, and stops at an error. Gives the report's status. */
int run_perform(struct run *run);
/* Carries out a list of operations, and notes it in the trail. */
enum rasterd_result run_exec(struct run *run, const void *ops, size_t size,
                             struct rasterd_outcome *outcome);
/* Notes in the trail that restoring the file has had that result. The file must outlast it. */
void run_note_restore(struct run *run, const struct buffer *file, bool is_trimmed,
                      enum rasterd_result result);
/* Reports a failed request that belongs to no one line. */
void run_explain(struct run *run, enum rasterd_result result);

/* These two report an error at a step, and return EXIT_TROUBLE. */
int run_error(struct run *run, const struct step *step, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
int run_client_error(struct run *run, const struct step *step);
/* Drops what was fetched, because the board is about to change. */
void run_forget(struct run *run);

/* The resources that take several turns. */
#pragma once

#include "hosted_board.h"

struct fetch;

/* The rest of such a resource. Zeroed, there is no more to do. */
struct sequel {
    enum {
        SEQUEL_NONE,
        SEQUEL_MOMENT,
        SEQUEL_MARKS,
        SEQUEL_TRACE,
        SEQUEL_CLIP,
    } kind;
    union {
        struct moment_search *search;
        struct marks *marks;
        struct trace *trace;
        struct clip *clip;
    };
    bool wants_worker; /* the next step is to be made on a worker thread, with a turn's budget */
};

/* Spends live->budget. It appends to fetch->reply, and fails with fetch->fault. The live board may
 * have gone on since the last call. Only for an AT_ITSELF resource is it sure to have a machine,
 * and the same past. */
enum work_state sequel_proceed(struct fetch *fetch, struct hosted_board *live);
/* The memory that it holds now. */
size_t sequel_bytes(const struct sequel *sequel);
void sequel_finish(struct sequel *sequel);

/* For the table in resources.c. Each reads the query, and leaves the work to fetch->sequel. */
bool sequel_begin_moment(struct fetch *fetch, struct hosted_board *live);
bool sequel_begin_marks(struct fetch *fetch, struct hosted_board *live);
bool sequel_begin_trace(struct fetch *fetch, struct hosted_board *board);
bool sequel_begin_apng(struct fetch *fetch, struct hosted_board *live);
bool sequel_begin_gif(struct fetch *fetch, struct hosted_board *live);

/* The course that a daemon runs: its labs, its students' work, and the grading of that work. See
 * docs/teachers/course-routes.md. It is handed the time, in Unix seconds, and knows no socket or
 * thread: somebody takes its checks, runs them, and brings them back. */
#pragma once

#include "check_queue.h"
#include "classroom.h"
#include "records.h"

/* Hand-ins that are to be graded again. They run only when no client's check can. */
struct regrade {
    json_t *pending; /* by "BOARD/LAB", whether it is to be graded even by the same scripts */
    size_t running, done;
    size_t failed; /* of those done: there was no room for the new result */
};

struct course {
    struct syllabus *syllabus; /* the latest, which is empty if there is no course */
    struct records records;
    struct check_queue queue;
    struct regrade regrade;
    struct classroom classroom;
    uint64_t checks; /* that have been graded since the start */
};

/* A client's wait for its answer. Zeroed, it is NONE.
 *
 *   NONE --> GRADING --> STORING --> OVER        Either of the two in the middle may be left out.
 */
enum course_wait_state {
    WAIT_NONE,
    WAIT_GRADING,
    WAIT_STORING,
    WAIT_OVER,
};

struct course_wait {
    struct records_wait storing;
    enum course_wait_state state;
    struct check *check; /* while GRADING */
    /* Says that it is OVER. It must only take note. */
    void (*notify)(void *context);
    void *context;

    /* When it is OVER: the fault, or if its code is 0, one of the other two. */
    struct fault fault;
    json_t *answer;
    struct buffer snapshot;
};

/* It has no labs until course_set_folder(). The service must outlast it. */
void course_init(struct course *course, struct service *service);
/* Finish every wait first, and bring every check back. */
void course_finish(struct course *course);

/* Takes the folder's contents as the course from now on, and regrades the hand-ins that other
 * grading scripts have graded. Checks that are under way end as they began. */
void course_set_folder(struct course *course, struct course_folder *folder);
/* Regrades every student's latest hand-in for a lab, or with NULL for all. */
void course_regrade(struct course *course, const struct lab *lab);
size_t course_regrades_left(const struct course *course);

/* These two begin a wait, whose notify is set. They may end it at once, and then do not notify. */
void course_check(struct course *course, const struct check_order *order, struct reader text,
                  struct course_wait *wait);
void course_save_draft(struct course *course, const char *board, const struct lab *lab,
                       struct reader text, uint64_t now, struct course_wait *wait);
/* The client seems to have gone, so its check lets all others go first. */
void course_put_off(struct course_wait *wait);
/* Ends a wait that is GRADING with that fault, and drops its check. */
void course_interrupt(struct course *course, struct course_wait *wait, const struct fault *fault);
/* Frees the answer, and leaves the wait zeroed. A check is dropped, but a hand-in goes on. */
void course_finish_wait(struct course *course, struct course_wait *wait);

/* The next check to give to check_run(), or NULL. Bring it back to course_check_done(). */
struct check *course_take_check(struct course *course);
void course_check_done(struct course *course, struct check *check);

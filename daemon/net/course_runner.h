/* Gives the course what it cannot get for itself: its folder's files, and threads to grade on. */
#pragma once

#include "course.h" /* first, because <uv.h> brings a MIN and a MAX of its own */

#include <uv.h>

struct course_runner {
    struct course course;
    const char *folder; /* of --course, or NULL */
    bool has_course;    /* that, or the shipped labs */
    uv_loop_t *loop;
    unsigned free_threads; /* at first no more than there are processors */
};

/* The course has no labs yet. The loop does not run dry while a check is out. */
void course_runner_init(struct course_runner *runner, uv_loop_t *loop, struct service *service);
/* Reads the folder, if there is one, and logs its problems. If it cannot be listed, this fails and
 * the course stays as it was. */
bool course_runner_read(struct course_runner *runner, struct fault *fault);
void course_runner_use_shipped_labs(struct course_runner *runner);
/* Gives each free thread a check, while there are any. */
void course_runner_advance(struct course_runner *runner);
/* Cancels the checks that are out. Run the loop afterwards, and then call course_finish(). */
void course_runner_stop(struct course_runner *runner);

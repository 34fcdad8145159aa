/* Grading scripts and submissions that are files. They are graded in this process, by the daemon's
 * own code, so no daemon is needed and no clock has a say. */
#pragma once

#include "grading.h"
#include "plan.h"

/* Reads a script and the files that it names. Returns NULL after reporting why not. */
struct grader *grader_load(const char *path, struct report *report);
/* The same from the text of a plan that has been read. The report may be NULL. With `update`, a
 * golden picture may be missing. */
struct grader *grader_from_text(const struct plan *plan, const struct buffer *text, bool update,
                                struct report *report);

/* Grades a script, a program, a recording or a snapshot, with the other settings as the caller has
 * made them. It prints nothing. The caller releases the result. */
json_t *grader_grade_bytes(const struct grader *grader, const char *name, const struct buffer *file,
                           struct grading *grading);
/* The same for a file that cannot be read. It scores 0, and the key "error" has the reason. */
json_t *grader_grade_unreadable(const struct grader *grader, const char *reason,
                                struct grading *grading);

/* What a script's run has to say: printed as it comes, and kept for the JUnit file. */
#pragma once

#include <jansson.h>

#include "script.h"

/* Set stream and zero the rest. */
struct report {
    int stream; /* for failures and notes; errors go to standard error */
    int status; /* the worst so far: EXIT_DONE, EXIT_FAILED or EXIT_TROUBLE */
    struct buffer text;
    size_t cause;          /* where in text the first entry with that status begins */
    struct buffer verdict; /* the text without the remarks, for a student's results */
    json_t *files;         /* the paths of those that failures have left, as keys; or NULL */
};

/* Each adds an entry, of one line or several, and returns the status that it was given. */
int report_add(struct report *report, int status, const char *format, ...)
    __attribute__((format(printf, 3, 4), nonnull));
int report_error_at(struct report *report, const char *name, struct script_place place,
                    const char *message);

/* Adds to the entry before it something that is only for the test's author. */
void report_remark(struct report *report, const char *format, ...)
    __attribute__((format(printf, 2, 3), nonnull));
/* Whether its text has these words. */
bool report_has(const struct report *report, const char *words);

/* Notes a file that a failure has left, unless the report has it already. */
void report_attach(struct report *report, const char *path);

/* Makes a report that is still empty say what another says, without printing it again. */
void report_copy(struct report *report, const struct report *from);
void report_finish(struct report *report);

/* Test results as JUnit XML, which CI servers display. */
#pragma once

#include "report.h"

/* Zeroed, it has no tests. The owner finishes `cases`. */
struct junit {
    bool has_attachments; /* a failed case gets more elements, which name its files */
    struct buffer cases;
    unsigned tests, failures, errors;
    double seconds;
};

/* A submission's name, unless NULL, becomes the class: CI servers tell cases apart by class and
 * name. */
void junit_add(struct junit *junit, const char *name, const char *submission, double seconds,
               const struct report *report);
/* Gives 0 or an errno value. */
int junit_write(const struct junit *junit, const char *path);

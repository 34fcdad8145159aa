/* A script compiled for rasterctl. It is a list of operations, with steps between them that
 * rasterctl carries out itself. A function that returns false has put the cause in the report. */
#pragma once

#include "compiler.h"
#include "expectation.h"
#include "report.h"

struct run;

/* A statement that rasterctl carries out itself. Each kind uses the operands that it needs. */
struct step {
    int (*perform)(struct run *run, const struct step *step); /* gives an exit status */
    struct script_place place;
    struct expectation expectation; /* of `expect`; for any other statement it is all zeros */
    size_t choice;      /* the clock of `clock`, `save`'s resource, `picture`'s options */
    char *path;         /* of `save` */
    struct buffer file; /* of `restore` and `picture` */
};

/* Zero it first, and finish it whatever happens. */
struct plan {
    const char *name;   /* of the script, for messages */
    size_t folder_size; /* of the start of name that paths in the script are relative to */
    struct script script;
    struct buffer steps; /* pointers; a pause's action is an index */
    /* A grading script does not compile as a plan. A caller that can grade sets the first, and then
     * gets the second in place of an error. */
    bool may_be_grader, is_grader;
};

/* Reads a whole file, or standard input for "-", and names the plan after it. */
bool plan_read(struct plan *plan, const char *path, struct buffer *text, struct report *report);
/* A submission has no steps, and reads no files. The text may be a program instead of a script:
 * source, if the plan is named *.asm, or Intel HEX. */
bool plan_compile(struct plan *plan, const struct buffer *text, bool is_submission,
                  struct report *report);
void plan_finish(struct plan *plan);

struct step *plan_step(const struct plan *plan, size_t index);
bool plan_has_expectation(const struct plan *plan);

/* For statements. The step belongs to the plan; it is NULL after a failure. */
struct step *plan_add_step(struct compiler *compiler,
                           int (*perform)(struct run *run, const struct step *step));
/* Fails at a statement that only a grading script has. */
bool plan_meet_grader(struct compiler *compiler);
/* Makes a path in the script relative to the current folder. The caller frees the result. */
char *plan_path(const struct plan *plan, const char *path);
/* A script_extension's read_file, whose context is the plan. */
bool plan_read_file(void *plan, const char *path, size_t max, struct buffer *out,
                    struct fault *fault);
/* Appends the operations that load and start Intel HEX. */
bool plan_read_hex(struct buffer *ops, const char *name, struct reader file, struct fault *fault);

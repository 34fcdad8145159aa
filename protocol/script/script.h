/* The script compiler: text in, operations out. See docs/students/scripts.md. */
#pragma once

#include "bytes.h"
#include "fault.h"

/* Both count from 1, and a column counts characters. */
struct script_place {
    uint32_t line, column;
};

struct script {
    struct buffer ops;     /* between two pauses, they pass ops_measure() as one request */
    struct buffer origins; /* private: see script_line() */
    struct buffer pauses;  /* private: see compiler.h */
    size_t reread; /* bytes of text that the assembler and repeats with counters went over */
    /* Of the first PNG file that `store` names, which deserves a warning. Its line is 0 for none.
     */
    struct script_place stored_png;
};

/* Compiles a script as the daemon does, refusing the statements that only rasterctl takes.
 * A fault's where is the line, and its message begins "line 3, column 5: ". Its code is
 * FAULT_SCRIPT for a mistake and FAULT_LIMIT for a script that asks too much.
 * Call script_finish() whatever the result. */
bool script_compile(struct script *script, const void *text, size_t size, struct fault *fault);
/* Like script_compile(), but gives up with FAULT_LIMIT after a millisecond or two. Only
 * script_compile() can then say whether the script is good. */
bool script_compile_short(struct script *script, const void *text, size_t size,
                          struct fault *fault);
void script_finish(struct script *script);

/* The statement that an operation came from; for one of a preset's, the including statement. */
struct script_place script_origin(const struct script *script, uint32_t op_index);
/* The line of that statement. */
uint32_t script_line(const struct script *script, uint32_t op_index);

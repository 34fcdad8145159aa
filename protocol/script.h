/* The script compiler: text in, operations out. See docs/scripts.md. */
#pragma once

#include "bytes.h"
#include "fault.h"

struct script {
    struct buffer ops;   /* has passed ops_check() */
    struct buffer lines; /* private: see script_line() */
};

/* Compiles a script as the daemon does, refusing the statements that only rasterctl takes.
 * A fault's where is the line, and its message begins "line 3, column 5: ".
 * Call script_finish() whatever the result. */
bool script_compile(struct script *script, const void *text, size_t size, struct fault *fault);
void script_finish(struct script *script);

/* The line, from 1, that an operation came from. */
uint32_t script_line(const struct script *script, uint32_t op_index);

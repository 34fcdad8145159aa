/* A moment is one point in a machine's life. Several inputs may come on one dot, so it is a dot and
 * a count of that dot's inputs. See docs/students/past.md. */
#pragma once

#include "bytes.h"
#include "fault.h"

struct moment {
    uint64_t time;
    uint64_t inputs; /* that have been applied on that dot */
    uint64_t frames; /* that are complete */
};

/* A moment as somebody asks for it: "frame:N", "dot:N" or "dot:N.K". */
struct moment_name {
    enum {
        MOMENT_DOT,   /* on dot n, after so many of its inputs, or all if it has fewer */
        MOMENT_FRAME, /* on the dot that completes frame n, before any input there */
    } kind;
    uint64_t n, inputs;
};

struct moment_text {
    char text[48];
};

static inline struct moment_name moment_at_dot(uint64_t time, uint64_t inputs)
{
    return (struct moment_name){MOMENT_DOT, time, inputs};
}

static inline struct moment_name moment_at_frame(uint64_t frame)
{
    return (struct moment_name){MOMENT_FRAME, frame, 0};
}

static inline struct moment_name moment_name_of(struct moment moment)
{
    return moment_at_dot(moment.time, moment.inputs);
}

/* For a name of the kind MOMENT_DOT, which does not tell the frames. */
static inline struct moment moment_of_dot(struct moment_name name)
{
    return (struct moment){name.n, name.inputs, 0};
}

static inline bool moment_is_before(struct moment a, struct moment b)
{
    return a.time != b.time ? a.time < b.time : a.inputs < b.inputs;
}

/* Fails with FAULT_MALFORMED unless the text has one of the three forms. */
bool moment_parse(struct reader text, struct moment_name *name, struct fault *fault);
/* As "frame:N" or "dot:N.K". */
struct moment_text moment_format(struct moment_name name);

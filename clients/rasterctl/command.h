/* rasterctl's commands, and what they share. Each returns the program's exit status. */
#pragma once

#include "rasterd.h"

/* 1 is kept for a failed expectation. */
enum {
    EXIT_DONE = 0,
    EXIT_TROUBLE = 2,
};

struct invocation {
    const char *server, *board, *token; /* server and token may be NULL */
    const char *output;                 /* -o, or NULL */
    const char *operand;                /* NULL if there is none */
};

int command_run(const struct invocation *invocation);
int command_get(const struct invocation *invocation);
int command_preset(const struct invocation *invocation);

/* Prints a line on standard error. Returns EXIT_TROUBLE. */
int trouble(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* Writes to standard output at once, or says why not. */
int print_bytes(const void *bytes, size_t size);
/* A connected client for the caller to destroy, or NULL after saying why not. */
struct rasterd *connect_to_board(const struct invocation *invocation);

/* rasterctl's commands, and what they share. Each returns the program's exit status. */
#pragma once

#include "bytes.h"
#include "rasterd.h"

/* In rising order of gravity. */
enum {
    EXIT_DONE = 0,
    EXIT_FAILED = 1, /* an expectation */
    EXIT_TROUBLE = 2,
};

struct invocation {
    const char *board;
    const char *server, *token, *ca; /* these and the other texts are NULL unless given */
    const char *output, *listing, *junit, *results, *failures, *at, *address;
    const char *key, *role, *expires, *generation, *url;
    const char *system; /* of --for */
    bool update, strict, trim, print, late, attachments;
    unsigned timeout_ms;                  /* 0 unless given */
    const char **operands, **submissions; /* each ends with NULL */
};

int command_run(const struct invocation *invocation);
int command_test(const struct invocation *invocation);
int command_asm(const struct invocation *invocation);
int command_replay(const struct invocation *invocation);
int command_open(const struct invocation *invocation);
int command_get(const struct invocation *invocation);
int command_watch(const struct invocation *invocation);
int command_preset(const struct invocation *invocation);
int command_keygen(const struct invocation *invocation);
int command_token(const struct invocation *invocation);
int command_roster(const struct invocation *invocation);
int command_course(const struct invocation *invocation);
int command_grade(const struct invocation *invocation);
int command_marks(const struct invocation *invocation);
int command_regrade(const struct invocation *invocation);

/* Prints a line on standard error. Returns EXIT_TROUBLE. */
int trouble(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* Writes a file at once, or says why not. "-" is standard output. */
int write_output(const char *path, const void *bytes, size_t size);
/* The same for a buffer, which it finishes. */
int write_buffer(const char *path, struct buffer *buffer);
/* These two are for standard output. */
int print_buffer(struct buffer *buffer);
int print_format(const char *format, ...) __attribute__((format(printf, 1, 2), nonnull));
/* For --url: the size of its "http://" or "https://", or 0 if it is no viewer's address. */
size_t viewer_url_scheme(const char *url);
/* A connected client for the caller to destroy, or NULL after saying why not. */
struct rasterd *connect_to_board(const struct invocation *invocation);

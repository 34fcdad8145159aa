/* The one request handler, behind TCP, WebSocket and HTTP alike. A kind of command is one row of
 * the table in commands.c, and its function. */
#pragma once

#include "host.h"
#include "job.h"

enum {
    ANY_SIZE = -1
};

struct command_kind {
    const char *name;
    int size;       /* of its payload, or ANY_SIZE */
    enum role role; /* the least that may send it */
    long cost;      /* in a turn's units, beyond COST_OF_COMMAND and what goes by its payload */
    /* Each step answers, or leaves its work in the job, or fails with a fault. begin may have the
     * job prepared, here or on a worker thread; prepared, unless NULL, then follows. */
    bool (*begin)(struct client *client, struct reader payload, struct fault *fault);
    bool (*prepared)(struct client *client, struct fault *fault);
};

/* NULL for a type that there is no command of. */
const struct command_kind *command_kind(uint8_t type);

/* For the host's own use. Each answers a command that fails. */
void command_begin(struct client *client, struct command *command);
void command_go_on_after_task(struct client *client, bool good, struct fault *fault);
/* As job_proceed(), and it also takes the steps that concern the board's other clients. Only
 * JOB_WANTS_TO_WAIT is left to the caller. */
enum job_step command_proceed(struct client *client);

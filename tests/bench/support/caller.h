/* The daemon's messages on a channel. An ERROR ends the benchmark. */
#pragma once

#include "channel.h"
#include "ops.h"
#include "process.h"
#include "wire.h"

/* The payload is good until its channel next reads. */
struct message {
    uint8_t type;
    struct reader payload;
};

/* Connects by TCP. The board, private if its name is empty, is made if it is not there. */
struct channel call_as_driver(const struct daemon *daemon, const char *board,
                              enum clock_mode clock);
/* Connects by WebSocket, and watches. The first UPDATE is left to be taken. */
struct channel call_as_viewer(const struct daemon *daemon, const char *board);
/* The same through a monitor, which is given as the arguments of MONITOR. */
struct channel call_as_viewer_of(const struct daemon *daemon, const char *board,
                                 const char *monitor);

void call_send(struct channel *channel, uint8_t type, const void *payload, size_t size);
/* Sends an EXEC. */
void call_send_ops(struct channel *channel, const struct op *ops, size_t count);
/* Takes a message if a whole one has come, and never reads. */
bool call_next(struct channel *channel, struct message *message);
struct message call_await(struct channel *channel);
/* Sends a request, and gives its reply, which must be the next message. */
struct reader call(struct channel *channel, uint8_t type, const void *payload, size_t size);
void call_script(struct channel *channel, const char *script);

struct picture {
    uint64_t frame;
    uint16_t width, height, count;
    struct reader rectangles;
};

/* Sends SEEN for a message, which must be an UPDATE, and decodes it. */
struct picture call_acknowledge(struct channel *channel, struct message update);
/* From /metrics, by its name with any labels. */
double call_metric(const struct daemon *daemon, const char *name);

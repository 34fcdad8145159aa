/* A connection to a board on which messages come at any time. The C library's only waits for
 * replies. Each function that can fail leaves the cause in a fault. */
#pragma once

#include "channel.h"
#include "command.h"
#include "wire.h"

enum {
    CONNECTION_TIMEOUT_MS = 15000 /* after so long without an answer, the daemon counts as lost */
};

struct connection {
    struct channel channel;
    struct address address;
    struct buffer input;
    size_t taken; /* bytes of the input that have been given out */
};

/* Connects and sends HELLO. Close it afterwards, even if this fails. */
bool connection_open(struct connection *connection, const struct invocation *invocation,
                     struct fault *fault);
void connection_close(struct connection *connection);

/* The reply will have the same tag, which is not 0. */
bool connection_send(struct connection *connection, uint8_t type, uint16_t tag, const void *payload,
                     size_t size, struct fault *fault);
/* Reads what has arrived. If it fails, the messages that came before can still be taken. */
bool connection_receive(struct connection *connection, struct fault *fault);
/* Takes the next whole message, if there is one. The payload is good until the next receive. */
bool connection_take(struct connection *connection, struct header *header, struct reader *payload);

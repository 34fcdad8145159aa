/* A stream of bytes to a server on loopback: plain TCP, or the payloads of a WebSocket. It shares
 * the machine with what it measures, so a send or a receive is one system call and little else. */
#pragma once

#include "bytes.h"

struct channel {
    int socket; /* blocking. Poll it only when all that has come is taken */
    bool is_websocket;
    struct buffer frames; /* the start of a WebSocket frame that is not yet whole */
    struct buffer input, output;
    size_t taken; /* of input */
};

struct channel channel_open(uint16_t port);
/* The subprotocol may be NULL. */
struct channel channel_open_websocket(uint16_t port, const char *path, const char *subprotocol);
void channel_close(struct channel *channel);

/* On a WebSocket, as one binary message. */
void channel_send(struct channel *channel, const void *bytes, size_t size);
/* Reads once, and waits if nothing is there. False if the server has hung up. */
bool channel_receive(struct channel *channel);
/* What has come and is not yet taken. */
struct reader channel_peek(const struct channel *channel);
/* Waits for so many bytes. They are good until the channel next reads. */
struct reader channel_consume(struct channel *channel, size_t size);

/* A connection to a server, with TLS if its address asks for that. A function that returns an int
 * gives 0 or, as timed_socket.h says, an error for channel_problem(). */
#pragma once

#include "address.h"
#include "bytes.h"
#include "tls.h"

struct channel {
    struct timed_socket socket; /* its deadline holds for sending and receiving */
    struct tls *tls;            /* NULL on a plain socket */
};

/* `ca` is the file of the certificates to trust: "" for the system's, or NULL for $RASTERD_CA.
 * Fails if they cannot be read. Otherwise the channel has to be closed, and must not move until
 * then. */
bool channel_init(struct channel *channel, const struct address *address, const char *ca,
                  struct fault *fault);
/* Sets the deadline, and connects. The error is negative if there is no such host. The socket is
 * open after an error only if that came in the handshake of TLS. */
int channel_open(struct channel *channel, const struct address *address, unsigned deadline_ms);
void channel_close(struct channel *channel);

/* These two transfer exactly that many bytes. */
int channel_send(struct channel *channel, const uint8_t *bytes, size_t size);
int channel_receive(struct channel *channel, uint8_t *bytes, size_t size);
/* Waits for at least a byte, and appends what has come. */
int channel_receive_more(struct channel *channel, struct buffer *input);

struct reason channel_problem(const struct channel *channel, int error);

#include "channel.h"

#include <errno.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>

_Static_assert(EAI_NONAME < 0, "the sign tells getaddrinfo()'s errors from errno values");

bool channel_init(struct channel *channel, const struct address *address, const char *ca,
                  struct fault *fault)
{
    ca = ca ? ca : getenv("RASTERD_CA");
    *channel = (struct channel){.socket.descriptor = -1};
    if (address->tls)
        channel->tls = tls_create(&channel->socket, address->host, ca && *ca ? ca : NULL, fault);
    return channel->tls || !address->tls;
}

int channel_open(struct channel *channel, const struct address *address, unsigned deadline_ms)
{
    struct addrinfo *found, hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    int error = getaddrinfo(address->host, address->port, &hints, &found);
    if (error)
        return error;
    timed_socket_set_deadline(&channel->socket, deadline_ms);
    error = timed_socket_open(&channel->socket, found);
    freeaddrinfo(found);
    return !error && channel->tls ? tls_handshake(channel->tls) : error;
}

void channel_close(struct channel *channel)
{
    timed_socket_close(&channel->socket);
    tls_destroy(channel->tls);
    channel->tls = NULL;
}

int channel_send(struct channel *channel, const uint8_t *bytes, size_t size)
{
    return channel->tls ? tls_send(channel->tls, bytes, size)
                        : timed_socket_send(&channel->socket, bytes, size);
}

static int receive_some(struct channel *channel, uint8_t *bytes, size_t room, size_t *size)
{
    return channel->tls ? tls_receive(channel->tls, bytes, room, size)
                        : timed_socket_receive(&channel->socket, bytes, room, size);
}

int channel_receive(struct channel *channel, uint8_t *bytes, size_t size)
{
    int error = 0;
    for (size_t done = 0, got; done < size && !error; done += got)
        error = receive_some(channel, bytes + done, size - done, &got);
    return error;
}

int channel_receive_more(struct channel *channel, struct buffer *input)
{
    uint8_t bytes[1 << 16];
    size_t size;
    int error = receive_some(channel, bytes, sizeof bytes, &size);
    if (!error)
        buffer_put(input, bytes, size);
    return error;
}

struct reason channel_problem(const struct channel *channel, int error)
{
    if (error >= 0)
        return error == EPROTO && channel->tls ? tls_problem(channel->tls) : errno_reason(error);
    struct reason reason;
    snprintf(reason.text, sizeof reason.text, "%s", gai_strerror(error));
    return reason;
}

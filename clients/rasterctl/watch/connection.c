#include "connection.h"

#include <errno.h>
#include <string.h>

enum {
    RECEIVE_MS = 2,
    INPUT_MAX = 64 << 20, /* the daemon sends at most four pictures ahead */
};

static bool check(const struct connection *connection, int error, struct fault *fault)
{
    struct reason problem = channel_problem(&connection->channel, error);
    if (error < 0)
        return fail(fault, FAULT_NOT_FOUND, "cannot find the host %s: %s", connection->address.host,
                    problem.text);
    if (error == ECONNRESET)
        return fail(fault, FAULT_INTERRUPTED, "the daemon at %s closed the connection",
                    connection->address.text);
    return !error || fail(fault, FAULT_INTERRUPTED, "lost the connection to %s: %s",
                          connection->address.text, problem.text);
}

bool connection_open(struct connection *connection, const struct invocation *invocation,
                     struct fault *fault)
{
    struct address *address = &connection->address;
    struct channel *channel = &connection->channel;
    *connection = (struct connection){.channel.socket.descriptor = -1};
    if (!address_parse(address, invocation->server ? invocation->server : "", fault) ||
        !channel_init(channel, address, invocation->ca, fault) ||
        !check(connection, channel_open(channel, address, CONNECTION_TIMEOUT_MS), fault))
        return false;
    const char *token = invocation->token ? invocation->token : "";
    struct buffer payload = {0};
    hello_encode(&payload, &(struct hello){.name = invocation->board,
                                           .name_size = (uint8_t)strlen(invocation->board),
                                           .token = token,
                                           .token_size = (uint8_t)strlen(token)});
    bool good = connection_send(connection, MESSAGE_HELLO, MESSAGE_HELLO, payload.data,
                                payload.size, fault);
    buffer_finish(&payload);
    return good;
}

void connection_close(struct connection *connection)
{
    channel_close(&connection->channel);
    buffer_finish(&connection->input);
}

bool connection_send(struct connection *connection, uint8_t type, uint16_t tag, const void *payload,
                     size_t size, struct fault *fault)
{
    struct buffer message = {0};
    size_t start = message_begin(&message, type, tag);
    buffer_put(&message, payload, size);
    message_end(&message, start);
    timed_socket_set_deadline(&connection->channel.socket, CONNECTION_TIMEOUT_MS);
    int error = channel_send(&connection->channel, message.data, message.size);
    buffer_finish(&message);
    return check(connection, error, fault);
}

/* It goes on until the deadline, as TLS may hold bytes that no poll of the socket would tell of. */
bool connection_receive(struct connection *connection, struct fault *fault)
{
    buffer_drop(&connection->input, connection->taken);
    connection->taken = 0;
    timed_socket_set_deadline(&connection->channel.socket, RECEIVE_MS);
    int error = 0;
    while (!error) {
        error = channel_receive_more(&connection->channel, &connection->input);
        if (connection->input.size > INPUT_MAX)
            error = EMSGSIZE;
    }
    return check(connection, error == ETIMEDOUT ? 0 : error, fault);
}

bool connection_take(struct connection *connection, struct header *header, struct reader *payload)
{
    struct reader input = buffer_reader(&connection->input);
    reader_bytes(&input, connection->taken);
    *header = header_decode(&input);
    if (input.overrun || input.left < header->length)
        return false;
    *payload = reader_of(input.at, header->length);
    connection->taken += WIRE_HEADER_SIZE + header->length;
    return true;
}

/* Messages out, and their replies in. */
#include <errno.h>
#include <string.h>

#include "client.h"
#include "resource.h"
#include "wire.h"

/* A reply's buffer grows by this much as bytes come, so that a false length costs nothing. */
enum {
    RECEIVE_STEP = 1 << 20
};

static uint16_t next_tag(uint16_t tag)
{
    return tag % UINT16_MAX + 1;
}

static int receive_payload(struct rasterd *client, size_t size)
{
    int error = 0;
    client->reply.size = 0;
    while (!error && client->reply.size < size) {
        size_t step = MIN(size - client->reply.size, RECEIVE_STEP);
        error = channel_receive(&client->channel, buffer_extend(&client->reply, step), step);
    }
    return error;
}

/* Leaves the reader after the ERROR's sentence. */
static enum rasterd_result fail_refused(struct rasterd *client, struct reader *payload)
{
    struct fault fault;
    if (!fault_decode(payload, &fault) || fault.code == FAULT_NONE)
        return client_fail_bad_reply(client);
    client_fail(client, (enum rasterd_result)fault.code, "%s", fault.message);
    client->where = fault.where;
    return (enum rasterd_result)fault.code;
}

/* A daemon that ends a connection, as when its token expires, first pushes an ERROR. */
static enum rasterd_result fail_at_end(struct rasterd *client, int error, const struct fault *cause)
{
    if (!cause->code)
        return client_fail_broken(client, error);
    return client_fail(client, client_result_of(error),
                       "the daemon at %s closed the connection: %s", client->address.text,
                       cause->message);
}

static enum rasterd_result receive_reply(struct rasterd *client, uint8_t type, struct reader *reply)
{
    struct header header;
    struct fault closing_error;
    closing_error.code = FAULT_NONE;
    bool may_run = type == MESSAGE_EXEC || type == MESSAGE_SCRIPT || type == MESSAGE_POLL;
    do {
        uint8_t bytes[WIRE_HEADER_SIZE];
        int error = channel_receive(&client->channel, bytes, sizeof bytes);
        if (error == ETIMEDOUT && may_run && resource_is_paused(client))
            return client_fail(client, RASTERD_TIMED_OUT,
                               "the daemon at %s did not answer in time: the board is paused, "
                               "because another client holds its clock",
                               client->address.text);
        if (error)
            return fail_at_end(client, error, &closing_error);
        struct reader reader = reader_of(bytes, sizeof bytes);
        header = header_decode(&reader);
        bool answers = header.type == type + MESSAGE_REPLY || header.type == MESSAGE_ERROR;
        if (header.tag != 0 && (header.tag != client->awaited_tag || !answers))
            return client_fail_bad_reply(client);
        error = receive_payload(client, header.length);
        if (error)
            return client_fail_broken(client, error);
        reader = buffer_reader(&client->reply);
        if (header.tag == 0 && header.type == MESSAGE_ERROR &&
            !fault_decode(&reader, &closing_error))
            closing_error.code = FAULT_NONE;
    } while (header.tag == 0);
    *reply = buffer_reader(&client->reply);
    return header.type == MESSAGE_ERROR ? fail_refused(client, reply) : RASTERD_OK;
}

static void put_message(struct rasterd *client, uint8_t type, const void *payload, size_t size)
{
    client->tag = next_tag(client->tag);
    size_t start = message_begin(&client->request, type, client->tag);
    buffer_put(&client->request, payload, size);
    message_end(&client->request, start);
}

void client_post(struct rasterd *client, uint8_t type, const void *payload, size_t size)
{
    if (polling_has_unsent(&client->polling)) {
        struct buffer reads = {0};
        polling_take_unsent(&client->polling, &reads);
        put_message(client, MESSAGE_POLL, reads.data, reads.size);
        buffer_finish(&reads);
    }
    polling_interrupt(&client->polling);
    put_message(client, type, payload, size);
}

/* As for any read, it is no matter if the dots between the polled ones could not pass. If the
 * daemon has refused them, that is the result of the request behind them. */
static enum rasterd_result receive_after_polls(struct rasterd *client, uint8_t type,
                                               struct reader *reply)
{
    enum rasterd_result polled = receive_reply(client, MESSAGE_POLL, reply);
    client->awaited_tag = next_tag(client->awaited_tag);
    if (polled < 0)
        return polled;
    if (client_has_outcome(polled))
        return receive_reply(client, type, reply);
    char message[sizeof client->message];
    memcpy(message, client->message, sizeof message);
    enum rasterd_result result = receive_reply(client, type, reply);
    return result < 0 ? result : client_fail(client, polled, "%s", message);
}

enum rasterd_result client_await(struct rasterd *client, uint8_t type, struct reader *reply)
{
    size_t size = client->request.size;
    bool follows_polls = client->polling.is_posted;
    client->request.size = 0;
    client->polling.is_posted = false;
    client->awaited_tag = next_tag(client->awaited_tag);
    *reply = reader_of(NULL, 0);
    if (!client_is_connected(client))
        return client_fail(client, RASTERD_NO_CONNECTION, "not connected to a daemon");
    if (client->greeted)
        timed_socket_set_deadline(&client->channel.socket, client->request_ms);
    int error = channel_send(&client->channel, client->request.data, size);
    if (error)
        return client_fail_broken(client, error);
    return (follows_polls ? receive_after_polls : receive_reply)(client, type, reply);
}

bool client_has_outcome(enum rasterd_result result)
{
    return !result || result == RASTERD_STALLED || result == RASTERD_INTERRUPTED;
}

enum rasterd_result client_await_outcome(struct rasterd *client, uint8_t type,
                                         struct rasterd_outcome *outcome)
{
    struct reader reply;
    struct outcome done;
    enum rasterd_result result = client_await(client, type, &reply);
    *outcome = (struct rasterd_outcome){0};
    if (!client_has_outcome(result))
        return result;
    if (!outcome_decode(&reply, &done))
        return client_fail_bad_reply(client);
    *outcome =
        (struct rasterd_outcome){done.time, done.frames, done.status, {done.read, done.read_size}};
    if (done.time != client->time)
        client->edges |= done.status & ~client->status;
    client->time = done.time;
    client->status = done.status;
    return result;
}

void client_swap_replies(struct rasterd *client)
{
    struct buffer reply = client->reply;
    client->reply = client->other_reply;
    client->other_reply = reply;
}

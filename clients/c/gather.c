#include "gather.h"

#include "client.h"
#include "wire.h"

enum {
    RUN_SIZE = 11,
};

void gather_drop(struct rasterd *client)
{
    client->gathered.size = 0;
    client->touched = 0;
}

void gather_post(struct rasterd *client)
{
    client_post(client, MESSAGE_EXEC, client->gathered.data, client->gathered.size);
    gather_drop(client);
}

enum rasterd_result gather_send(struct rasterd *client, struct rasterd_outcome *outcome)
{
    gather_post(client);
    return shadow_catch_up(client, client_await_outcome(client, MESSAGE_EXEC, outcome));
}

enum rasterd_result gather(struct rasterd *client, const struct op *op)
{
    if (client->stuck)
        return client->stuck;
    if (!client_is_connected(client))
        return client_fail(client, RASTERD_NO_CONNECTION, "not connected to a daemon");
    polling_interrupt(&client->polling);
    size_t earlier = client->gathered.size;
    op_encode(&client->gathered, op);
    client->touched += op->size;
    shadow_note_cpu(&client->shadow, op);
    /* An IN leaves room for the RUN that must go with it. */
    size_t size = client->gathered.size + (op->code == OP_IN ? RUN_SIZE : 0);
    if (size <= WIRE_PAYLOAD_MAX && client->touched <= OPS_TOUCH_MAX)
        return RASTERD_OK;

    struct rasterd_outcome outcome;
    client_post(client, MESSAGE_EXEC, client->gathered.data, earlier);
    buffer_drop(&client->gathered, earlier);
    client->touched = op->size;
    enum rasterd_result result = client_await_outcome(client, MESSAGE_EXEC, &outcome);
    if (result)
        gather_drop(client);
    return result;
}

void gather_or_stick(struct rasterd *client, struct op op)
{
    client_stick(client, gather(client, &op));
}

enum rasterd_result gather_after_shadow(struct rasterd *client, const struct op *op)
{
    enum rasterd_result result = shadow_gather(client);
    return result ? result : gather(client, op);
}

enum rasterd_result rasterd_flush(struct rasterd *client)
{
    struct rasterd_outcome outcome;
    enum rasterd_result result = client->stuck ? client->stuck : shadow_gather(client);
    bool has_unsent = client->gathered.size || polling_has_unsent(&client->polling);
    return result || !has_unsent ? result : gather_send(client, &outcome);
}

/* A failure's result and sentence, and the one that sticks. */
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>

#include "client.h"
#include "wire.h"

#define X(identifier, code, name, http) \
    _Static_assert(RASTERD_##identifier == (code), "rasterd.h has each of the daemon's codes");
FAULT_TABLE(X)
#undef X

enum rasterd_result client_fail(struct rasterd *client, enum rasterd_result result,
                                const char *format, ...)
{
    if (client->stuck)
        return client->stuck;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(client->message, sizeof client->message, format, arguments);
    va_end(arguments);
    for (char *at = client->message; *at; at++) {
        if ((uint8_t)*at < ' ' || *at == 0x7F)
            *at = '?';
    }
    client->where = 0;
    if (result <= RASTERD_NO_CONNECTION)
        timed_socket_close(&client->channel.socket);
    return result;
}

void client_stick(struct rasterd *client, enum rasterd_result result)
{
    if (!result || client->stuck)
        return;
    client->stuck = result;
    if (client->on_error)
        client->on_error(client, client->on_error_context);
}

enum rasterd_result rasterd_error(const struct rasterd *client)
{
    return client->stuck;
}

void rasterd_clear_error(struct rasterd *client)
{
    client->stuck = RASTERD_OK;
}

void rasterd_set_error_handler(struct rasterd *client, rasterd_error_handler *handler,
                               void *context)
{
    client->on_error = handler;
    client->on_error_context = context;
}

const char *rasterd_error_message(const struct rasterd *client)
{
    return client->message;
}

uint32_t rasterd_error_where(const struct rasterd *client)
{
    return client->where;
}

enum rasterd_result client_result_of(int error)
{
    return error == ETIMEDOUT ? RASTERD_TIMED_OUT : RASTERD_NO_CONNECTION;
}

enum rasterd_result client_fail_errno(struct rasterd *client, const char *doing, int error)
{
    return client_fail(client, client_result_of(error), "%s %s: %s%s", doing, client->address.text,
                       channel_problem(&client->channel, error).text,
                       error == ECONNREFUSED ? " (is rasterd running there?)" : "");
}

/* The daemon's HTTP port, given by mistake, can do any of the things that lead here. */
static enum rasterd_result fail_not_a_daemon(struct rasterd *client, enum rasterd_result result,
                                             const char *deed)
{
    if (client->channel.tls)
        return client_fail(client, result,
                           "%s %s: is the board's node down, or is that the proxy's HTTPS port?",
                           client->address.text, deed);
    return client_fail(client, result,
                       "%s %s: is that the daemon's --port (%d), and not its HTTP port? "
                       "A TLS port needs tls:// before it",
                       client->address.text, deed, WIRE_DEFAULT_PORT);
}

enum rasterd_result client_fail_broken(struct rasterd *client, int error)
{
    if (error != ETIMEDOUT && error != ECONNRESET)
        return client_fail_errno(client, "lost the connection to", error);
    const char *deed = error == ETIMEDOUT ? "did not answer in time" : "closed the connection";
    if (!client->greeted)
        return fail_not_a_daemon(client, client_result_of(error), deed);
    return client_fail(client, client_result_of(error), "the daemon at %s %s", client->address.text,
                       deed);
}

enum rasterd_result client_fail_bad_reply(struct rasterd *client)
{
    if (!client->greeted)
        return fail_not_a_daemon(client, RASTERD_BAD_REPLY, "does not speak rasterd's protocol");
    return client_fail(client, RASTERD_BAD_REPLY, "the daemon at %s sent a malformed reply",
                       client->address.text);
}

/* A client's life: making it, its settings, and connecting it. */
#include "client.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "gather.h"
#include "locate.h"
#include "wire.h"

_Static_assert((int)RASTERD_CLOCK_HELD == CLOCK_HELD, "clocks are the wire's");

enum {
    CONNECT_MS = 5000,
    INB_DOTS = 32,
};

struct rasterd *rasterd_create(void)
{
    struct rasterd *client = must_alloc(sizeof *client);
    client->channel.socket.descriptor = client->child.streams.descriptor = -1;
    client->connect_ms = CONNECT_MS;
    client->inb_dots = INB_DOTS;
    client->uses_forecasts = true;
    return client;
}

static void disconnect(struct rasterd *client)
{
    at_exit_forget(client);
    client->stuck = RASTERD_OK;
    if (client_is_connected(client))
        rasterd_flush(client);
    channel_close(&client->channel);
    gather_drop(client);
    polling_finish(&client->polling);
    client->greeted = false;
    client->awaited_tag = client->tag;
}

void rasterd_destroy(struct rasterd *client)
{
    if (!client)
        return;
    disconnect(client);
    child_stop(&client->child);
    shadow_finish(&client->shadow);
    free(client->text);
    free(client->ca);
    buffer_finish(&client->gathered);
    buffer_finish(&client->request);
    buffer_finish(&client->reply);
    buffer_finish(&client->other_reply);
    free(client);
}

enum rasterd_result rasterd_set_token(struct rasterd *client, const char *token)
{
    if (token && strlen(token) > UINT8_MAX)
        return client_fail(client, RASTERD_BAD_ARGUMENT, "a token is at most %d bytes long",
                           UINT8_MAX);
    snprintf(client->token, sizeof client->token, "%s", token ? token : "");
    client->has_token = true;
    return RASTERD_OK;
}

void rasterd_set_ca(struct rasterd *client, const char *path)
{
    free(client->ca);
    client->ca = path && *path ? must_printf("%s", path) : NULL;
}

void rasterd_set_first_clock(struct rasterd *client, enum rasterd_clock clock)
{
    client->has_first_clock = true;
    client->first_clock = clock;
}

void rasterd_set_timeouts(struct rasterd *client, unsigned connect_ms, unsigned request_ms)
{
    client->connect_ms = connect_ms;
    client->request_ms = request_ms;
}

static enum rasterd_result open_channel(struct rasterd *client)
{
    struct fault fault;
    if (!channel_init(&client->channel, &client->address, client->ca, &fault))
        return client_fail(client, RASTERD_BAD_ARGUMENT, "%s", fault.message);
    int error = channel_open(&client->channel, &client->address, client->connect_ms);
    if (error < 0)
        return client_fail(client, RASTERD_NO_CONNECTION, "cannot find the host %s: %s",
                           client->address.host, channel_problem(&client->channel, error).text);
    if ((error == ETIMEDOUT || error == ECONNRESET) && client_is_connected(client))
        return client_fail(client, client_result_of(error),
                           "cannot connect to %s: no answer to the handshake, so perhaps that "
                           "port does not speak TLS",
                           client->address.text);
    return error ? client_fail_errno(client, "cannot connect to", error) : RASTERD_OK;
}

/* The client's own daemon has no key, so the variable's token is not meant for it. */
static enum rasterd_result choose_token(struct rasterd *client)
{
    bool is_own_daemon = client->child.pid && !strcmp(client->address.text, client->child.address);
    const char *token =
        client->has_token || is_own_daemon ? client->token : getenv("RASTERD_TOKEN");
    if (token && strlen(token) > UINT8_MAX)
        return client_fail(client, RASTERD_BAD_ARGUMENT,
                           "RASTERD_TOKEN is too long: a token is at most %d bytes long",
                           UINT8_MAX);
    snprintf(client->sent_token, sizeof client->sent_token, "%s", token ? token : "");
    return RASTERD_OK;
}

static enum rasterd_result greet(struct rasterd *client)
{
    struct hello hello = {
        .name = client->board,
        .name_size = (uint8_t)strlen(client->board),
        .token = client->sent_token,
        .token_size = (uint8_t)strlen(client->sent_token),
        .has_clock = client->has_first_clock,
        .clock = (enum clock_mode)client->first_clock,
    };
    struct buffer payload = {0};
    struct reader reply;
    hello_encode(&payload, &hello);
    client_post(client, MESSAGE_HELLO, payload.data, payload.size);
    buffer_finish(&payload);
    enum rasterd_result result = client_await(client, MESSAGE_HELLO, &reply);
    if (result) {
        timed_socket_close(&client->channel.socket);
        return result;
    }
    if (reply.left < 2 || reader_u8(&reply) != WIRE_VERSION)
        return client_fail_bad_reply(client);
    client->greeted = true;
    return RASTERD_OK;
}

enum rasterd_result rasterd_connect(struct rasterd *client, const char *server, const char *board)
{
    struct fault fault;
    disconnect(client);
    board = board ? board : "";
    client->knows_clock = !*board;
    client->clock = client->has_first_clock ? client->first_clock : RASTERD_CLOCK_STEPPED;
    if (!address_parse(&client->address, server ? server : "", &fault) ||
        (*board && !board_name_check(board, strlen(board), &fault)))
        return client_fail(client, RASTERD_BAD_ARGUMENT, "%s", fault.message);
    snprintf(client->board, sizeof client->board, "%s", board);
    enum rasterd_result result = choose_token(client);
    if (!result)
        result = open_channel(client);
    if (!result)
        result = greet(client);
    return result ? result : shadow_reload(client);
}

enum rasterd_result rasterd_start_daemon(struct rasterd *client, const char *program)
{
    struct buffer why = {0};
    char path[PATH_MAX];
    disconnect(client);
    child_stop(&client->child);
    bool started = locate_daemon(program, path, &why) &&
                   child_start(&client->child, path, client->connect_ms, &why);
    if (!started)
        client_fail(client, RASTERD_NO_DAEMON, "%s", buffer_text(&why));
    buffer_finish(&why);
    return started ? RASTERD_OK : RASTERD_NO_DAEMON;
}

const char *rasterd_daemon_address(const struct rasterd *client)
{
    return client->child.pid ? client->child.address : NULL;
}

const char *rasterd_daemon_url(const struct rasterd *client)
{
    return client->child.pid ? client->child.url : NULL;
}

enum rasterd_result rasterd_connect_private(struct rasterd *client)
{
    enum rasterd_result result =
        client->child.pid ? RASTERD_OK : rasterd_start_daemon(client, NULL);
    return result ? result : rasterd_connect(client, client->child.address, NULL);
}

enum rasterd_result rasterd_connect_test_board(struct rasterd *client)
{
    const char *board = getenv("RASTERD_BOARD");
    return board && *board ? rasterd_connect(client, getenv("RASTERD_SERVER"), board)
                           : rasterd_connect_private(client);
}

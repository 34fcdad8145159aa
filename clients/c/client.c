#include "client.h"

#include <errno.h>
#include <netdb.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "gather.h"
#include "locate.h"
#include "wire.h"

_Static_assert((int)RASTERD_INTERRUPTED == FAULT_INTERRUPTED, "results are the wire's codes");
_Static_assert((int)RASTERD_CLOCK_HELD == CLOCK_HELD, "clocks are the wire's");

enum {
    CONNECT_MS = 5000,
    INB_DOTS = 32,
    /* A reply's buffer grows by this much as bytes come, so that a false length costs nothing. */
    RECEIVE_STEP = 1 << 20,
};

struct rasterd *rasterd_create(void)
{
    struct rasterd *client = must_alloc(sizeof *client);
    client->link.socket = client->child.lifeline.socket = -1;
    client->connect_ms = CONNECT_MS;
    client->inb_dots = INB_DOTS;
    return client;
}

static void disconnect(struct rasterd *client)
{
    client->stuck = RASTERD_OK;
    if (client->link.socket >= 0)
        rasterd_flush(client);
    link_close(&client->link);
    tls_destroy(client->tls);
    client->tls = NULL;
    gather_drop(client);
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
    buffer_finish(&client->ca);
    buffer_finish(&client->gathered);
    buffer_finish(&client->request);
    buffer_finish(&client->reply);
    buffer_finish(&client->other_reply);
    free(client);
}

enum rasterd_result client_report(struct rasterd *client, enum rasterd_result result,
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
        link_close(&client->link);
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

enum rasterd_result rasterd_set_token(struct rasterd *client, const char *token)
{
    if (token && strlen(token) > UINT8_MAX)
        return client_report(client, RASTERD_BAD_ARGUMENT, "a token is at most %d bytes long",
                             UINT8_MAX);
    snprintf(client->token, sizeof client->token, "%s", token ? token : "");
    return RASTERD_OK;
}

void rasterd_set_ca(struct rasterd *client, const char *path)
{
    client->ca.size = 0;
    if (path && *path)
        buffer_put(&client->ca, path, strlen(path) + 1);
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

static enum rasterd_result result_of(int error)
{
    return error == ETIMEDOUT ? RASTERD_TIMED_OUT : RASTERD_NO_CONNECTION;
}

static enum rasterd_result report_errno(struct rasterd *client, const char *doing, int error)
{
    if (error == EPROTO && client->tls)
        return client_report(client, RASTERD_NO_CONNECTION, "%s %s: %s", doing,
                             client->address.text, tls_problem(client->tls));
    return client_report(client, result_of(error), "%s %s: %s%s", doing, client->address.text,
                         link_reason(error).text,
                         error == ECONNREFUSED ? " (is rasterd running there?)" : "");
}

/* The daemon's HTTP port, given by mistake, can do any of the things that lead here. */
static enum rasterd_result report_stranger(struct rasterd *client, enum rasterd_result result,
                                           const char *deed)
{
    if (client->tls)
        return client_report(client, result,
                             "%s %s: is the board's node down, or is that the proxy's HTTPS port?",
                             client->address.text, deed);
    return client_report(client, result,
                         "%s %s: is that the daemon's --port (%d), and not its HTTP port? "
                         "A TLS port needs tls:// before it",
                         client->address.text, deed, WIRE_DEFAULT_PORT);
}

static enum rasterd_result report_broken(struct rasterd *client, int error)
{
    if (error != ETIMEDOUT && error != ECONNRESET)
        return report_errno(client, "lost the connection to", error);
    const char *deed = error == ETIMEDOUT ? "did not answer in time" : "closed the connection";
    if (!client->greeted)
        return report_stranger(client, result_of(error), deed);
    return client_report(client, result_of(error), "the daemon at %s %s", client->address.text,
                         deed);
}

enum rasterd_result client_report_bad_reply(struct rasterd *client)
{
    if (!client->greeted)
        return report_stranger(client, RASTERD_BAD_REPLY, "does not speak rasterd's protocol");
    return client_report(client, RASTERD_BAD_REPLY, "the daemon at %s sent a malformed reply",
                         client->address.text);
}

static uint16_t next_tag(uint16_t tag)
{
    return tag % UINT16_MAX + 1;
}

static int send_bytes(struct rasterd *client, const uint8_t *bytes, size_t size)
{
    return client->tls ? tls_send(client->tls, bytes, size) : link_send(&client->link, bytes, size);
}

static int receive_bytes(struct rasterd *client, uint8_t *bytes, size_t size)
{
    return client->tls ? tls_receive(client->tls, bytes, size)
                       : link_receive(&client->link, bytes, size);
}

static int receive_payload(struct rasterd *client, size_t size)
{
    int error = 0;
    client->reply.size = 0;
    while (!error && client->reply.size < size) {
        size_t step = MIN(size - client->reply.size, RECEIVE_STEP);
        error = receive_bytes(client, buffer_extend(&client->reply, step), step);
    }
    return error;
}

/* Leaves the reader after the ERROR's sentence. */
static enum rasterd_result report_refusal(struct rasterd *client, struct reader *payload)
{
    struct fault fault;
    if (!fault_decode(payload, &fault) || fault.code == FAULT_NONE)
        return client_report_bad_reply(client);
    client_report(client, (enum rasterd_result)fault.code, "%s", fault.message);
    client->where = fault.where;
    return (enum rasterd_result)fault.code;
}

/* A daemon that ends a connection, as when its token expires, first pushes an ERROR. */
static enum rasterd_result report_end(struct rasterd *client, int error, const struct fault *cause)
{
    if (!cause->code)
        return report_broken(client, error);
    return client_report(client, result_of(error), "the daemon at %s closed the connection: %s",
                         client->address.text, cause->message);
}

static enum rasterd_result receive_reply(struct rasterd *client, uint8_t type, struct reader *reply)
{
    struct header header;
    struct fault last_word;
    last_word.code = FAULT_NONE;
    do {
        uint8_t bytes[WIRE_HEADER_SIZE];
        int error = receive_bytes(client, bytes, sizeof bytes);
        if (error)
            return report_end(client, error, &last_word);
        struct reader reader = reader_of(bytes, sizeof bytes);
        header = header_decode(&reader);
        bool answers = header.type == type + MESSAGE_REPLY || header.type == MESSAGE_ERROR;
        if (header.tag != 0 && (header.tag != client->awaited_tag || !answers))
            return client_report_bad_reply(client);
        error = receive_payload(client, header.length);
        if (error)
            return report_broken(client, error);
        reader = reader_of(client->reply.data, client->reply.size);
        if (header.tag == 0 && header.type == MESSAGE_ERROR && !fault_decode(&reader, &last_word))
            last_word.code = FAULT_NONE;
    } while (header.tag == 0);
    *reply = reader_of(client->reply.data, client->reply.size);
    return header.type == MESSAGE_ERROR ? report_refusal(client, reply) : RASTERD_OK;
}

void client_post(struct rasterd *client, uint8_t type, const void *payload, size_t size)
{
    client->tag = next_tag(client->tag);
    size_t start = message_begin(&client->request, type, client->tag);
    buffer_put(&client->request, payload, size);
    message_end(&client->request, start);
}

enum rasterd_result client_await(struct rasterd *client, uint8_t type, struct reader *reply)
{
    size_t size = client->request.size;
    client->request.size = 0;
    client->awaited_tag = next_tag(client->awaited_tag);
    *reply = reader_of(NULL, 0);
    if (client->link.socket < 0)
        return client_report(client, RASTERD_NO_CONNECTION, "not connected to a daemon");
    if (client->greeted)
        link_allow(&client->link, client->request_ms);
    int error = send_bytes(client, client->request.data, size);
    return error ? report_broken(client, error) : receive_reply(client, type, reply);
}

enum rasterd_result client_await_outcome(struct rasterd *client, uint8_t type,
                                         struct rasterd_outcome *outcome)
{
    struct reader reply;
    struct outcome done;
    enum rasterd_result result = client_await(client, type, &reply);
    *outcome = (struct rasterd_outcome){0};
    if (result && result != RASTERD_STALLED && result != RASTERD_INTERRUPTED)
        return result;
    if (!outcome_decode(&reply, &done))
        return client_report_bad_reply(client);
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

static enum rasterd_result open_link(struct rasterd *client)
{
    struct addrinfo *addresses, hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    int error = getaddrinfo(client->address.host, client->address.port, &hints, &addresses);
    if (error)
        return client_report(client, RASTERD_NO_CONNECTION, "cannot find the host %s: %s",
                             client->address.host, gai_strerror(error));
    link_allow(&client->link, client->connect_ms);
    error = link_open(&client->link, addresses);
    freeaddrinfo(addresses);
    return error ? report_errno(client, "cannot connect to", error) : RASTERD_OK;
}

static enum rasterd_result open_tls(struct rasterd *client)
{
    struct fault fault;
    const char *ca = client->ca.size ? (const char *)client->ca.data : getenv("RASTERD_CA");
    client->tls = tls_create(&client->link, client->address.host, ca && *ca ? ca : NULL, &fault);
    if (!client->tls)
        return client_report(client, RASTERD_BAD_ARGUMENT, "%s", fault.message);
    enum rasterd_result result = open_link(client);
    int error = result ? 0 : tls_shake_hands(client->tls);
    if (error == ETIMEDOUT || error == ECONNRESET)
        return client_report(client, result_of(error),
                             "cannot connect to %s: no answer to the handshake, so perhaps that "
                             "port does not speak TLS",
                             client->address.text);
    return error ? report_errno(client, "cannot connect to", error) : result;
}

static enum rasterd_result greet(struct rasterd *client, const char *board)
{
    struct hello hello = {
        .name = board,
        .name_size = (uint8_t)strlen(board),
        .token = client->token,
        .token_size = (uint8_t)strlen(client->token),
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
        link_close(&client->link);
        return result;
    }
    if (reply.left < 2 || reader_u8(&reply) != WIRE_VERSION)
        return client_report_bad_reply(client);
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
        return client_report(client, RASTERD_BAD_ARGUMENT, "%s", fault.message);
    enum rasterd_result result = client->address.tls ? open_tls(client) : open_link(client);
    if (!result)
        result = greet(client, board);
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
        client_report(client, RASTERD_NO_DAEMON, "%.*s", (int)why.size, (const char *)why.data);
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

#include "http.h"

#include <fcntl.h>
#include <netinet/tcp.h>
#include <string.h>

#include "course_routes.h"
#include "error_page.h"
#include "http_parser.h"
#include "log.h"
#include "router.h"
#include "tcp_socket.h"
#include "websocket.h"

enum {
    /* Bytes of a response that may wait in the kernel. It would take megabytes from a client that
     * reads nothing, and the response would then count as sent. */
    UNSENT_MAX = 64 << 10,
    SMALL_RESPONSE = 64 << 10, /* is sent even when memory has no room, as errors must be */
    RESETS_MAX = 32 << 10,     /* bytes; enough for some 300 boards */
};

/*   HEAD --> BODY --> ANSWER --> SENDING --> HEAD, for the next request
 *   HEAD --refused------------> SENDING --> SKIPPING --> HEAD */
enum stage {
    STAGE_HEAD,     /* reading the request line and the headers */
    STAGE_BODY,     /* reading the body of a request that has been admitted */
    STAGE_ANSWER,   /* waiting for the session's reply, or the course's */
    STAGE_SENDING,  /* waiting for the kernel to take the response */
    STAGE_SKIPPING, /* reading the body of a refused request, only to discard it */
};

struct http {
    struct tcp_socket tcp_socket;
    struct dispatcher *dispatcher;
    struct websocket_library *library;
    const struct origins *origins;
    struct fault no_room; /* its code is 0 if there was room for the connection */
    struct buffer input;  /* that the parser has not taken */
    uint64_t answered;
    enum stage stage;
    bool answered_early; /* from the head, so the parser has yet to reach the request's end */
    struct http_parser *parser;
    struct exchange exchange;
    size_t reserved;    /* bytes of memory, for the request's body */
    struct blob *reply; /* the session's latest, which the response may borrow from */
    /* The boards that others have reset since the client left. Each is two strings: its name, and
     * the message for a request that would change it. */
    struct buffer resets;
    struct deadline idle, broken;
};

static void receive(struct tcp_socket *tcp_socket, const uint8_t *bytes, size_t size)
{
    buffer_put(&((struct http *)tcp_socket)->input, bytes, size);
}

static void release_reply(struct http *http)
{
    if (http->reply)
        session_sent(http->tcp_socket.connection.session, http->reply);
    http->reply = NULL;
}

static void release_exchange(struct http *http)
{
    release_reply(http);
    course_routes_finish(&http->exchange);
    connection_close_session(&http->tcp_socket.connection);
    buffer_finish(&http->exchange.body);
    response_finish(&http->exchange.response);
}

static void clear_exchange(struct http *http)
{
    release_exchange(http);
    http->exchange = (struct exchange){.dispatcher = http->dispatcher,
                                       .connection = &http->tcp_socket.connection};
    http_parser_reset(http->parser);
    http->reserved = 0;
    http->answered_early = false;
    http->stage = STAGE_HEAD;
}

static void limit_unsent(struct http *http, int bytes)
{
    setsockopt(http->tcp_socket.descriptor, IPPROTO_TCP, TCP_NOTSENT_LOWAT, &bytes, sizeof bytes);
}

/* ---- Requests that a client has left behind ----
 *
 * When a client powers, restores or deletes a board, the host ends what other clients that have
 * left still have queued for it. But pipelined requests wait here, where no host sees them, and one
 * of those would bring a deleted board back. So the connection remembers, and ends that itself. */

/* Returns the message that was noted for the board, or NULL. */
static const char *find_reset(const struct http *http, const char *board)
{
    for (size_t at = 0; at < http->resets.size;) {
        const char *name = (const char *)http->resets.data + at, *message = name + strlen(name) + 1;
        if (!strcmp(name, board))
            return message;
        at += strlen(name) + strlen(message) + 2;
    }
    return NULL;
}

static bool has_begun_request(const struct http *http)
{
    return http->input.size || http_parser_has_begun(http->parser);
}

static void note_reset(struct connection *connection, const char *board, const struct fault *fault)
{
    struct http *http = (struct http *)connection;
    if (!has_begun_request(http) || http->resets.size >= RESETS_MAX || find_reset(http, board) ||
        !tcp_socket_peer_has_left(&http->tcp_socket))
        return;
    buffer_put(&http->resets, board, strlen(board) + 1);
    buffer_put(&http->resets, fault->message, strlen(fault->message) + 1);
}

/* Call this whenever the route has queued a request in the session, before the service runs it. */
static void interrupt_if_reset(struct http *http)
{
    struct session *session = http->tcp_socket.connection.session;
    const char *message = find_reset(http, http->exchange.board);
    if (!message || http->exchange.request.method & (METHOD_GET | METHOD_HEAD) ||
        session_termination(session))
        return;
    struct fault fault;
    fail(&fault, FAULT_INTERRUPTED, "%s", message);
    session_terminate(session, &fault);
}

/* ---- The response ---- */

/* The session has counted its reply, but not the far longer JSON of a script's reads. */
static void reserve_response(struct http *http)
{
    struct session *session = http->tcp_socket.connection.session;
    struct response *response = &http->exchange.response;
    if (!session || !router_wants_body(&http->exchange))
        return;
    struct fault why;
    buffer_finish(&http->exchange.body);
    size_t size = response->body.size > SMALL_RESPONSE ? response->body.size : 0;
    if (session_reserve(session, size, &why))
        return;
    response_finish(response);
    exchange_fail(&http->exchange, FAULT_LIMIT, "%s, but its answer has no room: %.300s",
                  http->exchange.lab_name[0] ? "the source has been graded" : "the script has run",
                  why.message);
    session_reserve(session, 0, &why);
}

static void respond(struct http *http)
{
    const struct http_request *request = &http->exchange.request;
    struct response *response = &http->exchange.response;
    reserve_response(http);
    if (response->fault.code && request->wants_page && request->method & (METHOD_GET | METHOD_HEAD))
        error_page_replace(response, request->path);
    const char *origin = origins_find(http->origins, request->origin);
    if (origin || http->exchange.any_origin_may_read)
        response_add_header(response, "Access-Control-Allow-Origin", origin ? origin : "*");
    if (!request->keep_alive)
        response_add_header(response, "Connection", "close");

    struct buffer head = {0};
    response_put_head(response, &head);
    tcp_socket_write(&http->tcp_socket, head.data, head.size);
    buffer_finish(&head);
    if (request->method != METHOD_HEAD)
        tcp_socket_write_borrowed(&http->tcp_socket, response_content(response));

    if (!request->keep_alive)
        tcp_socket_end(&http->tcp_socket);
    /* No token's limit counts this request, so its unread response must not keep others out. */
    if (!http->exchange.token.holder)
        connection_set_activity(&http->tcp_socket.connection, ACTIVITY_IDLE);
    http->stage = STAGE_SENDING;
}

/* Refuses a request that will not be read to its end, so that no other can follow it. A status of 0
 * stands for the fault's own. */
static void refuse(struct http *http, const struct fault *fault, int status)
{
    if (http->stage == STAGE_SKIPPING) { /* it has had its response */
        tcp_socket_end(&http->tcp_socket);
        return;
    }
    exchange_refuse(&http->exchange, fault);
    if (status)
        http->exchange.response.status = status;
    http->exchange.request.keep_alive = false;
    respond(http);
}

static void await_answer(struct http *http)
{
    struct session *session = http->tcp_socket.connection.session;
    struct blob *message = http->exchange.awaiting ? session_take_output(session) : NULL;
    if (message) {
        release_reply(http);
        http->reply = message;
        router_resume(&http->exchange, message);
    }
    if (http->exchange.awaiting) {
        interrupt_if_reset(http);
        return;
    }
    if (http->exchange.course_wait.state != WAIT_NONE) {
        course_routes_resume(&http->exchange, tcp_socket_peer_has_left(&http->tcp_socket));
        if (!http->exchange.response.status)
            return;
    }
    /* The requests that a client has left behind may depend on the one that was interrupted. */
    if (http->exchange.response.fault.code == FAULT_INTERRUPTED &&
        tcp_socket_peer_has_left(&http->tcp_socket))
        http->exchange.request.keep_alive = false;
    respond(http);
}

/* A request counts against its token, and its reply against memory, until the last byte has left.
 * A client that is gone has the time of grace for the requests that it left behind. */
static void finish_sending(struct http *http, bool grace_is_over)
{
    struct tcp_socket *tcp_socket = &http->tcp_socket;
    if (tcp_socket->broken && (tcp_socket->is_writing || grace_is_over)) {
        connection_close(&tcp_socket->connection);
    } else if (!tcp_socket->is_writing) {
        http->stage = STAGE_SKIPPING;
        if (http->answered_early)
            release_exchange(http);
        else
            clear_exchange(http);
        http->answered++;
        connection_wake(&tcp_socket->connection);
    }
}

/* ---- The request ---- */

/* The WebSocket takes a descriptor of its own, and libwebsockets answers the request. */
static void upgrade(struct http *http)
{
    struct connection *connection = &http->tcp_socket.connection;
    int descriptor = fcntl(http->tcp_socket.descriptor, F_DUPFD_CLOEXEC, 0);
    if (descriptor < 0) {
        struct fault fault;
        fail(&fault, FAULT_LIMIT, "the daemon is at its limit of open files");
        refuse(http, &fault, 0);
        return;
    }
    const struct exchange *exchange = &http->exchange;
    struct websocket_arrival arrival = {descriptor, exchange->request.websocket_key,
                                        exchange->request.subprotocol, buffer_reader(&http->input)};
    limit_unsent(http, 0);
    connection_close_session(connection); /* or it would count against a HELLO in that input */
    websocket_accept(connection->table, http->library, &arrival, exchange->upgrade_kind,
                     exchange->board, &exchange->token);
    connection_close(connection);
}

/* Makes room for as much of the body as has been announced, if it is to be kept. */
static bool reserve_body(struct http *http, struct fault *fault)
{
    size_t size = http->exchange.request.body_size;
    if (size == http->reserved || !router_wants_body(&http->exchange))
        return true;
    http->reserved = size;
    return session_reserve(http->tcp_socket.connection.session, size, fault);
}

/* Rights and room are judged here, before any of the body is kept or asked for. */
static void handle_head(struct http *http)
{
    static const char go_on[] = "HTTP/1.1 100 Continue\r\n\r\n";
    struct exchange *exchange = &http->exchange;
    struct http_request *request = &exchange->request;
    bool waits = request->expects_continue && (request->body_size || request->chunked);
    struct fault fault;
    if (!router_check_origin(exchange, http->origins, &fault) || http->no_room.code) {
        refuse(http, http->no_room.code ? &http->no_room : &fault, 0);
        return;
    }
    if (router_admit(exchange) && !reserve_body(http, &fault))
        exchange_refuse(exchange, &fault);
    if (exchange->response.status) {
        request->keep_alive &= !waits; /* there is no telling whether it will send its body */
        http->answered_early = true;
        respond(http);
        return;
    }
    http->stage = STAGE_BODY;
    if (http->tcp_socket.connection.session) {
        connection_set_activity(&http->tcp_socket.connection, ACTIVITY_BUSY);
        session_set_probe(http->tcp_socket.connection.session, tcp_socket_peer_has_left);
    }
    if (waits)
        tcp_socket_write(&http->tcp_socket, go_on, strlen(go_on));
}

static void handle_body_data(struct http *http, struct reader data)
{
    struct fault fault;
    if (!reserve_body(http, &fault))
        refuse(http, &fault, 0);
    else if (router_wants_body(&http->exchange))
        buffer_put(&http->exchange.body, data.at, data.left);
}

static bool is_reading(const struct http *http)
{
    return http->stage != STAGE_ANSWER && http->stage != STAGE_SENDING &&
           http->tcp_socket.output == OUTPUT_OPEN;
}

static void read_request(struct http *http)
{
    struct reader input = buffer_reader(&http->input), data;
    enum parser_event event;
    do {
        event = http_parser_read(http->parser, &input, &data);
        if (event == PARSER_HAS_HEAD)
            handle_head(http);
        else if (event == PARSER_HAS_DATA && http->stage == STAGE_BODY)
            handle_body_data(http, data);
        else if (event == PARSER_HAS_ENDED && http->stage == STAGE_SKIPPING)
            clear_exchange(http);
        else if (event == PARSER_HAS_ENDED)
            http->stage = STAGE_ANSWER;
        else if (event == PARSER_IS_BAD)
            refuse(http, http_parser_fault(http->parser), http_parser_status(http->parser));
    } while (event != PARSER_NEEDS_INPUT && is_reading(http));
    if (input.left)
        buffer_drop(&http->input, http->input.size - input.left);
    else
        buffer_finish(&http->input);

    if (http->stage == STAGE_ANSWER)
        router_begin(&http->exchange);
    if (http->exchange.upgrade)
        upgrade(http);
}

/* Ends a connection whose next request is late, or can no longer come. `waiting` says that it is
 * the client's turn to send. */
static void check_deadlines(struct http *http, bool waiting)
{
    struct tcp_socket *tcp_socket = &http->tcp_socket;
    struct connection *connection = &tcp_socket->connection;
    bool begun = has_begun_request(http);
    bool between = http->answered && !begun;
    bool late = connection_has_waited(connection, &http->idle, waiting && between, http->answered,
                                      TIMEOUT_IDLE);
    late |= connection_has_waited(connection, &connection->owed, waiting && !between,
                                  http->answered + tcp_socket->received / PROGRESS_BYTES,
                                  TIMEOUT_INPUT);
    if (!late && !(waiting && tcp_socket->input == INPUT_ENDED))
        return;
    struct fault fault;
    if (!begun) {
        tcp_socket_end(tcp_socket);
    } else if (late) {
        fail(&fault, FAULT_LIMIT, "the rest of the request did not come within %.8g seconds",
             timeout_seconds(TIMEOUT_INPUT));
        log_client_event("too-slow", "%s", fault.message);
        refuse(http, &fault, 408);
    } else {
        fail(&fault, FAULT_MALFORMED, "the input ends in the middle of a request");
        refuse(http, &fault, 0);
    }
}

/* Reads one request a turn, and only once the last response has left, so none can pile up. */
static void serve(struct http *http)
{
    struct session *session = http->tcp_socket.connection.session;
    if (session && http->tcp_socket.broken)
        session_note_unheard(session);
    if (http->stage == STAGE_BODY && session && session_termination(session))
        refuse(http, session_termination(session), 0);
    if (is_reading(http))
        read_request(http);
    if (http->tcp_socket.connection.state == CONNECTION_CLOSED)
        return;
    if (http->stage == STAGE_ANSWER)
        await_answer(http);
    check_deadlines(http, is_reading(http));
}

static void advance(struct connection *connection)
{
    struct http *http = (struct http *)connection;
    struct tcp_socket *tcp_socket = &http->tcp_socket;
    if (connection->table->stopping) {
        http->exchange.request.keep_alive = false;
        if (http->stage != STAGE_ANSWER)
            tcp_socket_end(tcp_socket);
    }
    if (tcp_socket->output == OUTPUT_OPEN)
        serve(http);
    if (connection->state != CONNECTION_CLOSED)
        tcp_socket_advance(tcp_socket, http->input.size < HTTP_HEAD_MAX, true);
    if (connection->state == CONNECTION_CLOSED)
        return;
    bool grace_is_over =
        connection_has_waited(connection, &http->broken, tcp_socket->broken, 0, TIMEOUT_GRACE);
    if (http->stage == STAGE_SENDING)
        finish_sending(http, grace_is_over);
}

static void finish(struct connection *connection)
{
    struct http *http = (struct http *)connection;
    clear_exchange(http);
    http_parser_destroy(http->parser);
    buffer_finish(&http->input);
    buffer_finish(&http->resets);
    tcp_socket_finish(&http->tcp_socket);
}

void http_accept(struct dispatcher *dispatcher, uv_stream_t *listener,
                 struct websocket_library *library, const struct origins *origins)
{
    static const struct connection_type type = {advance, finish, note_reset};
    struct http *http = must_alloc(sizeof *http);
    tcp_socket_accept(&http->tcp_socket, &dispatcher->connections, listener, &type, receive);
    http->dispatcher = dispatcher;
    http->library = library;
    http->origins = origins;
    http->parser = http_parser_create(&http->exchange.request, router_body_max);
    clear_exchange(http);
    limit_unsent(http, UNSENT_MAX);
    connection_table_check_room(&dispatcher->connections, &http->no_room);
}

#include "websocket.h"

#include <assert.h>
#include <netinet/tcp.h>
#include <string.h>

/* The library writes a frame's header before the bytes that it is given. With that much room in
 * every blob, one picture serves all viewers without a copy. */
static_assert(BLOB_HEADROOM >= LWS_PRE, "a blob needs room for a frame's header");

enum {
    UNSENT_MAX = 16 << 10, /* bytes of frames that may wait in the kernel */
    WRITES_PER_TURN = 64,
};

/*   OPEN --the input or the session ends--> ANSWERING --all has left--> DRAINED --> CLOSING
 *
 * Any state leads to GONE when the library reports that the socket has closed. */
enum websocket_state {
    STATE_OPEN,
    STATE_ANSWERING, /* input is discarded; the requests that came before are answered */
    STATE_DRAINED,   /* the next advance() begins the closing handshake */
    STATE_CLOSING,
    STATE_GONE, /* the requests that came before are still carried out */
};

struct websocket {
    struct connection connection;
    struct websocket_handler handler;
    enum websocket_state state;
    struct lws *wsi; /* NULL in STATE_GONE */
    enum session_kind kind;

    uint64_t received; /* bytes so far */
    bool in_message;   /* a message has begun, and its last part has not come */
    bool paused;       /* the library has been told not to read */
    bool hung_up;      /* the client was found to have left while it was paused */

    struct blob *frame; /* written, and kept until the socket has room for another */
    uint64_t sent, pings;
    bool ping_due;
    enum lws_close_status close_status;
    char close_reason[100];
    struct deadline quiet, unread;
};

static void end_input(struct websocket *websocket)
{
    if (websocket->state != STATE_OPEN)
        return;
    websocket->state = STATE_ANSWERING;
    session_end_input(websocket->connection.session);
}

static void lose_client(struct websocket *websocket)
{
    end_input(websocket);
    websocket->state = STATE_GONE;
    websocket->wsi = NULL;
}

/* Ends the input, and chooses what the close frame will say after the last answer. */
static void end_because(struct websocket *websocket, enum lws_close_status status, const char *why)
{
    websocket->close_status = status;
    lws_strncpy(websocket->close_reason, why, sizeof websocket->close_reason);
    end_input(websocket);
}

static void set_reading(struct websocket *websocket, bool reading)
{
    if (websocket->paused == reading) /* the library would call the kernel even for no change */
        lws_rx_flow_control(websocket->wsi, reading);
    websocket->paused = !reading;
}

/* The library hands over one message in several parts. The session joins them, up to its cap. */
static void receive(struct websocket *websocket, const uint8_t *bytes, size_t size)
{
    if (websocket->kind == SESSION_FRAMES || websocket->state != STATE_OPEN)
        return;
    if (!lws_frame_is_binary(websocket->wsi)) {
        end_because(websocket, LWS_CLOSE_STATUS_UNACCEPTABLE_OPCODE,
                    "messages must be binary, not text");
        return;
    }
    struct session *session = websocket->connection.session;
    websocket->received += size;
    websocket->in_message = !lws_is_final_fragment(websocket->wsi);
    bool fits = session_receive_part(session, bytes, size, !websocket->in_message);
    if (fits && !session_wants_input(session)) /* the library has a whole read's messages at hand */
        set_reading(websocket, false);
    if (!fits)
        end_because(websocket, LWS_CLOSE_STATUS_MESSAGE_TOO_LARGE, "the message is too large");
}

static bool write_text(struct lws *wsi, const char *text, enum lws_write_protocol opcode)
{
    uint8_t space[LWS_PRE + 16];
    lws_strncpy((char *)space + LWS_PRE, text, sizeof space - LWS_PRE);
    return lws_write(wsi, space + LWS_PRE, strlen(text), opcode) >= 0;
}

/* lws_write() keeps what the kernel does not take, and may then return less than the size. So only
 * a negative result is a failure. */
static bool write_blob(struct lws *wsi, struct blob *blob)
{
    if (!blob_size(blob))
        return write_text(wsi, "no signal", LWS_WRITE_TEXT);
    return lws_write(wsi, blob_data(blob), blob_size(blob), LWS_WRITE_BINARY) >= 0;
}

static void release_frame(struct websocket *websocket)
{
    if (websocket->frame)
        session_sent(websocket->connection.session, websocket->frame);
    websocket->frame = NULL;
}

/* lws_write() would queue without limit, so nothing is written while it holds an earlier message.
 * Asking to be told that a socket is writeable takes four system calls and a turn of the loop, so
 * that is done only once the library has had to keep something. */
static bool may_write(const struct websocket *websocket)
{
    return !websocket->frame && websocket->state < STATE_DRAINED &&
           !lws_partial_buffered(websocket->wsi);
}

static bool write_output(struct websocket *websocket)
{
    struct session *session = websocket->connection.session;
    for (int i = 0; i < WRITES_PER_TURN && session_has_output(session) && may_write(websocket);
         i++) {
        struct blob *blob = session_take_output(session);
        bool written = write_blob(websocket->wsi, blob);
        websocket->sent++;
        if (lws_partial_buffered(websocket->wsi)) /* the library has copied what was left */
            session_note_buffered(session, blob_size(blob));
        if (websocket->kind == SESSION_FRAMES)
            websocket->frame = blob;
        else
            session_sent(session, blob);
        if (!written)
            return false;
    }
    return true;
}

/* Returns false if a write failed, which closes the WebSocket. */
static bool on_writeable(struct websocket *websocket)
{
    struct session *session = websocket->connection.session;
    release_frame(websocket);
    session_note_buffered(session, 0);
    if (session_has_output(session))
        return true;
    if (session_is_over(session)) {
        if (websocket->state == STATE_ANSWERING) /* or advance() must first see why it is over */
            websocket->state = STATE_DRAINED;
        return true;
    }
    if (!websocket->ping_due)
        return true;
    websocket->ping_due = false;
    websocket->pings++;
    return write_text(websocket->wsi, "", LWS_WRITE_PING);
}

static int on_event(struct websocket_handler *handler, struct lws *wsi,
                    enum lws_callback_reasons reason, void *in, size_t size)
{
    struct websocket *websocket = CONTAINER_OF(handler, struct websocket, handler);
    connection_wake(&websocket->connection);
    switch (reason) {
    case LWS_CALLBACK_ESTABLISHED:
        websocket->wsi = wsi;
        return 0;
    case LWS_CALLBACK_RECEIVE:
        receive(websocket, in, size);
        return 0;
    case LWS_CALLBACK_SERVER_WRITEABLE:
        return websocket->state >= STATE_DRAINED || on_writeable(websocket) ? 0 : -1;
    case LWS_CALLBACK_CLOSED:
        lose_client(websocket);
        return 0;
    default:
        return reason == LWS_CALLBACK_HTTP_CONFIRM_UPGRADE ? 0 : -1;
    }
}

static void advance_without_client(struct websocket *websocket)
{
    struct connection *connection = &websocket->connection;
    struct session *session = connection->session;
    release_frame(websocket);
    session_note_unheard(session);
    while (websocket->kind != SESSION_FRAMES && session_has_output(session))
        session_sent(session, session_take_output(session));
    if (websocket->kind == SESSION_FRAMES || session_is_over(session))
        connection_close(connection);
    else
        connection_check_grace(connection, true);
}

static void advance_input(struct websocket *websocket)
{
    struct connection *connection = &websocket->connection;
    struct fault fault;
    const struct fault *termination = session_termination(connection->session);
    if (termination && websocket->state == STATE_OPEN)
        end_because(websocket,
                    connection->table->stopping ? LWS_CLOSE_STATUS_GOINGAWAY
                                                : LWS_CLOSE_STATUS_POLICY_VIOLATION,
                    termination->message);
    if (session_is_over(connection->session))
        end_input(websocket);
    if (websocket->state == STATE_OPEN &&
        !connection_check_input(connection, websocket->in_message, websocket->received, &fault))
        end_because(websocket, LWS_CLOSE_STATUS_POLICY_VIOLATION, fault.message);

    /* Input after the end is read and thrown away, or the client could not finish closing. */
    bool reading = websocket->state != STATE_OPEN || websocket->kind == SESSION_FRAMES ||
                   session_wants_input(connection->session);
    set_reading(websocket, reading);
    if (!reading && !websocket->hung_up)
        websocket->hung_up =
            connection_peer_has_left(connection, lws_get_socket_fd(websocket->wsi));
    connection_check_grace(connection, websocket->state != STATE_OPEN || websocket->hung_up);
}

static void advance(struct connection *connection)
{
    struct websocket *websocket = (struct websocket *)connection;
    if (websocket->state != STATE_GONE && !write_output(websocket)) {
        websocket_library_abandon(websocket->wsi);
        lose_client(websocket);
    }
    if (websocket->state == STATE_GONE) {
        advance_without_client(websocket);
        return;
    }
    advance_input(websocket);
    bool over = session_is_over(connection->session);
    if (connection_has_waited(connection, &websocket->unread, over, websocket->sent,
                              TIMEOUT_CLOSE)) {
        connection_close(connection);
        return;
    }
    if (websocket->state == STATE_DRAINED) {
        websocket->state = STATE_CLOSING;
        connection_set_activity(connection, ACTIVITY_FINISHED);
        websocket_library_close(websocket->wsi, websocket->close_status, websocket->close_reason);
    }
    websocket->ping_due |= connection_has_waited(connection, &websocket->quiet, true,
                                                 websocket->sent + websocket->pings, TIMEOUT_PING);
    if (websocket->state < STATE_DRAINED &&
        (over || websocket->ping_due || websocket->frame || lws_partial_buffered(websocket->wsi) ||
         session_has_output(connection->session)))
        lws_callback_on_writable(websocket->wsi);
}

static void finish(struct connection *connection)
{
    struct websocket *websocket = (struct websocket *)connection;
    release_frame(websocket);
    if (websocket->state != STATE_GONE)
        websocket_library_abandon(websocket->wsi);
}

static bool has_left(void *context)
{
    struct websocket *websocket = context;
    return websocket->state != STATE_OPEN ||
           connection_peer_has_left(&websocket->connection, lws_get_socket_fd(websocket->wsi));
}

void websocket_accept(struct connection_table *table, struct websocket_library *library,
                      const struct websocket_arrival *arrival, enum session_kind kind,
                      const char *board, const struct token *token)
{
    static const struct connection_type type = {.advance = advance, .finish = finish};
    struct websocket *websocket = must_alloc(sizeof *websocket);
    connection_init(&websocket->connection, table, &type);
    connection_open_session(&websocket->connection, kind, board, token);
    session_set_probe(websocket->connection.session, has_left);
    websocket->handler.on_event = on_event;
    websocket->kind = kind;
    websocket->close_status = LWS_CLOSE_STATUS_NORMAL;
    /* Frames are not acknowledged, so the kernel would queue megabytes for a stalled reader: 145
     * frames, measured, against 7 with this limit. */
    if (kind == SESSION_FRAMES)
        setsockopt(arrival->descriptor, IPPROTO_TCP, TCP_NOTSENT_LOWAT, &(int){UNSENT_MAX},
                   sizeof(int));
    websocket_library_adopt(library, arrival, &websocket->handler);
    if (!websocket->wsi) /* the library refused the upgrade */
        lose_client(websocket);
}

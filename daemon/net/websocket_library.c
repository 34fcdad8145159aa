#include "websocket_library.h"

#include <string.h>

enum {
    /* By default a message is cut into sends of 4 KiB, which makes 20 KB cost 3 to 4 times more. */
    PACKET_SIZE = 64 << 10,
};

/* After a refused upgrade, CLOSED comes without ESTABLISHED. Such a socket has no handler, so its
 * events reach nobody. */
static struct websocket_handler *handler_of(struct lws *wsi, enum lws_callback_reasons reason)
{
    struct websocket_library *library = lws_context_user(lws_get_context(wsi));
    if (reason == LWS_CALLBACK_ESTABLISHED)
        lws_set_opaque_user_data(wsi, library->arriving);
    bool is_head = reason == LWS_CALLBACK_HTTP || reason == LWS_CALLBACK_HTTP_CONFIRM_UPGRADE;
    return is_head ? library->arriving : lws_get_opaque_user_data(wsi);
}

/* Left to itself, the library would agree only to the name in its own table. */
static int add_subprotocol(struct lws *wsi, struct lws_process_html_args *answer)
{
    const struct websocket_library *library = lws_context_user(lws_get_context(wsi));
    const char *name = library->subprotocol;
    if (!name || !*name)
        return 0;
    uint8_t **at = (uint8_t **)&answer->p;
    return lws_add_http_header_by_name(
        wsi, (const uint8_t *)"Sec-WebSocket-Protocol:", (const uint8_t *)name, (int)strlen(name),
        at, *at + answer->max_len);
}

static int on_event(struct lws *wsi, enum lws_callback_reasons reason, void *user, void *in,
                    size_t size)
{
    (void)user;
    switch (reason) {
    case LWS_CALLBACK_HTTP:
    case LWS_CALLBACK_HTTP_CONFIRM_UPGRADE:
    case LWS_CALLBACK_ESTABLISHED:
    case LWS_CALLBACK_RECEIVE:
    case LWS_CALLBACK_SERVER_WRITEABLE:
    case LWS_CALLBACK_CLOSED: {
        struct websocket_handler *handler = handler_of(wsi, reason);
        return handler ? handler->on_event(handler, wsi, reason, in, size) : -1;
    }
    case LWS_CALLBACK_ADD_HEADERS:
        return add_subprotocol(wsi, in);
    default:
        return 0;
    }
}

bool websocket_library_init(struct websocket_library *library, uv_loop_t *loop, struct fault *fault)
{
    static const struct lws_protocols protocols[] = {
        {.name = "rasterd", .callback = on_event, .tx_packet_size = PACKET_SIZE},
        {0},
    };
    /* websocket.c sends the pings, because the library's own check hangs up on a client whose input
     * is paused. */
    static const lws_retry_bo_t no_idle_check = {0};
    void *loops[] = {loop};
    struct lws_context_creation_info info = {
        .options = LWS_SERVER_OPTION_LIBUV | LWS_SERVER_OPTION_EXPLICIT_VHOSTS,
        .foreign_loops = loops,
        .port = CONTEXT_PORT_NO_LISTEN_SERVER,
        .protocols = protocols,
        .retry_and_idle_policy = &no_idle_check,
        .pt_serv_buf_size = PACKET_SIZE,
        .gid = -1,
        .uid = -1,
        .user = library,
    };
    /* Its log would let any client write to standard error. */
    lws_set_log_level(0, NULL);
    *library = (struct websocket_library){0};
    library->context = lws_create_context(&info);
    library->vhost = library->context ? lws_create_vhost(library->context, &info) : NULL;
    return library->vhost || fail(fault, FAULT_NOT_FOUND,
                                  "libwebsockets did not start: is its libuv plug-in installed "
                                  "(libwebsockets-evlib-uv on Debian)?");
}

void websocket_library_stop(struct websocket_library *library)
{
    if (library->context)
        lws_context_destroy(library->context);
}

void websocket_library_finish(struct websocket_library *library)
{
    websocket_library_stop(library);
    *library = (struct websocket_library){0};
}

void websocket_library_adopt(struct websocket_library *library,
                             const struct websocket_arrival *arrival,
                             struct websocket_handler *handler)
{
    struct buffer input = {0};
    buffer_printf(&input,
                  "GET / HTTP/1.1\r\nHost: rasterd\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
                  "Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: %s\r\n\r\n",
                  arrival->key);
    buffer_put(&input, arrival->input.at, arrival->input.left);
    library->arriving = handler;
    library->subprotocol = arrival->subprotocol;
    struct lws *wsi = lws_adopt_socket_vhost_readbuf(library->vhost, arrival->descriptor,
                                                     (const char *)input.data, input.size);
    buffer_finish(&input);
    library->arriving = NULL;
    library->subprotocol = NULL;
    if (wsi && !lws_get_opaque_user_data(wsi))
        websocket_library_abandon(wsi);
}

static void close_now(struct lws *wsi)
{
    /* The library looks at its time-outs only after an event of its own. Without this, a close that
     * is asked for from a libuv callback would wait for ever on a quiet server. */
    lws_cancel_service(lws_get_context(wsi));
    lws_set_timeout(wsi, PENDING_TIMEOUT_CLOSE_SEND, LWS_TO_KILL_SYNC);
}

void websocket_library_close(struct lws *wsi, enum lws_close_status status, const char *reason)
{
    lws_close_reason(wsi, status, (uint8_t *)reason, strlen(reason));
    close_now(wsi);
}

void websocket_library_abandon(struct lws *wsi)
{
    lws_set_opaque_user_data(wsi, NULL);
    close_now(wsi);
}

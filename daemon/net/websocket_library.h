/* libwebsockets on the daemon's loop, and the ways around its traps. Each trap that a comment here
 * or in websocket.c names was reproduced with version 4.1.6. Call it only from the loop's thread.
 *
 * The library does not listen. Given the interface "127.0.0.1" it would listen on every address;
 * out of descriptors it would spin; and after a busy port its context would crash when destroyed.
 * So server.c listens with libuv, and counts the connections.
 *
 * Nor does it see a client's head. A header whose name is the start of a standard one, such as
 * "User:", would hide the header after it; an Origin that is too long would look like none; a 5 KB
 * cookie would drop the connection; and a path would be decoded before we saw it. As an HTTP server
 * it also spins on input that comes while an answer is awaited, and can neither write nor notice a
 * hang-up while paused. So a socket becomes the library's only when it turns into a WebSocket, with
 * a head that we write. That head is HTTP/1.1: over HTTP/2 a 20 KB message closes Chromium's
 * WebSocket. */
#pragma once

#include "bytes.h" /* first, because <uv.h> brings a MIN and a MAX of its own */
#include "fault.h"

#include <libwebsockets.h>
#include <uv.h>

/* Receives one socket's events. It is a member of its owner's struct. A result of -1 from on_event
 * closes the socket. */
struct websocket_handler {
    int (*on_event)(struct websocket_handler *handler, struct lws *wsi,
                    enum lws_callback_reasons reason, void *in, size_t size);
};

/* A socket whose HTTP request has asked for an upgrade. */
struct websocket_arrival {
    int descriptor;
    /* Printable ASCII without spaces: the client's key, and the subprotocol to agree to or "". */
    const char *key, *subprotocol;
    struct reader input; /* what the client has sent after its head */
};

struct websocket_library {
    struct lws_context *context;
    struct lws_vhost *vhost;
    /* During websocket_library_adopt(): */
    struct websocket_handler *arriving;
    const char *subprotocol;
};

/* Fails if the library's libuv plug-in, which is a package of its own, is not installed. The two
 * functions below may be called after a failure too, or on a zeroed struct. */
bool websocket_library_init(struct websocket_library *library, uv_loop_t *loop,
                            struct fault *fault);
/* On a foreign loop, one lws_context_destroy() leaks, and ASan does not see it. So close your own
 * handles, stop, let uv_run() return, finish, and only then close the loop. */
void websocket_library_stop(struct websocket_library *library);
void websocket_library_finish(struct websocket_library *library);

/* Gives the library the socket. The handler hears what the library makes of it before this returns.
 * It hears no more unless the result is a WebSocket, whose last event is LWS_CALLBACK_CLOSED. */
void websocket_library_adopt(struct websocket_library *library,
                             const struct websocket_arrival *arrival,
                             struct websocket_handler *handler);
/* Begins a WebSocket's closing handshake, which the library gives five seconds. Not from an event:
 * a debug build of the library, such as Debian's, would cut the handshake short. */
void websocket_library_close(struct lws *wsi, enum lws_close_status status, const char *reason);
/* Closes a WebSocket without another event. */
void websocket_library_abandon(struct lws *wsi);

/* TigerVNC's Xvnc, and websockify in front of it. Only the benchmark can get in: RFB is on a
 * socket in a private folder, X wants a cookie, and websockify, on loopback, a token. */
#pragma once

#include <xcb/xcb.h>

#include "bytes.h"
#include "process.h"

/* One websockify serves all desktops, which is its cheapest way. It forks for each viewer. */
struct proxy {
    struct scratch folder;
    pid_t process;
    uint16_t port;
};

struct desktop {
    pid_t process;
    xcb_connection_t *x;
    char path[64]; /* of its WebSocket at the proxy */
};

/* Gives up if either program is missing. */
struct proxy proxy_start(void);
/* Adds a pid_t for it, and for each of its children. */
void proxy_list_processes(const struct proxy *proxy, struct buffer *list);
/* First stop the desktops' processes. */
void proxy_stop(struct proxy *proxy);

/* With a frame rate of 0, Xvnc keeps its own. */
struct desktop desktop_start(const struct proxy *proxy, unsigned frame_rate);

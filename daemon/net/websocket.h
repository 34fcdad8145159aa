/* A session on a WebSocket: the binary protocol, or a PNG file for each frame. */
#pragma once

#include "connection.h"
#include "websocket_library.h"

/* Takes over the socket, and closes it in the end. The session is opened on the board with the
 * token. If the upgrade fails, the connection simply closes. */
void websocket_accept(struct connection_table *table, struct websocket_library *library,
                      const struct websocket_arrival *arrival, enum session_kind kind,
                      const char *board, const struct token *token);

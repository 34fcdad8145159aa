/* A VNC viewer that asks for what noVNC 1.3 does by default, and decodes enough of the Tight
 * encoding for two colours. LibVNCClient has neither WebSockets nor continuous updates. */
#pragma once

#include "channel.h"
#include "screen.h"

struct rfb *rfb_connect(uint16_t port, const char *path);
void rfb_close(struct rfb *rfb);
/* Waits for an update that has pixels, and draws it. Gives the time when its last byte came. */
double rfb_read_update(struct rfb *rfb, struct screen *screen);

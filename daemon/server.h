/* The daemon's event loop: two listening sockets, and the signals that end it. */
#pragma once

#include "options.h"
#include "service.h"

struct server;

/* Starts to listen, or fills the fault and returns NULL. The options and the service must outlast
 * the server. */
struct server *server_create(const struct options *options, struct service *service,
                             struct fault *fault);
/* Closes every connection, stores what is left, and frees the server. */
void server_destroy(struct server *server);

/* Prints its ports and its link, and serves until SIGINT or SIGTERM, or with --exit-on-eof the end
 * of standard input. Then it answers its clients and tells them why: see stop.h. */
void server_run(struct server *server);

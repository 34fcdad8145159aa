/* Finds a request's route, judges the request by that route's row, and runs its function. */
#pragma once

#include "exchange.h"
#include "origins.h"

/* The most bytes that a request's body may have, by its method and path. */
uint32_t router_body_max(const struct http_request *request);
/* Judges a request's head by the rules for Host and Origin that its route has. It fails with
 * "denied", and logs that. */
bool router_check_origin(struct exchange *exchange, const struct origins *origins,
                         struct fault *fault);
/* Sets the route of a head that has passed router_check_origin(), and holds its token to the
 * route's least role. Returns false if that has already decided the response, which is then set. */
bool router_admit(struct exchange *exchange);
/* Whether the admitted request's body is to be kept. */
bool router_wants_body(const struct exchange *exchange);
/* Starts on an admitted request that has come whole. */
void router_begin(struct exchange *exchange);
/* Goes on with the awaited message. An ERROR becomes the response; any other message goes to the
 * step that awaits it. The response may borrow the message's bytes. */
void router_resume(struct exchange *exchange, const struct blob *message);

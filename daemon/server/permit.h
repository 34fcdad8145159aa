/* An HTTP request's token, against the table of rights. */
#pragma once

#include "routes.h"

/* Before a body is read: a stranger must not make the daemon keep one. */
bool permit_body(const struct exchange *exchange, struct fault *fault);
/* Before a route begins. It sets the exchange's token, and takes it out of the query. */
bool permit_route(struct exchange *exchange, const char *pattern, struct fault *fault);

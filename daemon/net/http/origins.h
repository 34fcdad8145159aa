/* Who is answered over HTTP, before any token is read. What has to be kept out here is a page from
 * another site in the user's own browser: by its Origin, or by its Host if it has pointed a name of
 * its own at this machine. */
#pragma once

#include "bytes.h"
#include "fault.h"

/* Zeroed, it allows loopback alone. */
struct origins {
    bool open;             /* with --open or --key, any Host will do */
    struct buffer allowed; /* strings, one after another. The owner finishes it */
};

/* Adds the origin of one --allow-origin. Fails if the URL is more or less than an origin. */
bool origins_allow(struct origins *origins, const char *url, struct fault *fault);

/* The allowed origin that equals this one, for a CORS header, or NULL. */
const char *origins_find(const struct origins *origins, const char *origin);
/* Fails with "denied", and advice, if the request may not be answered. host and origin are its
 * headers, each empty if it is absent. */
bool origins_check(const struct origins *origins, const char *host, const char *origin,
                   struct fault *fault);

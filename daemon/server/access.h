/* Who is answered over HTTP, before any token is read. What has to be kept out here is a page from
 * another site in the user's own browser: by its Origin, or by its Host if it has pointed a name of
 * its own at this machine. */
#pragma once

#include "bytes.h"
#include "fault.h"

/* Zeroed, it allows loopback alone. */
struct access {
    bool open;             /* with --open or --key, any Host will do */
    struct buffer origins; /* strings, one after another */
};

void access_finish(struct access *access);
bool access_allow_origin(struct access *access, const char *url, struct fault *fault);

/* The allowed origin that equals this one, for a CORS header, or NULL. */
const char *access_find_origin(const struct access *access, const char *origin);
/* host and origin are a request's headers, empty if it has none. */
bool access_check(const struct access *access, const char *host, const char *origin,
                  struct fault *fault);

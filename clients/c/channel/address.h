/* A server's address, as people write it. */
#pragma once

#include "fault.h"

struct address {
    char host[256], port[6];
    bool tls;
    char text[256 + sizeof "tls://[]:65535"]; /* all of it, for messages */
};

/* Takes HOST, HOST:PORT, :PORT, [IPV6] or [IPV6]:PORT. What is left out is 127.0.0.1 or 8275.
 * Any of them may follow tls://, and the port is then 8276 by default. */
bool address_parse(struct address *address, const char *text, struct fault *fault);

/* A server's address, as people write it. */
#pragma once

#include "fault.h"

struct address {
    char host[256], port[6];
    char text[256 + sizeof "[]:65535"]; /* both, for messages */
};

/* Takes HOST, HOST:PORT, :PORT, [IPV6] or [IPV6]:PORT. What is left out is 127.0.0.1 or 8275. */
bool address_parse(struct address *address, const char *text, struct fault *fault);

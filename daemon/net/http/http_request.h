/* The head of an HTTP request, as http_parser.h reads it, and the arguments in its query. */
#pragma once

#include "bytes.h"

enum {
    HTTP_HEAD_MAX = 32 << 10, /* other sites on the same host may have left large cookies */
    HTTP_TARGET_MAX = 2048,
    HTTP_VALUE_SIZE = 300,
};

/* Bits, so that a route can list several. */
enum method {
    METHOD_GET = 1,
    METHOD_HEAD = 2,
    METHOD_POST = 4,
    METHOD_PUT = 8,
    METHOD_DELETE = 16,
    METHOD_OPTIONS = 32,
    METHOD_OTHER = 64,
};

struct http_request {
    enum method method;
    /* As the client wrote them, and printable ASCII. The query is empty or begins with '?'. */
    char path[HTTP_TARGET_MAX + 1], query[HTTP_TARGET_MAX + 1];
    /* Headers, empty if absent. One that is repeated or too long gets a value that matches
     * nothing. */
    char host[HTTP_VALUE_SIZE], origin[HTTP_VALUE_SIZE];
    char authorization[HTTP_VALUE_SIZE], token[HTTP_VALUE_SIZE], if_match[HTTP_VALUE_SIZE];
    bool has_if_match;
    /* Printable ASCII without spaces, or empty. The subprotocol is the offered one to agree to. */
    char websocket_key[128], subprotocol[HTTP_VALUE_SIZE];
    uint64_t body_size; /* of a chunked body, the chunks that have begun */
    bool keep_alive, expects_continue, chunked, wants_websocket;
    bool wants_page; /* it comes from a browser's address bar, or from a link */
};

/* Finds NAME or NAME=VALUE in the query. `value` may be NULL. */
bool http_request_argument(const struct http_request *request, const char *name,
                           struct reader *value);
/* Decodes %XX, into a string. It is cut to fit, and a zero byte becomes '?'. */
void http_decode(struct reader value, char *text, size_t size);
/* Finds an argument, and decodes it. */
bool http_request_decoded_argument(const struct http_request *request, const char *name, char *text,
                                   size_t size);

enum method method_named(const char *name);

/* The methods as an Allow header lists them. */
struct method_names {
    char text[40];
};

struct method_names method_names(unsigned methods);

#include "permit.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

/* Another scheme in the header is left to the proxy that asked for it. */
static struct reader find_token(const struct request *request)
{
    static const char scheme[] = "Bearer ";
    struct reader token = reader_of("", 0);
    if (strncasecmp(request->authorization, scheme, strlen(scheme)) != 0) {
        request_argument(request, "token", &token);
        return token;
    }
    const char *text = request->authorization + strlen(scheme);
    text += strspn(text, " ");
    return reader_of(text, strcspn(text, " \t"));
}

/* A resource would refuse it as an argument that it does not know. */
static void drop_token_arguments(struct request *request)
{
    for (struct reader value; request_argument(request, "token", &value);) {
        char *end = request->query + ((const char *)value.at - request->query) + value.left;
        char *start = end;
        while (start > request->query && *--start != '&')
            continue;
        memmove(start, end, strlen(end) + 1);
        if (request->query[0])
            request->query[0] = '?';
    }
}

static bool identify(const struct exchange *exchange, struct token *token, struct fault *fault)
{
    struct reader text = find_token(&exchange->request);
    return service_identify(exchange->connection->hub->service, (const char *)text.at, text.left,
                            token, fault);
}

bool permit_body(const struct exchange *exchange, struct fault *fault)
{
    struct token token;
    return !exchange->request.body_size || identify(exchange, &token, fault);
}

bool permit_route(struct exchange *exchange, const char *pattern, struct fault *fault)
{
    struct request *request = &exchange->request;
    char name[64];
    snprintf(name, sizeof name, "%s %s",
             method_names(request->method == METHOD_HEAD ? METHOD_GET : request->method).text,
             pattern);
    /* A page is served whatever the token, but a WebSocket keeps its token for HELLO. */
    if (rights_are_public(RIGHT_ROUTE, name) &&
        !(request->wants_websocket && find_token(request).left))
        return true;
    if (!identify(exchange, &exchange->token, fault) ||
        !rights_check(&exchange->token, RIGHT_ROUTE, name, exchange->board, fault))
        return false;
    drop_token_arguments(request);
    return service_check_room(exchange->connection->hub->service, &exchange->token, fault);
}

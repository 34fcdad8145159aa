#include "router.h"

#include <string.h>
#include <strings.h>

#include "course_routes.h"
#include "log.h"
#include "routes.h"

struct match {
    const struct route *route; /* NULL if the path or the method has none */
    unsigned methods;          /* all that the path has; 0 if no pattern fits it */
    struct reader board, lab;
    const char *leaf;
};

static bool fits(const char *pattern, const char *path, struct match *match)
{
    *match = (struct match){.board = reader_of("", 0), .lab = reader_of("", 0), .leaf = ""};
    while (*pattern) {
        size_t word = strspn(pattern, "ABCDEFGHIJKLMNOPQRSTUVWXYZ");
        if (!word) {
            if (*pattern++ != *path++)
                return false;
            continue;
        }
        size_t size = strcspn(path, strcmp(pattern, "FILE") ? "/" : "");
        if (!size)
            return false;
        if (!strncmp(pattern, "NAME", word))
            match->board = reader_of(path, size);
        else if (!strncmp(pattern, "LAB", word))
            match->lab = reader_of(path, size);
        match->leaf = path;
        pattern += word;
        path += size;
    }
    return !*path;
}

static struct match find_route(const struct http_request *request)
{
    struct match match;
    const struct route *first = routes;
    while (first->pattern && !fits(first->pattern, request->path, &match))
        first++;
    if (!first->pattern)
        return (struct match){0};
    for (const struct route *row = first; row->pattern && !strcmp(row->pattern, first->pattern);
         row++) {
        match.methods |= row->methods;
        if (row->methods & request->method)
            match.route = row;
    }
    return match;
}

uint32_t router_body_max(const struct http_request *request)
{
    const struct route *route = find_route(request).route;
    return route ? route_body_max(route) : WIRE_PAYLOAD_MAX;
}

bool router_check_origin(struct exchange *exchange, const struct origins *origins,
                         struct fault *fault)
{
    const struct http_request *request = &exchange->request;
    const struct route *route = find_route(request).route;
    enum audience audience = route ? route->audience : OWN_ORIGIN;
    bool asks_why = audience == OWN_ORIGIN_EXPLAINED && !request->wants_websocket;
    exchange->any_origin_may_read = asks_why || audience == ANY_ORIGIN;

    /* A page's GET to its own origin has no Origin header, though its WebSocket has one. */
    char claimed[sizeof request->origin];
    const char *origin = audience == ANY_ORIGIN ? "" : request->origin;
    if (asks_why && !*origin &&
        http_request_decoded_argument(request, "origin", claimed, sizeof claimed))
        origin = claimed;
    if (origins_check(origins, request->host, origin, fault))
        return true;
    log_client_event("origin", "%s", fault->message);
    return false;
}

/* Another scheme in the header is left to the proxy that asked for it. */
static struct reader find_token(const struct http_request *request)
{
    static const char scheme[] = "Bearer ";
    struct reader token = reader_of("", 0);
    if (strncasecmp(request->authorization, scheme, strlen(scheme)) != 0) {
        if (request->token[0])
            return reader_of_text(request->token);
        http_request_argument(request, "token", &token);
        return token;
    }
    const char *text = request->authorization + strlen(scheme);
    text += strspn(text, " ");
    return reader_of(text, strcspn(text, " \t"));
}

/* A resource would refuse the token as an argument that it does not know. */
static void drop_token_arguments(struct http_request *request)
{
    for (struct reader value; http_request_argument(request, "token", &value);) {
        char *end = request->query + ((const char *)value.at - request->query) + value.left;
        char *start = end;
        while (start > request->query && *--start != '&')
            continue;
        memmove(start, end, strlen(end) + 1);
        if (request->query[0])
            request->query[0] = '?';
    }
}

/* Unless the route is public, this sets the exchange's token, removes that from the query, and
 * opens the connection's session, by which the request counts against the token. */
static bool authorise(struct exchange *exchange, struct fault *fault)
{
    int least_role = exchange->route->least_role;
    struct http_request *request = &exchange->request;
    /* A page is served whatever the token, but a WebSocket keeps its token for HELLO. */
    struct reader text = find_token(request);
    if (least_role == ANYONE && !(request->wants_websocket && text.left))
        return true;
    struct service *service = exchange->dispatcher->service;
    enum board_use use = exchange->route->board_use;
    if (!service_identify(service, (const char *)text.at, text.left, &exchange->token, fault))
        return false;
    bool is_guest = (use == SHOWS_BOARD || use == SHOWS_NAME) &&
                    service_admits_guest(service, &exchange->token, exchange->board);
    if (!(is_guest || rights_check(&exchange->token, (enum role)MAX(least_role, ROLE_WATCH),
                                   "this request", exchange->board, fault)) ||
        !service_check_room(service, &exchange->token, fault))
        return false;
    drop_token_arguments(request);
    /* A request for no board needs a session that joins none, and only to be counted. */
    if (use == USES_BOARD || use == SHOWS_BOARD)
        connection_open_session(exchange->connection, SESSION_REQUESTS, exchange->board,
                                &exchange->token);
    else
        connection_open_session(exchange->connection, SESSION_MESSAGES, NULL, &exchange->token);
    return true;
}

static void answer_other_method(struct exchange *exchange, unsigned methods)
{
    struct response *response = &exchange->response;
    struct method_names names = method_names(methods | METHOD_OPTIONS);
    response_add_header(response, "Allow", names.text);
    if (exchange->request.method == METHOD_OPTIONS) {
        response_add_header(response, "Access-Control-Allow-Methods", names.text);
        response_add_header(response, "Access-Control-Allow-Headers",
                            methods & METHOD_PUT
                                ? "Authorization, Content-Type, If-Match, Rasterd-Token"
                                : "Authorization, Content-Type, Rasterd-Token");
        response_add_header(response, "Access-Control-Max-Age", "600");
        response->status = 204;
        return;
    }
    exchange_fail(exchange, FAULT_UNKNOWN_TYPE, "this path takes only these methods: %s",
                  names.text);
    response->status = 405;
}

bool router_admit(struct exchange *exchange)
{
    struct match match = find_route(&exchange->request);
    struct reader board = match.board;
    struct fault fault;
    if (!match.methods) {
        exchange_not_found(exchange, "");
    } else if (board.left && !board_name_check((const char *)board.at, board.left, &fault)) {
        exchange_refuse(exchange, &fault);
    } else if (!match.route) {
        answer_other_method(exchange, match.methods);
    } else {
        exchange->route = match.route;
        exchange->leaf = match.leaf;
        memcpy(exchange->board, board.at, board.left);
        memcpy(exchange->lab_name, match.lab.at,
               MIN(match.lab.left, sizeof exchange->lab_name - 1));
        if (!authorise(exchange, &fault))
            exchange_refuse(exchange, &fault);
    }
    return !exchange->response.status;
}

bool router_wants_body(const struct exchange *exchange)
{
    return exchange->route->methods & (METHOD_POST | METHOD_PUT);
}

void router_begin(struct exchange *exchange)
{
    if (exchange->route->board_use != USES_LAB ||
        course_routes_find_lab(exchange, exchange->lab_name))
        exchange->route->begin(exchange);
}

void router_resume(struct exchange *exchange, const struct blob *message)
{
    exchange_step *step = exchange->awaiting;
    exchange->awaiting = NULL;
    struct reader payload = reader_of(blob_data(message), blob_size(message));
    if (header_decode(&payload).type != MESSAGE_ERROR) {
        exchange->reply = payload;
        step(exchange);
        return;
    }
    struct fault fault;
    struct outcome done;
    fault_decode(&payload, &fault);
    response_set_fault(&exchange->response, &fault, outcome_decode(&payload, &done) ? &done : NULL);
}

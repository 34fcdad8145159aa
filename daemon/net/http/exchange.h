/* One HTTP request on its way to its response. http.c fills in the request and sends the response;
 * router.c and a route's function do what lies between. */
#pragma once

#include "dispatcher.h"
#include "http_request.h"
#include "response.h"

struct exchange;
struct route;

/* A route's function, or a later step that goes on with a reply from the session. */
typedef void exchange_step(struct exchange *exchange);

struct exchange {
    struct dispatcher *dispatcher;
    struct connection *connection;
    struct http_request request;
    const struct route *route;
    struct buffer body;               /* kept only for a POST or a PUT */
    char board[WIRE_NAME_MAX + 1];    /* the NAME in the route's pattern, or empty */
    char lab_name[WIRE_NAME_MAX + 2]; /* its LAB, or empty. One that is too long stays so */
    const struct lab *lab; /* of that name, while the function of a route with USES_LAB runs */
    const char *leaf;      /* the part of the path at the pattern's last word in capitals */
    struct token token;    /* zeroed if the route needs none */
    struct reader reply;   /* the payload of the session's latest, which the response may borrow */
    bool any_origin_may_read;
    enum clock_mode clock;     /* that a script is to run on */
    struct syllabus *syllabus; /* that the response borrows from, or NULL */

    /* A route's function, and each step after it, sets one of these four: */
    struct course_wait course_wait; /* for a grading or a commit */
    struct response response;       /* with a status */
    exchange_step *awaiting;        /* what to do with the reply to a request in the session */
    bool upgrade;                   /* to a WebSocket with a session of this kind */
    enum session_kind upgrade_kind;
};

/* Each of these makes the response an error. */
void exchange_refuse(struct exchange *exchange, const struct fault *fault);
void exchange_fail(struct exchange *exchange, enum fault_code code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* The advice, which may be empty, is added to the message. */
void exchange_not_found(struct exchange *exchange, const char *advice);

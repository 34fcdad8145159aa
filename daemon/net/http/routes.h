/* What each path answers. A route is one row of the table in routes.c, and its function. */
#pragma once

#include "exchange.h"

#define PLAIN_TEXT "text/plain; charset=utf-8"
#define HTML_TEXT "text/html; charset=utf-8"
/* For a handout or a page of the manual, neither of which has any script. */
#define DOCUMENT_POLICY                                                       \
    "default-src 'none'; style-src 'self'; img-src 'self'; font-src 'self'; " \
    "base-uri 'none'; form-action 'none'; frame-ancestors 'self'"

/* In place of an enum role, for a route that needs no token. */
enum {
    ANYONE = -1
};

/* Which pages a route answers. The rule for Host holds for all. */
enum audience {
    /* The daemon's own, and those of --allow-origin. */
    OWN_ORIGIN,
    /* All: the answer is the same for everybody, and a page must load to say what is wrong. */
    ANY_ORIGIN,
    /* As OWN_ORIGIN, but a page may ask without an upgrade why its WebSocket is refused. */
    OWN_ORIGIN_EXPLAINED,
};

/* What a route does with the board that its pattern names. */
enum board_use {
    NO_BOARD,
    /* Its session is on the board. */
    USES_BOARD,
    /* The same, and while the board is open to the class, guests may use the route too. */
    SHOWS_BOARD,
    /* The name only says whose things are meant, so a stored board is not loaded for it. */
    USES_NAME,
    /* The same, and guests may use it too. */
    SHOWS_NAME,
    /* As USES_NAME, if there is a NAME. The answer is 404 unless the client may see the LAB. */
    USES_LAB,
};

struct route {
    /* The path, as docs/teachers/access.md writes it. A word in capitals stands for one part of the
     * path: NAME for a board's name, and LAB for a lab's. FILE stands for all the rest, folders
     * included. */
    const char *pattern;
    unsigned methods; /* bits of enum method */
    int least_role;   /* an enum role, or ANYONE */
    enum audience audience;
    enum board_use board_use;
    /* Is called once the request has been admitted and has come whole. Unless the role is ANYONE,
     * the connection then has a session, which is on a board as board_use says. */
    exchange_step *begin;
};

/* The first pattern that fits a path decides, and its rows stand together. The last row has no
 * pattern. */
extern const struct route routes[];

/* The most bytes that a request's body may have. */
uint32_t route_body_max(const struct route *route);

/* The client's state, and what the library's files build on: errors.c and exchange.c. */
#pragma once

#include "at_exit.h"
#include "channel.h"
#include "child.h"
#include "polling.h"
#include "rasterd.h"
#include "shadow.h"

struct rasterd {
    struct channel channel;
    struct address address;
    bool greeted; /* the peer has answered HELLO, so it is a daemon */
    uint16_t tag, awaited_tag;
    struct buffer request, reply, other_reply;
    struct child child;
    char board[UINT8_MAX + 1], sent_token[UINT8_MAX + 1]; /* of this connection's HELLO */

    bool has_token; /* rasterd_set_token() was called, so RASTERD_TOKEN does not count */
    char token[UINT8_MAX + 1];
    char *ca; /* of rasterd_set_ca(), or NULL */
    bool has_first_clock;
    enum rasterd_clock first_clock;
    unsigned connect_ms, request_ms;
    uint32_t inb_dots;
    bool uses_forecasts;

    struct buffer gathered; /* operations that are not yet sent */
    size_t touched;         /* bytes of memory under those */
    struct polling polling;
    struct at_exit at_exit;
    struct shadow shadow;
    char *text; /* of rasterd_get_text() */

    /* The board, as of the last reply. A held clock is known only if this client holds it. */
    bool knows_clock;
    enum rasterd_clock clock;
    uint64_t time;
    uint8_t status;
    uint8_t edges; /* bits of the status that were seen to rise */

    enum rasterd_result stuck;
    rasterd_error_handler *on_error;
    void *on_error_context;
    char message[1024];
    uint32_t where;
};

static inline bool client_is_connected(const struct rasterd *client)
{
    return client->channel.socket.descriptor >= 0;
}

/* Each client_fail function stores a failure's message in the client and returns its result. */
enum rasterd_result client_fail(struct rasterd *client, enum rasterd_result result,
                                const char *format, ...) __attribute__((format(printf, 3, 4)));
enum rasterd_result client_fail_bad_reply(struct rasterd *client);
/* These two are for a channel's error: while `doing` something, or in mid-exchange. */
enum rasterd_result client_fail_errno(struct rasterd *client, const char *doing, int error);
enum rasterd_result client_fail_broken(struct rasterd *client, int error);
enum rasterd_result client_result_of(int error);
/* Keeps the first error of a call that cannot return its result, for rasterd_error(). */
void client_stick(struct rasterd *client, enum rasterd_result result);

/* All that is posted goes out in one write, with the first await. Await each request, in order.
 * Reads that were answered from a forecast go first, and their reply needs no await of its own. */
void client_post(struct rasterd *client, uint8_t type, const void *payload, size_t size);
enum rasterd_result client_await(struct rasterd *client, uint8_t type, struct reader *reply);
enum rasterd_result client_await_outcome(struct rasterd *client, uint8_t type,
                                         struct rasterd_outcome *outcome);
/* Whether a list that ended so was carried out, at least in part. */
bool client_has_outcome(enum rasterd_result result);
/* Call this before and after the library makes requests of its own, so that the bytes of the last
 * reply stay valid for the user. */
void client_swap_replies(struct rasterd *client);

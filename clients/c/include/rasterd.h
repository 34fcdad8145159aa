/* librasterd: a blocking client of the rasterd daemon.
 *
 *     struct rasterd *client = rasterd_create();
 *     if (rasterd_connect(client, "127.0.0.1:8275", "main") ||
 *         rasterd_script(client, text, strlen(text), NULL))
 *         fprintf(stderr, "%s\n", rasterd_error_message(client));
 *     rasterd_destroy(client);
 *
 * There is no global state: use any number of clients, each from one thread at a time. */
#ifndef RASTERD_H
#define RASTERD_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

struct rasterd;

/* A positive result is the code of the daemon's ERROR, perhaps one that is newer than this list. */
enum rasterd_result {
    RASTERD_OK = 0,

    RASTERD_MALFORMED = 1,
    RASTERD_UNKNOWN_TYPE = 2,
    RASTERD_TOO_LARGE = 3,
    RASTERD_WRONG_VERSION = 4,
    RASTERD_DENIED = 5,
    RASTERD_NOT_FOUND = 6,
    RASTERD_OUT_OF_RANGE = 7,
    RASTERD_STALLED = 8,
    RASTERD_LIMIT = 9,
    RASTERD_SCRIPT = 10,
    RASTERD_STORAGE = 11,
    RASTERD_INTERRUPTED = 12,

    RASTERD_BAD_ARGUMENT = -1, /* nothing was sent */
    /* After these the client is not connected. */
    RASTERD_NO_CONNECTION = -2,
    RASTERD_TIMED_OUT = -3,
    RASTERD_BAD_REPLY = -4,
    RASTERD_NO_DAEMON = -5, /* a private daemon was not found, or did not start */
};

enum rasterd_clock {
    RASTERD_CLOCK_STEPPED,
    RASTERD_CLOCK_LIVE,
    RASTERD_CLOCK_PACED,
    RASTERD_CLOCK_HELD,
};

/* Bytes that belong to the client, and are good until its next request. */
struct rasterd_bytes {
    const uint8_t *data;
    size_t size;
};

struct rasterd_outcome {
    uint64_t time;             /* dots since power-on */
    uint64_t frames;           /* complete since power-on */
    uint8_t status;            /* board.status */
    struct rasterd_bytes read; /* by IN and LOAD, in order */
};

/* Never NULL: running out of memory aborts. */
struct rasterd *rasterd_create(void);
/* Closes the connection too. NULL is allowed. */
void rasterd_destroy(struct rasterd *client);

/* For the next rasterd_connect(). The token is copied; NULL means none. */
enum rasterd_result rasterd_set_token(struct rasterd *client, const char *token);
/* Has rasterd_connect() make the board, with this clock, if the board does not exist yet. */
void rasterd_set_first_clock(struct rasterd *client, enum rasterd_clock clock);
/* In milliseconds, with 0 for no limit: for rasterd_connect(), at first 5000, and for each later
 * request, at first 0, since a run on a live board takes as long as it asks for. */
void rasterd_set_timeouts(struct rasterd *client, unsigned connect_ms, unsigned request_ms);

/* server is HOST, HOST:PORT or [IPV6]:PORT; NULL means 127.0.0.1:8275. An empty or NULL board
 * gives a private one, which goes with the connection. An earlier connection is closed. */
enum rasterd_result rasterd_connect(struct rasterd *client, const char *server, const char *board);

/* Starts a daemon on free loopback ports, in place of any that this client started earlier. It ends
 * with the client, or with the process, however that ends. program is its path; with NULL it is
 * $RASTERD, or else the rasterd beside the running program, or else the one on PATH. */
enum rasterd_result rasterd_start_daemon(struct rasterd *client, const char *program);
/* That daemon's HOST:PORT, for any client's rasterd_connect(), and its viewer's link; or NULL. */
const char *rasterd_daemon_address(const struct rasterd *client);
const char *rasterd_daemon_url(const struct rasterd *client);
/* Connects to a fresh private board on the client's own daemon, which it starts if need be. */
enum rasterd_result rasterd_connect_private(struct rasterd *client);

/* Carry out a list of encoded operations, or a script's text. outcome may be NULL. After
 * RASTERD_STALLED and RASTERD_INTERRUPTED it tells what was done; after other errors it is zero. */
enum rasterd_result rasterd_exec(struct rasterd *client, const void *operations, size_t size,
                                 struct rasterd_outcome *outcome);
enum rasterd_result rasterd_script(struct rasterd *client, const void *text, size_t size,
                                   struct rasterd_outcome *outcome);

/* resource is a name, with its query string if it has one: "frame.png". */
enum rasterd_result rasterd_get(struct rasterd *client, const char *resource,
                                struct rasterd_bytes *bytes);
enum rasterd_result rasterd_clock(struct rasterd *client, enum rasterd_clock clock);
/* Puts a snapshot or a recording, as rasterd_get() gave it, on the board. */
enum rasterd_result rasterd_restore(struct rasterd *client, const void *bytes, size_t size);
enum rasterd_result rasterd_ping(struct rasterd *client);

/* Of the last call that failed: a sentence, with no control characters, that names the cause; and
 * the index of the operation, from 0, or the line of the script, from 1. */
const char *rasterd_error_message(const struct rasterd *client);
uint32_t rasterd_error_where(const struct rasterd *client);

#ifdef __cplusplus
}
#endif

#endif

/* Why a request failed: the fields of an ERROR message. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* X(identifier, code, name, HTTP status) */
#define FAULT_TABLE(X)                      \
    X(MALFORMED, 1, "malformed", 400)       \
    X(UNKNOWN_TYPE, 2, "unknown type", 400) \
    X(TOO_LARGE, 3, "too large", 413)       \
    X(WRONG_VERSION, 4, "version", 400)     \
    X(DENIED, 5, "denied", 403)             \
    X(NOT_FOUND, 6, "not found", 404)       \
    X(OUT_OF_RANGE, 7, "out of range", 400) \
    X(STALLED, 8, "stalled", 409)           \
    X(LIMIT, 9, "limit reached", 429)       \
    X(SCRIPT, 10, "script", 400)            \
    X(STORAGE, 11, "storage", 507)          \
    X(INTERRUPTED, 12, "interrupted", 409)

enum fault_code {
    FAULT_NONE = 0,
#define X(identifier, code, name, http) FAULT_##identifier = (code),
    FAULT_TABLE(X)
#undef X
    FAULT_CODES
};

struct fault {
    enum fault_code code;
    uint32_t where; /* an operation's index from 0, or a script's line from 1 */
    char message[400];
};

/* Fills the fault, with where = 0. Returns false, so that a check can end in `return fail(...)`.
 * The fault's own message may be among the arguments, to add to what a cause has said. */
bool fail(struct fault *fault, enum fault_code code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

const char *fault_name(enum fault_code code);
int fault_http_status(enum fault_code code);

/* Every token begins with this, then its format's digit and a dot. */
#define TOKEN_MARK "rstr"

/* A peer's text made fit for a message or a log: short, with \xNN for all but printable ASCII, and
 * cut off where a token begins. */
struct printable {
    char text[80];
};

struct printable printable(const void *text, size_t size);
struct printable printable_text(const char *text);

/* The boards of one daemon. The service is handed the time and knows no socket: a transport opens
 * a session (session.h) for each client, and calls service_work() whenever anything has happened.
 */
#pragma once

#include "shared.h"

struct service;

struct service *service_create(void);
/* Close every session first. */
void service_destroy(struct service *service);

/* Before the first session opens: the bytes that boards and buffers may take, and the nanoseconds
 * after which a stored board that nobody uses leaves memory. Without this, neither is limited. */
void service_set_memory(struct service *service, size_t budget, uint64_t unload_after);

/* The ledger, for what else is counted in the budget. */
struct memory *service_memory(struct service *service);

/* The nanoseconds for which a live board's CPU runs on after its last client has gone. Without this
 * it stands still at once. */
void service_set_unattended_time(struct service *service, uint64_t time);

/* So that a client which speaks HTTP to the other port can be told where to go. */
void service_set_http_port(struct service *service, uint16_t port);

/* For a transport that holds requests which no session has yet, as HTTP does. */
void service_set_reset_listener(struct service *service, reset_listener *listener, void *context);

/* Does a slice of the work that is due, a few milliseconds at most. now is in nanoseconds on a
 * clock that never goes back. Returns when to call again: now if work is left, a later time, or
 * TIME_NEVER. With nothing due it returns at once. */
uint64_t service_work(struct service *service, uint64_t now);
/* That time again, after something else has happened. */
uint64_t service_work_due(struct service *service, uint64_t now);

/* Makes a live board from a script that has no run statement, unless one of that name is stored. */
bool service_add_board(struct service *service, const char *name, const void *script, size_t size,
                       uint64_t now, struct fault *fault);

/* Puts {"boards": [{"name", "clock", "signal", "width", "height", "watchers"}]}, sorted by name. */
void service_list_boards(const struct service *service, struct buffer *out);

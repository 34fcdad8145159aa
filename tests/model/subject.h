/* The daemon's board as a client sees it: requests in, replies out. */
#pragma once

#include "ops.h"
#include "wire.h"

struct subject {
    struct service *service;
    struct session *session;
    uint64_t now;
    struct buffer reply;
};

/* Makes a stepped board. */
void subject_init(struct subject *subject);
void subject_finish(struct subject *subject);
/* payload gets what follows the header, or the fault of an ERROR. It is good until the next call.
 */
enum fault_code subject_ask(struct subject *subject, enum message_type type, const void *request,
                            size_t size, struct reader *payload);

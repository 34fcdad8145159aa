/* What the library's files share. */
#pragma once

#include "address.h"
#include "bytes.h"
#include "child.h"
#include "link.h"
#include "rasterd.h"

struct rasterd {
    struct link link;
    struct address address;
    bool greeted; /* the peer has answered HELLO, so it is a daemon */
    uint16_t tag;
    struct buffer request, reply;

    char token[UINT8_MAX + 1];
    bool has_first_clock;
    enum rasterd_clock first_clock;
    unsigned connect_ms, request_ms;

    struct child child;

    char message[1024];
    uint32_t where;
};

/* Notes a failure, and returns it. */
enum rasterd_result client_report(struct rasterd *client, enum rasterd_result result,
                                  const char *format, ...) __attribute__((format(printf, 3, 4)));

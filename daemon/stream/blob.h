/* Bytes on their way to one client or to many: made once, shared by reference. */
#pragma once

#include "bytes.h"

/* Room before the bytes, where a transport may write its own framing just as it sends them. */
enum {
    BLOB_HEADROOM = 16
};

struct blob {
    _Atomic unsigned references; /* a feed may be busy on another thread than its watchers */
    struct buffer buffer;        /* the headroom, then the bytes: its maker appends here */
};

/* Empty, with one reference. */
struct blob *blob_create(void);
/* Gives back the room that was left for growing: for a blob that is complete, and will be kept. */
void blob_trim(struct blob *blob);
struct blob *blob_retain(struct blob *blob);
/* Takes NULL. */
void blob_release(struct blob *blob);

static inline uint8_t *blob_data(const struct blob *blob)
{
    return blob->buffer.data + BLOB_HEADROOM;
}

static inline size_t blob_size(const struct blob *blob)
{
    return blob->buffer.size - BLOB_HEADROOM;
}

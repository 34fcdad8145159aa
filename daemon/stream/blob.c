#include "blob.h"

#include <stdlib.h>

struct blob *blob_create(void)
{
    struct blob *blob = must_alloc(sizeof *blob);
    blob->references = 1;
    buffer_extend(&blob->buffer, BLOB_HEADROOM);
    return blob;
}

void blob_trim(struct blob *blob)
{
    blob->buffer.capacity = blob->buffer.size;
    blob->buffer.data = must_realloc(blob->buffer.data, blob->buffer.capacity);
}

struct blob *blob_retain(struct blob *blob)
{
    blob->references++;
    return blob;
}

void blob_release(struct blob *blob)
{
    if (blob && --blob->references == 0) {
        buffer_finish(&blob->buffer);
        free(blob);
    }
}

/* An HTTP response as it is put together. */
#pragma once

#include "wire.h"

/* Zeroed, it is empty and ready. */
struct response {
    int status;
    struct buffer headers, body;
};

void response_finish(struct response *response);
/* The value must be the daemon's own text, or known to be printable. */
void response_add_header(struct response *response, const char *name, const char *value);
/* Makes it a 200 of this type. More may be put in the body afterwards. */
void response_set_body(struct response *response, const char *type, const void *bytes, size_t size);
void response_set_outcome(struct response *response, const struct outcome *outcome);
/* done, which may be NULL, is how far a request had come. */
void response_set_fault(struct response *response, const struct fault *fault,
                        const struct outcome *done);

/* Puts all that comes before the body. */
void response_put_head(const struct response *response, struct buffer *out);

#include "json_text.h"

#include "facts.h"

void json_text_put(struct buffer *out, json_t *json)
{
    facts_put(out, json, JSON_REAL_PRECISION(12));
    buffer_put_u8(out, '\n');
}

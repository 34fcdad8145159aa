/* Bytes written as a manual writes them: "01 30 02". */
#pragma once

#include <stdlib.h>

#include "bytes.h"
#include "unit.h"

struct hex {
    uint8_t data[256];
    size_t size;
};

static inline struct hex hex(const char *text)
{
    struct hex bytes = {0};
    for (char *end; *text && bytes.size < sizeof bytes.data; text = end)
        bytes.data[bytes.size++] = (uint8_t)strtoul(text, &end, 16);
    return bytes;
}

static inline void assert_bytes(const struct buffer *buffer, const char *text)
{
    struct hex wanted = hex(text);
    assert_int_equal(buffer->size, wanted.size);
    if (wanted.size)
        assert_memory_equal(buffer->data, wanted.data, wanted.size);
}

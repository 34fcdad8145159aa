#include "bytes.h"

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static void *or_abort(void *memory)
{
    if (!memory) {
        fputs("rasterd: out of memory\n", stderr);
        abort();
    }
    return memory;
}

void *must_alloc(size_t size)
{
    return or_abort(calloc(1, size ? size : 1));
}

void *must_realloc(void *memory, size_t size)
{
    return or_abort(realloc(memory, size ? size : 1));
}

char *must_printf(const char *format, ...)
{
    struct buffer text = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&text, format, arguments);
    va_end(arguments);
    return buffer_text(&text);
}

void buffer_finish(struct buffer *buffer)
{
    free(buffer->data);
    *buffer = (struct buffer){0};
}

uint8_t *buffer_extend(struct buffer *buffer, size_t size)
{
    if (!buffer->data || size > buffer->capacity - buffer->size) {
        buffer->capacity = MAX(buffer->size + size, buffer->capacity * 2 + 64);
        buffer->data = must_realloc(buffer->data, buffer->capacity);
    }
    buffer->size += size;
    return buffer->data + buffer->size - size;
}

void buffer_put(struct buffer *buffer, const void *bytes, size_t size)
{
    if (size)
        memcpy(buffer_extend(buffer, size), bytes, size);
}

static void store_number(uint8_t *bytes, uint64_t value, size_t size)
{
    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)(value >> 8 * i);
}

void buffer_put_number(struct buffer *buffer, uint64_t value, size_t size)
{
    store_number(buffer_extend(buffer, size), value, size);
}

void buffer_put_u8(struct buffer *buffer, uint8_t value)
{
    *buffer_extend(buffer, 1) = value;
}

void buffer_put_u16(struct buffer *buffer, uint16_t value)
{
    buffer_put_number(buffer, value, 2);
}

void buffer_put_u32(struct buffer *buffer, uint32_t value)
{
    buffer_put_number(buffer, value, 4);
}

void buffer_put_u64(struct buffer *buffer, uint64_t value)
{
    buffer_put_number(buffer, value, 8);
}

void buffer_put_utf8(struct buffer *buffer, uint32_t character)
{
    static const uint8_t leads[] = {0, 0xC0, 0xE0, 0xF0};
    unsigned more = (character >= 0x80) + (character >= 0x800) + (character >= 0x10000);
    buffer_put_u8(buffer, (uint8_t)(leads[more] | character >> 6 * more));
    while (more--)
        buffer_put_u8(buffer, 0x80 | (character >> 6 * more & 0x3F));
}

void buffer_put_text(struct buffer *buffer, const char *text)
{
    buffer_put(buffer, text, strlen(text));
}

void buffer_printf(struct buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(buffer, format, arguments);
    va_end(arguments);
}

void buffer_vprintf(struct buffer *buffer, const char *format, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    size_t size = (size_t)vsnprintf(NULL, 0, format, again) + 1;
    va_end(again);
    vsnprintf((char *)buffer_extend(buffer, size), size, format, arguments);
    buffer->size--;
}

char *buffer_text(struct buffer *buffer)
{
    buffer_put_u8(buffer, 0);
    buffer->size--;
    return (char *)buffer->data;
}

void buffer_set_u32(struct buffer *buffer, size_t offset, uint32_t value)
{
    assert(offset + 4 <= buffer->size);
    store_number(buffer->data + offset, value, 4);
}

void buffer_drop(struct buffer *buffer, size_t size)
{
    assert(size <= buffer->size);
    buffer->size -= size;
    if (size && buffer->size)
        memmove(buffer->data, buffer->data + size, buffer->size);
}

struct reader reader_of(const void *bytes, size_t size)
{
    return (struct reader){.at = bytes ? bytes : "", .left = size};
}

struct reader reader_of_text(const char *text)
{
    return reader_of(text, strlen(text));
}

struct reader buffer_reader(const struct buffer *buffer)
{
    return reader_of(buffer->data, buffer->size);
}

const uint8_t *reader_bytes(struct reader *reader, size_t size)
{
    if (reader->overrun || size > reader->left) {
        reader->overrun = true;
        return NULL;
    }
    reader->at += size;
    reader->left -= size;
    return reader->at - size;
}

uint64_t reader_number(struct reader *reader, size_t size)
{
    const uint8_t *bytes = reader_bytes(reader, size);
    uint64_t value = 0;
    for (size_t i = 0; bytes && i < size; i++)
        value |= (uint64_t)bytes[i] << 8 * i;
    return value;
}

uint8_t reader_u8(struct reader *reader)
{
    return (uint8_t)reader_number(reader, 1);
}

uint16_t reader_u16(struct reader *reader)
{
    return (uint16_t)reader_number(reader, 2);
}

uint32_t reader_u32(struct reader *reader)
{
    return (uint32_t)reader_number(reader, 4);
}

uint64_t reader_u64(struct reader *reader)
{
    return reader_number(reader, 8);
}

bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

bool text_equals(const void *text, size_t size, const char *word)
{
    return strlen(word) == size && (!size || memcmp(text, word, size) == 0);
}

bool text_equals_any_case(const void *text, size_t size, const char *word)
{
    return strlen(word) == size && (!size || strncasecmp(text, word, size) == 0);
}

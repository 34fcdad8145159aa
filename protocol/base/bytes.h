/* Memory and bytes: allocation that cannot fail, a buffer that grows as it is written, and a reader
 * that never passes its end. Numbers are written and read with their lowest byte first. */
#pragma once

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
/* The struct of that type, given a pointer to one of its members. */
#define CONTAINER_OF(pointer, type, member) ((type *)((char *)(pointer)-offsetof(type, member)))

/* Marks a function that every request runs. The linker keeps those together, and after a context
 * switch each further page of code costs a request more than a hundred instructions do. */
#define HOT __attribute__((hot))

/* These never return NULL: without memory they end the program. No peer can cause that, since every
 * size that a peer chooses has a limit. The caller frees the memory with free(). */
void *must_alloc(size_t size); /* zeroed */
void *must_realloc(void *memory, size_t size);
char *must_printf(const char *format, ...) __attribute__((format(printf, 1, 2), nonnull));

/* A zeroed buffer is empty and ready for use. Writing to it cannot fail. */
struct buffer {
    uint8_t *data;
    size_t size, capacity;
};

/* Frees the bytes and leaves the buffer empty. */
void buffer_finish(struct buffer *buffer);
/* Adds size bytes for the caller to fill. The pointer is good until the buffer next grows. */
uint8_t *buffer_extend(struct buffer *buffer, size_t size);
void buffer_put(struct buffer *buffer, const void *bytes, size_t size);
/* Puts the lowest size bytes of a number. */
void buffer_put_number(struct buffer *buffer, uint64_t value, size_t size);
void buffer_put_u8(struct buffer *buffer, uint8_t value);
void buffer_put_u16(struct buffer *buffer, uint16_t value);
void buffer_put_u32(struct buffer *buffer, uint32_t value);
void buffer_put_u64(struct buffer *buffer, uint64_t value);
void buffer_put_utf8(struct buffer *buffer, uint32_t character);
/* These three put no zero byte after the text. */
void buffer_put_text(struct buffer *buffer, const char *text);
void buffer_printf(struct buffer *buffer, const char *format, ...)
    __attribute__((format(printf, 2, 3), nonnull));
void buffer_vprintf(struct buffer *buffer, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0), nonnull(1, 2)));
/* Returns the bytes as a string, which is good until the buffer next changes. The size leaves out
 * its zero byte. Either free() of the string or buffer_finish() frees it. */
char *buffer_text(struct buffer *buffer);
/* Overwrites four bytes that were put earlier, for a length that is known only afterwards. */
void buffer_set_u32(struct buffer *buffer, size_t offset, uint32_t value);
/* Removes the first size bytes, which the buffer must have. */
void buffer_drop(struct buffer *buffer, size_t size);

/* A read past the end gives 0 or NULL and sets overrun, so check once, after the last read. */
struct reader {
    const uint8_t *at;
    size_t left;
    bool overrun;
};

/* The reader does not copy the bytes, so they must outlive it. They may be NULL if size is 0. */
struct reader reader_of(const void *bytes, size_t size);
struct reader reader_of_text(const char *text); /* without its zero byte */
struct reader buffer_reader(const struct buffer *buffer);
/* Returns a pointer to the next size bytes, and steps over them. */
const uint8_t *reader_bytes(struct reader *reader, size_t size);
uint64_t reader_number(struct reader *reader, size_t size);
uint8_t reader_u8(struct reader *reader);
uint16_t reader_u16(struct reader *reader);
uint32_t reader_u32(struct reader *reader);
uint64_t reader_u64(struct reader *reader);

bool starts_with(const char *text, const char *start);
/* Whether so many bytes, which need no zero after them, are this word. */
bool text_equals(const void *text, size_t size, const char *word);
bool text_equals_any_case(const void *text, size_t size, const char *word);

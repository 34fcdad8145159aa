/* The board's memory: display RAM and both fonts. A page that nobody has written costs nothing,
 * and a copy shares every page until one side writes it.
 *
 * On a board with a CPU, each byte also has a mark that says who wrote it last. */
#pragma once

#include "ports.h"

enum {
    RAM_PAGE_SIZE = 4096,
    RAM_PAGES = MEMORY_SIZE / RAM_PAGE_SIZE,
};

struct ram {
    unsigned references;
    unsigned written_count, marked_count; /* of pages */
    const uint8_t *bytes[RAM_PAGES];
    struct ram_page *written[RAM_PAGES]; /* NULL where the page is as at power-on */
};

/* A memory as at power-on, and a copy of one. The caller releases each with ram_release(), which
 * accepts NULL. Memories that share pages must be used by one thread at a time. */
struct ram *ram_create(void);
struct ram *ram_copy(struct ram *ram);
void ram_release(struct ram *ram);

/* A range must lie inside MEMORY_SIZE. Writing a shared memory replaces *ram by a private one. */
void ram_store(struct ram **ram, uint32_t address, const uint8_t *bytes, uint32_t size);
void ram_fill(struct ram **ram, uint32_t address, uint8_t value, uint32_t size);
void ram_load(const struct ram *ram, uint32_t address, uint8_t *bytes, uint32_t size);

enum writer_kind {
    WRITER_NOBODY,
    WRITER_CPU,
    WRITER_PUSH, /* the CPU, on its stack */
    WRITER_CLIENT,
};

/* A mark is kind << 16 | pc. */
struct ram_writer {
    enum writer_kind kind;
    uint16_t pc; /* the address of the CPU's instruction */
};

/* A byte with no mark is a client's if it has changed since power-on. */
struct ram_writer ram_writer(const struct ram *ram, uint32_t address);
/* Marks a range as a client's. Beyond the first 64 KB, a page with no marks is left without. */
void ram_mark_for_client(struct ram **ram, uint32_t address, uint32_t size);
/* Returns a byte and its mark for writing. The rest of their page may be written too, until the
 * memory is next copied; those writes leave its stamp as it is. */
uint8_t *ram_open(struct ram **ram, uint32_t address, uint32_t **mark);
/* The marks of a whole page, or NULL if it has none. */
const uint32_t *ram_marks(const struct ram *ram, size_t page);

/* A number that stands for the contents of a range: if two memories give the same stamp for it,
 * they hold the same bytes there. */
uint64_t ram_stamp(const struct ram *ram, uint32_t address, uint32_t size);
/* The same for a chip's fetches, which wrap inside the display RAM. */
uint64_t ram_fetch_stamp(const struct ram *ram, uint32_t address, uint32_t size);

/* The pointer is valid up to the end of the page, and until the next write. */
static inline const uint8_t *ram_at(const struct ram *ram, uint32_t address)
{
    return ram->bytes[address / RAM_PAGE_SIZE] + address % RAM_PAGE_SIZE;
}

/* A chip's fetch, which wraps inside the display RAM. */
static inline const uint8_t *ram_fetch(const struct ram *ram, uint32_t address)
{
    return ram_at(ram, address % MEMORY_DISPLAY_SIZE);
}

/* The board's memory: display RAM and both fonts. A page that nobody has written costs nothing,
 * and a copy shares every page until one side writes it. */
#pragma once

#include "ports.h"

enum {
    RAM_PAGE_SIZE = 4096,
    RAM_PAGES = MEMORY_SIZE / RAM_PAGE_SIZE,
};

struct ram {
    unsigned references;
    const uint8_t *bytes[RAM_PAGES];
    struct ram_page *written[RAM_PAGES]; /* NULL where the page is as at power-on */
};

/* As at power-on. Each result of these two needs a ram_release(), which takes NULL. */
struct ram *ram_create(void);
struct ram *ram_copy(struct ram *ram);
void ram_release(struct ram *ram);

/* Ranges lie inside MEMORY_SIZE. A write to a shared memory puts a private one in its place. */
void ram_store(struct ram **ram, uint32_t address, const uint8_t *bytes, uint32_t size);
void ram_fill(struct ram **ram, uint32_t address, uint8_t value, uint32_t size);
void ram_load(const struct ram *ram, uint32_t address, uint8_t *bytes, uint32_t size);

/* Names what a range holds: in any two memories, the same stamp for it means the same bytes. */
uint64_t ram_stamp(const struct ram *ram, uint32_t address, uint32_t size);
/* For a chip's fetches, which wrap. */
uint64_t ram_fetch_stamp(const struct ram *ram, uint32_t address, uint32_t size);

/* Good up to the end of the page, until the next write. */
static inline const uint8_t *ram_at(const struct ram *ram, uint32_t address)
{
    return ram->bytes[address / RAM_PAGE_SIZE] + address % RAM_PAGE_SIZE;
}

/* A chip's fetch, which wraps inside the display RAM. */
static inline const uint8_t *ram_fetch(const struct ram *ram, uint32_t address)
{
    return ram_at(ram, address % MEMORY_DISPLAY_SIZE);
}

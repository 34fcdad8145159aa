/* An address of the CPU's, with what the source map says of it. Every view and finding names a
 * place in the program with these keys. See docs/students/inspect.md. */
#pragma once

#include <jansson.h>

#include "disassembler.h"
#include "machine.h"

/* {"address", "line", "source", "origin", "label"}, with null for what the map does not know. The
 * caller releases it, as it does what the functions below return. */
json_t *place_describe(struct reader source_map, uint16_t address);

/* The CPU's memory at some moment, with what is known of its source. */
struct code {
    const struct board *board;
    const struct ram *ram;
    struct reader source_map;
};

struct disassembly instruction_at(const struct code *code, uint16_t address);
/* The keys of place_describe(), "instruction" and "bytes". */
json_t *instruction_describe(const struct code *code, uint16_t address);
/* The same for bytes that are to be shown in another way, such as data. */
json_t *disassembly_describe(const struct code *code, uint16_t address, struct disassembly shown);

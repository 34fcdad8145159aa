/* Who wrote the byte behind a pixel, on a board with a CPU. See docs/students/inspect.md. */
#pragma once

#include "place.h"

/* The key `writer`, for the byte at that address of the board's memory. The caller releases it. */
json_t *writer_describe(const struct code *code, uint32_t address, struct ram_writer writer);

/* A byte that the 8275 showed from one of its slots at that time. */
struct shown_byte {
    uint64_t time;
    uint32_t address;
    uint8_t slot, byte;
};

/* The same as it was when DMA fetched the byte, which was during the row before. */
json_t *writer_describe_fetched(const struct frame_log *frame, struct reader source_map,
                                struct shown_byte shown);

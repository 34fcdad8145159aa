/* Looks through the display RAM for what a source was meant to show. */
#include <string.h>

#include "checks.h"

enum {
    CPU_MEMORY = 0x10000,
    /* So many bytes in a row that the CPU has written are more than a variable. */
    WRITTEN_IN_A_ROW = 4,
};

static bool is_content(uint8_t byte, bool text)
{
    return byte && !(text && (byte == ' ' || (byte & 0xC0) == 0x80 || byte >= 0xF0));
}

static bool belongs_to_program(const struct examination *exam, bool text, uint32_t address)
{
    struct source_line line;
    if (!board_has_cpu(exam->board) || address >= CPU_MEMORY)
        return false;
    enum writer_kind kind = ram_writer(exam->ram, address).kind;
    if (kind == WRITER_PUSH || source_map_find(exam->source_map, (uint16_t)address, &line))
        return true;
    if (kind != WRITER_CPU) /* a program that came without its source may be anywhere */
        return exam->board->cpu_glue.started && !exam->first_line.size;
    for (uint32_t at = address; at < address + WRITTEN_IN_A_ROW; at++) {
        uint8_t byte = *ram_at(exam->ram, at);
        if (ram_writer(exam->ram, at).kind != WRITER_CPU ||
            (text ? byte < ' ' || byte > '~' : !byte))
            return true;
    }
    return false;
}

bool find_content(const struct examination *exam, bool text, uint32_t *address)
{
    const struct ram *ram = exam->ram;
    for (uint32_t page = 0; page < MEMORY_DISPLAY_SIZE; page += RAM_PAGE_SIZE) {
        const uint8_t *bytes = ram_at(ram, page);
        bool filled =
            !ram->written[page / RAM_PAGE_SIZE] || memcmp(bytes, bytes + 1, RAM_PAGE_SIZE - 1) == 0;
        for (uint32_t i = 0; i < (filled ? 1 : RAM_PAGE_SIZE); i++) {
            if (is_content(bytes[i], text) && !belongs_to_program(exam, text, page + i)) {
                *address = page + i;
                return true;
            }
        }
    }
    return false;
}

/* Under a text overlay that shows, what else the memory holds is that text. */
bool find_missed_data(const struct examination *exam, uint32_t *content)
{
    return (exam->blank || !uses_text(exam->board)) && find_content(exam, false, content);
}

uint32_t content_size(const struct ram *ram, uint32_t address, uint32_t size)
{
    size = MIN(size, (uint32_t)MEMORY_DISPLAY_SIZE);
    while (size) {
        uint32_t last = (address + size - 1) % MEMORY_DISPLAY_SIZE;
        if (*ram_at(ram, last))
            break;
        size -= ram->written[last / RAM_PAGE_SIZE] ? 1 : MIN(size, last % RAM_PAGE_SIZE + 1);
    }
    return size;
}

/* People put a screen at a round address, and need not fill its first bytes. */
uint32_t likely_base(const struct ram *ram, uint32_t content, uint32_t size)
{
    static const uint32_t round[] = {MEMORY_DISPLAY_SIZE, 0x10000, 0x1000, 0x400};
    uint32_t end = content + content_size(ram, content, size);
    if (end > size && content % 1000 == 0)
        return content;
    for (size_t i = 0; i < COUNT_OF(round); i++) {
        uint32_t base = content - content % round[i];
        if (end - base <= size)
            return base;
    }
    return content;
}

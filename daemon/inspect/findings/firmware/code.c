#include "code.h"

#include <string.h>

/* The program is the text that the CPU was started in. */
static bool is_of_program(const struct examination *exam, const struct source_line *line)
{
    if (!exam->first_line.size)
        return !line->is_stale;
    return line->is_stale == exam->first_line.is_stale &&
           strcmp(line->origin, exam->first_line.origin) == 0;
}

bool code_line_at(const struct examination *exam, uint16_t address, struct source_line *line)
{
    return source_map_find(exam->source_map, address, line) && is_of_program(exam, line);
}

bool code_next_line(const struct examination *exam, size_t *index, struct source_line *line)
{
    while (source_map_line_at(exam->source_map, (*index)++, line))
        if (is_of_program(exam, line))
            return true;
    return false;
}

bool code_find(const struct examination *exam, uint8_t opcode, uint32_t *address)
{
    struct source_line line;
    for (size_t i = 0; code_next_line(exam, &i, &line);) {
        if (!line.is_data && line.address >= *address && code_byte(exam, line.address) == opcode) {
            *address = line.address;
            return true;
        }
    }
    return false;
}

bool code_has_label(const struct examination *exam, uint16_t address)
{
    struct source_symbol label;
    return source_map_find_label(exam->source_map, address, &label) && label.value == address;
}

bool code_jumps_to(const struct examination *exam, uint16_t address, uint16_t target)
{
    return code_byte(exam, address) == OPCODE_JMP && code_word(exam, address + 1U) == target;
}

struct ram_writer code_writer(const struct examination *exam, uint16_t address)
{
    struct cpu_target target = cpu_decode(exam->later, address, false);
    return target.kind == CPU_REACHES_MEMORY ? ram_writer(exam->ram, target.at)
                                             : (struct ram_writer){WRITER_NOBODY, 0};
}

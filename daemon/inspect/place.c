#include "place.h"

#include "facts.h"
#include "source_map.h"

/* A label says nothing of code without source that merely lies above it. */
static json_t *describe_label(struct reader source_map, uint16_t address, bool has_source)
{
    struct source_symbol label;
    if (!source_map_find_label(source_map, address, &label))
        return json_null();
    if (label.value == address)
        return WORDS(label.name);
    return has_source ? json_sprintf("%s+%d", label.name, address - label.value) : json_null();
}

json_t *place_describe(struct reader source_map, uint16_t address)
{
    struct source_line line;
    bool known = source_map_find(source_map, address, &line);
    // clang-format off
    return OBJECT(
        {"address", NUMBER(address)},
        {"line", known ? NUMBER(line.number) : json_null()},
        {"source", known ? WORDS(line.text) : json_null()},
        {"origin", known ? WORDS(line.origin) : json_null()},
        {"label", describe_label(source_map, address, known)});
    // clang-format on
}

struct disassembly instruction_at(const struct code *code, uint16_t address)
{
    uint8_t bytes[3];
    for (unsigned i = 0; i < sizeof bytes; i++)
        bytes[i] = cpu_peek(code->board, code->ram, (uint16_t)(address + i));
    return disassemble(bytes, !code->board->cpu.is_8080, code->source_map);
}

json_t *instruction_describe(const struct code *code, uint16_t address)
{
    return disassembly_describe(code, address, instruction_at(code, address));
}

json_t *disassembly_describe(const struct code *code, uint16_t address, struct disassembly shown)
{
    json_t *bytes = json_array();
    for (unsigned i = 0; i < shown.size; i++)
        json_array_append_new(bytes,
                              NUMBER(cpu_peek(code->board, code->ram, (uint16_t)(address + i))));
    return OBJECT(KEYS_OF(place_describe(code->source_map, address)),
                  {"instruction", WORDS(shown.text)}, {"bytes", bytes});
}

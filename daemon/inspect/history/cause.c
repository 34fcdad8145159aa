#include "cause.h"

#include <string.h>

#include "facts.h"
#include "names.h"
#include "place.h"
#include "views.h"

json_t *cause_describe_plain(const char *kind, const char *text)
{
    return OBJECT({"kind", WORDS(kind)}, {"text", WORDS(text)});
}

static const char *text_of(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

/* Adds the keys of the machine's latest port access, and tells of it in words. */
static void add_access(json_t *cause, struct buffer *text, const struct machine *machine)
{
    const struct port_access_note *note = access_log_back(machine_accesses(machine), 0);
    if (!note) { /* the board was loaded just then, and a saved state has no log */
        buffer_printf(text, "used a port");
        return;
    }
    json_t *access = access_describe(machine, note);
    buffer_printf(text, "%s 0x%02X %s ", note->write ? "wrote" : "read", note->value,
                  note->write ? "to" : "from");
    if (text_of(access, "name"))
        buffer_put_text(text, text_of(access, "name"));
    else
        buffer_printf(text, "port 0x%02X", note->port);
    buffer_printf(text, " (%s)", text_of(access, "text"));
    json_object_set_new(cause, "port", NUMBER(note->port));
    json_object_set(cause, "name", json_object_get(access, "name"));
    json_object_set_new(cause, "value", NUMBER(note->value));
    json_decref(access);
}

json_t *cause_describe_input(const struct machine *machine, const struct op *op)
{
    static const struct {
        const char *name, *deed;
    } inputs[] = {
        [OP_OUT] = {"out", NULL},
        [OP_OUTS] = {"out", NULL},
        [OP_IN] = {"in", NULL},
        [OP_STORE] = {"store", "stored"},
        [OP_FILL] = {"fill", "filled"},
        [OP_PEN] = {"pen", "placed the light pen"},
        [OP_FIT] = {"fit", "fitted a part"},
        [OP_START] = {"start", "started the CPU"},
        [OP_KEY] = {"key", "pressed or released a key"},
        [OP_TYPE] = {"type", "typed"},
        [OP_TRAP] = {"trap", "raised TRAP"},
        [OP_SOURCE] = {"source", "sent a program's source"},
    };
    json_t *cause = OBJECT({"kind", WORDS("client")}, {"operation", WORDS(inputs[op->code].name)});
    struct buffer text = {0};
    buffer_printf(&text, "a client ");
    if (op->code == OP_OUTS && op->size > 1)
        buffer_printf(&text, "wrote %u bytes to one port, and last ", op->size);
    if (inputs[op->code].deed)
        buffer_put_text(&text, inputs[op->code].deed);
    else
        add_access(cause, &text, machine);
    if (op->code == OP_STORE || op->code == OP_FILL) {
        buffer_printf(&text, " %u byte%s at 0x%06X", op->size, plural(op->size), op->address);
        json_object_update_new(
            cause, OBJECT({"address", NUMBER(op->address)}, {"size", NUMBER(op->size)}));
    }
    if (op->code == OP_FILL) {
        buffer_printf(&text, " with 0x%02X", op->value);
        json_object_set_new(cause, "value", NUMBER(op->value));
    }
    json_object_set_new(cause, "text", facts_text(&text));
    return cause;
}

static bool find_difference(const struct ram *a, const struct ram *b, uint32_t *address)
{
    if (*address < MEMORY_SIZE && *ram_at(a, *address) != *ram_at(b, *address))
        return true;
    for (uint32_t page = 0; page < RAM_PAGES; page++) {
        if (a->bytes[page] == b->bytes[page] ||
            !memcmp(a->bytes[page], b->bytes[page], RAM_PAGE_SIZE))
            continue;
        for (*address = page * RAM_PAGE_SIZE; *ram_at(a, *address) == *ram_at(b, *address);)
            ++*address;
        return true;
    }
    return false;
}

json_t *cause_describe_cpu(const struct machine *machine, struct before_write before,
                           uint32_t address)
{
    const struct access_log *accesses = machine_accesses(machine);
    const struct ram *ram = machine_ram(machine);
    bool by_port = accesses->accesses > before.accesses;
    bool by_memory = find_difference(before.ram, ram, &address);
    if (!by_port && !by_memory)
        return cause_describe_plain("unknown", "the CPU did something that could not be traced");

    uint16_t pc = by_memory ? ram_writer(ram, address).pc : access_log_back(accesses, 0)->pc;
    struct code code = {machine_board(machine), ram, machine_source_map(machine)};
    json_t *cause = OBJECT({"kind", WORDS("cpu")}, KEYS_OF(instruction_describe(&code, pc)));

    struct buffer text = {0};
    json_t *line = json_object_get(cause, "line");
    buffer_printf(&text, "the CPU's %s at 0x%04X", text_of(cause, "instruction"), pc);
    if (json_is_integer(line))
        buffer_printf(&text, ", on line %d,", (int)json_integer_value(line));
    buffer_printf(&text, " ");
    if (by_memory) {
        buffer_printf(&text, "wrote 0x%02X at 0x%06X", *ram_at(ram, address), address);
        json_object_update_new(
            cause, OBJECT({"memory", NUMBER(address)}, {"value", NUMBER(*ram_at(ram, address))}));
    } else {
        add_access(cause, &text, machine);
    }
    json_object_set_new(cause, "text", facts_text(&text));
    return cause;
}

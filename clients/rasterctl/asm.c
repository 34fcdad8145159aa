/* rasterctl asm: a file of assembly source, into a listing, Intel HEX or raw bytes. */
#include <unistd.h>

#include "assembler.h"
#include "command.h"
#include "files.h"
#include "intel_hex.h"
#include "plan.h"
#include "program.h"

static void put_hex(struct buffer *out, const struct assembly *assembly)
{
    struct buffer ops = {0};
    struct assembly_segment segment;
    for (size_t i = 0; assembly_segment_at(assembly, i, &segment); i++)
        op_encode(&ops, &(struct op){.code = OP_STORE,
                                     .address = segment.address,
                                     .size = segment.size,
                                     .bytes = segment.bytes});
    if (assembly->has_start)
        op_encode(&ops, &(struct op){.code = OP_START, .flag = true, .address = assembly->start});
    intel_hex_write(out, buffer_reader(&ops));
    buffer_finish(&ops);
}

/* From the lowest address to the highest, with zeros in the gaps. */
static void put_raw(struct buffer *out, const struct assembly *assembly)
{
    struct assembly_segment segment;
    for (size_t i = 0, lowest = 0; assembly_segment_at(assembly, i, &segment); i++) {
        lowest = i ? lowest : segment.address;
        while (lowest + out->size < segment.address)
            buffer_put_u8(out, 0);
        buffer_put(out, segment.bytes, segment.size);
    }
}

static int write_outputs(const struct invocation *invocation, const struct assembly *assembly)
{
    const char *listing = invocation->listing || invocation->output ? invocation->listing : "-";
    int status = EXIT_DONE;
    if (listing)
        status = write_output(listing, assembly->listing.data, assembly->listing.size);
    if (status != EXIT_DONE || !invocation->output)
        return status;
    struct buffer file = {0};
    (program_is_named_raw(invocation->output) ? put_raw : put_hex)(&file, assembly);
    return write_buffer(invocation->output, &file);
}

int command_asm(const struct invocation *invocation)
{
    const char *outputs[] = {invocation->output, invocation->listing};
    for (size_t i = 0; i < COUNT_OF(outputs); i++) {
        if (outputs[i] && file_is_same(outputs[i], invocation->operands[0]))
            return trouble("%s is the source itself: give the output another name", outputs[i]);
    }
    struct report report = {.stream = STDERR_FILENO};
    struct plan plan = {0};
    struct buffer text = {0};
    struct assembly assembly = {0};
    struct script_place place;
    struct fault fault;
    int status = EXIT_TROUBLE;
    if (plan_read(&plan, invocation->operands[0], &text, &report))
        status = assemble_file(&assembly, text.data, text.size, &place, &fault)
                     ? write_outputs(invocation, &assembly)
                     : report_error_at(&report, plan.name, place, fault.message);
    assembly_finish(&assembly);
    buffer_finish(&text);
    report_finish(&report);
    return status;
}

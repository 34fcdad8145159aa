#include "program.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "intel_hex.h"
#include "ops.h"
#include "ports.h"
#include "tape.h"

bool name_ends_with(const char *name, const char *ending)
{
    size_t size = strlen(name), ending_size = strlen(ending);
    return size >= ending_size && strcasecmp(name + size - ending_size, ending) == 0;
}

bool program_is_assembly(const char *name)
{
    return name_ends_with(name, ".asm");
}

bool program_is_named_raw(const char *name)
{
    return name_ends_with(name, ".bin") || name_ends_with(name, ".rom");
}

static bool is_named_hex(const char *name)
{
    return name_ends_with(name, ".hex") || name_ends_with(name, ".ihx");
}

static bool is_named_tape(const char *name)
{
    return name_ends_with(name, ".rk") || name_ends_with(name, ".rkr") ||
           name_ends_with(name, ".gam") || name_ends_with(name, ".pki");
}

bool program_is_named(const char *name)
{
    return is_named_hex(name) || is_named_tape(name) || program_is_named_raw(name);
}

bool program_check_no_address(int64_t address, struct fault *fault)
{
    return address == PROGRAM_NO_ADDRESS ||
           fail(fault, FAULT_MALFORMED, "this file has its own addresses, so give it none");
}

static bool read_raw(struct buffer *ops, struct reader file, int64_t address, struct fault *fault)
{
    if (address < 0 || (uint64_t)address + file.left > MEMORY_SIZE)
        return fail(fault, FAULT_OUT_OF_RANGE,
                    "its %zu bytes do not fit at 0x%" PRIX64 ": the last address of memory is 0x%X",
                    file.left, (uint64_t)address, MEMORY_SIZE - 1);
    op_encode(ops, &(struct op){.code = OP_STORE,
                                .address = (uint32_t)address,
                                .size = (uint32_t)file.left,
                                .bytes = file.at});
    return true;
}

static bool read_by_kind(struct buffer *ops, const char *name, struct reader file, int64_t address,
                         struct fault *fault)
{
    if (is_named_hex(name) || intel_hex_is(file))
        return program_check_no_address(address, fault) && intel_hex_read(ops, file, fault);
    if (is_named_tape(name))
        return program_check_no_address(address, fault) && tape_read(ops, file, fault);
    if (address != PROGRAM_NO_ADDRESS)
        return read_raw(ops, file, address, fault);
    /* A tape has no mark at its start, but few other files end with its checksum. */
    return tape_read(ops, file, fault) ||
           fail(fault, FAULT_MALFORMED,
                "this is neither Intel HEX nor a tape file: for raw bytes, give an address");
}

bool program_read(struct buffer *ops, const char *name, struct reader file, int64_t address,
                  struct fault *fault)
{
    size_t size = ops->size;
    if (!file.left)
        return fail(fault, FAULT_MALFORMED, "this file is empty");
    if (file.left > PROGRAM_FILE_MAX)
        return fail(fault, FAULT_TOO_LARGE, "this file is too large: the most is %d MiB",
                    PROGRAM_FILE_MAX >> 20);
    if (read_by_kind(ops, name, file, address, fault))
        return ops->size > size || fail(fault, FAULT_MALFORMED, "this file has nothing to load");
    ops->size = size;
    return false;
}

#include "intel_hex.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

#include "ops.h"
#include "ports.h"
#include "utf8.h"

enum record_type {
    RECORD_DATA,
    RECORD_END,
    RECORD_SEGMENT,       /* an 8086's: 16 times this is added to the addresses that follow */
    RECORD_START_SEGMENT, /* its CS and IP */
    RECORD_LINEAR,        /* the high half of the addresses that follow */
    RECORD_START_LINEAR,
};

enum {
    RECORD_FRAME = 5, /* bytes besides the data */
    WRITTEN_A_RECORD = 16,
    CPM_END_OF_FILE = 0x1A, /* what follows is the rest of a disk's sector */
};

struct record {
    uint8_t count, type;
    uint16_t address;
    uint8_t data[UINT8_MAX];
};

/* ---- Lines into records ---- */

struct lines {
    struct buffer text;
    const char *next, *at, *end; /* at and end enclose the present line, without its blanks */
    unsigned number;
};

static void lines_open(struct lines *lines, struct reader file)
{
    *lines = (struct lines){0};
    utf8_convert(&lines->text, file.at, file.left);
    buffer_put_u8(&lines->text, CPM_END_OF_FILE);
    lines->next = (const char *)lines->text.data;
    /* A file copied from a web page has no-break spaces. */
    for (size_t i = 0; i + 1 < lines->text.size; i++) {
        if (memcmp(lines->text.data + i, "\xC2\xA0", 2) == 0)
            memset(lines->text.data + i, ' ', 2);
    }
}

/* Zeros are what a paper tape has before, between and after its records. */
static bool is_blank(char c)
{
    return c == ' ' || c == '\t' || c == '\0';
}

/* Moves to the next line that is neither empty nor a comment. False if there is none. */
static bool lines_next(struct lines *lines)
{
    while (*lines->next != CPM_END_OF_FILE) {
        const char *at = lines->next, *end = at;
        while (*end != '\n' && *end != CPM_END_OF_FILE)
            end++;
        lines->next = end + (*end == '\n');
        lines->number++;
        while (at < end && is_blank(*at))
            at++;
        while (end > at && is_blank(end[-1]))
            end--;
        lines->at = at;
        lines->end = end;
        if (at < end && *at != ';' && *at != '#')
            return true;
    }
    return false;
}

static uint8_t byte_at(const char *digits, size_t index)
{
    unsigned byte = 0;
    for (size_t i = 2 * index; i < 2 * index + 2; i++)
        byte = byte << 4 | (unsigned)(digits[i] <= '9' ? digits[i] - '0' : (digits[i] & 7) + 9);
    return (uint8_t)byte;
}

static bool parse_record(const struct lines *lines, struct record *record, struct fault *fault)
{
    const char *digits = lines->at + 1;
    size_t size = (size_t)(lines->end - digits), skipped;
    if (*lines->at != ':')
        return fail(fault, FAULT_MALFORMED,
                    "a record of Intel HEX begins with a colon, unlike \"%s\"",
                    printable(lines->at, size + 1).text);
    for (size_t i = 0; i < size; i++) {
        if (!isxdigit((unsigned char)digits[i]))
            return fail(fault, FAULT_MALFORMED, "%s is no hex digit",
                        character_name(utf8_character(digits + i, &skipped)).text);
    }
    size_t count = size >= 2 ? byte_at(digits, 0) : 0, wanted = 2 * (count + RECORD_FRAME);
    if (size != wanted)
        return fail(fault, FAULT_MALFORMED, "this record is %s: it has %zu digits in place of %zu",
                    size < wanted ? "cut short" : "too long", size, wanted);
    uint8_t sum = 0, stated = byte_at(digits, count + RECORD_FRAME - 1);
    for (size_t i = 0; i < count + RECORD_FRAME - 1; i++)
        sum -= byte_at(digits, i);
    if (stated != sum)
        return fail(fault, FAULT_MALFORMED,
                    "this record is damaged: its checksum is %02X, but its bytes give %02X", stated,
                    sum);
    record->count = (uint8_t)count;
    record->address = (uint16_t)(byte_at(digits, 1) << 8 | byte_at(digits, 2));
    record->type = byte_at(digits, 3);
    for (size_t i = 0; i < count; i++)
        record->data[i] = byte_at(digits, 4 + i);
    return true;
}

bool intel_hex_is(struct reader file)
{
    struct lines lines;
    struct record record;
    struct fault fault;
    lines_open(&lines, file);
    bool is = lines_next(&lines) && parse_record(&lines, &record, &fault);
    buffer_finish(&lines.text);
    return is;
}

/* ---- Records into operations ---- */

struct loader {
    struct buffer *ops;
    struct buffer run; /* bytes in a row, which will be one STORE */
    uint32_t run_address, base;
    bool is_linear;
    struct op start; /* its flag is set once a record has given it */
};

static void end_run(struct loader *loader)
{
    if (loader->run.size)
        op_encode(loader->ops, &(struct op){.code = OP_STORE,
                                            .address = loader->run_address,
                                            .size = (uint32_t)loader->run.size,
                                            .bytes = loader->run.data});
    loader->run.size = 0;
}

static bool load_data(struct loader *loader, const struct record *record, struct fault *fault)
{
    uint64_t address = (uint64_t)loader->base + record->address;
    if (address + record->count > MEMORY_SIZE)
        return fail(fault, FAULT_OUT_OF_RANGE,
                    "this record is for 0x%" PRIX64 ", and passes the last address of memory, 0x%X",
                    address, MEMORY_SIZE - 1);
    /* Some tools would go on at 0000, and others at 10000. */
    if (!loader->is_linear && record->address + record->count > 0x10000)
        return fail(fault, FAULT_OUT_OF_RANGE, "this record passes the address FFFF");
    if (address != loader->run_address + loader->run.size) {
        end_run(loader);
        loader->run_address = (uint32_t)address;
    }
    buffer_put(&loader->run, record->data, record->count);
    return true;
}

static bool set_start(struct loader *loader, uint32_t address, struct fault *fault)
{
    loader->start = (struct op){.code = OP_START, .flag = true, .address = address};
    return address <= UINT16_MAX ||
           fail(fault, FAULT_OUT_OF_RANGE,
                "the start address is 0x%X, but the CPU's addresses end at 0xFFFF", address);
}

static bool load_record(struct loader *loader, const struct record *record, struct fault *fault)
{
    static const uint8_t counts[] = {0, 0, 2, 4, 2, 4}; /* by type */
    if (record->type == RECORD_DATA)
        return load_data(loader, record, fault);
    if (record->type >= COUNT_OF(counts))
        return fail(fault, FAULT_MALFORMED, "%02X is no type of record: they go from 00 to 05",
                    record->type);
    if (record->count != counts[record->type])
        return fail(fault, FAULT_MALFORMED, "a record of type %02X holds %u bytes, and not %u",
                    record->type, counts[record->type], record->count);
    uint32_t value = 0;
    for (size_t i = 0; i < record->count; i++)
        value = value << 8 | record->data[i];
    if (record->type == RECORD_START_SEGMENT)
        return set_start(loader, (value >> 16 << 4) + (value & 0xFFFF), fault);
    if (record->type == RECORD_START_LINEAR)
        return set_start(loader, value, fault);
    if (record->type != RECORD_END) {
        loader->is_linear = record->type == RECORD_LINEAR;
        loader->base = value << (loader->is_linear ? 16 : 4);
    }
    return true;
}

static bool load_lines(struct loader *loader, struct lines *lines, struct fault *fault)
{
    struct record record = {.count = 1};
    while (record.type != RECORD_END && lines_next(lines)) {
        if (!parse_record(lines, &record, fault) || !load_record(loader, &record, fault))
            return false;
    }
    /* CP/M's assembler ends with a record of no data instead. */
    if (record.count)
        return fail(fault, FAULT_MALFORMED,
                    "the file is cut short here: it lacks the last record, :00000001FF");
    while (lines_next(lines)) {
        if (*lines->at == ':')
            return fail(fault, FAULT_MALFORMED,
                        "this record comes after the last one: load joined files one by one");
    }
    end_run(loader);
    /* The 8080's own tools put the start address in the last record. */
    if (record.address && !loader->start.flag)
        set_start(loader, record.address, fault);
    if (loader->start.flag)
        op_encode(loader->ops, &loader->start);
    return true;
}

bool intel_hex_read(struct buffer *ops, struct reader file, struct fault *fault)
{
    struct loader loader = {.ops = ops};
    struct lines lines;
    lines_open(&lines, file);
    bool good = load_lines(&loader, &lines, fault) ||
                fail(fault, fault->code, "line %u: %s", MAX(lines.number, 1), fault->message);
    buffer_finish(&lines.text);
    buffer_finish(&loader.run);
    return good;
}

/* ---- Writing ---- */

static void put_record(struct buffer *out, enum record_type type, uint32_t address,
                       const uint8_t *data, uint32_t count)
{
    unsigned sum = count + (address >> 8) + address + type;
    buffer_printf(out, ":%02X%04X%02X", count, address, type);
    for (size_t i = 0; i < count; i++) {
        buffer_printf(out, "%02X", data[i]);
        sum += data[i];
    }
    buffer_printf(out, "%02X\n", -sum & 0xFF);
}

void intel_hex_write(struct buffer *out, struct reader ops)
{
    struct fault fault;
    for (struct op op; ops.left && op_decode(&ops, &op, &fault);) {
        for (uint32_t done = 0; op.code == OP_STORE && done < op.size; done += WRITTEN_A_RECORD)
            put_record(out, RECORD_DATA, op.address + done, op.bytes + done,
                       MIN(op.size - done, WRITTEN_A_RECORD));
        if (op.code == OP_START && op.flag)
            put_record(out, RECORD_START_SEGMENT, 0,
                       (const uint8_t[]){0, 0, (uint8_t)(op.address >> 8), (uint8_t)op.address}, 4);
    }
    put_record(out, RECORD_END, 0, NULL, 0);
}

/* Any bytes as a program's file: Intel HEX, a tape, and under a name that does not tell. */
#include <string.h>

#include "fuzz.h"
#include "intel_hex.h"
#include "ops.h"
#include "program.h"

static bool is_within_64_kb(struct reader ops)
{
    struct fault fault;
    for (struct op op; ops.left && op_decode(&ops, &op, &fault);) {
        if (op.address + op.size > 0x10000)
            return false;
    }
    return true;
}

/* What was read can be written as HEX, and that reads as the same operations. */
static void require_round_trip(const struct buffer *ops)
{
    struct buffer text = {0}, again = {0};
    struct fault fault;
    intel_hex_write(&text, contents(ops));
    REQUIRE(intel_hex_read(&again, contents(&text), &fault));
    struct buffer text_again = {0};
    intel_hex_write(&text_again, contents(&again));
    /* Two runs that only an empty record had parted come back as one. */
    REQUIRE(again.size <= ops->size && text_again.size <= text.size);
    REQUIRE(again.size < ops->size || !ops->size || !memcmp(again.data, ops->data, ops->size));
    buffer_finish(&text);
    buffer_finish(&again);
    buffer_finish(&text_again);
}

static void read_as(const char *name, struct reader file, int64_t address)
{
    struct buffer ops = {0};
    struct fault fault;
    if (!program_read(&ops, name, file, address, &fault)) {
        require_clear(&fault);
        REQUIRE(ops.size == 0);
    } else {
        REQUIRE(ops_measure(contents(&ops), &(struct ops_totals){0}, &fault));
        if (is_within_64_kb(contents(&ops)))
            require_round_trip(&ops);
    }
    buffer_finish(&ops);
}

/* A mutation seldom keeps a checksum right, so the input is also cut into records that have one:
 * each is a count, an address, a type and its data. */
static void read_with_checksums(struct reader input)
{
    struct buffer text = {0};
    while (input.left) {
        struct reader record = take_up_to(&input, 4U + input.at[0]);
        unsigned sum = 0;
        buffer_put_u8(&text, ':');
        for (size_t i = 0; i < record.left; sum += record.at[i++])
            buffer_printf(&text, "%02x", record.at[i]);
        buffer_printf(&text, "%02x\n", -sum & 0xFF);
    }
    read_as("a.hex", contents(&text), PROGRAM_NO_ADDRESS);
    buffer_finish(&text);
}

void fuzz_one(struct reader input)
{
    read_as("a.hex", input, PROGRAM_NO_ADDRESS);
    read_as("a.rk", input, PROGRAM_NO_ADDRESS);
    read_as("a", input, PROGRAM_NO_ADDRESS);
    read_as("a", input, fuzz_hash(input) % 0x110000);
    read_with_checksums(input);
}

void fuzz_seeds(void)
{
    static const char tape[] = "\xE6\x01\x00\x01\x02\x3E\x41\x76\x00\x00\xE6\x7F\xF5";
    static const char records[] = "\2\0\0\4\0\1"
                                  "\3\1\0\0abc"
                                  "\2\0\0\2\0\x10"
                                  "\1\1\3\0d"
                                  "\4\0\0\3\0\1\0\2"
                                  "\4\0\0\5\0\0\1\0"
                                  "\0\0\0\1";
    struct buffer seed = {0};
    seed_text("; a comment\r\n:030100003E417607\r\n:0400000300000100F8\r\n:00000001FF\r\n");
    seed_text(":030100003E417607\n:00010000FF\n\x1A\x1A");
    buffer_put(&seed, tape, sizeof tape - 1);
    seed_add(&seed);
    buffer_put(&seed, records, sizeof records - 1);
    seed_add(&seed);
}

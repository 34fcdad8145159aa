#include <string.h>

#include "wire.h"

#include "hex.h"

static void a_header_counts_its_payload_alone(void **state)
{
    (void)state;
    struct buffer out = {0};
    buffer_put_u8(&out, 0xEE);
    size_t start = message_begin(&out, MESSAGE_GET, 0x1234);
    buffer_put(&out, "info", 4);
    message_end(&out, start);
    assert_bytes(&out, "EE 04 00 00 00 04 00 34 12 69 6E 66 6F");
    buffer_finish(&out);

    struct hex bytes = hex("01 02 03 00 82 40 07 01");
    struct reader reader = reader_of(bytes.data, bytes.size);
    struct header header = header_decode(&reader);
    assert_int_equal(header.length, 0x030201);
    assert_int_equal(header.type, MESSAGE_EXEC + MESSAGE_REPLY);
    assert_int_equal(header.flags, 0x40);
    assert_int_equal(header.tag, 0x0107);
}

static void hello_has_a_name_a_token_and_perhaps_a_clock(void **state)
{
    (void)state;
    struct buffer out = {0};
    struct fault fault;
    struct hello back, hello = {.name = "lab", .name_size = 3, .token = "T", .token_size = 1};
    hello_encode(&out, &hello);
    assert_bytes(&out, "52 53 54 52 01 03 6C 61 62 01 54");
    assert_true(hello_decode(reader_of(out.data, out.size), &back, &fault));
    assert_int_equal(back.name_size, 3);
    assert_memory_equal(back.name, "lab", 3);
    assert_int_equal(back.token_size, 1);
    assert_false(back.has_clock);

    out.size = 0;
    hello_encode(&out, &(struct hello){.has_clock = true, .clock = CLOCK_PACED});
    assert_bytes(&out, "52 53 54 52 01 00 00 02");
    assert_true(hello_decode(reader_of(out.data, out.size), &back, &fault));
    assert_true(back.has_clock);
    assert_int_equal(back.clock, CLOCK_PACED);
    buffer_finish(&out);
}

static void a_bad_hello_is_refused(void **state)
{
    (void)state;
    static const struct {
        const char *payload;
        int code;
    } cases[] = {
        {"", 1},
        {"52 53 54 53 01 00 00", 1},
        {"52 53 54 52", 1},
        {"52 53 54 52 02 00 00", 4},
        {"52 53 54 52 01 05 61", 1},
        {"52 53 54 52 01 00", 1},
        {"52 53 54 52 01 01 2F 00", 1},
        {"52 53 54 52 01 00 00 04", 7},
        {"52 53 54 52 01 00 00 00 00", 1},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct hex bytes = hex(cases[i].payload);
        struct hello hello;
        struct fault fault;
        assert_false(hello_decode(reader_of(bytes.data, bytes.size), &hello, &fault));
        assert_int_equal(fault.code, cases[i].code);
    }
}

static void board_names_are_checked(void **state)
{
    (void)state;
    struct fault fault;
    char name[65];
    memset(name, 'a', sizeof name);
    assert_true(board_name_check(name, 64, &fault));
    assert_false(board_name_check(name, 65, &fault));
    assert_false(board_name_check(name, 0, &fault));
    assert_true(board_name_check("9Az._-", 6, &fault));
    assert_false(board_name_check(".a", 2, &fault));
    assert_false(board_name_check("a\0", 2, &fault));
}

static void clocks_have_their_numbers_and_names(void **state)
{
    (void)state;
    static const char *const names[] = {"stepped", "live", "paced", "held"};
    enum clock_mode mode;
    for (size_t i = 0; i < COUNT_OF(names); i++)
        assert_string_equal(clock_mode_name((enum clock_mode)i), names[i]);
    assert_true(clock_mode_parse("PACED", 5, &mode));
    assert_int_equal(mode, 2);
    assert_false(clock_mode_parse("paced", 4, &mode));
}

static void a_stall_is_an_error_and_an_outcome(void **state)
{
    (void)state;
    struct buffer out = {0};
    fault_encode(&out, &(struct fault){FAULT_STALLED, 0x0102, "no"});
    outcome_encode(&out, &(struct outcome){0x0201, 3, 0xC0, 2, (const uint8_t *)"OK"});
    assert_bytes(&out, "08 00 02 01 00 00 02 00 6E 6F "
                       "01 02 00 00 00 00 00 00 03 00 00 00 00 00 00 00 C0 02 00 00 00 4F 4B");

    struct fault fault;
    struct outcome outcome;
    for (size_t size = 0; size <= out.size; size++) {
        struct reader reader = reader_of(out.data, size);
        assert_int_equal(fault_decode(&reader, &fault), size >= 10);
        assert_int_equal(outcome_decode(&reader, &outcome), size == out.size);
    }
    assert_int_equal(fault.where, 0x0102);
    assert_string_equal(fault.message, "no");
    assert_int_equal(outcome.time, 0x0201);
    assert_int_equal(outcome.frames, 3);
    assert_int_equal(outcome.status, 0xC0);
    assert_memory_equal(outcome.read, "OK", 2);
    buffer_finish(&out);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_header_counts_its_payload_alone),
        cmocka_unit_test(hello_has_a_name_a_token_and_perhaps_a_clock),
        cmocka_unit_test(a_bad_hello_is_refused),
        cmocka_unit_test(board_names_are_checked),
        cmocka_unit_test(clocks_have_their_numbers_and_names),
        cmocka_unit_test(a_stall_is_an_error_and_an_outcome),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#include <stdlib.h>
#include <string.h>

#include "fault.h"
#include "hex.h"

static void numbers_go_low_byte_first(void **state)
{
    (void)state;
    struct buffer buffer = {0};
    buffer_put_u8(&buffer, 0x01);
    buffer_put_u16(&buffer, 0x0302);
    buffer_put_u32(&buffer, 0x07060504);
    buffer_put_u64(&buffer, 0xFF0E0D0C0B0A0908);
    assert_bytes(&buffer, "01 02 03 04 05 06 07 08 09 0A 0B 0C 0D 0E FF");

    struct reader reader = reader_of(buffer.data, buffer.size);
    assert_int_equal(reader_u8(&reader), 0x01);
    assert_int_equal(reader_u16(&reader), 0x0302);
    assert_int_equal(reader_u32(&reader), 0x07060504);
    assert_int_equal(reader_u64(&reader), 0xFF0E0D0C0B0A0908);
    assert_false(reader.overrun);

    buffer_set_u32(&buffer, 11, 0xDDCCBBAA);
    buffer_drop(&buffer, 10);
    assert_bytes(&buffer, "0B AA BB CC DD");
    buffer_finish(&buffer);
    assert_int_equal(buffer.size, 0);
}

static void a_buffer_keeps_its_bytes_as_it_grows(void **state)
{
    (void)state;
    struct buffer buffer = {0};
    for (uint32_t i = 0; i < 100000; i++)
        buffer_put_u32(&buffer, i);
    struct reader reader = reader_of(buffer.data, buffer.size);
    for (uint32_t i = 0; i < 100000; i++)
        assert_int_equal(reader_u32(&reader), i);
    buffer_finish(&buffer);
}

static void text_has_a_zero_that_is_not_counted(void **state)
{
    (void)state;
    struct buffer buffer = {0};
    assert_string_equal(buffer_text(&buffer), "");
    buffer_put_text(&buffer, "row ");
    buffer_printf(&buffer, "%d", 24);
    assert_string_equal(buffer_text(&buffer), "row 24");
    assert_int_equal(buffer_reader(&buffer).left, 6);
    buffer_finish(&buffer);

    char *text = must_printf("%s:%d", "frame", 3);
    assert_string_equal(text, "frame:3");
    free(text);
}

static void a_word_equals_only_the_whole_text(void **state)
{
    (void)state;
    assert_true(text_equals("text.txt", 4, "text"));
    assert_true(text_equals(NULL, 0, ""));
    assert_false(text_equals("text", 3, "text"));
    assert_false(text_equals("TEXT", 4, "text"));
    assert_true(text_equals_any_case("TEXT", 4, "text"));
    assert_false(text_equals_any_case("text\0", 5, "text"));
    assert_true(starts_with("demo-snake", "demo-"));
    assert_false(starts_with("demo", "demo-"));
}

static void a_reader_stays_overrun(void **state)
{
    (void)state;
    struct reader reader = reader_of("abc", 3);
    assert_int_equal(reader_u32(&reader), 0);
    assert_true(reader.overrun);
    assert_null(reader_bytes(&reader, 1));

    reader = reader_of(NULL, 0);
    assert_non_null(reader_bytes(&reader, 0));
    assert_null(reader_bytes(&reader, SIZE_MAX));
}

static void printable_text_is_short_ascii(void **state)
{
    (void)state;
    assert_string_equal(printable("a\0\n\xFF~", 5).text, "a\\x00\\x0A\\xFF~");
    char long_text[200];
    memset(long_text, 0x1B, sizeof long_text);
    struct printable cut = printable(long_text, sizeof long_text);
    assert_string_equal(cut.text + strlen(cut.text) - 7, "\\x1B...");
}

static void faults_have_their_numbers_and_names(void **state)
{
    (void)state;
    static const char *const names[] = {
        "malformed",    "unknown type", "too large",     "version", "denied",  "not found",
        "out of range", "stalled",      "limit reached", "script",  "storage", "interrupted",
    };
    for (size_t i = 0; i < COUNT_OF(names); i++)
        assert_string_equal(fault_name((enum fault_code)(i + 1)), names[i]);
    assert_string_equal(fault_name((enum fault_code)13), "error");
    assert_int_equal(fault_http_status(FAULT_NOT_FOUND), 404);
}

/* The parentheses keep cmocka's macro of the same name away. */
static void a_fault_may_quote_itself(void **state)
{
    (void)state;
    struct fault fault;
    (fail)(&fault, FAULT_MALFORMED, "it is cut short");
    (fail)(&fault, fault.code, "%s: %s", printable_text("a\tb.png").text, fault.message);
    assert_string_equal(fault.message, "a\\x09b.png: it is cut short");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_go_low_byte_first),
        cmocka_unit_test(a_buffer_keeps_its_bytes_as_it_grows),
        cmocka_unit_test(text_has_a_zero_that_is_not_counted),
        cmocka_unit_test(a_word_equals_only_the_whole_text),
        cmocka_unit_test(a_reader_stays_overrun),
        cmocka_unit_test(printable_text_is_short_ascii),
        cmocka_unit_test(faults_have_their_numbers_and_names),
        cmocka_unit_test(a_fault_may_quote_itself),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

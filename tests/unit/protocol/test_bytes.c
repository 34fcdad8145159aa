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

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_go_low_byte_first),
        cmocka_unit_test(a_buffer_keeps_its_bytes_as_it_grows),
        cmocka_unit_test(a_reader_stays_overrun),
        cmocka_unit_test(printable_text_is_short_ascii),
        cmocka_unit_test(faults_have_their_numbers_and_names),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

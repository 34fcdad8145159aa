/* Scripts as editors save them, and bytes that are no script at all. */
#include <iconv.h>
#include <string.h>

#include "ops.h"
#include "scripts.h"
#include "utf8.h"

#include "hex.h"

static const char store_and_power[] = "04 00 00 00 00 03 00 00 00 41 20 27 09";

/* The C library's encoder judges our decoder. False if the text is not valid UTF-8. */
static bool convert(struct buffer *out, const char *encoding, const char *text, size_t size)
{
    iconv_t converter = iconv_open(encoding, "UTF-8");
    assert_true((intptr_t)converter != -1);
    size_t room = 4 * size + 4;
    char *from = (char *)text, *to = (char *)buffer_extend(out, room);
    bool good = iconv(converter, &from, &size, &to, &room) == 0;
    out->size -= room;
    iconv_close(converter);
    return good;
}

static void every_encoding_gives_the_same_text(void **state)
{
    (void)state;
    static const char *const encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE",
                                            "UTF-32BE"};
    static const char marked[] = "\uFEFF# é € \U0001F4FA \u010A\u0A0D\npower";
    const char *plain = marked + 3;
    for (size_t i = 0; i < 2 * COUNT_OF(encodings); i++) {
        struct buffer saved = {0}, decoded = {0};
        const char *text = i % 2 ? marked : plain;
        assert_true(convert(&saved, encodings[i / 2], text, strlen(text)));
        utf8_convert(&decoded, saved.data, saved.size);
        assert_string_equal(add_text(&decoded, "", 0), plain);
        buffer_finish(&saved);
        buffer_finish(&decoded);
    }
}

static void windows_1252_is_read(void **state)
{
    (void)state;
    static const char text[] = "€ ‚ ƒ „ … † ‡ ˆ ‰ Š ‹ Œ Ž ‘ ’ “ ” • – — ˜ ™ š › œ ž Ÿ \u00A0 é ÿ";
    struct buffer saved = {0}, decoded = {0};
    assert_true(convert(&saved, "CP1252", text, strlen(text)));
    utf8_convert(&decoded, saved.data, saved.size);
    assert_string_equal(add_text(&decoded, "", 0), text);
    buffer_finish(&saved);
    buffer_finish(&decoded);
}

static void every_line_end_counts_once(void **state)
{
    (void)state;
    assert_compiles("store 0 \"A '\"\r\npower\r\n\x1A", store_and_power);
    assert_compiles("store 0 \"A '\" # x\rpower\r", store_and_power);
    assert_refused("#\r\n#\r#\n\r\n\r\r\n#\u2028 oops", FAULT_SCRIPT, 8, 2, "oops");
}

static void a_word_processor_does_no_harm(void **state)
{
    (void)state;
    assert_compiles("store\u00A00\u202F“A\u00A0’”\n\uFEFF\u200Bpower", store_and_power);
    assert_compiles("store 0 „A ‘“\npower", store_and_power);
    assert_compiles("store 0 \"A '”\npower", store_and_power);
    assert_compiles("store 0 “A '\"\npower", store_and_power);
    assert_compiles("store 0 “\\”” “#”", "04 00 00 00 00 02 00 00 00 22 23");
}

static void other_characters_are_named(void **state)
{
    (void)state;
    assert_refused("store\u00A00 “café”", FAULT_SCRIPT, 1, 13, "\"é\" (U+00E9)");
    assert_refused("store 0 \"caf\xE9\"", FAULT_SCRIPT, 1, 13, "\"é\" (U+00E9)");
    assert_refused("store 0 \"\U0001F4FA\"", FAULT_SCRIPT, 1, 10, "(U+1F4FA)");
    assert_refused("store 0 \"a ” # b\"", FAULT_SCRIPT, 1, 12, "(U+201D)");
    assert_refused("store 0 \"\x1B\"", FAULT_SCRIPT, 1, 10, "hold U+001B");
    assert_refused("\x1B[1mpower", FAULT_SCRIPT, 1, 1, "without colours");
    assert_refused("preset text80×25", FAULT_SCRIPT, 1, 14, "\"×\" (U+00D7)");
    assert_refused("\x7F"
                   "ELF",
                   FAULT_SCRIPT, 1, 1, "is this a text file?");
}

static void a_cut_message_ends_on_a_whole_character(void **state)
{
    (void)state;
    char cut[] = "é\xE2\x82", whole[] = "é€";
    utf8_mend_end(cut);
    utf8_mend_end(whole);
    assert_string_equal(cut, "é");
    assert_string_equal(whole, "é€");
}

static uint32_t next_random(uint32_t *seed)
{
    *seed = *seed * 1664525 + 1013904223;
    return *seed >> 8;
}

static void damaged_scripts_give_good_operations_or_valid_messages(void **state)
{
    (void)state;
    static const char sample[] = "repeat 3 # é\nout crtc.param 5, $4F\nrepeat 99\nin dma.count\n"
                                 "end\nstore 0x104FF0 “A\\x42” 1\nfill 0x5000 0x100000 0\nend\n"
                                 "sync 4 910\r\nrun to irq|fs\nrun 2 frames\npen 1 2\npreset coco";
    uint32_t seed = 1;
    unsigned compiled = 0, refused = 0;
    for (int round = 0; round < 20000; round++) {
        struct buffer text = {0}, converted = {0};
        assert_true(convert(&text, round % 4 ? "UTF-8" : "UTF-16LE", sample, sizeof sample - 1));
        for (uint32_t edits = 1 + next_random(&seed) % 3; edits; edits--) {
            uint32_t from = next_random(&seed), to = next_random(&seed) % text.size;
            text.data[to] = from % 2 ? text.data[from % text.size] : (uint8_t)(from >> 8);
        }
        text.size -= round % 3 ? 0 : next_random(&seed) % text.size;
        /* With no slack, a sanitizer sees any read past the end. */
        text.data = must_realloc(text.data, text.size);

        struct script script;
        struct fault fault;
        if (script_compile(&script, text.data, text.size, &fault)) {
            assert_true(ops_measure(reader_of(script.ops.data, script.ops.size),
                                    &(struct ops_totals){0}, &fault));
            compiled++;
        } else {
            assert_true(convert(&converted, "UTF-16LE", fault.message, strlen(fault.message)));
            assert_true(fault.where >= 1);
            refused++;
        }
        script_finish(&script);
        buffer_finish(&text);
        buffer_finish(&converted);
    }
    assert_true(compiled > 100 && refused > 100);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_encoding_gives_the_same_text),
        cmocka_unit_test(windows_1252_is_read),
        cmocka_unit_test(every_line_end_counts_once),
        cmocka_unit_test(a_word_processor_does_no_harm),
        cmocka_unit_test(other_characters_are_named),
        cmocka_unit_test(a_cut_message_ends_on_a_whole_character),
        cmocka_unit_test(damaged_scripts_give_good_operations_or_valid_messages),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

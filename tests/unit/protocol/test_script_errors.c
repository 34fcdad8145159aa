/* Mistakes in scripts, and scripts that ask too much. */
#include <string.h>

#include "presets.h"
#include "scripts.h"

#include "unit.h"

static void mistake(const char *text, unsigned column, const char *words)
{
    assert_refused(text, FAULT_SCRIPT, 1, column, words);
}

static void the_nearest_name_is_offered(void **state)
{
    (void)state;
    mistake("  stroe 0 1", 3, "unknown statement \"stroe\": did you mean \"store\"?");
    mistake("outb 0x30 1", 1, "did you mean \"out\"?");
    mistake("crtc.command 0", 1, "use one of out, in, sync,");
    mistake("out crtc.comand 0", 5, "did you mean \"crtc.command\"?");
    mistake("out DAC.COLOUR 0", 5, "did you mean \"dac.color\"?");
    mistake("out crtc_param 0", 5, "did you mean \"crtc.param\"?");
    mistake("out stride 0", 5, "did you mean \"bitmap.stride\"?");
    mistake("in qqqq.qqq", 4, "the nearest is");
    mistake("preset text80x24", 8, "did you mean \"text80x25\"?");
    mistake("preset vga", 8, "did you mean \"vga640x480\"?");
    mistake("run 2 farmes", 7, "did you mean \"frames\"?");
    mistake("run to iqr", 8, "did you mean \"irq\"?");
    mistake("run to irq|row 3", 12, "use one of irq, vint, fs, dma");
}

static void a_bare_port_number_is_ambiguous(void **state)
{
    (void)state;
    mistake("out 30 2", 5,
            "ambiguous, because ports are listed in hex: write 0x30 or board.source");
    mistake("out 1 2", 5, "ambiguous");
    mistake("in 0A", 4, "write 0x0A or shifter.tab");
    mistake("in 35", 4, "write 0x35 or the port's name");
}

static void numbers_must_be_numbers_that_fit(void **state)
{
    (void)state;
    mistake("out 0x30 1 256", 12, "256 is too large for a byte: the most is 255");
    mistake("out 0x100 0", 5, "too large for a port");
    mistake("out dma.count 65536", 15, "too large for dma.count: the most is 65535");
    mistake("out board.clock 25,175,000", 20, "whole value as one number");
    mistake("out board.clock 25.175", 17, "not a number");
    mistake("sync 4 4096", 8, "12-bit");
    mistake("sync 910 4", 6, "LM1882 address");
    mistake("pen 0 65536", 7, "too large");
    mistake("run 18446744073709551616 dots", 5, "too large");
    mistake("run 0x10000000000000001 dots", 5, "too large");
    mistake("store 0 4F", 9, "write 0x4F");
    mistake("store 0 -1", 9, "negative");
    mistake("store 0 0x", 9, "not a number");
    mistake("store 0 $", 9, "not a number");
    mistake("store 0 0x4Fh", 9, "not a number");
    mistake("store 0 0b12", 9, "not a number");
}

static void memory_has_an_end(void **state)
{
    (void)state;
    mistake("store 0x105000 1", 7, "too large for an address");
    mistake("store 0x104FFE 1 \"AB\"", 18, "room for 2 bytes");
    mistake("fill 1 0x105000 0", 8, "passes the end of memory");
    mistake("fill 1 0xFFFFFFFFFFFFFFFF 0", 8, "passes the end of memory");
}

static void operands_are_neither_missing_nor_left_over(void **state)
{
    (void)state;
    mistake("out", 4, "a port is missing, as in: out crtc.command 0x80");
    mistake("out crtc.param     # none", 15, "a byte is missing");
    mistake("out board.clock     # none", 16, "a value is missing");
    mistake("store 0", 8, "a byte or a string is missing");
    mistake("store \"HI\"", 7, "expected an address, not a string");
    mistake("store 0 HELLO", 9, "as in: store 0 \"HELLO\"");
    mistake("run 2", 6, "the unit is missing");
    mistake("run to irq|", 12, "the event is missing");
    mistake("run to irq \"", 12, "no closing quote");
    mistake("run to irq vint", 12, "expected the end of the line, not \"vint\"");
    mistake("power on", 7, "expected the end of the line");
    mistake("fill 0 1 @x", 10, "not a file");
    mistake("\"HI\"", 1, "expected a statement");
}

static void strings_are_whole(void **state)
{
    (void)state;
    mistake("store 0 \"HI\npower \"", 9, "no closing quote");
    mistake("store 0 \"a\\n\"", 11, "backslash");
    mistake("store 0 \"a\\x4\"", 11, "two hex digits");
    mistake("store 0 \"a\\", 11, "backslash");
    mistake("store 0 \"say \"hi\"\"", 15, "a quote inside one");
    mistake("store 0 'A'", 9, "double quotes");
    mistake("store 0 @", 9, "a file's name must follow");
}

static void the_daemon_refuses_what_is_rasterctls(void **state)
{
    (void)state;
    mistake("store 0 @screen.bin", 9, "only rasterctl takes \"store @file\"");
    mistake("font @terminus.psf", 1, "only rasterctl takes \"font\"");
    mistake("clock stepped", 1, "only rasterctl takes \"clock\"");
    mistake("EXPECT pixel 3 4 0", 1, "only rasterctl takes \"EXPECT\"");
    mistake("save frame out.png", 1, "only rasterctl takes \"save\"");
}

static void repeats_are_balanced(void **state)
{
    (void)state;
    assert_refused("power\n repeat 2\nrepeat 2\nend\n", FAULT_SCRIPT, 2, 2, "has no \"end\"");
    assert_refused("repeat 2\nend\nend", FAULT_SCRIPT, 3, 1, "has no \"repeat\"");
    assert_refused("repeat 0\noops\nend", FAULT_SCRIPT, 2, 1, "unknown statement");
}

static void an_exploding_repeat_is_refused(void **state)
{
    (void)state;
    static const char operations[] = "limit reached: a script may expand to at most 4 MiB";
    assert_refused("repeat 4194305\npower\nend", FAULT_LIMIT, 1, 1, operations);
    assert_refused("repeat 4194304\npower\nend\npower", FAULT_LIMIT, 4, 1, operations);
    assert_refused("repeat 0x8000000000000001\nin 0x0\nend", FAULT_LIMIT, 1, 1, operations);
    assert_refused("repeat 9\nrepeat 9999\nrepeat 9999\npower\nend\nend\nend", FAULT_LIMIT, 2, 1,
                   operations);
    assert_refused("repeat 16\nfill 0 0x100000 0\nend\nstore 0 1", FAULT_LIMIT, 4, 1, "16 MiB");
    assert_refused("repeat 17\nfill 0 0x100000 0\nend", FAULT_LIMIT, 1, 1, "16 MiB");

    struct buffer text = {0};
    assert_refused(add_text(&text, "repeat 1\n", 100000), FAULT_LIMIT, 65, 1, "64 deep");
    buffer_finish(&text);
}

static void a_limit_inside_a_preset_is_at_the_including_line(void **state)
{
    (void)state;
    assert_refused("repeat 4194300\npower\nend\npreset coco", FAULT_LIMIT, 4, 1, "4 MiB");
}

static void presets_cost_even_when_they_come_to_nothing(void **state)
{
    (void)state;
    struct preset preset;
    struct buffer text = {0};
    assert_true(preset_find("palette", 7, &preset));
    add_text(&text, "repeat 0\n", 1);
    assert_refused(add_text(&text, "preset palette\n", 100000), FAULT_LIMIT,
                   2 + (4 << 20) / (unsigned)preset.size, 1, "4 MiB of presets");
    buffer_finish(&text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_nearest_name_is_offered),
        cmocka_unit_test(a_bare_port_number_is_ambiguous),
        cmocka_unit_test(numbers_must_be_numbers_that_fit),
        cmocka_unit_test(memory_has_an_end),
        cmocka_unit_test(operands_are_neither_missing_nor_left_over),
        cmocka_unit_test(strings_are_whole),
        cmocka_unit_test(the_daemon_refuses_what_is_rasterctls),
        cmocka_unit_test(repeats_are_balanced),
        cmocka_unit_test(an_exploding_repeat_is_refused),
        cmocka_unit_test(a_limit_inside_a_preset_is_at_the_including_line),
        cmocka_unit_test(presets_cost_even_when_they_come_to_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* What good scripts compile to. */
#include <stdio.h>
#include <string.h>

#include "compiler.h"
#include "operands.h"
#include "presets.h"
#include "scripts.h"

#include "hex.h"

static void ports_are_written_and_read(void **state)
{
    (void)state;
    assert_compiles("out crtc.command 0x80", "01 01 80");
    assert_compiles("out crtc.param 5 0", "02 00 02 00 05 00");
    assert_compiles("out 0x30 2\nout 30h 2\nout $FF 2", "01 30 02 01 30 02 01 FF 02");
    assert_compiles("in crtc.status\nin 0x31", "03 01 03 31");
    assert_compiles("sync 4 910", "01 10 04 01 12 8E 01 13 03");
}

static void a_name_is_a_whole_register_and_a_number_one_port(void **state)
{
    (void)state;
    assert_compiles("out board.clock 25175000", "01 34 D8 01 35 23 01 36 80 01 37 01");
    assert_compiles("out dma.address 5", "01 41 05 01 42 00 01 43 00");
    assert_compiles("in dma.count", "03 44 03 45");
    assert_compiles("out 0x34 5 6\nin 0x44", "02 34 02 00 05 06 03 44");
}

static void memory_is_stored_and_filled(void **state)
{
    (void)state;
    assert_compiles("store 0x102 \"HI\" 0xF0 \"\"", "04 02 01 00 00 03 00 00 00 48 49 F0");
    assert_compiles("store 0 \"\\x00\\XfF\\\"\\\\#;, \t\"",
                    "04 00 00 00 00 09 00 00 00 00 FF 22 5C 23 3B 2C 20 09");
    assert_compiles("store 0x104FFF 1", "04 FF 4F 10 00 01 00 00 00 01");
    assert_compiles("fill 80 1920 0x20", "05 50 00 00 00 80 07 00 00 20");
    assert_compiles("pen 100 40\npower", "08 64 00 28 00 09");
}

static void time_passes(void **state)
{
    (void)state;
    assert_compiles("run 100 dots", "07 00 00 64 00 00 00 00 00 00 00");
    assert_compiles("run 1 dot", "07 00 00 01 00 00 00 00 00 00 00");
    assert_compiles("run 1 frame", "07 01 00 01 00 00 00 00 00 00 00");
    assert_compiles("run 18446744073709551615 frames", "07 01 00 FF FF FF FF FF FF FF FF");
    assert_compiles("run to row 96", "07 02 00 60 00 00 00 00 00 00 00");
    assert_compiles("run to irq", "07 04 01 00 00 00 00 00 00 00 00");
    assert_compiles("run to vint", "07 04 02 00 00 00 00 00 00 00 00");
    assert_compiles("run to fs", "07 04 04 00 00 00 00 00 00 00 00");
    assert_compiles("RUN TO DMA|irq | Vint", "07 04 0B 00 00 00 00 00 00 00 00");
}

static void numbers_have_many_forms(void **state)
{
    (void)state;
    assert_compiles("out 0x00 79 0x4F 0X4f 4Fh 04fH $4F 0b1001111 0B1001111 079",
                    "02 00 09 00 4F 4F 4F 4F 4F 4F 4F 4F 4F");
    assert_compiles("out 0x00 0Bh 0B1h FFh 0 0b0", "02 00 05 00 0B B1 FF 00 00");
}

static void case_commas_and_comments_do_not_matter(void **state)
{
    (void)state;
    assert_compiles("", "");
    assert_compiles("\n # \"\n;\n,,\n", "");
    assert_compiles("\tOUT CRTC.Param,5,, 0,;x\nPower#x", "02 00 02 00 05 00 09");
}

static void repeats_nest(void **state)
{
    (void)state;
    assert_compiles("in 0x1\nrepeat 2\npower\nrepeat 3\nin 0x2\nend\nend\nin 0x3",
                    "03 01 09 03 02 03 02 03 02 09 03 02 03 02 03 02 03 03");
    assert_compiles("repeat 1\npower\nend\nrepeat 0\nin 0x1\nend\npower", "09 09");
}

static void repeats_of_nothing_finish_at_once(void **state)
{
    (void)state;
    struct buffer text = {0};
    add_text(&text, "repeat 0xFFFFFFFFFFFFFFFF\n", 64);
    assert_compiles(add_text(&text, "end\n", 64), "");
    buffer_finish(&text);
    assert_compiles("repeat 0\nrepeat 0xFFFFFFFFFFFFFFFF\npower\nend\nend", "");
}

static struct script compile(const char *text)
{
    struct script script;
    struct fault fault;
    if (!script_compile(&script, text, strlen(text), &fault) ||
        !ops_measure(reader_of(script.ops.data, script.ops.size), &(struct ops_totals){0}, &fault))
        fail_msg("%s: %s", printable(text, strlen(text)).text, fault.message);
    return script;
}

static void a_long_out_is_split(void **state)
{
    (void)state;
    struct buffer text = {0};
    add_text(&text, "out dac.color", 1);
    struct script script = compile(add_text(&text, " 7", 65537));
    assert_int_equal(script.ops.size, 4 + 65535 + 4 + 2);
    assert_memory_equal(script.ops.data, "\x02\x21\xFF\xFF\x07", 5);
    assert_memory_equal(script.ops.data + 4 + 65535, "\x02\x21\x02\x00\x07\x07", 6);
    script_finish(&script);
    buffer_finish(&text);
}

static void operations_know_their_lines(void **state)
{
    (void)state;
    struct script script = compile("# 1\nsync 0 0\nrepeat 2\n  power\nrepeat 2\nin dma.count\n"
                                   "power\nend\nend\npower");
    static const unsigned lines[] = {2, 2, 2, 4, 6, 6, 7, 6, 6, 7, 4, 6, 6, 7, 6, 6, 7, 10};
    for (uint32_t i = 0; i < COUNT_OF(lines); i++)
        assert_int_equal(script_line(&script, i), lines[i]);
    assert_int_equal(script_origin(&script, 10).column, 3);
    script_finish(&script);
}

static void a_script_may_reach_each_limit(void **state)
{
    (void)state;
    struct script script = compile("repeat 2048\nrepeat 2048\npower\nend\nend");
    assert_int_equal(script.ops.size, 4 << 20);
    assert_int_equal(script_line(&script, (4 << 20) - 1), 3);
    script_finish(&script);
    script = compile("repeat 16\nfill 0 0x100000 0\nend");
    assert_int_equal(script.ops.size, 16 * 10);
    script_finish(&script);
}

static void every_preset_is_included_as_its_text(void **state)
{
    (void)state;
    struct preset preset;
    size_t count = 0;
    for (; preset_at(count, &preset); count++) {
        char text[64];
        snprintf(text, sizeof text, "\n\npreset %s", preset.name);
        /* A program's source map has the name of its origin. */
        struct buffer named = {0};
        buffer_printf(&named, "script file \"preset %s\"\n", preset.name);
        struct script included = compile(text), alone = compile(add_text(&named, preset.text, 1));
        buffer_finish(&named);
        assert_int_equal(included.ops.size, alone.ops.size);
        assert_memory_equal(included.ops.data, alone.ops.data, alone.ops.size);
        struct reader list = reader_of(included.ops.data, included.ops.size);
        struct fault fault;
        struct op op;
        for (uint32_t i = 0; list.left && op_decode(&list, &op, &fault); i++)
            assert_int_equal(script_line(&included, i), 3);
        script_finish(&included);
        script_finish(&alone);
    }
    assert_true(count >= 10);
}

static void presets_are_found_by_name(void **state)
{
    (void)state;
    struct preset preset;
    assert_true(preset_find("TEXT80X25 ", 9, &preset));
    assert_string_equal(preset.name, "text80x25");
    assert_false(preset.demo);
    assert_true(preset_find("demo-terminal", 13, &preset));
    assert_true(preset.demo);
    assert_false(preset_find("text80x25", 4, &preset));
    assert_false(preset_find("coco\0", 5, &preset));
}

static bool compile_mark(struct compiler *compiler)
{
    uint64_t action;
    return read_number(&compiler->lexer, "a mark", 9, &action) &&
           output_pause(&compiler->output, (uint32_t)action);
}

static bool read_own_name(void *context, const char *path, size_t max, struct buffer *out,
                          struct fault *fault)
{
    (void)context, (void)max, (void)fault;
    buffer_put(out, path, strlen(path));
    return true;
}

static bool compile_extended(struct script *script, const char *text, struct fault *fault)
{
    static const struct statement mark = {"mark", "mark 1", compile_mark};
    static const struct script_extension extension = {
        .statements = &mark, .statement_count = 1, .read_file = read_own_name};
    struct script_place place;
    return script_compile_extended(script, text, strlen(text), &extension, &place, fault);
}

static void a_host_reads_files(void **state)
{
    (void)state;
    struct script script;
    struct fault fault;
    assert_true(compile_extended(&script, "store 0 1 @é,@\"a #\\\" 2 @b;c", &fault));
    assert_bytes(&script.ops, "04 00 00 00 00 09 00 00 00 01 C3 A9 61 20 23 5C 02 62");
    script_finish(&script);
}

static void an_extension_pauses_in_every_round_of_a_repeat(void **state)
{
    (void)state;
    static const struct script_pause wanted[] = {
        {0, 0, 7, {1, 1}}, {1, 2, 8, {4, 2}}, {2, 3, 9, {6, 1}},
        {3, 5, 8, {4, 2}}, {4, 6, 9, {6, 1}},
    };
    struct script script;
    struct script_pause pause;
    struct fault fault;
    assert_true(compile_extended(
        &script, "mark 7\nrepeat 2\nin 0x0\n mark 8\npower\nMARK 9\nend\nrepeat 0\nmark 1\nend",
        &fault));
    for (size_t i = 0; i < COUNT_OF(wanted); i++) {
        assert_true(script_pause_at(&script, i, &pause));
        assert_memory_equal(&pause, &wanted[i], sizeof pause);
    }
    assert_false(script_pause_at(&script, COUNT_OF(wanted), &pause));
    script_finish(&script);

    assert_false(compile_extended(&script, "repeat 65537\nmark 1\nend", &fault));
    assert_int_equal(fault.code, FAULT_LIMIT);
    assert_false(compile_extended(&script, "mrak 1", &fault));
    assert_string_equal(fault.message, "unknown statement \"mrak\": did you mean \"mark\"?");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ports_are_written_and_read),
        cmocka_unit_test(a_name_is_a_whole_register_and_a_number_one_port),
        cmocka_unit_test(memory_is_stored_and_filled),
        cmocka_unit_test(time_passes),
        cmocka_unit_test(numbers_have_many_forms),
        cmocka_unit_test(case_commas_and_comments_do_not_matter),
        cmocka_unit_test(repeats_nest),
        cmocka_unit_test(repeats_of_nothing_finish_at_once),
        cmocka_unit_test(a_long_out_is_split),
        cmocka_unit_test(operations_know_their_lines),
        cmocka_unit_test(a_script_may_reach_each_limit),
        cmocka_unit_test(every_preset_is_included_as_its_text),
        cmocka_unit_test(presets_are_found_by_name),
        cmocka_unit_test(a_host_reads_files),
        cmocka_unit_test(an_extension_pauses_in_every_round_of_a_repeat),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

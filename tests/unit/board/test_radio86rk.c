/* The Radio-86RK's wiring. Expected values are from the machine's address map and key matrix, and
 * from the 8255's data sheet. */
#include <limits.h>

#include "rig.h"
#include "snapshot.h"

enum {
    BEAT = 147455, /* 32,768 x 8,000,000 / 1,777,778 */
    SHIFT = 0x2000,
    CTRL = 0x4000,
    RUS_LAT = 0x8000,
    NO_KEY = 0xFF,
};

/* As a program finds it: 0xCR for the one key at that column and row, with SHIFT and the like. */
static unsigned scan(struct rig *rig)
{
    unsigned found = NO_KEY;
    for (unsigned column = 0; column < 8; column++) {
        rig_do(rig, "out ppi.a %u", 0xFF ^ 1U << column);
        unsigned rows = rig_read(rig, PORT_PPI_B) ^ 0xFFU;
        if (!rows)
            continue;
        assert_int_equal(found, NO_KEY);
        assert_int_equal(rows & (rows - 1), 0);
        found = column << 4 | (unsigned)__builtin_ctz(rows);
    }
    return found | (~rig_read(rig, PORT_PPI_C) & 0xE0U) << 8;
}

static unsigned scan_after(struct rig *rig, unsigned dots)
{
    rig_do(rig, "run %u dots", dots);
    return scan(rig);
}

static void the_decoder_selects_each_chip_throughout_its_range(void **state)
{
    (void)state;
    static const struct {
        uint16_t address;
        bool is_write;
        unsigned kind, at;
    } cases[] = {
        {0x0000, false, CPU_REACHES_MEMORY, 0x0000}, {0x7FFF, true, CPU_REACHES_MEMORY, 0x7FFF},
        {0x8000, true, CPU_REACHES_PORT, 0x7C},      {0x9FFE, false, CPU_REACHES_PORT, 0x7E},
        {0xA000, true, CPU_REACHES_NOTHING, 0},      {0xBFFF, false, CPU_REACHES_NOTHING, 0},
        {0xC000, true, CPU_REACHES_PORT, 0x00},      {0xDFFF, false, CPU_REACHES_PORT, 0x01},
        {0xE004, true, CPU_REACHES_PORT, 0x84},      {0xFFF8, true, CPU_REACHES_PORT, 0x88},
        {0xE009, true, CPU_REACHES_NOTHING, 0},      {0xE004, false, CPU_REACHES_MEMORY, 0xF804},
        {0xF7FF, false, CPU_REACHES_MEMORY, 0xFFFF}, {0xF800, false, CPU_REACHES_MEMORY, 0xF800},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct cpu_target select = radio86rk_decode(cases[i].address, cases[i].is_write);
        assert_int_equal(select.kind, cases[i].kind);
        assert_int_equal(select.at, cases[i].at);
    }
}

static void the_monitors_writes_are_all_that_the_picture_needs(void **state)
{
    struct rig *rig = *state;
    rig_do(rig, "power\n fit radio86rk\n fill 0x76D0 2340 0\n out crtc.command 0\n"
                "out crtc.param 0x4D 0x1D 0x99 0x93\n out crtc.command 0x80\n out crtc.param 1 0\n"
                "out crtc.command 0xE0\n out dmac.mode 0x80\n out dmac.address2 0xD0 0x76\n"
                "out dmac.count2 0x23 0x49\n out dmac.mode 0xA4\n out crtc.command 0x27\n"
                "run 3 frames");
    assert_size(rig, 468, 300);
    assert_int_equal(rig_pixel(rig, 5, 9), 0x000);
    assert_int_equal(rig_pixel(rig, 6, 9), 0xCCC); /* the cursor */
    assert_int_equal(machine_board(rig->machine)->dma.shown_from[77], 0x7FF3);
    assert_int_equal(rig_frame_rate(rig), 5001);
}

static void lc3_and_the_line_attributes_are_not_wired(void **state)
{
    struct rig *rig = *state;
    rig_start_text(rig, 0x07C1797F, 0x23); /* 10 lines a row, the underline on line 7 */
    rig_do(rig, "out shifter.prog 0x66\n out board.clock 8000000\n store 0 1 0xE4 0xE4 0xE0 1\n"
                "store 0x100040 0x03\n store 0x100060 0x30\n run 3 frames");
    assert_pixels(rig, 0, 0, "11.... ...1.. ...1.. ...... 11....");
    assert_pixels(rig, 0, 8, "....11");
    rig_do(rig, "fit radio86rk\n run 2 frames");
    assert_pixels(rig, 0, 0, "11.... ..1..1 ..1..1 ...... 11...."); /* the glyph of 64 */
    assert_pixels(rig, 0, 7, "1..... ..1..1 ..1..1 111111 1.....");
    assert_pixels(rig, 0, 8, "11....");
    rig_do(rig, "fit 8080\n run 2 frames");
    assert_pixels(rig, 0, 8, "....11");
    assert_port(rig, "ppi.a", 0xFF);
}

static void each_code_closes_the_switches_that_make_it(void **state)
{
    struct rig *rig = *state;
    // clang-format off
    static const unsigned cases[][2] = {
        {KEY_HOME, 0x00}, {KEY_CLEAR, 0x01}, {0x1F, 0x01}, {0x1B, 0x02}, {KEY_F1, 0x03},
        {KEY_F5, 0x07}, {'\t', 0x10}, {'\n', 0x11}, {'\r', 0x12}, {'\b', 0x13}, {0x7F, 0x13},
        {KEY_LEFT, 0x14}, {KEY_UP, 0x15}, {KEY_RIGHT, 0x16}, {KEY_DOWN, 0x17},
        {'0', 0x20}, {'7', 0x27}, {':', 0x32}, {',', 0x34}, {'/', 0x37}, {'@', 0x40}, {'A', 0x41},
        {'a', 0x41}, {'O', 0x57}, {'P', 0x60}, {'z', 0x72}, {'^', 0x76}, {' ', 0x77},
        {'!', SHIFT | 0x21}, {'(', SHIFT | 0x30}, {'+', SHIFT | 0x33}, {'<', SHIFT | 0x34},
        {'?', SHIFT | 0x37}, {'`', SHIFT | 0x40}, {'~', SHIFT | 0x76}, {'_', NO_KEY},
        {0x03, CTRL | 0x43}, {0x1E, CTRL | 0x76},
        {KEY_SHIFT, SHIFT | NO_KEY}, {KEY_CTRL, CTRL | NO_KEY}, {KEY_RUS_LAT, RUS_LAT | NO_KEY},
    };
    // clang-format on
    rig_do(rig, "fit radio86rk");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        rig_do(rig, "key down 0x%02X", cases[i][0]);
        assert_int_equal(scan(rig), cases[i][1]);
        assert_true(keyboard_wakes_run(machine_board(rig->machine)));
        rig_do(rig, "key up 0x%02X", cases[i][0]);
        assert_int_equal(scan(rig), NO_KEY);
    }
}

static void the_rows_of_all_selected_columns_are_read_together(void **state)
{
    struct rig *rig = *state;
    rig_do(rig, "fit radio86rk\n key down \"A\"\n key down \"B\"\n key down space\n out ppi.a 0");
    assert_port(rig, "ppi.b", 0x79);
    rig_do(rig, "out ppi.a 0xEF");
    assert_port(rig, "ppi.b", 0xF9);
    rig_do(rig, "out ppi.a 0xFF");
    assert_port(rig, "ppi.b", 0xFF);
    assert_port(rig, "key.status", 0x00);
}

static void the_8255_has_directions_and_sets_single_bits(void **state)
{
    struct rig *rig = *state;
    rig_do(rig, "fit radio86rk\n key down \"A\"\n key down ctrl\n out ppi.a 0x5A\n out ppi.c 0x11\n"
                "out ppi.control 0x07");
    assert_port(rig, "ppi.a", 0x5A);
    assert_port(rig, "ppi.c", 0xB9);
    assert_port(rig, "ppi.control", 0xFF);
    rig_do(rig, "out ppi.control 0x00");
    assert_port(rig, "ppi.c", 0xB8);
    rig_do(rig, "out ppi.control 0x80\n out ppi.b 0x12"); /* all outputs, and cleared */
    assert_port(rig, "ppi.a", 0x00);
    assert_port(rig, "ppi.b", 0x12);
    assert_port(rig, "ppi.c", 0x00);
    rig_do(rig, "out ppi.control 0x9B"); /* all inputs */
    assert_port(rig, "ppi.a", 0xFF);
    assert_port(rig, "ppi.b", 0xFF);
    assert_port(rig, "ppi.c", 0xBF);
}

static void a_typed_key_is_down_for_four_beats_of_five(void **state)
{
    struct rig *rig = *state;
    rig_do(rig, "fit radio86rk\n type \"!!\"");
    assert_int_equal(scan_after(rig, 10 * BEAT), SHIFT | 0x21);
    for (int key = 0; key < 2; key++) {
        for (int beat = 0; beat < 3; beat++)
            assert_int_equal(scan_after(rig, BEAT), SHIFT | 0x21);
        assert_int_equal(scan_after(rig, BEAT - 1), SHIFT | 0x21);
        assert_int_equal(scan_after(rig, 1), SHIFT | NO_KEY);
        assert_int_equal(scan_after(rig, BEAT - 1), SHIFT | NO_KEY);
        assert_int_equal(scan_after(rig, 1), key ? NO_KEY : SHIFT | 0x21);
    }
    assert_false(radio86rk_is_typing(machine_board(rig->machine)));
}

static void a_program_that_seldom_scans_misses_no_key_and_no_pause(void **state)
{
    struct rig *rig = *state;
    static const unsigned seen[] = {0x41, 0x41, 0x41, 0x41, NO_KEY, 0x42};
    rig_do(rig, "fit radio86rk\n type \"ab\"");
    for (size_t i = 0; i < COUNT_OF(seen); i++)
        assert_int_equal(scan_after(rig, 100 * BEAT), seen[i]);
}

static void the_typist_keeps_pace_with_the_cpus_clock_and_is_saved(void **state)
{
    struct rig *rig = *state;
    rig_do(rig, "fit radio86rk\n out cpu.clock 8000000\n type \"a\"");
    for (int beat = 0; beat < 4; beat++)
        assert_int_equal(scan_after(rig, 32768), 0x41);

    struct buffer saved = {0};
    snapshot_write(rig->machine, &saved);
    struct playback playback;
    struct fault fault;
    long budget = LONG_MAX;
    assert_true(playback_init(&playback, saved.data, saved.size, &fault));
    assert_true(playback_proceed(&playback, &budget));
    struct machine *loaded = playback.machine;
    playback.machine = rig->machine;
    rig->machine = loaded;
    playback_finish(&playback);
    buffer_finish(&saved);
    assert_int_equal(scan_after(rig, 32767), 0x41);
    assert_int_equal(scan_after(rig, 1), NO_KEY);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_decoder_selects_each_chip_throughout_its_range),
        RIG_TEST(the_monitors_writes_are_all_that_the_picture_needs),
        RIG_TEST(lc3_and_the_line_attributes_are_not_wired),
        RIG_TEST(each_code_closes_the_switches_that_make_it),
        RIG_TEST(the_rows_of_all_selected_columns_are_read_together),
        RIG_TEST(the_8255_has_directions_and_sets_single_bits),
        RIG_TEST(a_typed_key_is_down_for_four_beats_of_five),
        RIG_TEST(a_program_that_seldom_scans_misses_no_key_and_no_pause),
        RIG_TEST(the_typist_keeps_pace_with_the_cpus_clock_and_is_saved),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

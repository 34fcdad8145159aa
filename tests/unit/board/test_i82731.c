/* The 82731 against Intel's data sheet. Its clocks' waveforms are tested in the traces. */
#include "rig.h"

/* Tables 1 and 2 of the data sheet. */
static const unsigned rclk_periods[] = {16, 17, 18, 19, 20, 21, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
static const unsigned cclk_periods[] = {16, 17, 18, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

/* 8 x 2 cells of 2 lines, with transparent attributes and the underline on line 1. */
static void start(struct rig *rig, uint8_t control, const char *bytes)
{
    rig_start_text(rig, 0x07C1113F, 0x23);
    rig_do(rig, "out shifter.control %u\n store 0 %s", control, bytes);
}

static void set_glyph(struct rig *rig, unsigned code, unsigned dots, unsigned width, bool hdot)
{
    for (unsigned line = 0; line < 2; line++)
        rig_do(rig, "store %u %u %u %u %u", MEMORY_TEXT_FONT + 64 * code + 4 * line, dots & 0xFF,
               dots >> 8, width, hdot);
}

static void assert_cells_of(struct rig *rig, unsigned width)
{
    for (unsigned x = 0; x <= 2 * width; x++)
        assert_int_equal(rig_pixel(rig, x, 0), x % width == 0);
}

static void table_1_gives_rclk(void **state)
{
    struct rig *rig = *state;
    for (unsigned code = 0; code < 16; code++) {
        start(rig, SHIFTER_WDEF, "1 1 1");
        rig_do(rig, "out shifter.prog %u", code << 4 | 8);
        assert_int_equal(rig_frame_period(rig), 40 * 12 * rclk_periods[code]);
        assert_size(rig, 8 * rclk_periods[code], 4);
        assert_cells_of(rig, 8);
    }
}

static void table_2_gives_the_default_width_and_the_fonts(void **state)
{
    struct rig *rig = *state;
    for (unsigned code = 0; code < 16; code++) {
        start(rig, SHIFTER_WDEF, "1 1 1");
        rig_do(rig, "out shifter.prog %u\n run 2 frames", 0x80 | code);
        assert_cells_of(rig, cclk_periods[code]);

        start(rig, 0, "1 1 1");
        set_glyph(rig, 1, 1, 0xF0 | code, false);
        rig_do(rig, "run 2 frames");
        assert_cells_of(rig, cclk_periods[code]);
    }
}

static void d0_comes_first_and_dots_17_and_18_are_zeros(void **state)
{
    struct rig *rig = *state;
    start(rig, 0, "1 0x90 1");
    set_glyph(rig, 1, 0xC10B, 2, false);
    rig_do(rig, "run 2 frames");
    assert_pixels(rig, 0, 0, "11.1....1.....11.. ..1.1111.11111..11");
}

static void a_cell_without_a_character_has_the_default_width(void **state)
{
    struct rig *rig = *state;
    rig_start_text(rig, 0x07C1117F, 0x23);
    rig_do(rig, "out shifter.control 0\n out shifter.prog 0x85\n store 0 1 0x80 0xE4 0xC0 0xC4 1\n"
                "run 2 frames");
    assert_pixels(rig, 0, 1, "1....... ..... ..1.. ..111 111.. 1.......");
}

static void double_width_doubles_the_cell_but_not_the_line(void **state)
{
    struct rig *rig = *state;
    start(rig, SHIFTER_WDEF | SHIFTER_GPA0_DW, "5 0x84 5 0x88 5");
    assert_int_equal(rig_frame_period(rig), 40 * 12 * 8);
    assert_pixels(rig, 0, 0, "1.1..... 5544554444444444 98988888");
    rig_do(rig, "out shifter.control 1\n run 1 frames");
    assert_pixels(rig, 0, 0, "1.1..... 54544444 98988888");
}

static void hdot_stretches_the_first_dot_and_halves_the_last(void **state)
{
    struct rig *rig = *state;
    start(rig, SHIFTER_HALF_DOTS | SHIFTER_GPA0_DW, "1 2 0x84 1 2");
    set_glyph(rig, 1, 0x15, 5, true);
    set_glyph(rig, 2, 0x0A, 4, false);
    rig_do(rig, "run 2 frames");
    assert_size(rig, 128, 4);
    const char *expected = "111..11..1 ..11..11 55555544445555444455 4444555544445555";
    assert_pixels(rig, 0, 0, expected);
    /* A cell that accesses cut up comes from the chip dot by dot. */
    rig_do(rig, "run to row 0");
    for (int dot = 0; dot < 32; dot++)
        rig_do(rig, "run 1 dot\n in board.status");
    rig_do(rig, "run 1 frames");
    assert_pixels(rig, 0, 0, expected);
    rig_do(rig, "out shifter.control 0\n run 1 frames");
    assert_pixels(rig, 0, 0, "1.1.1 .1.1");
}

static void cblank_crvv_and_rrvv_combine(void **state)
{
    /* Neither, CRVV, both (an underline), and CBLANK (a reversed underline). */
    static const char *const cells[] = {"05 FA FF 00", "FA 05 00 FF"};
    struct rig *rig = *state;
    for (unsigned rrvv = 0; rrvv < 2; rrvv++) {
        start(rig, rrvv ? SHIFTER_RRVV : 0, "5 0x90 5 0xA0 5 0xB0 5");
        rig_do(rig, "run 2 frames");
        assert_codes(rig, 1, cells[rrvv]);
    }
    start(rig, SHIFTER_RRVV | SHIFTER_GPA0_DW, "0x84 5");
    rig_do(rig, "run 2 frames");
    assert_pixels(rig, 0, 0, "4455445555555555");
    rig_do(rig, "out shifter.control 0x12\n run 1 frames");
    assert_pixels(rig, 0, 0, "4455445555555555");
}

static void csyn_cuts_the_last_cell_but_cut_codes_still_act(void **state)
{
    struct rig *rig = *state;
    start(rig, SHIFTER_WDEF, "0 0 0 0 0 0x7F 0 0x90 0 1");
    rig_do(rig, "out shifter.prog 0x8C\n run 2 frames");
    assert_pixels(rig, 58, 0, ".. 1111");
    assert_pixels(rig, 0, 1, "........");
    assert_pixels(rig, 0, 2, ".1111111");
    rig_do(rig, "store 6 0xF2\n run 1 frames");
    assert_pixels(rig, 0, 2, "........");
}

static void dots_left_over_show_rrvv_alone(void **state)
{
    struct rig *rig = *state;
    start(rig, SHIFTER_WDEF, "0x9D 0");
    rig_do(rig, "out shifter.prog 0x87\n run 2 frames");
    assert_pixels(rig, 54, 0, "FF ........");
    rig_do(rig, "out shifter.control 3\n run 1 frames");
    assert_pixels(rig, 54, 0, "EE 11111111");
}

static void a_tab_ends_before_on_or_past_its_stop(void **state)
{
    static const struct {
        unsigned width;
        const char *dots;
    } cases[] = {
        {5, "23333333 33333 ... 23333333"},
        {8, "23333333 33333333 23333333"},
        {11, "23333333 33333333333 23333333"},
    };
    struct rig *rig = *state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        start(rig, 0, "0x91 1 9 1");
        set_glyph(rig, 9, 9, cases[i].width, false);
        rig_do(rig, "out shifter.tab 2\n run 2 frames");
        assert_pixels(rig, 0, 0, cases[i].dots);
    }
}

static void a_tab_on_a_stop_goes_to_the_next_or_never_gets_there(void **state)
{
    struct rig *rig = *state;
    start(rig, SHIFTER_WDEF, "9 9 1 1 1 1 1 1 1");
    rig_do(rig, "run 2 frames");
    assert_codes(rig, 0, "09 09 01");
    rig_do(rig, "out shifter.tab 3\n run 1 frames");
    assert_codes(rig, 0, "00 00 00 00 00 00 01 01");
    rig_do(rig, "out shifter.tab 9\n out shifter.control 3\n run 1 frames");
    assert_codes(rig, 1, "FF FF FF FF FF FF FF FF");
    assert_codes(rig, 2, "FE FF");
}

static void rrvv_waits_for_rclk_but_wdef_and_prog_for_cclk(void **state)
{
    static const char *const writes[][2] = {
        {"shifter.control 3", "1.... 1.... 1.... 1 1111 .1111"},
        {"shifter.control 0", "1.... 1.... 1.... 1....... 1"},
        {"shifter.prog 0x83", "1.... 1.... 1.... 1.. 1.. 1"},
    };
    struct rig *rig = *state;
    for (size_t i = 0; i < COUNT_OF(writes); i++) {
        start(rig, SHIFTER_WDEF, "1 1 1 1 1 1 1 1");
        rig_do(rig,
               "out shifter.prog 0x85\n run 1 frames\n run to row 0\n run 11 dots\n"
               "out %s\n run 1 frames",
               writes[i][0]);
        assert_pixels(rig, 0, 0, writes[i][1]);
    }
}

static void gpa1_picks_the_other_font_bank(void **state)
{
    static const char *const banks[] = {"01 01", "01 F0", "F0 F0", "F0 01"};
    struct rig *rig = *state;
    for (unsigned i = 0; i < COUNT_OF(banks); i++) {
        start(rig, (i & 1 ? SHIFTER_GPA1_BANK : 0) | (i & 2 ? SHIFTER_BANK : 0), "0x84 1 0x88 1");
        set_glyph(rig, 128 + 1, 0xF0, 8, false);
        rig_do(rig, "run 2 frames");
        assert_codes(rig, 0, banks[i]);
    }
}

static void an_overdue_rclk_period_ends_with_the_next_dot(void **state)
{
    struct rig *rig = *state;
    start(rig, SHIFTER_WDEF, "1");
    rig_do(rig, "out shifter.prog 0x53\n run 9 dots\n out shifter.prog 0x63");
    assert_int_equal(rig_next_edge(rig, PORT_BOARD_STATUS, STATUS_HBLANK), 10 + 7 * 6);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(table_1_gives_rclk),
        RIG_TEST(table_2_gives_the_default_width_and_the_fonts),
        RIG_TEST(d0_comes_first_and_dots_17_and_18_are_zeros),
        RIG_TEST(a_cell_without_a_character_has_the_default_width),
        RIG_TEST(double_width_doubles_the_cell_but_not_the_line),
        RIG_TEST(hdot_stretches_the_first_dot_and_halves_the_last),
        RIG_TEST(cblank_crvv_and_rrvv_combine),
        RIG_TEST(csyn_cuts_the_last_cell_but_cut_codes_still_act),
        RIG_TEST(dots_left_over_show_rrvv_alone),
        RIG_TEST(a_tab_ends_before_on_or_past_its_stop),
        RIG_TEST(a_tab_on_a_stop_goes_to_the_next_or_never_gets_there),
        RIG_TEST(rrvv_waits_for_rclk_but_wdef_and_prog_for_cclk),
        RIG_TEST(gpa1_picks_the_other_font_bank),
        RIG_TEST(an_overdue_rclk_period_ends_with_the_next_dot),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

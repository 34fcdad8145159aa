/* The M5C6847 against Mitsubishi's data sheet. Its address lines and levels are tested in the
 * traces. Colours are written as their numbers, from '.' for green to 'B' for bright orange. */
#include "rig.h"

enum {
    LEFT = 58,
    TOP = 25,
    LINE = 456,
    FS = 1,
    HS = 2,
    RP = 4,
};

#define assert_area(rig, x, y, expected) assert_pixels(rig, LEFT + (x), TOP + (y), expected)

static void show(struct rig *rig, uint8_t mode, const char *script)
{
    rig_reset(rig);
    rig_do(rig, "out board.source 1\n out vdg.mode %u\n %s\n run 1 frames", mode, script);
}

static void switch_mode_at(struct rig *rig, unsigned x, unsigned y, uint8_t mode)
{
    rig_do(rig, "run to row %u\n run %u dots\n out vdg.mode %u", TOP + y, LEFT + x, mode);
}

static void internal_text_has_64_glyphs_of_5_by_7(void **state)
{
    struct rig *rig = *state;
    show(rig, 0, "");
    for (unsigned code = 0; code < 256; code++)
        rig_do(rig, "store %u %u", code, code);
    rig_do(rig, "run 1 frames");
    for (unsigned code = 0; code < 64; code++) {
        unsigned ink = 0;
        for (unsigned dot = 0; dot < 8 * 12; dot++) {
            unsigned x = LEFT + code % 32 * 8 + dot % 8, y = TOP + code / 32 * 12 + dot / 8;
            unsigned color = rig_pixel(rig, x, y);
            bool inside = dot % 8 >= 2 && dot % 8 <= 6 && dot / 8 >= 3 && dot / 8 <= 9;
            assert_true(color == VDG + 9 || (inside && color == VDG));
            assert_int_equal(rig_pixel(rig, x, y + 24 * (code % 3 + 1)), color); /* D7, D6 */
            ink += color == VDG;
        }
        assert_int_equal(ink == 0, code == 0x20);
    }
    assert_area(rig, 8 * 0x0C, 3, "99.99999"); /* L */
    assert_area(rig, 8 * 0x0C, 9, "99.....9");
}

static void text_has_two_colour_sets_and_inverts_the_whole_cell(void **state)
{
    static const struct {
        uint8_t mode;
        const char *space, *external;
    } sets[] = {
        {0x00, "8 99999999", "..99999."},
        {0x01, "8 ........", "99.....9"},
        {0x08, "8 AAAAAAAA", "BBAAAAAB"},
        {0x79, "8 BBBBBBBB", "AABBBBBA"}, /* GM2-GM0 do not count */
    };
    struct rig *rig = *state;
    for (size_t i = 0; i < COUNT_OF(sets); i++) {
        show(rig, sets[i].mode, "store 0 0x20");
        assert_area(rig, -1, 0, sets[i].space);
        assert_area(rig, -1, 11, sets[i].space);
        show(rig, sets[i].mode | 2, "store 511 0xFE\n store 0x104FEB 0xC1");
        assert_area(rig, 248, 191, sets[i].external);
        show(rig, sets[i].mode | 2, "store 0 0xC1\n out vdg.control 2");
        assert_area(rig, 0, 5, sets[i].external);
    }
}

static void semigraphics_4_has_eight_colours(void **state)
{
    struct rig *rig = *state;
    show(rig, 0x0D, "store 0 0x08 0x14 0x22 0x31 0xC9 0xD6 0xEF 0xFC");
    for (unsigned y = 0; y < 12; y++)
        assert_area(rig, 0, y,
                    y < 6 ? "....8888 88881111 88888888 88888888 44448888 88885555 66666666 7777"
                          : "88888888 88888888 22228888 88883333 88884444 55558888 66666666 8888");
}

static void semigraphics_6_has_two_sets_of_four(void **state)
{
    static const char *const tiers[2][3] = {
        {"....8888 88881111 88888888 33333333", "8888.... 88888888 22228888 33333333",
         "88888888 11118888 88882222 33333333"},
        {"44448888 88885555 88888888 77777777", "88884444 88888888 66668888 77777777",
         "88888888 55558888 88886666 77777777"},
    };
    struct rig *rig = *state;
    for (unsigned css = 0; css < 2; css++) {
        show(rig, css ? 0x0F : 0x06, "store 0 0x24 0x52 0x89 0xFF");
        for (unsigned y = 0; y < 12; y++)
            assert_area(rig, 0, y, tiers[css][y / 4]);
    }
}

struct graphics {
    unsigned across, down, bits, bytes;
};

static uint8_t byte_at(unsigned address)
{
    return (uint8_t)(address * 37 + address / 256 * 11 + 0x1B);
}

static unsigned color_at(const struct graphics *mode, bool css, unsigned x, unsigned y)
{
    static const unsigned two_colors[2][2] = {{9, 0}, {8, 4}};
    unsigned bit = (y * mode->down / 192 * mode->across + x * mode->across / 256) * mode->bits;
    unsigned value = byte_at(bit / 8) >> (8 - mode->bits - bit % 8) & (2 * mode->bits - 1);
    return mode->bits == 2 ? value + 4 * css : two_colors[css][value];
}

static void the_eight_graphic_modes_fill_the_area_inside_a_border(void **state)
{
    static const struct graphics modes[] = {
        {64, 64, 2, 1024},  {128, 64, 1, 1024},  {128, 64, 2, 2048},  {128, 96, 1, 1536},
        {128, 96, 2, 3072}, {128, 192, 1, 3072}, {128, 192, 2, 6144}, {256, 192, 1, 6144},
    };
    uint8_t bytes[6144];
    for (unsigned address = 0; address < sizeof bytes; address++)
        bytes[address] = byte_at(address);
    struct rig *rig = *state;
    for (unsigned i = 0; i < 2 * COUNT_OF(modes); i++) {
        unsigned gm = i / 2, css = i % 2;
        show(rig, 0x80 | gm << 4 | css << 3 | (i + 3) % 8, ""); /* A/S, EXT and INV do not count */
        struct op store = {.code = OP_STORE, .size = modes[gm].bytes, .bytes = bytes};
        machine_apply(rig->machine, &store, NULL);
        rig_do(rig, "run 1 frames");
        assert_size(rig, 372, 243);
        const struct frame *frame = machine_frame(rig->machine);
        for (unsigned at = 0; at < 372 * 243; at++) {
            unsigned x = at % 372 - LEFT, y = at / 372 - TOP;
            unsigned color = x < 256 && y < 192 ? color_at(&modes[gm], css, x, y) : 4 * css;
            assert_int_equal(frame_row(frame, at / 372)[at % 372], VDG + color);
        }
    }
}

static void gm_010_has_rows_of_32_bytes_and_3_lines(void **state)
{
    struct rig *rig = *state;
    show(rig, 0xA0, "store 32 0x1B");
    for (unsigned y = 2; y <= 6; y++)
        assert_area(rig, 0, y, y >= 3 && y <= 5 ? "..112233" : "........");
}

static void the_border_is_green_from_row_0(void **state)
{
    struct rig *rig = *state;
    show(rig, 0xF0, "");
    assert_int_equal(rig_pixel(rig, 0, 0), VDG);
    assert_area(rig, -1, 0, ". 9");
}

static void a_split_goes_on_from_the_address_reached(void **state)
{
    struct rig *rig = *state;
    show(rig, 0xF0, "store 3072 0xFF");
    switch_mode_at(rig, 300, 95, 0x80);
    rig_do(rig, "run 1 frames");
    assert_area(rig, 0, 95, "9999999999999999 9");
    assert_area(rig, 0, 96, "3333333333333333 .");
    assert_area(rig, 0, 98, "3333333333333333 .");
    assert_area(rig, 0, 99, "................ .");
}

static void the_mode_at_a_lines_end_decides_whether_its_row_ends(void **state)
{
    struct rig *rig = *state;
    for (unsigned x = 255; x <= 256; x++) {
        show(rig, 0xF0, "store 0 0x55\n store 32 0xAA");
        switch_mode_at(rig, x, 0, 0x80);
        rig_do(rig, "run 1 frames");
        assert_area(rig, 0, 1, x == 255 ? "1111" : "2222");
    }
}

static void the_byte_under_way_keeps_its_mode_and_the_line_its_length(void **state)
{
    struct rig *rig = *state;
    show(rig, 0xF0, "fill 0 6144 0x1B");
    switch_mode_at(rig, 3, 0, 0x88);
    rig_do(rig, "run 1 frames");
    assert_area(rig, -1, 0, ". 999..9.. 4444555566667777");
    assert_area(rig, 244, 0, "7777 44445555 44444444");
}

static void the_border_follows_the_latch_at_once(void **state)
{
    struct rig *rig = *state;
    show(rig, 0x00, "out vdg.wiring 0x80\n fill 0 6144 0xFF");
    rig_do(rig, "run to row 3\n run 2 dots\n out vdg.mode 0x88\n run 3 dots\n out vdg.mode 0x80\n"
                "run 1 frames");
    assert_pixels(rig, 0, 3, "88 444 ...");
    assert_area(rig, 254, 0, "77 ..");
}

static void mode_pins_can_be_wired_to_d6_and_d7(void **state)
{
    static const struct {
        uint8_t mode, wiring;
        const char *bytes, *dots;
    } cases[] = {
        {0x00, 0x16, "0xA0 0x7F", "........ 11111111"},               /* Acorn Atom */
        {0x05, 0x21, "0x20 0x60 0xBF", "99999999 ........ 33333333"}, /* Color Computer */
        {0x00, 0x40, "0x20 0x60 0xA0", "99999999 AAAAAAAA 99999999"},
        {0x00, 0x80, "0x20 0x60 0xA0", "99999999 99999999 AAAAAAAA"},
        {0x04, 0x08, "0x3F 0xBF", "33333333 22222222"},
        {0x09, 0xFF, "0x20 0xE0", "BBBBBBBB BBBBBBBB"},
    };
    struct rig *rig = *state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        show(rig, cases[i].mode, "");
        rig_do(rig, "out vdg.wiring %u\n store 0 %s\n run 1 frames", cases[i].wiring,
               cases[i].bytes);
        for (unsigned y = 0; y < 12; y++)
            assert_area(rig, 0, y, cases[i].dots);
    }
}

static void fetches_start_at_the_base_and_float_while_ms_is_low(void **state)
{
    struct rig *rig = *state;
    show(rig, 0xE0, "out vdg.base 0xFFFFF\n store 0xFFFFF 0x55\n store 0 0xAA");
    rig_do(rig, "run to row 25\n run 74 dots\n out vdg.control 1\n run 8 dots\n out vdg.control 0\n"
                "run 1 frames");
    assert_area(rig, 0, 0, "11111111 22222222 33333333 ........");
}

static void fs_falls_with_the_area_and_lasts_32_lines_in_any_mode(void **state)
{
    struct rig *rig = *state;
    for (unsigned mode = 0x70; mode <= 0xF0; mode += 0x10) {
        rig_do(rig, "power\n out board.source 1\n out vdg.mode %u\n run to fs", mode);
        assert_int_equal(rig_time(rig), 229 * LINE + 384);
        assert_port(rig, "vdg.status", HS | RP);
        assert_port(rig, "board.status", STATUS_FS);
        rig_do(rig, "run to fs");
        assert_int_equal(rig_time(rig), 229 * LINE + 384 + 119472);
    }
    uint64_t fall = rig_time(rig);
    assert_int_equal(rig_next_edge(rig, PORT_VDG_STATUS, FS) - fall, 32 * LINE);
}

static void hs_pulses_on_every_line(void **state)
{
    struct rig *rig = *state;
    rig_do(rig, "out board.source 1");
    assert_port(rig, "vdg.status", FS | RP);
    for (uint64_t line = 0; line < 262; line++) {
        assert_int_equal(rig_next_edge(rig, PORT_VDG_STATUS, HS), line * LINE + 35);
        assert_int_equal(rig_next_edge(rig, PORT_VDG_STATUS, HS), (line + 1) * LINE);
    }
}

static void rp_pulses_before_each_of_16_text_rows(void **state)
{
    struct rig *rig = *state;
    rig_do(rig, "out board.source 1");
    for (uint64_t row = 0; row <= 16; row++) {
        uint64_t line = 38 + (row < 16 ? 12 * row : 262);
        assert_int_equal(rig_next_edge(rig, PORT_VDG_STATUS, RP), line * LINE + 42);
        assert_int_equal(rig_next_edge(rig, PORT_VDG_STATUS, RP), line * LINE + 49);
    }
}

static void blanking_lasts_42_clocks_and_19_lines(void **state)
{
    struct rig *rig = *state;
    rig_do(rig, "out board.source 1");
    assert_int_equal(rig_next_edge(rig, PORT_BOARD_STATUS, STATUS_HBLANK), 70);
    assert_int_equal(rig_next_edge(rig, PORT_BOARD_STATUS, STATUS_HBLANK), LINE - 14);
    assert_int_equal(rig_next_edge(rig, PORT_BOARD_STATUS, STATUS_VBLANK), 13 * LINE);
    rig_do(rig, "run 1 frames");
    assert_int_equal(rig_time(rig), 256 * LINE - 14);
    assert_int_equal(rig_next_edge(rig, PORT_BOARD_STATUS, STATUS_VBLANK), 256 * LINE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(internal_text_has_64_glyphs_of_5_by_7),
        RIG_TEST(text_has_two_colour_sets_and_inverts_the_whole_cell),
        RIG_TEST(semigraphics_4_has_eight_colours),
        RIG_TEST(semigraphics_6_has_two_sets_of_four),
        RIG_TEST(the_eight_graphic_modes_fill_the_area_inside_a_border),
        RIG_TEST(gm_010_has_rows_of_32_bytes_and_3_lines),
        RIG_TEST(the_border_is_green_from_row_0),
        RIG_TEST(a_split_goes_on_from_the_address_reached),
        RIG_TEST(the_mode_at_a_lines_end_decides_whether_its_row_ends),
        RIG_TEST(the_byte_under_way_keeps_its_mode_and_the_line_its_length),
        RIG_TEST(the_border_follows_the_latch_at_once),
        RIG_TEST(mode_pins_can_be_wired_to_d6_and_d7),
        RIG_TEST(fetches_start_at_the_base_and_float_while_ms_is_low),
        RIG_TEST(fs_falls_with_the_area_and_lasts_32_lines_in_any_mode),
        RIG_TEST(hs_pulses_on_every_line),
        RIG_TEST(rp_pulses_before_each_of_16_text_rows),
        RIG_TEST(blanking_lasts_42_clocks_and_19_lines),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* The HD153108 against Hitachi's data sheet. Its output levels are tested in the traces. */
#include "rig.h"

/* The bitmap has PD = FF. From x = 8, text on the overlay has OLD = 1, 0, and from 24 OLD = 2; the
 * cursor has OLD = 3 at x = 2. A frame has one vertical sync, before its picture. */
static void show_every_input(struct rig *rig)
{
    rig_start_text(rig, 0x02C0007F, 0x23);
    rig_do(rig, TINY_SYNC "sync 15 11\n sync 16 12\n sync 17 5\n sync 18 6\n out text.x 8\n"
                          "out board.source 0x1A\n out bitmap.base 0x100\n fill 0x100 40 0xFF\n"
                          "store 0 1 0x81 1");
}

#define assert_inputs(rig, pd, old_0, old_1, old_2, old_3) \
    do {                                                   \
        assert_int_equal(rig_pixel(rig, 0, 0), pd);        \
        assert_int_equal(rig_pixel(rig, 9, 0), old_0);     \
        assert_int_equal(rig_pixel(rig, 8, 0), old_1);     \
        assert_int_equal(rig_pixel(rig, 24, 0), old_2);    \
        assert_int_equal(rig_pixel(rig, 2, 0), old_3);     \
    } while (0)

static unsigned read_color(struct rig *rig, enum port_number table)
{
    unsigned red = rig_read(rig, table), green = rig_read(rig, table);
    return red << 16 | green << 8 | rig_read(rig, table);
}

static void the_colour_table_reads_back_and_its_address_wraps(void **state)
{
    struct rig *rig = *state;
    rig_do(rig, "power\n out dac.address 200");
    for (unsigned i = 0; i < 256; i++)
        assert_int_equal(read_color(rig, PORT_DAC_COLOR), 0);
    for (unsigned i = 200; i < 200 + 256; i++)
        rig_do(rig, "out dac.color %u %u %u", i % 256, i % 256 >> 4, ~i & 0xFF);
    assert_port(rig, "dac.address", 200);
    rig_do(rig, "out dac.address 0");
    for (unsigned i = 0; i < 256; i++)
        assert_int_equal(read_color(rig, PORT_DAC_COLOR), (i & 15) << 16 | i >> 4 << 8 | (~i & 15));
    assert_port(rig, "dac.address", 0);
}

static void the_overlay_table_uses_and_steps_two_address_bits(void **state)
{
    struct rig *rig = *state;
    rig_do(rig, "out dac.address 0x5E\n out dac.overlay 1 2 3  4 5 6  7 8 9");
    assert_port(rig, "dac.address", 0x5D);
    assert_int_equal(read_color(rig, PORT_DAC_OVERLAY), 0x010001);
    assert_int_equal(read_color(rig, PORT_DAC_OVERLAY), 0x010203);
    assert_int_equal(read_color(rig, PORT_DAC_OVERLAY), 0x040506);
    rig_do(rig, "out dac.address 0");
    assert_int_equal(read_color(rig, PORT_DAC_OVERLAY), 0x070809);
    rig_do(rig, "out dac.address 0x5E");
    assert_int_equal(read_color(rig, PORT_DAC_COLOR), 0x00050E);
}

static void red_and_green_land_only_with_blue(void **state)
{
    struct rig *rig = *state;
    rig_do(rig, TINY_SYNC "out board.source 3\n out dac.address 0\n out dac.color 1 2\n"
                          "run to row 0\n run 3 dots\n out dac.color 3\n run 1 frames");
    assert_int_equal(rig_pixel(rig, 2, 0), 0x000);
    assert_int_equal(rig_pixel(rig, 3, 0), 0x123);
    uint8_t rgb[3];
    frame_color_to_rgb(0x1F8, rgb);
    assert_memory_equal(rgb, "\x11\xFF\x88", 3);
}

static void reading_or_writing_the_address_points_at_red(void **state)
{
    struct rig *rig = *state;
    rig_do(rig,
           "out dac.address 7\n out dac.color 1 1\n out dac.address 8\n out dac.color 2 3 4 5\n"
           "in dac.address\n out dac.color 6 7 8\n out dac.address 7");
    assert_int_equal(read_color(rig, PORT_DAC_COLOR), 0x000007);
    assert_int_equal(read_color(rig, PORT_DAC_COLOR), 0x020304);
    assert_int_equal(read_color(rig, PORT_DAC_COLOR), 0x060708);
}

static void registers_read_back_until_reset_which_spares_the_tables(void **state)
{
    static const char *const names[] = {"dac.address", "dac.readmask", "dac.blinkmask",
                                        "dac.control", "dac.blinktime"};
    struct rig *rig = *state;
    for (unsigned i = 0; i < COUNT_OF(names); i++)
        rig_do(rig, "out %s %u\n out 0x22 0xFF", names[i], 0xF1 + i);
    for (unsigned i = 0; i < COUNT_OF(names); i++)
        assert_port(rig, names[i], 0xF1 + i);
    assert_port(rig, "0x22", 0);

    rig_do(rig, "out dac.color 9\n out dac.reset 0");
    assert_int_equal(read_color(rig, PORT_DAC_OVERLAY), 0x010000);
    assert_int_equal(read_color(rig, PORT_DAC_COLOR), 0x000001);
    rig_do(rig, "out dac.reset 0");
    for (unsigned i = 0; i < 2 * COUNT_OF(names); i++) {
        assert_port(rig, names[i % COUNT_OF(names)], 0);
        if (i + 1 == COUNT_OF(names))
            rig_do(rig, "power");
    }
}

static void a_read_mask_bit_of_1_hides_its_plane(void **state)
{
    struct rig *rig = *state;
    show_every_input(rig);
    for (unsigned bit = 0; bit < 8; bit++) {
        rig_do(rig, "out dac.readmask %u\n run 1 frames", 1 << bit);
        assert_inputs(rig, 0xFF - (1 << bit), OVERLAY, OVERLAY + 1, OVERLAY + 2, OVERLAY + 3);
    }
}

static void a_blink_mask_bit_of_0_blinks_its_plane(void **state)
{
    struct rig *rig = *state;
    show_every_input(rig);
    for (unsigned bit = 0; bit < 8; bit++) {
        rig_do(rig, "out dac.blinkmask %u\n run 3 frames", 0xFF - (1 << bit));
        assert_int_equal(rig_pixel(rig, 0, 0), 0xFF);
        rig_do(rig, "run 1 frames");
        assert_inputs(rig, 0xFF - (1 << bit), OVERLAY, OVERLAY + 1, OVERLAY + 2, OVERLAY + 3);
        rig_do(rig, "run 4 frames");
    }
}

static void table_4_holds_under_every_overlay_control(void **state)
{
    struct rig *rig = *state;
    show_every_input(rig);
    for (unsigned i = 0; i < 2 * 256; i++) {
        unsigned control = i / 2, shown[4];
        bool off = i % 2;
        for (unsigned old = 0; old < 4; old++) {
            unsigned old_0 = (old & 1) && !(control & 1) && (!off || (control & 4));
            unsigned old_1 = (old & 2) && !(control & 2) && (!off || (control & 8));
            shown[old] = !old_0 && !old_1 && (control & 0x40) ? 0xFF : OVERLAY + old_0 + 2 * old_1;
        }
        rig_do(rig, "out dac.control %u\n run %d frames", control, i ? 4 : 2);
        assert_inputs(rig, 0xFF, shown[0], shown[1], shown[2], shown[3]);
    }
}

static void table_5_gives_every_on_and_off_time(void **state)
{
    static const unsigned times[] = {4, 8, 12, 16, 20, 24, 28, 32, 36, 40, 44, 48, 52, 56, 60, 64};
    struct rig *rig = *state;
    for (unsigned code = 0; code < 16; code++) {
        unsigned on = times[code], period = on + times[(code + 5) % 16];
        show_every_input(rig);
        rig_do(rig, "out dac.blinkmask 0\n out dac.blinktime %u", (code + 5) % 16 << 4 | code);
        for (unsigned edges = 1; edges <= period + 1; edges++) {
            rig_do(rig, "run 1 frames");
            assert_int_equal(rig_pixel(rig, 0, 0), edges % period < on ? 0xFF : 0);
        }
        rig_do(rig, "run %u frames", 1000 * period + on - 2);
        assert_int_equal(rig_pixel(rig, 0, 0), 0xFF);
        rig_do(rig, "run 1 frames");
        assert_int_equal(rig_pixel(rig, 0, 0), 0);
    }
}

static void reset_makes_every_plane_blink_and_starts_it_on(void **state)
{
    struct rig *rig = *state;
    show_every_input(rig);
    rig_do(rig, "run 6 frames\n out dac.reset 0\n run 3 frames");
    assert_inputs(rig, 0xFF, OVERLAY, OVERLAY + 1, OVERLAY + 2, OVERLAY + 3);
    rig_do(rig, "run 1 frames");
    assert_inputs(rig, 0, OVERLAY, OVERLAY, OVERLAY, OVERLAY);
}

static void btc_is_the_leading_edge_of_each_masters_vertical_sync(void **state)
{
    static const struct {
        const char *set_up;
        uint64_t fourth_edge;
    } masters[] = {
        {"", (3 * 260 + 239) * 896 + 640},
        {"out board.source 1", (3 * 262 + 259) * 456},
        {"out board.source 3\n sync 0 0x400", (3 * 525 + 6) * 455 + 22},
    };
    struct rig *rig = *state;
    for (size_t i = 0; i < COUNT_OF(masters); i++) {
        rig_do(rig, "power\n %s", masters[i].set_up);
        rig_run_to(rig, masters[i].fourth_edge - 1);
        assert_false(board_blink_phases(machine_board(rig->machine)) & BLINKER_DAC);
        rig_run_to(rig, masters[i].fourth_edge);
        assert_true(board_blink_phases(machine_board(rig->machine)) & BLINKER_DAC);
    }
}

static void bsel_leaves_the_frame_as_it_is(void **state)
{
    struct rig *rig = *state;
    show_every_input(rig);
    rig_do(rig, "out dac.bsel 1\n run 2 frames");
    assert_port(rig, "dac.bsel", 1);
    assert_inputs(rig, 0xFF, OVERLAY, OVERLAY + 1, OVERLAY + 2, OVERLAY + 3);
}

static void an_overdue_blink_phase_ends_at_the_next_edge(void **state)
{
    struct rig *rig = *state;
    show_every_input(rig);
    rig_do(rig,
           "out dac.blinkmask 0\n out dac.blinktime 0x0F\n run 10 frames\n out dac.blinktime 0");
    assert_int_equal(rig_pixel(rig, 0, 0), 0xFF);
    rig_do(rig, "run 1 frames");
    assert_int_equal(rig_pixel(rig, 0, 0), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(the_colour_table_reads_back_and_its_address_wraps),
        RIG_TEST(the_overlay_table_uses_and_steps_two_address_bits),
        RIG_TEST(red_and_green_land_only_with_blue),
        RIG_TEST(reading_or_writing_the_address_points_at_red),
        RIG_TEST(registers_read_back_until_reset_which_spares_the_tables),
        RIG_TEST(a_read_mask_bit_of_1_hides_its_plane),
        RIG_TEST(a_blink_mask_bit_of_0_blinks_its_plane),
        RIG_TEST(table_4_holds_under_every_overlay_control),
        RIG_TEST(table_5_gives_every_on_and_off_time),
        RIG_TEST(reset_makes_every_plane_blink_and_starts_it_on),
        RIG_TEST(btc_is_the_leading_edge_of_each_masters_vertical_sync),
        RIG_TEST(bsel_leaves_the_frame_as_it_is),
        RIG_TEST(an_overdue_blink_phase_ends_at_the_next_edge),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

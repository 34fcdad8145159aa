/* The LM1882 against National's data sheet and real firmware. Time 0 is count 1 of both counters,
 * so count n begins at dot n - 1. */
#include <stdlib.h>

#include "rig.h"

enum {
    VCBLANK = 1,
    VCSYNC = 2,
    HBLHDR = 4,
    HSYNVDR = 8,
    LINE = 910,
    HALF = 455,
};

#define RS170 "out board.source 3\n sync 0 0x400\n"
#define EVERY_PULSE                                                                    \
    "out board.source 3\n" TINY_SYNC "sync 9 4\n sync 10 20\n sync 11 1\n sync 12 4\n" \
    "sync 13 7\n sync 14 9\n sync 15 12\n sync 16 14\n sync 17 9\n sync 18 11\n"

#define assert_edge(rig, pin, time) assert_int_equal(rig_next_edge(rig, PORT_SYNC_PINS, pin), time)
#define assert_pulse(rig, pin, start, length)      \
    do {                                           \
        assert_edge(rig, pin, start);              \
        assert_edge(rig, pin, (start) + (length)); \
    } while (0)

static unsigned scan(struct rig *rig, unsigned address)
{
    unsigned value = 0;
    rig_do(rig, "out sync.address %u", address);
    for (unsigned bit = 0; bit < 12; bit++)
        value |= rig_read(rig, PORT_SYNC_ADDRESS) << bit;
    return value;
}

static void assert_defaults(struct rig *rig)
{
    static const unsigned defaults[] = {0x000, 0x017, 0x05B, 0x09D, 0x38E, 0x007, 0x00D,
                                        0x029, 0x20D, 0x039, 0x19A, 0x001, 0x013, 0x029,
                                        0x20E, 0x38F, 0x05C, 0x001, 0x015};
    for (unsigned reg = 0; reg < COUNT_OF(defaults); reg++)
        assert_int_equal(scan(rig, 32 + reg), defaults[reg]);
}

static void power_on_and_clr_load_rs170_with_the_clock_off(void **state)
{
    struct rig *rig = *state;
    assert_defaults(rig);
    rig_do(rig, EVERY_PULSE "run 500 dots\n out sync.clear 0\n run 1000 dots");
    assert_false(rig_try(rig, "run 1 frames"));
    assert_defaults(rig);
    assert_int_equal(scan(rig, 51), 1);
    assert_int_equal(scan(rig, 53), 1);
}

static void the_defaults_give_the_horizontal_rs170_table(void **state)
{
    struct rig *rig = *state;
    rig_do(rig, RS170 "run %d dots", 30 * LINE - 1);
    assert_pulse(rig, VCBLANK, 30 * LINE, 156);
    assert_pulse(rig, VCSYNC, 31 * LINE + 22, 68);
    assert_edge(rig, HBLHDR, 31 * LINE + 91);
    assert_pulse(rig, HBLHDR, 32 * LINE, 91);
    assert_int_equal(rig_frame_period(rig), 525 * LINE);
    assert_int_equal(rig_frame_rate(rig), 2997);
}

static void both_fields_have_six_and_six_and_six_pulses(void **state)
{
    struct rig *rig = *state;
    rig_do(rig, RS170);
    for (uint64_t field = 0; field < 2; field++) {
        uint64_t start = field * 525 * HALF;
        rig_run_to(rig, start);
        for (unsigned n = 0; n < 18; n++)
            assert_pulse(rig, VCSYNC, start + n * HALF + 22, n / 6 == 1 ? HALF - 68 : 34);
        assert_pulse(rig, VCSYNC, start + (18 + field) * HALF + 22, 68);
    }
}

static void the_defaults_give_the_vertical_rs170_table(void **state)
{
    struct rig *rig = *state;
    rig_do(rig, RS170);
    assert_edge(rig, HSYNVDR, 10 * LINE); /* VDRIVE, which the sheet misprints as 11 */
    assert_edge(rig, VCBLANK, 20 * LINE + 156);
    assert_pulse(rig, HSYNVDR, 525 * HALF, 10 * LINE);
    assert_edge(rig, VCBLANK, 525 * HALF + 20 * LINE);

    rig_do(rig, "power\n" RS170 "sync 0 0x403");
    assert_pulse(rig, VCSYNC, 3 * LINE + 22, 3 * LINE);
    rig_run_to(rig, 262 * LINE);
    assert_pulse(rig, VCSYNC, 525 * HALF + 3 * LINE + 22, 3 * LINE);
    rig_do(rig, "sync 0 0x404"); /* VINT marks the active lines */
    assert_pulse(rig, HSYNVDR, 565 * HALF, 485 * HALF);
}

static void odd_even_tells_the_field_and_is_high_without_interlace(void **state)
{
    struct rig *rig = *state;
    for (unsigned lines = 15; lines <= 16; lines++) {
        rig_do(rig, "power\n" EVERY_PULSE "sync 0 0x400\n sync 8 %u", lines);
        assert_port(rig, "sync.address", 1);
        for (unsigned field = 1; field <= 4; field++)
            assert_int_equal(rig_next_edge(rig, PORT_SYNC_ADDRESS, 1), field * lines * 24);
    }
    rig_do(rig, "run %d dots\n sync 0 0x408", 16 * 24);
    for (unsigned line = 0; line < 40; line++) {
        assert_port(rig, "sync.address", 1);
        rig_do(rig, "run 48 dots");
    }
}

static void real_register_sets_give_vga_and_svga(void **state)
{
    static const struct {
        unsigned hz, width, height, rate;
        unsigned reg[19];
    } modes[] = {
        {25175000,
         640,
         480,
         5994,
         {1550, 9, 57, 81, 400, 11, 13, 46, 525, 33, 353, 6, 12, 0, 0, 80, 399, 1, 2}},
        {40000000,
         800,
         600,
         6032,
         {1550, 21, 85, 129, 528, 2, 6, 29, 628, 53, 465, 1, 8, 0, 0, 128, 527, 1, 2}},
    };
    /* VESA's front porch and sync width, in dots and then in lines. */
    static const unsigned vesa[][4] = {{16, 96, 10, 2}, {40, 128, 1, 4}};
    struct rig *rig = *state;
    for (size_t i = 0; i < COUNT_OF(modes); i++) {
        rig_do(rig,
               "power\n out board.source 2\n out sync.divider 2\n out board.clock %u\n"
               "out sync.auto 0",
               modes[i].hz);
        for (unsigned reg = 0; reg < 19; reg++)
            rig_do(rig, "out sync.low %u %u", modes[i].reg[reg] & 0xFF, modes[i].reg[reg] >> 8);
        unsigned line = 2 * modes[i].reg[4];
        assert_pulse(rig, HSYNVDR, vesa[i][0], vesa[i][1]);
        assert_pulse(rig, VCSYNC, vesa[i][2] * line + vesa[i][0], vesa[i][3] * line);
        assert_int_equal(rig_frame_rate(rig), modes[i].rate);
        assert_size(rig, modes[i].width, modes[i].height);
    }
}

/* The data sheet's table of outputs, with the formulas for each, for EVERY_PULSE. */
static unsigned active_pins(unsigned selection, unsigned time)
{
    unsigned x = time % 48, y = time / 48;
    bool hblank = x < 8, vblank = y < 4, cblank = hblank || vblank;
    bool hsync = x >= 2 && x < 4, vsync = time >= 48 + 2 && time < 96 + 2;
    bool csync = y >= 3 ? hsync : x >= 2 && x < (y == 1 ? 19U : 3U);
    bool hgate = x >= 11 && x < 13, vgate = y >= 8 && y < 10, cursor = hgate && vgate;
    bool vint = y >= 6 && y < 8;
    const bool table[8][4] = {
        {cblank, csync, hgate, vgate},  {vblank, csync, hblank, vgate},
        {cblank, vsync, hgate, hsync},  {vblank, vsync, hblank, hsync},
        {cblank, csync, cursor, vint},  {vblank, csync, hblank, vint},
        {cblank, vsync, cursor, hsync}, {vblank, vsync, hblank, hsync},
    };
    const bool *pins = table[selection];
    return pins[0] | pins[1] << 1 | pins[2] << 2 | pins[3] << 3;
}

static void every_selection_has_every_polarity(void **state)
{
    struct rig *rig = *state;
    rig_do(rig, EVERY_PULSE);
    for (unsigned i = 0; i < 8 * 16; i++) {
        unsigned selection = i % 8, active_high = i / 8;
        rig_do(rig, "sync 0 %u", 0x418 | selection | active_high << 5 | (i % 3 ? 0 : 0x800));
        for (unsigned time = 0; time < 48 * 16; time++) {
            assert_int_equal(rig_read(rig, PORT_SYNC_PINS),
                             active_pins(selection, time) ^ active_high ^ 0xF);
            rig_run_to(rig, rig_time(rig) + 1);
        }
    }
}

static void double_serration_comes_twice_a_line(void **state)
{
    struct rig *rig = *state;
    rig_do(rig, EVERY_PULSE "sync 0 0x408");
    for (unsigned half = 0; half < 6; half++)
        assert_pulse(rig, VCSYNC, 24 * half + 2, half / 2 == 1 ? 17 : 1);
    assert_pulse(rig, VCSYNC, 3 * 48 + 2, 2);
    assert_pulse(rig, VCSYNC, 4 * 48 + 2, 2);
    assert_int_equal(rig_frame_period(rig), 48 * 16);
    assert_size(rig, 40, 12);
}

static void b9_leaves_plain_hsync_or_vsync(void **state)
{
    struct rig *rig = *state;
    rig_do(rig, EVERY_PULSE "sync 0 0x618");
    assert_pulse(rig, VCSYNC, 2, 2);
    assert_pulse(rig, VCSYNC, 48 + 2, 48 + 2);
}

static void a_pulse_wraps_or_never_comes(void **state)
{
    static const struct {
        unsigned start, end;
        const char *active;
    } pulses[] = {
        {3, 6, "..###..."}, {7, 3, "##....##"}, {9, 3, "##......"},  {6, 9, ".....###"},
        {4, 4, "........"}, {0, 4, "........"}, {10, 4, "........"}, {1, 9, "........"},
        {8, 1, ".......#"}, {4, 0, "########"}, {4, 10, "########"},
    };
    struct rig *rig = *state;
    rig_do(rig, "out board.source 3\n sync 4 8\n sync 3 2\n sync 0 0x498");
    for (size_t i = 0; i < COUNT_OF(pulses); i++) {
        rig_do(rig, "sync 15 %u\n sync 16 %u\n run 8 dots", pulses[i].start, pulses[i].end);
        char active[9] = "";
        for (unsigned count = 0; count < 8; count++) {
            active[count] = rig_read(rig, PORT_SYNC_PINS) & HBLHDR ? '#' : '.';
            rig_run_to(rig, rig_time(rig) + 1);
        }
        assert_string_equal(active, pulses[i].active);
    }
}

static void each_register_takes_twelve_bits_in_either_order(void **state)
{
    struct rig *rig = *state;
    for (unsigned reg = 0; reg < 19; reg++)
        rig_do(rig, "out sync.address %u\n out sync.high 0xFF %u\n out sync.low 0xFF %u", reg,
               0xF0 | reg % 16, 0xA0 + reg);
    for (unsigned reg = 0; reg < 19; reg++)
        assert_int_equal(scan(rig, 32 + reg), (reg % 16) << 8 | (0xA0 + reg));
}

static void auto_load_loops_on_its_first_address(void **state)
{
    struct rig *rig = *state;
    rig_do(rig, "out sync.auto 15\n out sync.high 1 1 2 2 3 3 4 4 5 5 6");
    assert_int_equal(scan(rig, 32 + 14), 526);
    assert_int_equal(scan(rig, 32 + 15), 0x505);
    assert_int_equal(scan(rig, 32 + 16), 0x206);
    assert_int_equal(scan(rig, 32 + 18), 0x404);
    rig_do(rig, "out sync.auto 18\n out sync.low 7 7 8 8");
    assert_int_equal(scan(rig, 32 + 18), 0x808);
    assert_int_equal(scan(rig, 32), 0);

    rig_do(rig, "out sync.auto 1\n out sync.low 9\n out sync.address 2\n out sync.low 1 2 3");
    assert_int_equal(scan(rig, 32 + 1), 9);
    assert_int_equal(scan(rig, 32 + 2), 3);
    assert_int_equal(scan(rig, 32 + 3), 157);
}

static void unused_addresses_take_no_data_and_stop_nothing(void **state)
{
    struct rig *rig = *state;
    rig_do(rig, RS170);
    for (unsigned address = 19; address < 64; address++) {
        if ((address >= 22 && address <= 23) || (address >= 32 && address <= 55))
            continue;
        rig_do(rig, "sync 0 0x400\n out sync.auto %u\n out sync.low 0xFF 0xFF 0xFF\n run 1 dots",
               address);
    }
    assert_int_equal(scan(rig, 51), 1 + 3 + 8 + 8);
    rig_do(rig, "sync 0 0");
    assert_defaults(rig);
}

static void restart_is_a_state_that_keeps_the_registers(void **state)
{
    struct rig *rig = *state;
    for (unsigned address = 22; address <= 54; address += 32) {
        rig_do(rig, "power\n" EVERY_PULSE "run 500 dots\n out sync.address %u\n run 1500 dots",
               address);
        assert_false(rig_try(rig, "run 1 frames"));
        rig_do(rig, "out sync.address 0\n run 1 frames");
        assert_int_equal(rig_time(rig), 2000 + 48 * 16);
    }
}

static void the_vectored_clear_zeroes_every_register(void **state)
{
    struct rig *rig = *state;
    for (unsigned address = 23; address <= 55; address += 32) {
        rig_do(rig, "power\n" RS170 "run 5000 dots\n out sync.address %u\n out sync.low 1",
               address);
        assert_false(rig_try(rig, "run 1 frames"));
        for (unsigned reg = 0; reg < 19; reg++)
            assert_int_equal(scan(rig, 32 + reg), 0);
    }
}

static void a_scan_freezes_the_counters_and_they_go_on_after_it(void **state)
{
    struct rig *rig = *state;
    rig_do(rig, RS170 "run %d dots", 100 * LINE + 500);
    assert_int_equal(scan(rig, 51), 501);
    rig_do(rig, "run 777 dots");
    assert_int_equal(scan(rig, 52), 501 - HALF);
    assert_int_equal(scan(rig, 53), 202);
    rig_do(rig, "out sync.address 19\n run 1 frames");
    assert_int_equal(rig_time(rig), 525 * LINE + 777);
}

static void the_last_bit_of_a_scan_repeats(void **state)
{
    struct rig *rig = *state;
    for (unsigned value = 0x7FF; value <= 0x800; value++) {
        rig_do(rig, "sync 13 %u", value);
        assert_int_equal(scan(rig, 32 + 13), value);
        assert_port(rig, "sync.address", value >> 11);
        assert_port(rig, "sync.address", value >> 11);
    }
}

static void vint_stops_a_run_only_while_it_is_on_a_pin(void **state)
{
    struct rig *rig = *state;
    for (unsigned selection = 0; selection < 8; selection++) {
        rig_do(rig, "power\n" EVERY_PULSE "sync 0 %u", 0x418 | selection);
        bool on_a_pin = selection == 4 || selection == 5;
        assert_int_equal(rig_try(rig, "run to vint"), on_a_pin);
        if (!on_a_pin)
            continue;
        assert_int_equal(rig_time(rig), 6 * 48);
        assert_int_equal(rig_next_edge(rig, PORT_BOARD_STATUS, STATUS_VINT), 8 * 48);
    }
}

static void a_signal_needs_both_blanks_to_end_inside_their_counts(void **state)
{
    static const struct {
        const char *write;
        unsigned width, height;
    } cases[] = {
        {"3 0", 0, 0}, {"3 1", 48, 12}, {"3 48", 1, 12}, {"3 49", 0, 0}, {"4 47", 39, 12},
        {"7 0", 0, 0}, {"7 1", 40, 16}, {"7 16", 40, 1}, {"7 17", 0, 0}, {"0 0x410", 0, 0},
    };
    struct rig *rig = *state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        rig_do(rig, "power\n" EVERY_PULSE "sync %s", cases[i].write);
        assert_int_equal(rig_try(rig, "run 2 frames"), cases[i].width > 0);
        if (cases[i].width)
            assert_size(rig, cases[i].width, cases[i].height);
    }
}

static void only_six_bits_of_an_address_count(void **state)
{
    struct rig *rig = *state;
    rig_do(rig, "out sync.address 0xC1\n out sync.low 99");
    assert_int_equal(scan(rig, 0x80 + 32 + 1), 99);
}

static unsigned pins_of(const struct lm1882 *sync)
{
    unsigned pins = 0;
    for (enum lm1882_pin pin = 0; pin < LM1882_PINS; pin++)
        pins |= (unsigned)lm1882_pin(sync, pin) << pin;
    return pins;
}

/* Monitors and forecasts go from edge to edge, so they would miss a pulse in between. The lines are
 * short, odd and even, and the registers may hold counts that never come. */
static void no_pin_changes_before_the_foreseen_edge(void **state)
{
    (void)state;
    unsigned seed = 1;
    for (int trial = 0; trial < 2000; trial++) {
        struct lm1882 sync = {0};
        for (size_t i = 0; i < COUNT_OF(sync.reg); i++)
            sync.reg[i] = (uint16_t)(rand_r(&seed) % 20);
        sync.reg[LM1882_STATUS] = (uint16_t)(LM1882_CLOCK_ENABLE | rand_r(&seed) % 0x400);
        sync.reg[LM1882_HMAX] = (uint16_t)(10 + rand_r(&seed) % 16);
        sync.reg[LM1882_VMAX] = (uint16_t)(10 + rand_r(&seed) % 10);
        lm1882_restart(&sync);
        for (int edge = 0; edge < 200; edge++) {
            unsigned pins = pins_of(&sync);
            for (unsigned clocks = lm1882_clocks_to_pin_edge(&sync); clocks; clocks--) {
                assert_int_equal(pins_of(&sync), pins);
                lm1882_clock(&sync, 1);
            }
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(power_on_and_clr_load_rs170_with_the_clock_off),
        RIG_TEST(the_defaults_give_the_horizontal_rs170_table),
        RIG_TEST(both_fields_have_six_and_six_and_six_pulses),
        RIG_TEST(the_defaults_give_the_vertical_rs170_table),
        RIG_TEST(odd_even_tells_the_field_and_is_high_without_interlace),
        RIG_TEST(real_register_sets_give_vga_and_svga),
        RIG_TEST(every_selection_has_every_polarity),
        RIG_TEST(double_serration_comes_twice_a_line),
        RIG_TEST(b9_leaves_plain_hsync_or_vsync),
        RIG_TEST(a_pulse_wraps_or_never_comes),
        RIG_TEST(each_register_takes_twelve_bits_in_either_order),
        RIG_TEST(auto_load_loops_on_its_first_address),
        RIG_TEST(unused_addresses_take_no_data_and_stop_nothing),
        RIG_TEST(restart_is_a_state_that_keeps_the_registers),
        RIG_TEST(the_vectored_clear_zeroes_every_register),
        RIG_TEST(a_scan_freezes_the_counters_and_they_go_on_after_it),
        RIG_TEST(the_last_bit_of_a_scan_repeats),
        RIG_TEST(vint_stops_a_run_only_while_it_is_on_a_pin),
        RIG_TEST(a_signal_needs_both_blanks_to_end_inside_their_counts),
        RIG_TEST(only_six_bits_of_an_address_count),
        cmocka_unit_test(no_pin_changes_before_the_foreseen_edge),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

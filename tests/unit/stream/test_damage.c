#include <stdlib.h>
#include <string.h>

#include "damage.h"
#include "pictures.h"
#include "unit.h"

static struct damage damage_after(const struct rect *changes, size_t count)
{
    struct frame *before = noisy_frame(640, 400, 2), *after = copy_frame(before);
    for (size_t i = 0; i < count; i++)
        invert(after, changes[i]);
    struct damage damage = damage_find(before, after);
    frame_release(before);
    frame_release(after);
    return damage;
}

static void check_found_apart(const struct rect *changes, size_t count)
{
    struct damage damage = damage_after(changes, count);
    assert_int_equal(damage.count, count);
    for (size_t i = 0; i < count; i++) {
        unsigned matches = 0;
        for (size_t k = 0; k < count; k++)
            matches += memcmp(&damage.rects[k], &changes[i], sizeof changes[i]) == 0;
        assert_int_equal(matches, 1);
    }
}

static void equal_frames_have_none(void **state)
{
    (void)state;
    assert_int_equal(damage_after(NULL, 0).count, 0);
}

static void one_change_is_found_exactly(void **state)
{
    (void)state;
    const struct rect changes[] = {
        {0, 0, 1, 1}, {639, 399, 1, 1}, {321, 34, 7, 9}, {0, 0, 640, 400}};
    for (size_t i = 0; i < COUNT_OF(changes); i++)
        check_found_apart(&changes[i], 1);
}

static void far_changes_stay_apart(void **state)
{
    (void)state;
    const struct rect corners[] = {
        {0, 0, 32, 16}, {608, 384, 32, 16}, {608, 0, 32, 16}, {0, 384, 32, 16}};
    check_found_apart(corners, 2);
    check_found_apart(corners, 3);
    check_found_apart(corners, 4);
    check_found_apart((struct rect[]){{0, 0, 1, 1}, {639, 399, 1, 1}}, 2);
    check_found_apart((struct rect[]){{0, 0, 2, 400}, {638, 0, 2, 400}}, 2);
    check_found_apart((struct rect[]){{0, 0, 640, 16}, {300, 380, 8, 16}}, 2);
}

static void near_changes_share_a_rectangle(void **state)
{
    (void)state;
    struct damage damage = damage_after((struct rect[]){{80, 32, 8, 16}, {104, 64, 8, 16}}, 2);
    const struct rect both = {80, 32, 32, 48};
    assert_int_equal(damage.count, 1);
    assert_memory_equal(&damage.rects[0], &both, sizeof both);
}

static bool differs(const struct frame *a, const struct frame *b, struct rect area)
{
    for (int y = area.y; y < area.y + area.height; y++) {
        for (int x = area.x; x < area.x + area.width; x++) {
            if (frame_row(a, y)[x] != frame_row(b, y)[x])
                return true;
        }
    }
    return false;
}

static void check_tight(const struct frame *a, const struct frame *b, struct rect r)
{
    assert_in_range(r.x + r.width, r.x + 1, a->width);
    assert_in_range(r.y + r.height, r.y + 1, a->height);
    assert_true(differs(a, b, (struct rect){r.x, r.y, r.width, 1}));
    assert_true(differs(a, b, (struct rect){r.x, r.y + r.height - 1, r.width, 1}));
    assert_true(differs(a, b, (struct rect){r.x, r.y, 1, r.height}));
    assert_true(differs(a, b, (struct rect){r.x + r.width - 1, r.y, 1, r.height}));
}

static void check_covered_once(const struct frame *a, const struct frame *b, struct damage damage)
{
    for (int y = 0; y < a->height; y++) {
        for (int x = 0; x < a->width; x++) {
            int covers = 0;
            for (const struct rect *r = damage.rects; r < damage.rects + damage.count; r++)
                covers += x >= r->x && x < r->x + r->width && y >= r->y && y < r->y + r->height;
            if (covers > 1 || covers < differs(a, b, (struct rect){x, y, 1, 1}))
                fail_msg("(%d, %d) is in %d rectangles", x, y, covers);
        }
    }
}

static struct damage check_damage(const struct frame *before, const struct frame *after)
{
    struct damage damage = damage_find(before, after);
    assert_in_range(damage.count, 0, DAMAGE_RECTS_MAX);
    for (size_t i = 0; i < damage.count; i++)
        check_tight(before, after, damage.rects[i]);
    check_covered_once(before, after, damage);
    return damage;
}

static void any_changes_are_covered_tightly_and_once(void **state)
{
    (void)state;
    for (int round = 0; round < 200; round++) {
        struct frame *before = plain_frame(1 + random_below(500), 1 + random_below(400), 0x123);
        struct frame *after = copy_frame(before);
        for (unsigned changes = 1 + random_below(9); changes; changes--) {
            struct rect area = random_rect(after);
            area.width = MIN(area.width, 40);
            area.height = MIN(area.height, 30);
            invert(after, area);
        }
        check_damage(before, after);
        frame_release(before);
        frame_release(after);
    }
}

static void scribble(struct frame *frame)
{
    for (unsigned changes = random_below(5); changes; changes--) {
        struct rect area = random_rect(frame);
        area.height = MIN(area.height, 40);
        invert(frame, area);
    }
}

/* Bands that were never drawn count as shared too, whatever their height. */
static void bands_make_no_difference(void **state)
{
    (void)state;
    for (int round = 0; round < 300; round++) {
        unsigned width = 1 + random_below(400), height = 1 + random_below(300);
        struct frame *before = frame_create(width, height, 1 + random_below(40));
        scribble(before);
        struct frame *after =
            round % 2 ? frame_copy(before) : frame_create(width, height, 1 + random_below(40));
        scribble(after);
        struct frame *plain_before = copy_in_bands(before, 1), *plain_after = copy_frame(after);
        struct damage found = check_damage(before, after);
        struct damage wanted = damage_find(plain_before, plain_after);
        assert_memory_equal(&found, &wanted, sizeof found);
        frame_release(before);
        frame_release(after);
        frame_release(plain_before);
        frame_release(plain_after);
    }
}

static void changes_below_and_beside_a_tall_one_are_found(void **state)
{
    (void)state;
    check_found_apart((struct rect[]){{300, 0, 40, 400}, {0, 390, 1, 1}, {639, 399, 1, 1}}, 3);
    struct damage damage =
        damage_after((struct rect[]){{300, 0, 40, 400}, {299, 390, 1, 1}, {340, 100, 1, 1}}, 3);
    struct damage wanted = {1, {{299, 0, 42, 400}}};
    assert_memory_equal(&damage, &wanted, sizeof damage);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(equal_frames_have_none),
        cmocka_unit_test(one_change_is_found_exactly),
        cmocka_unit_test(far_changes_stay_apart),
        cmocka_unit_test(near_changes_share_a_rectangle),
        cmocka_unit_test(any_changes_are_covered_tightly_and_once),
        cmocka_unit_test(bands_make_no_difference),
        cmocka_unit_test(changes_below_and_beside_a_tall_one_are_found),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

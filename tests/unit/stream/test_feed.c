#include "feed.h"
#include "pictures.h"
#include "unit.h"

struct watcher {
    struct frame *canvas; /* NULL with no signal */
    uint32_t serial;
    uint64_t number;
    size_t bytes, rects, pixels; /* of the last update */
};

static void resize(struct watcher *watcher, unsigned width, unsigned height)
{
    const struct frame *canvas = watcher->canvas;
    if (canvas && canvas->width == width && canvas->height == height)
        return;
    frame_release(watcher->canvas);
    watcher->canvas = width ? plain_frame(width, height, 0xBAD) : NULL;
}

/* Reads an UPDATE as the protocol lays it out. */
static void apply(struct watcher *watcher, const struct blob *update)
{
    struct reader in = reader_of(blob_data(update), blob_size(update));
    assert_int_equal(reader_u32(&in), blob_size(update) - 8);
    assert_memory_equal(reader_bytes(&in, 4), "\xFE\0\0\0", 4);
    watcher->serial = reader_u32(&in);
    watcher->number = reader_u64(&in);
    unsigned width = reader_u16(&in), height = reader_u16(&in);
    resize(watcher, width, height);
    watcher->bytes = blob_size(update);
    watcher->rects = reader_u16(&in);
    watcher->pixels = 0;
    for (size_t i = 0; i < watcher->rects; i++) {
        uint16_t x = reader_u16(&in), y = reader_u16(&in);
        size_t size = reader_u32(&in);
        const uint8_t *file = reader_bytes(&in, size);
        watcher->pixels += rect_pixels(draw_png(watcher->canvas, x, y, file, size));
    }
    assert_false(in.overrun);
    assert_int_equal(in.left, 0);
}

static void catch_up(struct watcher *watcher, struct feed *feed)
{
    struct blob *update = feed_update(feed, watcher->serial);
    apply(watcher, update);
    blob_release(update);
    assert_int_equal(watcher->serial, feed_serial(feed));
}

/* A feed that shows frame 1, and a watcher who has it. */
struct scene {
    struct feed *feed;
    struct frame *frame;
    uint64_t number;
    struct watcher watcher;
};

static void show(struct scene *scene, struct frame *frame)
{
    feed_show(scene->feed, frame, ++scene->number);
    frame_release(scene->frame);
    scene->frame = frame;
}

static void show_change(struct scene *scene, struct rect area)
{
    struct frame *frame = copy_frame(scene->frame);
    invert(frame, area);
    show(scene, frame);
}

static int set_up(void **state)
{
    static struct scene scene;
    scene = (struct scene){.feed = feed_create()};
    show(&scene, noisy_frame(640, 400, 2));
    catch_up(&scene.watcher, scene.feed);
    *state = &scene;
    return 0;
}

static int tear_down(void **state)
{
    struct scene *scene = *state;
    feed_destroy(scene->feed);
    frame_release(scene->frame);
    frame_release(scene->watcher.canvas);
    return 0;
}

static const struct rect cell = {80, 32, 8, 16};

static void begins_with_no_signal(void **state)
{
    (void)state;
    struct feed *feed = feed_create();
    struct watcher watcher = {0};
    catch_up(&watcher, feed);
    assert_int_not_equal(watcher.serial, 0);
    assert_null(watcher.canvas);
    assert_int_equal(watcher.rects, 0);
    assert_null(feed_png(feed));
    feed_show(feed, NULL, 0);
    assert_int_equal(feed_serial(feed), watcher.serial);
    feed_destroy(feed);
}

static void one_character_is_a_small_update(void **state)
{
    struct scene *scene = *state;
    uint32_t serial = feed_serial(scene->feed);
    show_change(scene, cell);
    catch_up(&scene->watcher, scene->feed);
    assert_int_equal(scene->watcher.serial, serial + 1);
    assert_int_equal(scene->watcher.number, 2);
    assert_int_equal(scene->watcher.pixels, 8 * 16);
    assert_in_range(scene->watcher.bytes, 1, 200);
    assert_frames_equal(scene->watcher.canvas, scene->frame);
}

static void a_watcher_who_missed_a_picture_gets_the_whole_frame(void **state)
{
    struct scene *scene = *state;
    show_change(scene, cell);
    show_change(scene, (struct rect){0, 0, 1, 1});
    catch_up(&scene->watcher, scene->feed);
    assert_int_equal(scene->watcher.pixels, 640 * 400);
    assert_frames_equal(scene->watcher.canvas, scene->frame);
}

static void another_size_is_a_whole_frame(void **state)
{
    struct scene *scene = *state;
    struct frame *turned = frame_create(400, 640, FRAME_BAND_ROWS);
    for (size_t i = 0; i < 640 * 400; i++)
        *pixel_to_draw(turned, i) = frame_row(scene->frame, i / 640)[i % 640];
    show(scene, turned);
    catch_up(&scene->watcher, scene->feed);
    assert_int_equal(scene->watcher.pixels, 640 * 400);
    assert_frames_equal(scene->watcher.canvas, turned);
}

static void an_equal_picture_keeps_its_serial_and_its_encoding(void **state)
{
    struct scene *scene = *state;
    struct blob *before = feed_png(scene->feed);
    show(scene, frame_retain(scene->frame));
    show(scene, copy_frame(scene->frame));
    struct blob *after = feed_png(scene->feed);
    assert_int_equal(feed_serial(scene->feed), scene->watcher.serial);
    assert_ptr_equal(before, after);
    blob_release(before);
    blob_release(after);
}

static void a_later_number_leaves_messages_under_way_alone(void **state)
{
    struct scene *scene = *state;
    struct blob *early = feed_update(scene->feed, 0);
    feed_show(scene->feed, scene->frame, 1ULL << 40);
    struct watcher newcomer = {0};
    catch_up(&newcomer, scene->feed);
    assert_int_equal(newcomer.number, 1ULL << 40);
    assert_frames_equal(newcomer.canvas, scene->frame);
    apply(&newcomer, early);
    assert_int_equal(newcomer.number, 1);
    blob_release(early);
    frame_release(newcomer.canvas);
}

static bool share_an_update(struct feed *feed, uint32_t one_had, uint32_t other_had)
{
    struct blob *one = feed_update(feed, one_had), *other = feed_update(feed, other_had);
    bool same = one == other;
    blob_release(one);
    blob_release(other);
    return same;
}

static void watchers_share_their_updates(void **state)
{
    struct scene *scene = *state;
    uint32_t first = feed_serial(scene->feed);
    show_change(scene, cell);
    show_change(scene, cell);
    assert_true(share_an_update(scene->feed, first + 1, first + 1));
    assert_true(share_an_update(scene->feed, first, 0));
    assert_false(share_an_update(scene->feed, first + 1, 0));
    show_change(scene, (struct rect){1, 2, 638, 395});
    assert_true(share_an_update(scene->feed, first + 2, 0));
}

static void only_the_present_frame_is_held(void **state)
{
    struct scene *scene = *state;
    struct frame *first = frame_retain(scene->frame);
    show_change(scene, cell);
    assert_int_equal(first->references, 1);
    assert_int_equal(scene->frame->references, 2);
    frame_release(first);
}

static void the_png_is_the_present_picture(void **state)
{
    struct scene *scene = *state;
    show_change(scene, cell);
    struct blob *png = feed_png(scene->feed);
    draw_png(scene->watcher.canvas, 0, 0, blob_data(png), blob_size(png));
    assert_frames_equal(scene->watcher.canvas, scene->frame);
    blob_release(png);
}

static void the_whole_frame_is_kept_once_and_without_slack(void **state)
{
    struct scene *scene = *state;
    show_change(scene, cell);
    struct blob *png = feed_png(scene->feed), *update = feed_update(scene->feed, 0);
    assert_int_equal(png->references, 1);
    struct blob *again = feed_png(scene->feed);
    assert_int_equal(blob_size(again), blob_size(png));
    assert_memory_equal(blob_data(again), blob_data(png), blob_size(png));
    struct blob *blobs[] = {png, update, again};
    for (size_t i = 0; i < COUNT_OF(blobs); i++) {
        assert_int_equal(blobs[i]->buffer.capacity, blobs[i]->buffer.size);
        blob_release(blobs[i]);
    }
}

static struct frame *random_successor(const struct frame *frame)
{
    if (!frame || !random_below(20))
        return noisy_frame(1 + random_below(400), 1 + random_below(200), 1U << random_below(10));
    if (!random_below(20))
        return NULL;
    struct frame *next = random_below(2) ? copy_frame(frame) : frame_copy(frame);
    for (unsigned changes = random_below(5); changes; changes--) {
        struct rect area = random_rect(next);
        area.height = MIN(area.height, 16);
        invert(next, area);
    }
    return next;
}

static void quick_and_slow_watchers_all_see_each_picture(void **state)
{
    struct scene *scene = *state;
    struct watcher watchers[3] = {0};
    for (int round = 0; round < 400; round++) {
        show(scene, random_successor(scene->frame));
        for (unsigned i = 0; i < COUNT_OF(watchers); i++) {
            if (random_below(i + 1))
                continue;
            if (watchers[i].serial != feed_serial(scene->feed))
                catch_up(&watchers[i], scene->feed);
            if (scene->frame)
                assert_frames_equal(watchers[i].canvas, scene->frame);
            else
                assert_null(watchers[i].canvas);
        }
    }
    for (size_t i = 0; i < COUNT_OF(watchers); i++)
        frame_release(watchers[i].canvas);
}

#define SCENE_TEST(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(begins_with_no_signal),
        SCENE_TEST(one_character_is_a_small_update),
        SCENE_TEST(a_watcher_who_missed_a_picture_gets_the_whole_frame),
        SCENE_TEST(another_size_is_a_whole_frame),
        SCENE_TEST(an_equal_picture_keeps_its_serial_and_its_encoding),
        SCENE_TEST(a_later_number_leaves_messages_under_way_alone),
        SCENE_TEST(watchers_share_their_updates),
        SCENE_TEST(only_the_present_frame_is_held),
        SCENE_TEST(the_png_is_the_present_picture),
        SCENE_TEST(the_whole_frame_is_kept_once_and_without_slack),
        SCENE_TEST(quick_and_slow_watchers_all_see_each_picture),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

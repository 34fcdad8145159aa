/* A whole new screen of text, from the write to the watcher's message, against libpng alone. */
#include <png.h>
#include <stdlib.h>

#include "census.h"
#include "drive.h"
#include "feed.h"
#include "measure.h"

enum {
    SAMPLES = 101,
    CELLS = 80 * 25,
};

typedef void text_maker(uint8_t text[CELLS], uint32_t *seed);

static size_t random_below(uint32_t *seed, size_t limit)
{
    *seed = *seed * 1664525 + 1013904223;
    return (*seed >> 16) % limit;
}

static void make_noise(uint8_t text[CELLS], uint32_t *seed)
{
    for (size_t i = 0; i < CELLS; i++)
        text[i] = (uint8_t)(' ' + random_below(seed, '~' - ' ' + 1));
}

/* Harder to beat libpng on than noise, since libpng gets through it sooner. */
static void make_words(uint8_t text[CELLS], uint32_t *seed)
{
    static const char letters[] = "      eeeetttaaaooiinnsshhrrdlcumwfgypbvk";
    for (size_t i = 0; i < CELLS; i++)
        text[i] = letters[random_below(seed, sizeof letters - 1)];
}

static double time_repaint(struct machine *machine, struct feed *feed, const uint8_t text[CELLS])
{
    uint32_t had_serial = feed_serial(feed);
    double start = cpu_seconds();
    drive(machine, (struct op){.code = OP_STORE, .size = CELLS, .bytes = text});
    drive(machine, (struct op){.code = OP_RUN, .until = UNTIL_FRAMES, .n = 1});
    feed_show(feed, machine_frame(machine), board_frames(machine_board(machine)));
    struct blob *update = feed_update(feed, had_serial);
    double seconds = cpu_seconds() - start;
    if (feed_serial(feed) == had_serial || blob_size(update) < CELLS)
        give_up("the update does not hold a new screen of text");
    blob_release(update);
    return seconds;
}

static void on_write(png_structp png, png_bytep bytes, size_t size)
{
    buffer_put(png_get_io_ptr(png), bytes, size);
}

static void write_with_defaults(struct rect size, const uint8_t *indices, const png_color *palette,
                                unsigned colors)
{
    struct buffer file = {0};
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
    png_infop info = png_create_info_struct(png);
    png_set_write_fn(png, &file, on_write, NULL);
    png_set_IHDR(png, info, size.width, size.height, 8, PNG_COLOR_TYPE_PALETTE, PNG_INTERLACE_NONE,
                 PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    png_set_PLTE(png, info, palette, (int)colors);
    png_write_info(png, info);
    for (size_t y = 0; y < size.height; y++)
        png_write_row(png, indices + y * size.width);
    png_write_end(png, NULL);
    png_destroy_write_struct(&png, &info);
    buffer_finish(&file);
}

/* libpng is handed its palette and indices for free. */
static double time_libpng(const struct frame *frame)
{
    struct rect all = rect_of_frame(frame);
    struct census census;
    if (!census_take(&census, frame, all))
        give_up("the frame has too many colours for a palette");
    png_color palette[CENSUS_MAX];
    for (size_t i = 0; i < census.count; i++) {
        uint8_t rgb[3];
        frame_color_to_rgb(census.colors[i], rgb);
        palette[i] = (png_color){rgb[0], rgb[1], rgb[2]};
    }
    uint8_t *indices = must_alloc(rect_pixels(all));
    for (unsigned y = 0; y < all.height; y++)
        census_index(&census, indices + (size_t)y * all.width, frame_row(frame, y), all.width);

    double start = cpu_seconds();
    write_with_defaults(all, indices, palette, census.count);
    double seconds = cpu_seconds() - start;
    free(indices);
    return seconds;
}

static void measure_repaint(const char *script, text_maker *make_text)
{
    struct machine *machine = drive_create(script);
    struct feed *feed = feed_create();
    feed_show(feed, machine_frame(machine), 0);
    double ours[SAMPLES], theirs[SAMPLES];
    uint32_t seed = 8275;
    for (size_t i = 0; i < SAMPLES; i++) {
        uint8_t text[CELLS];
        make_text(text, &seed);
        ours[i] = time_repaint(machine, feed, text);
        theirs[i] = time_libpng(machine_frame(machine));
    }
    feed_destroy(feed);
    machine_destroy(machine);
    report((struct figure){NULL, SECONDS, median(ours, SAMPLES), "libpng", median(theirs, SAMPLES),
                           AT_MOST, 0.2});
}

void measure_repaint_noise(const char *script)
{
    measure_repaint(script, make_noise);
}

void measure_repaint_words(const char *script)
{
    measure_repaint(script, make_words);
}

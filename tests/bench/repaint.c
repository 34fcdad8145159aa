/* A whole new screen of text, from the write to the watcher's message, against libpng alone. */
#include "drive.h"
#include "feed.h"
#include "measure.h"
#include "plain_png.h"
#include "texts.h"

enum {
    SAMPLES = 101
};

static double time_repaint(struct machine *machine, struct feed *feed,
                           const uint8_t text[TEXT_CELLS])
{
    uint32_t had_serial = feed_serial(feed);
    double start = cpu_seconds();
    drive(machine, (struct op){.code = OP_STORE, .size = TEXT_CELLS, .bytes = text});
    drive(machine, (struct op){.code = OP_RUN, .until = UNTIL_FRAMES, .n = 1});
    feed_show(feed, machine_frame(machine), board_frames(machine_board(machine)));
    struct blob *update = feed_update(feed, had_serial);
    double seconds = cpu_seconds() - start;
    if (feed_serial(feed) == had_serial || blob_size(update) < TEXT_CELLS)
        give_up("the update does not hold a new screen of text");
    blob_release(update);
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
        uint8_t text[TEXT_CELLS];
        make_text(text, &seed);
        ours[i] = time_repaint(machine, feed, text);
        theirs[i] = plain_png_cost(machine_frame(machine)).seconds;
    }
    feed_destroy(feed);
    machine_destroy(machine);
    report((struct figure){NULL, SECONDS, median(ours, SAMPLES), "libpng", median(theirs, SAMPLES),
                           AT_MOST, 0.2});
}

void measure_repaint_noise(const char *script)
{
    measure_repaint(script, text_of_noise);
}

void measure_repaint_words(const char *script)
{
    measure_repaint(script, text_of_words);
}

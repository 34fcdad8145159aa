/* A testbed of one rasterd: each seat is a board, with a driver on TCP. */
#include <png.h>
#include <stdio.h>
#include <stdlib.h>

#include "measure.h"
#include "received.h"
#include "testbed.h"

struct boards {
    struct testbed testbed;
    struct daemon daemon;
    const char *script;
    enum clock_mode clock;
};

struct name {
    char text[32];
};

static struct name name_of(const struct seat *seat)
{
    struct name name;
    snprintf(name.text, sizeof name.text, "seat-%zu", seat->number);
    return name;
}

static struct channel *keep(struct channel channel)
{
    struct channel *kept = must_alloc(sizeof *kept);
    *kept = channel;
    return kept;
}

static void hang_up(void *channel)
{
    channel_close(channel);
    free(channel);
}

static void *open_writer(struct testbed *testbed, const struct seat *seat)
{
    const struct boards *boards = (struct boards *)testbed;
    struct channel driver = call_as_driver(&boards->daemon, name_of(seat).text, boards->clock);
    call_script(&driver, boards->script);
    call_script(&driver, "run 2 frames");
    return keep(driver);
}

static void store(struct testbed *testbed, const struct seat *seat, struct change change)
{
    const struct op ops[] = {
        {OP_STORE, .address = change.cell, .size = change.size, .bytes = seat->text + change.cell},
        {OP_RUN, .until = UNTIL_FRAMES, .n = 1},
    };
    call_send_ops(seat->writer, ops, ((struct boards *)testbed)->clock == CLOCK_LIVE ? 1 : 2);
}

static void confirm(void *driver)
{
    call_await(driver);
}

static void *open_viewer(struct testbed *testbed, const struct seat *seat)
{
    return keep(call_as_viewer(&((struct boards *)testbed)->daemon, name_of(seat).text));
}

static void draw_rectangle(struct reader *in, struct screen *screen)
{
    static uint8_t levels[SCREEN_WIDTH * SCREEN_HEIGHT];
    struct rectangle part = rectangle_read(in);
    struct rect area = {part.x, part.y, part.width, part.height};
    png_image image = {.version = PNG_IMAGE_VERSION};
    require(png_image_begin_read_from_memory(&image, part.png.at, part.png.left),
            "an update holds no PNG");
    image.format = PNG_FORMAT_GRAY;
    require(screen_holds(area) && png_image_finish_read(&image, NULL, levels, 0, NULL),
            "cannot draw an update's PNG");
    for (unsigned y = 0; y < area.height; y++)
        for (unsigned x = 0; x < area.width; x++)
            screen_set(screen, area.x + x, area.y + y, levels[y * area.width + x]);
}

static double read_update(struct viewer *viewer)
{
    struct message update = call_await(viewer->connection);
    double came = seconds_on(CLOCK_MONOTONIC);
    struct picture picture = call_acknowledge(viewer->connection, update);
    require(picture.width == SCREEN_WIDTH && picture.height == SCREEN_HEIGHT,
            "a board's picture has the wrong size");
    while (picture.count--)
        draw_rectangle(&picture.rectangles, &viewer->screen);
    return came;
}

static void list_processes(const struct testbed *testbed, struct buffer *list)
{
    buffer_put(list, &((const struct boards *)testbed)->daemon.process, sizeof(pid_t));
}

static void stop_servers(struct testbed *testbed)
{
    process_stop(((struct boards *)testbed)->daemon.process);
}

struct testbed *testbed_of_boards(const char *script, enum clock_mode clock)
{
    static const struct testbed_kind kind = {
        .open_writer = open_writer,
        .write = store,
        .confirm = confirm,
        .close_writer = hang_up,
        .open_viewer = open_viewer,
        .read_update = read_update,
        .close_viewer = hang_up,
        .list_processes = list_processes,
        .stop_servers = stop_servers,
    };
    struct boards *boards = must_alloc(sizeof *boards);
    *boards = (struct boards){{.kind = &kind}, daemon_start(NULL), script, clock};
    return &boards->testbed;
}

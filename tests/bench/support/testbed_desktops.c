/* A testbed behind one websockify: each seat is an Xvnc, with an X client that draws on its root
 * window. It puts the board's own glyphs there, so that both kinds send the same pictures. */
#include <stdlib.h>
#include <string.h>

#include "measure.h"
#include "rfb.h"
#include "testbed.h"
#include "xvnc.h"

struct desktops {
    struct testbed testbed;
    struct proxy proxy;
    unsigned frame_rate;
};

struct painter {
    struct desktop desktop;
    xcb_window_t root;
    xcb_gcontext_t pen;
};

static void *open_writer(struct testbed *testbed, const struct seat *seat)
{
    (void)seat;
    const struct desktops *desktops = (struct desktops *)testbed;
    struct painter *painter = must_alloc(sizeof *painter);
    painter->desktop = desktop_start(&desktops->proxy, desktops->frame_rate);
    xcb_connection_t *x = painter->desktop.x;
    painter->root = xcb_setup_roots_iterator(xcb_get_setup(x)).data->root;
    painter->pen = xcb_generate_id(x);
    xcb_create_gc(x, painter->pen, painter->root, XCB_GC_FOREGROUND | XCB_GC_BACKGROUND,
                  (const uint32_t[]){0xCCCCCC, 0x000000});
    return painter;
}

/* One request, so that Xvnc never sends half of it. */
static void paint(struct testbed *testbed, const struct seat *seat, struct change change)
{
    (void)testbed;
    static uint8_t bits[sizeof seat->screen];
    const struct painter *painter = seat->writer;
    struct rect area = change.area;
    size_t stride = (area.width + 31) / 32 * 4;
    for (size_t y = 0; y < area.height; y++)
        memcpy(bits + y * stride, &seat->screen.ink[area.y + y][area.x / 8], area.width / 8);
    xcb_put_image(painter->desktop.x, XCB_IMAGE_FORMAT_XY_BITMAP, painter->root, painter->pen,
                  area.width, area.height, area.x, area.y, 0, 1, stride * area.height, bits);
    require(xcb_flush(painter->desktop.x) > 0, "Xvnc hung up");
}

static void confirm(void *painter)
{
    xcb_generic_event_t *event = xcb_poll_for_event(((struct painter *)painter)->desktop.x);
    require(!event || event->response_type != 0, "Xvnc refused to draw");
    free(event);
}

static void close_writer(void *painter)
{
    xcb_disconnect(((struct painter *)painter)->desktop.x);
    free(painter);
}

static const struct desktop *desktop_of(const struct seat *seat)
{
    return &((const struct painter *)seat->writer)->desktop;
}

static void *open_viewer(struct testbed *testbed, const struct seat *seat)
{
    return rfb_connect(((struct desktops *)testbed)->proxy.port, desktop_of(seat)->path);
}

static double read_update(struct viewer *viewer)
{
    return rfb_read_update(viewer->connection, &viewer->screen);
}

static void close_viewer(void *rfb)
{
    rfb_close(rfb);
}

static void list_processes(const struct testbed *testbed, struct buffer *list)
{
    proxy_list_processes(&((const struct desktops *)testbed)->proxy, list);
    for (size_t i = 0; i < testbed->seat_count; i++)
        buffer_put(list, &desktop_of(testbed->seats[i])->process, sizeof(pid_t));
}

static void stop_servers(struct testbed *testbed)
{
    for (size_t i = 0; i < testbed->seat_count; i++)
        process_stop(desktop_of(testbed->seats[i])->process);
    proxy_stop(&((struct desktops *)testbed)->proxy);
}

struct testbed *testbed_of_desktops(unsigned frame_rate)
{
    static const struct testbed_kind kind = {
        .open_writer = open_writer,
        .write = paint,
        .confirm = confirm,
        .close_writer = close_writer,
        .open_viewer = open_viewer,
        .read_update = read_update,
        .close_viewer = close_viewer,
        .list_processes = list_processes,
        .stop_servers = stop_servers,
    };
    struct desktops *desktops = must_alloc(sizeof *desktops);
    *desktops = (struct desktops){{.kind = &kind}, proxy_start(), frame_rate};
    return &desktops->testbed;
}

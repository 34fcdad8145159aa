#include "caller.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "measure.h"

void call_send(struct channel *channel, uint8_t type, const void *payload, size_t size)
{
    static struct buffer out;
    out.size = 0;
    size_t start = message_begin(&out, type, 1);
    buffer_put(&out, payload, size);
    message_end(&out, start);
    channel_send(channel, out.data, out.size);
}

void call_send_ops(struct channel *channel, const struct op *ops, size_t count)
{
    static struct buffer list;
    list.size = 0;
    for (size_t i = 0; i < count; i++)
        op_encode(&list, &ops[i]);
    call_send(channel, MESSAGE_EXEC, list.data, list.size);
}

bool call_next(struct channel *channel, struct message *message)
{
    struct reader in = channel_peek(channel);
    struct header header = header_decode(&in);
    if (in.overrun || in.left < header.length)
        return false;
    channel_consume(channel, WIRE_HEADER_SIZE + header.length);
    *message = (struct message){header.type, reader_of(in.at, header.length)};
    struct fault fault;
    if (header.type == MESSAGE_ERROR)
        give_up(fault_decode(&message->payload, &fault) ? fault.message : "a request failed");
    return true;
}

struct message call_await(struct channel *channel)
{
    struct message message;
    while (!call_next(channel, &message))
        require(channel_receive(channel), "the daemon hung up");
    return message;
}

struct reader call(struct channel *channel, uint8_t type, const void *payload, size_t size)
{
    call_send(channel, type, payload, size);
    struct message reply = call_await(channel);
    require(reply.type == type + MESSAGE_REPLY, "another message came before a reply");
    return reply.payload;
}

void call_script(struct channel *channel, const char *script)
{
    call(channel, MESSAGE_SCRIPT, script, strlen(script));
}

static void greet(struct channel *channel, struct hello hello)
{
    struct buffer payload = {0};
    hello.name_size = (uint8_t)strlen(hello.name);
    hello_encode(&payload, &hello);
    call(channel, MESSAGE_HELLO, payload.data, payload.size);
    buffer_finish(&payload);
}

struct channel call_as_driver(const struct daemon *daemon, const char *board, enum clock_mode clock)
{
    struct channel channel = channel_open(daemon->port);
    greet(&channel, (struct hello){.name = board, .has_clock = true, .clock = clock});
    return channel;
}

static struct channel greet_as_viewer(const struct daemon *daemon, const char *board)
{
    char path[WIRE_NAME_MAX + sizeof "/b//ws"];
    snprintf(path, sizeof path, "/b/%s/ws", board);
    struct channel channel = channel_open_websocket(daemon->http_port, path, NULL);
    greet(&channel, (struct hello){.name = board});
    return channel;
}

struct channel call_as_viewer(const struct daemon *daemon, const char *board)
{
    struct channel channel = greet_as_viewer(daemon, board);
    call(&channel, MESSAGE_WATCH, "\1", 1);
    return channel;
}

struct channel call_as_viewer_of(const struct daemon *daemon, const char *board,
                                 const char *monitor)
{
    struct channel channel = greet_as_viewer(daemon, board);
    call(&channel, MESSAGE_MONITOR, monitor, strlen(monitor));
    return channel;
}

struct picture call_acknowledge(struct channel *channel, struct message update)
{
    struct reader *in = &update.payload;
    const uint8_t *serial = reader_bytes(in, 4);
    struct picture picture = {.frame = reader_u64(in)};
    picture.width = reader_u16(in);
    picture.height = reader_u16(in);
    picture.count = reader_u16(in);
    picture.rectangles = *in;
    require(update.type == MESSAGE_UPDATE && !in->overrun, "a viewer got what is not an UPDATE");
    call_send(channel, MESSAGE_SEEN, serial, 4);
    return picture;
}

double call_metric(const struct daemon *daemon, const char *name)
{
    static const char request[] = "GET /metrics HTTP/1.1\r\nHost: 127.0.0.1\r\n"
                                  "Connection: close\r\n\r\n";
    struct channel channel = channel_open(daemon->http_port);
    channel_send(&channel, request, strlen(request));
    while (channel_receive(&channel))
        continue;
    buffer_put_u8(&channel.input, '\0');
    char start[128];
    snprintf(start, sizeof start, "\n%s ", name);
    const char *line = strstr((const char *)channel.input.data, start);
    require(line, "a metric is missing");
    double value = strtod(line + strlen(start), NULL);
    channel_close(&channel);
    return value;
}

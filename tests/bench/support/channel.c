#include "channel.h"

#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <unistd.h>

#include "measure.h"

enum {
    TIMEOUT_SECONDS = 20,
    /* RFC 6455, section 5.2. */
    FINAL = 0x80,
    OPCODE = 0x0F,
    BINARY = 2,
    CLOSE = 8,
    PING = 9,
    PONG = 10,
    MASKED = 0x80,
    SIZE_IN_2 = 126,
    SIZE_IN_8 = 127,
};

struct channel channel_open(uint16_t port)
{
    struct sockaddr_in address = {
        .sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
    int peer = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    require(peer >= 0, "cannot open another socket: see ulimit -n");
    require(connect(peer, (struct sockaddr *)&address, sizeof address) == 0, "cannot connect");
    setsockopt(peer, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    struct timeval timeout = {.tv_sec = TIMEOUT_SECONDS};
    setsockopt(peer, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof timeout);
    setsockopt(peer, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof timeout);
    return (struct channel){.socket = peer};
}

void channel_close(struct channel *channel)
{
    close(channel->socket);
    buffer_finish(&channel->frames);
    buffer_finish(&channel->input);
    buffer_finish(&channel->output);
}

static void send_all(const struct channel *channel, const void *bytes, size_t size)
{
    require(send(channel->socket, bytes, size, MSG_NOSIGNAL) == (ssize_t)size, "cannot send");
}

static void send_frame(struct channel *channel, uint8_t opcode, const uint8_t *bytes, size_t size)
{
    static const uint8_t mask[4] = {0x37, 0xFA, 0x21, 0x3D};
    struct buffer *out = &channel->output;
    int digits = size < SIZE_IN_2 ? 0 : size <= UINT16_MAX ? 2 : 8;
    out->size = 0;
    buffer_put_u8(out, FINAL | opcode);
    buffer_put_u8(out, MASKED | (digits == 8 ? SIZE_IN_8 : digits ? SIZE_IN_2 : (uint8_t)size));
    while (digits--)
        buffer_put_u8(out, (uint8_t)((uint64_t)size >> 8 * digits));
    buffer_put(out, mask, sizeof mask);
    uint8_t *masked = buffer_extend(out, size);
    for (size_t i = 0; i < size; i++)
        masked[i] = bytes[i] ^ mask[i % sizeof mask];
    send_all(channel, out->data, out->size);
}

void channel_send(struct channel *channel, const void *bytes, size_t size)
{
    if (channel->is_websocket)
        send_frame(channel, BINARY, bytes, size);
    else
        send_all(channel, bytes, size);
}

/* Moves the payloads of whole frames to the input. False at a close frame. */
static bool unframe(struct channel *channel)
{
    struct reader rest = reader_of(channel->frames.data, channel->frames.size);
    for (struct reader in = rest;; rest = in) {
        uint8_t opcode = reader_u8(&in) & OPCODE;
        uint64_t size = reader_u8(&in);
        int digits = size == SIZE_IN_8 ? 8 : size == SIZE_IN_2 ? 2 : 0;
        for (size = digits ? 0 : size; digits--;)
            size = size << 8 | reader_u8(&in);
        const uint8_t *payload = reader_bytes(&in, size);
        if (in.overrun)
            break;
        if (opcode == CLOSE)
            return false;
        if (opcode == PING)
            send_frame(channel, PONG, payload, size);
        else if (opcode != PONG)
            buffer_put(&channel->input, payload, size);
    }
    buffer_drop(&channel->frames, channel->frames.size - rest.left);
    return true;
}

bool channel_receive(struct channel *channel)
{
    static uint8_t bytes[256 << 10];
    ssize_t size = recv(channel->socket, bytes, sizeof bytes, 0);
    require(size >= 0, "the server fell silent, or broke the connection");
    buffer_drop(&channel->input, channel->taken);
    channel->taken = 0;
    buffer_put(channel->is_websocket ? &channel->frames : &channel->input, bytes, (size_t)size);
    return size > 0 && (!channel->is_websocket || unframe(channel));
}

struct reader channel_peek(const struct channel *channel)
{
    struct reader in = reader_of(channel->input.data, channel->input.size);
    reader_bytes(&in, channel->taken);
    return in;
}

struct reader channel_consume(struct channel *channel, size_t size)
{
    while (channel_peek(channel).left < size)
        require(channel_receive(channel), "the server hung up");
    struct reader in = reader_of(channel_peek(channel).at, size);
    channel->taken += size;
    return in;
}

static void take_upgrade(struct channel *channel)
{
    static const char accepted[] = "HTTP/1.1 101";
    require(memcmp(channel_consume(channel, strlen(accepted)).at, accepted, strlen(accepted)) == 0,
            "the server refused a WebSocket");
    for (uint32_t last_four = 0; last_four != 0x0D0A0D0A;)
        last_four = last_four << 8 | *channel_consume(channel, 1).at;
}

struct channel channel_open_websocket(uint16_t port, const char *path, const char *subprotocol)
{
    struct channel channel = channel_open(port);
    struct buffer *head = &channel.output;
    buffer_printf(head,
                  "GET %s HTTP/1.1\r\nHost: 127.0.0.1:%u\r\nUpgrade: websocket\r\n"
                  "Connection: Upgrade\r\nSec-WebSocket-Version: 13\r\n"
                  "Sec-WebSocket-Key: cmFzdGVyZCdzIGJlbmNoIQ==\r\n",
                  path, port);
    if (subprotocol)
        buffer_printf(head, "Sec-WebSocket-Protocol: %s\r\n", subprotocol);
    buffer_printf(head, "\r\n");
    send_all(&channel, head->data, head->size);
    take_upgrade(&channel);

    struct reader early = channel_peek(&channel);
    buffer_put(&channel.frames, early.at, early.left);
    channel.input.size = channel.taken = 0;
    channel.is_websocket = true;
    require(unframe(&channel), "the server hung up");
    return channel;
}

#include "echo.h"

#include <unistd.h>
#include <uv.h>

#include "measure.h"

static void on_allocate(uv_handle_t *handle, size_t suggested, uv_buf_t *space)
{
    static char bytes[64 << 10];
    (void)handle;
    (void)suggested;
    *space = uv_buf_init(bytes, sizeof bytes);
}

static void on_read(uv_stream_t *stream, ssize_t size, const uv_buf_t *space)
{
    uv_buf_t bytes = uv_buf_init(space->base, (unsigned)size);
    if (size < 0 || (size && uv_try_write(stream, &bytes, 1) != size))
        _exit(0);
}

static void on_client(uv_stream_t *listener, int status)
{
    static uv_tcp_t client;
    if (status < 0 || uv_tcp_init(listener->loop, &client) < 0 ||
        uv_accept(listener, (uv_stream_t *)&client) < 0)
        _exit(1);
    uv_tcp_nodelay(&client, 1);
    uv_read_start((uv_stream_t *)&client, on_allocate, on_read);
}

static _Noreturn void serve(int socket)
{
    uv_tcp_t listener;
    uv_tcp_init(uv_default_loop(), &listener);
    uv_tcp_open(&listener, socket);
    uv_listen((uv_stream_t *)&listener, 1, on_client);
    _exit(uv_run(uv_default_loop(), UV_RUN_DEFAULT));
}

struct daemon echo_start(void)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    int listener = socket(AF_INET, SOCK_STREAM, 0);
    require(listener >= 0 && bind(listener, (struct sockaddr *)&address, size) == 0 &&
                listen(listener, 1) == 0 &&
                getsockname(listener, (struct sockaddr *)&address, &size) == 0,
            "the echo server cannot listen");
    struct daemon echo = {.process = process_fork(), .port = ntohs(address.sin_port)};
    if (echo.process == 0)
        serve(listener);
    close(listener);
    return echo;
}

#include "server.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include "address.h"
#include "figures.h"
#include "http.h"
#include "http_request.h"
#include "keyring.h"
#include "log.h"
#include "stop.h"
#include "tcp.h"
#include "threads.h"

enum {
    CONNECTIONS_MAX = 4096,
    REFUSALS_MAX = 16, /* connections past the limit that are told so; any more are just closed */
    DESCRIPTORS_PER_CONNECTION = 2, /* for a moment, while a socket is handed to libwebsockets */
    DESCRIPTORS_BESIDES = 32,
    BACKLOG = 1024,
};

struct server {
    const struct options *options;
    uv_loop_t loop;
    struct dispatcher dispatcher;
    struct websocket_library websocket_library;
    struct keyring *keyring; /* NULL without a key */
    uv_tcp_t listener, http_listener;
    uv_signal_t interrupt, terminate, hangup;
    uv_poll_t input;
    bool watches_input;
};

/* Returns how many connections there are descriptors for. A far higher limit is lowered too,
 * because libwebsockets sizes its tables by it. */
static size_t reserve_descriptors(void)
{
    const rlim_t spare = REFUSALS_MAX * DESCRIPTORS_PER_CONNECTION + DESCRIPTORS_BESIDES;
    struct rlimit limit = {0};
    getrlimit(RLIMIT_NOFILE, &limit);
    limit.rlim_cur = MIN(limit.rlim_max, CONNECTIONS_MAX * DESCRIPTORS_PER_CONNECTION + spare);
    if (setrlimit(RLIMIT_NOFILE, &limit) < 0)
        getrlimit(RLIMIT_NOFILE, &limit);
    rlim_t usable = limit.rlim_cur > 2 * spare ? limit.rlim_cur - spare : limit.rlim_cur / 2;
    return MIN(usable / DESCRIPTORS_PER_CONNECTION, CONNECTIONS_MAX);
}

/* libuv aborts on closing one of the first three descriptors, so it must never be given one. */
static void fill_standard_descriptors(void)
{
    for (int descriptor = 0; descriptor <= STDERR_FILENO; descriptor++)
        if (fcntl(descriptor, F_GETFD) < 0)
            open("/dev/null", O_RDWR);
}

static void on_dropped(uv_handle_t *socket)
{
    free(socket);
}

static void drop_client(uv_stream_t *listener)
{
    uv_tcp_t *socket = must_alloc(sizeof *socket);
    uv_tcp_init(listener->loop, socket);
    uv_accept(listener, (uv_stream_t *)socket);
    uv_close((uv_handle_t *)socket, on_dropped);
}

/* When the process is out of descriptors, libuv itself closes the waiting clients, with a
 * descriptor that it keeps in reserve. */
static void on_client(uv_stream_t *listener, int status)
{
    struct server *server = listener->data;
    struct connection_table *connections = &server->dispatcher.connections;
    if (status < 0)
        return;
    connections->arrivals++;
    if (!connection_table_make_room(connections)) {
        connections->refusals++;
        log_client_event("full", "a client was refused at the limit of %zu connections",
                         connections->capacity);
    }
    if (connections->count >= connections->capacity + REFUSALS_MAX)
        drop_client(listener);
    else if (listener == (uv_stream_t *)&server->listener)
        tcp_accept(connections, listener);
    else
        http_accept(&server->dispatcher, listener, &server->websocket_library,
                    &server->options->origins);
}

static uint16_t port_of(const uv_tcp_t *listener)
{
    struct sockaddr_storage address = {0};
    int size = sizeof address;
    uv_tcp_getsockname(listener, (struct sockaddr *)&address, &size);
    return address_port(&address);
}

static bool listen_on(struct server *server, uv_tcp_t *listener, uint16_t port, const char *flag,
                      struct fault *fault)
{
    struct sockaddr_storage address = server->options->address;
    address_set_port(&address, port);
    listener->data = server;
    int error = uv_tcp_bind(listener, (const struct sockaddr *)&address, 0);
    if (!error)
        error = uv_listen((uv_stream_t *)listener, BACKLOG, on_client);
    return !error || fail(fault, FAULT_DENIED, "cannot listen on %s:%u: %s (choose another %s)",
                          address_name(&address).text, port, uv_strerror(error),
                          error == UV_EADDRINUSE || error == UV_EACCES ? flag : "--listen");
}

static void on_stop_signal(uv_signal_t *handle, int number)
{
    (void)number;
    uv_stop(handle->loop);
}

static void on_hangup(uv_signal_t *handle, int number)
{
    (void)number;
    struct server *server = handle->data;
    const struct options *options = server->options;
    struct fault fault;
    if (!options->withdrawn && !options->course)
        log_event("reload", "SIGHUP does nothing without --withdrawn or --course");
    if (options->withdrawn)
        keyring_reload(server->keyring);
    if (!course_runner_read(&server->dispatcher.course_runner, &fault))
        log_event("course", "%s; the old course goes on", fault.message);
}

static void on_input(uv_poll_t *input, int status, int events)
{
    (void)events;
    char ignored[4096];
    ssize_t got = status < 0 ? 0 : read(STDIN_FILENO, ignored, sizeof ignored);
    if (got == 0 || (got < 0 && errno != EAGAIN && errno != EINTR))
        uv_stop(input->loop);
}

/* The kernel closes the other end however its process dies, and not when only a thread does. */
static bool watch_input(struct server *server, struct fault *fault)
{
    int error = uv_poll_init(&server->loop, &server->input, STDIN_FILENO);
    server->watches_input = !error;
    if (!error)
        error = uv_poll_start(&server->input, UV_READABLE, on_input);
    return !error ||
           fail(fault, FAULT_LIMIT, "cannot watch standard input: %s", uv_strerror(error));
}

/* Adds the transports' limits to those that `info` reports. */
static void state_limits(struct service *service, size_t capacity)
{
    service_state_limit(service, (struct limit){"connections", (double)capacity});
    service_state_limit(service, (struct limit){"header_bytes", HTTP_HEAD_MAX});
    for (enum timeout timeout = 0; timeout < TIMEOUT_COUNT; timeout++) {
        struct limit limit = {timeout_info_key(timeout), timeout_seconds(timeout)};
        if (limit.name)
            service_state_limit(service, limit);
    }
}

static void watch_signals(struct server *server)
{
    signal(SIGPIPE, SIG_IGN);
    uv_signal_init(&server->loop, &server->interrupt);
    uv_signal_init(&server->loop, &server->terminate);
    uv_signal_init(&server->loop, &server->hangup);
    uv_signal_start(&server->interrupt, on_stop_signal, SIGINT);
    uv_signal_start(&server->terminate, on_stop_signal, SIGTERM);
    server->hangup.data = server;
    if (server->options->key || server->options->course) /* any other ends with its terminal */
        uv_signal_start(&server->hangup, on_hangup, SIGHUP);
}

/* Does all that can fail. The course comes after the storage, whose hand-ins may need to be graded
 * again. */
static bool start(struct server *server, struct service *service, struct fault *fault)
{
    const struct options *options = server->options;
    struct course_runner *runner = &server->dispatcher.course_runner;
    if (options->key) {
        server->keyring =
            keyring_create(&server->loop, service, options->key, options->withdrawn, fault);
        if (!server->keyring)
            return false;
    }
    if (options->state && !storage_init(&server->dispatcher.storage, &server->loop, service,
                                        &runner->course.records, options->state, fault))
        return false;
    runner->folder = options->course;
    if (!options->course && options->demo)
        course_runner_use_shipped_labs(runner);
    return course_runner_read(runner, fault) &&
           listen_on(server, &server->listener, options->port, "--port", fault) &&
           listen_on(server, &server->http_listener, options->http_port, "--http-port", fault) &&
           (!options->exit_on_eof || watch_input(server, fault)) &&
           websocket_library_init(&server->websocket_library, &server->loop, fault);
}

struct server *server_create(const struct options *options, struct service *service,
                             struct fault *fault)
{
    fill_standard_descriptors();
    size_t capacity = reserve_descriptors();
    struct server *server = must_alloc(sizeof *server);
    int error = uv_loop_init(&server->loop);
    if (error) {
        fail(fault, FAULT_LIMIT, "cannot start the event loop: %s", uv_strerror(error));
        free(server);
        return NULL;
    }
    server->options = options;
    state_limits(service, capacity);
    dispatcher_init(&server->dispatcher, &server->loop, service, capacity);
    uv_tcp_init(&server->loop, &server->listener);
    uv_tcp_init(&server->loop, &server->http_listener);
    watch_signals(server);
    if (!start(server, service, fault)) {
        server_destroy(server);
        return NULL;
    }
    service_set_http_port(service, port_of(&server->http_listener));
    return server;
}

static void close_listeners(struct server *server)
{
    if (uv_is_closing((uv_handle_t *)&server->listener))
        return;
    if (server->watches_input)
        uv_close((uv_handle_t *)&server->input, NULL);
    uv_close((uv_handle_t *)&server->listener, NULL);
    uv_close((uv_handle_t *)&server->http_listener, NULL);
}

void server_destroy(struct server *server)
{
    /* Closing a signal's handle restores its default action, so a second Ctrl-C would be fatal. */
    threads_block_signals();
    uv_close((uv_handle_t *)&server->interrupt, NULL);
    uv_close((uv_handle_t *)&server->terminate, NULL);
    uv_close((uv_handle_t *)&server->hangup, NULL);
    close_listeners(server);
    dispatcher_finish(&server->dispatcher);
    keyring_destroy(server->keyring);
    websocket_library_stop(&server->websocket_library);
    uv_run(&server->loop, UV_RUN_DEFAULT);
    storage_finish(&server->dispatcher.storage);
    course_finish(&server->dispatcher.course_runner.course);
    websocket_library_finish(&server->websocket_library);
    uv_loop_close(&server->loop);
    free(server);
}

void server_run(struct server *server)
{
    unsigned http_port = port_of(&server->http_listener);
    printf("{\"port\":%u,\"http_port\":%u,\"url\":\"http://%s:%u/\"}\n", port_of(&server->listener),
           http_port, address_name_to_visit(&server->options->address).text, http_port);
    fflush(stdout);
    uv_run(&server->loop, UV_RUN_DEFAULT);
    close_listeners(server);
    if (!server->options->exit_on_eof)
        log_event("stop", "connections to end: %zu", server->dispatcher.connections.count);
    stop_gently(&server->dispatcher.connections);
}

/* The processor time of a real daemon that has nothing to do, against the time that passes. */
#include <arpa/inet.h>
#include <fcntl.h>
#include <jansson.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "measure.h"
#include "wire.h"

static const double settling_seconds = 0.5, measured_seconds = 5;

static pid_t daemon_pid;

static void stop_daemon(void)
{
    if (daemon_pid > 0) {
        kill(daemon_pid, SIGTERM);
        waitpid(daemon_pid, NULL, 0);
    }
    daemon_pid = 0;
}

static void require(bool good, const char *otherwise)
{
    if (!good) {
        stop_daemon();
        give_up(otherwise);
    }
}

/* Returns its port. */
static uint16_t start_daemon(void)
{
    const char *program = getenv("RASTERD");
    require(program, "set RASTERD to the daemon's path");
    int ends[2];
    require(pipe(ends) == 0, "cannot make a pipe");
    daemon_pid = fork();
    if (daemon_pid == 0) {
        dup2(ends[1], STDOUT_FILENO);
        dup2(open("/dev/null", O_WRONLY), STDERR_FILENO);
        execl(program, program, "--demo", "--port", "0", (char *)NULL);
        _exit(1);
    }
    close(ends[1]);
    json_t *line = json_loadfd(ends[0], JSON_DISABLE_EOF_CHECK, NULL);
    json_int_t port = json_integer_value(json_object_get(line, "port"));
    json_decref(line);
    close(ends[0]);
    require(port != 0, "the daemon did not start");
    return (uint16_t)port;
}

static void send_message(int peer, uint8_t type, const void *payload, size_t size)
{
    struct buffer out = {0};
    size_t start = message_begin(&out, type, 1);
    buffer_put(&out, payload, size);
    message_end(&out, start);
    require(send(peer, out.data, out.size, MSG_NOSIGNAL) == (ssize_t)out.size, "cannot send");
    buffer_finish(&out);
}

static int start_watching(uint16_t port, const char *script)
{
    struct sockaddr_in address = {
        .sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
    int peer = socket(AF_INET, SOCK_STREAM, 0);
    require(connect(peer, (struct sockaddr *)&address, sizeof address) == 0, "cannot connect");
    struct buffer hello = {0};
    hello_encode(&hello, &(struct hello){.name = "bench", .name_size = strlen("bench")});
    send_message(peer, MESSAGE_HELLO, hello.data, hello.size);
    buffer_finish(&hello);
    send_message(peer, MESSAGE_SCRIPT, script, strlen(script));
    send_message(peer, MESSAGE_WATCH, "\1", 1);
    return peer;
}

static struct reader receive(int peer, struct buffer *into, size_t size)
{
    uint8_t *bytes = buffer_extend(into, size);
    require(!size || recv(peer, bytes, size, MSG_WAITALL) == (ssize_t)size, "the daemon hung up");
    return reader_of(bytes, size);
}

/* Acknowledges it if it is an UPDATE. True if it holds a picture. */
static bool take_message(int peer)
{
    struct buffer bytes = {0};
    struct reader in = receive(peer, &bytes, WIRE_HEADER_SIZE);
    struct header header = header_decode(&in);
    require(header.type != MESSAGE_ERROR, "the daemon refused a request");
    in = receive(peer, &bytes, header.length);
    bool picture = false;
    if (header.type == MESSAGE_UPDATE) {
        send_message(peer, MESSAGE_SEEN, reader_bytes(&in, 4), 4);
        reader_u64(&in);
        picture = reader_u16(&in) != 0;
    }
    buffer_finish(&bytes);
    return picture;
}

/* Returns how many pictures came meanwhile. With a negative peer it only sleeps. */
static unsigned watch_for(int peer, double seconds)
{
    unsigned pictures = 0;
    double end = seconds_on(CLOCK_MONOTONIC) + seconds;
    while (seconds > 0) {
        if (poll(&(struct pollfd){.fd = peer, .events = POLLIN}, 1, (int)(seconds * 1000) + 1) > 0)
            pictures += take_message(peer);
        seconds = end - seconds_on(CLOCK_MONOTONIC);
    }
    return pictures;
}

void measure_idle(const char *script)
{
    uint16_t port = start_daemon();
    clockid_t daemon_clock;
    require(clock_getcpuclockid(daemon_pid, &daemon_clock) == 0, "cannot time the daemon");
    int peer = script ? start_watching(port, script) : -1;
    require(watch_for(peer, settling_seconds) || !script, "no picture came");

    struct figure figure = {
        NULL,    SECONDS, -seconds_on(daemon_clock), "elapsed", -seconds_on(CLOCK_MONOTONIC),
        AT_MOST, 0.001};
    watch_for(peer, measured_seconds);
    figure.measured += seconds_on(daemon_clock);
    figure.reference += seconds_on(CLOCK_MONOTONIC);
    if (script)
        close(peer);
    stop_daemon();
    report(figure);
}

#include "timed_socket.h"

#include <errno.h>
#include <limits.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

#include "bytes.h"

int64_t monotonic_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

void timed_socket_set_deadline(struct timed_socket *timed, unsigned milliseconds)
{
    timed->deadline = milliseconds ? monotonic_ms() + milliseconds : 0;
}

static int wait_for(const struct timed_socket *timed, short events)
{
    for (;;) {
        int64_t left = timed->deadline ? timed->deadline - monotonic_ms() : -1;
        if (timed->deadline && left <= 0)
            return ETIMEDOUT;
        struct pollfd wanted = {.fd = timed->descriptor, .events = events};
        int ready = poll(&wanted, 1, (int)MIN(left, INT_MAX));
        if (ready > 0)
            return 0;
        if (ready < 0 && errno != EINTR)
            return errno;
    }
}

static int open_one(struct timed_socket *timed, const struct addrinfo *address)
{
    timed->descriptor = socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (timed->descriptor < 0)
        return errno;
    int on = 1;
    setsockopt(timed->descriptor, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    /* A wait may have no deadline, so a daemon's machine that has gone must show some other way. */
    setsockopt(timed->descriptor, SOL_SOCKET, SO_KEEPALIVE, &on, sizeof on);
    if (connect(timed->descriptor, address->ai_addr, address->ai_addrlen) < 0 &&
        errno != EINPROGRESS)
        return errno;
    int error = wait_for(timed, POLLOUT);
    socklen_t size = sizeof error;
    if (!error && getsockopt(timed->descriptor, SOL_SOCKET, SO_ERROR, &error, &size) < 0)
        return errno;
    return error;
}

int timed_socket_open(struct timed_socket *timed, const struct addrinfo *addresses)
{
    int64_t deadline = timed->deadline;
    int error = EADDRNOTAVAIL;
    for (const struct addrinfo *address = addresses; address && error; address = address->ai_next) {
        /* An address that swallows packets must leave time for the next. */
        if (deadline && address->ai_next)
            timed->deadline = (monotonic_ms() + deadline) / 2;
        error = open_one(timed, address);
        timed->deadline = deadline;
        if (error)
            timed_socket_close(timed);
    }
    return error;
}

void timed_socket_close(struct timed_socket *timed)
{
    if (timed->descriptor >= 0)
        close(timed->descriptor);
    timed->descriptor = -1;
}

int timed_socket_send(struct timed_socket *timed, const uint8_t *bytes, size_t size)
{
    int error = 0;
    for (size_t done = 0; done < size && !error;) {
        ssize_t sent = send(timed->descriptor, bytes + done, size - done, MSG_NOSIGNAL);
        if (sent >= 0)
            done += (size_t)sent;
        else
            error = errno == EAGAIN || errno == EINTR ? wait_for(timed, POLLOUT) : errno;
    }
    return error == EPIPE ? ECONNRESET : error;
}

int timed_socket_receive(struct timed_socket *timed, uint8_t *bytes, size_t room, size_t *size)
{
    for (*size = 0; !*size;) {
        /* Waiting first holds a peer that never stops talking to the deadline too. */
        int error = wait_for(timed, POLLIN);
        if (error)
            return error;
        ssize_t got = recv(timed->descriptor, bytes, room, 0);
        if (got == 0)
            return ECONNRESET;
        if (got > 0)
            *size = (size_t)got;
        else if (errno != EAGAIN && errno != EINTR)
            return errno;
    }
    return 0;
}

struct reason errno_reason(int error)
{
    struct reason reason;
    char room[sizeof reason.text] = "";
#ifdef __GLIBC__
    const char *text = strerror_r(error, room, sizeof room);
#else
    const char *text = strerror_r(error, room, sizeof room) ? "unknown error" : room;
#endif
    snprintf(reason.text, sizeof reason.text, "%s", text);
    return reason;
}

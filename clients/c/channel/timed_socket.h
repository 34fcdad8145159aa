/* A connection whose calls block until they are done or a deadline passes.
 * Each returns 0 or an errno value: ETIMEDOUT at the deadline, ECONNRESET at the stream's end. */
#pragma once

#include <stddef.h>
#include <stdint.h>

struct addrinfo;

struct timed_socket {
    int descriptor;   /* -1 when closed */
    int64_t deadline; /* by monotonic_ms(); 0 for none */
};

int64_t monotonic_ms(void);

/* Sets the deadline this far from now, or with 0 removes it. */
void timed_socket_set_deadline(struct timed_socket *timed, unsigned milliseconds);
/* Tries each address in turn. */
int timed_socket_open(struct timed_socket *timed, const struct addrinfo *addresses);
void timed_socket_close(struct timed_socket *timed);

/* Sends all the bytes. */
int timed_socket_send(struct timed_socket *timed, const uint8_t *bytes, size_t size);
/* Receives at least one byte and at most `room`, and sets *size to their number. */
int timed_socket_receive(struct timed_socket *timed, uint8_t *bytes, size_t room, size_t *size);

/* The text of an errno value. Unlike strerror(), it is safe on any thread. */
struct reason {
    char text[200];
};

struct reason errno_reason(int error);

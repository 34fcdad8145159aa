/* TLS over a socket, with the server's certificate and name always checked.
 * The calls return what a socket's do, or EPROTO, of which tls_problem() tells the cause. */
#pragma once

#include "fault.h"
#include "timed_socket.h"

struct tls;

/* Trusts only the certificates in the PEM file ca, or with NULL the system's. NULL on failure. */
struct tls *tls_create(struct timed_socket *socket, const char *host, const char *ca,
                       struct fault *fault);
void tls_destroy(struct tls *tls);

int tls_handshake(struct tls *tls);
int tls_send(struct tls *tls, const uint8_t *bytes, size_t size);
/* Receives at least one byte and at most `room`, and sets *size to their number. */
int tls_receive(struct tls *tls, uint8_t *bytes, size_t room, size_t *size);

struct reason tls_problem(const struct tls *tls);

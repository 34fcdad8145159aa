#include "tls.h"

#include <errno.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>
#include <stdio.h>
#include <stdlib.h>

#include "bytes.h"

enum {
    CHUNK = 1 << 16,
};

/* OpenSSL is given memory and not the socket, on which it would raise SIGPIPE in the user's
 * program and know nothing of the deadline. */
struct tls {
    struct timed_socket *socket;
    SSL *ssl;
    struct reason problem;
    uint8_t chunk[CHUNK];
};

/* Empties the thread's queue of errors, which the user's program may use too. */
static struct reason pop_reason(void)
{
    unsigned long error = ERR_get_error();
    ERR_clear_error();
    if (ERR_SYSTEM_ERROR(error))
        return errno_reason(ERR_GET_REASON(error));
    struct reason reason;
    const char *text = ERR_reason_error_string(error);
    snprintf(reason.text, sizeof reason.text, "%s", text ? text : "unknown error");
    return reason;
}

static bool fail_setup(struct fault *fault)
{
    return fail(fault, FAULT_LIMIT, "cannot set up TLS: %s", pop_reason().text);
}

static bool trust(SSL_CTX *context, const char *ca, struct fault *fault)
{
    if (!ca)
        return SSL_CTX_set_default_verify_paths(context) || fail_setup(fault);
    /* So that a server's own certificate will do, whoever signed it. */
    X509_VERIFY_PARAM_set_flags(SSL_CTX_get0_param(context), X509_V_FLAG_PARTIAL_CHAIN);
    return SSL_CTX_load_verify_file(context, ca) ||
           fail(fault, FAULT_MALFORMED, "cannot read PEM certificates from %.200s: %s", ca,
                pop_reason().text);
}

/* As in browsers, only the subject's alternative names count. An address is never sent as SNI. */
static bool expect_host(SSL *ssl, const char *host)
{
    SSL_set_verify(ssl, SSL_VERIFY_PEER, NULL);
    SSL_set_hostflags(ssl,
                      X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS | X509_CHECK_FLAG_NEVER_CHECK_SUBJECT);
    return X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(ssl), host) ||
           (SSL_set1_host(ssl, host) && SSL_set_tlsext_host_name(ssl, host));
}

static bool begin(struct tls *tls, SSL_CTX *context, const char *host)
{
    tls->ssl = SSL_new(context);
    if (!tls->ssl)
        return false;
    SSL_set_bio(tls->ssl, BIO_new(BIO_s_mem()), BIO_new(BIO_s_mem()));
    return SSL_get_rbio(tls->ssl) && SSL_get_wbio(tls->ssl) && expect_host(tls->ssl, host) &&
           SSL_set_min_proto_version(tls->ssl, TLS1_2_VERSION);
}

struct tls *tls_create(struct timed_socket *socket, const char *host, const char *ca,
                       struct fault *fault)
{
    struct tls *tls = must_alloc(sizeof *tls);
    tls->socket = socket;
    ERR_clear_error();
    SSL_CTX *context = SSL_CTX_new(TLS_client_method());
    bool good = (context || fail_setup(fault)) && trust(context, ca, fault) &&
                (begin(tls, context, host) || fail_setup(fault));
    SSL_CTX_free(context);
    if (good)
        return tls;
    tls_destroy(tls);
    return NULL;
}

void tls_destroy(struct tls *tls)
{
    if (tls)
        SSL_free(tls->ssl);
    free(tls);
}

static int note_problem(struct tls *tls)
{
    char *text = tls->problem.text;
    const size_t room = sizeof tls->problem.text;
    long verified = SSL_get_verify_result(tls->ssl);
    int cause = ERR_GET_REASON(ERR_peek_error());
    struct reason reason = pop_reason();
    if (verified == X509_V_ERR_CERT_HAS_EXPIRED)
        snprintf(text, room, "its certificate has expired");
    else if (verified == X509_V_ERR_CERT_NOT_YET_VALID)
        snprintf(text, room, "its certificate is not valid yet: is this machine's clock right?");
    else if (verified == X509_V_ERR_HOSTNAME_MISMATCH || verified == X509_V_ERR_IP_ADDRESS_MISMATCH)
        snprintf(text, room, "its certificate is for another host: use a name that it lists");
    else if (verified != X509_V_OK)
        snprintf(text, room,
                 "its certificate is not trusted (%s): give its CA's file with --ca or RASTERD_CA",
                 X509_verify_cert_error_string(verified));
    else if (cause == SSL_R_WRONG_VERSION_NUMBER || cause == SSL_R_PACKET_LENGTH_TOO_LONG)
        snprintf(text, room,
                 "that port does not speak TLS: give the proxy's port, or leave out tls://");
    else
        snprintf(text, room, "TLS failed: %.100s", reason.text);
    return EPROTO;
}

static int flush(struct tls *tls)
{
    int error = 0, size;
    while (!error && (size = BIO_read(SSL_get_wbio(tls->ssl), tls->chunk, CHUNK)) > 0)
        error = timed_socket_send(tls->socket, tls->chunk, (size_t)size);
    return error;
}

static int refill(struct tls *tls)
{
    size_t size;
    int error = timed_socket_receive(tls->socket, tls->chunk, CHUNK, &size);
    if (!error && BIO_write(SSL_get_rbio(tls->ssl), tls->chunk, (int)size) <= 0)
        return ENOMEM;
    return error;
}

/* Moves the bytes that a call of OpenSSL's has made, or waits for. */
static int serve(struct tls *tls, int result)
{
    int need = SSL_get_error(tls->ssl, result), error = flush(tls);
    if (need == SSL_ERROR_ZERO_RETURN)
        return ECONNRESET;
    if (need != SSL_ERROR_NONE && need != SSL_ERROR_WANT_READ)
        return note_problem(tls);
    return error || need == SSL_ERROR_NONE ? error : refill(tls);
}

int tls_handshake(struct tls *tls)
{
    int error = 0;
    ERR_clear_error();
    for (int result = 0; result != 1 && !error;) {
        result = SSL_connect(tls->ssl);
        error = serve(tls, result);
    }
    return error;
}

int tls_send(struct tls *tls, const uint8_t *bytes, size_t size)
{
    int error = 0;
    ERR_clear_error();
    for (size_t done = 0; done < size && !error;) {
        int sent = SSL_write(tls->ssl, bytes + done, (int)MIN(size - done, CHUNK));
        done += (size_t)MAX(sent, 0);
        error = serve(tls, sent);
    }
    return error;
}

int tls_receive(struct tls *tls, uint8_t *bytes, size_t room, size_t *size)
{
    int error = 0;
    ERR_clear_error();
    for (*size = 0; !*size && !error;) {
        int got = SSL_read(tls->ssl, bytes, (int)MIN(room, CHUNK));
        *size = (size_t)MAX(got, 0);
        error = serve(tls, got);
    }
    return error;
}

struct reason tls_problem(const struct tls *tls)
{
    return tls->problem;
}

#include "address.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "wire.h"

#define TLS_SCHEME "tls://"

enum {
    TLS_DEFAULT_PORT = 8276, /* as in deploy/haproxy.cfg */
};

static bool is_digits(const char *text)
{
    return *text && !text[strspn(text, "0123456789")];
}

static bool refuse(struct fault *fault, const char *text, const char *advice)
{
    return fail(fault, FAULT_MALFORMED, "\"%s\" is no server address: %s",
                printable_text(text).text, advice);
}

/* Forms that a resolver would misread, or refuse with a puzzling message. */
static const char *advice_on(const char *text)
{
    if (strchr(text, '/'))
        return "give HOST:PORT, with the daemon's --port, and not the viewer's link";
    if (is_digits(text))
        return "a port needs its host, as in 127.0.0.1:8275";
    if (text[0] != '[' && strchr(text, ':') != strrchr(text, ':'))
        return "an IPv6 address goes in brackets, as in [::1]:8275";
    for (const char *at = text; *at; at++) {
        if ((uint8_t)*at <= ' ' || (uint8_t)*at > '~')
            return "give HOST:PORT, in ASCII and with no spaces";
    }
    return NULL;
}

bool address_parse(struct address *address, const char *text, struct fault *fault)
{
    address->tls = starts_with(text, TLS_SCHEME);
    const char *scheme = address->tls ? TLS_SCHEME : "", *place = text + strlen(scheme);
    const char *advice = advice_on(place);
    if (advice)
        return refuse(fault, text, advice);

    bool brackets = place[0] == '[';
    const char *host = place + brackets;
    size_t host_size = strcspn(host, brackets ? "]" : ":");
    const char *rest = host + host_size;
    if ((brackets && (!host_size || *rest++ != ']')) || (*rest && *rest != ':') ||
        host_size >= sizeof address->host)
        return refuse(fault, text, "give HOST:PORT or [IPV6]:PORT");

    unsigned long usual = address->tls ? TLS_DEFAULT_PORT : WIRE_DEFAULT_PORT;
    unsigned long port = *rest ? strtoul(rest + 1, NULL, 10) : usual;
    if (*rest && (!is_digits(rest + 1) || port < 1 || port > UINT16_MAX))
        return refuse(fault, text, "a port is a number from 1 to 65535");
    if (!host_size) {
        host = "127.0.0.1";
        host_size = strlen(host);
    }
    snprintf(address->host, sizeof address->host, "%.*s", (int)host_size, host);
    snprintf(address->port, sizeof address->port, "%u", (uint16_t)port);
    snprintf(address->text, sizeof address->text, brackets ? "%s[%.*s]:%u" : "%s%.*s:%u", scheme,
             (int)host_size, host, (uint16_t)port);
    return true;
}

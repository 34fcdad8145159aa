#include "origins.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "address.h"

#define HOST_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-._"

static const struct scheme {
    const char *prefix, *default_port;
} schemes[] = {{"http://", ":80"}, {"https://", ":443"}};

static const struct scheme *scheme_of(const char *url)
{
    for (size_t i = 0; i < COUNT_OF(schemes); i++)
        if (!strncasecmp(url, schemes[i].prefix, strlen(schemes[i].prefix)))
            return &schemes[i];
    return NULL;
}

/* The size of the HOST in a text that begins with HOST[:PORT], or 0. */
static size_t host_size(const char *text)
{
    if (text[0] != '[')
        return strspn(text, HOST_CHARACTERS);
    size_t size = 1 + strspn(text + 1, "0123456789abcdefABCDEF:.");
    return text[size] == ']' ? size + 1 : 0;
}

static const char *skip_port(const char *text)
{
    return text[0] == ':' && isdigit((unsigned char)text[1])
               ? text + 1 + strspn(text + 1, "0123456789")
               : text;
}

/* The size of HOST[:PORT] without the port, if that is the scheme's default. */
static size_t size_without_default_port(const struct scheme *scheme, const char *text, size_t size)
{
    size_t port = strlen(scheme->default_port);
    return size > port && !memcmp(text + size - port, scheme->default_port, port) ? size - port
                                                                                  : size;
}

static bool is_same_authority(const struct scheme *scheme, const char *one, const char *other)
{
    size_t size = size_without_default_port(scheme, one, strlen(one));
    return size == size_without_default_port(scheme, other, strlen(other)) &&
           !strncasecmp(one, other, size);
}

/* Keeps the origin as a browser writes it: in lower case, without a slash or the default port. */
bool origins_allow(struct origins *origins, const char *url, struct fault *fault)
{
    const struct scheme *scheme = scheme_of(url);
    const char *host = scheme ? url + strlen(scheme->prefix) : "";
    const char *port = host + host_size(host), *end = skip_port(port);
    if (!scheme || port == host || (*end && strcmp(end, "/") != 0))
        return fail(fault, FAULT_MALFORMED,
                    "--allow-origin takes a scheme, a host and perhaps a port, such as "
                    "https://course.example.org, not \"%s\"",
                    printable_text(url).text);
    end = host + size_without_default_port(scheme, host, (size_t)(end - host));
    for (const char *at = url; at < end; at++)
        buffer_put_u8(&origins->allowed, (uint8_t)tolower((unsigned char)*at));
    buffer_put_u8(&origins->allowed, 0);
    return true;
}

const char *origins_find(const struct origins *origins, const char *origin)
{
    const struct scheme *scheme = scheme_of(origin);
    for (size_t at = 0; scheme && at < origins->allowed.size;) {
        const char *allowed = (const char *)origins->allowed.data + at;
        size_t prefix = strlen(scheme->prefix);
        if (scheme_of(allowed) == scheme &&
            is_same_authority(scheme, allowed + prefix, origin + prefix))
            return allowed;
        at += strlen(allowed) + 1;
    }
    return NULL;
}

static bool is_loopback_host(const char *host)
{
    char name[256];
    size_t size = host_size(host);
    if (size >= sizeof name || *skip_port(host + size))
        return false;
    memcpy(name, host, size);
    name[size] = '\0';
    /* RFC 6761 keeps every name under localhost for loopback. */
    const char *last_label = strrchr(name, '.');
    struct sockaddr_storage address;
    return (last_label && !strcasecmp(last_label, ".localhost")) ||
           (address_parse(name, &address) && address_is_loopback(&address));
}

/* Either scheme will do, because a proxy in front may have ended TLS. */
static bool is_own_origin(const char *origin, const char *host)
{
    const struct scheme *scheme = scheme_of(origin);
    return scheme && *host && is_same_authority(scheme, origin + strlen(scheme->prefix), host);
}

bool origins_check(const struct origins *origins, const char *host, const char *origin,
                   struct fault *fault)
{
    if (!origins->open && !is_loopback_host(host))
        return fail(fault, FAULT_DENIED,
                    "the Host \"%s\" is not a loopback name or address: start the daemon with "
                    "--open if you trust the network",
                    printable_text(host).text);
    if (!*origin || is_own_origin(origin, host) || origins_find(origins, origin))
        return true;
    if (!strcmp(origin, "null"))
        return fail(fault, FAULT_DENIED,
                    "the page has the Origin \"null\", as in a sandboxed frame, and no "
                    "--allow-origin lets that in: add allow-same-origin to the frame's sandbox");
    struct printable shown = printable_text(origin);
    return fail(fault, FAULT_DENIED,
                "the page's Origin \"%s\" does not match the Host \"%s\": a proxy in front must "
                "pass Host on unchanged (in nginx, proxy_set_header Host $http_host), and another "
                "site that you trust needs --allow-origin %s",
                shown.text, printable_text(host).text, shown.text);
}

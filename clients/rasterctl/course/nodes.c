/* Requests are HTTP/1.0, each on its own connection, so an answer is never in chunks. */
#include "nodes.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "channel.h"
#include "progress.h"
#include "wire.h"

enum {
    REQUEST_MS = 60000,
    ANSWER_MAX = 64 << 20,
    NODES_MAX = 10000,
};

struct answer {
    struct buffer bytes; /* followed by a zero byte */
    unsigned status;     /* 0 if it is not HTTP */
    size_t body;         /* where that begins */
};

/* Sends the request, and reads until the other side closes. */
static bool exchange(const struct nodes *nodes, const struct buffer *request, struct buffer *answer,
                     struct fault *fault)
{
    struct channel channel;
    if (!channel_init(&channel, &nodes->address, nodes->invocation->ca, fault))
        return false;
    int error = channel_open(&channel, &nodes->address, REQUEST_MS);
    if (!error)
        error = channel_send(&channel, request->data, request->size);
    while (!error)
        error = answer->size > ANSWER_MAX ? EFBIG : channel_receive_more(&channel, answer);
    bool good = (error == ECONNRESET && answer->size) ||
                fail(fault, FAULT_INTERRUPTED, "%s", channel_problem(&channel, error).text);
    channel_close(&channel);
    return good;
}

/* The number in a header, or 0. The name comes with its line end and colon. */
static size_t header_number(const struct answer *answer, const char *name)
{
    const char *text = (const char *)answer->bytes.data, *found = strcasestr(text, name);
    return found && found < text + answer->body ? strtoul(found + strlen(name), NULL, 10) : 0;
}

/* The caller frees the answer's bytes, whatever happens. The token may be NULL. */
static bool ask(const struct nodes *nodes, const char *method, const char *path, const char *token,
                struct answer *answer)
{
    const char *host = nodes->address.text + (nodes->address.tls ? strlen("tls://") : 0);
    struct buffer request = {0};
    struct fault fault;
    buffer_printf(&request, "%s %s/%s HTTP/1.0\r\nHost: %s\r\nContent-Length: 0\r\n", method,
                  nodes->prefix, path, host);
    if (token)
        buffer_printf(&request, "Authorization: Bearer %.*s\r\n", (int)strcspn(token, "\r\n"),
                      token);
    buffer_printf(&request, "\r\n");
    *answer = (struct answer){0};
    bool good = exchange(nodes, &request, &answer->bytes, &fault);
    buffer_finish(&request);
    const char *text = buffer_text(&answer->bytes), *gap = strstr(text, "\r\n\r\n");
    if (gap && gap - text > 9 && starts_with(text, "HTTP/1.")) {
        answer->status = (unsigned)strtoul(text + strlen("HTTP/1.1"), NULL, 10);
        answer->body = (size_t)(gap - text) + strlen("\r\n\r\n");
    }
    if (good && header_number(answer, "\r\nContent-Length:") > answer->bytes.size - answer->body)
        good = fail(&fault, FAULT_INTERRUPTED, "its answer was cut short");
    if (!good) {
        progress_clear();
        trouble("cannot reach %s: %s", host, fault.message);
    }
    return good;
}

static void explain(const struct nodes *nodes, size_t node, const struct answer *answer)
{
    json_t *json = json_loads((const char *)answer->bytes.data + answer->body, 0, NULL);
    const char *message = json_string_value(json_object_get(json, "message"));
    bool is_denied = answer->status == 401 || answer->status == 403;
    char who[32] = "";
    if (nodes->count > 1 && node != NODES_ANY && !is_denied)
        snprintf(who, sizeof who, "node %zu: ", node);
    if (!message && answer->status == 503)
        message = "it is down: try again later";
    progress_clear();
    if (message)
        trouble("%s%s%s", who, message, is_denied ? " (give a staff token with --token)" : "");
    else
        trouble("%sthe answer, with status %u, is not rasterd's: is %s%s the right place?", who,
                answer->status, nodes->address.text, nodes->prefix);
    json_decref(json);
}

bool nodes_request(const struct nodes *nodes, size_t node, const char *method, const char *path,
                   struct buffer *body)
{
    char whole[256];
    bool is_routed = nodes->has_proxy && node != NODES_ANY;
    struct answer answer;
    snprintf(whole, sizeof whole, "node/%zu/%s", node, path);
    bool good = ask(nodes, method, is_routed ? whole : path, nodes->invocation->token, &answer);
    if (good && answer.status == 200)
        buffer_put(body, answer.bytes.data + answer.body, answer.bytes.size - answer.body);
    else if (good)
        explain(nodes, node, &answer);
    buffer_finish(&answer.bytes);
    return good && answer.status == 200;
}

json_t *nodes_request_json(const struct nodes *nodes, size_t node, const char *method,
                           const char *path)
{
    struct buffer body = {0};
    if (!nodes_request(nodes, node, method, path, &body))
        return NULL;
    json_t *json = json_loadb((const char *)body.data, body.size, 0, NULL);
    buffer_finish(&body);
    if (json_is_object(json))
        return json;
    json_decref(json);
    explain(nodes, node, &(struct answer){.bytes.data = (uint8_t[]){0}, .status = 200});
    return NULL;
}

/* ---- Finding them ---- */

static bool parse_url(struct nodes *nodes, const char *url, struct fault *fault)
{
    size_t scheme = viewer_url_scheme(url);
    const char *host = url + scheme, *path = host + strcspn(host, "/");
    size_t size = strlen(path);
    if (!scheme || size >= sizeof nodes->prefix)
        return fail(fault, FAULT_MALFORMED,
                    "--url takes the viewer's address, such as https://lab.example.org/, with no ? "
                    "or # in it");
    snprintf(nodes->prefix, sizeof nodes->prefix, "%.*s",
             (int)size - (size && path[size - 1] == '/'), path);
    const char *digits = path;
    while (strchr("0123456789", digits[-1]))
        digits--;
    bool is_secure = scheme == strlen("https://");
    char server[300];
    snprintf(server, sizeof server, "%s%.*s%s", is_secure ? "tls://" : "", (int)(path - host), host,
             digits[-1] == ':' ? ""
             : is_secure       ? ":443"
                               : ":80");
    return address_parse(&nodes->address, server, fault);
}

/* A daemon's port for the binary protocol refuses HTTP with an ERROR that names the right one. */
static bool turn_to_http_port(struct nodes *nodes, const struct answer *answer)
{
    const char *text = nodes->address.text;
    const char *found = memmem(answer->bytes.data, answer->bytes.size, WIRE_HTTP_PORT_IS,
                               strlen(WIRE_HTTP_PORT_IS));
    char server[sizeof nodes->address.text + 24];
    struct fault fault;
    if (found && !nodes->address.tls) {
        snprintf(server, sizeof server, "%.*s:%lu", (int)(strrchr(text, ':') - text), text,
                 strtoul(found + strlen(WIRE_HTTP_PORT_IS), NULL, 10));
        if (address_parse(&nodes->address, server, &fault))
            return true;
    }
    trouble("%s does not lead to the course: give the viewer's address, as in --url "
            "https://lab.example.org/",
            text);
    return false;
}

/* The proxy says how many nodes it has, on either of its ports, even if node 0 is down. */
bool nodes_find(struct nodes *nodes, const struct invocation *invocation)
{
    struct fault fault;
    struct answer answer;
    *nodes = (struct nodes){.invocation = invocation};
    if (invocation->url ? !parse_url(nodes, invocation->url, &fault)
                        : !address_parse(&nodes->address,
                                         invocation->server ? invocation->server : "", &fault)) {
        trouble("%s", fault.message);
        return false;
    }
    bool good = ask(nodes, "GET", "node/0/healthz", NULL, &answer) &&
                (answer.status || turn_to_http_port(nodes, &answer));
    size_t count = header_number(&answer, "\r\nRasterd-Nodes:");
    nodes->has_proxy = count;
    nodes->count = MAX(MIN(count, NODES_MAX), 1);
    buffer_finish(&answer.bytes);
    return good;
}

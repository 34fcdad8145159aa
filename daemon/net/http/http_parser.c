#include "http_parser.h"

#include <ctype.h>
#include <llhttp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define REQUEST_LINE_ADVICE "a request begins like \"GET /path HTTP/1.1\""

enum {
    CHUNK_DIGITS_MAX = 16,
};

/* What is to come next. */
enum parser_part {
    PART_REQUEST_LINE,
    PART_HEADER,
    PART_DATA,
    PART_CHUNK_SIZE,
    PART_CHUNK_END,
    PART_TRAILER,
    PART_NOTHING,
};

struct http_parser {
    struct fault fault;
    int status; /* if not the fault's own */
    llhttp_t llhttp;
    struct http_request *request;
    http_body_max *body_max;
    enum parser_part part;
    size_t header_bytes; /* of the head, the chunks' extensions and the trailers */
    uint64_t data_left;
    struct reader target, value; /* what llhttp has found in the present line */
    bool is_absolute, has_host, has_length, offers_websocket, asks_upgrade;
};

/* ---- Pieces of text ---- */

static bool begins_with(struct reader text, const char *start)
{
    return text.left >= strlen(start) && !strncasecmp((const char *)text.at, start, strlen(start));
}

static bool is_word(struct reader text, const char *word)
{
    return text.left == strlen(word) && begins_with(text, word);
}

/* Takes as many characters as pass the test. */
static struct reader consume_while(struct reader *text, int (*test)(int))
{
    size_t size = 0;
    while (size < text->left && test(text->at[size]))
        size++;
    return reader_of(reader_bytes(text, size), size);
}

/* Takes all that comes before the first of those characters. */
static struct reader consume_until(struct reader *text, const char *ends)
{
    size_t size = 0;
    while (size < text->left && !strchr(ends, text->at[size]))
        size++;
    return reader_of(reader_bytes(text, size), size);
}

static bool consists_of(struct reader text, int (*test)(int))
{
    consume_while(&text, test);
    return !text.left;
}

/* RFC 9110, section 5.6.2. */
static int is_name_character(int c)
{
    return isalnum(c) || (c && strchr("!#$%&'*+-.^_`|~", c));
}

static int is_before_colon(int c)
{
    return isgraph(c) && c != ':';
}

static int is_line_character(int c)
{
    return c == '\t' || !iscntrl(c);
}

static int is_line_end(int c)
{
    return c == '\r' || c == '\n';
}

static struct reader trimmed(struct reader text)
{
    consume_while(&text, isblank);
    while (text.left && isblank(text.at[text.left - 1]))
        text.left--;
    return text;
}

/* Takes the first item of a list with commas. */
static struct reader consume_item(struct reader *list)
{
    struct reader item = consume_until(list, ",");
    reader_bytes(list, MIN(list->left, 1));
    return trimmed(item);
}

static bool lists(struct reader list, const char *word)
{
    while (list.left)
        if (is_word(consume_item(&list), word))
            return true;
    return false;
}

/* Leaves the string as it was if the text does not fit. */
static bool copy_text(char *string, size_t size, struct reader text)
{
    if (text.left >= size)
        return false;
    memcpy(string, text.at, text.left);
    string[text.left] = '\0';
    return true;
}

/* ---- The request line ---- */

static bool has_sound_escapes(const char *query)
{
    for (const char *at = query; (at = strchr(at, '%')); at++)
        if (!isxdigit((unsigned char)at[1]) || !isxdigit((unsigned char)at[2]))
            return false;
    return true;
}

/* A header that cannot be kept as it is must not look absent. */
static void keep_value(char value[HTTP_VALUE_SIZE], struct reader text, bool is_repeated)
{
    if (is_repeated || !copy_text(value, HTTP_VALUE_SIZE, text))
        snprintf(value, HTTP_VALUE_SIZE, "%s", is_repeated ? "(repeated)" : "(too long)");
}

static bool parse_target(struct http_parser *parser, struct reader target)
{
    struct http_request *request = parser->request;
    struct fault *fault = &parser->fault;
    parser->is_absolute = begins_with(target, "http://") || begins_with(target, "https://");
    if (parser->is_absolute) { /* its authority stands for Host: RFC 9112, section 3.2.2 */
        consume_while(&target, isalpha);
        reader_bytes(&target, strlen("://"));
        keep_value(request->host, consume_until(&target, "/?"), false);
    }
    if (parser->is_absolute ? !request->host[0] : !begins_with(target, "/"))
        return fail(fault, FAULT_MALFORMED, REQUEST_LINE_ADVICE);
    if (target.left > HTTP_TARGET_MAX)
        return fail(fault, FAULT_MALFORMED, "a path and its query may have at most %d bytes",
                    HTTP_TARGET_MAX);
    struct reader path = consume_until(&target, "?");
    copy_text(request->path, sizeof request->path, path.left ? path : reader_of("/", 1));
    copy_text(request->query, sizeof request->query, target);
    const char *escape = strchr(request->path, '%'); /* a lab's picture may have any name */
    if (escape && (!begins_with(path, "/labs/") || strchr(escape, '/')))
        return fail(fault, FAULT_MALFORMED,
                    "\"%s\" is percent-encoded: names in a path are taken as they are written",
                    printable(path.at, path.left).text);
    return has_sound_escapes(request->query) ||
           fail(fault, FAULT_MALFORMED, "a %% in a query needs two hexadecimal digits after it");
}

/* ---- llhttp ---- */

static int on_target(llhttp_t *llhttp, const char *at, size_t size)
{
    if (size)
        ((struct http_parser *)llhttp->data)->target = reader_of(at, size);
    return 0;
}

static int on_header_value(llhttp_t *llhttp, const char *at, size_t size)
{
    if (size)
        ((struct http_parser *)llhttp->data)->value = reader_of(at, size);
    return 0;
}

static void expect_data(struct http_parser *parser, enum parser_part otherwise)
{
    parser->data_left = parser->llhttp.content_length;
    parser->part = parser->data_left ? PART_DATA : otherwise;
    parser->request->body_size += MIN(parser->data_left, UINT32_MAX);
}

static int on_headers_complete(llhttp_t *llhttp)
{
    expect_data(llhttp->data, PART_CHUNK_SIZE); /* with no body, the message is complete at once */
    return 0;
}

static int on_chunk_header(llhttp_t *llhttp)
{
    expect_data(llhttp->data, PART_TRAILER);
    return 0;
}

static int on_message_complete(llhttp_t *llhttp)
{
    ((struct http_parser *)llhttp->data)->part = PART_NOTHING;
    return 0;
}

/* llhttp pauses after any request that asks for an upgrade. Whether it gets one is not its say. */
static bool feed(struct http_parser *parser, struct reader bytes)
{
    llhttp_errno_t error = llhttp_execute(&parser->llhttp, (const char *)bytes.at, bytes.left);
    return error == HPE_OK || (error == HPE_PAUSED_UPGRADE && parser->part == PART_NOTHING) ||
           fail(&parser->fault, FAULT_MALFORMED, "the request is not valid HTTP (%s)",
                llhttp_get_error_reason(&parser->llhttp));
}

static bool feed_line(struct http_parser *parser, struct reader line)
{
    parser->target = parser->value = reader_of("", 0);
    return feed(parser, line) && feed(parser, reader_of("\r\n", 2));
}

/* ---- Lines ---- */

/* A fault in the target is kept until the head has ended, whose Accept says how to report it. */
static bool parse_request_line(struct http_parser *parser, struct reader line)
{
    static const char version_1_1[] = " HTTP/1.1", version_1_0[] = " HTTP/1.0";
    const size_t version_size = strlen(version_1_1);
    struct http_request *request = parser->request;
    struct reader rest = line = trimmed(line);
    consume_while(&rest, isgraph);
    bool spaced = reader_u8(&rest) == ' ' && consume_while(&rest, isgraph).left;
    bool whole = spaced && rest.left == version_size;
    request->keep_alive = whole && !memcmp(rest.at, version_1_1, version_size);
    if (!whole || !(request->keep_alive || !memcmp(rest.at, version_1_0, version_size)))
        return fail(&parser->fault, FAULT_MALFORMED, REQUEST_LINE_ADVICE);
    if (!feed_line(parser, line))
        return false;
    if (parser->llhttp.method == HTTP_CONNECT)
        return fail(&parser->fault, FAULT_MALFORMED, "the daemon is no proxy, and has no CONNECT");
    request->method = method_named(llhttp_method_name(parser->llhttp.method));
    parse_target(parser, parser->target);
    parser->part = PART_HEADER;
    return true;
}

/* A browser fails a WebSocket unless one of the subprotocols that it offered is agreed to. */
static void choose_subprotocol(struct http_request *request, struct reader offers)
{
    while (offers.left) {
        struct reader offer = consume_item(&offers);
        if (consists_of(offer, is_name_character) &&
            (!request->subprotocol[0] || is_word(offer, "rasterd")))
            copy_text(request->subprotocol, sizeof request->subprotocol, offer);
    }
}

/* Java's HttpURLConnection names text/html too, by default, but its callers expect JSON. */
static bool is_browsers_accept(struct reader value)
{
    return lists(value, "text/html") && !lists(value, "application/json") &&
           !begins_with(value, "text/html, image/gif, image/jpeg,");
}

static void note_header(struct http_parser *parser, struct reader name, struct reader value)
{
    struct http_request *request = parser->request;
    if (is_word(name, "Host") && !parser->is_absolute) {
        keep_value(request->host, value, parser->has_host);
        parser->has_host = true;
    } else if (is_word(name, "Origin")) {
        keep_value(request->origin, value, request->origin[0]);
    } else if (is_word(name, "Authorization")) {
        keep_value(request->authorization, value, request->authorization[0]);
    } else if (is_word(name, "Rasterd-Token")) {
        keep_value(request->token, value, request->token[0]);
    } else if (is_word(name, "If-Match")) {
        keep_value(request->if_match, value, request->has_if_match);
        request->has_if_match = true;
    } else if (is_word(name, "Connection")) {
        request->keep_alive &= !lists(value, "close");
        parser->asks_upgrade |= lists(value, "upgrade");
    } else if (is_word(name, "Upgrade")) {
        parser->offers_websocket |= lists(value, "websocket");
    } else if (is_word(name, "Sec-WebSocket-Key") && consists_of(value, isgraph)) {
        copy_text(request->websocket_key, sizeof request->websocket_key, value);
    } else if (is_word(name, "Sec-WebSocket-Protocol")) {
        choose_subprotocol(request, value);
    } else if (is_word(name, "Expect")) { /* HTTP/1.0 has no 100 Continue */
        request->expects_continue |= lists(value, "100-continue") && parser->llhttp.http_minor;
    } else if (is_word(name, "Accept")) {
        request->wants_page = is_browsers_accept(value);
    }
}

/* There must be just one way to read where the body ends. */
static bool check_framing(struct http_parser *parser, struct reader name, struct reader value)
{
    struct fault *fault = &parser->fault;
    bool is_length = is_word(name, "Content-Length");
    if (!is_length && !is_word(name, "Transfer-Encoding"))
        return true;
    if (parser->has_length || parser->request->chunked)
        return fail(fault, FAULT_MALFORMED,
                    "a request may have one Content-Length or one Transfer-Encoding, and no more");
    if (is_length && !(value.left && consists_of(value, isdigit)))
        return fail(fault, FAULT_MALFORMED, "Content-Length must be one number, not \"%s\"",
                    printable(value.at, value.left).text);
    if (!is_length && !(is_word(value, "chunked") && parser->llhttp.http_minor))
        return fail(fault, FAULT_MALFORMED,
                    "the only Transfer-Encoding is \"chunked\", and it needs HTTP/1.1");
    parser->has_length = is_length;
    parser->request->chunked = !is_length;
    return true;
}

/* A trailer is checked like a header, and then means nothing. */
static bool parse_field(struct http_parser *parser, struct reader line)
{
    struct reader rest = line, name = consume_while(&rest, is_before_colon);
    if (!name.left || reader_u8(&rest) != ':')
        return fail(&parser->fault, FAULT_MALFORMED,
                    "a header is one line like \"Name: value\", with no space before the colon");
    if (!consists_of(name, is_name_character)) /* such as "X[1]", which some clients will send */
        return true;
    if (!check_framing(parser, name, trimmed(rest)) || !feed_line(parser, trimmed(line)))
        return false;
    if (parser->part == PART_HEADER)
        note_header(parser, name, parser->value);
    return true;
}

static bool check_body_size(struct http_parser *parser)
{
    if (!parser->request->body_size)
        return true;
    uint32_t max = parser->body_max(parser->request);
    return parser->request->body_size <= max ||
           fail(&parser->fault, FAULT_TOO_LARGE, "this request's body may have at most %u MiB",
                max >> 20);
}

static bool parse_empty_line(struct http_parser *parser, struct reader line)
{
    struct http_request *request = parser->request;
    request->wants_websocket =
        parser->offers_websocket && parser->asks_upgrade && request->websocket_key[0];
    return !parser->fault.code && feed_line(parser, line) && check_body_size(parser);
}

static bool parse_chunk_size(struct http_parser *parser, struct reader line)
{
    struct reader extensions = line;
    size_t digits = consume_while(&extensions, isxdigit).left;
    bool sound =
        digits && digits <= CHUNK_DIGITS_MAX && (!extensions.left || begins_with(extensions, ";"));
    parser->header_bytes += extensions.left;
    if (sound && !feed_line(parser, line))
        return false;
    /* The part is the same if llhttp has read the line's end as part of an extension. */
    if (parser->part == PART_CHUNK_SIZE)
        return fail(&parser->fault, FAULT_MALFORMED,
                    "a chunk begins with a line that has its size in hexadecimal");
    return check_body_size(parser);
}

static bool parse_chunk_end(struct http_parser *parser, struct reader line)
{
    parser->part = PART_CHUNK_SIZE;
    return line.left ? fail(&parser->fault, FAULT_MALFORMED, "a chunk is longer than its size")
                     : feed_line(parser, line);
}

static bool parse_line(struct http_parser *parser, struct reader line)
{
    enum parser_part part = parser->part;
    if (part != PART_CHUNK_SIZE && part != PART_CHUNK_END)
        parser->header_bytes += line.left;
    line.left--;
    if (line.left && line.at[line.left - 1] == '\r')
        line.left--;
    else if (part != PART_REQUEST_LINE && part != PART_HEADER)
        return fail(&parser->fault, FAULT_MALFORMED, "a chunked body's lines must end in CR LF");
    if (!consists_of(line, is_line_character))
        return fail(&parser->fault, FAULT_MALFORMED,
                    "a line of the request has a control character");
    switch (part) {
    case PART_REQUEST_LINE:
        return parse_request_line(parser, line);
    case PART_CHUNK_SIZE:
        return parse_chunk_size(parser, line);
    case PART_CHUNK_END:
        return parse_chunk_end(parser, line);
    default:
        return line.left ? parse_field(parser, line) : parse_empty_line(parser, line);
    }
}

static enum parser_event read_data(struct http_parser *parser, struct reader *input,
                                   struct reader *data)
{
    size_t size = (size_t)MIN(parser->data_left, input->left);
    *data = reader_of(reader_bytes(input, size), size);
    parser->data_left -= size;
    if (!parser->data_left) /* a body of known length is complete instead */
        parser->part = PART_CHUNK_END;
    return feed(parser, *data) ? PARSER_HAS_DATA : PARSER_IS_BAD;
}

/* Takes the next line with its LF. It is empty while that has not come. */
static bool find_line(struct http_parser *parser, struct reader *input, struct reader *line)
{
    size_t room = HTTP_HEAD_MAX - parser->header_bytes;
    const uint8_t *end = memchr(input->at, '\n', MIN(input->left, room));
    *line = reader_of(NULL, 0);
    if (parser->part == PART_REQUEST_LINE && !isalpha(input->at[0]))
        return fail(&parser->fault, FAULT_MALFORMED, "this port speaks plain HTTP");
    if (end) {
        *line = reader_of(input->at, (size_t)(end - input->at) + 1);
        reader_bytes(input, line->left);
    } else if (input->left >= room) {
        parser->status = 431;
        return fail(&parser->fault, FAULT_TOO_LARGE, "a request's headers may have at most %d KiB",
                    HTTP_HEAD_MAX >> 10);
    }
    return true;
}

enum parser_event http_parser_read(struct http_parser *parser, struct reader *input,
                                   struct reader *data)
{
    if (parser->part == PART_REQUEST_LINE && input->left)
        consume_while(input, is_line_end);
    while (parser->part != PART_NOTHING && input->left) {
        if (parser->part == PART_DATA)
            return read_data(parser, input, data);
        struct reader line;
        bool in_head = parser->part == PART_HEADER;
        if (!find_line(parser, input, &line))
            return PARSER_IS_BAD;
        if (!line.left)
            break;
        if (!parse_line(parser, line))
            return PARSER_IS_BAD;
        if (in_head && parser->part != PART_HEADER)
            return PARSER_HAS_HEAD;
    }
    return parser->part == PART_NOTHING ? PARSER_HAS_ENDED : PARSER_NEEDS_INPUT;
}

struct http_parser *http_parser_create(struct http_request *request, http_body_max *body_max)
{
    struct http_parser *parser = must_alloc(sizeof *parser);
    parser->request = request;
    parser->body_max = body_max;
    http_parser_reset(parser);
    return parser;
}

void http_parser_destroy(struct http_parser *parser)
{
    free(parser);
}

void http_parser_reset(struct http_parser *parser)
{
    static const llhttp_settings_t settings = {
        .on_url = on_target,
        .on_header_value = on_header_value,
        .on_headers_complete = on_headers_complete,
        .on_chunk_header = on_chunk_header,
        .on_message_complete = on_message_complete,
    };
    *parser->request = (struct http_request){0};
    *parser = (struct http_parser){.request = parser->request, .body_max = parser->body_max};
    llhttp_init(&parser->llhttp, HTTP_REQUEST, &settings);
    parser->llhttp.data = parser;
}

bool http_parser_has_begun(const struct http_parser *parser)
{
    return parser->part != PART_REQUEST_LINE;
}

const struct fault *http_parser_fault(const struct http_parser *parser)
{
    return &parser->fault;
}

int http_parser_status(const struct http_parser *parser)
{
    return parser->status ? parser->status : fault_http_status(parser->fault.code);
}

#include "routes.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "course_routes.h"
#include "log.h"
#include "memory_view.h"
#include "metrics.h"
#include "ops.h"
#include "pages.h"
#include "presets.h"
#include "query.h"
#include "web.h"

#define PAGE_POLICY                                                                   \
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; " \
    "font-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'self'"
#define UPGRADE_ADVICE                                                             \
    "a proxy in front must pass on the headers Upgrade and Connection (in nginx, " \
    "proxy_set_header Upgrade $http_upgrade and proxy_set_header Connection upgrade)"

static const char *type_of_file(const char *name)
{
    static const struct {
        const char *ending, *type;
    } types[] = {
        {".html", HTML_TEXT},
        {".css", "text/css; charset=utf-8"},
        {".js", "text/javascript; charset=utf-8"},
        {".svg", "image/svg+xml"},
        {".png", "image/png"},
    };
    const char *ending = strrchr(name, '.');
    for (size_t i = 0; ending && i < COUNT_OF(types); i++)
        if (!strcmp(ending, types[i].ending))
            return types[i].type;
    return "application/octet-stream";
}

/* Only the bare screen, which has no controls to be tricked into using, may be framed by others. */
static void answer_file(struct exchange *exchange, const char *name, bool frameable)
{
    const struct embedded_file *file = web_files;
    while (file->name && strcmp(file->name, name) != 0)
        file++;
    if (!file->name) {
        exchange_not_found(exchange, "");
        return;
    }
    response_borrow_body(&exchange->response, type_of_file(name), file->data, file->size);
    response_add_header(&exchange->response, "Content-Security-Policy",
                        frameable ? PAGE_POLICY : PAGE_POLICY "; frame-ancestors 'self'");
}

static void get_index_page(struct exchange *exchange)
{
    answer_file(exchange, "index.html", false);
}

static void get_board_page(struct exchange *exchange)
{
    answer_file(exchange, "board.html", http_request_argument(&exchange->request, "embed", NULL));
}

/* A page is not served from here, because its relative links work only from its own path. */
static void get_static_file(struct exchange *exchange)
{
    if (strstr(exchange->leaf, ".html"))
        exchange_not_found(exchange, "");
    else
        answer_file(exchange, exchange->leaf, false);
}

/* The location is relative, so that it holds behind a proxy that adds a prefix. */
static void redirect_to_folder(struct exchange *exchange)
{
    const char *name = strrchr(exchange->request.path, '/') + 1;
    char location[sizeof exchange->request.path + sizeof exchange->request.query + 2];
    snprintf(location, sizeof location, "%s%s/%s", strpbrk(name, ":\\") ? "./" : "", name,
             exchange->request.query);
    response_add_header(&exchange->response, "Location", location);
    exchange->response.status = 308;
}

static void get_manual(struct exchange *exchange)
{
    struct response *response = &exchange->response;
    const char *type = pages_put_manual(&response->body, exchange->leaf);
    if (!type) {
        exchange_not_found(exchange, ": /manual/ lists the manual's pages");
        return;
    }
    response_begin_body(response, type);
    response_add_header(response, "Content-Security-Policy", DOCUMENT_POLICY);
}

static void get_health(struct exchange *exchange)
{
    response_borrow_body(&exchange->response, PLAIN_TEXT, "ok\n", strlen("ok\n"));
}

static void get_boards(struct exchange *exchange)
{
    service_list_boards(exchange->dispatcher->service,
                        response_begin_body(&exchange->response, "application/json"));
}

static void get_metrics(struct exchange *exchange)
{
    metrics_put(exchange->dispatcher, response_begin_body(&exchange->response, METRICS_TYPE));
}

static void get_presets(struct exchange *exchange)
{
    preset_list(response_begin_body(&exchange->response, PLAIN_TEXT));
}

static void get_preset(struct exchange *exchange)
{
    struct preset preset;
    if (preset_find(exchange->leaf, strlen(exchange->leaf), &preset))
        response_borrow_body(&exchange->response, PLAIN_TEXT, preset.text, preset.size);
    else
        exchange_not_found(exchange, ": /presets lists the presets");
}

/* Returns the session, in which the caller must queue one request. The step gets its reply. */
static struct session *await_reply(struct exchange *exchange, exchange_step *step)
{
    exchange->awaiting = step;
    return exchange->connection->session;
}

static void answer_resource(struct exchange *exchange)
{
    const char *type = session_resource_type(exchange->leaf, strlen(exchange->leaf));
    response_borrow_body(&exchange->response, type, exchange->reply.at, exchange->reply.left);
}

static void get_resource(struct exchange *exchange)
{
    char name[sizeof exchange->request.path + sizeof exchange->request.query];
    snprintf(name, sizeof name, "%s%s", exchange->leaf, exchange->request.query);
    session_request(await_reply(exchange, answer_resource), MESSAGE_GET, name, strlen(name));
}

/* Its path has rows of its own for writing, so it cannot be left to the row of all resources. */
static void get_memory(struct exchange *exchange)
{
    exchange->leaf = "memory";
    get_resource(exchange);
}

static void answer_no_content(struct exchange *exchange)
{
    exchange->response.status = 204;
}

static void delete_board(struct exchange *exchange)
{
    session_delete_board(await_reply(exchange, answer_no_content));
}

static void answer_outcome(struct exchange *exchange)
{
    struct outcome outcome;
    outcome_decode(&exchange->reply, &outcome);
    response_set_outcome(&exchange->response, &outcome);
}

/* Queues the body as a message's payload, and frees it. The step gets the reply. */
static void send_body(struct exchange *exchange, enum message_type type, exchange_step *step)
{
    struct fault never;
    session_reserve(exchange->connection->session, 0, &never); /* the queue's copy counts now */
    session_request(await_reply(exchange, step), type, exchange->body.data, exchange->body.size);
    buffer_finish(&exchange->body);
}

/* As query_check(), but a moment is refused. */
static bool check_query_of_write(const struct exchange *exchange, const char *const *names,
                                 struct fault *fault)
{
    if (http_request_argument(&exchange->request, "at", NULL))
        return fail(fault, FAULT_MALFORMED,
                    "only the present can be written to, so this takes no at=: rewind first");
    return query_check(reader_of_text(exchange->request.query), names, fault);
}

static void post_memory(struct exchange *exchange)
{
    static const char *const names[] = {"address", NULL};
    struct buffer *body = &exchange->body, list = {0};
    struct op store = {.code = OP_STORE, .size = (uint32_t)body->size, .bytes = body->data};
    struct reader address;
    struct fault fault;
    /* A shell's unset variable would otherwise write over address 0. */
    if (http_request_argument(&exchange->request, "address", &address) && !address.left) {
        exchange_fail(exchange, FAULT_OUT_OF_RANGE, "address is empty: give it a number");
        return;
    }
    if (!check_query_of_write(exchange, names, &fault) ||
        !memory_view_address(reader_of_text(exchange->request.query), &store.address, &fault)) {
        exchange_refuse(exchange, &fault);
        return;
    }
    op_encode(&list, &store);
    buffer_finish(body);
    *body = list;
    send_body(exchange, MESSAGE_EXEC, answer_no_content);
}

static void post_restore(struct exchange *exchange)
{
    if (http_request_argument(&exchange->request, "at", NULL))
        exchange_fail(exchange, FAULT_MALFORMED,
                      "a file is restored to its end, so this takes no at=: rewind afterwards");
    else
        send_body(exchange, MESSAGE_RESTORE, answer_no_content);
}

static void post_rewind(struct exchange *exchange)
{
    static const char *const names[] = {"at", NULL};
    struct fault fault;
    if (!query_check(reader_of_text(exchange->request.query), names, &fault))
        exchange_refuse(exchange, &fault);
    else if (!query_get(reader_of_text(exchange->request.query), "at", &exchange->body))
        exchange_fail(exchange, FAULT_MALFORMED,
                      "name the moment to go on from, as in rewind?at=frame:100");
    else
        send_body(exchange, MESSAGE_REWIND, answer_no_content);
}

/* An option is on if it is named alone, or given as 1 or true. */
static bool read_picture_options(const struct exchange *exchange, uint8_t *options,
                                 struct fault *fault)
{
    *options = 0;
    for (unsigned bit = 0; picture_option_names[bit]; bit++) {
        char value[16];
        if (!http_request_decoded_argument(&exchange->request, picture_option_names[bit], value,
                                           sizeof value))
            continue;
        if (!*value || !strcmp(value, "1") || !strcasecmp(value, "true"))
            *options |= 1U << bit;
        else if (strcmp(value, "0") != 0 && strcasecmp(value, "false") != 0)
            return fail(fault, FAULT_OUT_OF_RANGE, "%s is 1 or 0, not \"%s\"",
                        picture_option_names[bit], printable_text(value).text);
    }
    return check_query_of_write(exchange, picture_option_names, fault);
}

static void answer_json(struct exchange *exchange)
{
    response_borrow_body(&exchange->response, "application/json", exchange->reply.at,
                         exchange->reply.left);
}

static void post_picture(struct exchange *exchange)
{
    struct buffer *body = &exchange->body;
    struct fault fault;
    uint8_t options;
    if (!read_picture_options(exchange, &options, &fault)) {
        exchange_refuse(exchange, &fault);
        return;
    }
    buffer_extend(body, 1);
    memmove(body->data + 1, body->data, body->size - 1);
    body->data[0] = options;
    send_body(exchange, MESSAGE_PICTURE, answer_json);
}

static void run_script(struct exchange *exchange)
{
    send_body(exchange, MESSAGE_SCRIPT, answer_outcome);
}

static void set_clock(struct exchange *exchange)
{
    session_request(await_reply(exchange, run_script), MESSAGE_CLOCK, &(uint8_t){exchange->clock},
                    1);
}

/* A script that will be refused must not have set the clock, or made the board, on its way. */
static void begin_script(struct exchange *exchange)
{
    struct reader clock_name;
    if (!http_request_argument(&exchange->request, "clock", &clock_name))
        run_script(exchange);
    else if (clock_mode_parse((const char *)clock_name.at, clock_name.left, &exchange->clock))
        session_check_script(await_reply(exchange, set_clock), exchange->body.data,
                             exchange->body.size);
    else
        exchange_fail(exchange, FAULT_OUT_OF_RANGE,
                      "\"%s\" is no clock: use stepped, live, paced or held",
                      printable(clock_name.at, clock_name.left).text);
}

/* With ?existing, the board's info is read first, which fails if there is no board. */
static void post_script(struct exchange *exchange)
{
    if (http_request_argument(&exchange->request, "existing", NULL))
        session_request(await_reply(exchange, begin_script), MESSAGE_GET, "info", strlen("info"));
    else
        begin_script(exchange);
}

/* A browser's WebSocket has a key even when a proxy has dropped its Upgrade. One that a proxy has
 * refused for its password never comes here, but the page's question about it may. */
static void log_failed_upgrade(const struct http_request *request)
{
    if (request->websocket_key[0])
        log_client_event("proxy", "a WebSocket came without its upgrade: " UPGRADE_ADVICE);
    else if (http_request_argument(request, "origin", NULL) &&
             !strncasecmp(request->authorization, "Basic ", strlen("Basic ")))
        log_client_event("proxy",
                         "a page behind Basic authentication has no WebSocket: if it stays so, the "
                         "proxy refuses that its password, or drops its Upgrade");
}

static void upgrade(struct exchange *exchange, enum session_kind kind)
{
    exchange->upgrade = exchange->request.wants_websocket;
    exchange->upgrade_kind = kind;
    if (exchange->upgrade)
        return;
    exchange_fail(
        exchange, FAULT_MALFORMED,
        "this path is a WebSocket, and the request did not ask to upgrade: " UPGRADE_ADVICE);
    log_failed_upgrade(&exchange->request);
    response_add_header(&exchange->response, "Upgrade", "websocket");
    exchange->response.status = 426;
}

static void open_messages(struct exchange *exchange)
{
    if (http_request_argument(&exchange->request, "private", NULL))
        exchange->board[0] = '\0';
    upgrade(exchange, SESSION_MESSAGES);
}

static void open_frames(struct exchange *exchange)
{
    upgrade(exchange, SESSION_FRAMES);
}

uint32_t route_body_max(const struct route *route)
{
    if (route->begin == post_picture)
        return WIRE_PICTURE_MAX;
    return route->begin == post_restore ? WIRE_RESTORE_MAX : WIRE_PAYLOAD_MAX;
}

enum {
    READ = METHOD_GET | METHOD_HEAD,
};

const struct route routes[] = {
    {"/", READ, ANYONE, ANY_ORIGIN, NO_BOARD, get_index_page},
    {"/static/FILE", READ, ANYONE, ANY_ORIGIN, NO_BOARD, get_static_file},
    {"/healthz", READ, ANYONE, OWN_ORIGIN, NO_BOARD, get_health},
    {"/boards", READ, ROLE_STAFF, OWN_ORIGIN, NO_BOARD, get_boards},
    {"/metrics", READ, ROLE_STAFF, OWN_ORIGIN, NO_BOARD, get_metrics},
    {"/presets", READ, ANYONE, OWN_ORIGIN, NO_BOARD, get_presets},
    {"/presets/PRESET", READ, ANYONE, OWN_ORIGIN, NO_BOARD, get_preset},
    {"/manual", READ, ANYONE, ANY_ORIGIN, NO_BOARD, redirect_to_folder},
    {"/manual/", READ, ANYONE, ANY_ORIGIN, NO_BOARD, get_manual},
    {"/manual/FILE", READ, ANYONE, ANY_ORIGIN, NO_BOARD, get_manual},
    {"/labs", READ, ROLE_WATCH, OWN_ORIGIN, NO_BOARD, get_labs},
    {"/labs/LAB", READ, ANYONE, ANY_ORIGIN, NO_BOARD, redirect_to_folder},
    {"/labs/LAB/", READ, ROLE_WATCH, OWN_ORIGIN, USES_LAB, get_handout},
    {"/labs/LAB/start", READ, ROLE_WATCH, OWN_ORIGIN, USES_LAB, get_starting_text},
    {"/labs/LAB/check", METHOD_POST, ROLE_STAFF, OWN_ORIGIN, USES_LAB, post_check},
    {"/labs/LAB/snapshot", METHOD_POST, ROLE_STAFF, OWN_ORIGIN, NO_BOARD, post_snapshot},
    {"/labs/LAB/PICTURE", READ, ROLE_WATCH, OWN_ORIGIN, USES_LAB, get_lab_picture},
    {"/lectures", READ, ROLE_DRIVE, OWN_ORIGIN, NO_BOARD, get_lectures},
    {"/class", READ, ROLE_STAFF, OWN_ORIGIN, NO_BOARD, get_class},
    {"/marks.csv", READ, ROLE_STAFF, OWN_ORIGIN, NO_BOARD, get_marks},
    {"/regrade", READ, ROLE_STAFF, OWN_ORIGIN, NO_BOARD, get_regrade},
    {"/regrade", METHOD_POST, ROLE_STAFF, OWN_ORIGIN, NO_BOARD, post_regrade},
    {"/b/NAME", READ, ANYONE, ANY_ORIGIN, USES_BOARD, redirect_to_folder},
    {"/b/NAME", METHOD_DELETE, ROLE_DRIVE, OWN_ORIGIN, USES_BOARD, delete_board},
    {"/b/NAME/", READ, ANYONE, ANY_ORIGIN, USES_BOARD, get_board_page},
    {"/b/NAME/", METHOD_DELETE, ROLE_DRIVE, OWN_ORIGIN, USES_BOARD, delete_board},
    {"/b/NAME/ws", METHOD_GET, ANYONE, OWN_ORIGIN_EXPLAINED, SHOWS_BOARD, open_messages},
    {"/b/NAME/frames", METHOD_GET, ROLE_WATCH, OWN_ORIGIN, SHOWS_BOARD, open_frames},
    {"/b/NAME/script", METHOD_POST, ROLE_DRIVE, OWN_ORIGIN, USES_BOARD, post_script},
    {"/b/NAME/memory", READ, ROLE_DRIVE, OWN_ORIGIN, SHOWS_BOARD, get_memory},
    {"/b/NAME/memory", METHOD_POST | METHOD_PUT, ROLE_DRIVE, OWN_ORIGIN, USES_BOARD, post_memory},
    {"/b/NAME/restore", METHOD_POST, ROLE_DRIVE, OWN_ORIGIN, USES_BOARD, post_restore},
    {"/b/NAME/picture", METHOD_POST, ROLE_DRIVE, OWN_ORIGIN, USES_BOARD, post_picture},
    {"/b/NAME/rewind", METHOD_POST, ROLE_DRIVE, OWN_ORIGIN, USES_BOARD, post_rewind},
    {"/b/NAME/labs", READ, ROLE_DRIVE, OWN_ORIGIN, USES_NAME, get_standings},
    {"/b/NAME/labs/LAB", READ, ROLE_DRIVE, OWN_ORIGIN, USES_LAB, get_standing},
    {"/b/NAME/labs/LAB/source", READ, ROLE_DRIVE, OWN_ORIGIN, USES_LAB, get_source},
    {"/b/NAME/labs/LAB/source", METHOD_PUT, ROLE_DRIVE, OWN_ORIGIN, USES_LAB, put_source},
    {"/b/NAME/labs/LAB/versions", READ, ROLE_DRIVE, OWN_ORIGIN, USES_LAB, get_versions},
    {"/b/NAME/labs/LAB/versions/NUMBER", READ, ROLE_DRIVE, OWN_ORIGIN, USES_LAB, get_version},
    {"/b/NAME/labs/LAB/check", METHOD_POST, ROLE_DRIVE, OWN_ORIGIN, USES_LAB, post_check},
    {"/b/NAME/labs/LAB/snapshot", METHOD_POST, ROLE_DRIVE, OWN_ORIGIN, USES_NAME, post_snapshot},
    {"/b/NAME/labs/LAB/hand-in", METHOD_POST, ROLE_DRIVE, OWN_ORIGIN, USES_LAB, post_hand_in},
    {"/b/NAME/labs/LAB/hand-ins", READ, ROLE_DRIVE, OWN_ORIGIN, USES_LAB, get_hand_ins},
    {"/b/NAME/labs/LAB/hand-ins/NUMBER", READ, ROLE_DRIVE, OWN_ORIGIN, USES_LAB, get_hand_in},
    {"/b/NAME/labs/LAB/error", METHOD_PUT, ROLE_DRIVE, OWN_ORIGIN, USES_LAB, put_error},
    {"/b/NAME/hand", METHOD_PUT, ROLE_DRIVE, OWN_ORIGIN, USES_NAME, put_hand},
    {"/b/NAME/hand", METHOD_DELETE, ROLE_DRIVE, OWN_ORIGIN, USES_NAME, delete_hand},
    {"/b/NAME/lecture", READ, ROLE_DRIVE, OWN_ORIGIN, SHOWS_NAME, get_lecture},
    {"/b/NAME/lecture", METHOD_PUT, ROLE_STAFF, OWN_ORIGIN, USES_NAME, put_lecture},
    {"/b/NAME/lecture", METHOD_DELETE, ROLE_STAFF, OWN_ORIGIN, USES_NAME, delete_lecture},
    {"/b/NAME/RESOURCE", READ, ROLE_WATCH, OWN_ORIGIN, SHOWS_BOARD, get_resource},
    {0},
};

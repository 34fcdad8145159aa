#include "course_routes.h"

#include <stdio.h>
#include <string.h>
#include <time.h>

#include "json_text.h"
#include "overviews.h"
#include "results.h"
#include "routes.h"
#include "standing.h"
#include "words.h"

/* An SVG that is opened as a page runs no script, and has no origin. */
#define PICTURE_POLICY "sandbox; default-src 'none'; style-src 'unsafe-inline'"

enum {
    ERROR_BYTES_MAX = 400,
    PART_MAX = 65535,
};

static uint64_t now(void)
{
    return (uint64_t)time(NULL);
}

static struct course *course_of(const struct exchange *exchange)
{
    return &exchange->dispatcher->course_runner.course;
}

static bool is_staff(const struct exchange *exchange)
{
    return exchange->token.role == ROLE_STAFF;
}

/* Takes the JSON's reference. */
static void answer_json(struct exchange *exchange, json_t *json)
{
    json_text_put(response_begin_body(&exchange->response, "application/json"), json);
}

static void answer_text(struct exchange *exchange, struct reader text)
{
    buffer_put(response_begin_body(&exchange->response, PLAIN_TEXT), text.at, text.left);
}

/* The bytes are the syllabus's, which may be replaced before they have left. */
static void answer_lab_file(struct exchange *exchange, const char *type, const struct buffer *bytes,
                            const char *policy)
{
    exchange->syllabus = syllabus_hold(course_of(exchange)->syllabus);
    response_borrow_body(&exchange->response, type, bytes->data, bytes->size);
    response_add_header(&exchange->response, "Content-Security-Policy", policy);
}

static void add_number_header(struct exchange *exchange, const char *name, size_t number)
{
    char digits[24];
    snprintf(digits, sizeof digits, "%zu", number);
    response_add_header(&exchange->response, name, digits);
}

bool course_routes_find_lab(struct exchange *exchange, const char *name)
{
    exchange->lab = syllabus_find(course_of(exchange)->syllabus, name);
    if (exchange->lab && (is_staff(exchange) || lab_is_open(exchange->lab, now())))
        return true;
    exchange_fail(exchange, FAULT_NOT_FOUND, "there is no open lab \"%s\": /labs lists the labs%s",
                  printable_text(name).text, is_staff(exchange) ? " and their problems" : "");
    return false;
}

/* The same for ?lab=. Without that, the exchange's lab stays NULL. */
static bool find_lab_in_query(struct exchange *exchange)
{
    char name[sizeof exchange->lab_name];
    return !http_request_decoded_argument(&exchange->request, "lab", name, sizeof name) ||
           course_routes_find_lab(exchange, name);
}

/* NULL for a student who has done nothing in the lab. */
static const struct record *find_record(const struct exchange *exchange)
{
    return records_find(&course_of(exchange)->records, exchange->board, exchange->lab_name);
}

/* ---- The labs ---- */

void get_labs(struct exchange *exchange)
{
    answer_json(exchange, overview_of_labs(course_of(exchange), exchange->token.role, now()));
}

void get_handout(struct exchange *exchange)
{
    answer_lab_file(exchange, HTML_TEXT, &exchange->lab->page, DOCUMENT_POLICY);
}

void get_starting_text(struct exchange *exchange)
{
    answer_text(exchange, buffer_reader(&exchange->lab->folder->start));
}

/* The name is only compared with those of the pictures that were read, and never opened. */
void get_lab_picture(struct exchange *exchange)
{
    char name[sizeof exchange->request.path];
    http_decode(reader_of_text(exchange->leaf), name, sizeof name);
    for (size_t i = 0; i < exchange->lab->folder->picture_count; i++) {
        const struct lab_picture *picture = &exchange->lab->folder->pictures[i];
        if (!strcmp(picture->name, name)) {
            answer_lab_file(exchange, picture->media_type, &picture->bytes, PICTURE_POLICY);
            return;
        }
    }
    exchange_not_found(exchange, "");
}

/* ---- Waiting for a grading or a commit ---- */

static void wake(void *connection)
{
    connection_wake(connection);
}

static struct course_wait *begin_wait(struct exchange *exchange)
{
    exchange->course_wait.notify = wake;
    exchange->course_wait.context = exchange->connection;
    return &exchange->course_wait;
}

static void answer_wait(struct exchange *exchange, struct course_wait *wait)
{
    const char *tag = json_string_value(json_object_get(wait->answer, "etag"));
    if (wait->fault.code) {
        exchange_refuse(exchange, &wait->fault);
    } else if (wait->answer) {
        if (tag)
            response_add_header(&exchange->response, "ETag", tag);
        answer_json(exchange, json_incref(wait->answer));
    } else {
        *response_begin_body(&exchange->response, "application/octet-stream") = wait->snapshot;
        wait->snapshot = (struct buffer){0};
    }
}

/* A client that has closed only its own side still reads, so it gets the usual time of grace. */
void course_routes_resume(struct exchange *exchange, bool client_has_left)
{
    struct course_wait *wait = &exchange->course_wait;
    struct connection *connection = exchange->connection;
    const struct fault *ending = session_termination(connection->session);
    struct fault gone;
    if (client_has_left)
        course_put_off(wait);
    if (!ending && wait->check && wait->check->is_put_off &&
        connection_has_waited(connection, &connection->grace, true, 0, TIMEOUT_GRACE)) {
        fail(&gone, FAULT_INTERRUPTED,
             "the check was dropped, as its client closed the connection");
        ending = &gone;
    }
    if (ending && wait->state == WAIT_GRADING)
        course_interrupt(course_of(exchange), wait, ending);
    if (wait->state != WAIT_OVER)
        return;
    answer_wait(exchange, wait);
    course_finish_wait(course_of(exchange), wait);
}

void course_routes_finish(struct exchange *exchange)
{
    if (exchange->course_wait.state != WAIT_NONE)
        course_finish_wait(course_of(exchange), &exchange->course_wait);
    syllabus_release(exchange->syllabus);
    exchange->syllabus = NULL;
}

/* ---- A student's work ---- */

void get_standings(struct exchange *exchange)
{
    answer_json(exchange, overview_of_student(course_of(exchange), exchange->board,
                                              is_staff(exchange), now()));
}

void get_standing(struct exchange *exchange)
{
    const struct record *record = find_record(exchange);
    const struct entry *hand_in = record_last(record, ENTRY_HAND_IN);
    bool for_staff = is_staff(exchange);
    json_t *standing = standing_json(record, exchange->lab, for_staff);
    json_object_set_new(standing, "check_result", graded_result(record, LAST_CHECK, for_staff));
    json_object_set_new(standing, "hand_in_result",
                        hand_in ? graded_result(record, hand_in->number, for_staff) : json_null());
    answer_json(exchange, standing);
}

static void describe_draft(struct exchange *exchange, const struct entry *draft)
{
    response_add_header(&exchange->response, "ETag", version_tag(draft).text);
    add_number_header(exchange, "Rasterd-Version", draft ? draft->number : 0);
    response_add_header(&exchange->response, "Access-Control-Expose-Headers",
                        "ETag, Rasterd-Version");
}

void get_source(struct exchange *exchange)
{
    const struct entry *draft = record_last(find_record(exchange), ENTRY_DRAFT);
    answer_text(exchange, draft ? entry_data(draft) : buffer_reader(&exchange->lab->folder->start));
    describe_draft(exchange, draft);
}

/* A search finds the tag in a list, and after the W/ that a compressing proxy puts before it. */
static bool is_based_on(const struct http_request *request, const struct entry *draft)
{
    return !request->has_if_match || !strcmp(request->if_match, "*") ||
           strstr(request->if_match, version_tag(draft).text);
}

void put_source(struct exchange *exchange)
{
    const struct entry *draft = record_last(find_record(exchange), ENTRY_DRAFT);
    bool may_save = is_based_on(&exchange->request, draft);
    bool has_seen_draft = may_save && strchr(exchange->request.if_match, '"');
    if (!has_seen_draft)
        records_protect_draft(&course_of(exchange)->records, exchange->board, exchange->lab_name);
    if (may_save) {
        course_save_draft(course_of(exchange), exchange->board, exchange->lab,
                          buffer_reader(&exchange->body), now(), begin_wait(exchange));
        return;
    }
    exchange_fail(
        exchange, FAULT_INTERRUPTED,
        "the draft has changed since it was fetched, and is left as it is: fetch it again, and "
        "send its ETag in If-Match");
    describe_draft(exchange, draft);
    exchange->response.status = 412;
}

/* The newest first. */
static void answer_list(struct exchange *exchange, enum entry_kind kind, const char *key)
{
    const struct record *record = find_record(exchange);
    json_t *list = json_array();
    for (const struct entry *entry = record_first(record, kind); entry; entry = entry_next(entry))
        json_array_insert_new(list, 0,
                              kind == ENTRY_DRAFT
                                  ? version_json(entry)
                                  : receipt_json(record, entry, exchange->lab, is_staff(exchange)));
    answer_json(exchange, json_pack("{so}", key, list));
}

void get_versions(struct exchange *exchange)
{
    answer_list(exchange, ENTRY_DRAFT, "versions");
}

void get_hand_ins(struct exchange *exchange)
{
    answer_list(exchange, ENTRY_HAND_IN, "hand_ins");
}

/* The text of the one whose number ends the path. */
static void answer_entry(struct exchange *exchange, enum entry_kind kind, const char *advice)
{
    uint64_t number;
    const struct entry *entry = NULL;
    if (word_to_number(exchange->leaf, UINT32_MAX, &number))
        entry = record_entry(find_record(exchange), kind, (uint32_t)number);
    if (entry)
        answer_text(exchange, entry_data(entry));
    else
        exchange_not_found(exchange, advice);
}

void get_version(struct exchange *exchange)
{
    answer_entry(exchange, ENTRY_DRAFT, ": \"versions\" lists those that are kept");
}

void get_hand_in(struct exchange *exchange)
{
    answer_entry(exchange, ENTRY_HAND_IN, ": \"hand-ins\" lists those that are kept");
}

void put_error(struct exchange *exchange)
{
    json_t *message = json_of_text(exchange->body.data, exchange->body.size, ERROR_BYTES_MAX);
    struct fault fault;
    if (records_note_error(&course_of(exchange)->records, exchange->board, exchange->lab_name,
                           reader_of(json_string_value(message), json_string_length(message)),
                           now(), &fault))
        exchange->response.status = 204;
    else
        exchange_refuse(exchange, &fault);
    json_decref(message);
}

/* A check for nobody takes its turn under the name in the teacher's token. */
static void order_check(struct exchange *exchange, enum check_purpose purpose, uint32_t part)
{
    struct check_order order = {.purpose = purpose,
                                .lab = exchange->lab,
                                .for_staff = is_staff(exchange),
                                .number = part,
                                .time = now()};
    memcpy(order.board, exchange->board[0] ? exchange->board : exchange->token.board,
           sizeof order.board);
    course_check(course_of(exchange), &order, buffer_reader(&exchange->body), begin_wait(exchange));
}

void post_check(struct exchange *exchange)
{
    order_check(exchange, exchange->board[0] ? CHECK_TO_SHOW : CHECK_TO_TRY, 0);
}

void post_hand_in(struct exchange *exchange)
{
    order_check(exchange, CHECK_TO_HAND_IN, 0);
}

/* Its row has no USES_LAB, because a missing part is reported before a missing lab. */
void post_snapshot(struct exchange *exchange)
{
    char digits[24];
    uint64_t part;
    if (!http_request_decoded_argument(&exchange->request, "part", digits, sizeof digits) ||
        !word_to_number(digits, PART_MAX, &part))
        exchange_fail(exchange, FAULT_MALFORMED, "say which part, counted from 0, as in ?part=2");
    else if (course_routes_find_lab(exchange, exchange->lab_name))
        order_check(exchange, CHECK_FOR_SNAPSHOT, (uint32_t)part);
}

/* ---- Hands and lectures ---- */

void put_hand(struct exchange *exchange)
{
    struct classroom *classroom = &course_of(exchange)->classroom;
    struct fault fault;
    if (classroom_raise_hand(classroom, exchange->board, buffer_reader(&exchange->body), now(),
                             &fault))
        answer_json(exchange, json_incref(json_object_get(classroom->hands, exchange->board)));
    else
        exchange_refuse(exchange, &fault);
}

void delete_hand(struct exchange *exchange)
{
    classroom_lower_hand(&course_of(exchange)->classroom, exchange->board);
    exchange->response.status = 204;
}

void get_lectures(struct exchange *exchange)
{
    json_t *headings = json_array(), *lecture;
    const char *board;
    json_object_foreach(course_of(exchange)->classroom.lectures, board, lecture)
        json_array_append_new(headings, lecture_heading(lecture));
    answer_json(exchange, json_pack("{so}", "lectures", headings));
}

void get_lecture(struct exchange *exchange)
{
    json_t *lecture = json_object_get(course_of(exchange)->classroom.lectures, exchange->board);
    if (lecture)
        answer_json(exchange, json_incref(lecture));
    else
        exchange_not_found(exchange, ": the board is not open to the class");
}

void put_lecture(struct exchange *exchange)
{
    struct classroom *classroom = &course_of(exchange)->classroom;
    struct fault fault;
    if (classroom_open_lecture(classroom, exchange->board, buffer_reader(&exchange->body), now(),
                               &fault))
        answer_json(exchange,
                    lecture_heading(json_object_get(classroom->lectures, exchange->board)));
    else
        exchange_refuse(exchange, &fault);
}

void delete_lecture(struct exchange *exchange)
{
    classroom_close_lecture(&course_of(exchange)->classroom, exchange->board);
    exchange->response.status = 204;
}

/* ---- The whole class ---- */

void get_class(struct exchange *exchange)
{
    if (find_lab_in_query(exchange))
        answer_json(exchange, overview_of_class(course_of(exchange), exchange->lab, now()));
}

void get_marks(struct exchange *exchange)
{
    const struct course *course = course_of(exchange);
    overview_put_gradebook(response_begin_body(&exchange->response, "text/csv; charset=utf-8"),
                           course, http_request_argument(&exchange->request, "late", NULL));
    size_t regrading = course_regrades_left(course);
    if (regrading)
        add_number_header(exchange, "Rasterd-Regrading", regrading);
}

void get_regrade(struct exchange *exchange)
{
    json_t *progress = overview_of_regrade(course_of(exchange));
    json_object_set_new(progress, "problems", overview_of_problems(course_of(exchange)));
    answer_json(exchange, progress);
}

void post_regrade(struct exchange *exchange)
{
    struct fault fault;
    if (!course_runner_read(&exchange->dispatcher->course_runner, &fault)) {
        exchange_refuse(exchange, &fault);
    } else if (find_lab_in_query(exchange)) {
        course_regrade(course_of(exchange), exchange->lab);
        get_regrade(exchange);
    }
}

#include "course.h"

#include <stdio.h>
#include <string.h>

#include "results.h"
#include "standing.h"

void course_init(struct course *course, struct service *service)
{
    struct memory *memory = service_memory(service);
    *course = (struct course){
        .syllabus = syllabus_create(&(struct course_folder){0}, memory),
        .regrade.pending = json_object(),
    };
    records_init(&course->records, memory);
    check_queue_init(&course->queue, memory);
    classroom_init(&course->classroom, service);
}

void course_finish(struct course *course)
{
    while (!TAILQ_EMPTY(&course->queue.waiting))
        check_destroy(&course->queue, TAILQ_FIRST(&course->queue.waiting));
    classroom_finish(&course->classroom);
    json_decref(course->regrade.pending);
    records_finish(&course->records);
    syllabus_release(course->syllabus);
}

/* ---- Regrading ---- */

/* The record's lab, if its latest hand-in is to be graded again; or NULL. */
static const struct lab *lab_to_regrade(const struct course *course, const struct record *record,
                                        bool always)
{
    const struct entry *latest = record_last(record, ENTRY_HAND_IN);
    const struct lab *lab = latest ? syllabus_find(course->syllabus, record->lab) : NULL;
    return lab && (always || graded_checksum(record, latest->number) != lab->checksum) ? lab : NULL;
}

size_t course_regrades_left(const struct course *course)
{
    return course->regrade.running + json_object_size(course->regrade.pending);
}

static void plan_regrade(struct course *course, const struct record *record, bool always)
{
    struct regrade *regrade = &course->regrade;
    if (!lab_to_regrade(course, record, always))
        return;
    if (!course_regrades_left(course))
        regrade->done = regrade->failed = 0;
    char key[sizeof record->board + sizeof record->lab];
    snprintf(key, sizeof key, "%s/%s", record->board, record->lab);
    always |= json_is_true(json_object_get(regrade->pending, key));
    json_object_set_new(regrade->pending, key, json_boolean(always));
}

void course_set_folder(struct course *course, struct course_folder *folder)
{
    syllabus_release(course->syllabus);
    course->syllabus = syllabus_create(folder, course->queue.memory);
    for (size_t i = 0; i < course->records.count; i++)
        plan_regrade(course, course->records.sorted[i], false);
}

void course_regrade(struct course *course, const struct lab *lab)
{
    for (size_t i = 0; i < course->records.count; i++) {
        const struct record *record = course->records.sorted[i];
        if (!lab || !strcmp(record->lab, lab->folder->name))
            plan_regrade(course, record, true);
    }
}

/* Queues the first that is pending, unless it needs no regrade any more. */
static void queue_regrade(struct course *course)
{
    void *first = json_object_iter(course->regrade.pending);
    const char *key = json_object_iter_key(first);
    struct check_order order = {.purpose = CHECK_TO_REGRADE, .for_staff = true};
    size_t board_size = strcspn(key, "/");
    memcpy(order.board, key, board_size);
    const struct record *record = records_find(&course->records, order.board, key + board_size + 1);
    order.lab = lab_to_regrade(course, record, json_is_true(json_object_iter_value(first)));
    json_object_del(course->regrade.pending, key);
    if (!order.lab) {
        course->regrade.done++;
        return;
    }
    const struct entry *latest = record_last(record, ENTRY_HAND_IN);
    order.number = latest->number;
    order.time = latest->time;
    struct fault never;
    check_queue_add(&course->queue, &order, course->syllabus, entry_data(latest), &never);
    course->regrade.running++;
}

/* ---- Waits ---- */

static void end_wait(struct course_wait *wait)
{
    wait->state = WAIT_OVER;
    wait->notify(wait->context);
}

static void on_stored(struct records_wait *storing, const struct fault *fault)
{
    struct course_wait *wait = CONTAINER_OF(storing, struct course_wait, storing);
    if (fault)
        wait->fault = *fault;
    end_wait(wait);
}

static void await_commit(struct course *course, const char *board, const struct lab *lab,
                         struct course_wait *wait)
{
    wait->storing.done = on_stored;
    bool waits = records_await(&course->records, board, lab->folder->name, &wait->storing);
    wait->state = waits ? WAIT_STORING : WAIT_OVER;
}

static bool check_size(struct reader text, struct fault *fault)
{
    return text.left <= SOURCE_BYTES_MAX ||
           fail(fault, FAULT_TOO_LARGE, "a source may have at most %d KiB, and this has %zu bytes",
                SOURCE_BYTES_MAX >> 10, text.left);
}

void course_check(struct course *course, const struct check_order *order, struct reader text,
                  struct course_wait *wait)
{
    if (check_size(text, &wait->fault))
        wait->check = check_queue_add(&course->queue, order, course->syllabus, text, &wait->fault);
    wait->state = wait->check ? WAIT_GRADING : WAIT_OVER;
    if (wait->check)
        wait->check->wait = wait;
}

void course_save_draft(struct course *course, const char *board, const struct lab *lab,
                       struct reader text, uint64_t now, struct course_wait *wait)
{
    const char *name = lab->folder->name;
    wait->state = WAIT_OVER;
    if (!check_size(text, &wait->fault) ||
        !records_save_draft(&course->records, board, name, text, now, &wait->fault))
        return;
    const struct entry *draft =
        record_last(records_find(&course->records, board, name), ENTRY_DRAFT);
    wait->answer = version_json(draft);
    json_object_update_new(wait->answer, json_pack("{ss sb}", "etag", version_tag(draft).text,
                                                   "kept", course->records.are_kept));
    await_commit(course, board, lab, wait);
}

void course_put_off(struct course_wait *wait)
{
    if (wait->state == WAIT_GRADING && wait->check->order.purpose != CHECK_TO_HAND_IN)
        wait->check->is_put_off = true;
}

static void drop_check(struct course *course, struct check *check)
{
    check->wait = NULL;
    if (check->state == CHECK_RUNNING)
        atomic_store(&check->cancelled, true);
    else
        check_destroy(&course->queue, check);
}

void course_interrupt(struct course *course, struct course_wait *wait, const struct fault *fault)
{
    drop_check(course, wait->check);
    wait->check = NULL;
    wait->fault = *fault;
    wait->state = WAIT_OVER;
}

void course_finish_wait(struct course *course, struct course_wait *wait)
{
    if (wait->state == WAIT_STORING)
        records_cancel_wait(&wait->storing);
    else if (wait->state == WAIT_GRADING && wait->check->order.purpose == CHECK_TO_HAND_IN)
        wait->check->wait = NULL;
    else if (wait->state == WAIT_GRADING)
        drop_check(course, wait->check);
    json_decref(wait->answer);
    buffer_finish(&wait->snapshot);
    *wait = (struct course_wait){0};
}

/* ---- Checks ---- */

struct check *course_take_check(struct course *course)
{
    if (!check_queue_has_room(&course->queue))
        return NULL;
    struct check *check;
    while (!(check = check_queue_take(&course->queue)) && json_object_size(course->regrade.pending))
        queue_regrade(course);
    return check;
}

/* A student gets the result of a check even if there is no room to note it. */
static bool record_result(struct course *course, const struct check *check, struct fault *fault)
{
    const struct check_order *order = &check->order;
    const char *board = order->board, *lab = order->lab->folder->name;
    const json_t *error = json_object_get(check->result, "error");
    struct records *records = &course->records;
    struct graded graded;
    struct fault ignored;
    graded_init(&graded, check->result, order->time, order->lab->checksum);
    bool good = true;
    if (order->purpose == CHECK_TO_SHOW)
        records_note_check(records, board, lab, &graded, &ignored);
    else if (order->purpose == CHECK_TO_HAND_IN)
        good = records_hand_in(records, board, lab, buffer_reader(&check->text), &graded,
                               order->time, fault);
    else
        good = records_regrade(records, board, lab, order->number, &graded, fault);
    graded_finish(&graded);
    if (order->purpose != CHECK_TO_REGRADE)
        records_note_error(records, board, lab,
                           reader_of(json_string_value(error), json_string_length(error)),
                           order->time, &ignored);
    if (good && order->purpose != CHECK_TO_SHOW) /* the folder may have been read meanwhile */
        plan_regrade(course, records_find(records, board, lab), false);
    return good;
}

static void answer(struct course *course, struct check *check, struct course_wait *wait)
{
    const struct check_order *order = &check->order;
    if (order->purpose == CHECK_FOR_SNAPSHOT) {
        wait->snapshot = check->snapshot;
        check->snapshot = (struct buffer){0};
        if (!wait->snapshot.size)
            fail(&wait->fault, FAULT_NOT_FOUND,
                 "there is no board to show: the text must compile, and fail a part number %u",
                 order->number);
        return;
    }
    wait->answer = json_incref(check->result);
    if (!order->for_staff)
        result_remove_hidden(wait->answer);
    if (order->purpose != CHECK_TO_HAND_IN)
        return;
    const struct record *record =
        records_find(&course->records, order->board, order->lab->folder->name);
    json_t *receipt =
        receipt_json(record, record_last(record, ENTRY_HAND_IN), order->lab, order->for_staff);
    json_object_update_new(wait->answer,
                           json_pack("{sb sb so}", "late", lab_is_late(order->lab, order->time),
                                     "kept", course->records.are_kept, "receipt", receipt));
    await_commit(course, order->board, order->lab, wait);
}

void course_check_done(struct course *course, struct check *check)
{
    enum check_purpose purpose = check->order.purpose;
    struct course_wait *wait = check->wait;
    struct fault fault;
    fail(&fault, FAULT_INTERRUPTED, "the grading was cut short");
    bool good = check->result && !atomic_load(&check->cancelled);
    course->checks += good;
    if (good && purpose != CHECK_TO_TRY && purpose != CHECK_FOR_SNAPSHOT)
        good = record_result(course, check, &fault);
    if (purpose == CHECK_TO_REGRADE) {
        course->regrade.running--;
        course->regrade.done++;
        course->regrade.failed += !good;
    }
    if (wait) {
        wait->check = NULL;
        if (good)
            answer(course, check, wait);
        else
            wait->fault = fault;
        if (wait->state != WAIT_STORING)
            end_wait(wait);
    }
    check_destroy(&course->queue, check);
}

#include "marks.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "facts.h"
#include "findings.h"
#include "keys.h"
#include "machine_costs.h"
#include "moment_query.h"
#include "query.h"

enum {
    BUCKETS_DEFAULT = 200,
    BUCKETS_MAX = 1000,
    KEY_TEXT_MAX = 16,

    GRID_SAMPLES = 16, /* evenly spaced, from the first dot to the last */
    SAMPLES_MAX = 64,  /* with those that narrow down where a finding began */
    NARROWING_WORK_MAX = 10000000,
    FINDING_MARKS_MAX = 100,
    FINDINGS_BYTES = 256 << 10, /* of all the JSON that is kept meanwhile */
};

/* The inputs of one kind in one bucket. */
struct input_count {
    uint64_t count;
    uint64_t time, inputs; /* just after the first */
    char text[KEY_TEXT_MAX + 1];
};

struct bucket {
    struct input_count writes, keys;
};

/* The findings at one moment. */
struct sample {
    struct moment moment;
    json_t *findings;
};

struct marks {
    struct moment_name at;
    struct moment end; /* which that names, once has_end. Nothing later counts */
    bool has_end;
    uint64_t from, to;
    unsigned bucket_count;
    struct bucket *buckets;
    struct input_cursor cursor;
    bool has_walked;

    unsigned grid_count, grid_done, examined;
    long work;
    struct replay *replay;
    struct sample settled;              /* all findings that began up to here have their marks */
    struct sample pending[SAMPLES_MAX]; /* after it, with the nearest last */
    unsigned pending_count;
    json_t *finding_marks;
};

static unsigned bucket_of(const struct marks *marks, uint64_t time)
{
    uint64_t dots = marks->to - marks->from + 1, count = marks->bucket_count;
    time -= marks->from;
    return (unsigned)(dots <= UINT64_MAX / count ? time * count / dots : time / (dots / count + 1));
}

static json_t *describe_place(const struct marks *marks, uint64_t time, uint64_t inputs)
{
    return OBJECT({"bucket", NUMBER(bucket_of(marks, time))},
                  {"at", WORDS(moment_format(moment_at_dot(time, inputs)).text)},
                  {"time", NUMBER(time)});
}

/* ---- Writes and keys ---- */

static void count_inputs(struct input_count *counted, const struct input_cursor *cursor,
                         uint64_t count)
{
    if (!counted->count) {
        counted->time = cursor->time;
        counted->inputs = cursor->inputs;
    }
    counted->count += count;
}

static void count_keys(struct input_count *counted, const struct input_cursor *cursor,
                       const uint8_t *keys, size_t count)
{
    count_inputs(counted, cursor, count);
    for (size_t i = 0, size = strlen(counted->text); i < count && size < KEY_TEXT_MAX; i++)
        if (keys[i] >= KEY_SPACE && keys[i] < KEY_DELETE)
            counted->text[size++] = (char)keys[i];
}

static void count_input(struct marks *marks, const struct op *op)
{
    const struct input_cursor *cursor = &marks->cursor;
    struct bucket *bucket = &marks->buckets[bucket_of(marks, cursor->time)];
    if (op->code == OP_TYPE)
        count_keys(&bucket->keys, cursor, op->bytes, op->size);
    else if (op->code == OP_KEY && op->flag)
        count_keys(&bucket->keys, cursor, &op->value, 1);
    else if (op->code != OP_KEY && op->code != OP_IN && op->code != OP_SOURCE)
        count_inputs(&bucket->writes, cursor, 1);
}

static enum work_state walk(struct marks *marks, const struct machine *live, long *budget)
{
    struct input_cursor *cursor = &marks->cursor;
    for (struct op op; !marks->has_walked; --*budget) {
        if (*budget <= 0)
            return WORK_UNFINISHED;
        marks->has_walked = !history_read(live, cursor, &op) || cursor->time > marks->to ||
                            (cursor->time == marks->end.time && cursor->inputs > marks->end.inputs);
        if (!marks->has_walked && op.code != OP_RUN && cursor->time >= marks->from)
            count_input(marks, &op);
        if (!marks->has_walked && op.code == OP_TYPE)
            *budget -= op.size / TYPED_KEYS_PER_UNIT;
    }
    return WORK_DONE;
}

static json_t *describe_inputs(const struct marks *marks, bool of_keys)
{
    json_t *list = json_array();
    for (unsigned i = 0; i < marks->bucket_count; i++) {
        const struct input_count *counted =
            of_keys ? &marks->buckets[i].keys : &marks->buckets[i].writes;
        if (!counted->count)
            continue;
        json_t *place = describe_place(marks, counted->time, counted->inputs);
        json_array_append_new(list, OBJECT(KEYS_OF(place), {"count", NUMBER(counted->count)},
                                           {"text", of_keys ? WORDS(counted->text) : NULL}));
    }
    return list;
}

/* ---- Findings ---- */

static bool has_finding_like(const struct sample *sample, const json_t *finding)
{
    for (size_t i = 0; i < json_array_size(sample->findings); i++)
        if (json_equal(json_object_get(json_array_get(sample->findings, i), "code"),
                       json_object_get(finding, "code")))
            return true;
    return false;
}

static bool has_new_finding(const struct marks *marks, const struct sample *sample)
{
    for (size_t i = 0; i < json_array_size(sample->findings); i++)
        if (!has_finding_like(&marks->settled, json_array_get(sample->findings, i)))
            return true;
    return false;
}

/* Whether another sample should be taken between the settled one and the nearest after it. */
static bool should_narrow(const struct marks *marks)
{
    const struct sample *nearest = &marks->pending[marks->pending_count - 1];
    uint64_t gap = nearest->moment.time - marks->settled.moment.time;
    return marks->settled.findings && gap > (marks->to - marks->from) / marks->bucket_count + 1 &&
           marks->examined + marks->grid_count - marks->grid_done < SAMPLES_MAX &&
           marks->work < NARROWING_WORK_MAX && has_new_finding(marks, nearest);
}

static void settle_nearest(struct marks *marks)
{
    static const char *const keys[] = {"code", "severity", "message"};
    struct sample sample = marks->pending[--marks->pending_count];
    for (size_t i = 0; i < json_array_size(sample.findings); i++) {
        const json_t *finding = json_array_get(sample.findings, i);
        if (has_finding_like(&marks->settled, finding) ||
            json_array_size(marks->finding_marks) == FINDING_MARKS_MAX)
            continue;
        json_t *mark = describe_place(marks, sample.moment.time, sample.moment.inputs);
        for (size_t n = 0; n < COUNT_OF(keys); n++)
            json_object_set(mark, keys[n], json_object_get(finding, keys[n]));
        json_array_append_new(marks->finding_marks, mark);
    }
    json_decref(marks->settled.findings);
    marks->settled = sample;
}

static uint64_t next_sample_time(const struct marks *marks)
{
    uint64_t settled = marks->settled.moment.time;
    if (marks->pending_count)
        return settled + (marks->pending[marks->pending_count - 1].moment.time - settled) / 2;
    if (marks->grid_done + 1 == marks->grid_count)
        return marks->to;
    return marks->from + (marks->to - marks->from) / (marks->grid_count - 1) * marks->grid_done;
}

static void examine(struct marks *marks, long *budget)
{
    json_t *all = findings_describe(replay_machine(marks->replay), budget);
    marks->grid_done += !marks->pending_count;
    marks->examined++;
    marks->pending[marks->pending_count++] = (struct sample){
        replay_moment(marks->replay), json_incref(json_object_get(all, "findings"))};
    json_decref(all);
    while (marks->pending_count && !should_narrow(marks))
        settle_nearest(marks);
}

static enum work_state sample_findings(struct marks *marks, struct machine *live, long *budget,
                                       struct fault *fault)
{
    while (marks->pending_count || marks->grid_done < marks->grid_count) {
        if (*budget <= 0)
            return WORK_UNFINISHED;
        long before = *budget;
        bool narrows = marks->pending_count;
        uint64_t time = next_sample_time(marks);
        enum work_state state = replay_seek(
            marks->replay, live,
            moment_at_dot(time, time == marks->end.time ? marks->end.inputs : UINT64_MAX), budget,
            fault);
        if (state == WORK_DONE)
            examine(marks, budget);
        marks->work += narrows ? before - *budget : 0;
        if (state != WORK_DONE)
            return state;
    }
    return WORK_DONE;
}

/* ---- The whole ---- */

/* If the argument is left out, the dot stays as it is. */
static bool read_dot(struct reader query, const char *name, uint64_t *dot, struct fault *fault)
{
    struct buffer text = {0};
    bool good = true;
    if (query_get(query, name, &text)) {
        *dot = strtoull((const char *)text.data, NULL, 10);
        good = strspn((const char *)text.data, "0123456789") == text.size ||
               fail(fault, FAULT_OUT_OF_RANGE, "%s is the number of a dot, not \"%s\"", name,
                    printable(text.data, text.size).text);
    }
    buffer_finish(&text);
    return good;
}

static bool read_query(struct marks *marks, const struct machine *live, struct reader query,
                       struct fault *fault)
{
    static const char *const names[] = {"from", "to", "buckets", "findings", NULL};
    unsigned findings = 1;
    marks->to = UINT64_MAX;
    marks->bucket_count = BUCKETS_DEFAULT;
    if (!query_check(query, names, fault) || !read_dot(query, "from", &marks->from, fault) ||
        !read_dot(query, "to", &marks->to, fault) ||
        !query_optional_count(query, "buckets", BUCKETS_MAX, &marks->bucket_count, fault) ||
        !query_optional_number(query, "findings", 1, &findings, fault) ||
        !moment_query_read_at(query, live, &marks->at, fault))
        return false;
    marks->grid_count = findings ? GRID_SAMPLES : 0;
    return marks->from <= marks->to ||
           fail(fault, FAULT_OUT_OF_RANGE, "from, %" PRIu64 ", is after to, %" PRIu64, marks->from,
                marks->to);
}

static void set_end(struct marks *marks, const struct machine *live, struct moment end)
{
    uint64_t first = history_first(live).time;
    marks->end = end;
    marks->has_end = true;
    marks->from = MIN(MAX(marks->from, first), end.time);
    marks->to = MIN(MAX(marks->to, first), end.time);
    marks->grid_count = (unsigned)MIN(marks->grid_count, marks->to - marks->from + 1);
    marks->cursor = history_cursor_before(live, marks->from);
}

struct marks *marks_create(const struct machine *live, struct reader query, struct fault *fault)
{
    struct marks *marks = must_alloc(sizeof *marks);
    if (!read_query(marks, live, query, fault)) {
        free(marks);
        return NULL;
    }
    marks->buckets = must_alloc(marks->bucket_count * sizeof *marks->buckets);
    marks->replay = replay_create();
    marks->finding_marks = json_array();
    struct moment last = history_last(live);
    marks->cursor = history_cursor_before(live, last.time);
    if (marks->at.kind == MOMENT_DOT && marks->at.n == last.time && marks->at.inputs >= last.inputs)
        set_end(marks, live, last);
    return marks;
}

void marks_destroy(struct marks *marks)
{
    if (!marks)
        return;
    while (marks->pending_count)
        json_decref(marks->pending[--marks->pending_count].findings);
    json_decref(marks->settled.findings);
    json_decref(marks->finding_marks);
    replay_destroy(marks->replay);
    free(marks->buckets);
    free(marks);
}

enum work_state marks_proceed(struct marks *marks, struct machine *live, json_t **result,
                              long *budget, struct fault *fault)
{
    if (!history_check_cursor(live, &marks->cursor, fault))
        return WORK_FAILED;
    enum work_state state = WORK_DONE;
    if (!marks->has_end) {
        state = replay_seek(marks->replay, live, marks->at, budget, fault);
        if (state != WORK_DONE)
            return state;
        set_end(marks, live, replay_moment(marks->replay));
    }
    state = walk(marks, live, budget);
    if (state == WORK_DONE)
        state = sample_findings(marks, live, budget, fault);
    if (state != WORK_DONE)
        return state;
    // clang-format off
    *result = OBJECT(
        {"from", NUMBER(marks->from)},
        {"to", NUMBER(marks->to)},
        {"buckets", NUMBER(marks->bucket_count)},
        {"writes", describe_inputs(marks, false)},
        {"keys", describe_inputs(marks, true)},
        {"findings", json_incref(marks->finding_marks)},
        {"examined", NUMBER(marks->examined)});
    // clang-format on
    return WORK_DONE;
}

const struct machine *marks_machine(const struct marks *marks)
{
    return replay_machine(marks->replay);
}

size_t marks_bytes(const struct marks *marks)
{
    return sizeof *marks + marks->bucket_count * sizeof *marks->buckets + FINDINGS_BYTES +
           replay_bytes(marks->replay);
}

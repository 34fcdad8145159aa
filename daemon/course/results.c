#include "results.h"

#include <string.h>

#include "json_text.h"
#include "result.h"
#include "utf8.h"

enum {
    SUMMARY_OUTPUT_MAX = 300, /* bytes */
};

json_t *json_of_text(const void *bytes, size_t size, size_t most)
{
    struct buffer text = {0};
    utf8_convert(&text, bytes, MIN(size, 4 * most));
    text.size = MIN(text.size, most);
    utf8_mend_end(buffer_text(&text));
    json_t *string = json_string((const char *)text.data);
    buffer_finish(&text);
    return string;
}

static bool is_hidden(const json_t *part)
{
    const char *visibility = json_string_value(json_object_get(part, "visibility"));
    return visibility && !strcmp(visibility, "hidden");
}

static json_t *sum(const json_t *parts, const char *key, bool with_hidden)
{
    double total = 0;
    for (size_t i = 0; i < json_array_size(parts); i++)
        if (with_hidden || !is_hidden(json_array_get(parts, i)))
            total += json_number_value(json_object_get(json_array_get(parts, i), key));
    return result_points(total);
}

void result_remove_hidden(json_t *result)
{
    json_t *parts = json_object_get(result, "tests");
    size_t count = json_array_size(parts);
    for (size_t i = count; i--;)
        if (is_hidden(json_array_get(parts, i)))
            json_array_remove(parts, i);
    if (json_array_size(parts) == count)
        return;
    json_object_set_new(result, "score", sum(parts, "score", false));
    json_object_set_new(result, "max_score", sum(parts, "max_score", false));
}

static json_t *first_failure(const json_t *parts, bool with_hidden)
{
    for (size_t i = 0; i < json_array_size(parts); i++) {
        const json_t *part = json_array_get(parts, i), *output = json_object_get(part, "output");
        const char *status = json_string_value(json_object_get(part, "status"));
        if ((status && !strcmp(status, "passed")) || (is_hidden(part) && !with_hidden))
            continue;
        return json_pack(
            "{sO? sO* so so*}", "name", json_object_get(part, "name"), "failure",
            json_object_get(part, "failure"), "output",
            json_of_text(json_string_value(output), json_string_length(output), SUMMARY_OUTPUT_MAX),
            "hidden", is_hidden(part) ? json_true() : NULL);
    }
    return json_null();
}

static json_t *summarise(const json_t *result, uint64_t time, bool for_staff)
{
    const json_t *parts = json_object_get(result, "tests");
    return json_pack("{sI so so so sO?}", "time", (json_int_t)time, "score",
                     sum(parts, "score", for_staff), "max_score",
                     sum(parts, "max_score", for_staff), "failing", first_failure(parts, for_staff),
                     "error", json_object_get(result, "error"));
}

/* The summary is stored as three lines, so that only one need be parsed: the checksum, what the
 * student sees, and what staff see. */
enum summary_line {
    LINE_CHECKSUM,
    LINE_FOR_STUDENT,
    LINE_FOR_STAFF,
};

void graded_init(struct graded *graded, const json_t *result, uint64_t time, uint32_t checksum)
{
    *graded = (struct graded){0};
    json_text_put(&graded->result, json_deep_copy(result));
    buffer_printf(&graded->summary, "%u\n", checksum);
    json_text_put(&graded->summary, summarise(result, time, false));
    json_text_put(&graded->summary, summarise(result, time, true));
}

void graded_finish(struct graded *graded)
{
    buffer_finish(&graded->result);
    buffer_finish(&graded->summary);
}

/* A damaged file may have left only one of the two entries. That counts as none, so a hand-in is
 * then graded again. */
static json_t *parse_line(const struct record *record, enum entry_kind kind, uint32_t number,
                          unsigned line)
{
    if (!record_entry(record, ENTRY_RESULT, number) || !record_entry(record, ENTRY_SUMMARY, number))
        return json_null();
    const struct entry *text = record_entry(record, kind, number);
    size_t at = 0;
    for (; line && at < text->size; line--) {
        const uint8_t *end = memchr(text->data + at, '\n', text->size - at);
        at = end ? (size_t)(end + 1 - text->data) : text->size;
    }
    if (at == text->size)
        return json_null();
    json_t *json = json_loadb((const char *)text->data + at, text->size - at,
                              JSON_DECODE_ANY | JSON_DISABLE_EOF_CHECK | JSON_ALLOW_NUL, NULL);
    return json ? json : json_null();
}

json_t *graded_result(const struct record *record, uint32_t number, bool for_staff)
{
    json_t *result = parse_line(record, ENTRY_RESULT, number, 0);
    if (!for_staff)
        result_remove_hidden(result);
    return result;
}

json_t *graded_summary(const struct record *record, uint32_t number, bool for_staff)
{
    return parse_line(record, ENTRY_SUMMARY, number, for_staff ? LINE_FOR_STAFF : LINE_FOR_STUDENT);
}

uint32_t graded_checksum(const struct record *record, uint32_t number)
{
    json_t *line = parse_line(record, ENTRY_SUMMARY, number, LINE_CHECKSUM);
    uint32_t checksum = (uint32_t)json_integer_value(line);
    json_decref(line);
    return checksum;
}

#include "result.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "utf8.h"

static json_t *points(int64_t thousandths)
{
    return thousandths % 1000 ? json_real((double)thousandths / 1000)
                              : json_integer(thousandths / 1000);
}

json_t *result_points(double value)
{
    return points(llround(value * 1000));
}

static void add_points(json_t *result, const json_t *part, const char *key)
{
    double sum = json_number_value(json_object_get(result, key)) +
                 json_number_value(json_object_get(part, key));
    json_object_set_new(result, key, result_points(sum));
}

static void append(json_t *result, json_t *part)
{
    add_points(result, part, "score");
    add_points(result, part, "max_score");
    json_array_append(json_object_get(result, "tests"), part);
}

json_t *result_create(void)
{
    return json_pack("{s:i, s:i, s:[]}", "score", 0, "max_score", 0, "tests");
}

void result_set_text(json_t *object, const char *key, const void *text, size_t size)
{
    const uint8_t *bytes = text;
    struct buffer valid = {0};
    for (size_t at = 0, step; at < size; at += MAX(step, 1)) {
        step = bytes[at] ? utf8_valid_size(bytes + at, size - at) : 0;
        if (step)
            buffer_put(&valid, bytes + at, step);
        else
            buffer_put_utf8(&valid, 0xFFFD);
    }
    if (size)
        json_object_set_new(object, key, json_stringn((const char *)valid.data, valid.size));
    buffer_finish(&valid);
}

void result_put_failure(struct buffer *out, const json_t *failure, const char *indent)
{
    static const char *const lines[][2] = {
        {"subject", "what:   "},
        {"wanted", "wanted: "},
        {"got", "got:    "},
        {"hint", "hint:   "},
        {"stopped", "note:   the submission had stopped at "},
        {"note", "note:   "},
        {"cause", "cause:  "},
        {"details", ""},
    };
    for (size_t i = 0; i < COUNT_OF(lines); i++) {
        const char *text = json_string_value(json_object_get(failure, lines[i][0]));
        for (const char *label = lines[i][1]; text && *text; label = "") {
            size_t size = strcspn(text, "\n");
            buffer_printf(out, "\n%s%s%.*s", indent, label, (int)size, text);
            text += size + (text[size] == '\n');
        }
    }
}

void result_add_part(json_t *result, const char *name, int64_t thousandths, json_t *failure)
{
    json_t *part = json_pack("{s:s, s:o, s:o, s:s, s:s}", "name", "", "score",
                             points(failure ? 0 : thousandths), "max_score", points(thousandths),
                             "status", failure ? "failed" : "passed", "output", "");
    result_set_text(part, "name", name, strlen(name));
    if (failure) {
        const char *heading = json_string_value(json_object_get(failure, "failure"));
        struct buffer output = {0};
        buffer_put_text(&output, heading ? heading : "");
        result_put_failure(&output, failure, "");
        if (!heading)
            buffer_drop(&output, 1);
        result_set_text(part, "output", output.data, output.size);
        json_object_update(part, failure);
        buffer_finish(&output);
    }
    append(result, part);
    json_decref(part);
}

void result_add(json_t *result, json_t *more, bool is_hidden)
{
    const json_t *parts = json_object_get(more, "tests");
    for (size_t i = 0; i < json_array_size(parts); i++) {
        if (is_hidden)
            json_object_set_new(json_array_get(parts, i), "visibility", json_string("hidden"));
        append(result, json_array_get(parts, i));
    }
    json_object_update_missing(result, more); /* its error */
    json_decref(more);
}

void result_put(struct buffer *out, const json_t *result)
{
    char *text = json_dumps(result, JSON_REAL_PRECISION(12));
    buffer_printf(out, "%s\n", text);
    free(text);
}

#include "classroom.h"

#include <stdlib.h>
#include <string.h>

#include "admission.h"
#include "records.h"
#include "results.h"

enum {
    HAND_BYTES = 1024, /* of memory, at most */
};

void classroom_init(struct classroom *classroom, struct service *service)
{
    *classroom =
        (struct classroom){.service = service, .hands = json_object(), .lectures = json_object()};
}

void classroom_finish(struct classroom *classroom)
{
    json_decref(classroom->hands);
    json_decref(classroom->lectures);
    memory_release(service_memory(classroom->service), &classroom->charge);
}

static void measure(struct classroom *classroom)
{
    memory_set(service_memory(classroom->service), &classroom->charge,
               json_object_size(classroom->hands) * HAND_BYTES +
                   json_object_size(classroom->lectures) * SOURCE_BYTES_MAX);
}

/* Returns NULL unless the body is empty or an object of strings and nulls under those keys. */
static json_t *read_strings(struct reader body, const char *keys, struct fault *fault)
{
    if (body.left > 8 * (size_t)SOURCE_BYTES_MAX) { /* an escape makes six bytes of one */
        fail(fault, FAULT_TOO_LARGE, "this body may have at most %d KiB", SOURCE_BYTES_MAX >> 7);
        return NULL;
    }
    json_t *object =
        body.left ? json_loadb((const char *)body.at, body.left, 0, NULL) : json_object();
    bool good = json_is_object(object);
    const char *key;
    json_t *value;
    json_object_foreach(object, key, value)
    {
        char *quoted = must_printf("\"%s\"", key);
        good &= strstr(keys, quoted) && (json_is_string(value) || json_is_null(value));
        free(quoted);
    }
    if (good)
        return object;
    json_decref(object);
    fail(fault, FAULT_MALFORMED, "the body must be a JSON object of texts, with the keys %s", keys);
    return NULL;
}

static json_t *short_text(const json_t *object, const char *key)
{
    const json_t *text = json_object_get(object, key);
    return json_of_text(json_string_value(text), json_string_length(text), HAND_NOTE_MAX);
}

bool classroom_raise_hand(struct classroom *classroom, const char *board, struct reader body,
                          uint64_t now, struct fault *fault)
{
    const json_t *raised = json_object_get(classroom->hands, board);
    if (!raised && json_object_size(classroom->hands) >= HANDS_MAX)
        return fail(fault, FAULT_LIMIT, "at most %d hands may be raised at once", HANDS_MAX);
    json_t *request = read_strings(body, "\"lab\" and \"note\"", fault);
    if (!request)
        return false;
    json_int_t time =
        raised ? json_integer_value(json_object_get(raised, "time")) : (json_int_t)now;
    bool has_lab = json_is_string(json_object_get(request, "lab"));
    json_object_set_new(classroom->hands, board,
                        json_pack("{sI so? so}", "time", time, "lab",
                                  has_lab ? short_text(request, "lab") : NULL, "note",
                                  short_text(request, "note")));
    json_decref(request);
    measure(classroom);
    return true;
}

void classroom_lower_hand(struct classroom *classroom, const char *board)
{
    json_object_del(classroom->hands, board);
    measure(classroom);
}

static bool check_lecture(const json_t *source, const char *language, struct fault *fault)
{
    if (json_string_length(source) > SOURCE_BYTES_MAX)
        return fail(fault, FAULT_TOO_LARGE, "a source may have at most %d KiB",
                    SOURCE_BYTES_MAX >> 10);
    return !language || !strcmp(language, "rast") || !strcmp(language, "asm") ||
           fail(fault, FAULT_OUT_OF_RANGE, "the language must be \"rast\" or \"asm\"");
}

/* Revisions begin at the time, so that a page does not meet an old one again after a restart. */
bool classroom_open_lecture(struct classroom *classroom, const char *board, struct reader body,
                            uint64_t now, struct fault *fault)
{
    if (!json_object_get(classroom->lectures, board) &&
        json_object_size(classroom->lectures) >= LECTURES_MAX)
        return fail(fault, FAULT_LIMIT, "at most %d boards may be open to the class: close one",
                    LECTURES_MAX);
    json_t *request = read_strings(body, "\"source\", \"language\" and \"title\"", fault);
    const json_t *source = json_object_get(request, "source");
    const char *language = json_string_value(json_object_get(request, "language"));
    bool good = request && check_lecture(source, language, fault);
    if (good) {
        classroom->revision = MAX(classroom->revision + 1, (json_int_t)now);
        json_object_set_new(
            classroom->lectures, board,
            json_pack("{ss so ss sI ss}", "board", board, "title", short_text(request, "title"),
                      "language", language ? language : "rast", "revision", classroom->revision,
                      "source", json_is_string(source) ? json_string_value(source) : ""));
        service_open_to_guests(classroom->service, board);
        measure(classroom);
    }
    json_decref(request);
    return good;
}

void classroom_close_lecture(struct classroom *classroom, const char *board)
{
    json_object_del(classroom->lectures, board);
    service_close_to_guests(classroom->service, board);
    measure(classroom);
}

json_t *lecture_heading(json_t *lecture)
{
    json_t *heading = json_copy(lecture);
    json_object_del(heading, "source");
    return heading;
}

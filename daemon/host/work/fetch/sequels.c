#include "sequels.h"

#include "clip.h"
#include "facts.h"
#include "fetch.h"
#include "json_text.h"
#include "marks.h"
#include "moment_search.h"
#include "monitor_view.h"
#include "query.h"
#include "trace.h"

/* One drawing or examination cannot be cut into turns. The machine may be NULL. */
static bool is_slow_to_draw(const struct machine *machine)
{
    const struct format *format = machine ? &machine_board(machine)->format : NULL;
    return format && throttle_is_slow_to_draw((long)format->width * format->height);
}

/* ---- Beginning ---- */

bool sequel_begin_moment(struct fetch *fetch, struct hosted_board *live)
{
    fetch->sequel.kind = SEQUEL_MOMENT;
    fetch->sequel.search = moment_search_create(live->machine, fetch->query, fetch->fault);
    fetch->sequel.wants_worker = is_slow_to_draw(live->machine);
    return fetch->sequel.search;
}

bool sequel_begin_marks(struct fetch *fetch, struct hosted_board *live)
{
    fetch->sequel.kind = SEQUEL_MARKS;
    fetch->sequel.marks = marks_create(live->machine, fetch->query, fetch->fault);
    fetch->sequel.wants_worker = is_slow_to_draw(live->machine);
    return fetch->sequel.marks;
}

bool sequel_begin_trace(struct fetch *fetch, struct hosted_board *board)
{
    fetch->sequel.kind = SEQUEL_TRACE;
    fetch->sequel.trace = trace_create(board->machine, fetch->query, fetch->fault);
    return fetch->sequel.trace;
}

/* One large picture takes much longer than a turn and cannot be cut, so every slice of a clip is
 * made on a worker. The board's other clients are served between the slices. */
static bool begin_clip(struct fetch *fetch, struct hosted_board *live,
                       const struct clip_format *format)
{
    static const char *const names[] = {"at", "frames", MONITOR_ARGUMENTS, NULL};
    struct clip_request request = {.format = format};
    if (!query_check(fetch->query, names, fetch->fault) ||
        !query_moment(fetch->query, "at", &request.start, &request.has_start, fetch->fault) ||
        !query_optional_count(fetch->query, "frames", CLIP_FRAMES_MAX, &request.frames,
                              fetch->fault) ||
        !monitor_view_read(fetch->query, true, &request.monitor, fetch->fault))
        return false;
    fetch->sequel.kind = SEQUEL_CLIP;
    fetch->sequel.clip = clip_create(live->machine, request);
    fetch->sequel.wants_worker = true;
    return true;
}

bool sequel_begin_apng(struct fetch *fetch, struct hosted_board *live)
{
    return begin_clip(fetch, live, &clip_apng);
}

bool sequel_begin_gif(struct fetch *fetch, struct hosted_board *live)
{
    return begin_clip(fetch, live, &clip_gif);
}

/* ---- Going on ---- */

enum work_state sequel_proceed(struct fetch *fetch, struct hosted_board *live)
{
    struct sequel *sequel = &fetch->sequel;
    struct buffer *out = &fetch->reply->buffer;
    long *budget = &live->budget;
    if (sequel->kind == SEQUEL_TRACE)
        return trace_proceed(sequel->trace, out, budget, fetch->fault);
    if (sequel->kind == SEQUEL_CLIP)
        return clip_proceed(sequel->clip, live->machine, out, budget, fetch->fault);

    json_t *result;
    enum work_state state;
    if (sequel->kind == SEQUEL_MOMENT) {
        state = moment_search_proceed(sequel->search, live->machine, &result, budget, fetch->fault);
        sequel->wants_worker = is_slow_to_draw(moment_search_machine(sequel->search));
    } else {
        state = marks_proceed(sequel->marks, live->machine, &result, budget, fetch->fault);
        sequel->wants_worker = is_slow_to_draw(marks_machine(sequel->marks));
        if (state == WORK_DONE)
            json_object_set_new(result, "era", NUMBER(live->generation));
    }
    if (state == WORK_DONE)
        json_text_put(out, result);
    return state;
}

size_t sequel_bytes(const struct sequel *sequel)
{
    if (sequel->kind == SEQUEL_MOMENT)
        return moment_search_bytes(sequel->search);
    if (sequel->kind == SEQUEL_MARKS)
        return marks_bytes(sequel->marks);
    return sequel->kind == SEQUEL_CLIP ? clip_bytes(sequel->clip) : 0;
}

void sequel_finish(struct sequel *sequel)
{
    if (sequel->kind == SEQUEL_MOMENT)
        moment_search_destroy(sequel->search);
    else if (sequel->kind == SEQUEL_MARKS)
        marks_destroy(sequel->marks);
    else if (sequel->kind == SEQUEL_TRACE)
        trace_destroy(sequel->trace);
    else if (sequel->kind == SEQUEL_CLIP)
        clip_destroy(sequel->clip);
}

#include "moment_query.h"

#include "history.h"
#include "query.h"

enum {
    STEPS_MAX = 1000000000
};

const char *const find_names[FINDS] = {"frame", "line", "instruction", "pixel", "black"};

bool moment_query_read_at(struct reader query, const struct machine *live, struct moment_name *at,
                          struct fault *fault)
{
    bool given;
    *at = moment_name_of(history_last(live));
    return query_moment(query, "at", at, &given, fault) && history_reaches(live, *at, fault);
}

static bool read_find(struct reader query, enum find *find, struct fault *fault)
{
    for (*find = 0; *find < FINDS; ++*find)
        if (query_is(query, "find", find_names[*find]))
            return true;
    return fail(fault, FAULT_OUT_OF_RANGE,
                "find is frame, line, instruction, pixel or black, as in moment?find=black, "
                "not \"%s\"",
                query_quote(query, "find").text);
}

static bool read_steps(struct moment_query *read, struct reader query, struct fault *fault)
{
    struct buffer text = {0};
    bool given = query_get(query, "steps", &text);
    size_t sign = read->is_back = text.data[0] == '-';
    read->steps = 1;
    bool good = !given ||
                (parse_decimal(text.data + sign, text.size - sign, STEPS_MAX, &read->steps) &&
                 read->steps) ||
                fail(fault, FAULT_OUT_OF_RANGE,
                     "steps is a number from 1 to %d, with a minus sign to go back, not \"%s\"",
                     STEPS_MAX, printable(text.data, text.size).text);
    buffer_finish(&text);
    return good;
}

static bool read_subject(struct moment_query *read, struct reader query, struct fault *fault)
{
    bool is_pixel = read->find == FIND_PIXEL;
    unsigned blinks = 1, x = is_pixel ? FRAME_SIDE_MAX : 0, y = x;
    if (!query_optional_number(query, "x", FRAME_SIDE_MAX - 1, &x, fault) ||
        !query_optional_number(query, "y", FRAME_SIDE_MAX - 1, &y, fault) ||
        !query_optional_number(query, "blinks", 1, &blinks, fault))
        return false;
    read->subject = (struct subject){is_pixel ? SUBJECT_PIXEL : SUBJECT_BLACKNESS, x, y, !blinks};
    return MAX(x, y) < FRAME_SIDE_MAX ||
           fail(fault, FAULT_OUT_OF_RANGE,
                "a pixel needs both x and y, as in moment?find=pixel&x=0&y=0");
}

bool moment_query_read(struct moment_query *read, struct reader query, const struct machine *live,
                       struct fault *fault)
{
    static const char *const of_step[] = {"find", "steps", NULL};
    static const char *const of_pixel[] = {"find", "x", "y", "blinks", NULL};
    static const char *const of_black[] = {"find", "blinks", NULL};
    *read = (struct moment_query){0};
    if (!read_find(query, &read->find, fault))
        return false;
    bool is_step = read->find < FIND_PIXEL;
    const char *const *names = is_step ? of_step : read->find == FIND_PIXEL ? of_pixel : of_black;
    return query_check(query, names, fault) &&
           (is_step ? read_steps : read_subject)(read, query, fault) &&
           moment_query_read_at(query, live, &read->from, fault);
}

json_t *moment_query_again(const struct moment_query *query, struct moment_name from)
{
    const struct subject *subject = &query->subject;
    const char *blinks = subject->ignores_blinks ? "&blinks=0" : "";
    if (query->find == FIND_BLACK)
        return json_sprintf("find=black%s&at=%s", blinks, moment_format(from).text);
    return json_sprintf("find=pixel&x=%u&y=%u%s&at=%s", subject->x, subject->y, blinks,
                        moment_format(from).text);
}

#include "blame.h"

#include <stdio.h>
#include <string.h>

#include "views.h"

enum {
    COST_OF_PIXEL = 10000, /* the frame is played again, and with a CPU twice */
};

/* ---- The tests. Each passes once the write has been made. ---- */

static bool has_changed_value(void *context, struct machine *machine, long *budget)
{
    const struct changed_value *changed = &((const struct blame *)context)->changed;
    const struct hd153108 *dac = &machine_board(machine)->dac;
    --*budget;
    if (changed->kind == CHANGED_BYTE)
        return *ram_at(machine_ram(machine), changed->address) == changed->value;
    return (changed->kind == CHANGED_COLOR ? dac->colors : dac->overlay)[changed->address] ==
           changed->value;
}

static bool needs_no_more_writes(void *context, struct machine *machine, long *budget)
{
    const struct blame *blame = context;
    return subject_without_writes(&blame->subject, machine, blame->change.frame, budget) ==
           blame->change.after;
}

static bool has_no_signal(void *context, struct machine *machine, long *budget)
{
    (void)context;
    --*budget;
    return machine_board(machine)->format.signal != SIGNAL_GOOD;
}

/* ---- The two frames ---- */

/* Returns NULL if the frame has no such pixel, or can no longer say where it came from. */
static json_t *describe_pixel(const struct blame *blame, const struct machine *machine,
                              long *budget)
{
    char query[40];
    int size = snprintf(query, sizeof query, "?x=%u&y=%u", blame->x, blame->y);
    struct fault ignored;
    *budget -= COST_OF_PIXEL;
    return pixel_describe(machine, reader_of(query, (size_t)size), &ignored);
}

static bool agree(const json_t *a, const json_t *b, const char *key)
{
    return json_equal(json_object_get(a, key), json_object_get(b, key));
}

static uint64_t number_at(const json_t *object, const char *key)
{
    return (uint64_t)json_integer_value(json_object_get(object, key));
}

static struct changed_value find_changed_value(const json_t *before, const json_t *after)
{
    const char *table = json_string_value(json_object_get(after, "table"));
    if (!table || !agree(before, after, "table") || !agree(before, after, "source") ||
        agree(before, after, "codes"))
        return (struct changed_value){0};
    if (agree(before, after, "index")) {
        uint16_t color = 0;
        for (size_t i = 0; i < 3; i++)
            color =
                (uint16_t)(color << 4 |
                           json_integer_value(json_array_get(json_object_get(after, "codes"), i)));
        return (struct changed_value){strcmp(table, "overlay") ? CHANGED_COLOR
                                                               : CHANGED_OVERLAY_COLOR,
                                      (uint32_t)number_at(after, "index"), color};
    }
    if (!json_is_integer(json_object_get(after, "address")) || !agree(before, after, "address") ||
        agree(before, after, "byte") || agree(before, after, "input"))
        return (struct changed_value){0};
    return (struct changed_value){CHANGED_BYTE, (uint32_t)number_at(after, "address"),
                                  (uint16_t)number_at(after, "byte")};
}

static void examine_frame_before(struct blame *blame, struct machine *machine, long *budget)
{
    const struct frame *frame =
        blame->subject.kind == SUBJECT_BLACKNESS ? machine_frame(machine) : NULL;
    if (frame)
        frame_find_lit(frame, &blame->x, &blame->y);
    blame->pixel_before = describe_pixel(blame, machine, budget);
    blame->blink_counts = blink_counts_of(&machine_last_frame_log(machine)->start);
}

static bool is_blink(const struct blame *blame, const struct machine *machine, long *budget)
{
    return !blame->subject.ignores_blinks &&
           subject_with_blink_counts(&blame->subject, machine_last_frame_log(machine),
                                     blame->blink_counts, budget) == blame->change.before;
}

/* A screen goes black with the last of its pixels, so one pixel's value is only a second choice. */
static void choose_tests(struct blame *blame, const struct machine *machine, long *budget)
{
    json_t *pixel = describe_pixel(blame, machine, budget);
    blame->changed = find_changed_value(blame->pixel_before, pixel);
    blame->pixel_time =
        json_object_get(pixel, "time") ? number_at(pixel, "time") : blame->shown.time - 1;
    json_decref(pixel);
    bool value_is_first = blame->changed.kind && blame->subject.kind == SUBJECT_PIXEL;
    blame->tests[value_is_first] = needs_no_more_writes;
    blame->tests[!value_is_first] = blame->changed.kind ? has_changed_value : NULL;
}

/* ---- The write ---- */

static void begin_next_test(struct blame *blame, struct moment start)
{
    bisection_test *test = blame->tests[0];
    bool is_of_pixel = test == has_changed_value || blame->subject.kind == SUBJECT_PIXEL;
    uint64_t end = is_of_pixel ? blame->pixel_time : blame->shown.time - 1;
    blame->bisection = (struct bisection){
        .test = test, .context = blame, .start = start, .end = moment_at_dot(end, UINT64_MAX)};
    memmove(blame->tests, blame->tests + 1, sizeof blame->tests - sizeof *blame->tests);
    blame->stage = BLAME_BISECTION;
}

static void judge_bisection(struct blame *blame, const struct machine *machine,
                            const struct machine *live)
{
    struct moment first = history_first(live);
    if (blame->bisection.stage == BISECTION_FOUND)
        blame->stage = BLAME_BEFORE_WRITE;
    else if (blame->tests[0])
        begin_next_test(blame, blame->bisection.start);
    else if (first.time && !moment_is_before(first, blame->bisection.start))
        blame->cause = cause_describe_plain(
            "unknown", "of something that happened before the first moment in reach");
    else if (machine_cpu_is_running(machine))
        blame->cause = cause_describe_plain(
            "unknown", "the board did so by itself, or the program left out a write that every "
                       "frame needs: no one write of the three frames before did it");
    else
        blame->cause = cause_describe_plain(
            "none", "the board did so by itself: no write of the three frames before did it");
}

static void keep_what_precedes(struct blame *blame, const struct replay *replay,
                               const struct machine *live)
{
    struct machine *machine = replay_machine(replay);
    struct input_cursor cursor = replay_cursor(replay);
    if (!blame->bisection.passed.inputs)
        blame->before_write = (struct before_write){ram_copy(machine_ram(machine)),
                                                    machine_accesses(machine)->accesses};
    else
        while (history_read(live, &cursor, &blame->input) && blame->input.code == OP_RUN)
            continue;
}

/* ---- The stages ---- */

void blame_begin(struct blame *blame, struct subject subject, struct change change)
{
    *blame = (struct blame){.subject = subject, .change = change, .x = subject.x, .y = subject.y};
}

void blame_begin_for_signal(struct blame *blame, struct moment start, struct moment end)
{
    *blame = (struct blame){
        .moment = end,
        .shown = end,
        .stage = BLAME_BISECTION,
        .bisection = {.test = has_no_signal, .start = start, .end = moment_name_of(end)},
    };
}

void blame_finish(struct blame *blame)
{
    json_decref(blame->cause);
    json_decref(blame->pixel_before);
    ram_release(blame->before_write.ram);
}

static struct moment_name goal_of(const struct blame *blame, const struct machine *live)
{
    uint64_t frame = blame->change.frame;
    struct moment write = blame->bisection.passed;
    switch (blame->stage) {
    case BLAME_FRAME_BEFORE:
        return moment_at_frame(frame - 1);
    case BLAME_FRAME:
        return moment_at_frame(frame);
    case BLAME_START:
        return moment_at_frame(
            MAX(frame - MIN(frame, SUBJECT_FRAMES_AHEAD), history_first(live).frames));
    case BLAME_BEFORE_WRITE:
        return write.inputs ? moment_at_dot(write.time, write.inputs - 1)
                            : moment_at_dot(write.time - 1, UINT64_MAX);
    default:
        return moment_name_of(write);
    }
}

/* Does the stage's work, where the replay has come to, and moves on to the next. */
static void end_stage(struct blame *blame, const struct replay *replay, const struct machine *live,
                      long *budget)
{
    struct machine *machine = replay_machine(replay);
    switch (blame->stage) {
    case BLAME_FRAME_BEFORE:
        examine_frame_before(blame, machine, budget);
        blame->stage = BLAME_FRAME;
        break;
    case BLAME_FRAME:
        blame->moment = blame->shown = replay_moment(replay);
        if (is_blink(blame, machine, budget))
            blame->cause = cause_describe_plain("blink", "something blinks, with no write at all");
        else
            choose_tests(blame, machine, budget);
        blame->stage = BLAME_START;
        break;
    case BLAME_START:
        begin_next_test(blame, replay_moment(replay));
        break;
    case BLAME_BISECTION:
        judge_bisection(blame, machine, live);
        break;
    case BLAME_BEFORE_WRITE:
        keep_what_precedes(blame, replay, live);
        blame->stage = BLAME_AFTER_WRITE;
        break;
    case BLAME_AFTER_WRITE:
        blame->moment = replay_moment(replay);
        blame->cause = blame->moment.inputs ? cause_describe_input(machine, &blame->input)
                                            : cause_describe_cpu(machine, blame->before_write,
                                                                 blame->changed.address);
    }
}

enum work_state blame_proceed(struct blame *blame, struct replay *replay, struct machine *live,
                              long *budget, struct fault *fault)
{
    while (!blame->cause) {
        if (*budget <= 0)
            return WORK_UNFINISHED;
        enum work_state state =
            blame->stage == BLAME_BISECTION
                ? bisection_proceed(&blame->bisection, replay, live, budget, fault)
                : replay_seek(replay, live, goal_of(blame, live), budget, fault);
        if (state != WORK_DONE)
            return state;
        end_stage(blame, replay, live, budget);
    }
    return WORK_DONE;
}

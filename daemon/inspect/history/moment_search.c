#include "moment_search.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "blame.h"
#include "facts.h"
#include "moment_query.h"
#include "names.h"

struct moment_search {
    struct moment_query query;
    struct replay *replay;
    struct moment from;
    json_t *answer;

    enum {
        STAGE_FROM,
        STAGE_STEP,       /* to where a step by frames or lines ends */
        STAGE_DOT_BEFORE, /* to count the instructions there */
        STAGE_INSTRUCTION,
        STAGE_LAST_FRAME,
        STAGE_SCAN,
        STAGE_BLAME,
    } stage;
    struct moment_name goal; /* of each stage that is one seek */

    uint64_t rank; /* of the instruction that a step leads to */
    struct bisection bisection;
    bool has_signal; /* at `from` */
    struct change_scan scan;
    struct blame blame;
};

/* ---- Answers ---- */

/* Takes the text's reference. */
static void answer(struct moment_search *search, struct moment moment, bool found, json_t *text)
{
    search->answer = OBJECT(KEYS_OF(facts_moment(moment)), {"found", FLAG(found)}, {"text", text},
                            {"next", json_null()});
}

static void answer_with_end(struct moment_search *search, const struct machine *live)
{
    if (search->query.is_back)
        answer(search, history_first(live), false, WORDS("The past reaches back no further."));
    else
        answer(search, history_last(live), false, WORDS("This is the present."));
}

static void answer_with_step(struct moment_search *search, struct moment moment)
{
    const struct moment_query *query = &search->query;
    answer(search, moment, true,
           json_sprintf("%s %" PRIu64 " %s%s.", query->is_back ? "Back by" : "On by", query->steps,
                        find_names[query->find], plural(query->steps)));
}

struct color_text {
    char text[sizeof "outside the frame"];
};

static struct color_text color_text(int value)
{
    struct color_text color = {"outside the frame"};
    uint8_t rgb[3];
    if (value == VALUE_NO_PIXEL)
        return color;
    frame_color_to_rgb((uint16_t)value, rgb);
    snprintf(color.text, sizeof color.text, "#%02X%02X%02X", rgb[0], rgb[1], rgb[2]);
    return color;
}

static json_t *describe_color(int value)
{
    return value == VALUE_NO_PIXEL ? json_null() : facts_rgb((uint16_t)value);
}

static void answer_with_cause(struct moment_search *search)
{
    const struct subject *subject = &search->query.subject;
    const struct blame *blame = &search->blame;
    const struct change *change = &blame->change;
    const char *cause = json_string_value(json_object_get(blame->cause, "text"));
    json_t *text;
    if (subject->kind == SUBJECT_PIXEL)
        text = json_sprintf("Pixel %u, %u changed from %s to %s in frame %" PRIu64 ", because %s.",
                            subject->x, subject->y, color_text(change->before).text,
                            color_text(change->after).text, change->frame, cause);
    else if (change->frame)
        text = json_sprintf("The screen went black in frame %" PRIu64 ", because %s.",
                            change->frame, cause);
    else
        text = json_sprintf("The signal was lost after frame %" PRIu64 ", because %s.",
                            blame->shown.frames, cause);
    answer(search, blame->moment, true, text);

    json_t *shown = facts_moment(change->frame ? blame->shown : blame->moment);
    if (change->frame)
        json_object_set_new(shown, "at", WORDS(moment_format(moment_at_frame(change->frame)).text));
    json_object_set_new(search->answer, "shown", shown);
    if (subject->kind == SUBJECT_PIXEL)
        json_object_update_new(search->answer, OBJECT({"before", describe_color(change->before)},
                                                      {"after", describe_color(change->after)}));
    json_object_set(search->answer, "cause", blame->cause);
}

static void answer_with_no_change(struct moment_search *search, const struct machine *live)
{
    const struct subject *subject = &search->query.subject;
    struct moment end = search->scan.end;
    bool is_all = change_scan_is_exhausted(&search->scan, live);
    const char *rest = is_all ? "which is the first in reach" : "where this search has stopped";
    answer(search, is_all ? history_first(live) : end, false,
           subject->kind == SUBJECT_PIXEL
               ? json_sprintf("Pixel %u, %u has not changed since frame %" PRIu64 ", %s.",
                              subject->x, subject->y, end.frames, rest)
               : json_sprintf("The screen has been black since frame %" PRIu64 ", %s.", end.frames,
                              rest));
    if (!is_all)
        json_object_set_new(search->answer, "next",
                            moment_query_again(&search->query, moment_at_frame(end.frames)));
}

/* ---- Steps ---- */

static void go_to(struct moment_search *search, int stage, struct moment_name goal)
{
    search->stage = stage;
    search->goal = goal;
}

/* Moves a count by the query's steps of that size. False if that takes it out of its range. */
static bool take_steps(const struct moment_query *query, uint64_t size, uint64_t first,
                       uint64_t last, uint64_t *count)
{
    uint64_t room = query->is_back ? *count - MIN(first, *count) : last - *count;
    if (query->steps > room / size)
        return false;
    *count = query->is_back ? *count - query->steps * size : *count + query->steps * size;
    return true;
}

static void step_by_frames(struct moment_search *search, const struct machine *live)
{
    uint64_t frame = search->from.frames;
    if (take_steps(&search->query, 1, history_first(live).frames, history_last(live).frames,
                   &frame))
        go_to(search, STAGE_STEP, moment_at_frame(frame));
    else
        answer_with_end(search, live);
}

static bool step_by_lines(struct moment_search *search, const struct machine *live,
                          const struct format *format, struct fault *fault)
{
    uint64_t time = search->from.time;
    if (!format->line_dots)
        return fail(fault, FAULT_NOT_FOUND,
                    "a line has no length at this moment, as the LM1882's REG4 is 0");
    struct moment first = history_first(live);
    if (take_steps(&search->query, format->line_dots, first.time, history_last(live).time, &time))
        go_to(search, STAGE_STEP, moment_at_dot(time, time == first.time ? first.inputs : 0));
    else
        answer_with_end(search, live);
    return true;
}

/* A step ends where this goes up: as the CPU is first started, and after each instruction. */
static uint64_t rank_of(const struct machine *machine)
{
    const struct board *board = machine_board(machine);
    return board->cpu.instructions + (board->cpu.instructions || board->cpu_glue.started);
}

static bool has_rank(void *context, struct machine *machine, long *budget)
{
    --*budget;
    return rank_of(machine) >= ((const struct moment_search *)context)->rank;
}

static void look_for_rank(struct moment_search *search, const struct machine *live, uint64_t rank)
{
    bool is_back = search->query.is_back;
    search->rank = rank;
    search->stage = STAGE_INSTRUCTION;
    search->bisection = (struct bisection){
        .test = has_rank,
        .context = search,
        .start = is_back ? history_first(live) : search->from,
        .end = moment_name_of(is_back ? search->from : history_last(live)),
        .looks_near_start = !is_back,
    };
}

/* From within an instruction, the first step back is to its beginning. */
static bool step_by_instructions(struct moment_search *search, const struct machine *live,
                                 const struct machine *machine, struct fault *fault)
{
    if (!board_has_cpu(machine_board(live)))
        return fail(fault, FAULT_NOT_FOUND, "this board has no CPU, and so no instructions");
    if (!search->query.is_back)
        look_for_rank(search, live, rank_of(machine) + search->query.steps);
    else if (search->from.time > history_first(live).time)
        go_to(search, STAGE_DOT_BEFORE, moment_at_dot(search->from.time - 1, UINT64_MAX));
    else
        answer_with_end(search, live);
    return true;
}

/* ---- Changes ---- */

static bool look_for_change(struct moment_search *search, const struct machine *machine,
                            struct fault *fault)
{
    const struct subject *subject = &search->query.subject;
    search->has_signal = machine_board(machine)->format.signal == SIGNAL_GOOD;
    if (!search->from.frames) {
        answer(search, search->from, false, WORDS("There has been no complete frame yet."));
        return true;
    }
    const struct format *format = &machine_last_frame_log(machine)->start.format;
    go_to(search, STAGE_LAST_FRAME, moment_at_frame(search->from.frames));
    return (subject->x < format->width && subject->y < format->height) ||
           fail(fault, FAULT_OUT_OF_RANGE,
                "frame %" PRIu64 " has no pixel %u, %u: x is from 0 to %d, and y from 0 to %d",
                search->from.frames, subject->x, subject->y, format->width - 1, format->height - 1);
}

static void judge_last_frame(struct moment_search *search, long *budget)
{
    struct moment moment = replay_moment(search->replay);
    struct change_scan *scan = &search->scan;
    change_scan_begin(scan, search->query.subject, moment);
    sighting_update(&scan->sighting, &scan->subject, replay_machine(search->replay), budget);
    if (scan->sighting.value != VALUE_LIT_SCREEN) {
        search->stage = STAGE_SCAN;
    } else if (search->has_signal) {
        answer(search, search->from, false, WORDS("The screen is not black."));
    } else {
        blame_begin_for_signal(&search->blame, moment, search->from);
        search->stage = STAGE_BLAME;
    }
}

/* ---- The stages ---- */

static bool set_out(struct moment_search *search, const struct machine *live, struct fault *fault)
{
    const struct machine *machine = replay_machine(search->replay);
    search->from = replay_moment(search->replay);
    switch (search->query.find) {
    case FIND_FRAME:
        step_by_frames(search, live);
        return true;
    case FIND_LINE:
        return step_by_lines(search, live, &machine_board(machine)->format, fault);
    case FIND_INSTRUCTION:
        return step_by_instructions(search, live, machine, fault);
    default:
        return look_for_change(search, machine, fault);
    }
}

static enum work_state work_on_stage(struct moment_search *search, struct machine *live,
                                     long *budget, struct fault *fault)
{
    switch (search->stage) {
    case STAGE_INSTRUCTION:
        return bisection_proceed(&search->bisection, search->replay, live, budget, fault);
    case STAGE_SCAN:
        return change_scan_proceed(&search->scan, search->replay, live, budget, fault);
    case STAGE_BLAME:
        return blame_proceed(&search->blame, search->replay, live, budget, fault);
    default:
        return replay_seek(search->replay, live, search->goal, budget, fault);
    }
}

/* Moves on to the next stage, or answers, or fails. */
static bool end_stage(struct moment_search *search, const struct machine *live, long *budget,
                      struct fault *fault)
{
    switch (search->stage) {
    case STAGE_FROM:
        return set_out(search, live, fault);
    case STAGE_STEP:
        answer_with_step(search, replay_moment(search->replay));
        break;
    case STAGE_DOT_BEFORE: {
        uint64_t rank = rank_of(replay_machine(search->replay));
        if (rank >= search->query.steps)
            look_for_rank(search, live, rank + 1 - search->query.steps);
        else
            answer_with_end(search, live);
        break;
    }
    case STAGE_INSTRUCTION:
        if (search->bisection.stage == BISECTION_FOUND)
            answer_with_step(search, search->bisection.passed);
        else
            answer_with_end(search, live);
        break;
    case STAGE_LAST_FRAME:
        judge_last_frame(search, budget);
        break;
    case STAGE_SCAN:
        search->stage = STAGE_BLAME;
        if (search->scan.change.frame)
            blame_begin(&search->blame, search->query.subject, search->scan.change);
        else
            answer_with_no_change(search, live);
        break;
    case STAGE_BLAME:
        answer_with_cause(search);
    }
    return true;
}

struct moment_search *moment_search_create(const struct machine *live, struct reader query,
                                           struct fault *fault)
{
    struct moment_query read;
    if (!moment_query_read(&read, query, live, fault))
        return NULL;
    struct moment_search *search = must_alloc(sizeof *search);
    *search = (struct moment_search){.query = read, .replay = replay_create(), .goal = read.from};
    return search;
}

void moment_search_destroy(struct moment_search *search)
{
    if (!search)
        return;
    change_scan_finish(&search->scan);
    blame_finish(&search->blame);
    replay_destroy(search->replay);
    free(search);
}

enum work_state moment_search_proceed(struct moment_search *search, struct machine *live,
                                      json_t **result, long *budget, struct fault *fault)
{
    while (!search->answer) {
        enum work_state state = work_on_stage(search, live, budget, fault);
        if (state != WORK_DONE)
            return state;
        if (!end_stage(search, live, budget, fault))
            return WORK_FAILED;
    }
    *result = search->answer;
    return WORK_DONE;
}

const struct machine *moment_search_machine(const struct moment_search *search)
{
    return replay_machine(search->replay);
}

size_t moment_search_bytes(const struct moment_search *search)
{
    const struct sighting *sighting = &search->scan.sighting;
    size_t pixels = sighting->frame ? (size_t)sighting->frame->width * sighting->frame->height : 0;
    return sizeof *search + replay_bytes(search->replay) + band_cache_size(&sighting->band_cache) +
           pixels * sizeof(uint16_t);
}

#include "examiner.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "cause.h"
#include "findings.h"
#include "machine_costs.h"
#include "monitor_view.h"
#include "query.h"
#include "replay.h"
#include "views.h"

enum {
    COST_OF_STEP = 20,
    COST_OF_VIEW = 5000,
    COST_OF_MONITOR = 5000,  /* for following its sync pins through a frame */
    COST_OF_LISTED_BYTE = 1, /* of a view that is made as text, and then read */
    SHOWN_BYTES_MAX = 12,
    SEEK_SLICE = 40000, /* units between two looks at whether the grading is cancelled */
};

void examiner_forget(struct examiner *examiner)
{
    judge_forget(&examiner->judge);
}

static void reading_finish(struct reading *reading)
{
    buffer_finish(&reading->bytes);
    buffer_finish(&reading->shown);
}

void examiner_finish(struct examiner *examiner)
{
    examiner_forget(examiner);
    replay_destroy(examiner->past);
    for (size_t i = 0; i < GRADER_NAMES_MAX; i++)
        reading_finish(&examiner->remembered[i]);
}

/* ---- Resources ---- */

static bool has_signal(const struct board *board, struct fault *fault)
{
    return board->format.signal == SIGNAL_GOOD ||
           fail(fault, FAULT_NOT_FOUND, "there is no signal: %s",
                format_signal_advice(&board->format));
}

/* Fails if there is no frame, and otherwise counts the work of playing it again, if that is due. */
static bool has_frame(struct graded_board *board, bool is_replayed, struct fault *fault)
{
    const struct board *now = machine_board(board->machine);
    if (!has_signal(now, fault))
        return false;
    if (!board_frames(now))
        return fail(fault, FAULT_NOT_FOUND, "no frame is complete yet");
    const struct format *format = &machine_last_frame_log(board->machine)->start.format;
    if (is_replayed)
        board->work -= (long)format->width * format->height / DRAWN_DOTS_PER_UNIT;
    return true;
}

static const struct frame *last_frame(struct graded_board *board, struct fault *fault)
{
    return has_frame(board, machine_must_draw(board->machine), fault)
               ? machine_frame(board->machine)
               : NULL;
}

static bool is_named(const char *resource, const char *name)
{
    return text_equals(resource, strcspn(resource, "?"), name);
}

static struct reader query_of(const char *resource)
{
    return reader_of_text(resource + strcspn(resource, "?"));
}

/* Gives the board that a resource is about, which with a moment is one of the past. It is only to
 * be looked at, and its work is the caller's to give back. */
static bool find_board(struct examiner *examiner, const char *resource, struct graded_board *seen,
                       struct fault *fault)
{
    struct graded_board *live = examiner->board;
    struct moment_name moment;
    bool is_past;
    *seen = (struct graded_board){.machine = live->machine, .work = live->work};
    if (!query_moment(query_of(resource), "at", &moment, &is_past, fault))
        return false;
    if (!is_past)
        return true;
    if (!examiner->past)
        examiner->past = replay_create();
    enum work_state state = WORK_UNFINISHED;
    while (state == WORK_UNFINISHED && graded_board_has_work(live, fault)) {
        long slice = MIN(live->work, SEEK_SLICE), left = slice;
        state = replay_seek(examiner->past, live->machine, moment, &left, fault);
        live->work -= slice - left;
    }
    *seen = (struct graded_board){.machine = replay_machine(examiner->past), .work = live->work};
    return state == WORK_DONE;
}

static json_t *describe_frame(struct machine *machine, struct reader query, struct fault *fault)
{
    struct frame *frame = picture_choose(machine, query, fault);
    json_t *json = frame ? picture_describe(frame, board_frames(machine_board(machine))) : NULL;
    frame_release(frame);
    return json;
}

/* Whatever is wrong with a monitor's arguments is the script's mistake. */
static json_t *describe_monitor(struct graded_board *board, struct reader query,
                                struct fault *fault)
{
    board->work -= COST_OF_MONITOR;
    json_t *json = monitor_view_describe(board->machine, query, fault);
    if (!json)
        fault->code = FAULT_MALFORMED;
    return json;
}

/* As the daemon's table of resources does, but with no text in between where the view has none. */
static json_t *describe(struct graded_board *board, const char *resource, struct fault *fault)
{
    struct machine *machine = board->machine;
    const struct board *now = machine_board(machine);
    struct reader query = query_of(resource);
    board->work -= COST_OF_VIEW;
    if (is_named(resource, "timing"))
        return timing_describe(now);
    if (is_named(resource, "state"))
        return state_describe(machine);
    if (is_named(resource, "findings"))
        return findings_describe(machine, &board->work);
    if (is_named(resource, "accesses"))
        return accesses_describe(machine);
    if (is_named(resource, "cpu"))
        return cpu_view_describe(machine, query, fault);
    if (is_named(resource, "keyboard"))
        return state_describe_fitting(now);
    if (is_named(resource, "monitor"))
        return describe_monitor(board, query, fault);
    if (is_named(resource, "frame"))
        return has_frame(board, true, fault) ? describe_frame(machine, query, fault) : NULL;
    if (is_named(resource, "text"))
        return has_frame(board, true, fault)
                   ? text_describe(machine_last_frame_log(machine), query, fault)
                   : NULL;
    if (is_named(resource, "pixel"))
        return has_frame(board, true, fault) ? pixel_describe(machine, query, fault) : NULL;

    struct buffer text = {0};
    bool good = true;
    fail(fault, FAULT_MALFORMED, "a grading script cannot look at \"%s\"", resource);
    if (is_named(resource, "program"))
        program_put(&text, machine_source_map(machine));
    else if (is_named(resource, "raster"))
        good = has_signal(now, fault) && raster_put(&text, machine, query, fault);
    board->work -= (long)text.size * COST_OF_LISTED_BYTE;
    json_t *json = good && text.size
                       ? json_loadb((const char *)text.data, text.size, JSON_ALLOW_NUL, NULL)
                       : NULL;
    buffer_finish(&text);
    return json;
}

/* A query can be the script's mistake, but a pixel that is outside the frame is the submission's.
 */
static struct judgement judge_fault(const struct fault *fault)
{
    if (fault->code != FAULT_MALFORMED)
        return judge_nothing("%s", fault->message);
    struct judgement judgement = {.result = JUDGED_MISTAKE};
    buffer_put_text(&judgement.got, fault->message);
    return judgement;
}

/* Gives the judge a resource, or else a failure. */
static bool fetch(struct examiner *examiner, const char *resource, struct judgement *failure)
{
    struct fault fault = {0};
    if (judge_has(&examiner->judge, resource))
        return true;
    struct graded_board seen;
    json_t *json =
        find_board(examiner, resource, &seen, &fault) ? describe(&seen, resource, &fault) : NULL;
    examiner->board->work = seen.work;
    if (json)
        judge_add_json(&examiner->judge, resource, json);
    else
        *failure = judge_fault(&fault);
    return json;
}

const json_t *examiner_findings(struct examiner *examiner)
{
    struct judgement failure = {0};
    fetch(examiner, "findings", &failure);
    judgement_finish(&failure);
    return json_object_get(json_object_get(examiner->judge.resources, "findings"), "findings");
}

/* ---- Samples ---- */

static uint32_t colour_at(const struct frame *frame, uint64_t x, uint64_t y)
{
    uint8_t rgb[3];
    frame_color_to_rgb(frame_row(frame, (unsigned)y)[x], rgb);
    return (uint32_t)rgb[0] << 16 | (uint32_t)rgb[1] << 8 | rgb[2];
}

/* Puts a pixel's colour, or the checksum of more pixels, in `got`. */
static struct judgement read_pixels(struct graded_board *board, struct sample area)
{
    struct fault fault;
    const struct frame *frame = last_frame(board, &fault);
    if (!frame)
        return judge_nothing("%s", fault.message);
    if (area.kind == SAMPLE_FRAME)
        area = (struct sample){SAMPLE_FRAME, .width = frame->width, .height = frame->height};
    if (area.x + area.width > frame->width || area.y + area.height > frame->height)
        return judge_nothing("the frame is %u x %u", frame->width, frame->height);

    struct judgement value = {0};
    if (area.kind == SAMPLE_PIXEL) {
        buffer_printf(&value.got, "0x%06X", colour_at(frame, area.x, area.y));
        return value;
    }
    uLong crc = crc32(0, NULL, 0);
    for (uint64_t y = area.y; y < area.y + area.height; y++)
        crc = crc32(crc, (const Bytef *)(frame_row(frame, (unsigned)y) + area.x),
                    (uInt)(area.width * sizeof(uint16_t)));
    board->work -= (long)(area.width * area.height / DRAWN_DOTS_PER_UNIT);
    buffer_printf(&value.got, "a picture with the checksum %08lX", crc);
    return value;
}

static void put_hex(struct buffer *out, const struct buffer *bytes, size_t from)
{
    size_t to = MIN(bytes->size, from + SHOWN_BYTES_MAX);
    buffer_put_text(out, from ? "... " : "");
    for (size_t i = from; i < to; i++)
        buffer_printf(out, "%s0x%02X", i > from ? " " : "", bytes->data[i]);
    buffer_put_text(out, to < bytes->size ? " ..." : "");
}

/* The judgement passes if the sample is there, and otherwise says why it is not. */
static struct judgement read_sample(struct examiner *examiner, const struct sample *sample,
                                    struct reading *reading)
{
    struct machine *machine = examiner->board->machine;
    struct judgement value = {0};
    reading->bytes.size = reading->shown.size = 0;
    if (sample->kind == SAMPLE_MEMORY) {
        struct op load = {OP_LOAD, .address = (uint32_t)sample->x, .size = (uint32_t)sample->width};
        examiner->board->work -= machine_apply(machine, &load, &reading->bytes);
        put_hex(&value.got, &reading->bytes, 0);
    } else if (sample->kind == SAMPLE_TEXT) {
        if (fetch(examiner, "text", &value))
            value = judge_cells(&examiner->judge, sample->x, sample->y, sample->width);
    } else if (sample->kind == SAMPLE_KEY) {
        if (fetch(examiner, sample->key.resource, &value))
            value = judge_value(&examiner->judge, &sample->key);
    } else {
        value = read_pixels(examiner->board, *sample);
    }
    if (sample->kind != SAMPLE_MEMORY)
        buffer_put(&reading->bytes, value.got.data, value.got.size);
    buffer_put(&reading->shown, value.got.data, MIN(value.got.size, SAMPLE_BYTES_MAX));
    reading->is_there = value.result == JUDGED_PASSED;
    reading->time = machine_board(machine)->counters.time;
    return value;
}

static struct judgement remember(struct examiner *examiner, const struct grader_step *step)
{
    struct judgement value = read_sample(examiner, step->taken, &examiner->remembered[step->index]);
    if (value.result == JUDGED_FAILED) /* which is told when it is compared */
        value.result = JUDGED_PASSED;
    return value;
}

static bool read_integer(const struct buffer *text, long long *number)
{
    char digits[24] = "", *end;
    if (!text->size || text->size >= sizeof digits)
        return false;
    memcpy(digits, text->data, text->size);
    *number = strtoll(digits, &end, 10);
    return !*end;
}

static size_t common_start(const struct buffer *a, const struct buffer *b)
{
    size_t size = 0;
    while (size < a->size && size < b->size && a->data[size] == b->data[size])
        size++;
    return size;
}

static bool compares_well(const struct grader_step *step, const struct buffer *earlier,
                          const struct buffer *now)
{
    long long from, to, growth;
    if (step->has_growth)
        return read_integer(earlier, &from) && read_integer(now, &to) &&
               !__builtin_sub_overflow(to, from, &growth) && growth == step->growth;
    bool is_same = earlier->size == now->size && common_start(earlier, now) == now->size;
    return is_same != step->is_negated;
}

static struct judgement compare(struct examiner *examiner, const struct grader_step *step)
{
    const struct reading *earlier = &examiner->remembered[step->index];
    struct reading now = {0};
    struct judgement judgement = read_sample(examiner, step->taken, &now);
    struct buffer *wanted = &judgement.wanted;
    size_t common = common_start(&earlier->bytes, &now.bytes);
    if (now.is_there && !(earlier->is_there && compares_well(step, &earlier->bytes, &now.bytes)))
        judgement.result = JUDGED_FAILED;

    if (step->has_growth)
        buffer_printf(wanted, "a change of %" PRId64 " from ", step->growth);
    else if (step->is_negated)
        buffer_printf(wanted, "a change from ");
    if (step->taken->kind == SAMPLE_MEMORY && earlier->is_there && !step->is_negated) {
        judgement.got.size = 0;
        put_hex(wanted, &earlier->bytes, common < SHOWN_BYTES_MAX ? 0 : common);
        put_hex(&judgement.got, &now.bytes, common < SHOWN_BYTES_MAX ? 0 : common);
    } else {
        buffer_put(wanted, earlier->shown.data, earlier->shown.size);
    }
    if (earlier->shown.size)
        buffer_printf(wanted, ", as found at dot %" PRIu64, earlier->time);
    else
        buffer_printf(wanted, "what an earlier part would have seen, if it had not stalled");
    reading_finish(&now);
    return judgement;
}

/* ---- Expectations ---- */

/* The face that a resource `monitor.png` names, which is the zeroed monitor's until it is finished.
 */
static const struct frame *last_face(struct graded_board *board, const char *resource,
                                     struct monitor *monitor, struct fault *fault)
{
    if (!monitor_view_read_only(query_of(resource), &monitor->settings, fault)) {
        fault->code = FAULT_MALFORMED;
        return NULL;
    }
    if (!has_frame(board, false, fault))
        return NULL;
    board->work -=
        COST_OF_MONITOR + face_pixels_to_draw(monitor, board->machine) / DRAWN_DOTS_PER_UNIT;
    return monitor_view_face(monitor, board->machine, fault);
}

static struct judgement check_pixel(const struct frame *frame, const struct expectation *wanted)
{
    uint64_t x = wanted->x, y = wanted->y;
    if (x >= frame->width || y >= frame->height)
        return judge_nothing("the %s is %u x %u", wanted->monitor ? "face" : "frame", frame->width,
                             frame->height);
    uint32_t colour = colour_at(frame, x, y);
    struct judgement judgement = {.result =
                                      colour == wanted->colour ? JUDGED_PASSED : JUDGED_FAILED};
    buffer_printf(&judgement.got, "0x%06X", colour);
    return judgement;
}

static struct image image_of(const struct frame *frame)
{
    struct buffer rgb = {0};
    picture_put_rgb(&rgb, frame);
    return (struct image){frame->width, frame->height, rgb.data};
}

struct phase_drawing {
    const struct machine *machine; /* NULL for a monitor's face, which has no other phase */
    long cost;                     /* so far */
};

static bool draw_phase(void *context, unsigned phase, struct image *image)
{
    struct phase_drawing *drawing = context;
    if (!drawing->machine)
        return false;
    struct frame *frame = picture_draw_blink_phase(drawing->machine, phase);
    *image = image_of(frame);
    drawing->cost += (long)frame->width * frame->height * (1 + 3) / DRAWN_DOTS_PER_UNIT;
    frame_release(frame);
    return true;
}

static struct judgement check_frame(struct graded_board *board, const struct frame *frame,
                                    const struct grader_step *step,
                                    const struct grading_listener *listener)
{
    const struct image *golden = step->golden;
    struct image image = image_of(frame);
    struct phase_drawing drawing = {step->expectation.monitor ? NULL : board->machine,
                                    (long)frame->width * frame->height * 3 / DRAWN_DOTS_PER_UNIT};
    struct frame_source source = {&image, draw_phase, &drawing};
    struct judgement judgement = {.result = JUDGED_FAILED};
    struct frame_evidence evidence = {0};
    if (golden->width == frame->width && golden->height == frame->height)
        judgement = judge_frame(&source, &step->expectation.ignored, golden, &evidence);
    else
        buffer_printf(&judgement.got, "a frame of %u x %u, not %u x %u", frame->width,
                      frame->height, golden->width, golden->height);
    board->work -= drawing.cost; /* what a listener draws must not change the result */
    if (listener && !step->is_negated)
        judgement.result =
            listener->saw_frame(listener->context, step, &source, judgement.result == JUDGED_PASSED)
                ? JUDGED_PASSED
                : JUDGED_FAILED;
    if (!judgement.got.size)
        buffer_printf(&judgement.got, "another frame than the one to which that was updated");
    frame_evidence_finish(&evidence);
    image_finish(&image);
    return judgement;
}

static struct judgement check_picture(struct examiner *examiner, const struct grader_step *step)
{
    const struct expectation *expectation = &step->expectation;
    struct graded_board seen;
    struct fault fault;
    if (!find_board(examiner, expectation->resource, &seen, &fault))
        return judge_nothing("%s", fault.message);
    struct monitor monitor = {0};
    const struct frame *frame = expectation->monitor
                                    ? last_face(&seen, expectation->resource, &monitor, &fault)
                                    : last_frame(&seen, &fault);
    struct judgement judgement = !frame ? judge_fault(&fault)
                                 : expectation->kind == EXPECT_PIXEL
                                     ? check_pixel(frame, expectation)
                                     : check_frame(&seen, frame, step, examiner->listener);
    monitor_finish(&monitor);
    examiner->board->work = seen.work;
    return judgement;
}

static struct judgement check_reads(struct examiner *examiner, const struct expectation *wanted)
{
    struct buffer ops = {0}, read = {0};
    judge_put_reads(&ops, wanted);
    if (wanted->kind == EXPECT_IN)
        examiner_forget(examiner);
    struct reader list = buffer_reader(&ops);
    struct fault never;
    for (struct op op; list.left && op_decode(&list, &op, &never);)
        examiner->board->work -= machine_apply(examiner->board->machine, &op, &read);
    struct judgement judgement = judge_read(wanted, buffer_reader(&read));
    buffer_finish(&ops);
    buffer_finish(&read);
    return judgement;
}

static struct judgement check(struct examiner *examiner, const struct grader_step *step)
{
    const struct expectation *expectation = &step->expectation;
    struct judgement judgement = {0};
    if (!expectation->resource)
        judgement = check_reads(examiner, expectation);
    else if (expectation->kind == EXPECT_PIXEL || expectation->kind == EXPECT_FRAME)
        judgement = check_picture(examiner, step);
    else if (fetch(examiner, expectation->resource, &judgement))
        judgement = judge_resource(&examiner->judge, expectation);
    if (expectation->kind == EXPECT_MEMORY && !judgement.wanted.size)
        put_hex(&judgement.wanted, &expectation->text, 0);

    struct buffer wanted = {0};
    buffer_put_text(&wanted, step->is_negated ? "anything but " : "");
    judgement_put_wanted(&wanted, &judgement, expectation, false);
    buffer_finish(&judgement.wanted);
    judgement.wanted = wanted;
    if (!step->is_negated || judgement.result == JUDGED_MISTAKE || judgement.is_absent)
        return judgement;
    judgement.result = judgement.result == JUDGED_PASSED ? JUDGED_FAILED : JUDGED_PASSED;
    judgement.got.size = 0;
    buffer_printf(&judgement.got, "just that");
    return judgement;
}

static struct judgement check_finding(struct examiner *examiner, const struct grader_step *step)
{
    const json_t *findings = examiner_findings(examiner), *found = NULL;
    for (size_t i = 0; i < json_array_size(findings) && !found; i++) {
        const json_t *finding = json_array_get(findings, i);
        if (step->text ? strcmp(cause_field(finding, "code"), step->text) == 0
                       : cause_is_serious(finding))
            found = finding;
    }
    struct judgement judgement = {.finding = found};
    judgement.result = !found == step->is_negated ? JUDGED_PASSED : JUDGED_FAILED;
    if (step->text)
        buffer_printf(&judgement.wanted, "%s finding %s", step->is_negated ? "no" : "the",
                      step->text);
    else
        buffer_printf(&judgement.wanted, "no error or warning");
    if (found)
        buffer_printf(&judgement.got, "the %s %s", cause_field(found, "severity"),
                      cause_field(found, "code"));
    else
        buffer_printf(&judgement.got, "no such finding");
    return judgement;
}

struct judgement examiner_perform(struct examiner *examiner, const struct grader_step *step)
{
    examiner->board->work -= COST_OF_STEP;
    switch (step->kind) {
    case STEP_REMEMBER:
        return remember(examiner, step);
    case STEP_SAME:
        return compare(examiner, step);
    case STEP_FINDING:
        return check_finding(examiner, step);
    default:
        return check(examiner, step);
    }
}

void examiner_pass_over(struct examiner *examiner, const struct grader_step *step)
{
    if (step->kind != STEP_EXPECT || step->expectation.kind != EXPECT_IN)
        return;
    struct judgement unused = check_reads(examiner, &step->expectation);
    judgement_finish(&unused);
}

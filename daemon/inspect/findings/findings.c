/* The order in which a board is examined, and the order in which the findings are told. */
#include "findings.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "checks.h"
#include "facts.h"
#include "place.h"

enum {
    /* In the units of machine_costs.h. */
    PROBE_BUDGET = 40000,
    COST_OF_PROGRAM_CHECKS = 5000,
    /* A CPU that has had fewer states than this may simply not have come to it yet. */
    STATES_TO_SET_UP = 50000,
};

static size_t index_of(const struct examination *exam, enum finding_code code)
{
    size_t i = 0;
    while (i < exam->count && exam->findings[i].code != code)
        i++;
    return i;
}

bool has_finding(const struct examination *exam, enum finding_code code)
{
    return index_of(exam, code) < exam->count;
}

struct finding *add_finding(struct examination *exam, enum finding_code code, const char *format,
                            ...)
{
    struct finding *finding = &exam->findings[index_of(exam, code)];
    if (has_finding(exam, code))
        return finding;
    exam->count++;
    enum severity ceiling = exam->following ? exam->severest : SEVERITY_WARNING;
    *finding = (struct finding){
        .code = code,
        .severity = MAX(finding_kinds[code].severity, ceiling),
        .is_cause = exam->following && exam->severest == SEVERITY_ERROR,
        .count = 1,
    };
    if (ceiling == SEVERITY_NOTE)
        finding_append(finding, "If nothing more is written: ");
    size_t used = strlen(finding->message);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(finding->message + used, sizeof finding->message - used, format, arguments);
    va_end(arguments);
    return finding;
}

void finding_append(struct finding *finding, const char *format, ...)
{
    size_t used = strlen(finding->message);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(finding->message + used, sizeof finding->message - used, format, arguments);
    va_end(arguments);
}

/* ---- Examining ---- */

/* Whether there is a frame, with more than one colour. */
static bool shows_something(const struct frame *frame)
{
    if (!frame)
        return false;
    const uint16_t *top = frame_row(frame, 0);
    for (unsigned y = 1; y < frame->height; y++)
        if (memcmp(top, frame_row(frame, y), frame->width * sizeof *top) != 0)
            return true;
    return memcmp(top, top + 1, (frame->width - 1U) * sizeof *top) != 0;
}

static bool was_written_midway(const struct frame_log *frame_log)
{
    struct reader list = reader_of(frame_log->journal.data, frame_log->journal.size);
    struct fault fault;
    for (struct op op; list.left && op_decode(&list, &op, &fault);)
        if (op.code != OP_RUN && op.code != OP_IN && op.code != OP_PEN)
            return true;
    return frame_log->drawn;
}

/* A driver that writes as the beam moves, or rewinds the DMA channel for each frame, keeps up a
 * picture that the board would lose if it were left alone. */
static bool driver_keeps_picture(const struct examination *exam)
{
    const struct board *board = exam->now;
    const struct probe_text *text = &exam->probe.text;
    bool counted_dma = uses_text(board) &&
                       (dma_mode(board) >= DMA_AUTO_LOAD || (board->dmac.mode & I8257_TC_STOP)) &&
                       (text->underran || text->first_address != text->end_address);
    return board_frames(board) &&
           (counted_dma || was_written_midway(machine_last_frame_log(exam->machine))) &&
           shows_something(machine_frame(exam->machine));
}

static void follow_picture(struct examination *exam)
{
    const struct board *board = exam->board;
    if (follow_source_choice(exam))
        return;
    bool text_lost = uses_text(board) && follow_text(exam);
    bool vdg_lost = board_source(board) == SOURCE_VDG && follow_vdg(exam);
    if (exam->blank && (board_source(board) == SOURCE_TEXT ? text_lost : vdg_lost))
        return;
    follow_dac(exam);
    if (has_finding(exam, FINDING_OVERLAY_COVERS))
        return;

    if (board_source(board) == SOURCE_VDG && !vdg_lost)
        follow_vdg_memory(exam);
    if (board_source(board) == SOURCE_BITMAP)
        follow_bitmap_memory(exam);
    if (uses_text(board) && !text_lost)
        follow_text_memory(exam);
}

/* Runs the probe with the program. False if the program had to stand still for it. */
static bool probe_with_program(struct examination *exam)
{
    struct probe *probe = &exam->probe;
    struct future *future = &exam->future;
    bool is_whole = probe_run_program(probe, exam->board, &future->ram, PROBE_BUDGET);
    future->board = probe->board;
    exam->ram = future->ram;
    if (!is_whole) {
        future->cost += probe->cost + probe->steps;
        probe_run(probe, exam->board, exam->ram);
    }
    return is_whole;
}

/* The probe sees the DAC's inputs, and so misses a picture that is made by changing the colours. */
static bool program_keeps_picture(struct examination *exam)
{
    struct future *future = &exam->future;
    struct frame *frame = probe_draw_program(&exam->probe, &future->ram, PROBE_BUDGET);
    future->board = exam->probe.board;
    exam->ram = future->ram;
    bool shows = shows_something(frame);
    frame_release(frame);
    return shows;
}

static void judge_picture(struct examination *exam)
{
    bool has_program = cpu_can_act(exam->board), is_whole = true;
    if (has_program)
        is_whole = probe_with_program(exam);
    else
        probe_run(&exam->probe, exam->board, exam->ram);
    exam->blank = dac_shows_one_color(exam);
    bool is_kept = is_whole ? exam->blank && (driver_keeps_picture(exam) ||
                                              (has_program && program_keeps_picture(exam)))
                            : shows_something(machine_frame(exam->machine));
    exam->severest = is_kept ? SEVERITY_NOTE : exam->blank ? SEVERITY_ERROR : SEVERITY_WARNING;
}

static void examine_picture(struct examination *exam)
{
    bool is_garbage = exam->blank && has_finding(exam, FINDING_PROGRAM_ON_SCREEN);
    if (!is_garbage)
        follow_picture(exam);

    exam->following = false;
    check_text(exam);
    check_dac(exam);
    check_sync(exam);
    check_bitmap(exam);
    if (!has_finding(exam, FINDING_WRONG_SOURCE)) /* or they are the wrong master's */
        check_rates(exam);
}

/* Examines exam->board afresh, and returns the cost. */
static long examine(struct examination *exam)
{
    const struct format *format = &exam->board->format;
    exam->count = 0;
    exam->blank = true;
    exam->severest = SEVERITY_ERROR;
    if (format->signal == SIGNAL_GOOD)
        judge_picture(exam);
    else
        memset(&exam->probe, 0, sizeof exam->probe);

    exam->following = exam->severest == SEVERITY_ERROR;
    if (board_has_cpu(exam->board))
        check_program(exam);
    exam->following = true;
    if (format->signal == SIGNAL_GOOD)
        examine_picture(exam);
    else
        follow_signal(exam);
    exam->following = false;
    check_events(exam);
    return exam->probe.steps + exam->probe.cost + (long)format->width * format->height / 16 +
           (board_has_cpu(exam->board) ? COST_OF_PROGRAM_CHECKS + (long)exam->source_map.left / 16
                                       : 0);
}

/* Whether it is a fault that a running program might yet mend. */
static bool is_in_doubt(const struct finding *finding)
{
    return finding->severity != SEVERITY_NOTE && !finding->is_certain;
}

/* A program may be setting the board up, or be between two writes that belong together. So a fault
 * has to be there at two of these moments in a row, and a sound board needs only the first. */
static long examine_program(struct examination *exam)
{
    static const struct {
        double seconds;
        long budget;
    } moments[] = {{0.03, 15000}, {1, 80000}, {0.007, 5000}};
    struct future *future = &exam->future;
    future_begin(future, exam->now, machine_ram(exam->machine));
    exam->board = &exam->judged;
    exam->later = &future->board;

    bool was_there[FINDING_CODES] = {0}, is_sure = false;
    double states = 0;
    for (size_t n = 0; n < COUNT_OF(moments) && !is_sure; n++) {
        future_run(future, moments[n].seconds, moments[n].budget);
        states += future->states;
        exam->judged = future->board;
        exam->ram = future->ram;
        long cost = examine(exam);
        future->cost += cost;

        bool has_ended = !cpu_can_act(exam->board), is_last = n + 1 == COUNT_OF(moments);
        bool is_there[FINDING_CODES] = {0};
        size_t kept = 0;
        is_sure = true;
        for (size_t i = 0; i < exam->count; i++) {
            const struct finding *finding = &exam->findings[i];
            bool is_new = is_in_doubt(finding) && !was_there[finding->code] && !has_ended;
            is_there[finding->code] = true;
            is_sure &= !is_new;
            if (!is_new || !is_last)
                exam->findings[kept++] = *finding;
        }
        exam->count = kept;
        memcpy(was_there, is_there, sizeof was_there);
        if (!exam->earlier) {
            exam->first_seen = future->board;
            exam->earlier = &exam->first_seen;
        }
    }

    for (size_t i = 0; i < exam->count && cpu_can_act(&future->board); i++) {
        struct finding *finding = &exam->findings[i];
        if (is_in_doubt(finding) && states < STATES_TO_SET_UP) {
            finding->severity = SEVERITY_NOTE;
            finding->is_early = true;
        }
    }
    future_finish(future);
    exam->board = exam->later = exam->now;
    return future->cost;
}

static void check_slips(struct examination *exam, struct slips slips)
{
    if (!slips.count)
        return;
    struct finding *finding = add_finding(
        exam, FINDING_TIME_SLIPPED,
        "Live time has slipped %" PRIu64 " time%s: the daemon fell more than 100 ms behind the "
        "wall clock and let that time go. No dot was skipped. Lower board.clock (%" PRIu32 " Hz), "
        "or use the stepped clock." STAYS_UNTIL_POWER,
        slips.count, plural(slips.count), board_clock_hz(exam->board));
    finding->count = slips.count;
    finding->has_time = true;
    finding->time = slips.time;
}

/* ---- Telling ---- */

enum {
    RANKS = SEVERITY_NOTE + 2
};

/* Errors, then whatever else explains a blank picture, then the warnings and the notes. */
static unsigned rank(const struct finding *finding)
{
    if (finding->severity == SEVERITY_ERROR)
        return 0;
    return finding->is_cause ? 1 : finding->severity + 1;
}

#define TOO_EARLY "Unless the slow CPU has yet to see to it: "

static json_t *describe(const struct examination *exam, const struct finding *finding)
{
    const struct finding_kind *kind = &finding_kinds[finding->code];
    // clang-format off
    return OBJECT(
        {"code", WORDS(kind->code)},
        {"severity", WORDS(severity_names[finding->severity])},
        {"stage", WORDS(stages[kind->stage].name)},
        {"message", json_sprintf("%s%s", finding->is_early ? TOO_EARLY : "", finding->message)},
        {"count", NUMBER(finding->count)},
        {"time", finding->has_time ? NUMBER(finding->time) : NULL},
        KEYS_OF(finding->has_place ? place_describe(exam->source_map, finding->place) : NULL));
    // clang-format on
}

json_t *findings_describe(struct machine *machine, long *budget)
{
    struct examination *exam = must_alloc(sizeof *exam);
    const struct board *board = exam->now = exam->board = exam->later = machine_board(machine);
    exam->machine = machine;
    exam->ram = machine_ram(machine);
    exam->source_map = machine_source_map(machine);
    struct source_line line;
    if (board->cpu_glue.started && source_map_find(exam->source_map, board->cpu_glue.start, &line))
        exam->first_line = line;
    *budget -= cpu_can_act(board) ? examine_program(exam) : examine(exam);
    check_slips(exam, machine_slips(machine));

    json_t *list = json_array();
    for (unsigned place = 0; place < RANKS; place++)
        for (size_t i = 0; i < exam->count; i++)
            if (rank(&exam->findings[i]) == place)
                json_array_append_new(list, describe(exam, &exam->findings[i]));
    free(exam);
    return OBJECT({"findings", list});
}

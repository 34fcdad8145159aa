#include "monitor_view.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>

#include "composite.h"
#include "facts.h"
#include "monitor_advice.h"
#include "query.h"

/* ---- Arguments ---- */

static bool read_kind(struct reader query, unsigned first, uint8_t *kind, struct fault *fault)
{
    bool is_given = !query_is(query, "type", "");
    for (*kind = (uint8_t)first; *kind < MONITOR_KINDS; ++*kind)
        if (is_given ? query_is(query, "type", monitor_types[*kind].name) : *kind == MONITOR_IDEAL)
            return true;

    struct buffer names = {0};
    for (unsigned i = first; i < MONITOR_KINDS; i++)
        buffer_printf(&names, "%s%s", i > first ? ", " : "", monitor_types[i].name);
    if (is_given)
        fail(fault, FAULT_OUT_OF_RANGE, "there is no type of monitor \"%s\"; there are %s",
             query_quote(query, "type").text, buffer_text(&names));
    else
        fail(fault, FAULT_MALFORMED, "give the monitor's type, as in ?type=ntsc; there are %s",
             buffer_text(&names));
    buffer_finish(&names);
    return false;
}

static bool read_hold(struct reader query, const char *name, int16_t *hold, struct fault *fault)
{
    struct buffer text = {0};
    bool good = true;
    if (query_get(query, name, &text)) {
        const char *digits = (const char *)text.data;
        char *end;
        double percent = strtod(digits, &end);
        good = (end == digits + text.size && fabs(percent) <= HOLD_PERCENT_MAX) ||
               fail(fault, FAULT_OUT_OF_RANGE, "%s is a percentage from -%d to %d, not \"%s\"",
                    name, HOLD_PERCENT_MAX, HOLD_PERCENT_MAX, printable(digits, text.size).text);
        *hold = (int16_t)(good ? lround(percent * HOLD_STEPS_PER_PERCENT) : 0);
    }
    buffer_finish(&text);
    return good;
}

bool monitor_view_read(struct reader query, bool may_be_ideal, struct monitor_settings *settings,
                       struct fault *fault)
{
    struct monitor_settings read = {0};
    unsigned phase = 0, frozen = 0;
    if (!read_kind(query, may_be_ideal ? MONITOR_IDEAL : MONITOR_IDEAL + 1, &read.kind, fault) ||
        !read_hold(query, "h_hold", &read.hold[HORIZONTAL], fault) ||
        !read_hold(query, "v_hold", &read.hold[VERTICAL], fault) ||
        !query_optional_number(query, "phase", 1, &phase, fault) ||
        !query_optional_number(query, "frozen", 1, &frozen, fault))
        return false;
    read.other_phase = phase;
    read.is_frozen = frozen;
    *settings = read.kind == MONITOR_IDEAL ? (struct monitor_settings){0} : read;
    return true;
}

bool monitor_view_read_only(struct reader query, struct monitor_settings *settings,
                            struct fault *fault)
{
    static const char *const names[] = {MONITOR_ARGUMENTS, NULL};
    return query_check(query, names, fault) && monitor_view_read(query, false, settings, fault);
}

/* ---- The resources ---- */

const struct frame *monitor_view_face(struct monitor *monitor, struct machine *machine,
                                      struct fault *fault)
{
    const struct frame *face = face_of_machine(monitor, machine);
    if (!face)
        fail(fault, FAULT_NOT_FOUND, "the last frame had no clock: run another");
    return face;
}

static json_t *hertz(double hz)
{
    return json_real(round(hz * 1e6) / 1e6);
}

static json_t *describe_box(struct box box)
{
    return OBJECT({"x", NUMBER(box.x)}, {"y", NUMBER(box.y)}, {"width", NUMBER(box.width)},
                  {"height", NUMBER(box.height)});
}

static json_t *describe_oscillator(const struct monitor *monitor, enum axis axis, bool retrace)
{
    static const char *const names[] = {
        [LOCKED] = "locked",          [LOCK_NO_PULSES] = "no pulses", [LOCK_INVERTED] = "inverted",
        [LOCK_TOO_SLOW] = "too slow", [LOCK_TOO_FAST] = "too fast",
    };
    const struct flywheel *wheel = &monitor->wheels.of[axis];
    struct oscillator_rates rates = monitor_rates(&monitor->settings, axis);
    // clang-format off
    return OBJECT(
        {"state", WORDS(names[wheel->lock])},
        {"pulse_hz", hertz(wheel->pulse_hz)},
        {"free_hz", hertz(rates.free_hz)},
        {"min_hz", hertz(rates.min_hz)},
        {"max_hz", hertz(rates.max_hz)},
        {"retrace_shows", FLAG(retrace)});
    // clang-format on
}

static const char *color_of(const struct monitor *monitor)
{
    return !monitor_takes_composite(monitor)       ? "rgb"
           : composite_has_color(&monitor->signal) ? "composite"
                                                   : "none";
}

/* How many more fields the board makes in a second than the oscillator sweeps. */
static double field_surplus(const struct monitor *monitor)
{
    const struct video_signal *signal = &monitor->signal;
    const struct flywheel *wheel = &monitor->wheels.of[VERTICAL];
    if (!signal->period || wheel->lock == LOCKED || monitor->wheels.is_out_of_range)
        return 0;
    double fields = signal->format.interlaced ? 2 : 1;
    return signal->pixel_hz * (fields / (double)signal->period - 1 / wheel->period);
}

static json_t *describe(const struct monitor *monitor, const struct board *board,
                        const struct tube *tube)
{
    const struct flywheel *wheels = monitor->wheels.of;
    struct box visible = {0}, on_face = {0};
    bool retrace[AXES] = {0};
    if (tube)
        tube_find_picture(tube, &visible, &on_face);
    for (enum axis axis = 0; tube && monitor_is_locked(monitor) && axis < AXES; axis++)
        retrace[axis] = tube_shows_retrace(tube, axis);
    double surplus = field_surplus(monitor);
    struct buffer message = {0};
    monitor_advise(&message, monitor, board, retrace);

    // clang-format off
    return OBJECT(
        {"type", WORDS(monitor_types[monitor->settings.kind].name)},
        {"h_lock", FLAG(wheels[HORIZONTAL].lock == LOCKED)},
        {"v_lock", FLAG(wheels[VERTICAL].lock == LOCKED)},
        {"roll_hz", hertz(fabs(surplus))},
        {"visible", describe_box(visible)},
        {"rolls", surplus ? WORDS(surplus > 0 ? "up" : "down") : json_null()},
        {"signal", FLAG(monitor->signal.period)},
        {"out_of_range", FLAG(monitor->wheels.is_out_of_range)},
        {"interlaced", FLAG(tube && tube->rows_per_line == 2)},
        {"color", WORDS(color_of(monitor))},
        {"h", describe_oscillator(monitor, HORIZONTAL, retrace[HORIZONTAL])},
        {"v", describe_oscillator(monitor, VERTICAL, retrace[VERTICAL])},
        {"face", tube ? OBJECT({"width", NUMBER(tube->width)}, {"height", NUMBER(tube->height)},
                               {"picture", describe_box(on_face)})
                      : json_null()},
        {"message", facts_text(&message)});
    // clang-format on
}

static json_t *describe_pixel(const struct tube *tube, unsigned x, unsigned y)
{
    struct video_run run = tube ? tube_pixel_at(tube, x, y) : (struct video_run){.y = -1};
    return run.y < 0 ? json_null() : OBJECT({"x", NUMBER(run.x)}, {"y", NUMBER(run.y)});
}

json_t *monitor_view_describe(const struct machine *machine, struct reader query,
                              struct fault *fault)
{
    static const char *const names[] = {MONITOR_ARGUMENTS, "x", "y", NULL};
    struct monitor monitor = {0};
    unsigned x = UINT_MAX, y = UINT_MAX;
    if (!query_check(query, names, fault) ||
        !monitor_view_read(query, false, &monitor.settings, fault) ||
        !query_optional_number(query, "x", FRAME_SIDE_MAX, &x, fault) ||
        !query_optional_number(query, "y", FRAME_SIDE_MAX, &y, fault))
        return NULL;
    if ((x == UINT_MAX) != (y == UINT_MAX)) {
        fail(fault, FAULT_MALFORMED, "a place on the face needs both x and y");
        return NULL;
    }
    const struct board *board = machine_board(machine);
    struct tube tube = {0};
    bool has_raster = face_connect(&monitor, machine) && !monitor.wheels.is_out_of_range;
    if (has_raster)
        tube = monitor_tube(&monitor, board_frames(board));
    json_t *json = describe(&monitor, board, has_raster ? &tube : NULL);
    if (x != UINT_MAX)
        json_object_set_new(json, "pixel", describe_pixel(has_raster ? &tube : NULL, x, y));
    monitor_finish(&monitor);
    return json;
}

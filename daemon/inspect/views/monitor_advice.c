#include "monitor_advice.h"

#include <math.h>

#include "composite.h"

static void begin_sentence(struct buffer *out)
{
    if (out->size)
        buffer_put_u8(out, ' ');
}

static const char vsync_alone[] = "This monitor takes composite sync, and the pin VCSYNC carries "
                                  "VSYNC alone. Clear bit 1 of the LM1882's REG0.";

static bool gives_csync(const struct lm1882 *sync)
{
    return lm1882_signal_on(sync, LM1882_VCSYNC) == LM1882_CSYNC;
}

/* Only the LM1882 can be programmed to give no pulses. */
static const char *why_no_pulses(const struct monitor *monitor, const struct lm1882 *sync,
                                 enum axis axis)
{
    bool has_csync = gives_csync(sync);
    if (axis == HORIZONTAL && !has_csync && monitor_types[monitor->settings.kind].is_television)
        return vsync_alone;
    if (axis == HORIZONTAL)
        return "The LM1882's HSYNC must begin at REG1 and end at a later REG2, both within the "
               "line of REG4 clocks.";
    if (has_csync && !(sync->reg[LM1882_STATUS] & LM1882_NO_SERRATION))
        return "The LM1882's VSYNC must last a line or more, from REG5 to REG6. In CSYNC it shows "
               "only between REG11 and REG12, as broad pulses from REG1 to REG10.";
    return "The LM1882's VSYNC must last a line or more, from REG5 to a later REG6, both within "
           "REG8. It changes only at the count in REG1.";
}

static const char *what_sets_rate(enum master master, enum axis axis)
{
    static const char *const settings[][AXES] = {
        [MASTER_CRTC] = {"board.clock, RCLK, and the 8275's H and Z", "the 8275's R, V and L"},
        [MASTER_VDG] = {"board.clock, which should be 7159090", "board.clock"},
        [MASTER_SYNC] = {"board.clock, sync.divider and the LM1882's REG4", "the LM1882's REG8"},
    };
    return settings[master][axis];
}

/* Whether the pulses come at another rate than the master's lines or fields, so that no change of
 * its clock or its counts would be the cure. */
static bool has_stray_pulses(const struct monitor *monitor, enum axis axis)
{
    const struct video_signal *signal = &monitor->signal;
    double fields = signal->format.interlaced ? 2 : 1;
    double interval = axis == HORIZONTAL ? (double)signal->line : (double)signal->period / fields;
    return signal->format.master == MASTER_SYNC &&
           fabs(monitor->wheels.of[axis].pulse_hz * interval / signal->pixel_hz - 1) > 0.25;
}

static void advise_on_lock(struct buffer *out, const struct monitor *monitor,
                           const struct board *board, enum axis axis)
{
    const struct flywheel *wheel = &monitor->wheels.of[axis];
    const char *name = axis == HORIZONTAL ? "horizontal" : "vertical";
    const char *symptom = monitor->wheels.is_out_of_range ? "The monitor is dark"
                          : axis == HORIZONTAL            ? "The picture tears"
                                                          : "The picture rolls";
    begin_sentence(out);
    if (wheel->lock == LOCK_NO_PULSES) {
        buffer_printf(out, "%s: there is no %s sync. %s", symptom, name,
                      why_no_pulses(monitor, &board->sync, axis));
        return;
    }
    struct oscillator_rates rates = monitor_types[monitor->settings.kind].rates[axis];
    bool is_knob = wheel->pulse_hz >= rates.min_hz && wheel->pulse_hz <= rates.max_hz;
    if (is_knob || !monitor->wheels.is_out_of_range)
        rates = monitor_rates(&monitor->settings, axis);
    double unit = axis == HORIZONTAL ? 1000 : 1;
    const char *hz = axis == HORIZONTAL ? "kHz" : "Hz";
    buffer_printf(
        out, "%s: %s sync comes at %.4g %s, and this monitor locks from %.4g to %.4g %s. ", symptom,
        name, wheel->pulse_hz / unit, hz, rates.min_hz / unit, rates.max_hz / unit, hz);
    enum lock lines = monitor->wheels.of[HORIZONTAL].lock;
    if (is_knob)
        buffer_printf(out, "Turn its %s hold back.", name);
    else if (monitor->signal.format.master == MASTER_VDG && monitor->settings.kind != MONITOR_NTSC)
        buffer_printf(out, "The M5C6847 makes only an NTSC signal.");
    else if (has_stray_pulses(monitor, axis) && axis == HORIZONTAL)
        buffer_printf(out, "That is not once a line. Keep the LM1882's equalising interval, from "
                           "REG11 to a later REG12, to a few lines.");
    else if (has_stray_pulses(monitor, axis))
        buffer_printf(out,
                      "That is not once a field. Check that each of the LM1882's pulses ends "
                      "soon after it starts: VSYNC from REG5 to REG6, HSYNC from REG1 to REG2, "
                      "and the equalising pulses from REG1 to REG9.");
    else if (axis == VERTICAL && (lines == LOCK_TOO_SLOW || lines == LOCK_TOO_FAST))
        buffer_printf(out, "Mend the line rate first, as the field rate follows from it.");
    else
        buffer_printf(out, "Check %s.", what_sets_rate(monitor->signal.format.master, axis));
}

/* The board may be sound, and the monitor the wrong one. */
static void advise_on_type(struct buffer *out, const struct monitor *monitor)
{
    for (unsigned kind = MONITOR_IDEAL + 1; kind < MONITOR_KINDS; kind++) {
        struct flywheels wheels =
            flywheels_settle(&monitor->signal, &(struct monitor_settings){.kind = (uint8_t)kind});
        if (wheels.of[HORIZONTAL].lock != LOCKED || wheels.of[VERTICAL].lock != LOCKED)
            continue;
        if (kind != monitor->settings.kind)
            buffer_printf(out, " A monitor of type %s would lock to this signal.",
                          monitor_types[kind].name);
        return;
    }
}

static void advise_on_retrace(struct buffer *out, enum master master, enum axis axis)
{
    static const char *const cures[][AXES] = {
        {"Give the 8275 more characters of retrace, Z.", "Give the 8275 more rows of retrace, V."},
        {"Keep HSYNC, from the LM1882's REG1, well before the end of blanking, REG3.",
         "Keep VSYNC, from the LM1882's REG5, well before the end of blanking, REG7."},
    };
    begin_sentence(out);
    buffer_printf(out, "%s: the video is on while the beam flies back after %s sync. %s",
                  axis == HORIZONTAL ? "The picture folds over" : "Retrace lines show",
                  axis == HORIZONTAL ? "horizontal" : "vertical",
                  cures[master == MASTER_SYNC][axis]);
}

void monitor_advise(struct buffer *out, const struct monitor *monitor, const struct board *board,
                    const bool retrace[AXES])
{
    if (!monitor->signal.period) {
        buffer_printf(out, "There is no signal: %s.", format_signal_advice(&board->format));
        return;
    }
    if (monitor->wheels.of[HORIZONTAL].lock == LOCK_INVERTED) {
        if (gives_csync(&board->sync))
            buffer_printf(out,
                          "The picture tears and rolls: composite sync is upside down. The pin "
                          "VCSYNC must be low only for its short pulses. Check bit 6 of the "
                          "LM1882's REG0, and that REG1 comes before REG2.");
        else
            buffer_printf(out, "The picture tears and rolls: there is no usable sync. %s",
                          vsync_alone);
        advise_on_type(out, monitor);
        return;
    }
    for (enum axis axis = 0; axis < AXES; axis++) {
        if (monitor->wheels.of[axis].lock != LOCKED)
            advise_on_lock(out, monitor, board, axis);
        else if (retrace[axis])
            advise_on_retrace(out, monitor->signal.format.master, axis);
    }
    if (!monitor_is_locked(monitor)) {
        advise_on_type(out, monitor);
    } else if (monitor_takes_composite(monitor) && !composite_has_color(&monitor->signal)) {
        begin_sentence(out);
        buffer_printf(out,
                      "There is no colour: the burst is at %.0f Hz, not 3579545. Write 7159090 "
                      "to board.clock.",
                      monitor->signal.pixel_hz / monitor->signal.format.pixels_per_dot / 2);
    }
}

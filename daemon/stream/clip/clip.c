/* A replay is played from stop to stop, and the picture at each goes to a list of changes. A stop
 * is a dot with inputs, or a frame that may look different, so a still stretch is one step. */
#include "clip.h"

#include <inttypes.h>
#include <stdlib.h>

#include "machine_costs.h"

enum {
    COST_OF_STOP = 10,
    COST_OF_CHANGE = 500, /* to set up the compressor, however few the pixels */
    KEPT_PIXELS_PER_UNIT = 16,
    WORKING_BYTES_PER_PIXEL = 10, /* while one change is compressed or written */

    CPU_STOPS_PER_SECOND = 50, /* at least, since a CPU may stop the signal or change the clock */
    CPU_STOP_DOTS_MIN = 10000,
    USUAL_FRAMES = 60 * CLIP_USUAL_SECONDS, /* for a board whose clock is off */
};

/* The board's dots as seconds since the clip's start. Its clock has been the same since `time`. */
struct stopwatch {
    double seconds;
    uint64_t time;
    uint32_t hz;
};

/*  SEEKING --> LOOKING <--> PLAYING
 *                 +-------> WRITING  */
enum clip_stage {
    CLIP_SEEKING,
    CLIP_LOOKING,
    CLIP_PLAYING,
    CLIP_WRITING,
};

struct clip {
    enum clip_stage stage;
    struct clip_request request; /* with the start filled in */
    struct moment present;
    uint64_t first_frame, last_frame;
    long work;

    struct replay *replay;
    struct monitor monitor;
    struct stopwatch stopwatch;
    struct moment_name stop;
    struct run_condition next_picture; /* an earlier stop, if has_next_picture */
    bool has_next_picture;

    bool has_picture;
    double first_picture_seconds;
    struct change_list changes;
    size_t written; /* of those */
};

/* ---- Beginning and ending ---- */

static struct moment_name start_before_present(const struct machine *live, unsigned frames)
{
    struct moment first = history_first(live), last = history_last(live);
    uint64_t dots = (uint64_t)board_clock_hz(machine_board(live)) * CLIP_USUAL_SECONDS;
    if (!frames && dots)
        return last.time - first.time > dots ? moment_at_dot(last.time - dots, 0)
                                             : moment_name_of(first);
    frames = frames ? frames : USUAL_FRAMES;
    return last.frames - first.frames >= frames ? moment_at_frame(last.frames - frames + 1)
                                                : moment_name_of(first);
}

struct clip *clip_create(const struct machine *live, struct clip_request request)
{
    struct clip *clip = must_alloc(sizeof *clip);
    if (!request.has_start)
        request.start = start_before_present(live, request.frames);
    clip->request = request;
    clip->monitor.settings = request.monitor;
    clip->present = history_last(live);
    clip->replay = replay_create();
    change_list_init(&clip->changes, request.format->timing);
    return clip;
}

void clip_destroy(struct clip *clip)
{
    if (!clip)
        return;
    replay_destroy(clip->replay);
    monitor_finish(&clip->monitor);
    change_list_finish(&clip->changes);
    free(clip);
}

size_t clip_bytes(const struct clip *clip)
{
    if (!clip)
        return 0;
    const struct change_list *changes = &clip->changes;
    return sizeof *clip + replay_bytes(clip->replay) + face_footprint(&clip->monitor, NULL) +
           change_list_footprint(changes) +
           (size_t)changes->width * changes->height * WORKING_BYTES_PER_PIXEL;
}

/* ---- Playing ---- */

static double read_stopwatch(struct stopwatch *stopwatch, const struct board *board)
{
    uint64_t dots = board->counters.time - stopwatch->time;
    double seconds = stopwatch->seconds + (stopwatch->hz ? (double)dots / stopwatch->hz : 0);
    if (board_clock_hz(board) != stopwatch->hz)
        *stopwatch = (struct stopwatch){seconds, board->counters.time, board_clock_hz(board)};
    return seconds;
}

/* Without a count of frames, a clip that has a start lasts the usual time. */
static bool is_timed(const struct clip *clip)
{
    return clip->request.has_start && !clip->request.frames;
}

static void begin_playing(struct clip *clip)
{
    clip->first_frame = MAX(replay_moment(clip->replay).frames, 1);
    clip->last_frame =
        clip->request.frames ? clip->first_frame + clip->request.frames - 1 : UINT64_MAX;
    clip->stage = CLIP_LOOKING;
}

static void choose_stop(struct clip *clip, const struct machine *live, uint64_t next_frame,
                        double seconds)
{
    const struct machine *machine = replay_machine(clip->replay);
    const struct board *board = machine_board(machine);
    uint64_t now = board->counters.time, dots = clip->present.time - now, hz = clip->stopwatch.hz;
    if (is_timed(clip) && hz)
        dots = MIN(dots, (uint64_t)((CLIP_USUAL_SECONDS - seconds) * (double)hz) + 1);
    if (machine_cpu_is_running(machine) && !machine_is_periodic(machine)) {
        dots = MIN(dots, MAX(hz / CPU_STOPS_PER_SECOND, CPU_STOP_DOTS_MIN));
        next_frame = board_frames(board) + 1;
    }
    uint64_t time = replay_next_input_time(clip->replay, live, now + dots);
    clip->stop =
        moment_at_dot(time, time == clip->present.time ? clip->present.inputs : UINT64_MAX);

    next_frame = MIN(next_frame, clip->last_frame);
    clip->has_next_picture = board->format.signal == SIGNAL_GOOD && next_frame != UINT64_MAX;
    if (clip->has_next_picture) {
        struct op run = {
            .code = OP_RUN, .until = UNTIL_FRAMES, .n = next_frame - board_frames(board)};
        run_condition_begin(&clip->next_picture, machine, &run);
        /* One that cannot come, as at the end of time, would stop the replay where it stands. */
        clip->has_next_picture = run_condition_check(&clip->next_picture, machine) == RUN_WAITING;
    }
    clip->stage = CLIP_PLAYING;
}

static bool fail_at_limit(const struct clip *clip, const char *limit, int amount, const char *unit,
                          struct fault *fault)
{
    uint64_t frames = replay_moment(clip->replay).frames;
    return fail(fault, FAULT_LIMIT,
                "the clip would %s %d %s: it reached that limit at frame %" PRIu64
                ", having begun at frame %" PRIu64 ", so ask for fewer with frames=",
                limit, amount, unit, frames, clip->first_frame);
}

static bool check_limits(const struct clip *clip, double seconds, struct fault *fault)
{
    const struct change_list *changes = &clip->changes;
    if (seconds > CLIP_SECONDS_MAX)
        return fail_at_limit(clip, "last more than", CLIP_SECONDS_MAX, "seconds", fault);
    if (changes->pixels.size + changes->changes.size > CLIP_BYTES_MAX)
        return fail_at_limit(clip, "hold more than", CLIP_BYTES_MAX >> 20, "MiB of changes", fault);
    if (clip->work > CLIP_WORK_MAX)
        return fail_at_limit(clip, "take more than about", 30, "seconds of work", fault);
    return true;
}

static long cost_of_keeping(size_t pixels)
{
    return pixels ? COST_OF_CHANGE + (long)pixels / KEPT_PIXELS_PER_UNIT : 0;
}

/* The last picture stays for one frame. The seconds count from the first picture. */
static bool end_playing(struct clip *clip, double seconds, long *budget, struct fault *fault)
{
    const struct format *format = &machine_board(replay_machine(clip->replay))->format;
    struct change_list *changes = &clip->changes;
    if (!clip->has_picture)
        return fail(fault, FAULT_NOT_FOUND, "there is no picture in that time: %s",
                    format->signal == SIGNAL_GOOD ? "no frame is complete"
                                                  : format_signal_advice(format));
    if (format->signal == SIGNAL_GOOD && clip->stopwatch.hz)
        seconds += (double)format_frame_dots(format) / clip->stopwatch.hz;
    *budget -= cost_of_keeping(change_list_end(changes, MIN(seconds, CLIP_SECONDS_MAX)));
    replay_destroy(clip->replay);
    clip->replay = NULL;
    clip->stage = CLIP_WRITING;
    return (long)changes->width * changes->height <= CLIP_PIXELS_MAX ||
           fail(fault, FAULT_LIMIT,
                "frames of such different shapes would make a clip of %u x %u, which is more than "
                "%d pixels: ask for a clip of each",
                changes->width, changes->height, CLIP_PIXELS_MAX);
}

static bool look(struct clip *clip, const struct machine *live, long *budget, struct fault *fault)
{
    struct machine *machine = replay_machine(clip->replay);
    struct moment now = replay_moment(clip->replay);
    *budget -= face_pixels_to_draw(&clip->monitor, machine) / DRAWN_DOTS_PER_UNIT;
    struct frame *picture = face_of_machine(&clip->monitor, machine);
    double seconds = read_stopwatch(&clip->stopwatch, machine_board(machine));
    if (!clip->has_picture) /* a clip begins with its first picture */
        clip->first_picture_seconds = seconds;
    clip->has_picture |= picture != NULL;
    double shown = seconds - clip->first_picture_seconds;
    if (!check_limits(clip, shown, fault))
        return false;
    if (clip->has_picture)
        *budget -= cost_of_keeping(change_list_show(&clip->changes, picture, shown));
    *budget -= COST_OF_STOP;

    if (now.frames >= clip->last_frame || !moment_is_before(now, clip->present) ||
        (is_timed(clip) && seconds >= CLIP_USUAL_SECONDS))
        return end_playing(clip, shown, budget, fault);
    struct input_cursor cursor = replay_cursor(clip->replay);
    if (!history_check_cursor(live, &cursor, fault))
        return false;
    choose_stop(clip, live, face_next_picture(&clip->monitor, machine), seconds);
    return true;
}

/* ---- Writing ---- */

static bool write_change(struct clip *clip, struct buffer *out, long *budget, struct fault *fault)
{
    const struct clip_format *format = clip->request.format;
    struct rect area = change_list_get(&clip->changes, clip->written).area;
    format->put_change(out, &clip->changes, clip->written++);
    *budget -= COST_OF_CHANGE + (long)rect_pixels(area) / format->pixels_per_unit;
    if (out->size <= CLIP_BYTES_MAX && clip->work <= 2L * CLIP_WORK_MAX)
        return true;
    return fail(fault, FAULT_LIMIT,
                "the clip's file would be over %d MiB, or take too long to write: only %zu of its "
                "%zu pictures fit, so ask for fewer with frames=",
                CLIP_BYTES_MAX >> 20, clip->written - 1, clip->changes.count);
}

static bool take_step(struct clip *clip, struct machine *live, struct buffer *out, long *budget,
                      struct fault *fault)
{
    enum work_state state;
    switch (clip->stage) {
    case CLIP_SEEKING:
        state = replay_seek(clip->replay, live, clip->request.start, budget, fault);
        if (state == WORK_DONE)
            begin_playing(clip);
        return state != WORK_FAILED;
    case CLIP_LOOKING:
        return look(clip, live, budget, fault);
    case CLIP_PLAYING:
        state = replay_play(clip->replay, live, clip->stop,
                            clip->has_next_picture ? &clip->next_picture : NULL, budget, fault);
        if (state == WORK_DONE)
            clip->stage = CLIP_LOOKING;
        return state != WORK_FAILED;
    default:
        return write_change(clip, out, budget, fault);
    }
}

enum work_state clip_proceed(struct clip *clip, struct machine *live, struct buffer *out,
                             long *budget, struct fault *fault)
{
    while (*budget > 0) {
        long before = *budget;
        bool is_seeking = clip->stage == CLIP_SEEKING;
        if (!take_step(clip, live, out, budget, fault))
            return WORK_FAILED;
        clip->work += is_seeking ? 0 : before - *budget;
        if (clip->stage == CLIP_WRITING && clip->written == clip->changes.count)
            return WORK_DONE;
    }
    return WORK_UNFINISHED;
}

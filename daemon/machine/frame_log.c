#include "frame_log.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "cpu_run.h"
#include "machine_costs.h"
#include "mixer.h"

void frame_log_finish(struct frame_log *frame_log)
{
    ram_release(frame_log->ram);
    frame_release(frame_log->drawn);
    free(frame_log->transcript);
    buffer_finish(&frame_log->journal);
    frame_log->ram = NULL;
    frame_log->drawn = NULL;
    frame_log->transcript = NULL;
}

void frame_log_begin(struct frame_log *frame_log, const struct board *board, struct ram *ram)
{
    frame_log_finish(frame_log);
    frame_log->start = *board;
    frame_log->start.drawing = true;
    /* Until the first dot it is left over from the last frame that was run, and not skipped. */
    frame_log->start.blink_phases = board_blink_phases(board);
    frame_log->ram = ram_copy(ram);
    frame_log->journal_time = board->counters.time;
    frame_log->journal_cost = 0;
    frame_log->blinkers = 0;
}

/* Zeroed, all of the frame is drawn, plainly. */
struct draw_options {
    struct band_cache *band_cache;
    const unsigned *only_row;
    bool keeps_vdg_numbers;
};

/* One playing of a frame log, with a canvas or an observer. */
struct player {
    const struct frame_log *frame_log;
    struct board board;
    struct ram *ram;
    struct canvas *canvas;
    struct draw_options options;
    frame_log_observer *observe;
    void *context;
    struct cpu_run cpu;
    long budget; /* which starts at 0, to measure what the CPU costs */
};

static void observe_to(struct player *player, uint64_t time)
{
    struct board *board = &player->board;
    while (board->drawing && board->counters.time < time) {
        uint64_t dots = time - board->counters.time;
        if (format_is_running(&board->format)) {
            board_begin_dot(board, player->ram);
            uint32_t wanted = player->observe(player->context, board, player->ram);
            dots = MIN(dots, wanted);
        }
        if (dots)
            board_step(board, player->ram, dots, NULL);
        else
            board->drawing = false;
    }
}

static void draw_row_to(struct player *player, uint64_t time)
{
    struct board *board = &player->board;
    const struct beam *beam = &board->beam;
    unsigned y = *player->options.only_row;
    while (board->drawing && board->counters.time < time) {
        uint64_t dots = time - board->counters.time;
        bool interlaced = board->format.interlaced;
        if (beam->in_frame && beam->y < y)
            dots = MIN(dots, (uint64_t)((y - beam->y + interlaced) >> interlaced) *
                                 MAX(board->format.line_dots, 1));
        if (beam->in_frame && beam->y == y)
            board_step(board, player->ram, dots, &player->canvas->sink);
        else
            board_stride(board, player->ram, dots, NULL);
    }
}

static void run_video(void *context, uint64_t time)
{
    struct player *player = context;
    if (!player->canvas) {
        observe_to(player, time);
        return;
    }
    player->canvas->colors_known &= board_has_cpu(&player->board) && !player->cpu.has_disturbed;
    player->cpu.has_disturbed = false;
    if (player->options.band_cache)
        band_cache_run(player->options.band_cache, &player->board, player->ram, time,
                       player->canvas);
    else if (player->options.only_row)
        draw_row_to(player, time);
    else
        board_draw_to(&player->board, player->ram, time, &player->canvas->sink);
}

/* Only a file that somebody has edited has the CPU run on in a frame log that is full. */
static void run_to(struct player *player, uint64_t time)
{
    struct board *board = &player->board;
    if (board_has_cpu(board)) {
        cpu_run_begin(&player->cpu);
        player->cpu.has_disturbed = true;
        while (board->drawing && board->counters.time < time &&
               !frame_log_is_full(player->frame_log, board))
            cpu_run_stretch(&player->cpu, time);
    }
    run_video(player, time);
}

/* Up to that time, or to the end of the frame. */
static void play(const struct frame_log *frame_log, struct player *player, uint64_t until)
{
    player->frame_log = frame_log;
    player->board = frame_log->start;
    player->ram = ram_copy(frame_log->ram);
    player->cpu.board = &player->board;
    player->cpu.ram = &player->ram;
    player->cpu.budget = &player->budget;
    player->cpu.run_video = run_video;
    player->cpu.context = player;
    player->cpu.last_instruction = frame_log_last_instruction(frame_log);
    player->cpu.last_port_access = frame_log_last_port_access(frame_log);
    struct reader list = buffer_reader(&frame_log->journal);
    while (list.left && player->board.drawing) {
        struct op op;
        struct fault fault;
        bool good = op_decode(&list, &op, &fault);
        assert(good);
        (void)good;
        if (op.code == OP_RUN)
            run_to(player, op.n);
        else
            board_apply(&player->board, &player->ram, &op, NULL);
    }
    run_to(player, until);
    ram_release(player->ram);
}

/* Draws on the frame, and returns it. `blinkers` gets those that have affected it so far. */
static struct frame *draw(const struct frame_log *frame_log, struct frame *frame,
                          struct draw_options options, uint64_t until, uint8_t *blinkers)
{
    struct canvas canvas;
    canvas_init(&canvas, frame);
    canvas.sink.blinkers = frame_log->blinkers;
    canvas.keeps_vdg_numbers = options.keeps_vdg_numbers;
    play(frame_log, &(struct player){.canvas = &canvas, .options = options}, until);
    *blinkers = canvas.sink.blinkers;
    return frame;
}

/* What is never drawn stays black, as the blanked halves of an interlaced frame's lines must. */
static struct frame *start_frame(const struct frame_log *frame_log)
{
    const struct format *format = &frame_log->start.format;
    return frame_log->drawn ? frame_copy(frame_log->drawn)
                            : frame_create(format->width, format->height, FRAME_BAND_ROWS);
}

long frame_log_cut(struct frame_log *frame_log, const struct board *board, struct ram *ram)
{
    struct frame *drawn =
        frame_log->drawn ? frame_retain(frame_log->drawn) : start_frame(frame_log);
    struct transcript *transcript =
        frame_log->transcript ? frame_log->transcript : must_alloc(sizeof *transcript);
    frame_log->transcript = NULL;
    uint8_t blinkers;
    draw(frame_log, drawn, (struct draw_options){0}, board->counters.time, &blinkers);
    struct player player = {.observe = transcript_observe, .context = transcript};
    play(frame_log, &player, board->counters.time);
    uint64_t dots = MIN(board->counters.time - frame_log->start.counters.time, FRAME_PIXELS_MAX);

    frame_log_begin(frame_log, board, ram);
    frame_log->drawn = drawn;
    frame_log->transcript = transcript;
    frame_log->blinkers = blinkers;
    return (long)dots / DRAWN_DOTS_PER_UNIT - 2 * player.budget;
}

long frame_log_note(struct frame_log *frame_log, const struct op *op, const struct board *board,
                    struct ram *ram)
{
    if (frame_log->journal_cost + op->size > FRAME_LOG_JOURNAL_MAX)
        return frame_log_cut(frame_log, board, ram);
    size_t size = frame_log->journal.size;
    if (frame_log->journal_time != board->counters.time) {
        frame_log->journal_time = board->counters.time;
        op_encode(&frame_log->journal,
                  &(struct op){.code = OP_RUN, .until = UNTIL_TIME, .n = frame_log->journal_time});
    }
    op_encode(&frame_log->journal, op);
    frame_log->journal_cost +=
        frame_log->journal.size - size + (op->code == OP_FILL ? op->size : 0);
    return 0;
}

struct frame *frame_log_draw(const struct frame_log *frame_log, uint64_t until, uint8_t *blinkers)
{
    return draw(frame_log, start_frame(frame_log), (struct draw_options){0}, until, blinkers);
}

struct frame *frame_log_draw_row(const struct frame_log *frame_log, unsigned y, uint8_t *blinkers)
{
    struct draw_options options = {.only_row = &y};
    return draw(frame_log, start_frame(frame_log), options, BOARD_TIME_MAX, blinkers);
}

struct frame *frame_log_draw_vdg_numbers(const struct frame_log *frame_log)
{
    struct draw_options options = {.keeps_vdg_numbers = true};
    return draw(frame_log, start_frame(frame_log), options, BOARD_TIME_MAX, &(uint8_t){0});
}

struct frame *frame_log_redraw(const struct frame_log *frame_log, struct band_cache *band_cache,
                               uint8_t *blinkers)
{
    if (frame_log->drawn) {
        band_cache_finish(band_cache);
        return frame_log_draw(frame_log, BOARD_TIME_MAX, blinkers);
    }
    struct frame *frame = band_cache_begin(band_cache, &frame_log->start);
    draw(frame_log, frame, (struct draw_options){.band_cache = band_cache}, BOARD_TIME_MAX,
         blinkers);
    band_cache_end(band_cache, frame);
    return frame;
}

void frame_log_review(const struct frame_log *frame_log, frame_log_observer *observe, void *context)
{
    play(frame_log, &(struct player){.observe = observe, .context = context}, BOARD_TIME_MAX);
}

void frame_log_transcribe(const struct frame_log *frame_log, struct transcript *transcript)
{
    if (frame_log->transcript)
        *transcript = *frame_log->transcript;
    else
        memset(transcript, 0, sizeof *transcript);
    frame_log_review(frame_log, transcript_observe, transcript);
}

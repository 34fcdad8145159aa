#include "take.h"

#include <assert.h>
#include <string.h>

#include "mixer.h"

/* In bytes of journal, and of memory filled. It bounds both the space and the time to draw. */
enum {
    JOURNAL_MAX = 256 << 10
};

void take_finish(struct take *take)
{
    ram_release(take->ram);
    frame_release(take->drawn);
    buffer_finish(&take->journal);
    take->ram = NULL;
    take->drawn = NULL;
}

void take_begin(struct take *take, const struct board *board, struct ram *ram)
{
    take_finish(take);
    take->start = *board;
    take->ram = ram_copy(ram);
    take->journal_time = board->tally.time;
    take->journal_cost = 0;
    take->blinkers = 0;
}

static void run_to(struct board *board, const struct ram *ram, uint64_t time, uint64_t frames,
                   struct canvas *canvas)
{
    canvas->colors_known = false;
    while (board->tally.time < time && board_frames(board) < frames)
        board_step(board, ram, time - board->tally.time, canvas);
}

/* Draws up to that time, or to the end of the frame. Returns the blinkers so far. */
static uint8_t play(const struct take *take, struct frame *frame, uint64_t until)
{
    struct canvas canvas = {.frame = frame, .blinkers = take->blinkers};
    struct board board = take->start;
    struct ram *ram = ram_copy(take->ram);
    uint64_t frames = board_frames(&board) + 1;

    for (struct reader list = reader_of(take->journal.data, take->journal.size); list.left;) {
        struct op op;
        struct fault fault;
        bool good = op_decode(&list, &op, &fault);
        assert(good);
        (void)good;
        if (op.code == OP_RUN)
            run_to(&board, ram, op.n, frames, &canvas);
        else
            board_apply(&board, &ram, &op, NULL);
    }
    run_to(&board, ram, until, frames, &canvas);
    ram_release(ram);
    return canvas.blinkers;
}

static struct frame *start_frame(const struct take *take)
{
    const struct format *format = &take->start.format;
    struct frame *frame = frame_create(format->width, format->height);
    size_t size = (size_t)frame->width * frame->height * sizeof frame->pixels[0];
    if (take->drawn)
        memcpy(frame->pixels, take->drawn->pixels, size);
    else if (format->interlaced)
        memset(frame->pixels, 0, size); /* the blanked half lines */
    return frame;
}

static void draw_so_far(struct take *take, const struct board *board, struct ram *ram)
{
    struct frame *drawn = take->drawn ? frame_retain(take->drawn) : start_frame(take);
    uint8_t blinkers = play(take, drawn, board->tally.time);
    take_begin(take, board, ram);
    take->drawn = drawn;
    take->blinkers = blinkers;
}

void take_note(struct take *take, const struct op *op, const struct board *board, struct ram *ram)
{
    if (take->journal_cost + op->size > JOURNAL_MAX) {
        draw_so_far(take, board, ram);
        return;
    }
    size_t size = take->journal.size;
    if (take->journal_time != board->tally.time) {
        take->journal_time = board->tally.time;
        op_encode(&take->journal,
                  &(struct op){.code = OP_RUN, .until = UNTIL_TIME, .n = take->journal_time});
    }
    op_encode(&take->journal, op);
    take->journal_cost += take->journal.size - size + (op->code == OP_FILL ? op->size : 0);
}

struct frame *take_draw(const struct take *take, uint8_t *blinkers)
{
    struct frame *frame = start_frame(take);
    *blinkers = play(take, frame, BOARD_TIME_MAX);
    return frame;
}

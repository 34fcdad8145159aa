#include "recorder.h"

#include "archive.h"

void recorder_finish(struct recorder *recorder)
{
    buffer_finish(&recorder->start);
    buffer_finish(&recorder->ops);
    buffer_finish(&recorder->next_start);
}

static void put_run(struct buffer *ops, uint64_t dots)
{
    if (dots)
        op_encode(ops, &(struct op){.code = OP_RUN, .until = UNTIL_DOTS, .n = dots});
}

void recorder_note(struct recorder *recorder, const struct op *op, uint64_t time)
{
    put_run(&recorder->ops, time - recorder->time);
    recorder->time = time;
    op_encode(&recorder->ops, op);
}

struct buffer *recorder_wants_state(struct recorder *recorder)
{
    if (recorder->ops.size - recorder->next_offset < RECORDER_REACH)
        return NULL;
    if (recorder->next_offset) {
        buffer_finish(&recorder->start);
        recorder->start = recorder->next_start;
        recorder->next_start = (struct buffer){0};
        buffer_drop(&recorder->ops, recorder->next_offset);
    }
    recorder->next_offset = recorder->ops.size;
    return &recorder->next_start;
}

void recorder_write(const struct recorder *recorder, uint64_t time, struct buffer *out)
{
    struct buffer ops = {0};
    buffer_put(&ops, recorder->ops.data, recorder->ops.size);
    put_run(&ops, time - recorder->time);
    archive_write(out, ARCHIVE_RECORDING, reader_of(recorder->start.data, recorder->start.size),
                  reader_of(ops.data, ops.size));
    buffer_finish(&ops);
}

#include "recorder.h"

#include "archive.h"

void recorder_finish(struct recorder *recorder)
{
    buffer_finish(&recorder->start);
    buffer_finish(&recorder->ops);
    buffer_finish(&recorder->next_start);
    *recorder = (struct recorder){0};
}

void recorder_copy(struct recorder *copy, const struct recorder *recorder)
{
    buffer_put(&copy->start, recorder->start.data, recorder->start.size);
    buffer_put(&copy->ops, recorder->ops.data, recorder->ops.size);
    buffer_put(&copy->next_start, recorder->next_start.data, recorder->next_start.size);
    copy->next_offset = recorder->next_offset;
    copy->time = recorder->time;
}

static void put_run(struct buffer *ops, uint64_t dots)
{
    if (dots)
        op_encode(ops, &(struct op){.code = OP_RUN, .until = UNTIL_DOTS, .n = dots});
}

void recorder_reach(struct recorder *recorder, uint64_t time)
{
    put_run(&recorder->ops, time - recorder->time);
    recorder->inputs = time == recorder->time ? recorder->inputs : 0;
    recorder->time = time;
}

void recorder_note(struct recorder *recorder, const struct op *op, uint64_t time)
{
    recorder_reach(recorder, time);
    op_encode(&recorder->ops, op);
    recorder->inputs++;
}

struct buffer *recorder_turn_over(struct recorder *recorder)
{
    if (recorder->next_offset) {
        buffer_finish(&recorder->start);
        recorder->start = recorder->next_start;
        recorder->next_start = (struct buffer){0};
        buffer_drop(&recorder->ops, recorder->next_offset);
    }
    recorder->next_offset = recorder->ops.size;
    recorder->turnovers++;
    return &recorder->next_start;
}

void recorder_write(const struct recorder *recorder, uint64_t time, struct buffer *out)
{
    struct buffer ops = {0};
    buffer_put(&ops, recorder->ops.data, recorder->ops.size);
    put_run(&ops, time - recorder->time);
    archive_write(out, ARCHIVE_RECORDING, buffer_reader(&recorder->start), buffer_reader(&ops));
    buffer_finish(&ops);
}

#include "snapshot.h"

#include <string.h>

#include "machine_private.h"
#include "serialise.h"
#include "source_map.h"

/* A page's marks are stored as a page of their own, with this bit in its number. They are three
 * planes, which pack well: the low bytes, the next bytes, and the kinds of writer. */
enum {
    MARKS_PAGE = 0x8000,
    MARK_PLANES = 3,
};

/* Each memory is written as its difference from the one before, which this keeps. */
struct writer {
    struct buffer *out;
    const struct ram *before;
};

static bool page_differs(const struct ram *a, const struct ram *b, size_t page)
{
    return a->bytes[page] != b->bytes[page] &&
           memcmp(a->bytes[page], b->bytes[page], RAM_PAGE_SIZE) != 0;
}

static bool marks_differ(const struct ram *before, const struct ram *ram, size_t page)
{
    const uint32_t *old = ram_marks(before, page), *marks = ram_marks(ram, page);
    return marks && marks != old && (!old || memcmp(old, marks, RAM_PAGE_SIZE * sizeof *old) != 0);
}

static void put_marks(struct buffer *out, const uint32_t *marks)
{
    for (unsigned plane = 0; plane < MARK_PLANES; plane++) {
        uint8_t *restrict bytes = buffer_extend(out, RAM_PAGE_SIZE);
        for (size_t i = 0; i < RAM_PAGE_SIZE; i++)
            bytes[i] = (uint8_t)(marks[i] >> 8 * plane);
    }
}

static void put_board(struct writer *writer, const struct board *board, const struct ram *ram)
{
    serialise_board(writer->out, board);
    uint16_t pages[2 * RAM_PAGES], count = 0;
    for (size_t page = 0; page < RAM_PAGES; page++) {
        if (page_differs(writer->before, ram, page))
            pages[count++] = (uint16_t)page;
        if (marks_differ(writer->before, ram, page))
            pages[count++] = (uint16_t)(page | MARKS_PAGE);
    }
    buffer_put_u16(writer->out, count);
    for (size_t i = 0; i < count; i++) {
        buffer_put_u16(writer->out, pages[i]);
        if (pages[i] & MARKS_PAGE)
            put_marks(writer->out, ram_marks(ram, pages[i] - MARKS_PAGE));
        else
            buffer_put(writer->out, ram->bytes[pages[i]], RAM_PAGE_SIZE);
    }
    writer->before = ram;
}

/* It extends the buffer only once, for speed, since storage packs a state on the event loop. */
static void put_pixels(struct buffer *out, const struct frame *frame)
{
    size_t width = frame->width;
    uint8_t *restrict bytes = buffer_extend(out, 2 * width * frame->height);
    for (unsigned y = 0; y < frame->height; y++, bytes += 2 * width) {
        const uint16_t *row = frame_row(frame, y);
        for (size_t x = 0; x < width; x++) {
            bytes[2 * x] = (uint8_t)row[x];
            bytes[2 * x + 1] = (uint8_t)(row[x] >> 8);
        }
    }
}

static void put_frame_log(struct writer *writer, const struct frame_log *frame_log, bool present)
{
    struct buffer *out = writer->out;
    buffer_put_u8(out, present ? 1 + (frame_log->drawn != NULL) : 0);
    if (!present)
        return;
    put_board(writer, &frame_log->start, frame_log->ram);
    buffer_put_u32(out, (uint32_t)frame_log->journal.size);
    buffer_put(out, frame_log->journal.data, frame_log->journal.size);
    if (!frame_log->drawn)
        return;
    put_pixels(out, frame_log->drawn);
    serialise_transcript(out, frame_log->transcript);
}

void snapshot_put_state(const struct machine *machine, struct buffer *out)
{
    struct ram *cold = ram_create();
    struct writer writer = {out, cold};
    put_frame_log(&writer, machine->last, board_frames(&machine->board) > 0);
    put_frame_log(&writer, machine->open, machine->board.drawing);
    put_board(&writer, &machine->board, machine->ram);
    if (machine->source_map.size) {
        buffer_put_u32(out, (uint32_t)machine->source_map.size);
        buffer_put(out, machine->source_map.data, machine->source_map.size);
    }
    ram_release(cold);
}

void snapshot_write(const struct machine *machine, struct buffer *out)
{
    struct buffer state = {0};
    snapshot_put_state(machine, &state);
    archive_write(out, ARCHIVE_SNAPSHOT, buffer_reader(&state), reader_of(NULL, 0));
    buffer_finish(&state);
}

void snapshot_write_recording(const struct machine *machine, struct buffer *out)
{
    recorder_write(&machine->recorder, machine->board.counters.time, out);
}

const struct recorder *snapshot_history(struct machine *machine)
{
    recorder_reach(&machine->recorder, machine->board.counters.time);
    if (recorder_is_full(&machine->recorder))
        history_turn_over(machine);
    return &machine->recorder;
}

void snapshot_give_history(struct machine *machine, struct recorder *history)
{
    recorder_finish(&machine->recorder);
    machine->recorder = *history;
    machine->recorder.time = machine->board.counters.time;
    *history = (struct recorder){0};
    if (history_adopt_recorder(machine))
        return;
    /* The present is sound, so only its past is given up. Storage hears of that as a turnover. */
    unsigned turnovers = machine->recorder.turnovers + 1;
    recorder_finish(&machine->recorder);
    snapshot_put_state(machine, &machine->recorder.start);
    machine->recorder.turnovers = turnovers;
    history_begin(machine);
}

/* ---- Reading ---- */

static bool read_marks(struct ram **ram, uint32_t page, const uint8_t *planes, struct fault *fault)
{
    uint32_t *marks;
    ram_open(ram, page * RAM_PAGE_SIZE, &marks);
    for (size_t i = 0; i < RAM_PAGE_SIZE; i++) {
        marks[i] = 0;
        for (size_t plane = 0; plane < MARK_PLANES; plane++)
            marks[i] |= (uint32_t)planes[plane * RAM_PAGE_SIZE + i] << 8 * plane;
        if (marks[i] > WRITER_CLIENT << 16)
            return fail(fault, FAULT_OUT_OF_RANGE, "page %u of its memory has an unknown writer",
                        page);
    }
    return true;
}

/* Each board and memory of the file is read into the machine's own, so the last one stays there. */
static bool read_board(struct reader *in, struct machine *machine, struct fault *fault)
{
    if (!deserialise_board(in, &machine->board, fault))
        return false;
    for (unsigned count = reader_u16(in); count; count--) {
        uint32_t page = reader_u16(in);
        bool is_marks = (page & MARKS_PAGE) && board_has_cpu(&machine->board);
        page -= is_marks ? MARKS_PAGE : 0;
        const uint8_t *bytes =
            reader_bytes(in, is_marks ? MARK_PLANES * RAM_PAGE_SIZE : RAM_PAGE_SIZE);
        if (!bytes || page >= RAM_PAGES)
            return fail(fault, FAULT_MALFORMED, "page %u of its memory is cut short or unknown",
                        page);
        if (!is_marks)
            ram_store(&machine->ram, page * RAM_PAGE_SIZE, bytes, RAM_PAGE_SIZE);
        else if (!read_marks(&machine->ram, page, bytes, fault))
            return false;
    }
    return true;
}

static bool read_journal(struct reader *in, struct frame_log *frame_log, struct fault *fault)
{
    uint32_t size = reader_u32(in);
    const uint8_t *bytes = reader_bytes(in, size);
    if (!bytes)
        return fail(fault, FAULT_MALFORMED, "it ends among a frame's operations");
    buffer_put(&frame_log->journal, bytes, size);
    frame_log->journal_cost = size;
    for (struct reader list = reader_of(bytes, size); list.left;) {
        struct op op;
        if (!op_decode(&list, &op, fault))
            return false;
        if (op.code == OP_POWER || op.code == OP_SOURCE ||
            (op.code == OP_RUN && op.n > BOARD_TIME_MAX))
            return fail(fault, FAULT_MALFORMED, "a frame has an operation that is never kept");
        frame_log->journal_time = op.code == OP_RUN ? op.n : frame_log->journal_time;
        frame_log->journal_cost += op.code == OP_FILL ? op.size : 0;
    }
    return frame_log->journal_cost <= 2 * FRAME_LOG_JOURNAL_MAX ||
           fail(fault, FAULT_OUT_OF_RANGE, "a frame has more operations than are ever kept");
}

static bool read_early_part(struct reader *in, struct frame_log *frame_log, struct fault *fault)
{
    const struct format *format = &frame_log->start.format;
    frame_log->drawn = frame_create(format->width, format->height, FRAME_BAND_ROWS);
    frame_log->transcript = must_alloc(sizeof *frame_log->transcript);
    frame_log->blinkers = BLINKERS;
    for (unsigned y = 0; y < format->height; y++) {
        uint16_t *row = frame_row_to_draw(frame_log->drawn, y);
        for (size_t x = 0; x < format->width; x++)
            if ((row[x] = reader_u16(in)) >= FRAME_COLORS)
                return fail(fault, FAULT_OUT_OF_RANGE, "a pixel has more than 12 bits");
    }
    return deserialise_transcript(in, frame_log->transcript, fault);
}

static bool read_frame_log(struct reader *in, struct machine *machine, struct frame_log *frame_log,
                           struct fault *fault)
{
    unsigned parts = reader_u8(in);
    if (parts == 0)
        return true;
    if (parts > 2)
        return fail(fault, FAULT_MALFORMED, "a frame is of the unknown kind %u", parts);
    if (!read_board(in, machine, fault))
        return false;
    if (!machine->board.drawing)
        return fail(fault, FAULT_OUT_OF_RANGE, "a frame starts from a board that is not drawing");
    frame_log_begin(frame_log, &machine->board, machine->ram);
    return read_journal(in, frame_log, fault) &&
           (parts == 1 || read_early_part(in, frame_log, fault));
}

/* It is there only if there is one. Anything else at the end is left for the caller to find. */
static bool read_source_map(struct reader *in, struct machine *machine, struct fault *fault)
{
    struct reader map = *in;
    uint32_t size = reader_u32(&map);
    if (map.overrun || !size || size != map.left)
        return true;
    buffer_put(&machine->source_map, map.at, size);
    reader_bytes(in, in->left);
    return source_map_check(map, fault);
}

static bool read_state(struct reader in, struct machine *machine, struct fault *fault)
{
    if (!read_frame_log(&in, machine, machine->last, fault) ||
        !read_frame_log(&in, machine, machine->open, fault) || !read_board(&in, machine, fault) ||
        !read_source_map(&in, machine, fault))
        return false;
    const struct board *board = &machine->board;
    machine->cpu_idle_since = board->counters.time;
    if (in.overrun || in.left)
        return fail(fault, FAULT_MALFORMED, "its length is wrong");
    if ((board_frames(board) > 0) != (machine->last->ram != NULL) ||
        board->drawing != (machine->open->ram != NULL) ||
        (board->drawing && (!format_same_picture(&board->format, &machine->open->start.format) ||
                            frame_log_is_full(machine->open, board))))
        return fail(fault, FAULT_OUT_OF_RANGE, "its frames and its board contradict each other");
    return true;
}

struct machine *snapshot_read_state(struct reader state, struct fault *fault)
{
    struct machine *machine = machine_create();
    if (!state.left || read_state(state, machine, fault))
        return machine;
    machine_destroy(machine);
    fail(fault, fault->code, "the saved board is damaged: %.300s", fault->message);
    return NULL;
}

static bool check_duration(struct reader list, uint64_t time, struct fault *fault)
{
    for (struct op op; list.left && op_decode(&list, &op, fault); time += op.n)
        if (op.n > BOARD_TIME_MAX - time)
            return fail(fault, FAULT_OUT_OF_RANGE, "the recording goes on past 2^63 dots");
    return true;
}

static bool begin_playback(struct playback *playback, struct fault *fault)
{
    struct archive *archive = &playback->archive;
    struct machine *machine = playback->machine = snapshot_read_state(archive->state, fault);
    if (!machine)
        return false;
    buffer_put(&machine->recorder.start, archive->state.at, archive->state.left);
    playback->time = machine->board.counters.time;
    history_begin(machine);
    return check_duration(archive->ops, playback->time, fault);
}

bool playback_init(struct playback *playback, const void *file, size_t size, struct fault *fault)
{
    *playback = (struct playback){0};
    return archive_open(&playback->archive, file, size, fault) && begin_playback(playback, fault);
}

bool playback_resume(struct playback *playback, struct reader state, struct reader ops,
                     struct fault *fault)
{
    *playback = (struct playback){.archive = {.state = state, .ops = ops}};
    return archive_check_ops(ops, fault) && begin_playback(playback, fault);
}

void playback_finish(struct playback *playback)
{
    machine_destroy(playback->machine);
    archive_finish(&playback->archive);
}

bool playback_proceed(struct playback *playback, long *budget)
{
    struct machine *machine = playback->machine;
    while (*budget > 0) {
        struct op op;
        struct fault fault;
        if (machine->board.counters.time < playback->time)
            machine_run(machine, playback->time, NULL, budget);
        else if (!playback->archive.ops.left || !op_decode(&playback->archive.ops, &op, &fault))
            return true;
        else if (op.code == OP_RUN)
            playback->time += op.n;
        else
            *budget -= machine_apply(machine, &op, NULL);
    }
    return false;
}

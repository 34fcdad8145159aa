#include "serialise.h"

#include <assert.h>
#include <inttypes.h>

#include "glue.h"

/* ---- The fields by their numbers ---- */

#undef SAVED_STRUCT
#define SAVED_STRUCT struct transcript
// clang-format off
static const struct saved_field transcript_fields[] = {
    SAVED_ONE(1, rows, 0, TRANSCRIPT_ROWS),
    SAVED_ONE(2, columns, 0, I8275_COLUMNS_MAX),
    SAVED_EACH(3, shown, [0], 0, I8275_COLUMNS_MAX),
    SAVED_GRID(4, kinds, 0, I8275_CELL_ENDED),
    SAVED_GRID(5, codes, 0, 0xFF),
    SAVED_GRID(6, fields, 0, 0xFF),
    SAVED_ONE(7, has_cursor, 0, 1),
    SAVED_ONE(8, cursor_underline, 0, 1),
    SAVED_ONE(9, cursor_steady, 0, 1),
    SAVED_ONE(10, cursor_column, 0, 127),
    SAVED_ONE(11, cursor_row, 0, 63),
    SAVED_ONE(12, vdg_rows, 0, TRANSCRIPT_VDG_ROWS),
    SAVED_EACH(13, vdg_shown, [0], 0, TRANSCRIPT_VDG_COLUMNS),
    SAVED_GRID(14, vdg_data, 0, 0xFF),
    SAVED_GRID(15, vdg_modes, 0, 0xFF),
};
// clang-format on

static struct {
    const struct saved_field *field; /* or NULL */
    bool (*is_fitted)(const struct board *board);
} board_fields[BOARD_FIELD_IDS];

/* This runs before main(), so every thread finds the table ready. */
__attribute__((constructor)) static void list_board_fields(void)
{
    for (size_t i = 0; i < DEVICES; i++) {
        for (size_t n = 0; n < devices[i]->fields.count; n++) {
            const struct saved_field *field = &devices[i]->fields.at[n];
            assert(field->id < BOARD_FIELD_IDS && !board_fields[field->id].field);
            board_fields[field->id].field = field;
            board_fields[field->id].is_fitted = devices[i]->is_fitted;
        }
    }
}

static const struct saved_field *find_board_field(unsigned id)
{
    return id < BOARD_FIELD_IDS ? board_fields[id].field : NULL;
}

/* Their numbers run from 1 without a gap. */
static const struct saved_field *find_transcript_field(unsigned id)
{
    return id <= COUNT_OF(transcript_fields) ? &transcript_fields[id - 1] : NULL;
}

/* ---- Fields. A file has them in the order of their numbers, and then the number 0. ---- */

static inline uint64_t get(const struct saved_field *field, const void *base, size_t index)
{
    const void *at = (const uint8_t *)base + field->offset + index * field->stride;
    return field->size == 1   ? *(const uint8_t *)at
           : field->size == 2 ? *(const uint16_t *)at
           : field->size == 4 ? *(const uint32_t *)at
                              : *(const uint64_t *)at;
}

static void set(const struct saved_field *field, void *base, size_t index, uint64_t value)
{
    void *at = (uint8_t *)base + field->offset + index * field->stride;
    if (field->size == 1)
        *(uint8_t *)at = (uint8_t)value;
    else if (field->size == 2)
        *(uint16_t *)at = (uint16_t)value;
    else if (field->size == 4)
        *(uint32_t *)at = (uint32_t)value;
    else
        *(uint64_t *)at = value;
}

/* `initial` is the struct as a reader will have it before reading. */
static void put_field(struct buffer *out, const struct saved_field *field, const void *base,
                      const void *initial)
{
    size_t count = field->count;
    while (count > field->always && get(field, base, count - 1) == get(field, initial, count - 1))
        count--;
    buffer_put_u16(out, field->id);
    buffer_put_u16(out, (uint16_t)(field->size * count));
    uint8_t *bytes = buffer_extend(out, field->size * count);
    for (size_t i = 0; i < count; i++) {
        uint64_t value = get(field, base, i);
        for (size_t byte = 0; byte < field->size; byte++)
            *bytes++ = (uint8_t)(value >> 8 * byte);
    }
}

static bool read_field(struct reader *in, const struct saved_field *field, void *base,
                       struct fault *fault)
{
    size_t size = reader_u16(in);
    if (size % field->size || size / field->size > field->count)
        return fail(fault, FAULT_MALFORMED, "its field %s has %zu bytes", field->name, size);
    for (size_t i = 0; i < size / field->size; i++) {
        uint64_t value = reader_number(in, field->size);
        if (!in->overrun && (value < field->min || value > field->max))
            return fail(fault, FAULT_OUT_OF_RANGE,
                        "its field %s is %" PRIu64 ", outside %" PRIu64 " to %" PRIu64, field->name,
                        value, field->min, field->max);
        set(field, base, i, value);
    }
    return true;
}

static bool read_fields(struct reader *in, const struct saved_field *(*find)(unsigned id),
                        void *base, struct fault *fault)
{
    for (unsigned id, before = 0; (id = reader_u16(in)) != 0; before = id) {
        const struct saved_field *field = id > before ? find(id) : NULL;
        if (!field)
            return fail(fault, FAULT_MALFORMED, "its field %u is unknown or out of order", id);
        if (!read_field(in, field, base, fault))
            return false;
    }
    return !in->overrun || fail(fault, FAULT_MALFORMED, "it ends among a board's fields");
}

void serialise_board(struct buffer *out, const struct board *board)
{
    struct board initial;
    board_power_on(&initial);
    for (size_t id = 0; id < BOARD_FIELD_IDS; id++)
        if (board_fields[id].field &&
            (!board_fields[id].is_fitted || board_fields[id].is_fitted(board)))
            put_field(out, board_fields[id].field, board, &initial);
    buffer_put_u16(out, 0);
}

bool deserialise_board(struct reader *in, struct board *board, struct fault *fault)
{
    board_power_on(board);
    if (!read_fields(in, find_board_field, board, fault))
        return false;
    format_compute(board, &board->format);
    for (size_t i = 0; i < DEVICES; i++) {
        const char *parts = devices[i]->contradiction ? devices[i]->contradiction(board) : NULL;
        if (parts)
            return fail(fault, FAULT_OUT_OF_RANGE, "%s contradict each other", parts);
    }
    board_update_raster(board);
    return true;
}

void serialise_transcript(struct buffer *out, const struct transcript *transcript)
{
    static const struct transcript empty;
    for (size_t i = 0; i < COUNT_OF(transcript_fields); i++)
        put_field(out, &transcript_fields[i], transcript, &empty);
    buffer_put_u16(out, 0);
}

bool deserialise_transcript(struct reader *in, struct transcript *transcript, struct fault *fault)
{
    return read_fields(in, find_transcript_field, transcript, fault);
}

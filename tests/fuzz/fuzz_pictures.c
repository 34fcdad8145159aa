/* Any bytes as a PICTURE, for a board whose graphics mode the first bytes choose. */
#include <png.h>
#include <string.h>
#include <zlib.h>

#include "fuzz.h"
#include "machine.h"
#include "picture_fit.h"
#include "png_reader.h"
#include "script.h"

enum {
    SIGNATURE_SIZE = 8,
    CHUNK_OVERHEAD = 12,
    FUZZED_PIXELS_MAX = 1 << 16, /* more would only be slow */
    SEED_SIDE = 9,
};

static const char raster[] = "sync 3 17\nsync 4 56\nsync 7 13\nsync 8 42\nsync 0 0x418";

static const uint8_t mode_ports[] = {
    PORT_BOARD_SOURCE,    PORT_BITMAP_STRIDE,   PORT_BITMAP_SCALE, PORT_BITMAP_BASE + 1,
    PORT_BITMAP_BASE + 2, PORT_SHIFTER_CONTROL, PORT_DAC_READMASK, PORT_VDG_MODE,
    PORT_VDG_SCALE,       PORT_VDG_X,           PORT_VDG_Y,
};

static struct machine *set_up(struct reader *input)
{
    struct machine *machine = machine_create();
    struct script script;
    struct fault fault;
    struct op op;
    REQUIRE(script_compile(&script, raster, strlen(raster), &fault));
    for (struct reader ops = contents(&script.ops); ops.left && op_decode(&ops, &op, &fault);)
        machine_apply(machine, &op, NULL);
    script_finish(&script);
    for (size_t i = 0; i < COUNT_OF(mode_ports); i++) {
        op = (struct op){.code = OP_OUT, .port = mode_ports[i], .value = reader_u8(input)};
        machine_apply(machine, &op, NULL);
    }
    return machine;
}

/* Or hardly any mutation would get past its chunk's checksum. */
static void mend_checksums(struct buffer *request)
{
    for (size_t at = 1 + SIGNATURE_SIZE; at + CHUNK_OVERHEAD <= request->size;) {
        uint8_t *chunk = request->data + at;
        size_t size = png_get_uint_32(chunk);
        if (size > request->size - at - CHUNK_OVERHEAD)
            return;
        png_save_uint_32(chunk + 8 + size, (uint32_t)crc32(0, chunk + 4, (uInt)size + 4));
        at += size + CHUNK_OVERHEAD;
    }
}

static void require_only_picture(struct reader ops)
{
    struct fault fault;
    REQUIRE(ops_measure(ops, &(struct ops_totals){0}, &fault));
    for (struct op op; ops.left && op_decode(&ops, &op, &fault);) {
        if (op.code == OP_STORE)
            REQUIRE(op.address + op.size <= MEMORY_DISPLAY_SIZE);
        else
            REQUIRE((op.code == OP_OUT || op.code == OP_OUTS) && op.port >= PORT_DAC_ADDRESS &&
                    op.port <= PORT_DAC_BLINKMASK);
    }
}

static void fit(struct reader request, const struct board *board)
{
    struct buffer ops = {0}, reply = {0};
    struct fault fault;
    struct extent size;
    size_t memory;
    if (!picture_check(request, board, &memory, &fault)) {
        require_clear(&fault);
        return;
    }
    REQUIRE(png_reader_size(reader_of(request.at + 1, request.left - 1), &size, &fault));
    if (size.width * size.height > FUZZED_PIXELS_MAX)
        return;
    if (picture_fit(request, board, &ops, &reply, &fault)) {
        require_only_picture(contents(&ops));
        REQUIRE(reply.size && ops.size <= memory);
    } else {
        require_clear(&fault);
        REQUIRE(!ops.size && !reply.size);
    }
    buffer_finish(&ops);
    buffer_finish(&reply);
}

void fuzz_one(struct reader input)
{
    struct machine *machine = set_up(&input);
    struct buffer request = {0};
    buffer_put(&request, input.at, input.left);
    if (fuzz_hash(input) % 16)
        mend_checksums(&request);
    fit(contents(&request), machine_board(machine));
    buffer_finish(&request);
    machine_destroy(machine);
}

static void append_bytes(png_structp png, png_bytep bytes, size_t size)
{
    buffer_put(png_get_io_ptr(png), bytes, size);
}

/* Not compressed, so that a mutation changes single samples. */
static void put_png(struct buffer *out, int type, int depth, int interlace)
{
    uint8_t samples[SEED_SIDE][SEED_SIDE * 8], *rows[SEED_SIDE];
    for (size_t y = 0; y < SEED_SIDE; y++) {
        rows[y] = samples[y];
        for (size_t x = 0; x < sizeof samples[y]; x++)
            samples[y][x] = (uint8_t)((x * y + x) % 16 * 17);
    }
    png_color colors[256];
    for (size_t i = 0; i < COUNT_OF(colors); i++)
        colors[i] = (png_color){(uint8_t)i, (uint8_t)(i * 17), (uint8_t)~i};
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
    png_infop info = png_create_info_struct(png);
    png_set_write_fn(png, out, append_bytes, NULL);
    png_set_compression_level(png, 0);
    png_set_IHDR(png, info, SEED_SIDE, SEED_SIDE, depth, type, interlace, 0, 0);
    if (type == PNG_COLOR_TYPE_PALETTE) {
        png_set_PLTE(png, info, colors, 1 << depth);
        png_set_tRNS(png, info, samples[1], 2, NULL);
    }
    png_set_rows(png, info, rows);
    png_write_png(png, info, PNG_TRANSFORM_IDENTITY, NULL);
    png_destroy_write_struct(&png, &info);
}

void fuzz_seeds(void)
{
    static const uint8_t modes[][COUNT_OF(mode_ports)] = {
        {SOURCE_BITMAP, 40},
        {SOURCE_BITMAP, 9, 0x45, 0xFF, 0x0F, 0x10, 0xF0},
        {SOURCE_VDG, [7] = 0x80},
        {SOURCE_VDG | SOURCE_UNDER_SYNC, [7] = 0x98, 0x21, 3, 4},
    };
    static const int kinds[][2] = {
        {PNG_COLOR_TYPE_GRAY, 1},       {PNG_COLOR_TYPE_GRAY, 16}, {PNG_COLOR_TYPE_PALETTE, 4},
        {PNG_COLOR_TYPE_GRAY_ALPHA, 8}, {PNG_COLOR_TYPE_RGB, 8},   {PNG_COLOR_TYPE_RGBA, 16},
    };
    struct buffer seed = {0};
    for (size_t mode = 0; mode < COUNT_OF(modes); mode++) {
        for (size_t kind = 0; kind < COUNT_OF(kinds); kind++) {
            buffer_put(&seed, modes[mode], sizeof modes[mode]);
            buffer_put_u8(&seed, (mode + kind) % 8);
            put_png(&seed, kinds[kind][0], kinds[kind][1], (int)((mode + kind) % 2));
            seed_add(&seed);
        }
    }
}

/* Drawing a frame in which everything has changed, against a bare loop. */
#include <stdlib.h>

#include "bare.h"
#include "drive.h"
#include "measure.h"
#include "texts.h"

enum {
    SAMPLES = 101,
    GLYPH_LINES = 128 * 16,
};

struct scene {
    uint32_t size; /* of the memory that it shows */
    void (*fill)(uint8_t *memory, uint32_t size, uint32_t *seed);
    void (*run)(struct machine *machine,
                uint32_t *seed); /* one frame; NULL for no more than that */
    bare_loop *same_pixels; /* NULL for a worst case, which is set beside a bitmap of its size */
};

static void fill_text(uint8_t *memory, uint32_t size, uint32_t *seed)
{
    (void)size;
    text_of_noise(memory, seed);
}

/* Fields of one to eight characters, each with any attribute that does not double the width. */
static void fill_fields(uint8_t *memory, uint32_t size, uint32_t *seed)
{
    text_of_noise(memory, seed);
    for (size_t at = 0; at < size; at += 2 + random_below(seed, 8))
        memory[at] = (uint8_t)(0x80 | (random_below(seed, 64) & ~(size_t)I8275_GPA0));
}

static void fill_noise(uint8_t *memory, uint32_t size, uint32_t *seed)
{
    for (size_t at = 0; at < size; at++)
        memory[at] = (uint8_t)random_below(seed, 256);
}

static void change_color_on_each_line(struct machine *machine, uint32_t *seed)
{
    for (unsigned row = 0; row < machine_board(machine)->format.height; row++) {
        uint8_t color[3] = {row % 16, row / 16 % 16, (uint8_t)random_below(seed, 16)};
        drive(machine, (struct op){.code = OP_RUN, .until = UNTIL_ROW, .n = row});
        drive(machine, (struct op){.code = OP_OUT, .port = PORT_DAC_ADDRESS});
        drive(machine,
              (struct op){.code = OP_OUTS, .port = PORT_DAC_COLOR, .size = 3, .bytes = color});
    }
}

static void check_pixels(struct machine *machine, const struct bare_job *job, const uint8_t *bytes)
{
    const uint16_t *colors = machine_board(machine)->dac.colors;
    for (unsigned y = 0; y < job->height; y++) {
        const uint16_t *row = frame_row(machine_frame(machine), y);
        for (unsigned x = 0; x < job->width; x++) /* the table is its own inverse */
            require(row[x] == colors[job->table[*bytes++]], "the bare loop drew other pixels");
    }
}

static void measure_drawing(const char *script, struct scene scene)
{
    struct machine *machine = drive_create(script);
    const struct format *format = &machine_board(machine)->format;
    size_t pixels = (size_t)format->width * format->height;
    uint8_t *memory = must_alloc(MAX(pixels, scene.size)), *out = must_alloc(pixels);
    uint8_t table[256], glyphs[GLYPH_LINES];
    for (size_t i = 0; i < sizeof table; i++)
        table[i] = (uint8_t)~i;
    for (size_t i = 0; i < sizeof glyphs; i++)
        glyphs[i] =
            *ram_at(machine_ram(machine), (uint32_t)(MEMORY_TEXT_FONT + 4 * (GLYPH_LINES + i)));
    struct bare_job job = {memory, glyphs, table, format->width, format->height};

    double ours[SAMPLES], bare[SAMPLES];
    uint32_t seed = 8275;
    for (size_t i = 0; i < SAMPLES; i++) {
        struct frame *before = frame_retain(machine_frame(machine));
        scene.fill(memory, scene.size, &seed);
        drive(machine, (struct op){.code = OP_STORE, .size = scene.size, .bytes = memory});
        if (scene.run)
            scene.run(machine, &seed);
        drive(machine, (struct op){.code = OP_RUN, .until = UNTIL_FRAMES, .n = 1});

        double start = cpu_seconds();
        const struct frame *frame = machine_frame(machine);
        double middle = cpu_seconds();
        (scene.same_pixels ? scene.same_pixels : bare_bitmap)(&job, out);
        bare[i] = cpu_seconds() - middle;
        ours[i] = middle - start;

        for (unsigned y = 0; y < frame->height; y++)
            require(frame_row(frame, y) != frame_row(before, y), "a row was not drawn anew");
        frame_release(before);
    }
    if (scene.same_pixels)
        check_pixels(machine, &job, out);
    machine_destroy(machine);
    free(memory);
    free(out);
    report((struct figure){NULL, SECONDS, median(ours, SAMPLES),
                           scene.same_pixels ? "bare loop" : "bare bitmap", median(bare, SAMPLES),
                           scene.same_pixels ? AT_MOST : NO_TARGET, 2});
}

void measure_draw_text(const char *script)
{
    measure_drawing(script, (struct scene){TEXT_CELLS, fill_text, NULL, bare_text});
}

void measure_draw_vdg(const char *script)
{
    measure_drawing(script, (struct scene){32 * 192, fill_noise, NULL, bare_vdg});
}

void measure_draw_bitmap(const char *script)
{
    measure_drawing(script, (struct scene){640 * 480, fill_noise, NULL, bare_bitmap});
}

void measure_draw_raster_bars(const char *script)
{
    measure_drawing(script, (struct scene){640 * 480, fill_noise, change_color_on_each_line, NULL});
}

void measure_draw_fields(const char *script)
{
    measure_drawing(script, (struct scene){TEXT_CELLS, fill_fields, NULL, NULL});
}

void measure_draw_noise(const char *script)
{
    measure_drawing(script, (struct scene){MEMORY_DISPLAY_SIZE, fill_noise, NULL, NULL});
}

/* giflib writes the blocks and compresses the pixels. It is given one change at a time, so that
 * nothing of its own has to outlast a turn.
 *
 * A clip of up to 256 colours has one table of them. In any other, each change has its own. */
#include <gif_lib.h>
#include <stdio.h>
#include <stdlib.h>

#include "clip_format.h"

enum {
    TICK_MS = 10,
    DELAY_MAX = UINT16_MAX, /* in ticks, which is about 11 minutes */
};

/* ---- The colours ---- */

struct reduced_colors {
    unsigned count;
    uint16_t colors[PALETTE_COUNT_MAX];
    uint8_t index[FRAME_COLORS]; /* for each colour of the picture, the nearest of those */
};

struct candidate {
    uint32_t pixels;
    uint16_t color, distance;
};

/* Squared, in the DAC's steps. */
static uint16_t distance_between(uint16_t a, uint16_t b)
{
    int red = (a >> 8) - (b >> 8), green = (a >> 4 & 0xF) - (b >> 4 & 0xF),
        blue = (a & 0xF) - (b & 0xF);
    return (uint16_t)(red * red + green * green + blue * blue);
}

/* Returns how many colours the frame has, and puts them at the front. */
static size_t find_candidates(struct candidate *candidates, const struct frame *frame)
{
    for (unsigned y = 0; y < frame->height; y++) {
        const uint16_t *row = frame_row(frame, y);
        for (unsigned x = 0; x < frame->width; x++)
            candidates[row[x]].pixels++;
    }
    size_t count = 0;
    for (unsigned color = 0; color < FRAME_COLORS; color++)
        if (candidates[color].pixels)
            candidates[count++] =
                (struct candidate){candidates[color].pixels, (uint16_t)color, UINT16_MAX};
    return count;
}

/* NULL if every colour is in the palette. */
static const struct candidate *worst_served(const struct candidate *candidates, size_t count)
{
    const struct candidate *worst = NULL;
    uint64_t most = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t error = (uint64_t)candidates[i].pixels * candidates[i].distance;
        if (error > most) {
            most = error;
            worst = &candidates[i];
        }
    }
    return worst;
}

/* Chooses at most 256 of the picture's own colours. The commonest comes first. Each further one is
 * that which the palette so far serves worst, going by its distance from the nearest entry and by
 * how many pixels have it. Dithering would shimmer from one picture to the next. */
static void reduce_colors(struct reduced_colors *palette, const struct frame *frame)
{
    struct candidate *candidates = must_alloc(FRAME_COLORS * sizeof *candidates);
    size_t count = find_candidates(candidates, frame);
    const struct candidate *next;
    palette->count = 0;
    while (palette->count < PALETTE_COUNT_MAX && (next = worst_served(candidates, count))) {
        uint16_t color = palette->colors[palette->count++] = next->color;
        for (struct candidate *each = candidates; each < candidates + count; each++) {
            uint16_t distance = distance_between(each->color, color);
            if (distance < each->distance) {
                each->distance = distance;
                palette->index[each->color] = (uint8_t)(palette->count - 1);
            }
        }
    }
    free(candidates);
}

static void copy_palette(struct reduced_colors *palette, const struct palette_count *from)
{
    palette->count = from->count;
    for (unsigned i = 0; i < from->count; i++) {
        palette->colors[i] = from->colors[i];
        palette->index[from->colors[i]] = (uint8_t)i;
    }
}

/* ---- The file ---- */

/* With valid arguments and a buffer to write to, giflib can only run out of memory. */
static void must(bool succeeded)
{
    if (succeeded)
        return;
    fputs("rasterd: giflib: out of memory\n", stderr);
    abort();
}

/* What giflib writes is dropped while there is no buffer. */
static int on_write(GifFileType *gif, const GifByteType *bytes, int size)
{
    if (gif->UserData)
        buffer_put(gif->UserData, bytes, (size_t)size);
    return size;
}

static ColorMapObject *make_table(const struct reduced_colors *palette)
{
    GifColorType colors[PALETTE_COUNT_MAX] = {0};
    for (unsigned i = 0; i < palette->count; i++) {
        uint8_t rgb[3];
        frame_color_to_rgb(palette->colors[i], rgb);
        colors[i] = (GifColorType){rgb[0], rgb[1], rgb[2]};
    }
    ColorMapObject *table = GifMakeMapObject(1 << GifBitSize((int)palette->count), colors);
    must(table);
    table->SortFlag = false;
    return table;
}

static void put_head(GifFileType *gif, const struct change_list *list, const ColorMapObject *table)
{
    static const uint8_t for_ever[] = {1, 0, 0};
    EGifSetGifVersion(gif, true);
    must(EGifPutScreenDesc(gif, list->width, list->height, 8, 0, table) &&
         EGifPutExtensionLeader(gif, APPLICATION_EXT_FUNC_CODE) &&
         EGifPutExtensionBlock(gif, 11, "NETSCAPE2.0") &&
         EGifPutExtensionBlock(gif, sizeof for_ever, for_ever) && EGifPutExtensionTrailer(gif));
}

/* The area's pixels are those at the frame's top left. */
static void put_image(GifFileType *gif, const struct frame *pixels, struct rect area,
                      const struct reduced_colors *palette, const ColorMapObject *table,
                      uint32_t delay)
{
    GraphicsControlBlock control = {DISPOSE_DO_NOT, false, (int)delay, NO_TRANSPARENT_COLOR};
    GifByteType block[4], line[FRAME_SIDE_MAX];
    int size = (int)EGifGCBToExtension(&control, block);
    must(EGifPutExtension(gif, GRAPHICS_EXT_FUNC_CODE, size, block) &&
         EGifPutImageDesc(gif, area.x, area.y, area.width, area.height, false, table));
    for (unsigned y = 0; y < area.height; y++) {
        const uint16_t *row = frame_row(pixels, y);
        for (unsigned x = 0; x < area.width; x++)
            line[x] = palette->index[row[x]];
        must(EGifPutLine(gif, line, area.width));
    }
}

static void put_change(struct buffer *out, const struct change_list *list, size_t index)
{
    struct change change = change_list_get(list, index);
    struct frame *pixels = change_list_pixels(list, index);
    const struct palette_count *shared = change_list_palette(list);
    struct reduced_colors palette;
    if (shared)
        copy_palette(&palette, shared);
    else
        reduce_colors(&palette, pixels);
    ColorMapObject *table = make_table(&palette);

    int error;
    GifFileType *gif = EGifOpen(index == 0 ? out : NULL, on_write, &error);
    must(gif);
    put_head(gif, list, shared ? table : NULL);
    gif->UserData = out;
    /* A delay that is too long is shared evenly with images that repeat one pixel. */
    uint32_t delay = change.delay_ms / TICK_MS;
    for (uint32_t parts = (delay + DELAY_MAX - 1) / DELAY_MAX; parts > 0; parts--) {
        put_image(gif, pixels, change.area, &palette, shared ? NULL : table, delay / parts);
        delay -= delay / parts;
        change.area.width = change.area.height = 1;
    }
    gif->UserData = index + 1 == list->count ? out : NULL;
    must(EGifCloseFile(gif, &error));
    GifFreeMapObject(table);
    frame_release(pixels);
}

/* Browsers show a picture for 100 ms if its delay is under 20 ms. */
const struct clip_format clip_gif = {{.tick_ms = TICK_MS, .shortest_ms = 20}, 4, put_change};

/* expect frame FILE [ignore X Y WIDTH HEIGHT]... [ignore blink] */
#include <string.h>

#include "kinds.h"
#include "operands.h"

static bool read_region(struct lexer *lexer, struct ignored *ignored)
{
    uint64_t x, y, width, height;
    if (!lexer_read(lexer))
        return false;
    if (lexeme_is(&lexer->lexeme, "blink")) {
        ignored->blink = true;
        return true;
    }
    if (!lexeme_number(lexer, "\"blink\" or the region's x", UINT16_MAX, &x) ||
        !read_number(lexer, "the region's y", UINT16_MAX, &y) ||
        !read_number(lexer, "the region's width", UINT16_MAX, &width) ||
        !read_number(lexer, "the region's height", UINT16_MAX, &height))
        return false;
    if (!(width && height) && !lexer->names->is_skipping)
        return lexer_fail(lexer,
                          "this region is empty: give its x, y, width and height, in pixels");
    if (ignored->region_count == IGNORED_REGIONS_MAX)
        return lexer_fail(lexer, "at most %d regions can be ignored", IGNORED_REGIONS_MAX);
    ignored->regions =
        must_realloc(ignored->regions, (ignored->region_count + 1) * sizeof *ignored->regions);
    ignored->regions[ignored->region_count++] =
        (struct region){(uint32_t)x, (uint32_t)y, (uint32_t)width, (uint32_t)height};
    return true;
}

bool parse_frame(struct expectation *expectation, struct compiler *compiler)
{
    struct lexer *lexer = &compiler->lexer;
    if (!read_path_operand(lexer))
        return false;
    expectation->operand_column = lexer->lexeme.column;
    expectation->name = strdup(lexer->lexeme.text);
    while (read_if_word(lexer, "ignore")) {
        lexer->example = "expect frame golden.png ignore 560 0 80 16 ignore blink";
        if (!read_region(lexer, &expectation->ignored))
            return false;
    }
    return true;
}

bool judge_check_regions(const struct ignored *ignored, const struct image *golden,
                         struct fault *fault)
{
    for (size_t i = 0; i < ignored->region_count; i++) {
        const struct region *region = &ignored->regions[i];
        if (region->x >= golden->width || region->y >= golden->height)
            return fail(fault, FAULT_SCRIPT,
                        "the region to ignore at (%u, %u) is outside this picture of %u x %u",
                        region->x, region->y, golden->width, golden->height);
    }
    return !image_is_all_ignored(golden, ignored) ||
           fail(fault, FAULT_SCRIPT, "all of this picture is ignored, so it tests nothing");
}

static bool is_same_size(const struct image *a, const struct image *b)
{
    return a->width == b->width && a->height == b->height;
}

/* Gives how many pixels differ in the phase that has the fewest, and leaves that in `closest`
 * unless it is the frame's own. */
static uint32_t find_closest(const struct frame_source *source, const struct ignored *ignored,
                             const struct image *golden, struct image *closest)
{
    uint32_t fewest = image_count_differences(golden, source->frame, ignored);
    for (unsigned phase = 0; fewest && ignored->blink && phase < JUDGE_BLINK_PHASES; phase++) {
        struct image drawn = {0};
        if (!source->draw(source->context, phase, &drawn))
            break;
        uint32_t count = is_same_size(golden, &drawn)
                             ? image_count_differences(golden, &drawn, ignored)
                             : fewest;
        if (count < fewest) {
            fewest = count;
            image_finish(closest);
            *closest = drawn;
        } else {
            image_finish(&drawn);
        }
    }
    return fewest;
}

struct judgement judge_frame(const struct frame_source *source, const struct ignored *ignored,
                             const struct image *golden, struct frame_evidence *evidence)
{
    if (is_same_size(golden, source->frame) &&
        !find_closest(source, ignored, golden, &evidence->closest))
        return (struct judgement){.result = JUDGED_PASSED};

    const struct image *frame = evidence->closest.rgb ? &evidence->closest : source->frame;
    struct judgement judgement = {.result = JUDGED_FAILED};
    /* No region excuses a wrong size. */
    struct difference found =
        image_compare(golden, frame, is_same_size(golden, frame) ? ignored : &(struct ignored){0});
    evidence->difference = found.image;
    uint32_t x = found.first_x, y = found.top;
    if (is_same_size(golden, frame))
        buffer_printf(&judgement.more, "\n  The first is (%u, %u): 0x%06X in place of 0x%06X.", x,
                      y, image_colour(frame, x, y), image_colour(golden, x, y));
    else
        buffer_printf(&judgement.got, "a frame of %u x %u, not %u x %u; ", frame->width,
                      frame->height, golden->width, golden->height);
    buffer_printf(&judgement.got, "%u %s, from (%u, %u) to (%u, %u)", found.count,
                  found.count == 1 ? "pixel differs" : "pixels differ", found.left, found.top,
                  found.right, found.bottom);
    return judgement;
}

bool judge_differs_by_blink(const struct frame_source *source, const struct ignored *ignored,
                            const struct image *golden)
{
    struct ignored with_blink = *ignored;
    struct image closest = {0};
    with_blink.blink = true;
    bool differs = !ignored->blink && is_same_size(golden, source->frame) &&
                   !find_closest(source, &with_blink, golden, &closest);
    image_finish(&closest);
    return differs;
}

void frame_evidence_finish(struct frame_evidence *evidence)
{
    image_finish(&evidence->closest);
    image_finish(&evidence->difference);
}

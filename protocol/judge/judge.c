#include "judge.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "kinds.h"

static bool is_frame(const char *resource)
{
    return starts_with(resource, "frame.png") || starts_with(resource, "monitor.png");
}

/* The whole text serves for the one without codes. */
static json_t *find_json(const struct judge *judge, const char *resource)
{
    json_t *json = json_object_get(judge->resources, resource);
    return json || strcmp(resource, "text?codes=0") != 0
               ? json
               : json_object_get(judge->resources, "text");
}

bool judge_has(const struct judge *judge, const char *resource)
{
    return is_frame(resource) ? judge->frame.rgb && strcmp(judge->frame_resource, resource) == 0
                              : find_json(judge, resource) != NULL;
}

bool judge_add(struct judge *judge, const char *resource, struct reader bytes, struct fault *fault)
{
    if (is_frame(resource)) {
        image_finish(&judge->frame);
        free(judge->frame_resource);
        judge->frame_resource = strdup(resource);
        judge->png.size = 0;
        buffer_put(&judge->png, bytes.at, bytes.left);
        return image_decode(&judge->frame, &judge->png, fault) ||
               fail(fault, fault->code, "the daemon's %.*s: %s", (int)strcspn(resource, "?"),
                    resource, fault->message);
    }
    json_error_t error;
    json_t *json = json_loadb((const char *)bytes.at, bytes.left, JSON_ALLOW_NUL, &error);
    if (!json)
        return fail(fault, FAULT_MALFORMED, "the daemon's \"%s\" is not JSON: %s", resource,
                    error.text);
    judge_add_json(judge, resource, json);
    return true;
}

void judge_add_json(struct judge *judge, const char *resource, json_t *json)
{
    if (!judge->resources)
        judge->resources = json_object();
    json_object_set_new(judge->resources, resource, json);
}

void judge_forget(struct judge *judge)
{
    json_decref(judge->resources);
    free(judge->frame_resource);
    buffer_finish(&judge->png);
    image_finish(&judge->frame);
    *judge = (struct judge){0};
}

/* ---- Judging ---- */

struct judgement judge_nothing(const char *format, ...)
{
    struct judgement judgement = {.result = JUDGED_FAILED, .is_absent = true};
    buffer_put_text(&judgement.got, "nothing, because ");
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&judgement.got, format, arguments);
    va_end(arguments);
    return judgement;
}

static struct judgement judge_pixel(const struct image *frame,
                                    const struct expectation *expectation)
{
    uint32_t x = (uint32_t)expectation->x, y = (uint32_t)expectation->y;
    if (x >= frame->width || y >= frame->height)
        return judge_nothing("the %s is %u x %u", expectation->monitor ? "face" : "frame",
                             frame->width, frame->height);
    uint32_t colour = image_colour(frame, x, y);
    if (colour == expectation->colour)
        return (struct judgement){.result = JUDGED_PASSED};
    struct judgement judgement = {.result = JUDGED_FAILED};
    buffer_printf(&judgement.got, "0x%06X", colour);
    return judgement;
}

struct judgement judge_resource(struct judge *judge, const struct expectation *expectation)
{
    if (expectation->kind == EXPECT_PIXEL)
        return judge_pixel(&judge->frame, expectation);
    json_t *json = find_json(judge, expectation->resource);
    return expectation->kind == EXPECT_TEXT ? judge_text(judge, expectation, json)
                                            : judge_key(expectation, json);
}

void judge_put_reads(struct buffer *ops, const struct expectation *expectation)
{
    if (expectation->kind == EXPECT_MEMORY) {
        op_encode(ops, &(struct op){.code = OP_LOAD,
                                    .address = (uint32_t)expectation->x,
                                    .size = (uint32_t)expectation->text.size});
        return;
    }
    for (unsigned i = 0; i < expectation->in.bytes; i++)
        op_encode(ops, &(struct op){.code = OP_IN, .port = (uint8_t)(expectation->in.port + i)});
}

struct judgement judge_read(const struct expectation *expectation, struct reader read)
{
    if (expectation->kind == EXPECT_MEMORY)
        return judge_memory(expectation, read);
    unsigned bytes = expectation->in.bytes;
    uint64_t got = reader_number(&read, bytes), mask = expectation->in.mask;
    if (((got ^ expectation->in.value) & mask) == 0)
        return (struct judgement){.result = JUDGED_PASSED};

    struct judgement judgement = {.result = JUDGED_FAILED};
    int digits = (int)bytes * 2;
    buffer_printf(&judgement.got, "0x%0*" PRIX64, digits, got);
    if (mask != all_bits(bytes))
        buffer_printf(&judgement.got, ", which is 0x%0*" PRIX64 " under the mask", digits,
                      got & mask);
    else if (bytes > 1)
        buffer_printf(&judgement.got, " (%" PRIu64 ")", got);
    return judgement;
}

bool judge_looks_at_picture(const struct expectation *expectation)
{
    return expectation->kind == EXPECT_KEY ? key_is_of_picture(expectation->name)
                                           : expectation->resource != NULL;
}

bool judge_looks_at_program(const struct expectation *expectation)
{
    return expectation->kind == EXPECT_KEY ? key_is_of_cpu(expectation->name)
                                           : expectation->kind == EXPECT_MEMORY;
}

/* ---- Describing a failure ---- */

void put_quoted(struct buffer *out, const void *text, size_t size)
{
    const uint8_t *bytes = text;
    buffer_put_u8(out, '"');
    for (size_t i = 0; i < size; i++) {
        if (bytes[i] < ' ' || bytes[i] == 0x7F)
            buffer_printf(out, "\\x%02X", bytes[i]);
        else if (bytes[i] == '"' || bytes[i] == '\\')
            buffer_printf(out, "\\%c", bytes[i]);
        else
            buffer_put_u8(out, bytes[i]);
    }
    buffer_put_u8(out, '"');
}

/* A programmer thinks of a register in hex. */
void put_integer(struct buffer *out, const char *key, int64_t number)
{
    if (key_is_of_cpu(key) && !strstr(key, ".states") && number >= 0)
        buffer_printf(out, "0x%0*" PRIX64 " (%" PRId64 ")", number > UINT8_MAX ? 4 : 2,
                      (uint64_t)number, number);
    else
        buffer_printf(out, "%" PRId64, number);
}

static void put_wanted_read(struct buffer *out, const struct expectation *expectation)
{
    uint64_t value = expectation->in.value, mask = expectation->in.mask;
    int digits = expectation->in.bytes * 2;
    buffer_printf(out, "0x%0*" PRIX64, digits, value & mask);
    if (mask != all_bits(expectation->in.bytes))
        buffer_printf(out, " under the mask 0x%0*" PRIX64, digits, mask);
    else if (expectation->in.bytes > 1)
        buffer_printf(out, " (%" PRIu64 ")", value);
}

static void put_wanted_value(struct buffer *out, const struct expectation *expectation,
                             bool shows_script)
{
    static const char *const bounds[] = {"", "at least ", "at most "};
    const struct wanted_value *value = &expectation->value;
    const struct buffer *text = &expectation->text;
    bool is_spelt = shows_script || !value->is_expression;
    buffer_put_text(out, bounds[value->bound]);
    if (value->is_string && is_spelt)
        put_quoted(out, text->data, text->size);
    else if (is_spelt)
        buffer_put(out, text->data, text->size);
    if (value->is_expression) {
        buffer_put_text(out, is_spelt ? ", which is " : "");
        put_integer(out, expectation->name, (int64_t)value->number);
    }
    if (value->has_margin)
        buffer_printf(out, " within %Lg", value->margin);
}

void judgement_put_wanted(struct buffer *out, const struct judgement *judgement,
                          const struct expectation *expectation, bool shows_script)
{
    const struct buffer *text = &expectation->text;
    switch (expectation->kind) {
    case EXPECT_IN:
        put_wanted_read(out, expectation);
        break;
    case EXPECT_TEXT:
        put_quoted(out, text->data, text->size);
        break;
    case EXPECT_PIXEL:
        buffer_printf(out, "0x%06" PRIX64, expectation->colour);
        break;
    case EXPECT_FRAME:
        buffer_printf(out, "the picture in %s", shows_script ? expectation->name : "the task");
        break;
    case EXPECT_MEMORY:
        buffer_put(out, judgement->wanted.data, judgement->wanted.size);
        break;
    case EXPECT_KEY:
        put_wanted_value(out, expectation, shows_script);
        break;
    }
}

void judgement_put(struct buffer *out, const struct judgement *judgement,
                   const struct expectation *expectation)
{
    buffer_printf(out, "%s\n  wanted: ", expectation->statement);
    judgement_put_wanted(out, judgement, expectation, true);
    buffer_printf(out, "\n  got:    ");
    buffer_put(out, judgement->got.data, judgement->got.size);
    if (*expectation->hint)
        buffer_printf(out, "\n  hint:   %s", expectation->hint);
}

void judgement_finish(struct judgement *judgement)
{
    buffer_finish(&judgement->wanted);
    buffer_finish(&judgement->got);
    buffer_finish(&judgement->more);
}

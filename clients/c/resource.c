#include "resource.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

#include "client.h"
#include "gather.h"
#include "wire.h"

enum {
    FRAME_TRIES = 3,
    PAUSE_CHECK_MS = 2000,
};

/* *json is the caller's to release. */
static enum rasterd_result get_json(struct rasterd *client, const char *resource, json_t **json)
{
    struct rasterd_bytes bytes;
    enum rasterd_result result = rasterd_get(client, resource, &bytes);
    *json = result ? NULL : json_loadb((const char *)bytes.data, bytes.size, 0, NULL);
    return result || *json ? result : client_fail_bad_reply(client);
}

enum rasterd_result resource_learn_clock(struct rasterd *client)
{
    json_t *info = NULL;
    enum clock_mode mode;
    enum rasterd_result result = gather(client, &(struct op){.code = OP_LOAD});
    if (!result)
        result = get_json(client, "info", &info);
    const char *name = json_string_value(json_object_get(info, "clock"));
    client->knows_clock = name && clock_mode_parse(name, strlen(name), &mode) && mode != CLOCK_HELD;
    if (client->knows_clock)
        client->clock = (enum rasterd_clock)mode;
    json_decref(info);
    return result;
}

enum rasterd_result resource_learn_cpu(struct rasterd *client, bool *has_cpu)
{
    json_t *state;
    enum rasterd_result result = get_json(client, "state", &state);
    *has_cpu = json_is_object(json_object_get(state, "cpu"));
    json_decref(state);
    return result;
}

static uint64_t number_at(const json_t *object, const char *key)
{
    return (uint64_t)json_integer_value(json_object_get(object, key));
}

/* Whether a RUN waits on a held clock, and the board's time. False on failure. */
static bool is_waiting_on_hold(struct rasterd *client, uint64_t *time)
{
    json_t *info;
    get_json(client, "info", &info);
    const char *clock = json_string_value(json_object_get(info, "clock"));
    const json_t *waiting = json_object_get(info, "waiting"); /* which an older daemon lacks */
    bool waits = clock && !strcmp(clock, "held") && (!waiting || json_integer_value(waiting) > 0);
    *time = number_at(info, "time");
    json_decref(info);
    return waits;
}

bool resource_is_paused(const struct rasterd *client)
{
    if (!client->board[0]) /* no other client can reach a private board */
        return false;
    uint64_t time, later;
    struct rasterd *other = rasterd_create();
    rasterd_set_timeouts(other, PAUSE_CHECK_MS, PAUSE_CHECK_MS);
    rasterd_set_ca(other, client->ca);
    bool paused = !rasterd_set_token(other, client->sent_token) &&
                  !rasterd_connect(other, client->address.text, client->board) &&
                  is_waiting_on_hold(other, &time);
    /* If the hold is still ours, and was not taken over, then our RUN moves the time. */
    if (paused && client->knows_clock && client->clock == RASTERD_CLOCK_HELD)
        paused = is_waiting_on_hold(other, &later) && later == time;
    rasterd_destroy(other);
    return paused;
}

enum rasterd_result rasterd_get_cpu(struct rasterd *client, struct rasterd_cpu *cpu)
{
    json_t *state;
    enum rasterd_result result = get_json(client, "state", &state);
    const json_t *json = json_object_get(state, "cpu");
    const char *model = json_string_value(json_object_get(json, "model"));
    *cpu = (struct rasterd_cpu){
        .model = model ? (unsigned)strtoul(model, NULL, 10) : 0,
        .a = (uint8_t)number_at(json, "a"),
        .f = (uint8_t)number_at(json, "f"),
        .b = (uint8_t)number_at(json, "b"),
        .c = (uint8_t)number_at(json, "c"),
        .d = (uint8_t)number_at(json, "d"),
        .e = (uint8_t)number_at(json, "e"),
        .h = (uint8_t)number_at(json, "h"),
        .l = (uint8_t)number_at(json, "l"),
        .sp = (uint16_t)number_at(json, "sp"),
        .pc = (uint16_t)number_at(json, "pc"),
        .halted = json_is_true(json_object_get(json, "halted")),
        .interrupts = json_is_true(json_object_get(json, "interrupts")),
        .states = number_at(json, "states"),
    };
    if (!result && !model)
        result = client_fail(client, RASTERD_NOT_FOUND, "the board has no CPU: fit or start one");
    json_decref(state);
    return result;
}

enum rasterd_result rasterd_get_frame(struct rasterd *client, struct rasterd_frame *frame)
{
    *frame = (struct rasterd_frame){0};
    /* A live board's size can change between the two requests. */
    for (int try = 0; try < FRAME_TRIES; try++) {
        json_t *json;
        struct rasterd_bytes rgb;
        enum rasterd_result result = get_json(client, "frame", &json);
        uint16_t width = (uint16_t)number_at(json, "width");
        uint16_t height = (uint16_t)number_at(json, "height");
        json_decref(json);
        if (!result)
            result = rasterd_get(client, "frame.rgb", &rgb);
        if (result)
            return result;
        if (rgb.size == (uint64_t)width * height * 3) {
            *frame = (struct rasterd_frame){width, height, rgb.data};
            return RASTERD_OK;
        }
    }
    return client_fail(client, RASTERD_INTERRUPTED, "the frame's size keeps changing");
}

enum rasterd_result rasterd_get_pixel(struct rasterd *client, unsigned x, unsigned y, uint32_t *rgb)
{
    struct rasterd_frame frame;
    *rgb = 0;
    enum rasterd_result result = rasterd_get_frame(client, &frame);
    if (result)
        return result;
    if (x >= frame.width || y >= frame.height)
        return client_fail(client, RASTERD_OUT_OF_RANGE,
                           "the pixel (%u, %u) is outside the frame of %u x %u", x, y, frame.width,
                           frame.height);
    const uint8_t *pixel = frame.rgb + ((size_t)y * frame.width + x) * 3;
    *rgb = (uint32_t)(pixel[0] << 16 | pixel[1] << 8 | pixel[2]);
    return RASTERD_OK;
}

static char *join_rows(const json_t *rows)
{
    struct buffer text = {0};
    size_t filled = 0;
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const char *row = json_string_value(json_array_get(rows, i));
        size_t size = row ? strlen(row) : 0;
        while (size && row[size - 1] == ' ')
            size--;
        buffer_put(&text, row, size);
        buffer_put_u8(&text, '\n');
        filled = size ? text.size : filled;
    }
    text.size = filled;
    return buffer_text(&text);
}

enum rasterd_result rasterd_get_text(struct rasterd *client, const char **text)
{
    json_t *json;
    enum rasterd_result result = get_json(client, "text", &json);
    free(client->text);
    *text = client->text = join_rows(json_object_get(json, "rows"));
    json_decref(json);
    return result;
}

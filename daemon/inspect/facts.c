#include "facts.h"

#include "board.h"
#include "frame.h"

json_t *facts_object(const struct fact *facts)
{
    json_t *object = json_object();
    for (const struct fact *fact = facts; fact->key; fact++) {
        if (!fact->value)
            continue;
        if (fact->key[0])
            json_object_set_new_nocheck(object, fact->key, fact->value);
        else
            json_object_update_new(object, fact->value);
    }
    return object;
}

static int put_piece(const char *text, size_t size, void *out)
{
    buffer_put(out, text, size);
    return 0;
}

void facts_put(struct buffer *out, json_t *json, size_t flags)
{
    json_dump_callback(json, put_piece, out, flags);
    json_decref(json);
}

json_t *facts_text(struct buffer *text)
{
    json_t *json = json_stringn(buffer_text(text), text->size);
    buffer_finish(text);
    return json;
}

json_t *facts_color(uint16_t color)
{
    return json_pack("[i, i, i]", color >> 8, color >> 4 & 0xF, color & 0xF);
}

json_t *facts_rgb(uint16_t color)
{
    uint8_t rgb[3];
    frame_color_to_rgb(color, rgb);
    return json_pack("[i, i, i]", rgb[0], rgb[1], rgb[2]);
}

json_t *facts_attributes(uint8_t field)
{
    return OBJECT(
        {"reverse", FLAG(field & I8275_REVERSE)}, {"underline", FLAG(field & I8275_UNDERLINE)},
        {"blink", FLAG(field & I8275_BLINK)}, {"highlight", FLAG(field & I8275_HIGHLIGHT)},
        {"gpa", NUMBER((field & I8275_GPA) >> 2)});
}

json_t *facts_vdg_pins(uint8_t mode)
{
    return OBJECT({"AG", FLAG(mode & M5C6847_AG)}, {"GM", NUMBER(mode >> 4 & 7)},
                  {"CSS", FLAG(mode & M5C6847_CSS)}, {"AS", FLAG(mode & M5C6847_AS)},
                  {"EXT", FLAG(mode & M5C6847_EXT)}, {"INV", FLAG(mode & M5C6847_INV)});
}

json_t *facts_moment(struct moment moment)
{
    return OBJECT({"at", WORDS(moment_format(moment_name_of(moment)).text)},
                  {"time", NUMBER(moment.time)}, {"frame", NUMBER(moment.frames)});
}

/* JSON objects written as tables, a key and its value on each line. */
#pragma once

#include <jansson.h>

#include "bytes.h"
#include "moment.h"

struct fact {
    const char *key;
    json_t *value; /* its reference is taken; NULL leaves the key out */
};

#define NUMBER(value) json_integer((json_int_t)(value))
#define FLAG(value) json_boolean(value)
#define WORDS(value) json_string(value)
#define KEYS_OF(object) ((struct fact){"", object}) /* in place of a key and its value */
#define OBJECT(...) facts_object((const struct fact[]){__VA_ARGS__, {NULL, NULL}})

/* Makes an object of the facts before the first that has no key. The caller releases it, as it does
 * what the other functions here return. */
json_t *facts_object(const struct fact *facts);
/* Appends JSON as text, with jansson's flags, and releases it. */
void facts_put(struct buffer *out, json_t *json, size_t flags);
/* A buffer's bytes as a string. It finishes the buffer. */
json_t *facts_text(struct buffer *text);
/* A moment as its name, its dot and its count of frames. */
json_t *facts_moment(struct moment moment);
/* A colour of 0x0RGB as its three codes, and as the three bytes of a frame's pixel. */
json_t *facts_color(uint16_t color);
json_t *facts_rgb(uint16_t color);
/* The bits of an 8275 field attribute, and of vdg.mode. */
json_t *facts_attributes(uint8_t field);
json_t *facts_vdg_pins(uint8_t mode);

/* A machine's findings, as a client reads them. */
#pragma once

#include <jansson.h>

#include "machine.h"

/* The array. The caller releases it. */
json_t *verdict_of(struct machine *machine);
const char *verdict_text(const json_t *finding, const char *key);
/* The first finding with that value under that key, or NULL. */
json_t *verdict_find(const json_t *findings, const char *key, const char *value);
/* From the pixels alone: the last frame has more than one colour. */
bool verdict_is_visible(struct machine *machine);

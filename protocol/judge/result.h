/* The result of a grading, as JSON in Gradescope's shape. See docs/test-authors/grading.md. */
#pragma once

#include <jansson.h>

#include "bytes.h"

/* A result with no part yet. The caller releases it. */
json_t *result_create(void);
/* Appends a part. The failure is NULL if it passed, and otherwise an object with the keys that
 * describe it, from which its output is made. */
void result_add_part(json_t *result, const char *name, int64_t thousandths, json_t *failure);
/* Appends the parts of another result, and releases that. */
void result_add(json_t *result, json_t *more, bool is_hidden);
/* Appends a result as text, which ends in a newline. */
void result_put(struct buffer *out, const json_t *result);

/* A number of points, rounded to thousandths. A whole one is written without a fraction. */
json_t *result_points(double value);
/* Sets a key to any bytes, made into UTF-8, unless there are none. */
void result_set_text(json_t *object, const char *key, const void *text, size_t size);
/* Appends a failure's lines from "what" on. Each begins with a newline and the indent. */
void result_put_failure(struct buffer *out, const json_t *failure, const char *indent);

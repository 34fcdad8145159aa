/* A result as each reader may see it. Staff see the parts of hidden.rast, and others neither those
 * parts nor their points. Every JSON value that is returned is the caller's to release. */
#pragma once

#include <jansson.h>

#include "records.h"

void result_remove_hidden(json_t *result);

/* What the records keep of a result. The checksum is the lab's. */
void graded_init(struct graded *graded, const json_t *result, uint64_t time, uint32_t checksum);
void graded_finish(struct graded *graded);

/* These read what a record keeps under a hand-in's number, or under LAST_CHECK. The record may be
 * NULL. If there is nothing, they give JSON's null, or 0. */
json_t *graded_result(const struct record *record, uint32_t number, bool for_staff);
/* {"time", "score", "max_score", "failing", "error"}, which is far quicker to get. */
json_t *graded_summary(const struct record *record, uint32_t number, bool for_staff);
uint32_t graded_checksum(const struct record *record, uint32_t number);

/* Any bytes as a string of at most `most` bytes. */
json_t *json_of_text(const void *bytes, size_t size, size_t most);

/* How one student stands in one lab, as JSON that the caller releases. A record may be NULL, for a
 * student who has done nothing. docs/teachers/course-routes.md describes the keys. */
#pragma once

#include "records.h"
#include "syllabus.h"

/* An entity tag, in its quotes. NULL stands for the starting text. */
struct version_tag {
    char text[24];
};

struct version_tag version_tag(const struct entry *version);

json_t *version_json(const struct entry *version);
json_t *receipt_json(const struct record *record, const struct entry *hand_in,
                     const struct lab *lab, bool for_staff);
json_t *error_json(const struct record *record);
json_t *standing_json(const struct record *record, const struct lab *lab, bool for_staff);

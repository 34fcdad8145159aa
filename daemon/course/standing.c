#include "standing.h"

#include <openssl/sha.h>
#include <stdio.h>
#include <zlib.h>

#include "results.h"

/* A number alone could come again, after a back-up is restored or a daemon without storage ends. */
struct version_tag version_tag(const struct entry *version)
{
    struct version_tag tag = {"\"0\""};
    if (version)
        snprintf(tag.text, sizeof tag.text, "\"%u-%08x\"", version->number,
                 (uint32_t)crc32_z(0, version->data, version->size));
    return tag;
}

json_t *version_json(const struct entry *version)
{
    if (!version)
        return json_null();
    return json_pack("{sI sI sI}", "version", (json_int_t)version->number, "time",
                     (json_int_t)version->time, "bytes", (json_int_t)version->size);
}

static json_t *digest_json(const struct entry *text)
{
    uint8_t digest[SHA256_DIGEST_LENGTH];
    char digits[2 * sizeof digest];
    SHA256(text->data, text->size, digest);
    for (size_t i = 0; i < sizeof digits; i++)
        digits[i] = "0123456789abcdef"[digest[i / 2] >> (i % 2 ? 0 : 4) & 15];
    return json_stringn(digits, sizeof digits);
}

json_t *receipt_json(const struct record *record, const struct entry *hand_in,
                     const struct lab *lab, bool for_staff)
{
    if (!hand_in)
        return json_null();
    json_t *receipt = json_pack("{sI sI sb sI so}", "number", (json_int_t)hand_in->number, "time",
                                (json_int_t)hand_in->time, "late", lab_is_late(lab, hand_in->time),
                                "bytes", (json_int_t)hand_in->size, "sha256", digest_json(hand_in));
    json_object_update_new(receipt, graded_summary(record, hand_in->number, for_staff));
    return receipt;
}

json_t *error_json(const struct record *record)
{
    const struct entry *error = record_entry(record, ENTRY_ERROR, 0);
    if (!error)
        return json_null();
    return json_pack("{sI so}", "time", (json_int_t)error->time, "message",
                     json_of_text(error->data, error->size, error->size));
}

json_t *standing_json(const struct record *record, const struct lab *lab, bool for_staff)
{
    return json_pack("{so so so so}", "draft", version_json(record_last(record, ENTRY_DRAFT)),
                     "check", graded_summary(record, LAST_CHECK, for_staff), "hand_in",
                     receipt_json(record, record_last(record, ENTRY_HAND_IN), lab, for_staff),
                     "error", error_json(record));
}

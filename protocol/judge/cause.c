#include "cause.h"

#include <string.h>

const char *cause_field(const json_t *finding, const char *key)
{
    const char *text = json_string_value(json_object_get(finding, key));
    return text ? text : "";
}

static bool has_severity(const json_t *finding, const char *severity)
{
    return strcmp(cause_field(finding, "severity"), severity) == 0;
}

bool cause_is_serious(const json_t *finding)
{
    return has_severity(finding, "error") || has_severity(finding, "warning");
}

static json_int_t line_of(const json_t *finding)
{
    return json_integer_value(json_object_get(finding, "line"));
}

const json_t *cause_of_picture(const json_t *findings)
{
    const json_t *first = json_array_get(findings, 0); /* errors come first */
    return has_severity(first, "error") ? first : NULL;
}

const json_t *cause_in_program(const json_t *findings)
{
    for (size_t i = 0; i < json_array_size(findings); i++) {
        const json_t *finding = json_array_get(findings, i);
        if (cause_is_serious(finding) && line_of(finding))
            return finding;
    }
    return NULL;
}

void cause_put(struct buffer *out, const json_t *finding, const char *indent)
{
    const char *origin = cause_field(finding, "origin"), *source = cause_field(finding, "source");
    buffer_put_text(out, cause_field(finding, "message"));
    if (line_of(finding))
        buffer_printf(out, "\n%sat:     line %lld%s%s%s%s", indent, (long long)line_of(finding),
                      *origin ? " of " : "", origin, *source ? ": " : "",
                      source + strspn(source, " \t"));
}

#include "report.h"

#include <string.h>
#include <unistd.h>

#include "command.h"
#include "files.h"

/* Names and comments are the user's, and must not drive the terminal. */
static void put_harmless(struct buffer *out, const char *text)
{
    for (const uint8_t *at = (const uint8_t *)text; *at; at++) {
        if ((*at < ' ' && *at != '\n' && *at != '\t') || *at == 0x7F)
            buffer_printf(out, "\\x%02X", *at);
        else
            buffer_put_u8(out, *at);
    }
}

/* Adds an entry to the text, prints it, and gives where it begins. */
__attribute__((format(printf, 3, 0))) static size_t add_entry(struct report *report, bool is_error,
                                                              const char *format, va_list arguments)
{
    struct buffer entry = {0};
    size_t start = report->text.size;
    buffer_vprintf(&entry, format, arguments);
    put_harmless(&report->text, buffer_text(&entry));
    buffer_put_u8(&report->text, '\n');
    buffer_finish(&entry);
    /* A broken stream is noticed when the summary is printed. */
    write_all(is_error ? STDERR_FILENO : report->stream, report->text.data + start,
              report->text.size - start);
    return start;
}

int report_add(struct report *report, int status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    size_t start = add_entry(report, status == EXIT_TROUBLE, format, arguments);
    va_end(arguments);
    buffer_put(&report->verdict, report->text.data + start, report->text.size - start);
    if (status > report->status) {
        report->status = status;
        report->cause = start;
    }
    return status;
}

void report_remark(struct report *report, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add_entry(report, report->status == EXIT_TROUBLE, format, arguments);
    va_end(arguments);
}

bool report_has(const struct report *report, const char *words)
{
    struct reader text = buffer_reader(&report->text);
    return memmem(text.at, text.left, words, strlen(words));
}

void report_attach(struct report *report, const char *path)
{
    if (!report->files)
        report->files = json_object();
    json_object_set_new_nocheck(report->files, path, json_null());
}

int report_error_at(struct report *report, const char *name, struct script_place place,
                    const char *message)
{
    return report_add(report, EXIT_TROUBLE, "%s:%u:%u: %s", name, place.line, place.column,
                      message);
}

void report_copy(struct report *report, const struct report *from)
{
    buffer_put(&report->text, from->text.data, from->text.size);
    buffer_put(&report->verdict, from->verdict.data, from->verdict.size);
    report->files = json_copy(from->files);
    report->status = from->status;
    report->cause = from->cause;
}

void report_finish(struct report *report)
{
    buffer_finish(&report->text);
    buffer_finish(&report->verdict);
    json_decref(report->files);
}

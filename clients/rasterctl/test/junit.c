#include "junit.h"

#include <stdlib.h>
#include <string.h>

#include "command.h"
#include "files.h"
#include "utf8.h"

/* XML cannot hold these even as references. */
static bool is_forbidden(uint32_t c)
{
    return (c < ' ' && c != '\n' && c != '\t') || c == 0xFFFE || c == 0xFFFF;
}

/* Takes any bytes: a file's name need not be UTF-8. */
static void put_escaped(struct buffer *out, const void *bytes, size_t size, bool in_attribute)
{
    struct buffer text = {0};
    utf8_convert(&text, bytes, size);
    for (size_t at = 0, step; at < text.size; at += step) {
        uint32_t c = utf8_character((const char *)text.data + at, &step);
        if (is_forbidden(c))
            buffer_put_utf8(out, 0xFFFD);
        else if (c == '<' || c == '>' || c == '&')
            buffer_printf(out, "&%s;", c == '<' ? "lt" : c == '>' ? "gt" : "amp");
        else if (in_attribute && (c == '"' || c < ' '))
            buffer_printf(out, "&#%u;", c);
        else
            buffer_put_utf8(out, c);
    }
    buffer_finish(&text);
}

static void put_attribute(struct buffer *out, const char *name, const void *value, size_t size)
{
    buffer_printf(out, " %s=\"", name);
    put_escaped(out, value, size, true);
    buffer_put_u8(out, '"');
}

static void put_report(struct buffer *out, const struct report *report)
{
    const char *element = report->status == EXIT_TROUBLE  ? "error"
                          : report->status == EXIT_FAILED ? "failure"
                                                          : "system-out";
    const struct buffer *text = &report->text;
    buffer_printf(out, "      <%s", element);
    if (report->status != EXIT_DONE) {
        const uint8_t *cause = text->data + report->cause;
        const uint8_t *end = memchr(cause, '\n', text->size - report->cause);
        put_attribute(out, "message", cause, (size_t)(end - cause));
    }
    buffer_put_u8(out, '>');
    put_escaped(out, text->data, text->size, false);
    buffer_printf(out, "</%s>\n", element);
}

/* Jenkins and GitLab look for attachments in a case's output, and other readers among its
 * properties. The paths are absolute, since those do not know where the test ran. */
static void put_files(struct buffer *out, const struct report *report)
{
    struct buffer lines = {0};
    buffer_printf(out, "      <properties>\n");
    const char *path;
    json_t *unused;
    json_object_foreach(report->files, path, unused)
    {
        char *real = realpath(path, NULL);
        const char *whole = real ? real : path;
        buffer_printf(out, "        <property name=\"attachment\"");
        put_attribute(out, "value", whole, strlen(whole));
        buffer_printf(out, "/>\n");
        buffer_printf(&lines, "[[ATTACHMENT|%s]]\n", whole);
        free(real);
    }
    buffer_printf(out, "      </properties>\n      <system-out>");
    put_escaped(out, lines.data, lines.size, false);
    buffer_printf(out, "</system-out>\n");
    buffer_finish(&lines);
}

void junit_add(struct junit *junit, const char *name, const char *submission, double seconds,
               const struct report *report)
{
    struct buffer *out = &junit->cases;
    junit->tests++;
    junit->failures += report->status == EXIT_FAILED;
    junit->errors += report->status == EXIT_TROUBLE;
    junit->seconds += seconds;

    const char *class_name = submission ? submission : "rasterctl";
    buffer_printf(out, "    <testcase");
    put_attribute(out, "classname", class_name, strlen(class_name));
    put_attribute(out, "name", name, strlen(name));
    put_attribute(out, "file", name, strlen(name));
    buffer_printf(out, " time=\"%.4f\">\n", seconds);
    if (report->text.size)
        put_report(out, report);
    if (junit->has_attachments && report->files && report->status != EXIT_DONE)
        put_files(out, report);
    buffer_printf(out, "    </testcase>\n");
}

static void open_element(struct buffer *out, const char *start, const struct junit *junit)
{
    buffer_printf(
        out, "%s name=\"rasterctl\" tests=\"%u\" failures=\"%u\" errors=\"%u\" time=\"%.4f\">\n",
        start, junit->tests, junit->failures, junit->errors, junit->seconds);
}

int junit_write(const struct junit *junit, const char *path)
{
    struct buffer xml = {0};
    buffer_printf(&xml, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    open_element(&xml, "<testsuites", junit);
    open_element(&xml, "  <testsuite", junit);
    buffer_put(&xml, junit->cases.data, junit->cases.size);
    buffer_printf(&xml, "  </testsuite>\n</testsuites>\n");
    make_folders_for(path);
    int error = file_replace(path, xml.data, xml.size);
    buffer_finish(&xml);
    return error;
}

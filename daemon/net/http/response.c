#include "response.h"

#include <string.h>
#include <time.h>

#include "json_text.h"

static const struct {
    int status;
    const char *reason;
} reasons[] = {
    {200, "OK"},
    {204, "No Content"},
    {308, "Permanent Redirect"},
    {400, "Bad Request"},
    {403, "Forbidden"},
    {404, "Not Found"},
    {405, "Method Not Allowed"},
    {408, "Request Timeout"},
    {409, "Conflict"},
    {412, "Precondition Failed"},
    {413, "Content Too Large"},
    {426, "Upgrade Required"},
    {429, "Too Many Requests"},
    {431, "Request Header Fields Too Large"},
    {507, "Insufficient Storage"},
};

const char *response_reason(const struct response *response)
{
    for (size_t i = 0; i < COUNT_OF(reasons); i++)
        if (reasons[i].status == response->status)
            return reasons[i].reason;
    return "Error";
}

void response_finish(struct response *response)
{
    buffer_finish(&response->headers);
    buffer_finish(&response->body);
    *response = (struct response){0};
}

void response_add_header(struct response *response, const char *name, const char *value)
{
    buffer_put_text(&response->headers, name);
    buffer_put_text(&response->headers, ": ");
    buffer_put_text(&response->headers, value);
    buffer_put_text(&response->headers, "\r\n");
}

struct buffer *response_begin_body(struct response *response, const char *type)
{
    response->status = 200;
    response->type = type;
    return &response->body;
}

void response_borrow_body(struct response *response, const char *type, const void *bytes,
                          size_t size)
{
    response_begin_body(response, type);
    response->borrowed = reader_of(bytes, size);
}

struct reader response_content(const struct response *response)
{
    return response->borrowed.at ? response->borrowed : buffer_reader(&response->body);
}

/* Takes the object's reference. */
static void set_json(struct response *response, json_t *object)
{
    json_text_put(response_begin_body(response, "application/json"), object);
}

/* By hand: for a million reads, jansson would take a tenth of a second and 40 MiB. */
static void put_reads(struct buffer *out, const uint8_t *read, size_t count)
{
    uint8_t *at = buffer_extend(out, count * strlen("255, "));
    for (size_t i = 0; i < count; i++) {
        if (i) {
            *at++ = ',';
            *at++ = ' ';
        }
        if (read[i] >= 100)
            *at++ = '0' + read[i] / 100;
        if (read[i] >= 10)
            *at++ = '0' + read[i] / 10 % 10;
        *at++ = '0' + read[i] % 10;
    }
    out->size = (size_t)(at - out->data);
}

/* Takes the object's reference, and sends it with the outcome's keys after its own. */
static void set_json_with_outcome(struct response *response, json_t *object,
                                  const struct outcome *outcome)
{
    json_object_update_new(object, json_pack("{sI sI si s[]}", "time", (json_int_t)outcome->time,
                                             "frames", (json_int_t)outcome->frames, "status",
                                             outcome->status, "read"));
    set_json(response, object);
    response->body.size -= strlen("]}\n");
    put_reads(&response->body, outcome->read, outcome->read_size);
    buffer_put_text(&response->body, "]}\n");
}

void response_set_outcome(struct response *response, const struct outcome *outcome)
{
    set_json_with_outcome(response, json_object(), outcome);
}

/* A message that was cut to fit may end inside a character, which JSON cannot hold. */
static json_t *message_json(const char *message)
{
    json_t *text = NULL;
    for (size_t size = strlen(message); !text; size--)
        text = json_stringn(message, size);
    return text;
}

void response_set_fault(struct response *response, const struct fault *fault,
                        const struct outcome *done)
{
    json_t *error =
        json_pack("{ss si sI so}", "error", fault_name(fault->code), "code", (int)fault->code,
                  "where", (json_int_t)fault->where, "message", message_json(fault->message));
    if (done)
        set_json_with_outcome(response, error, done);
    else
        set_json(response, error);
    response->status = fault_http_status(fault->code);
    response->fault = *fault;
}

void response_put_head(const struct response *response, struct buffer *out)
{
    char date[40];
    time_t now = time(NULL);
    struct tm parts; /* the daemon keeps the C locale, whose names are HTTP's */
    strftime(date, sizeof date, "%a, %d %b %Y %H:%M:%S GMT", gmtime_r(&now, &parts));
    buffer_printf(out, "HTTP/1.1 %d %s\r\nDate: %s\r\n", response->status,
                  response_reason(response), date);
    if (response->type)
        buffer_printf(out, "Content-Type: %s\r\n", response->type);
    buffer_put(out, response->headers.data, response->headers.size);
    if (response->status != 204)
        buffer_printf(out, "Content-Length: %zu\r\n", response_content(response).left);
    /* Boards change, and the viewer's files are small and must match the daemon that runs now. */
    buffer_put_text(out, "Cache-Control: no-store\r\nX-Content-Type-Options: nosniff\r\n\r\n");
}

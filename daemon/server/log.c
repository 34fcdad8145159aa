#include "log.h"

#include <stdarg.h>
#include <stdio.h>
#include <time.h>

#include "bytes.h"

void log_event(const char *event, const char *format, ...)
{
    char message[600], date[32];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    time_t now = time(NULL);
    struct tm parts;
    strftime(date, sizeof date, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&now, &parts));

    struct buffer line = {0};
    buffer_printf(&line, "%s %s: ", date, event);
    for (const unsigned char *at = (const unsigned char *)message; *at; at++)
        buffer_printf(&line, *at < ' ' || *at == 0x7F ? "\\x%02X" : "%c", *at);
    buffer_put_u8(&line, '\n');
    fwrite(line.data, 1, line.size, stderr);
    buffer_finish(&line);
}

/* The daemon's log: one line an event, on standard error. */
#pragma once

/* Writes "TIME EVENT: message". Control characters in the message are escaped, so that nothing a
 * client sends can begin a line. */
void log_event(const char *event, const char *format, ...) __attribute__((format(printf, 2, 3)));

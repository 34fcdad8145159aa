/* The arguments after a resource's name: ?name=value&name=value */
#pragma once

#include "bytes.h"
#include "fault.h"
#include "moment.h"

/* Fails if the query has an argument that is not among names, a list that ends in NULL. `token`
 * belongs to the transport and `at` to every resource, so those two always pass. */
bool query_check(struct reader query, const char *const *names, struct fault *fault);
/* Replaces value by the argument's, percent-decoded and with a zero byte after it. False if the
 * argument is not there or is empty. */
bool query_get(struct reader query, const char *name, struct buffer *value);
/* Whether the argument's value is this word. One that is left out is "". */
bool query_is(struct reader query, const char *name, const char *word);
/* The argument's value, for a message. */
struct printable query_quote(struct reader query, const char *name);

/* Returns false unless the text is decimal digits alone, of a value up to max. */
bool parse_decimal(const void *text, size_t size, uint64_t max, uint64_t *number);
/* The same for an argument, from min to max. */
bool query_number(struct reader query, const char *name, uint64_t min, uint64_t max,
                  uint64_t *number);

/* Reads the argument `frame`, which is "latest", or "last" as when it is left out. */
bool query_wants_latest(struct reader query, bool *latest, struct fault *fault);
/* Reads an argument from 0 to max. If it is left out, the value stays as it is. */
bool query_optional_number(struct reader query, const char *name, unsigned max, unsigned *value,
                           struct fault *fault);
/* The same from 1 to max. */
bool query_optional_count(struct reader query, const char *name, unsigned max, unsigned *value,
                          struct fault *fault);
/* Reads an argument that names a moment. If it is left out, the moment stays as it is. `given` is
 * set even on failure. */
bool query_moment(struct reader query, const char *name, struct moment_name *moment, bool *given,
                  struct fault *fault);

#include "exchange.h"

#include <stdio.h>

void exchange_refuse(struct exchange *exchange, const struct fault *fault)
{
    response_set_fault(&exchange->response, fault, NULL);
}

void exchange_fail(struct exchange *exchange, enum fault_code code, const char *format, ...)
{
    struct fault fault = {.code = code};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fault.message, sizeof fault.message, format, arguments);
    va_end(arguments);
    exchange_refuse(exchange, &fault);
}

void exchange_not_found(struct exchange *exchange, const char *advice)
{
    exchange_fail(exchange, FAULT_NOT_FOUND, "there is nothing at \"%s\"%s",
                  printable_text(exchange->request.path).text, advice);
}

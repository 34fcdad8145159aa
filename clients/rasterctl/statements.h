/* The statements that only rasterctl takes. */
#pragma once

#include "script_host.h"

extern const struct statement own_statements[];
extern const size_t own_statement_count;

/* The statements that only rasterctl takes. */
#pragma once

#include "compiler.h"

extern const struct statement own_statements[];
extern const size_t own_statement_count;

/* The statement `expect`, which has a file of its own. */
bool compile_expect(struct compiler *compiler);

/* The statements that become operations. Each is called with its keyword already read. */
#pragma once

#include "compiler.h"

bool compile_out(struct compiler *compiler);
bool compile_in(struct compiler *compiler);
bool compile_sync(struct compiler *compiler);
bool compile_store(struct compiler *compiler);
bool compile_fill(struct compiler *compiler);
bool compile_run(struct compiler *compiler);
bool compile_pen(struct compiler *compiler);
bool compile_power(struct compiler *compiler);
/* Reads ADDRESS DATA... as `store` does, and leaves the bytes in compiler->data. png, unless it is
 * NULL or set already, gets the place of a PNG file among them, even one that is too large. */
bool read_memory_operands(struct compiler *compiler, uint64_t *address, struct script_place *png);
/* Puts an OUTS or a TYPE for each 65,535 bytes of compiler->data. */
bool put_data_in_parts(struct compiler *compiler, struct op op);

/* repeats.c */
bool compile_let(struct compiler *compiler);
bool compile_repeat(struct compiler *compiler);
bool compile_end(struct compiler *compiler);
/* Moves the error that has been made to the line of the repeat at this depth. Returns false. */
bool blame_repeat(struct compiler *compiler, size_t depth);
/* Adds the counters' values to an error that only a later pass of a repeat has met. */
void explain_counters(struct compiler *compiler);

/* computer.c */
bool compile_fit(struct compiler *compiler);
bool compile_start(struct compiler *compiler);
bool compile_trap(struct compiler *compiler);
bool compile_step(struct compiler *compiler);
bool compile_type(struct compiler *compiler);
bool compile_key(struct compiler *compiler);
bool compile_source(struct compiler *compiler);
/* Assembles the lines that follow: up to END, or for a file all of them. */
bool compile_program(struct compiler *compiler, bool is_file);
/* Reads the rest of a wait for the CPU or a key: its address if it has one, and any `within`. */
bool read_wait(struct lexer *lexer, enum run_until until, struct op *run);

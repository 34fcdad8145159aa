/* A client with a daemon of its own, and a second client to see what the board has got. */
#pragma once

#include "rasterd.h"

#include "unit.h"

extern struct rasterd *client, *witness;

#define OK(call) assert_int_equal(call, RASTERD_OK)

int fixture_start(void **state);
int fixture_stop(void **state);
/* Connects both to a new named board, and runs the script. */
void share_board(enum rasterd_clock clock, const char *text);
void script(struct rasterd *by, const char *text);
uint64_t board_time(struct rasterd *by);
void assert_memory(struct rasterd *by, uint32_t address, const char *bytes);
void assert_message(const char *words);
void assert_clock(const char *name);

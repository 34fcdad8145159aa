/* Private to this folder: what the checks of firmware can tell from the program's text. */
#pragma once

#include "checks.h"

enum opcode {
    OPCODE_NOP = 0x00,
    OPCODE_SIM = 0x30,
    OPCODE_LXI_SP = 0x31,
    OPCODE_HLT = 0x76,
    OPCODE_JMP = 0xC3,
    OPCODE_RET = 0xC9,
    OPCODE_PCHL = 0xE9,
    OPCODE_DI = 0xF3,
    OPCODE_EI = 0xFB,
};

/* These take in the forms with a condition, and every register pair. */
static inline bool opcode_returns(uint8_t opcode)
{
    return opcode == OPCODE_RET || (opcode & 0xC7) == 0xC0;
}

static inline bool opcode_calls(uint8_t opcode)
{
    return opcode == 0xCD || (opcode & 0xC7) == 0xC4;
}

static inline bool opcode_pushes(uint8_t opcode)
{
    return (opcode & 0xCF) == 0xC5;
}

static inline bool opcode_pops(uint8_t opcode)
{
    return (opcode & 0xCF) == 0xC1;
}

/* A jump with a condition. */
static inline bool opcode_may_jump(uint8_t opcode)
{
    return (opcode & 0xC7) == 0xC2;
}

/* LXI SP, INX SP, DCX SP or SPHL. */
static inline bool opcode_sets_sp(uint8_t opcode)
{
    return opcode == OPCODE_LXI_SP || opcode == 0x33 || opcode == 0x3B || opcode == 0xF9;
}

/* The source map may still hold lines of an earlier program. These three pass over them. */
bool code_line_at(const struct examination *exam, uint16_t address, struct source_line *line);
/* Gives the next line from *index on, and moves the index past it. False at the end. */
bool code_next_line(const struct examination *exam, size_t *index, struct source_line *line);
/* Finds the first instruction with that opcode from *address on. */
bool code_find(const struct examination *exam, uint8_t opcode, uint32_t *address);

struct ram_writer code_writer(const struct examination *exam, uint16_t address);
bool code_has_label(const struct examination *exam, uint16_t address);
/* Whether the instruction there is a JMP to the target. */
bool code_jumps_to(const struct examination *exam, uint16_t address, uint16_t target);

static inline uint8_t code_byte(const struct examination *exam, unsigned address)
{
    return cpu_peek(exam->later, exam->ram, (uint16_t)address);
}

static inline uint16_t code_word(const struct examination *exam, unsigned address)
{
    return (uint16_t)(code_byte(exam, address) | code_byte(exam, address + 1) << 8);
}

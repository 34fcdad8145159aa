/* The second model's 8080A and 8085A. An instruction is worked out afresh from its start whenever
 * one more of its machine cycles has brought a byte. That is slow, but it needs no state but the
 * list of cycles, and it reads like the data sheet's table. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* In the order of their codes. Code 6 is M, which is no register. */
enum {
    REF_B,
    REF_C,
    REF_D,
    REF_E,
    REF_H,
    REF_L,
    REF_M,
    REF_A
};

/* From the lowest priority to the highest. */
enum ref_interrupt {
    REF_NO_INTERRUPT,
    REF_INTR,
    REF_RST55,
    REF_RST65,
    REF_RST75,
    REF_TRAP
};

struct ref_cpu {
    bool is_8085;
    uint8_t r[8];
    bool s, z, ac, p, cy, v, k;
    uint16_t sp, pc;
    bool halted, enabled, after_ei;
    uint8_t masks; /* as SIM takes them */
    bool sod, after_trap, enabled_before_trap;
};

struct ref_cpu_pins {
    bool intr, rst55, rst65;
    bool rst75, trap; /* the flip-flops that their edges set */
};

enum ref_cycle_kind {
    REF_FETCH,
    REF_READ,
    REF_WRITE,
    REF_INPUT,
    REF_OUTPUT,
    REF_ACKNOWLEDGE,
    REF_BUS_IDLE
};

struct ref_cycle {
    enum ref_cycle_kind kind;
    uint16_t address;
    uint8_t data;
    int states;
};

struct ref_instruction {
    enum ref_interrupt interrupt; /* that is answered in place of a fetch */
    struct ref_cycle cycles[5];
    int count;
    bool clears_rst75, calls, returns;
};

void ref_cpu_reset(struct ref_cpu *cpu, uint16_t pc);
uint8_t ref_cpu_flags(const struct ref_cpu *cpu);
void ref_cpu_set_flags(struct ref_cpu *cpu, uint8_t flags);
/* Which interrupt the CPU would accept between two instructions. */
enum ref_interrupt ref_cpu_due(const struct ref_cpu *cpu, struct ref_cpu_pins pins);
/* Accepts that one, if any. */
enum ref_interrupt ref_cpu_accept(struct ref_cpu *cpu, struct ref_cpu_pins *pins);
/* Lists the instruction's cycles, and returns the CPU as it leaves it. A cycle that reads takes the
 * byte that is in the list, so each cycle is right if the caller has filled in those before it. */
struct ref_cpu ref_cpu_work_out(struct ref_cpu cpu, struct ref_cpu_pins pins,
                                struct ref_instruction *instruction);

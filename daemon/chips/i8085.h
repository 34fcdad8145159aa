/* Intel 8080A and 8085A microprocessors. The 8085A runs the 8080A's programs in slightly different
 * numbers of states, and adds RIM, SIM and four interrupt pins.
 *
 * An instruction is a few machine cycles, each of three or more states of the clock. The first
 * fetches the opcode, and each of the others moves one byte. An opcode's fields name its operands:
 *
 *   00 DDD 100 INR    01 DDD SSS MOV    10 AAA SSS ADD ADC SUB SBB ANA XRA ORA CMP
 *   DDD, SSS: B C D E H L M A           00 PP0 001 LXI, with PP: B D H SP
 *   11 CCC 000 Rcc    11 CCC 010 Jcc    11 CCC 100 Ccc, with CCC: NZ Z NC C PO PE P M
 *
 *   flags  8080A: S Z 0 AC 0 P 1 CY     8085A: S Z K AC 0 P V CY
 *   RIM    SID I7.5 I6.5 I5.5 IE M7.5 M6.5 M5.5
 *   SIM    SOD SOE  -    R7.5 MSE M7.5 M6.5 M5.5
 *
 * The opcodes that the data sheets leave out work as on the real chips. On the 8080A they repeat
 * NOP, JMP, RET and CALL. On the 8085A they are DSUB, ARHL, RDEL, LDHI, LDSI, RSTV, SHLX, JNK, LHLX
 * and JK, with the flags V (signed overflow) and K (signed less than).
 *
 * There are two ways to run it, which may be mixed. i8085_next() and i8085_take() go through any
 * instruction cycle by cycle. i8085_run() does whole instructions on plain memory, quickly.
 *
 * Left out: READY, SID, which reads 0, and any answer to INTR but RST 7. A dagger (†) marks what is
 * reasoned. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
    I8085_ACCESS_STATE = 3, /* a byte moves as this state of its machine cycle ends */
    I8085_CYCLES_MAX = 5,   /* of one instruction */
    I8085_STATES_MIN = 4,
    I8085_STATES_MAX = 18,
};

/* As opcodes number them, with the flags in the place of M. */
enum i8085_register {
    I8085_B,
    I8085_C,
    I8085_D,
    I8085_E,
    I8085_H,
    I8085_L,
    I8085_F,
    I8085_A,
    I8085_REGISTERS,
};

enum i8085_flag {
    I8085_CY = 0x01,
    I8085_V = 0x02,
    I8085_P = 0x04,
    I8085_AC = 0x10,
    I8085_K = 0x20,
    I8085_Z = 0x40,
    I8085_S = 0x80,
};

/* The interrupt pins. The first three are in the order of their masks. */
enum i8085_interrupt {
    I8085_RST55,
    I8085_RST65,
    I8085_RST75,
    I8085_TRAP,
    I8085_INTR,
    I8085_INTERRUPTS,
    I8085_NO_INTERRUPT = I8085_INTERRUPTS,
};

struct i8085 {
    uint8_t r[I8085_REGISTERS];
    uint16_t sp, pc;   /* the registers change only as an instruction ends */
    uint16_t previous; /* not a register: the address of the latest instruction that has ended */
    bool is_8080;
    bool halted;
    bool enabled;  /* INTE */
    uint8_t masks; /* M7.5 M6.5 M5.5 */
    bool sod;
    bool trapped, enabled_before_trap; /* the first RIM after a TRAP tells what INTE was */

    /* A bit for each enum i8085_interrupt. The glue keeps those of RST 5.5, RST 6.5 and INTR at
     * their pins' levels. Those of RST 7.5 and TRAP are flip-flops, which it sets at an edge. */
    uint8_t requests;

    /* The instruction under way. */
    uint8_t answering;               /* the interrupt that it answers, or I8085_NO_INTERRUPT */
    uint8_t cycles;                  /* those that have moved their bytes, */
    uint8_t bytes[I8085_CYCLES_MAX]; /* which were these; the rest are 0 */

    /* The instructions that have ended, of which an answer to an interrupt is one. */
    uint64_t states;       /* since the reset */
    uint64_t instructions; /* which no reset clears */
};

/* The registers that a real chip leaves as they were become 0. */
void i8085_reset(struct i8085 *cpu, bool is_8080, uint16_t pc);
/* The interrupt that it would accept now, or I8085_NO_INTERRUPT. */
enum i8085_interrupt i8085_interrupt_due(const struct i8085 *cpu);
/* Lets a halted CPU look at its pins. It is no longer halted if it has accepted an interrupt. */
void i8085_wake(struct i8085 *cpu);
uint16_t i8085_vector(enum i8085_interrupt interrupt);

/* ---- Cycle by cycle ---- */

enum i8085_cycle_kind {
    I8085_FETCH,
    I8085_ACKNOWLEDGE, /* in place of the fetch, for an interrupt. It needs no byte */
    I8085_OPERAND,     /* a read of the instruction's second or third byte */
    I8085_READ,
    I8085_WRITE,
    I8085_PUSH, /* a write to the stack */
    I8085_IN,
    I8085_OUT,
    I8085_END, /* no cycle: the instruction's last state */
};

enum i8085_flow {
    I8085_GOES_ON,
    I8085_CALLS, /* CALL, RST or an interrupt */
    I8085_RETURNS,
    I8085_HALTS,
};

struct i8085_cycle {
    uint8_t kind;
    uint8_t state;    /* at whose end it happens, counted from 1 in the instruction */
    uint8_t gap;      /* states since the access before it, or since the instruction began */
    uint8_t byte;     /* that is written. For a read, the caller sets it */
    uint16_t address; /* a port's number is in both halves */
    uint8_t flow;     /* for I8085_END: an enum i8085_flow */
};

/* What a CPU that is not halted does next. */
struct i8085_cycle i8085_next(const struct i8085 *cpu);
/* Takes that step. At I8085_END the registers change, and the CPU looks at its interrupt pins. */
void i8085_take(struct i8085 *cpu, const struct i8085_cycle *cycle);

/* ---- Whole instructions ---- */

enum {
    I8085_PAGE_SIZE = 2048,
    I8085_PAGES = 32,

    I8085_MARK_WRITE = 0x10000, /* plus the address of the instruction */
    I8085_MARK_PUSH = 0x20000,
};

/* For plain memory, set `read` and `write` and zero the rest, which lets the glue keep watch. */
struct i8085_memory {
    const uint8_t *read[I8085_PAGES]; /* NULL where an access has to go cycle by cycle */
    uint8_t *write[I8085_PAGES];
    uint32_t *marks[I8085_PAGES]; /* or NULL. Each write leaves its I8085_MARK here */
    uint8_t changes;              /* becomes nonzero when a write changes a byte */

    /* These have to go cycle by cycle too. The two ranges wrap at 64 KB. */
    uint32_t guard, guard_size;     /* a write in this range */
    uint32_t returns, returns_size; /* a return with SP in this range */
    uint32_t stack_floor;           /* a push below this */
    bool minds_slides;              /* the first of several NOPs */
    bool stops[256];                /* an instruction whose address has this low byte */
};

/* Does instructions for as long as they are sure to end within so many states, and returns how many
 * states they took. It stops before IN, OUT, HLT, EI, DI, RIM and SIM, before one at the very end
 * of a page, and before any that the memory rules out. It does nothing while the CPU is halted or
 * inside an instruction, or if an interrupt is due. */
uint32_t i8085_run(struct i8085 *cpu, struct i8085_memory *memory, uint32_t states);

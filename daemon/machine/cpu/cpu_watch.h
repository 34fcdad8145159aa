/* What a debugger waits for: breakpoints, and the run conditions that follow the CPU from one
 * instruction to the next. A watch never changes what the board does, so no snapshot keeps it. */
#pragma once

#include "breakpoints.h"
#include "run_condition.h"

/* Zeroed, it watches nothing. */
struct cpu_watch {
    struct breakpoint_table *table; /* or NULL */
    struct run_condition *conditions;
    struct breakpoint_hit pending; /* an access by the instruction under way */
    struct breakpoint_hit hit;     /* the first that nobody has taken */
    bool has_hit_anew;             /* for whoever runs the CPU to clear */
    bool has_started;              /* the arrival at START's address has yet to be seen */
};

/* Replaces the breakpoints by a copy of these. With none it frees all. Returns the cost. */
long cpu_watch_set(struct cpu_watch *watch, const struct breakpoint *breakpoints, size_t count);
size_t cpu_watch_bytes(const struct cpu_watch *watch);

/* Sets the flag, by an address's low byte, for each instruction that may be waited for. */
void cpu_watch_mark_stops(const struct cpu_watch *watch, bool stops[256]);
/* Whether a BREAKPOINT_READ or a BREAKPOINT_WRITE lies in one of i8085_run()'s pages. */
bool cpu_watch_covers_page(const struct cpu_watch *watch, enum breakpoint_kind kind, unsigned page);

enum stepping {
    STEPPING_NOT,
    STEPPING_TO_RETURN, /* cpu_watch_end() must see every return */
    STEPPING_SINGLY,    /* and every other instruction too */
};

enum stepping cpu_watch_stepping(const struct cpu_watch *watch);

/* The instruction under way has made this access. */
void cpu_watch_access(struct cpu_watch *watch, const struct i8085 *cpu, enum breakpoint_kind kind,
                      uint16_t address, uint8_t value);
/* The CPU has come to the instruction at PC. Returns true if anybody waits for that. */
bool cpu_watch_arrive(struct cpu_watch *watch, const struct i8085 *cpu);
/* The same, just after an instruction that went cycle by cycle. */
bool cpu_watch_end(struct cpu_watch *watch, const struct i8085 *before, const struct i8085 *cpu,
                   enum i8085_flow flow);

#include "cpu_watch.h"

#include <stdlib.h>

#include "machine_costs.h"

enum {
    KINDS = 5, /* from BREAKPOINT_EXECUTE to BREAKPOINT_OUT */
    WORDS = 0x10000 / 64,
};

struct breakpoint_table {
    uint64_t bits[KINDS][WORDS]; /* by kind and address */
    uint32_t pages[KINDS];       /* those of i8085_run() that have any */
    bool stops[256];
};

static unsigned index_of(enum breakpoint_kind kind)
{
    return (unsigned)__builtin_ctz(kind);
}

/* Returns how many words it took. */
static unsigned add_range(struct breakpoint_table *table, unsigned kind, unsigned first,
                          unsigned last)
{
    unsigned words = 0;
    for (unsigned word = first / 64; first <= last && word <= last / 64; word++, words++) {
        table->bits[kind][word] |=
            (word == first / 64 ? UINT64_MAX << first % 64 : UINT64_MAX) &
            (word == last / 64 ? UINT64_MAX >> (63 - last % 64) : UINT64_MAX);
        table->pages[kind] |= 1U << word * 64 / I8085_PAGE_SIZE;
    }
    return words;
}

long cpu_watch_set(struct cpu_watch *watch, const struct breakpoint *breakpoints, size_t count)
{
    free(watch->table);
    watch->table = NULL;
    watch->pending.kind = 0;
    if (!count)
        return COST_OPERATION;
    struct breakpoint_table *table = watch->table = must_alloc(sizeof *table);
    size_t words = 0;
    for (const struct breakpoint *each = breakpoints; each < breakpoints + count; each++)
        for (unsigned kind = 0; kind < KINDS; kind++)
            if (each->kinds >> kind & 1)
                words += add_range(table, kind, each->first, each->last);

    uint64_t low_bytes[256 / 64] = {0};
    for (size_t word = 0; word < WORDS; word++)
        low_bytes[word % COUNT_OF(low_bytes)] |= table->bits[index_of(BREAKPOINT_EXECUTE)][word];
    for (unsigned low = 0; low < 256; low++)
        table->stops[low] = low_bytes[low / 64] >> low % 64 & 1;
    return (long)(count + (sizeof *table + 8 * words) / MEMORY_BYTES_PER_UNIT);
}

size_t cpu_watch_bytes(const struct cpu_watch *watch)
{
    return watch->table ? sizeof *watch->table : 0;
}

static bool is_set(const struct cpu_watch *watch, enum breakpoint_kind kind, uint16_t address)
{
    return watch->table && watch->table->bits[index_of(kind)][address / 64] >> address % 64 & 1;
}

void cpu_watch_mark_stops(const struct cpu_watch *watch, bool stops[256])
{
    for (unsigned low = 0; watch->table && low < 256; low++)
        stops[low] = watch->table->stops[low];
    for (const struct run_condition *each = watch->conditions; each; each = each->next)
        if (each->kind == UNTIL_ADDRESS)
            stops[each->goal % 256] = true;
}

bool cpu_watch_covers_page(const struct cpu_watch *watch, enum breakpoint_kind kind, unsigned page)
{
    return watch->table && watch->table->pages[index_of(kind)] >> page & 1;
}

static bool is_a_step(const struct run_condition *condition)
{
    return (condition->kind == UNTIL_STEP_OVER || condition->kind == UNTIL_STEP_OUT) &&
           !condition->is_met;
}

enum stepping cpu_watch_stepping(const struct cpu_watch *watch)
{
    enum stepping stepping = STEPPING_NOT;
    for (const struct run_condition *each = watch->conditions; each; each = each->next)
        if (is_a_step(each))
            stepping = MAX(stepping, each->step.is_inside ? STEPPING_TO_RETURN : STEPPING_SINGLY);
    return stepping;
}

void cpu_watch_access(struct cpu_watch *watch, const struct i8085 *cpu, enum breakpoint_kind kind,
                      uint16_t address, uint8_t value)
{
    if (!watch->pending.kind && is_set(watch, kind, address))
        watch->pending = (struct breakpoint_hit){kind, value, address, cpu->pc};
}

bool cpu_watch_arrive(struct cpu_watch *watch, const struct i8085 *cpu)
{
    bool arrives = !cpu->halted && cpu->answering == I8085_NO_INTERRUPT;
    if (arrives)
        cpu_watch_access(watch, cpu, BREAKPOINT_EXECUTE, cpu->pc, 0);
    bool stops = watch->pending.kind;
    watch->has_hit_anew |= stops;
    if (!watch->hit.kind)
        watch->hit = watch->pending;
    watch->pending.kind = 0;

    for (struct run_condition *each = watch->conditions; arrives && each; each = each->next)
        if (each->kind == UNTIL_ADDRESS && each->goal == cpu->pc)
            stops = each->is_met = true;
    return stops;
}

/* A step goes by SP, and not by counting calls, as programs drop return addresses. */
static bool ends_step(struct run_condition *condition, const struct i8085 *before,
                      const struct i8085 *cpu, enum i8085_flow flow)
{
    struct cpu_step *step = &condition->step;
    bool over = condition->kind == UNTIL_STEP_OVER, returns = flow == I8085_RETURNS;
    if (step->is_inside) {
        step->is_inside = !returns || !stack_is_back_at(before->sp, step->inner_sp);
        return over && step->has_moved && !step->is_inside;
    }
    step->has_moved |= before->answering == I8085_NO_INTERRUPT;
    step->is_inside = flow == I8085_CALLS;
    step->inner_sp = cpu->sp;
    return over ? !step->is_inside : returns && stack_is_back_at(before->sp, step->sp);
}

bool cpu_watch_end(struct cpu_watch *watch, const struct i8085 *before, const struct i8085 *cpu,
                   enum i8085_flow flow)
{
    bool stops = cpu_watch_arrive(watch, cpu);
    for (struct run_condition *each = watch->conditions; each; each = each->next)
        if (is_a_step(each) && ends_step(each, before, cpu, flow))
            stops = each->is_met = true;
    return stops;
}

#include "ref_cpu.h"

enum {
    BC,
    DE,
    HL,
    SP
};

struct work {
    struct ref_cpu cpu;
    struct ref_cpu_pins pins;
    struct ref_instruction *instruction;
};

void ref_cpu_reset(struct ref_cpu *cpu, uint16_t pc)
{
    *cpu = (struct ref_cpu){.is_8085 = cpu->is_8085, .pc = pc, .masks = 7};
}

uint8_t ref_cpu_flags(const struct ref_cpu *cpu)
{
    int unnamed = cpu->is_8085 ? cpu->k << 5 | cpu->v << 1 : 0x02;
    return cpu->s << 7 | cpu->z << 6 | cpu->ac << 4 | cpu->p << 2 | cpu->cy | unnamed;
}

void ref_cpu_set_flags(struct ref_cpu *cpu, uint8_t flags)
{
    cpu->s = flags & 0x80;
    cpu->z = flags & 0x40;
    cpu->k = flags & 0x20;
    cpu->ac = flags & 0x10;
    cpu->p = flags & 0x04;
    cpu->v = flags & 0x02;
    cpu->cy = flags & 0x01;
}

enum ref_interrupt ref_cpu_due(const struct ref_cpu *cpu, struct ref_cpu_pins pins)
{
    if (cpu->is_8085 && pins.trap)
        return REF_TRAP;
    if (!cpu->enabled || cpu->after_ei)
        return REF_NO_INTERRUPT;
    if (cpu->is_8085 && pins.rst75 && !(cpu->masks & 4))
        return REF_RST75;
    if (cpu->is_8085 && pins.rst65 && !(cpu->masks & 2))
        return REF_RST65;
    if (cpu->is_8085 && pins.rst55 && !(cpu->masks & 1))
        return REF_RST55;
    return pins.intr ? REF_INTR : REF_NO_INTERRUPT;
}

enum ref_interrupt ref_cpu_accept(struct ref_cpu *cpu, struct ref_cpu_pins *pins)
{
    enum ref_interrupt interrupt = ref_cpu_due(cpu, *pins);
    if (interrupt == REF_TRAP) {
        pins->trap = false;
        cpu->after_trap = true;
        cpu->enabled_before_trap = cpu->enabled;
    }
    if (interrupt == REF_RST75)
        pins->rst75 = false;
    if (interrupt)
        cpu->enabled = cpu->halted = false;
    return interrupt;
}

/* ---- Machine cycles ---- */

static struct ref_cycle *cycle(struct work *w, enum ref_cycle_kind kind, int address)
{
    struct ref_cycle *next = &w->instruction->cycles[w->instruction->count++];
    *next = (struct ref_cycle){kind, (uint16_t)address, next->data, 3};
    return next;
}

/* Gives the latest cycle another length. */
static void lasts(struct work *w, int on_8080, int on_8085)
{
    w->instruction->cycles[w->instruction->count - 1].states = w->cpu.is_8085 ? on_8085 : on_8080;
}

static void idle(struct work *w, int cycles)
{
    while (cycles--)
        cycle(w, REF_BUS_IDLE, 0);
}

static uint8_t read_byte(struct work *w, int address)
{
    return cycle(w, REF_READ, address)->data;
}

static void write_byte(struct work *w, int address, int value)
{
    cycle(w, REF_WRITE, address)->data = (uint8_t)value;
}

static uint16_t read_word(struct work *w, int address)
{
    int low = read_byte(w, address);
    return read_byte(w, address + 1) << 8 | low;
}

static void write_word(struct work *w, int address, int value)
{
    write_byte(w, address, value);
    write_byte(w, address + 1, value >> 8);
}

static uint8_t next_byte(struct work *w)
{
    return read_byte(w, w->cpu.pc++);
}

static uint16_t next_word(struct work *w)
{
    int low = next_byte(w);
    return next_byte(w) << 8 | low;
}

static void push(struct work *w, int value)
{
    write_byte(w, --w->cpu.sp, value >> 8);
    write_byte(w, --w->cpu.sp, value);
}

static uint16_t pop(struct work *w)
{
    w->cpu.sp += 2;
    return read_word(w, w->cpu.sp - 2);
}

/* ---- Registers ---- */

static uint16_t pair(const struct ref_cpu *cpu, int rp)
{
    int high = 2 * rp;
    return rp == SP ? cpu->sp : cpu->r[high] << 8 | cpu->r[high + 1];
}

static void set_pair(struct ref_cpu *cpu, int rp, int value)
{
    int high = 2 * rp;
    if (rp == SP) {
        cpu->sp = (uint16_t)value;
    } else {
        cpu->r[high] = (uint8_t)(value >> 8);
        cpu->r[high + 1] = (uint8_t)value;
    }
}

static uint8_t get(struct work *w, int r)
{
    return r == REF_M ? read_byte(w, pair(&w->cpu, HL)) : w->cpu.r[r];
}

static void put(struct work *w, int r, uint8_t value)
{
    if (r == REF_M)
        write_byte(w, pair(&w->cpu, HL), value);
    else
        w->cpu.r[r] = value;
}

/* ---- Arithmetic ---- */

/* The flags that follow from a result, once V is known. */
static uint8_t judge(struct ref_cpu *cpu, uint8_t result)
{
    int ones = 0;
    for (int bit = 0; bit < 8; bit++)
        ones += result >> bit & 1;
    cpu->s = result >= 0x80;
    cpu->z = result == 0;
    cpu->p = ones % 2 == 0;
    cpu->k = cpu->v != cpu->s;
    return result;
}

/* Eight full adders in a row. */
static uint8_t add(struct ref_cpu *cpu, int a, int b, bool carry)
{
    int sum = 0;
    for (int bit = 0; bit < 8; bit++) {
        int ones = (a >> bit & 1) + (b >> bit & 1) + carry;
        sum |= ones % 2 << bit;
        cpu->v = carry != (ones >= 2);
        carry = ones >= 2;
        if (bit == 3)
            cpu->ac = carry;
    }
    cpu->cy = carry;
    return judge(cpu, (uint8_t)sum);
}

/* The complement is added. CY is then turned into a borrow, but AC is not. */
static uint8_t subtract(struct ref_cpu *cpu, int a, int b, bool borrow)
{
    uint8_t difference = add(cpu, a, 0xFF - b, !borrow);
    cpu->cy = !cpu->cy;
    return difference;
}

static uint8_t logical(struct ref_cpu *cpu, int result, bool ac)
{
    cpu->cy = cpu->v = false;
    cpu->ac = ac;
    return judge(cpu, (uint8_t)result);
}

static void accumulate(struct ref_cpu *cpu, int operation, uint8_t b)
{
    uint8_t *a = &cpu->r[REF_A];
    /* clang-format off */
    switch (operation) {
    case 0:  *a = add(cpu, *a, b, false); break;
    case 1:  *a = add(cpu, *a, b, cpu->cy); break;
    case 2:  *a = subtract(cpu, *a, b, false); break;
    case 3:  *a = subtract(cpu, *a, b, cpu->cy); break;
    case 4:  *a = logical(cpu, *a & b, cpu->is_8085 || ((*a | b) & 8)); break;
    case 5:  *a = logical(cpu, *a ^ b, false); break;
    case 6:  *a = logical(cpu, *a | b, false); break;
    default: subtract(cpu, *a, b, false);
    }
    /* clang-format on */
}

/* INR and DCR. */
static void count(struct work *w, int r, int step)
{
    bool cy = w->cpu.cy;
    if (r != REF_M)
        lasts(w, 5, 4);
    put(w, r, add(&w->cpu, get(w, r), step, false));
    w->cpu.cy = cy;
}

/* INX and DCX. */
static void count_pair(struct work *w, int rp, int step)
{
    int value = pair(&w->cpu, rp) + step;
    lasts(w, 5, 6);
    set_pair(&w->cpu, rp, value);
    w->cpu.k = value < 0 || value > 0xFFFF;
}

static void dad(struct work *w, int rp)
{
    struct ref_cpu *cpu = &w->cpu;
    int sum = pair(cpu, HL) + pair(cpu, rp);
    int signed_sum = (int16_t)pair(cpu, HL) + (int16_t)pair(cpu, rp);
    idle(w, 2);
    set_pair(cpu, HL, sum);
    cpu->cy = sum > 0xFFFF;
    cpu->v = signed_sum < INT16_MIN || signed_sum > INT16_MAX;
}

/* The programming manual's two steps. */
static void daa(struct ref_cpu *cpu)
{
    int a = cpu->r[REF_A], correction = a % 16 > 9 || cpu->ac ? 0x06 : 0;
    bool cy = (a + correction) / 16 > 9 || cpu->cy;
    cpu->r[REF_A] = add(cpu, a, correction + (cy ? 0x60 : 0), false);
    cpu->cy = cy;
}

static void rotate_left(struct ref_cpu *cpu, bool in)
{
    int a = cpu->r[REF_A];
    cpu->cy = a >= 0x80;
    cpu->v = cpu->cy != (a >> 6 & 1);
    cpu->r[REF_A] = (uint8_t)(2 * a + in);
}

static void rotate_right(struct ref_cpu *cpu, bool in)
{
    cpu->cy = cpu->r[REF_A] % 2;
    cpu->v = false;
    cpu->r[REF_A] = cpu->r[REF_A] / 2 + 0x80 * in;
}

/* ---- Branches ---- */

static bool holds(const struct ref_cpu *cpu, int condition)
{
    const bool conditions[] = {!cpu->z, cpu->z, !cpu->cy, cpu->cy,
                               !cpu->p, cpu->p, !cpu->s,  cpu->s};
    return conditions[condition];
}

/* The 8085 does not read the high byte of an address to which it will not go. */
static uint16_t next_address(struct work *w, bool taken)
{
    if (taken || !w->cpu.is_8085)
        return next_word(w);
    next_byte(w);
    return ++w->cpu.pc;
}

static void jump(struct work *w, bool taken)
{
    uint16_t address = next_address(w, taken);
    if (taken)
        w->cpu.pc = address;
}

static void enter(struct work *w, int address)
{
    push(w, w->cpu.pc);
    w->cpu.pc = (uint16_t)address;
    w->instruction->calls = true;
}

static void leave(struct work *w)
{
    w->cpu.pc = pop(w);
    w->instruction->returns = true;
}

static void call(struct work *w, bool taken)
{
    lasts(w, 5, 6);
    uint16_t address = next_address(w, taken);
    if (taken)
        enter(w, address);
}

/* ---- The rest ---- */

static void xthl(struct work *w)
{
    uint16_t top = pop(w);
    push(w, pair(&w->cpu, HL));
    lasts(w, 5, 3);
    set_pair(&w->cpu, HL, top);
}

static void xchg(struct ref_cpu *cpu)
{
    uint16_t de = pair(cpu, DE);
    set_pair(cpu, DE, pair(cpu, HL));
    set_pair(cpu, HL, de);
}

static void pop_psw(struct work *w)
{
    uint16_t psw = pop(w);
    w->cpu.r[REF_A] = psw >> 8;
    ref_cpu_set_flags(&w->cpu, (uint8_t)psw);
}

static void hlt(struct work *w)
{
    idle(w, 1);
    lasts(w, 3, 1);
    w->cpu.halted = true;
}

static void rim(struct work *w)
{
    struct ref_cpu *cpu = &w->cpu;
    bool enabled = cpu->after_trap ? cpu->enabled_before_trap : cpu->enabled;
    cpu->after_trap = false;
    cpu->r[REF_A] =
        w->pins.rst75 << 6 | w->pins.rst65 << 5 | w->pins.rst55 << 4 | enabled << 3 | cpu->masks;
}

static void sim(struct work *w)
{
    int a = w->cpu.r[REF_A];
    if (a & 0x08)
        w->cpu.masks = a & 7;
    if (a & 0x40)
        w->cpu.sod = a & 0x80;
    w->instruction->clears_rst75 = a & 0x10;
}

static void dsub(struct ref_cpu *cpu)
{
    cpu->r[REF_L] = subtract(cpu, cpu->r[REF_L], cpu->r[REF_C], false);
    cpu->r[REF_H] = subtract(cpu, cpu->r[REF_H], cpu->r[REF_B], cpu->cy);
    cpu->z = pair(cpu, HL) == 0;
}

static void rdel(struct ref_cpu *cpu)
{
    int de = pair(cpu, DE);
    set_pair(cpu, DE, 2 * de + cpu->cy);
    cpu->cy = de >= 0x8000;
    cpu->v = cpu->cy != (de >> 14 & 1);
}

static void arhl(struct ref_cpu *cpu)
{
    int hl = pair(cpu, HL);
    set_pair(cpu, HL, hl / 2 + (hl & 0x8000));
    cpu->cy = hl % 2;
    cpu->v = false;
}

/* The twelve opcodes that the 8080's sheet leaves out. */
static bool execute_on_8085(struct work *w, int opcode)
{
    struct ref_cpu *cpu = &w->cpu;
    /* clang-format off */
    switch (opcode) {
    case 0x08: dsub(cpu); idle(w, 2); break;
    case 0x10: arhl(cpu); idle(w, 1); break;
    case 0x18: rdel(cpu); idle(w, 2); break;
    case 0x20: rim(w); break;
    case 0x28: set_pair(cpu, DE, pair(cpu, HL) + next_byte(w)); idle(w, 1); break; /* LDHI */
    case 0x30: sim(w); break;
    case 0x38: set_pair(cpu, DE, cpu->sp + next_byte(w)); idle(w, 1); break;       /* LDSI */
    case 0xCB: lasts(w, 6, 6);                                                     /* RSTV */
               if (cpu->v)
                   enter(w, 0x40);
               break;
    case 0xD9: write_word(w, pair(cpu, DE), pair(cpu, HL)); break;                 /* SHLX */
    case 0xDD: jump(w, !cpu->k); break;                                            /* JNK */
    case 0xED: set_pair(cpu, HL, read_word(w, pair(cpu, DE))); break;              /* LHLX */
    case 0xFD: jump(w, cpu->k); break;                                             /* JK */
    default:   return false;
    }
    /* clang-format on */
    return true;
}

/* The opcodes that hold no register's or condition's code. */
static bool execute_single(struct work *w, int opcode)
{
    struct ref_cpu *cpu = &w->cpu;
    uint8_t *a = &cpu->r[REF_A];
    /* clang-format off */
    switch (opcode) {
    case 0x02: write_byte(w, pair(cpu, BC), *a); break;                    /* STAX B */
    case 0x12: write_byte(w, pair(cpu, DE), *a); break;                    /* STAX D */
    case 0x0A: *a = read_byte(w, pair(cpu, BC)); break;                    /* LDAX B */
    case 0x1A: *a = read_byte(w, pair(cpu, DE)); break;                    /* LDAX D */
    case 0x22: write_word(w, next_word(w), pair(cpu, HL)); break;          /* SHLD */
    case 0x2A: set_pair(cpu, HL, read_word(w, next_word(w))); break;       /* LHLD */
    case 0x32: write_byte(w, next_word(w), *a); break;                     /* STA */
    case 0x3A: *a = read_byte(w, next_word(w)); break;                     /* LDA */
    case 0x07: rotate_left(cpu, *a >= 0x80); break;                        /* RLC */
    case 0x0F: rotate_right(cpu, *a % 2); break;                           /* RRC */
    case 0x17: rotate_left(cpu, cpu->cy); break;                           /* RAL */
    case 0x1F: rotate_right(cpu, cpu->cy); break;                          /* RAR */
    case 0x27: daa(cpu); break;
    case 0x2F: *a = 0xFF - *a; break;                                      /* CMA */
    case 0x37: cpu->cy = true; break;                                      /* STC */
    case 0x3F: cpu->cy = !cpu->cy; break;                                  /* CMC */
    case 0x76: hlt(w); break;
    case 0xC3: case 0xCB: jump(w, true); break;                            /* JMP */
    case 0xC9: case 0xD9: leave(w); break;                                 /* RET */
    case 0xCD: case 0xDD: case 0xED: case 0xFD: call(w, true); break;      /* CALL */
    case 0xD3: cycle(w, REF_OUTPUT, next_byte(w))->data = *a; break;       /* OUT */
    case 0xDB: *a = cycle(w, REF_INPUT, next_byte(w))->data; break;        /* IN */
    case 0xE3: xthl(w); break;
    case 0xE9: lasts(w, 5, 6); cpu->pc = pair(cpu, HL); break;             /* PCHL */
    case 0xEB: xchg(cpu); break;
    case 0xF1: pop_psw(w); break;
    case 0xF5: lasts(w, 5, 6); push(w, *a << 8 | ref_cpu_flags(cpu)); break; /* PUSH PSW */
    case 0xF3: cpu->enabled = false; break;                                /* DI */
    case 0xFB: cpu->enabled = cpu->after_ei = true; break;                 /* EI */
    case 0xF9: lasts(w, 5, 6); cpu->sp = pair(cpu, HL); break;             /* SPHL */
    default:   return false;
    }
    /* clang-format on */
    return true;
}

/* The pattern is the sheet's, from bit 7 to bit 0. A letter matches either bit. */
static bool is(int opcode, const char *pattern)
{
    for (int bit = 7; bit >= 0; bit--, pattern++)
        if (*pattern <= '1' && *pattern - '0' != (opcode >> bit & 1))
            return false;
    return true;
}

/* What matches no pattern is a NOP. */
static void execute_family(struct work *w, int opcode)
{
    struct ref_cpu *cpu = &w->cpu;
    int ddd = opcode >> 3 & 7, sss = opcode & 7, rp = opcode >> 4 & 3;
    if (is(opcode, "01DDDSSS")) { /* MOV */
        if (ddd != REF_M && sss != REF_M)
            lasts(w, 5, 4);
        put(w, ddd, get(w, sss));
    } else if (is(opcode, "10AAASSS")) {
        accumulate(cpu, ddd, get(w, sss));
    } else if (is(opcode, "11AAA110")) {
        accumulate(cpu, ddd, next_byte(w));
    } else if (is(opcode, "00DDD110")) { /* MVI */
        put(w, ddd, next_byte(w));
    } else if (is(opcode, "00DDD10X")) {
        count(w, ddd, opcode % 2 ? 0xFF : 1);
    } else if (is(opcode, "00RP0001")) { /* LXI */
        set_pair(cpu, rp, next_word(w));
    } else if (is(opcode, "00RPX011")) {
        count_pair(w, rp, opcode & 8 ? -1 : 1);
    } else if (is(opcode, "00RP1001")) {
        dad(w, rp);
    } else if (is(opcode, "11CCC010")) {
        jump(w, holds(cpu, ddd));
    } else if (is(opcode, "11CCC100")) {
        call(w, holds(cpu, ddd));
    } else if (is(opcode, "11CCC000")) { /* Rcc */
        lasts(w, 5, 6);
        if (holds(cpu, ddd))
            leave(w);
    } else if (is(opcode, "11NNN111")) { /* RST */
        lasts(w, 5, 6);
        enter(w, 8 * ddd);
    } else if (is(opcode, "11RP0101")) { /* PUSH */
        lasts(w, 5, 6);
        push(w, pair(cpu, rp));
    } else if (is(opcode, "11RP0001")) { /* POP */
        set_pair(cpu, rp, pop(w));
    }
}

/* Like RST, but the program counter is not stepped. The board answers INTR with RST 7. */
static void answer(struct work *w, enum ref_interrupt interrupt)
{
    static const int addresses[] = {[REF_INTR] = 0x38,
                                    [REF_RST55] = 0x2C,
                                    [REF_RST65] = 0x34,
                                    [REF_RST75] = 0x3C,
                                    [REF_TRAP] = 0x24};
    cycle(w, REF_ACKNOWLEDGE, w->cpu.pc);
    lasts(w, 5, 6);
    enter(w, addresses[interrupt]);
}

struct ref_cpu ref_cpu_work_out(struct ref_cpu cpu, struct ref_cpu_pins pins,
                                struct ref_instruction *instruction)
{
    struct work w = {cpu, pins, instruction};
    instruction->count = 0;
    instruction->clears_rst75 = instruction->calls = instruction->returns = false;
    w.cpu.after_ei = false;
    if (instruction->interrupt) {
        answer(&w, instruction->interrupt);
        return w.cpu;
    }
    int opcode = cycle(&w, REF_FETCH, w.cpu.pc++)->data;
    lasts(&w, 4, 4);
    if (!(cpu.is_8085 && execute_on_8085(&w, opcode)) && !execute_single(&w, opcode))
        execute_family(&w, opcode);
    return w.cpu;
}

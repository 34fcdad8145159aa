/* Interrupts that never come or never end, what their handlers do wrong, and HLT. */
#include "code.h"

enum {
    SIM_MSE = 0x08,
};

static const struct interrupt_pin {
    const char *name;
    const char *acknowledge; /* what ends its request */
} pins[I8085_INTERRUPTS] = {
    [I8085_RST55] = {"RST 5.5", "Take the key in the handler, with IN key.data."},
    [I8085_RST65] = {"RST 6.5", "Read the 8275's status in the handler, with IN crtc.status."},
    [I8085_RST75] = {"RST 7.5", ""},
    [I8085_TRAP] = {"TRAP", ""},
    [I8085_INTR] = {"INTR", "End each cause that cpu.irq selects in the handler, with IN "
                            "crtc.status or IN key.data; or clear its bit of cpu.irq there."},
};

/* A bit for each interrupt that needs only EI. */
static unsigned unmasked(const struct board *board)
{
    if (board_is_radio86rk(board))
        return 0;
    unsigned intr = (board->latch[PORT_CPU_IRQ] != 0) << I8085_INTR;
    return board->cpu.is_8080 ? intr : intr | (~board->cpu.masks & 7U);
}

static bool is_wired(const struct board *board, enum i8085_interrupt interrupt)
{
    return board->fitted == FIT_8085 || (board->fitted == FIT_8080 && interrupt == I8085_INTR);
}

static uint64_t count_answers(const struct board *board)
{
    uint64_t answers = 0;
    for (size_t i = 0; i < I8085_INTERRUPTS; i++)
        answers += board->cpu_notes.answers[i];
    return answers;
}

/* ---- Handlers ---- */

/* Whether an instruction was put at the vector on purpose, as by an ORG. */
static bool has_handler(const struct examination *exam, enum i8085_interrupt interrupt)
{
    uint16_t vector = i8085_vector(interrupt);
    struct source_line line;
    if (!is_wired(exam->later, interrupt) || vector == exam->later->cpu_glue.start)
        return false;
    if (!code_line_at(exam, vector, &line))
        return !exam->first_line.size && code_byte(exam, vector) == OPCODE_JMP &&
               !code_word(exam, vector - 2U);
    return line.address == vector && !line.is_data && !code_line_at(exam, vector - 1, &line);
}

static uint16_t handler_body(const struct examination *exam, enum i8085_interrupt interrupt)
{
    uint16_t vector = i8085_vector(interrupt);
    return code_byte(exam, vector) == OPCODE_JMP ? code_word(exam, vector + 1U) : vector;
}

/* Careful programs fill the vectors that they do not use. */
static bool is_placeholder(const struct examination *exam, enum i8085_interrupt interrupt)
{
    uint16_t body = handler_body(exam, interrupt);
    for (enum i8085_interrupt other = 0; other < I8085_INTERRUPTS; other++)
        if (other != interrupt && handler_body(exam, other) == body)
            return true;
    uint8_t opcode = code_byte(exam, body + (code_byte(exam, body) == OPCODE_EI));
    return opcode == OPCODE_RET || opcode == OPCODE_HLT || body == exam->later->cpu_glue.start;
}

/* Whether the vector is in the middle of other code or data. */
static bool lands_in_code(const struct examination *exam, uint16_t vector)
{
    struct source_line line, before;
    if (!code_line_at(exam, vector, &line) || line.is_data)
        return false; /* DB may spell an instruction */
    if (line.address != vector)
        return true;
    if (code_has_label(exam, vector) || !code_line_at(exam, vector - 1, &before) || before.is_data)
        return false;
    uint8_t opcode = code_byte(exam, before.address);
    return opcode != OPCODE_NOP && opcode != OPCODE_JMP && opcode != OPCODE_RET &&
           opcode != OPCODE_PCHL;
}

bool check_handlers(struct examination *exam)
{
    const struct cpu_notes *notes = &exam->later->cpu_notes;
    for (enum i8085_interrupt i = 0; i < I8085_INTERRUPTS; i++) {
        uint16_t vector = i8085_vector(i);
        bool is_empty = notes->lost.by_interrupt && notes->lost.address == vector;
        if (!is_empty && !(notes->answers[i] && lands_in_code(exam, vector)))
            continue;
        struct finding *finding =
            add_finding(exam, FINDING_NO_HANDLER,
                        "%s has no handler: it calls 0x%04X, which is %s. Put a JMP to its handler "
                        "there, after ORG 0x%04X",
                        pins[i].name, vector,
                        is_empty ? "empty memory" : "in the middle of other code", vector);
        finding_append(finding, i == I8085_TRAP ? "."
                                : i == I8085_INTR
                                    ? "; or leave cpu.irq 0."
                                    : "; or keep it masked, with a 1 in its bit for SIM.");
        place_finding(finding, i == I8085_TRAP   ? (is_empty ? notes->lost.from : vector)
                               : i == I8085_INTR ? notes->enabled_at
                                                 : notes->sim_at);
        return true;
    }
    return false;
}

static void check_registers(struct examination *exam)
{
    static const char *const names[I8085_REGISTERS] = {"B", "C", "D",         "E",
                                                       "H", "L", "the flags", "A"};
    static const char *const pairs[] = {"B", "D", "H", "PSW"};
    static const uint8_t order[] = {I8085_A, I8085_B, I8085_C, I8085_D,
                                    I8085_E, I8085_H, I8085_L, I8085_F};
    const struct cpu_notes *notes = &exam->later->cpu_notes;
    if (!notes->clobbered.count)
        return;
    struct finding *finding =
        add_finding(exam, FINDING_REGISTER_CHANGED, "The handler of %s returns having changed",
                    pins[notes->clobbered.interrupt].name);
    unsigned changed = 0, left = 0;
    for (size_t i = 0; i < I8085_REGISTERS; i++)
        left += notes->before[i] != notes->after[i];
    for (size_t i = 0; i < COUNT_OF(order); i++) {
        unsigned r = order[i];
        if (notes->before[r] == notes->after[r])
            continue;
        left--;
        finding_append(finding, "%s %s", !changed ? "" : left ? "," : " and", names[r]);
        changed |= 1U << r / 2;
    }
    finding_append(finding,
                   ", which the program that it interrupted, at 0x%04X, cannot expect. Begin the "
                   "handler with",
                   notes->clobbered.back);
    for (unsigned pair = 0; pair < COUNT_OF(pairs); pair++)
        if (changed >> pair & 1)
            finding_append(finding, "%s PUSH %s", changed & ((1U << pair) - 1) ? "," : "",
                           pairs[pair]);
    finding_append(finding, ", and end it with a POP for each PUSH, in the opposite order.");
    place_finding(finding, notes->clobbered.ret_at);
    finding->is_certain = true;
}

/* A handler may leave the request to the main program, if it masks it or leaves interrupts off. */
static void check_acknowledgement(struct examination *exam)
{
    const struct board *board = exam->later;
    const struct handler_fault *fault = &board->cpu_notes.unacknowledged;
    bool comes_again = (cpu_requests(board) & unmasked(board)) >> fault->interrupt & 1;
    if (fault->count <= board->cpu_notes.left_disabled.count ||
        !(comes_again || fault->interrupt == I8085_INTR))
        return;
    const struct interrupt_pin *pin = &pins[fault->interrupt];
    place_finding(add_finding(exam, FINDING_NOT_ACKNOWLEDGED,
                              "%s is never acknowledged: its handler returns with the request "
                              "still there, so it is called again at once, and the main program "
                              "stands still. %s",
                              pin->name, pin->acknowledge),
                  fault->ret_at);
}

/* ---- Interrupts that never come ---- */

/* A program that waits for something else first, such as a key, may yet come to a SIM, or to an EI
 * that is not a handler's. */
static void note_if_ahead(const struct examination *exam, struct finding *finding, uint8_t opcode)
{
    const struct board *board = exam->later;
    bool is_stuck = board->cpu.halted && !(board->cpu.enabled && unmasked(board));
    for (uint32_t at = board->cpu.pc; !is_stuck && code_find(exam, opcode, &at); at++) {
        if (opcode != OPCODE_EI || code_byte(exam, at + 1) != OPCODE_RET) {
            finding->severity = SEVERITY_NOTE;
            return;
        }
    }
}

static void check_masks(struct examination *exam)
{
    const struct board *board = exam->later;
    const struct cpu_notes *notes = &board->cpu_notes;
    bool none = !unmasked(board) && !count_answers(board), waits = none && notes->has_enabled;
    for (enum i8085_interrupt i = I8085_RST55; i <= I8085_RST75; i++) {
        if (!(board->cpu.masks >> i & 1) || notes->answers[i] || !has_handler(exam, i) ||
            !(none || notes->requested >> i & 1) || (is_placeholder(exam, i) && !waits))
            continue;
        uint32_t at = 0;
        struct finding *finding = add_finding(
            exam, FINDING_INTERRUPT_MASKED,
            "%s is masked, so its handler at 0x%04X is never called: %s. Before EI, do MVI "
            "A,0x%02X and SIM: bit 3 lets SIM set the masks, and a 0 in bit %u unmasks this one.",
            pins[i].name, i8085_vector(i),
            notes->has_set_masks ? "the last SIM left its mask set"
                                 : "the CPU starts so, and no SIM has set the masks",
            SIM_MSE | (board->cpu.masks & ~(1U << i)), i);
        place_finding(finding, notes->has_set_masks               ? notes->sim_at
                               : code_find(exam, OPCODE_SIM, &at) ? (uint16_t)at
                                                                  : i8085_vector(i));
        note_if_ahead(exam, finding, OPCODE_SIM);
        return;
    }
    if (waits && has_handler(exam, I8085_INTR))
        place_finding(add_finding(exam, FINDING_INTERRUPT_MASKED,
                                  "INTR is masked, so its handler at 0x0038 is never called: "
                                  "cpu.irq is 0. Give that port the bits of board.status that "
                                  "should interrupt, such as 0x01 for the 8275 or 0x10 for a key."),
                      notes->enabled_at);
}

/* Whether the program is written to go on after the HLT that the CPU is in. */
static bool expects_to_wake(const struct examination *exam)
{
    const struct board *board = exam->later;
    uint16_t halt = board->cpu.previous, next = board->cpu.pc;
    struct source_line line;
    bool has_line = code_line_at(exam, halt - 1, &line) && line.size == 1;
    if (has_line && code_byte(exam, line.address) == OPCODE_DI)
        return false;
    if (has_line && code_byte(exam, line.address) == OPCODE_EI)
        return true;
    if (code_jumps_to(exam, next, halt)) /* which is also a careful way to end */
        return unmasked(board) || board->cpu.enabled;
    return code_line_at(exam, next, &line) && !line.is_data && !code_has_label(exam, next) &&
           code_byte(exam, next) != OPCODE_HLT && code_byte(exam, next) != OPCODE_NOP;
}

static void explain_never_enabled(struct examination *exam, enum i8085_interrupt interrupt)
{
    const struct cpu_notes *notes = &exam->later->cpu_notes;
    struct finding *finding =
        add_finding(exam, FINDING_NEVER_ENABLED,
                    "Interrupts are never enabled: %s is unmasked, but the CPU starts with all of "
                    "them disabled, and has done no EI. Add EI once the stack and the chips are "
                    "set up.",
                    pins[interrupt].name);
    place_finding(finding, interrupt == I8085_INTR ? i8085_vector(interrupt) : notes->sim_at);
    note_if_ahead(exam, finding, OPCODE_EI);
}

static void explain_left_disabled(struct examination *exam, enum i8085_interrupt waiting)
{
    const struct board *board = exam->later;
    const struct cpu_notes *notes = &board->cpu_notes;
    const char *handler = pins[notes->handler.interrupt].name;
    bool by_di = notes->disabled_by == DISABLED_BY_DI;
    if (by_di && code_jumps_to(exam, board->cpu.pc, board->cpu.pc))
        return; /* the program has ended */
    struct finding *finding = add_finding(
        exam, FINDING_LEFT_DISABLED,
        "Interrupts are never enabled again, so %s is not answered: ", pins[waiting].name);
    uint16_t at = notes->disabled_at;
    if (by_di) {
        finding_append(finding,
                       "no EI follows the DI at 0x%04X. Add EI where the part that must "
                       "not be interrupted ends.",
                       at);
    } else if (notes->handler.is_running) {
        finding_append(finding,
                       "the handler of %s never returns, and the CPU is now at 0x%04X. Match each "
                       "PUSH in it with a POP, and end it with EI and RET.",
                       handler, board->cpu.pc);
    } else {
        finding_append(finding,
                       "answering %s disabled them, and its handler returned without EI. Put EI "
                       "just before its RET.",
                       handler);
        at = notes->left_disabled.count ? notes->left_disabled.ret_at : at;
    }
    place_finding(finding, at);
}

static void check_enabling(struct examination *exam)
{
    const struct board *board = exam->later;
    const struct cpu_notes *notes = &board->cpu_notes;
    bool halted = board->cpu.halted;
    unsigned waiting = unmasked(board) & (halted ? ~0U : notes->requested);
    if (board->cpu.enabled || !waiting || board->cpu.answering != I8085_NO_INTERRUPT)
        return;
    if (!notes->has_enabled) {
        for (enum i8085_interrupt i = 0; i < I8085_INTERRUPTS; i++) {
            if (waiting >> i & 1 && (has_handler(exam, i) || (halted && expects_to_wake(exam)))) {
                explain_never_enabled(exam, i);
                return;
            }
        }
        return;
    }
    /* Interrupts are off for a moment in every sound program. */
    if (!halted)
        waiting &= cpu_requests(board);
    if (waiting &&
        (halted ? expects_to_wake(exam)
                : !exam->earlier || count_answers(exam->earlier) == count_answers(board)))
        explain_left_disabled(exam, (enum i8085_interrupt)__builtin_ctz(waiting));
}

static void check_halt(struct examination *exam)
{
    const struct board *board = exam->later;
    const struct cpu_notes *notes = &board->cpu_notes;
    uint16_t halt = board->cpu.previous;
    if (!board->cpu.halted || (board->cpu.enabled && unmasked(board)))
        return;
    bool waits_for_trap = has_handler(exam, I8085_TRAP) && !is_placeholder(exam, I8085_TRAP);
    if (!expects_to_wake(exam) || (waits_for_trap && !unmasked(board))) {
        if (exam->now->cpu.halted)
            place_finding(add_finding(exam, FINDING_PROGRAM_ENDED,
                                      "The program has ended, at the HLT at 0x%04X: no interrupt%s "
                                      "can wake the CPU. The video chips go on without it.",
                                      halt, board->cpu.is_8080 ? "" : " but TRAP"),
                          halt);
        return;
    }
    struct finding *finding =
        add_finding(exam, FINDING_HALTED_FOR_GOOD,
                    "The HLT at 0x%04X waits for an interrupt that cannot come, so what follows it "
                    "never runs: ",
                    halt);
    if (board->cpu.enabled)
        finding_append(finding, "all are masked. Unmask one with %scpu.irq",
                       board->cpu.is_8080 ? "" : "SIM or ");
    else if (notes->disabled_by == DISABLED_BY_DI)
        finding_append(finding, "the DI at 0x%04X has disabled them. Do EI before the HLT",
                       notes->disabled_at);
    else if (notes->disabled_by == DISABLED_BY_INTERRUPT)
        finding_append(finding,
                       "they have been disabled since %s was answered. Do EI in its handler",
                       pins[notes->handler.interrupt].name);
    else
        finding_append(finding, "they are disabled, as the CPU starts. Do EI before the HLT");
    finding_append(finding, "; or, if the program is meant to end here, put DI just before it.");
    place_finding(finding, halt);
}

void check_interrupts(struct examination *exam)
{
    check_acknowledgement(exam);
    check_masks(exam);
    check_enabling(exam);
    check_halt(exam);
    check_registers(exam);
}

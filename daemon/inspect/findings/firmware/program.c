/* The program and its memory: whether it runs, and keeps clear of the screen and its stack. */
#include "code.h"

enum {
    CPU_ADDRESSES = 0x10000,
    ROUND_ADDRESS = 0x1000,
};

static bool is_shown(const struct examination *exam, uint16_t address)
{
    struct cpu_target target = cpu_decode(exam->later, address, false);
    return target.kind == CPU_REACHES_MEMORY && exam->board->format.signal == SIGNAL_GOOD &&
           ((uses_text(exam->board) && probe_shows_address(&exam->probe, target.at)) ||
            vdg_reads(exam->board, target.at) || bitmap_reads(exam->board, target.at));
}

static bool was_pushed(const struct examination *exam, uint16_t address)
{
    return code_writer(exam, address).kind == WRITER_PUSH;
}

/* A CPU may be fitted only for the sake of its 8257. */
static void check_start(struct examination *exam)
{
    struct source_line line;
    for (size_t i = 0; code_next_line(exam, &i, &line);) {
        if (line.is_data)
            continue;
        place_finding(add_finding(exam, FINDING_CPU_NOT_STARTED,
                                  "The program is loaded, but the CPU is still held in reset. Put "
                                  "its first label after END. Or start it: for example, as in: "
                                  "start 0x%04X",
                                  line.address),
                      line.address);
        return;
    }
    if (board_is_radio86rk(exam->board) && code_byte(exam, RADIO86RK_ROM))
        add_finding(exam, FINDING_CPU_NOT_STARTED,
                    "The ROM is loaded, but the CPU is still held in reset. Let it run, as in: "
                    "start");
}

static void check_time_left(struct examination *exam)
{
    const struct board *board = exam->board;
    if (!cpu_can_act(board) || board->format.signal != SIGNAL_GOOD || !uses_text(board) ||
        !board->crtc.dma_enabled || exam->probe.text.end_code.found ||
        (dma_is_off(exam) && !board->dmac.channel[DMAC_CRTC_CHANNEL].count))
        return;
    double fields = (board->format.interlaced ? 2.0 : 1.0) * board_clock_hz(board) /
                    (double)format_frame_dots(&board->format);
    double taken = fields * screen_bytes(&board->crtc.format) * CPU_STATES_PER_DMA_BYTE;
    if (taken >= cpu_clock_hz(board))
        add_finding(exam, FINDING_CPU_STARVED,
                    "DMA leaves the CPU no time: at 4 states a byte and %.1f fields a second it "
                    "takes %.0f states a second, and cpu.clock gives %u. Check board.clock (%u "
                    "Hz). Or speed the CPU up: for example, write %.0f to cpu.clock.",
                    fields, taken, cpu_clock_hz(board), board_clock_hz(board),
                    MIN(4 * taken, UINT32_MAX));
}

/* ---- The screen ---- */

static bool find_shown_code(const struct examination *exam, uint16_t *address)
{
    struct source_line line;
    for (size_t i = 0; code_next_line(exam, &i, &line);)
        for (uint32_t n = 0; !line.is_data && n < line.size; n++)
            if (is_shown(exam, *address = (uint16_t)(line.address + n)))
                return true;
    *address = exam->later->cpu_glue.start;
    return !exam->first_line.size && code_writer(exam, *address).kind == WRITER_CLIENT &&
           is_shown(exam, *address);
}

/* The first round address from that one on with room for a program, or 0. */
static unsigned room_beside_screen(const struct examination *exam, unsigned from)
{
    unsigned room = from;
    for (unsigned address = from; address < room + ROUND_ADDRESS && room < CPU_ADDRESSES; address++)
        if (is_shown(exam, (uint16_t)address))
            room = address - address % ROUND_ADDRESS + ROUND_ADDRESS;
    return room % CPU_ADDRESSES;
}

static bool check_screen(struct examination *exam)
{
    uint16_t address;
    if (!find_shown_code(exam, &address))
        return false;
    const struct board *board = exam->board;
    const char *port = vdg_reads(board, address)      ? "vdg.base"
                       : bitmap_reads(board, address) ? "bitmap.base"
                                                      : dma_address_port(exam);
    struct finding *finding = add_finding(
        exam, FINDING_PROGRAM_ON_SCREEN,
        "The screen shows the program's own bytes: its instruction at 0x%04X is in the memory "
        "that %s points at, where drawing overwrites it. ",
        address, port);
    unsigned room = room_beside_screen(exam, 0x4000);
    if (room)
        finding_append(finding,
                       "Move the program: begin it with ORG 0x%04X. Or, as interrupts need the "
                       "addresses below 0x0040, move the screen above the program with %s.",
                       room, port);
    else
        finding_append(finding, "Move the screen above the program with %s.", port);
    place_finding(finding, address);
    return true;
}

/* ---- The stack ---- */

#define STACK_ADVICE                                                                          \
    "A stack grows downward, so give LXI SP an address with free memory below it. If it has " \
    "that, the stack leaks: match each PUSH with a POP, and leave each subroutine by RET."

static bool sets_sp_to_zero(const struct examination *exam)
{
    struct source_line line;
    for (unsigned address = 0; address < CPU_ADDRESSES; address++)
        if (code_byte(exam, address) == OPCODE_LXI_SP && !code_word(exam, address + 1) &&
            (!code_line_at(exam, (uint16_t)address, &line) ||
             (line.address == address && !line.is_data)))
            return true;
    return false;
}

static void check_stack_is_set(struct examination *exam)
{
    const struct cpu_notes *notes = &exam->later->cpu_notes;
    if (notes->stack.top || sets_sp_to_zero(exam))
        return;
    place_finding(
        add_finding(exam, FINDING_STACK_NOT_SET,
                    "The program uses the stack without having set SP. Here SP starts as 0, so the "
                    "stack is at 0xFFFF and below, but a real CPU powers on with any value in it. "
                    "Begin the program with LXI SP and the end of some free memory."),
        notes->stack.low_at);
}

/* A stack may be reserved with DB or DW, under a label of its own. */
static bool is_room_for_stack(const struct examination *exam, const struct source_line *line)
{
    uint16_t first = (uint16_t)(exam->later->cpu_notes.stack.top - 1);
    struct source_line top;
    struct source_symbol label;
    return line->is_data && code_line_at(exam, first, &top) && top.is_data &&
           line->address <= first &&
           (!source_map_find_label(exam->source_map, first, &label) ||
            label.value <= line->address);
}

static bool check_stack_in_code(struct examination *exam)
{
    struct source_line line, victim = {0};
    uint16_t highest = 0;
    for (size_t i = 0; code_next_line(exam, &i, &line);) {
        for (uint32_t address = line.address; address < line.address + line.size; address++) {
            if (was_pushed(exam, (uint16_t)address) && !is_room_for_stack(exam, &line)) {
                victim = line;
                highest = (uint16_t)address;
            }
        }
    }
    if (!victim.size)
        return false;
    uint16_t pusher = code_writer(exam, highest).pc;
    place_finding(add_finding(exam, FINDING_STACK_IN_PROGRAM,
                              "The stack grows into the program: it began at 0x%04X, and a push at "
                              "0x%04X overwrites the %s of line %u, at 0x%04X. " STACK_ADVICE,
                              exam->later->cpu_notes.stack.top, pusher,
                              victim.is_data ? "data" : "instruction", victim.number, highest),
                  pusher);
    return true;
}

/* Programs fill a screen quickly by pointing SP at it. They then push only with PUSH, and their
 * real stack does not come down through the screen's end. */
static bool is_stack(const struct examination *exam, uint16_t address)
{
    const struct board *board = exam->later;
    bool by_push = opcode_pushes(code_byte(exam, code_writer(exam, address).pc));
    uint16_t above = (uint16_t)(address + 1), top = board->cpu_notes.stack.top;
    return !by_push || (was_pushed(exam, above) && !is_shown(exam, above) &&
                        above <= (uint16_t)(top - 1) && board->cpu.sp <= address);
}

static void check_stack_in_screen(struct examination *exam)
{
    const struct cpu_notes *notes = &exam->later->cpu_notes;
    for (unsigned n = CPU_ADDRESSES; n-- > notes->stack.low;) {
        uint16_t address = (uint16_t)n;
        if (!was_pushed(exam, address) || !is_shown(exam, address) || !is_stack(exam, address))
            continue;
        uint16_t pusher = code_writer(exam, address).pc;
        place_finding(add_finding(exam, FINDING_STACK_ON_SCREEN,
                                  "The stack grows into the screen: it began at 0x%04X, and a push "
                                  "at 0x%04X writes to 0x%04X, which is shown. " STACK_ADVICE,
                                  notes->stack.top, pusher, address),
                      pusher);
        return;
    }
}

/* ---- Empty memory ---- */

#define SLIDES "Its zeros are NOPs, so the CPU slides on to whatever comes next. "

/* The last instruction before the data that ends at that line. */
static uint16_t instruction_before(const struct examination *exam, struct source_line line)
{
    struct source_line before;
    while (line.is_data && line.address && code_line_at(exam, line.address - 1, &before))
        line = before;
    return line.address;
}

static void explain_empty_memory(struct examination *exam)
{
    const struct cpu_notes *notes = &exam->later->cpu_notes;
    uint16_t from = notes->lost.from, to = notes->lost.address;
    struct source_line line;
    bool in_data = code_line_at(exam, from, &line) && line.is_data;
    uint8_t opcode = notes->lost.opcode;
    bool went_on = (uint16_t)(to - from) <= 3 && opcode != OPCODE_JMP && opcode != OPCODE_RET &&
                   opcode != OPCODE_PCHL;
    if (from == to) {
        add_finding(exam, FINDING_JUMP_TO_NOTHING,
                    "The CPU was started at 0x%04X, where the memory is empty. " SLIDES
                    "Put the label of the program's first instruction after END, or after start.",
                    to);
        return;
    }
    struct finding *finding;
    if (exam->first_line.size && !source_map_find(exam->source_map, from, &line))
        finding =
            add_finding(exam, FINDING_JUMP_TO_NOTHING,
                        "The CPU has left the program: it takes the bytes at 0x%04X, which no "
                        "line made, for instructions, and comes to the empty memory at 0x%04X. "
                        "Look for a missing RET or HLT, and for a jump to a wrong address.",
                        from, to);
    else if (in_data || went_on)
        finding =
            add_finding(exam, FINDING_RUNS_OFF_END,
                        "The program runs off its end%s into the empty memory at 0x%04X. " SLIDES
                        "End it with HLT or a JMP, and end a subroutine with RET.",
                        in_data ? ", through its data and" : ",", to);
    else if (opcode_returns(opcode))
        finding = add_finding(exam, FINDING_JUMP_TO_NOTHING,
                              "The return at 0x%04X goes to 0x%04X, where the memory is empty: the "
                              "top of the stack was no return address. Match each PUSH with a POP "
                              "before it, and enter a subroutine only by CALL.",
                              from, to);
    else
        finding = add_finding(exam, FINDING_JUMP_TO_NOTHING,
                              "The instruction at 0x%04X jumps to 0x%04X, where the memory is "
                              "empty. " SLIDES
                              "Check the address: a label is safer than a number, which is "
                              "decimal unless it ends in H.",
                              from, to);
    place_finding(finding, in_data ? instruction_before(exam, line) : from);
}

/* Reports the likeliest reason why the program has gone astray, and is false if it has not. */
static bool check_course(struct examination *exam)
{
    const struct cpu_notes *notes = &exam->later->cpu_notes;
    struct source_line line;
    bool lost = notes->lost.happened && !notes->lost.by_interrupt;
    bool by_own_jump = lost && code_line_at(exam, notes->lost.from, &line) &&
                       !notes->lost.was_pushed && !opcode_returns(notes->lost.opcode);
    if (!by_own_jump && notes->stack.is_used && check_stack_in_code(exam))
        return true;
    if (check_handlers(exam) || (!by_own_jump && check_balance(exam, lost)))
        return true;
    if (lost)
        explain_empty_memory(exam);
    return lost;
}

void check_program(struct examination *exam)
{
    const struct cpu_notes *notes = &exam->later->cpu_notes;
    if (!exam->later->cpu_glue.started) {
        check_start(exam);
        return;
    }
    check_time_left(exam);
    bool on_screen = check_screen(exam), is_astray = check_course(exam);
    if (notes->stack.is_used && !on_screen)
        check_stack_in_screen(exam);
    for (size_t i = 0; i < exam->count; i++)
        exam->findings[i].is_certain = true;

    /* What a program does once it has gone astray says nothing of its text. */
    if (is_astray)
        return;
    exam->following = false;
    if (notes->stack.is_used)
        check_stack_is_set(exam);
    size_t count = exam->count;
    check_interrupts(exam);

    /* A return that goes to 0 starts the program again, and it never comes to its SIM or EI. */
    if (count && exam->findings[count - 1].code == FINDING_STACK_UNBALANCED &&
        count < exam->count && exam->findings[count].severity == SEVERITY_WARNING) {
        exam->findings[count - 1].severity = SEVERITY_WARNING;
        exam->findings[count - 1].is_certain = exam->findings[count].is_certain;
    }
}

/* Reads the program's routines for a return that does not find its address on top of the stack.
 * Where such a return goes is chance, so nothing that happens afterwards points back at it. */
#include <stdlib.h>

#include "code.h"

enum {
    BRANCHES_MAX = 256,
    /* The marks of an instruction that has been read. */
    READ_BALANCED = 1,
    READ_UNBALANCED = 2,
};

struct path {
    uint16_t address;
    int depth; /* the words that the routine has on the stack there */
};

struct reading {
    uint8_t marks[0x10000];
    struct path branches[BRANCHES_MAX]; /* that are still to follow */
    size_t count;
};

/* Follows one path to its end. True if that is a return with a depth other than 0. */
static bool follow_path(const struct examination *exam, struct reading *reading, struct path *path)
{
    for (struct source_line line; code_line_at(exam, path->address, &line);) {
        uint8_t opcode = code_byte(exam, path->address);
        uint8_t mark = path->depth ? READ_UNBALANCED : READ_BALANCED;
        uint16_t target = code_word(exam, path->address + 1U);
        if (line.is_data || line.address != path->address || (reading->marks[path->address] & mark))
            return false;
        enum writer_kind writer = code_writer(exam, path->address).kind;
        if (writer == WRITER_CPU || writer == WRITER_PUSH) /* it is no longer what the text says */
            return false;
        reading->marks[path->address] |= mark;
        if (opcode_returns(opcode) && path->depth)
            return true;
        if (opcode == OPCODE_RET || opcode == OPCODE_PCHL || opcode_sets_sp(opcode))
            return false;
        if (opcode_may_jump(opcode) && reading->count < BRANCHES_MAX)
            reading->branches[reading->count++] = (struct path){target, path->depth};
        path->depth += opcode_pushes(opcode) - opcode_pops(opcode);
        path->address = opcode == OPCODE_JMP ? target : (uint16_t)(line.address + line.size);
    }
    return false;
}

static struct finding *read_routine(struct examination *exam, struct reading *reading,
                                    uint16_t entry)
{
    reading->branches[0] = (struct path){entry, 0};
    for (reading->count = 1; reading->count;) {
        struct path path = reading->branches[--reading->count];
        if (!follow_path(exam, reading, &path))
            continue;
        struct finding *finding = add_finding(
            exam, FINDING_STACK_UNBALANCED,
            "The return at 0x%04X does not go back to the caller: on a way there from 0x%04X, "
            "where its routine begins, there %s than %s. Match each PUSH with a POP.",
            path.address, entry, path.depth > 0 ? "are more PUSHes" : "are more POPs",
            path.depth > 0 ? "POPs" : "PUSHes");
        place_finding(finding, path.address);
        return finding;
    }
    return NULL;
}

bool check_balance(struct examination *exam, bool has_gone_wrong)
{
    if (!exam->source_map.left)
        return false;
    struct reading *reading = must_alloc(sizeof *reading);
    struct finding *finding = NULL;
    for (enum i8085_interrupt i = 0; i < I8085_INTERRUPTS && !finding; i++)
        if (exam->later->cpu_notes.answers[i])
            finding = read_routine(exam, reading, i8085_vector(i));
    bool is_sure = finding || has_gone_wrong;

    struct source_line line;
    for (size_t i = 0; !finding && code_next_line(exam, &i, &line);)
        if (!line.is_data && opcode_calls(code_byte(exam, line.address)))
            finding = read_routine(exam, reading, code_word(exam, line.address + 1U));
    free(reading);
    if (finding && !is_sure) {
        finding->severity = SEVERITY_NOTE;
        finding->is_cause = false;
        finding_append(finding, " Only a routine that means to return elsewhere does otherwise.");
    }
    return finding && is_sure;
}

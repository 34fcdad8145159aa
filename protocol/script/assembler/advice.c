/* Says what to write in place of a statement that has been refused: mostly the Z80's spelling of an
 * instruction, or one of Intel's with the operands of its neighbour. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "nearest.h"
#include "passes.h"

/* Whether the word is among those of a list, each of which has a space before it and after. */
static bool is_among(const char *word, size_t size, const char *list)
{
    for (; list[1]; list = strchr(list + 1, ' ')) {
        if (strncasecmp(list + 1, word, size) == 0 && list[size + 1] == ' ')
            return true;
    }
    return false;
}

/* ---- A word that is no mnemonic ---- */

static const struct {
    const char *words, *advice;
} strangers[] = {
    {" LD INC DEC EX AND OR XOR SBC JR DJNZ ",
     "is a mnemonic of the Z80: write Intel's, such as MOV, MVI, INR, ANA or JNZ"},
    {" EXX LDI LDIR LDD LDDR CPIR CPD CPDR INI INIR IND INDR OUTI OTIR OUTD OTDR BIT RES RL RR SLA"
     " SRA SRL RLD RRD IM RETI RETN ",
     "is an instruction of the Z80, which the 8080 and 8085 do not have"},
    {" MUL DIV ", "is not an instruction of the 8080 or 8085: add or subtract in a loop"},
    {" MACRO ENDM REPT IRP IRPC LOCAL IF ELSE ENDIF INCLUDE MACLIB ",
     "is not supported: this assembler has no macros, conditions or includes"},
    {" CSEG DSEG PUBLIC EXTRN ", "is for a linker, and there is none: place the code with ORG"},
    {" DEFB DEFM .DB .BYTE .TEXT .ASCII ", "is another assembler's word: write DB"},
    {" DEFW .DW .WORD ", "is another assembler's word: write DW"},
    {" DEFS .DS .BLOCK ", "is another assembler's word: write DS"},
    {" asm expect fill fit key let power preset repeat run start step store sync trap type ",
     "is a statement of a script: write END before it, or a colon after it if it is a label"},
};

static unsigned letter_sum(const char *word, size_t size)
{
    unsigned sum = 0;
    while (size--)
        sum += (unsigned)toupper((unsigned char)word[size]);
    return sum;
}

/* Of mnemonics that are equally near, the first that is offered wins. So those with the same
 * letters go first, as JMP for JPM, and then those of the same length. */
static void offer_mnemonics(struct nearest *nearest)
{
    static const char *const directives[] = {"ORG", "EQU", "SET", "DB", "DW", "DS", "END"};
    for (int round = 0; round < 3; round++) {
        for (size_t i = 0; i < instruction_count + COUNT_OF(directives); i++) {
            bool is_mnemonic = i < instruction_count;
            const char *name =
                is_mnemonic ? instructions[i].mnemonic : directives[i - instruction_count];
            size_t size = strlen(name);
            int rank = size != nearest->size                                       ? 2
                       : letter_sum(name, size) != letter_sum(nearest->word, size) ? 1
                                                                                   : 0;
            if (rank == round && !(is_mnemonic && instructions[i].set == SET_8085_UNDOCUMENTED))
                nearest_offer(nearest, name);
        }
    }
}

bool fail_unknown_operation(struct lexer *lexer)
{
    const struct lexeme *word = &lexer->lexeme;
    struct printable shown = lexeme_shown(word);
    struct lexer ahead = *lexer;
    if (!lexeme_is_name(word))
        return lexer_fail(lexer,
                          "expected a mnemonic, not \"%s\": a label begins with a letter, and a "
                          "listing's addresses and codes are left out",
                          shown.text);
    if (lexer_read_if(&ahead, ":"))
        return lexer_fail(lexer, "a line has one label: put \"%s:\" on a line of its own",
                          shown.text);
    if (lexer_read_if(&ahead, "="))
        return lexer_fail(lexer, "write \"%s EQU\" in place of \"%s =\"", shown.text, shown.text);

    bool is_alone = !lexer_read_name(&ahead) && lexer_at_end(&ahead);
    const struct lexeme *next = &ahead.lexeme;
    if (instruction_named(next->text, next->size) || directive_named(next))
        return lexer_fail(lexer, "a label needs a colon: write \"%s:\"", shown.text);
    if (lexeme_is(next, "MACRO"))
        lexer->lexeme = *next;
    for (size_t i = 0; i < COUNT_OF(strangers); i++) {
        if (is_among(word->text, word->size, strangers[i].words))
            return lexer_fail(lexer, "%s %s", lexeme_shown(word).text, strangers[i].advice);
    }

    struct nearest nearest = {.word = word->text, .size = word->size};
    offer_mnemonics(&nearest);
    if (nearest.is_likely)
        return lexer_fail(lexer, "unknown mnemonic \"%s\": did you mean %s?%s", shown.text,
                          nearest.best, is_alone ? " A label needs a colon after it" : "");
    struct nearest second = {.word = next->text, .size = next->size};
    offer_mnemonics(&second);
    if (lexeme_is(next, "EQ") || (second.is_likely && strcmp(second.best, "EQU") == 0)) {
        lexer->lexeme = *next;
        return lexer_fail(lexer, "unknown directive \"%s\": did you mean EQU?",
                          lexeme_shown(word).text);
    }
    return lexer_fail(
        lexer,
        "unknown mnemonic \"%s\": if it is a label, write \"%s:\", and if it is a comment, "
        "begin it with \";\"",
        shown.text, shown.text);
}

/* ---- A statement that has a right spelling ---- */

/* In a wrong form, r is a register or (HL), p a pair by both its letters,
 * c a condition, n a number and (n) a number in brackets. In the right form, 1 and 2 after
 * a % are those operands in Intel's spelling. The first row that fits decides. */
// clang-format off
static const struct rewrite {
    const char *mnemonic, *operands[2], *right;
} z80_rewrites[] = {
    {"LD", {"r", "r"}, "MOV %1,%2"},     {"LD", {"r", "n"}, "MVI %1,%2"},
    {"LD", {"A", "(BC)"}, "LDAX B"},     {"LD", {"A", "(DE)"}, "LDAX D"},
    {"LD", {"(BC)", "A"}, "STAX B"},     {"LD", {"(DE)", "A"}, "STAX D"},
    {"LD", {"A", "(n)"}, "LDA %2"},      {"LD", {"(n)", "A"}, "STA %1"},
    {"LD", {"HL", "(n)"}, "LHLD %2"},    {"LD", {"(n)", "HL"}, "SHLD %1"},
    {"LD", {"SP", "HL"}, "SPHL"},        {"LD", {"p", "n"}, "LXI %1,%2"},
    {"INC", {"r"}, "INR %1"},            {"INC", {"p"}, "INX %1"},
    {"DEC", {"r"}, "DCR %1"},            {"DEC", {"p"}, "DCX %1"},
    {"ADD", {"A", "r"}, "ADD %2"},       {"ADD", {"A", "n"}, "ADI %2"},
    {"ADC", {"A", "r"}, "ADC %2"},       {"ADC", {"A", "n"}, "ACI %2"},
    {"SUB", {"A", "r"}, "SUB %2"},       {"SUB", {"A", "n"}, "SUI %2"},
    {"SBC", {"A", "r"}, "SBB %2"},       {"SBC", {"A", "n"}, "SBI %2"},
    {"AND", {"r"}, "ANA %1"},            {"AND", {"n"}, "ANI %1"},
    {"XOR", {"r"}, "XRA %1"},            {"XOR", {"n"}, "XRI %1"},
    {"OR", {"r"}, "ORA %1"},             {"OR", {"n"}, "ORI %1"},
    {"CP", {"r"}, "CMP %1"},             {"ADD", {"HL", "p"}, "DAD %2"},
    {"JP", {"(HL)"}, "PCHL"},            {"JP", {"c", "n"}, "J%1 %2"},
    {"JR", {"n"}, "JMP %1"},             {"JR", {"c", "n"}, "J%1 %2"},
    {"CALL", {"c", "n"}, "C%1 %2"},      {"RET", {"c"}, "R%1"},
    {"DJNZ", {"n"}, "DCR B and then JNZ %1"},
    {"PUSH", {"BC"}, "PUSH B"},          {"POP", {"BC"}, "POP B"},
    {"PUSH", {"DE"}, "PUSH D"},          {"POP", {"DE"}, "POP D"},
    {"PUSH", {"HL"}, "PUSH H"},          {"POP", {"HL"}, "POP H"},
    {"PUSH", {"AF"}, "PUSH PSW"},        {"POP", {"AF"}, "POP PSW"},
    {"EX", {"DE", "HL"}, "XCHG"},        {"EX", {"(SP)", "HL"}, "XTHL"},
    {"IN", {"A", "(n)"}, "IN %2"},       {"OUT", {"(n)", "A"}, "OUT %1"},
    {"RLCA", {0}, "RLC"},                {"RRCA", {0}, "RRC"},
    {"RLA", {0}, "RAL"},                 {"RRA", {0}, "RAR"},
    {"CPL", {0}, "CMA"},                 {"NEG", {0}, "CMA and then INR A"},
    {"SCF", {0}, "STC"},                 {"CCF", {0}, "CMC"},
    {"HALT", {0}, "HLT"},                {"SET", {"n", "A"}, "ORI 1 SHL %1"},
}, intel_rewrites[] = {
    {"MOV", {"r", "n"}, "MVI %1,%2"},    {"MVI", {"r", "r"}, "MOV %1,%2"},
    {"MOV", {"r", "r"}, "MOV %1,%2"},    {"MVI", {"(HL)", "n"}, "MVI M,%2"},
    {"MOV", {"A", "(n)"}, "LDA %2"},     {"MOV", {"(n)", "A"}, "STA %1"},
    {"MOV", {"p", "n"}, "LXI %1,%2"},    {"MVI", {"p", "n"}, "LXI %1,%2"},
    {"LXI", {"p", "n"}, "LXI %1,%2"},    {"DAD", {"p"}, "DAD %1"},
    {"INR", {"p"}, "INX %1"},            {"DCR", {"p"}, "DCX %1"},
    {"INX", {"p"}, "INX %1"},            {"DCX", {"p"}, "DCX %1"},
    {"INX", {"r"}, "INR %1"},            {"DCX", {"r"}, "DCR %1"},
    {"LDAX", {"H"}, "MOV A,M"},          {"STAX", {"H"}, "MOV M,A"},
    {"LDAX", {"BC"}, "LDAX B"},          {"STAX", {"BC"}, "STAX B"},
    {"LDAX", {"DE"}, "LDAX D"},          {"STAX", {"DE"}, "STAX D"},
    {"LDA", {"r"}, "MOV A,%1"},          {"STA", {"r"}, "MOV %1,A"},
    {"PUSH", {"A"}, "PUSH PSW"},         {"POP", {"A"}, "POP PSW"},
    {"ADD", {"n"}, "ADI %1"},            {"ADI", {"r"}, "ADD %1"},
    {"ADC", {"n"}, "ACI %1"},            {"ACI", {"r"}, "ADC %1"},
    {"SUB", {"n"}, "SUI %1"},            {"SUI", {"r"}, "SUB %1"},
    {"SBB", {"n"}, "SBI %1"},            {"SBI", {"r"}, "SBB %1"},
    {"ANA", {"n"}, "ANI %1"},            {"ANI", {"r"}, "ANA %1"},
    {"XRA", {"n"}, "XRI %1"},            {"XRI", {"r"}, "XRA %1"},
    {"ORA", {"n"}, "ORI %1"},            {"ORI", {"r"}, "ORA %1"},
    {"CMP", {"n"}, "CPI %1"},            {"CPI", {"r"}, "CMP %1"},
    {"CMP", {"A", "r"}, "CMP %2"},       {"CMP", {"A", "n"}, "CPI %2"},
    {"JE", {"n"}, "JZ %1"},              {"JNE", {"n"}, "JNZ %1"},
    {"OUT", {"n", "n"}, "MVI A,%2 and then OUT %1"},
};
// clang-format on

struct statement_text {
    struct lexeme mnemonic;
    char operands[2][64];
};

/* Returns false if there are more than two operands, or they are long or not plain ASCII. */
static bool split_operands(const struct lexer *lexer, struct statement_text *statement)
{
    size_t index = 0, size = 0;
    bool is_quoted = false;
    for (const char *at = lexer->at; at < lexer->line_end && (is_quoted || *at != ';'); at++) {
        char *operand = statement->operands[index];
        is_quoted ^= *at == '\'';
        if (*at == ',' && !is_quoted) {
            size = 0;
            if (index++)
                return false;
        } else if (*at == ' ' || *at == '\t') {
            size += size > 0;
        } else if (*at < ' ' || *at > '~' || *at == '#' ||
                   size + 1 >= sizeof *statement->operands) {
            return false;
        } else {
            memset(operand + strlen(operand), ' ', size - strlen(operand));
            operand[size++] = *at;
        }
    }
    return true;
}

/* If the operand has this form, writes it as Intel would. */
static bool translate(const char *form, const char *operand, char *intel, size_t room)
{
    size_t size = strlen(operand);
    bool is_bracketed = size > 2 && operand[0] == '(' && operand[size - 1] == ')';
    const char *inner = operand + is_bracketed;
    snprintf(intel, room, "%.*s", (int)(is_bracketed ? size - 2 : size), inner);
    if (!form || !size)
        return !form && !size;
    if (strcmp(form, "r") == 0 && is_among(operand, size, " (HL) [HL] ")) {
        snprintf(intel, room, "M");
        return true;
    }
    for (char *at = intel; !strchr(form, 'n') && *at; at++)
        *at = (char)toupper((unsigned char)*at);
    if (strcmp(form, "r") == 0)
        return is_among(operand, size, " A B C D E H L M ");
    if (strcmp(form, "c") == 0)
        return is_among(operand, size, " NZ Z NC C PO PE P M ");
    if (strcmp(form, "p") == 0) {
        intel[strcasecmp(operand, "SP") == 0 ? 2 : 1] = '\0';
        return is_among(operand, size, " BC DE HL SP ");
    }
    if (strcmp(form, is_bracketed ? "(n)" : "n") != 0)
        return strcasecmp(form, operand) == 0;
    /* A word of one or two letters is more likely some CPU's register than a name. */
    size_t letters = 0;
    while (isalpha((unsigned char)inner[letters]))
        letters++;
    return inner[0] != '[' && (!letters || letters > 2 || isdigit((unsigned char)inner[letters]) ||
                               inner[letters] == '_' || inner[letters] == '.');
}

static bool rewrite(const struct statement_text *statement, const struct rewrite *rows,
                    size_t count, struct buffer *right)
{
    for (const struct rewrite *row = rows; row < rows + count; row++) {
        char intel[2][sizeof *statement->operands];
        if (!lexeme_is(&statement->mnemonic, row->mnemonic) ||
            !translate(row->operands[0], statement->operands[0], intel[0], sizeof *intel) ||
            !translate(row->operands[1], statement->operands[1], intel[1], sizeof *intel))
            continue;
        for (const char *at = row->right; *at; at++) {
            if (*at == '%')
                buffer_put_text(right, intel[*++at == '2']);
            else
                buffer_put_u8(right, (uint8_t)*at);
        }
        return true;
    }
    return false;
}

/* As with LXI SP or MOV M,M, where the form is right and something else is not. */
static bool is_as_written(const struct statement_text *statement, const char *right)
{
    char written[sizeof *statement];
    snprintf(written, sizeof written, "%.4s %s%s%s", lexeme_shown(&statement->mnemonic).text,
             statement->operands[0], statement->operands[1][0] ? "," : "", statement->operands[1]);
    return strcasecmp(written, right) == 0;
}

bool advise_on_statement(struct lexer *lexer, struct lexer_mark statement)
{
    struct lexer again = *lexer;
    struct statement_text text = {0};
    struct buffer right = {0};
    const char *message = lexer->fault->message;
    lexer_return(&again, statement);
    lexer_read_name(&again);
    text.mnemonic = again.lexeme;
    if (lexer->fault->code != FAULT_SCRIPT || !split_operands(&again, &text))
        return false;
    if (rewrite(&text, z80_rewrites, COUNT_OF(z80_rewrites), &right)) {
        lexer->lexeme.column = statement.column;
        lexer_fail(lexer, "this is the Z80's spelling: in Intel's, write %s",
                   printable(right.data, right.size).text);
    } else if (rewrite(&text, intel_rewrites, COUNT_OF(intel_rewrites), &right) &&
               !is_as_written(&text, buffer_text(&right))) {
        if (!instruction_named(text.mnemonic.text, text.mnemonic.size))
            message = "this is the 8086's spelling";
        const char *stop = strstr(message, ". ");
        size_t first_sentence = stop ? (size_t)(stop - message) : strlen(message);
        lexer_fail(lexer, "%.*s. Did you mean %s?", (int)first_sentence, message,
                   printable(right.data, right.size).text);
    }
    buffer_finish(&right);
    return false;
}

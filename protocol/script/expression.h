/* Works out expressions, for scripts and the assembler alike. Numbers have 64 bits and a sign. The
 * operators that are symbols bind and work as in C, and those that are words as in Intel's ASM80.
 */
#pragma once

#include "lexer.h"
#include "name_stack.h"
#include "ports.h"

enum {
    EXPRESSION_DEPTH_MAX = 64
};

/* What differs in the assembler, where FFH is a name and a register is no number. */
struct assembly_context {
    struct value here;  /* what $ stands for */
    bool is_declaring;  /* the names are not all there yet, so each counts as unknown */
    bool must_be_known; /* an unknown value is a mistake by now */
};

/* Reads one expression from where the lexer stands, with the lexer's names, and stops before
 * whatever cannot continue it. The context is NULL in a script. Afterwards the lexeme is the whole
 * expression, or after a failure the part to blame. */
bool expression_read(struct lexer *lexer, const struct assembly_context *context,
                     struct value *value);

/* Whether a word is an operator, such as HIGH or MOD, and so cannot be a name. */
bool is_operator_word(const struct lexeme *word);
/* Whether it is A, B, C, D, E, H, L, M, SP or PSW. */
bool is_register_word(const struct lexeme *word);
/* The register of that name, or NULL. */
const struct port *port_named(const struct lexeme *word);
/* Finds the value of a name or of a port's name. This one never fails. */
bool name_value(const struct names *names, const struct lexeme *word, struct value *value);
/* After a failure at a word that is no name: if a name is near to it, the fault offers that one in
 * place of what it said. Returns false. */
bool offer_nearest_name(struct lexer *lexer);

/* Reads digits in a base up to 16. Returns false if there is none, or anything else among them. */
struct digits {
    uint64_t value;
    unsigned base;
    bool overflow;
};

bool parse_digits(const char *text, size_t size, unsigned base, struct digits *digits);
/* Reads a word in one of the forms that a script has anywhere: 79, 0x4F, 4Fh, $4F or 0b1001111. */
bool parse_number(const struct lexeme *word, struct digits *digits);

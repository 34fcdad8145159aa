/* Reads a statement's operands. Each read_ function consumes the next lexeme, or returns false with
 * a message in the lexer's fault. `what` names the operand for that message, as in "an address". */
#pragma once

#include "lexer.h"
#include "ports.h"

/* Takes a number, a name or an (expression). */
bool read_number(struct lexer *lexer, const char *what, uint64_t max, uint64_t *number);
/* Like read_number(), but for the lexeme that was read last. */
bool lexeme_number(struct lexer *lexer, const char *what, uint64_t max, uint64_t *number);
/* Whether the lexeme is a number, in any of its forms. This one never fails. */
bool lexeme_is_number(const struct lexeme *lexeme, uint64_t *number);
/* Whether the last lexeme is an (expression), or a name that the script has defined. */
bool lexeme_is_expression(const struct lexer *lexer);
/* Works out such a lexeme, which may come to less than 0. */
bool lexeme_evaluate(struct lexer *lexer, int64_t *number);
/* Fails with a message which says that the last lexeme is not what was wanted. */
bool fail_expected(struct lexer *lexer, const char *what);

/* A name gives its whole register. A number gives that one port, with no name. */
bool read_port(struct lexer *lexer, struct port *port);

/* These two leave their operand in lexer->lexeme. */
bool read_path_operand(struct lexer *lexer);
bool read_word(struct lexer *lexer, const char *what);
/* Gives the index of one of the words. `kind` is their common noun: "unit". */
bool read_choice(struct lexer *lexer, const char *kind, const char *const *words, size_t count,
                 size_t *index);
/* The same where only one word can come. */
bool read_keyword(struct lexer *lexer, const char *word);

/* Consumes the next lexeme only if it is this word, and says whether it was. */
bool read_if_word(struct lexer *lexer, const char *word);
/* Fails if anything but a comment is left on the line. */
bool read_end(struct lexer *lexer);
/* Reads a wait's "within N ms" if that comes next, and otherwise sets 0. Messages about it give the
 * example. */
bool read_limit(struct lexer *lexer, const char *example, uint64_t *ms);

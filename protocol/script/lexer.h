/* Cuts a text into lines, and a line into lexemes. */
#pragma once

#include "bytes.h"
#include "fault.h"

enum {
    LEXER_REREADING_MAX = 8 << 20 /* see lexer_count_line() */
};

enum lexeme_kind {
    LEXEME_END,    /* of the line */
    LEXEME_WORD,   /* a keyword, name or number, in printable ASCII; "|"; or an (expression) */
    LEXEME_STRING, /* its bytes, with the escapes worked out */
    LEXEME_PATH,   /* what follows "@", in UTF-8, with a zero byte after it */
};

/* A word, a string or a path. Its text is valid until the next lexeme is read. */
struct lexeme {
    enum lexeme_kind kind;
    const char *text;
    size_t size;
    uint32_t column; /* after a failure, that of the character to blame */
};

struct names;

struct lexer {
    const char *at, *line_end, *end;
    const char *read_to; /* the end of the last lexeme, in the text */
    uint32_t line, column;
    uint32_t lexeme_end;  /* the column after the last lexeme */
    struct lexeme lexeme; /* the last one read */
    const char *example;  /* of the statement being read, for messages */
    bool unicode;         /* for the rest of this line, strings are UTF-8 and not bytes */
    bool has_keys;        /* for the rest of this line, \n and its like in a string are keys */
    struct buffer spelled;
    struct buffer decoded; /* see lexer_decode() */
    struct names *names;
    size_t rereading_left; /* at first LEXER_REREADING_MAX */
    struct fault *fault;
};

/* The text is as utf8_convert() leaves one, unless lexer_decode() follows at once. Every later
 * failure fills this fault. Call lexer_finish() afterwards. */
void lexer_init(struct lexer *lexer, struct reader text, struct names *names, struct fault *fault);
/* Goes on with a copy of the text that has been through utf8_convert(). */
void lexer_decode(struct lexer *lexer);
void lexer_finish(struct lexer *lexer);

/* As fail(), for a mistake in the script. Its place is that of the last lexeme. */
#define lexer_fail(lexer, ...) fail((lexer)->fault, FAULT_SCRIPT, __VA_ARGS__)

/* Moves to the next line, at first to line 1. False when there is none. */
bool lexer_next_line(struct lexer *lexer);
/* Goes back to the end of an earlier line. */
void lexer_return_to_line(struct lexer *lexer, uint32_t line, const char *line_end);
/* Counts a line that has just begun, and may be read many times, against rereading_left. Fails when
 * that is used up. */
bool lexer_count_line(struct lexer *lexer);
/* Whether the line has another lexeme. */
bool lexer_has_more(struct lexer *lexer);
/* Reads the next lexeme into lexer->lexeme. Fails on a bad string or a stray character. */
bool lexer_read(struct lexer *lexer);
/* Reads the next lexeme as a path, with or without its "@". */
bool lexer_read_path(struct lexer *lexer);
/* The text of the comment, or nothing, on a line that has no more lexemes. */
struct reader lexer_comment(const struct lexer *lexer);

/* Whether the lexeme is this word, in any letter case. */
bool lexeme_is(const struct lexeme *lexeme, const char *word);
/* Whether it is a word that begins as a name does. */
bool lexeme_is_name(const struct lexeme *lexeme);
struct printable lexeme_shown(const struct lexeme *lexeme);

/* ---- For expressions and assembly, where a comma counts and a word needs no space after it.
 * Each of these first skips any blanks. ---- */

void lexer_skip_blanks(struct lexer *lexer);
/* Whether nothing but a comment is left on the line. */
bool lexer_at_end(struct lexer *lexer);
bool lexer_at_quote(struct lexer *lexer);
/* Reads a name or a number. Returns false, with no fault, if something else comes. */
bool lexer_read_name(struct lexer *lexer);
/* Reads these very characters if they come next, and says whether they did. */
bool lexer_read_if(struct lexer *lexer, const char *symbol);
/* Reads a string in either kind of quotes, in which a doubled quote stands for one. */
bool lexer_read_quoted(struct lexer *lexer);
/* Fails with a message which says that what comes next is not what was wanted. */
bool lexer_fail_here(struct lexer *lexer, const char *wanted);

/* A place in the present line, to come back to. */
struct lexer_mark {
    const char *at, *read_to;
    uint32_t column, lexeme_end;
};

struct lexer_mark lexer_mark(const struct lexer *lexer);
void lexer_return(struct lexer *lexer, struct lexer_mark mark);

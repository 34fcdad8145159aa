/* Private to this folder: one examination of a board, and the checks that add findings to it. To
 * add a finding, give it a row in finding_table.h and call add_finding() from its stage's check. */
#pragma once

#include "finding_table.h"
#include "future.h"
#include "machine.h"
#include "names.h"
#include "probe.h"
#include "source_map.h"

enum {
    REG0_PROGRESSIVE = 0x18 /* bits 4 and 3, the LM1882's mode; both clear is interlace */
};

struct finding {
    enum finding_code code;
    enum severity severity;
    bool is_cause;  /* of a picture with nothing in it */
    uint64_t count; /* 1 for a state */
    bool has_time;
    uint64_t time;
    bool is_certain; /* it has happened or will, so no later look at the program can undo it */
    bool is_early;   /* the CPU is too slow for a look ahead to tell */
    bool has_place;
    uint16_t place; /* the address of the instruction to blame */
    char message[512];
};

/* The state of one examination of a board. */
struct examination {
    struct machine *machine;
    /* Only if a program runs: the copies that the pointers below then lead to. */
    struct future future;
    struct board judged, first_seen;

    /* These three are the same board, unless a program runs on it. `board` is the one to judge,
     * and `later` is that one after the probe, to which `ram` belongs. */
    const struct board *now, *board, *later;
    const struct board *earlier; /* before the program was given much time, or NULL until then */
    const struct ram *ram;
    struct probe probe; /* only with a signal */

    struct reader source_map;
    struct source_line first_line; /* where the CPU was started; its size is 0 if there is none */

    bool blank;             /* the steady picture is one colour, or there is none */
    enum severity severest; /* the worst that a finding can be, given what the monitor shows */
    bool following;         /* findings are now about the way from memory to the monitor */

    struct finding findings[FINDING_CODES];
    size_t count;
};

/* Adds a finding with its message, and returns it. If the examination already has that code, the
 * earlier finding is returned unchanged. */
struct finding *add_finding(struct examination *exam, enum finding_code code, const char *format,
                            ...) __attribute__((format(printf, 3, 4), returns_nonnull));
/* Adds to the end of the message. */
void finding_append(struct finding *finding, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
bool has_finding(const struct examination *exam, enum finding_code code);

static inline void place_finding(struct finding *finding, uint16_t address)
{
    finding->has_place = true;
    finding->place = address;
}

/* Advice is tested by following it (tests/system/test_advice.py), so it keeps to a form: "write 1
 * to dma.mode" names a write, "; or" and "Or" begin another cure, "For example" marks values that
 * only the author can be sure of, and "as in:" ends a message with a statement of a script. */

/* A follow_ function follows one stage, and is true if it has reported that the picture is lost
 * there. A check_ function reports what does not depend on the other stages. */

/* signal.c */
void follow_signal(struct examination *exam);
void check_sync(struct examination *exam);

/* dma.c */
bool follow_dma(struct examination *exam);
bool dma_is_off(const struct examination *exam);
/* The port that holds the screen's address, and its value. */
const char *dma_address_port(const struct examination *exam);
uint32_t dma_screen_address(const struct examination *exam);
/* The bytes that a screen takes, without end codes or transparent attributes. */
unsigned screen_bytes(const struct i8275_format *format);

/* font.c */
bool glyphs_show(const struct examination *exam);
bool follow_glyphs(struct examination *exam);
void check_glyph_size(struct examination *exam);

/* text.c */
bool follow_text(struct examination *exam);
void follow_text_memory(struct examination *exam);
void check_text(struct examination *exam);

/* sources.c */
bool follow_source_choice(struct examination *exam);
bool follow_vdg(struct examination *exam);
void follow_vdg_memory(struct examination *exam);
/* Whether the VDG is the source, and has that address on its screen. */
bool vdg_reads(const struct board *board, uint32_t address);

/* bitmap.c */
void follow_bitmap_memory(struct examination *exam);
void check_bitmap(struct examination *exam);
bool bitmap_reads(const struct board *board, uint32_t address);

/* memory.c */
/* Finds the first byte of the display RAM that is not 0 and, with `text`, is not a space, an
 * attribute or an end code either. A program, its stack and its variables do not count. Returns
 * false if there is none. */
bool find_content(const struct examination *exam, bool text, uint32_t *address);
/* Like find_content(), for a VDG or a bitmap that reads only zeros. */
bool find_missed_data(const struct examination *exam, uint32_t *content);
/* How many of those bytes there are up to the last that is no 0. */
uint32_t content_size(const struct ram *ram, uint32_t address, uint32_t size);
/* Where a screen of that size most likely begins, if its first content is at that address. */
uint32_t likely_base(const struct ram *ram, uint32_t content, uint32_t size);

/* dac.c */
bool dac_shows_one_color(const struct examination *exam);
bool follow_dac(struct examination *exam);
void check_dac(struct examination *exam);

/* misuse.c */
#define STAYS_UNTIL_POWER                                                                      \
    " This stays listed until the next power-on, so begin a mended script with the statement " \
    "power."
void check_events(struct examination *exam);
/* Gives the finding a misuse's count and last dot. */
void date_finding(const struct examination *exam, struct finding *finding, enum misuse misuse);

/* program.c, for a board with a CPU. It may clear exam->following. */
void check_program(struct examination *exam);

/* balance.c */
/* True if it has reported a mistake. In a subroutine that takes a program that has gone wrong. */
bool check_balance(struct examination *exam, bool has_gone_wrong);

/* interrupts.c */
/* True if it has reported an interrupt that has no handler. */
bool check_handlers(struct examination *exam);
void check_interrupts(struct examination *exam);

/* rates.c */
void check_rates(struct examination *exam);
void check_interlace(struct examination *exam); /* of an interlaced board */
/* Whether the LM1882's counts and the dot clock look meant for interlace, whatever REG0 says. */
bool counts_suit_interlace(const struct board *board);
/* A dot clock that gives the board's raster the line rate of the most similar standard mode. */
uint32_t fitting_clock(const struct board *board);

/* Lowers a finding to a note, for something that is surely a mistake only if the screen is
 * blank. */
static inline void note_unless_blank(const struct examination *exam, struct finding *finding)
{
    if (!exam->blank)
        finding->severity = SEVERITY_NOTE;
}

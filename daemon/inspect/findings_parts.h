/* What the parts of the findings call each other by. */
#pragma once

#include "findings_probe.h"
#include "findings_table.h"
#include "machine.h"

struct finding {
    enum finding_code code;
    enum severity severity;
    bool is_cause;  /* of a picture with nothing in it */
    uint64_t count; /* 1 for a state */
    bool has_time;
    uint64_t time;
    char message[400];
};

/* One look at a board. */
struct report {
    const struct board *board;
    const struct ram *ram;
    struct probe probe; /* only with a signal */

    bool blank;             /* the steady picture is one colour, or there is none */
    enum severity severest; /* that a finding can be, given what the monitor shows */
    bool tracing;           /* findings are now about the way from memory to the monitor */

    struct finding findings[FINDING_CODES];
    size_t count;
};

/* findings.c. Each code is reported once: the first stands. */
struct finding *report_add(struct report *report, enum finding_code code, const char *format, ...)
    __attribute__((format(printf, 3, 4), returns_nonnull));
bool report_has(const struct report *report, enum finding_code code);

/* A trace_ function follows one stage, and is true if it has reported that the picture is lost
 * there. A check_ function reports what does not depend on the other stages. */

/* findings_signal.c */
void trace_signal(struct report *report);
void check_sync(struct report *report);

/* findings_text.c */
bool trace_text(struct report *report);
void trace_text_memory(struct report *report);
void check_text(struct report *report);

/* findings_sources.c */
bool trace_source_choice(struct report *report);
bool trace_vdg(struct report *report);
void trace_vdg_memory(struct report *report);
void trace_bitmap_memory(struct report *report);
void check_bitmap(struct report *report);
/* The first byte of the display RAM that is no 0, nor with `text` a space or an attribute. */
bool find_content(const struct ram *ram, bool text, uint32_t *address);

/* findings_dac.c */
bool dac_shows_one_color(const struct report *report);
bool trace_dac(struct report *report);
void check_dac(struct report *report);

/* findings_misuse.c */
void check_events(struct report *report);
/* Gives the finding a mishap's count and last dot. */
void date_finding(const struct report *report, struct finding *finding, enum mishap mishap);

/* findings_rates.c */
void check_rates(struct report *report);

static inline bool uses_text(const struct board *board)
{
    return board_source(board) == SOURCE_TEXT ||
           (board->latch[PORT_BOARD_SOURCE] & SOURCE_TEXT_OVERLAY);
}

static inline unsigned frame_dots_across(const struct board *board)
{
    return board->format.width / board->format.pixels_per_dot;
}

static inline uint64_t mishap_count(const struct board *board, enum mishap mishap)
{
    return board->tally.count[COUNT_MISHAP + mishap];
}

static inline const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

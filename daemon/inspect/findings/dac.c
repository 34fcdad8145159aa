/* The HD153108: its masks, its two tables and its blinking. */
#include <string.h>

#include "checks.h"

enum {
    VDG_COLORS = 12,
};

/* The range of some values: colours, or places in a table. */
struct spread {
    unsigned count;
    unsigned first, other; /* the same if all are */
};

static void spread_add(struct spread *spread, unsigned value)
{
    if (!spread->count++)
        spread->first = spread->other = value;
    else if (spread->other == spread->first)
        spread->other = value;
}

static bool is_varied(struct spread spread)
{
    return spread.first != spread.other;
}

static struct spread places(const bool *shown, unsigned count, unsigned keep)
{
    struct spread spread = {0};
    for (unsigned i = 0; i < count; i++)
        if (shown[i])
            spread_add(&spread, i & keep);
    return spread;
}

static struct spread colors(const bool *indexes, const struct hd153108 *dac, unsigned keep)
{
    struct spread spread = {0};
    for (unsigned i = 0; i < PROBE_COLORS; i++)
        if (indexes[i])
            spread_add(&spread, dac->colors[i & keep]);
    return spread;
}

/* Whether all that shows has one colour in that blink phase. */
static bool is_one_color(const struct examination *exam, bool blink_off)
{
    struct hd153108 dac = exam->board->dac;
    dac.blink_off = blink_off;
    struct spread spread = {0};
    for (unsigned i = 0; i < PROBE_COLORS; i++)
        if (exam->probe.indexes[i])
            spread_add(&spread, hd153108_color(&dac, (uint8_t)i));
    uint16_t color;
    for (unsigned i = 0; i < PROBE_OVERLAY_COLORS; i++)
        if (exam->probe.overlay[i] && hd153108_overlay_color(&dac, (uint8_t)i, &color))
            spread_add(&spread, color);
    return !is_varied(spread);
}

bool dac_shows_one_color(const struct examination *exam)
{
    if (!exam->probe.has_vsync) /* which is what moves the blink phase on */
        return is_one_color(exam, exam->board->dac.blink_off);
    return is_one_color(exam, false) && is_one_color(exam, true);
}

/* ---- The overlay ---- */

/* Outside the overlay the source shows nothing, so what the memory holds may be under it. */
static bool paper_hides_data(const struct examination *exam)
{
    enum source source = board_source(exam->board);
    uint32_t address;
    return exam->probe.overlay[0] && (source == SOURCE_VDG || source == SOURCE_BITMAP) &&
           places(exam->probe.indexes, PROBE_COLORS, 0xFF).count < 2 &&
           find_content(exam, false, &address);
}

static bool follow_overlay(struct examination *exam)
{
    const struct board *board = exam->board;
    const struct probe *probe = &exam->probe;
    unsigned control = board->dac.overlay_control, source = board->latch[PORT_BOARD_SOURCE];
    bool has_text = (source & SOURCE_TEXT_OVERLAY) && probe->text.character.found;
    struct spread shown = places(probe->overlay, PROBE_OVERLAY_COLORS, 0xFF);
    bool covers = shown.count && !places(probe->indexes, PROBE_COLORS, 0xFF).count;
    uint16_t color = board->dac.overlay[shown.first];

    if ((has_text || (source & SOURCE_CURSOR_OVERLAY)) && (control & HD153108_OVERLAY_READ_MASK) &&
        !shown.other)
        add_finding(exam, FINDING_OVERLAY_MASKED,
                    "The overlay is masked out: bits 1 and 0 of dac.control (0x%02X) force its "
                    "planes to 0, the opposite of a Brooktree DAC. Write 0x%02X to dac.control.",
                    control, (control & HD153108_CLT_ENABLE) | HD153108_OVERLAY_BLINK_MASK);
    else if (exam->blank && shown.other && (covers || !color))
        add_finding(exam, FINDING_OVERLAY_COLORS,
                    "The overlay cannot be seen: entry %u of its own table is %u %u %u, like all "
                    "around it. Write %u to dac.address, then red, green and blue to dac.overlay.",
                    shown.other, color >> 8, color >> 4 & 0xF, color & 0xF, shown.other);
    else if (exam->blank && paper_hides_data(exam))
        add_finding(exam, FINDING_OVERLAY_COVERS,
                    "The text overlay's paper covers the picture: bit 6 of dac.control "
                    "(0x%02X) is 0. Write 0x%02X to dac.control to see through it.",
                    control, control | HD153108_CLT_ENABLE);
    else
        return false;
    return true;
}

/* ---- The colour table ---- */

/* The indexes that must look different for there to be a picture. If the source puts out only one,
 * they are those that it would use once it had something to show. */
static void telling_indexes(const struct examination *exam, bool *indexes)
{
    const struct board *board = exam->board;
    memcpy(indexes, exam->probe.indexes, sizeof exam->probe.indexes);
    struct spread shown = places(indexes, PROBE_COLORS, 0xFF);
    if (board_source(board) == SOURCE_VDG && shown.count > 2)
        indexes[PD_VDG + m5c6847_border(board->latch[PORT_VDG_MODE])] = exam->blank;
    if (shown.count != 1)
        return;
    if (board_source(board) == SOURCE_TEXT)
        indexes[shown.first ^ PD_VIDEO] = true;
    else if (board_source(board) == SOURCE_VDG)
        memset(indexes + PD_VDG, true, VDG_COLORS);
    else if (board_source(board) == SOURCE_BITMAP && !shown.first)
        memset(indexes, true, PROBE_COLORS);
}

static void explain_read_mask(struct examination *exam)
{
    const struct hd153108 *dac = &exam->board->dac;
    if (dac->read_mask == 0xFF)
        add_finding(exam, FINDING_BROOKTREE_MASKS,
                    "dac.readmask is 0xFF, which makes every pixel colour 0: in the HD153108 a 1 "
                    "hides a plane, the opposite of a Brooktree DAC. Write 0x00 to dac.readmask%s.",
                    dac->blink_mask ? "" : ", and 0xFF to dac.blinkmask, which is reversed too");
    else
        add_finding(exam, FINDING_READ_MASK,
                    "dac.readmask (0x%02X) hides the planes that the picture is in: each 1 forces "
                    "that bit of a pixel to 0. Write 0x00 to dac.readmask.",
                    dac->read_mask);
}

static bool is_all_black(const struct hd153108 *dac)
{
    return !dac->colors[0] &&
           memcmp(dac->colors, dac->colors + 1, sizeof dac->colors - sizeof dac->colors[0]) == 0;
}

/* Takes an entry and table_preset(). */
#define HOW_TO_COLOR                                                                           \
    "Write 0x%02X to dac.address, then red, green and blue (0 to 15) to dac.color. Or load a " \
    "whole table, as in: preset %s"

static const char *table_preset(const struct board *board)
{
    return board_source(board) == SOURCE_BITMAP ? "rgb332" : "palette";
}

static void explain_palette(struct examination *exam, struct spread entries)
{
    const struct board *board = exam->board;
    unsigned a = board->dac.colors[entries.first], b = board->dac.colors[entries.other];
    bool text = board_source(board) == SOURCE_TEXT;
    if (exam->blank && misuse_count(board, MISUSE_COLOR_TOO_WIDE))
        date_finding(
            exam,
            add_finding(exam, FINDING_COLOR_TOO_WIDE,
                        "Palette entry 0x%02X is %u %u %u, because the DAC keeps only the "
                        "low 4 bits of a value such as 0x%02X. Write colours from 0 to 15: "
                        "divide 8-bit ones by 17.",
                        entries.other, b >> 8, b >> 4 & 0xF, b & 0xF,
                        board->misuse_notes.detail[MISUSE_COLOR_TOO_WIDE]),
            MISUSE_COLOR_TOO_WIDE);
    else if (is_all_black(&board->dac))
        add_finding(
            exam, FINDING_PALETTE_BLACK, "The palette is all black, as at power-on. " HOW_TO_COLOR,
            board_source(board) == SOURCE_VDG ? entries.first : entries.other, table_preset(board));
    else if (!is_varied(entries))
        add_finding(exam, FINDING_PALETTE_BLACK,
                    "Every pixel is palette entry 0x%02X, which is black. " HOW_TO_COLOR,
                    entries.first, entries.first, table_preset(board));
    else
        add_finding(
            exam, FINDING_COLORS_ALIKE,
            "%s alike: palette entry 0x%02X is %u %u %u, and 0x%02X is %u %u %u. " HOW_TO_COLOR,
            text ? "Paper and ink are" : "The picture's colours are all", entries.first, a >> 8,
            a >> 4 & 0xF, a & 0xF, entries.other, b >> 8, b >> 4 & 0xF, b & 0xF, entries.other,
            table_preset(board));
}

/* No more than one step apart in red, green and blue. */
static bool are_alike(unsigned a, unsigned b)
{
    for (unsigned shift = 0; shift < 12; shift += 4)
        if ((a >> shift & 0xF) > (b >> shift & 0xF) + 1 ||
            (b >> shift & 0xF) > (a >> shift & 0xF) + 1)
            return false;
    return true;
}

/* Text can be lost in a picture that has several papers, or an ink that barely differs. */
static bool follow_contrast(struct examination *exam)
{
    const struct hd153108 *dac = &exam->board->dac;
    unsigned keep = (uint8_t)~dac->read_mask;
    struct spread pair = {0};
    for (unsigned ink = PD_VIDEO; ink < PROBE_COLORS; ink += 2) {
        if (!exam->probe.indexes[ink])
            continue;
        if (!are_alike(dac->colors[ink & keep], dac->colors[(ink - 1) & keep]))
            return false;
        pair = (struct spread){2, (ink - 1) & keep, ink & keep};
    }
    if (pair.count && is_varied(pair))
        explain_palette(exam, pair);
    else if (pair.count)
        explain_read_mask(exam);
    return pair.count;
}

bool follow_dac(struct examination *exam)
{
    const struct hd153108 *dac = &exam->board->dac;
    bool indexes[PROBE_COLORS];
    telling_indexes(exam, indexes);
    unsigned keep = (uint8_t)~dac->read_mask;
    struct spread entries = places(indexes, PROBE_COLORS, keep), seen = colors(indexes, dac, keep);
    struct spread unmasked = colors(indexes, dac, 0xFF);
    if (follow_overlay(exam))
        return true;
    if (!seen.count || board_source(exam->board) == SOURCE_NONE)
        return false;

    bool stuck = !exam->probe.has_vsync && dac->blink_off;
    if (stuck && is_varied(seen) && !is_varied(colors(indexes, dac, keep & dac->blink_mask)))
        add_finding(exam, FINDING_BLINK_STUCK,
                    "The picture has blinked off for good: the 0s of dac.blinkmask (0x%02X) blink, "
                    "and there is no vertical sync to end the phase. Write 0xFF to dac.blinkmask.",
                    dac->blink_mask);
    else if (is_varied(seen))
        return board_source(exam->board) == SOURCE_TEXT && follow_contrast(exam);
    else if (entries.count == 1 && (seen.first || !exam->blank))
        return false; /* a screen filled with one colour */
    else if (is_varied(unmasked) || unmasked.first != seen.first ||
             (entries.count > 1 && !is_varied(entries)))
        explain_read_mask(exam);
    else
        explain_palette(exam, entries);
    return true;
}

/* ---- Traps ---- */

/* Whether it would be odd to make that entry black on purpose. */
static bool wants_color(const struct board *board, unsigned index)
{
    switch (board_source(board)) {
    case SOURCE_TEXT:
        return (index & PD_VIDEO) && !board->dac.colors[index ^ PD_VIDEO];
    case SOURCE_VDG: /* the data sheet calls its two dark colours black */
        return index < PD_VDG + M5C6847_BLACK || index == PD_VDG + M5C6847_BRIGHT_ORANGE;
    default:
        return index && !board->dac.colors[0];
    }
}

/* A part of the picture is lost in a table that is still mostly as at power-on. */
static void check_unset_colors(struct examination *exam)
{
    const struct board *board = exam->board;
    unsigned black = 0;
    struct spread unset = {0};
    for (unsigned i = 0; i < PROBE_COLORS; i++) {
        black += !board->dac.colors[i];
        if (exam->probe.indexes[i] && !board->dac.colors[i] && wants_color(board, i))
            spread_add(&unset, i);
    }
    if (unset.count && black > PROBE_COLORS / 2 && !exam->blank && !board->dac.read_mask &&
        !has_finding(exam, FINDING_PALETTE_BLACK) && !has_finding(exam, FINDING_COLORS_ALIKE))
        add_finding(exam, FINDING_COLOR_UNSET,
                    "A part of the picture is black: it uses %u palette entr%s still 0 0 0, as at "
                    "power-on, such as 0x%02X. " HOW_TO_COLOR,
                    unset.count, unset.count == 1 ? "y that is" : "ies that are", unset.first,
                    unset.first, table_preset(board));
}

void check_dac(struct examination *exam)
{
    const struct board *board = exam->board;
    const struct hd153108 *dac = &board->dac;
    if (dac->read_mask == 0xFF)
        explain_read_mask(exam);
    else if (!dac->blink_mask && !has_finding(exam, FINDING_BLINK_STUCK))
        add_finding(
            exam, FINDING_ALL_PLANES_BLINK,
            "The whole picture blinks: dac.blinkmask is 0x00, as at power-on, and in the "
            "HD153108 a 0 blinks that plane, the opposite of a Brooktree DAC. Write 0xFF to "
            "dac.blinkmask.");
    if ((board->latch[PORT_BOARD_SOURCE] & (SOURCE_TEXT_OVERLAY | SOURCE_CURSOR_OVERLAY)) &&
        !(dac->overlay_control & HD153108_OVERLAY_BLINK_MASK))
        add_finding(exam, FINDING_OVERLAY_BLINKS,
                    "The whole overlay blinks: bits 3 and 2 of dac.control (0x%02X) are 0, as at "
                    "power-on. Write 0x%02X to dac.control to make it steady.",
                    dac->overlay_control, dac->overlay_control | HD153108_OVERLAY_BLINK_MASK);
    check_unset_colors(exam);
    if (dac->pointer)
        add_finding(
            exam, FINDING_COLOR_UNFINISHED,
            "The DAC is waiting for the %s of entry 0x%02X, and a colour lands only with its "
            "blue. Write three values a colour: if one was left out, all after it are "
            "shifted.",
            dac_pointer_names[dac->pointer], dac->address);
}

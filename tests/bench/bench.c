/* The benchmark: one table of rows, each with its target. See docs/speed.md. */
#include <stdio.h>
#include <string.h>

#include "bytes.h"
#include "measure.h"

struct row {
    const char *name;
    struct figure (*measure)(const char *script);
    const char *script;
    const char *reference; /* what the figure is divided by, or NULL */
    double target;         /* the ratio, or else the seconds, to stay under */
};

static const char text[] = "preset text80x25\n";
static const char blinking_text[] = "preset text80x25\n"
                                    "fill 0 2000 0x41\n"
                                    "out crtc.command 0x80\n"
                                    "out crtc.param 10 5\n";
static const char terminal[] = "preset demo-terminal\n";
static const char five_chips[] = "preset demo-five-chips\n";
static const char vdg[] = "preset coco\n"
                          "fill 0 6144 0x41\n";
static const char rs170[] = "preset rs170\n"
                            "fill 0 400000 0x41\n";

static const struct row rows[] = {
    {"repaint: 80 x 25, any characters", measure_repaint_noise, text, "libpng", 0.2},
    {"repaint: 80 x 25, lower-case words", measure_repaint_words, text, "libpng", 0.2},
    {"still hour: text with a blinking cursor", measure_still_hour, blinking_text, NULL, 1},
    {"still hour: VDG", measure_still_hour, vdg, NULL, 1},
    {"still hour: RS-170", measure_still_hour, rs170, NULL, 1},
    {"idle: the demos, unwatched", measure_idle, NULL, "elapsed", 0.001},
    {"idle: the demos, and a watched VDG board", measure_idle, vdg, "elapsed", 0.001},
    {"test: one of 1,000 small ones", measure_small_tests, text, "2 starts", 1},
    {"findings: text", measure_findings, terminal, "a frame", 5},
    {"findings: VDG", measure_findings, vdg, "a frame", 5},
    {"findings: RS-170", measure_findings, rs170, "a frame", 5},
    {"findings: all five chips", measure_findings, five_chips, "a frame", 5},
    {"findings: a black screen", measure_findings, text, "a frame", 5},
    {"pixel: text", measure_pixel, terminal, "a frame", 5},
    {"pixel: RS-170", measure_pixel, rs170, "a frame", 5},
    {"pixel: all five chips", measure_pixel, five_chips, "a frame", 5},
};

struct cell {
    char text[32];
};

static struct cell duration(double seconds)
{
    struct cell cell;
    if (seconds < 1e-3)
        snprintf(cell.text, sizeof cell.text, "%.0f us", seconds * 1e6);
    else if (seconds < 1)
        snprintf(cell.text, sizeof cell.text, "%.2f ms", seconds * 1e3);
    else
        snprintf(cell.text, sizeof cell.text, "%.2f s", seconds);
    return cell;
}

static struct cell percentage(double ratio)
{
    struct cell cell;
    snprintf(cell.text, sizeof cell.text, "%.2f %%", ratio * 100);
    return cell;
}

#define LINE "%-42s %9s  %-8s %9s %8s  %8s  %s\n"

/* True if the row meets its target. */
static bool run_row(const struct row *row)
{
    struct figure figure = row->measure(row->script);
    double value = row->reference ? figure.measured / figure.reference : figure.measured;
    const char *verdict = value < row->target ? "met" : "MISSED";
    if (row->reference)
        printf(LINE, row->name, duration(figure.measured).text, row->reference,
               duration(figure.reference).text, percentage(value).text,
               percentage(row->target).text, verdict);
    else
        printf(LINE, row->name, duration(value).text, "", "", "", duration(row->target).text,
               verdict);
    fflush(stdout);
    return value < row->target;
}

static bool is_chosen(const struct row *row, char **words)
{
    bool chosen = !*words;
    for (; *words; words++)
        chosen |= strstr(row->name, *words) != NULL;
    return chosen;
}

int main(int argc, char **argv)
{
    (void)argc;
    unsigned ran = 0, missed = 0;
    for (const struct row *row = rows; row < rows + COUNT_OF(rows); row++) {
        if (!is_chosen(row, argv + 1))
            continue;
        if (!ran++)
            printf(LINE, "row", "CPU time", "against", "", "ratio", "target", "");
        missed += !run_row(row);
    }
    if (!ran)
        give_up("no row has such a word in its name");
    return missed != 0;
}

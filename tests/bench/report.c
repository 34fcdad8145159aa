#include "report.h"

#include <stdbool.h>
#include <stdio.h>

#define LINE "%-54s %10s  %-14s %10s %8s  %-15s %s\n"

static const char *row_name;
static unsigned misses;

struct cell {
    char text[96];
};

static struct cell amount(enum unit unit, double value)
{
    static const struct {
        double smallest;
        const char *names[4];
    } scales[] = {
        [SECONDS] = {1e-6, {" us", " ms", " s"}},
        [BYTES] = {1, {" B", " kB", " MB", " GB"}},
        [PER_SECOND] = {1, {"/s", " k/s", " M/s"}},
        [NUMBER] = {1, {""}},
    };
    const char *const *name = scales[unit].names;
    value /= scales[unit].smallest;
    for (int step = 1; step < 4 && name[1] && value >= 999.5; step++, name++)
        value /= 1000;
    struct cell cell;
    snprintf(cell.text, sizeof cell.text, value < 999.5 ? "%.3g%s" : "%.0f%s", value, *name);
    return cell;
}

/* A small ratio reads better as a fraction. */
static struct cell ratio(double value)
{
    struct cell cell;
    if (value > 0 && value <= 0.25)
        snprintf(cell.text, sizeof cell.text, "1/%.16s", amount(NUMBER, 1 / value).text);
    else
        snprintf(cell.text, sizeof cell.text, "%.16s x", amount(NUMBER, value).text);
    return cell;
}

void report_begin_row(const char *name)
{
    if (!row_name)
        printf(LINE, "row", "measured", "against", "", "ratio", "target", "");
    row_name = name;
}

void report(struct figure figure)
{
    struct cell name, reference = {""}, quotient = {""}, target = {""};
    snprintf(name.text, sizeof name.text, "%s%s%s", row_name, figure.what ? ", " : "",
             figure.what ? figure.what : "");
    double value = figure.measured;
    if (figure.against) {
        value /= figure.reference;
        reference = amount(figure.unit, figure.reference);
        quotient = ratio(value);
    }
    const char *verdict = "";
    if (figure.bound != NO_TARGET) {
        bool met = figure.bound == AT_MOST ? value <= figure.target : value >= figure.target;
        snprintf(target.text, sizeof target.text, "%s %.24s", figure.bound == AT_MOST ? "<=" : ">=",
                 (figure.against ? ratio(figure.target) : amount(figure.unit, figure.target)).text);
        verdict = met ? "met" : "MISSED";
        misses += !met;
    }
    printf(LINE, name.text, amount(figure.unit, figure.measured).text,
           figure.against ? figure.against : "", reference.text, quotient.text, target.text,
           verdict);
    fflush(stdout);
}

unsigned report_misses(void)
{
    return misses;
}

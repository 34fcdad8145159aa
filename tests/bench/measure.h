/* What the benchmark's rows share. */
#pragma once

#include <stddef.h>
#include <time.h>

/* In seconds. A row that has nothing to compare with leaves the reference 0. */
struct figure {
    double measured, reference;
};

/* Each takes the script that its row names. */
struct figure measure_repaint_noise(const char *script);
struct figure measure_repaint_words(const char *script);
struct figure measure_still_hour(const char *script);
struct figure measure_findings(const char *script);
struct figure measure_pixel(const char *script);
/* With no script nobody connects. With one, a client sets a live board up with it, and watches. */
struct figure measure_idle(const char *script);
/* Each test begins with the script. */
struct figure measure_small_tests(const char *script);

double seconds_on(clockid_t clock);
/* The processor time that this program has used. */
double cpu_seconds(void);
/* Sorts the samples. */
double median(double *samples, size_t count);
/* For a row whose work went wrong: its figure would mean nothing. */
_Noreturn void give_up(const char *why);

/* Other programs that a row runs and measures. None outlives the benchmark, however that ends. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

/* Like fork(). */
pid_t process_fork(void);
/* Finds arguments[0] on PATH. Standard output goes to a pipe, whose end the caller closes, or with
 * NULL is thrown away, as standard error always is. */
pid_t process_start(const char *const *arguments, int *output);
/* Sends SIGTERM, and waits for the end. */
void process_stop(pid_t process);

/* Keeps this process and those that it starts on one core, or lets this one use all again. */
void process_confine(bool confined);

/* User and system time of all its threads. */
double process_cpu_seconds(pid_t process);

/* How often the kernel has had to give it a page of memory, without reading a disk. */
double process_page_faults(pid_t process);

/* In bytes. The proportional size divides each shared page among those who have it. */
struct footprint {
    double resident, proportional;
};

struct footprint process_footprint(pid_t process);

struct daemon {
    pid_t process;
    uint16_t port, http_port;
};

/* Starts $RASTERD on free ports. The flags end with NULL, or are NULL. */
struct daemon daemon_start(const char *const *flags);

/* An empty folder, which goes once the benchmark and all that it starts from now on have ended. */
struct scratch {
    char path[256];
    pid_t sweeper;
    int lifeline;
};

struct scratch scratch_create(void);
/* Removes it now. First stop every process that was started since it was made. */
void scratch_destroy(struct scratch *scratch);

#include "process.h"

#include <fcntl.h>
#include <jansson.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "bytes.h"
#include "measure.h"

pid_t process_fork(void)
{
    pid_t parent = getpid(), child = fork();
    require(child >= 0, "cannot start a process");
    if (child == 0 && (prctl(PR_SET_PDEATHSIG, SIGTERM) != 0 || getppid() != parent))
        _exit(1);
    return child;
}

pid_t process_start(const char *const *arguments, int *output)
{
    int ends[2];
    require(!output || pipe(ends) == 0, "cannot make a pipe");
    pid_t child = process_fork();
    if (child == 0) {
        int nowhere = open("/dev/null", O_WRONLY);
        dup2(output ? ends[1] : nowhere, STDOUT_FILENO);
        dup2(nowhere, STDERR_FILENO);
        execvp(arguments[0], (char *const *)arguments);
        _exit(1);
    }
    if (output) {
        close(ends[1]);
        *output = ends[0];
    }
    return child;
}

void process_stop(pid_t process)
{
    kill(process, SIGTERM);
    waitpid(process, NULL, 0);
}

void process_confine(bool confined)
{
    static cpu_set_t all;
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    require((!confined || sched_getaffinity(0, sizeof all, &all) == 0) &&
                sched_setaffinity(0, sizeof all, confined ? &one : &all) == 0,
            "cannot choose a core");
}

double process_cpu_seconds(pid_t process)
{
    clockid_t clock;
    require(clock_getcpuclockid(process, &clock) == 0, "cannot time a process");
    return seconds_on(clock);
}

double process_page_faults(pid_t process)
{
    char line[1024];
    snprintf(line, sizeof line, "/proc/%d/stat", (int)process);
    FILE *file = fopen(line, "r");
    require(file && fgets(line, sizeof line, file), "cannot read a process's page faults");
    fclose(file);
    /* They are the eighth field after the program's name, which is in brackets. */
    const char *field = strrchr(line, ')');
    for (int i = 0; field && i < 8; i++)
        field = strchr(field + 1, ' ');
    require(field, "cannot find a process's page faults");
    return strtod(field, NULL);
}

struct footprint process_footprint(pid_t process)
{
    char line[128];
    snprintf(line, sizeof line, "/proc/%d/smaps_rollup", (int)process);
    FILE *file = fopen(line, "r");
    require(file, "cannot read a process's memory");
    struct footprint footprint = {0};
    while (fgets(line, sizeof line, file)) {
        if (strncmp(line, "Rss:", 4) == 0)
            footprint.resident = strtod(line + 4, NULL) * 1024;
        if (strncmp(line, "Pss:", 4) == 0)
            footprint.proportional = strtod(line + 4, NULL) * 1024;
    }
    fclose(file);
    return footprint;
}

static void allow_many_sockets(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0)
        setrlimit(RLIMIT_NOFILE, &(struct rlimit){limit.rlim_max, limit.rlim_max});
}

struct daemon daemon_start(const char *const *flags)
{
    const char *arguments[16] = {getenv("RASTERD"), "--port", "0"};
    require(arguments[0], "set RASTERD to the daemon's path");
    for (size_t i = 3; flags && *flags; i++) {
        require(i + 1 < COUNT_OF(arguments), "too many flags for the daemon");
        arguments[i] = *flags++;
    }
    allow_many_sockets();
    int output;
    struct daemon daemon = {.process = process_start(arguments, &output)};
    json_t *line = json_loadfd(output, JSON_DISABLE_EOF_CHECK, NULL);
    daemon.port = (uint16_t)json_integer_value(json_object_get(line, "port"));
    daemon.http_port = (uint16_t)json_integer_value(json_object_get(line, "http_port"));
    json_decref(line);
    close(output);
    require(daemon.port, "the daemon did not start");
    return daemon;
}

/* The pipe ends when the last process that has inherited its other end does. */
static _Noreturn void sweep(const char *path, int lifeline)
{
    setsid(); /* out of the way of Ctrl-C */
    char nothing;
    if (read(lifeline, &nothing, 1) == 0)
        execlp("rm", "rm", "-rf", "--", path, (char *)NULL);
    _exit(1);
}

struct scratch scratch_create(void)
{
    struct scratch scratch;
    const char *parent = getenv("TMPDIR");
    snprintf(scratch.path, sizeof scratch.path, "%s/rasterd-bench-XXXXXX",
             parent ? parent : "/tmp");
    int ends[2];
    require(pipe(ends) == 0 && mkdtemp(scratch.path), "cannot make a temporary folder");
    scratch.sweeper = fork();
    require(scratch.sweeper >= 0, "cannot start a process");
    close(ends[scratch.sweeper == 0]);
    if (scratch.sweeper == 0)
        sweep(scratch.path, ends[0]);
    scratch.lifeline = ends[1];
    return scratch;
}

void scratch_destroy(struct scratch *scratch)
{
    close(scratch->lifeline);
    waitpid(scratch->sweeper, NULL, 0);
}

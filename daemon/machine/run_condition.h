/* A run condition is what a RUN is waiting for. Several may wait on one machine. A condition sees
 * the whole machine, and holds nothing that needs freeing. */
#pragma once

#include "board.h"

struct machine;

enum run_state {
    RUN_WAITING,
    RUN_MET,
    RUN_STALLED, /* it can never be met */
};

/* How far a step over or a step out has come. */
struct cpu_step {
    uint16_t sp;       /* as it began */
    uint16_t inner_sp; /* where the return address is, while is_inside a call or an interrupt */
    bool is_inside;
    bool has_moved; /* by more than an interrupt's handler */
};

struct run_condition {
    struct run_condition *next; /* for whoever keeps a list of them */
    enum run_until kind;
    uint8_t stop;
    uint64_t goal;                        /* a time, a row, an address, or a count */
    struct port_goal port;                /* for UNTIL_PORT */
    uint64_t began, vint_edges, fs_edges; /* the time and those counts when it began */

    /* A time that was given in ms, and the dot clock by which it has been worked out. */
    uint64_t ms, limit;
    uint32_t hz;

    bool gives_cpu_time;        /* until the limit, to set the video up */
    bool cpu_could_act;         /* when it was last followed, */
    uint64_t calm_since;        /* and the last time that it could */
    uint64_t count, counted_at; /* the frames or instructions so far, and when they last grew */

    bool is_met; /* for those that cpu_watch.h decides */
    struct cpu_step step;
};

/* `run` is a checked RUN, which begins at the machine's present dot. */
void run_condition_begin(struct run_condition *condition, const struct machine *machine,
                         const struct op *run);
/* On a clock that runs as fast as it can, a goal past the end of time would be run to that end
 * at once. This drops such a goal, so that only `stop` is left to end the wait. */
void run_condition_drop_hopeless_goal(struct run_condition *condition,
                                      const struct machine *machine);

/* Keeps its limits up to date. machine_run() calls it after whatever may have moved them. */
void run_condition_follow(struct run_condition *condition, const struct machine *machine);

enum run_state run_condition_check(const struct run_condition *condition,
                                   const struct machine *machine);
/* For a condition that has stalled: sets the fault, with the cause and what to do about it. */
void run_condition_explain(const struct run_condition *condition, const struct machine *machine,
                           struct fault *fault);
/* The time that the machine must not pass before the next run_condition_check(). */
uint64_t run_condition_deadline(const struct run_condition *condition, const struct board *board);

/* A port may change in the middle of a span. This cuts `time` down to the dot at which the next
 * span, stride or stretch has to end, for a list of conditions. */
uint64_t run_condition_next_look(const struct run_condition *conditions, const struct board *board,
                                 uint64_t time);

/* ---- For a probe, which is a copy of a machine's board that runs ahead on its own ---- */

/* These two are for waits that do not concern the CPU, and give it no extra time. */
void run_condition_begin_probe(struct run_condition *condition, const struct board *board,
                               const struct op *run);
void run_condition_explain_probe(const struct run_condition *condition, const struct board *board,
                                 struct fault *fault);
/* Checks as much of the condition as the board alone decides. */
enum run_state run_condition_check_probe(const struct run_condition *condition,
                                         const struct board *probe);
/* Whether that gives RUN_WAITING for all of a list, which may be NULL. */
bool run_condition_all_waiting(const struct run_condition *conditions, const struct board *probe);

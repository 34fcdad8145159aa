/* The daemon against the second model, on random programs. See docs/developers/development.md. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "program.h"
#include "rare.h"
#include "script.h"
#include "unit.h"

enum {
    DEFAULT_SEEDS = 500,
    CPU_PERCENT = 30, /* of as many again, since a CPU makes a program dearer */
    FAILURES_MAX = 3
};

static uint64_t setting(const char *name, uint64_t otherwise)
{
    const char *text = getenv(name);
    if (!text)
        return otherwise;
    char *end;
    uint64_t value = strtoull(text, &end, 10);
    if (end == text || *end)
        fail_msg("%s must be a number, not \"%s\"", name, text);
    return value;
}

static bool agree_on(uint64_t seed, bool with_cpu, struct totals *total)
{
    static struct program program;
    struct trial trial;
    trial_init(&trial);
    program_generate(&program, seed, with_cpu, &trial);
    total->steps += trial.totals.steps;
    total->dots += trial.totals.dots;
    total->instructions += trial.totals.instructions;
    total->frames_compared += trial.totals.frames_compared;
    total->pixels_compared += trial.totals.pixels_compared;
    total->dots_traced += trial.totals.dots_traced;
    trial_finish(&trial);
    if (!trial.difference[0])
        return true;
    printf("# FIRST_SEED=%" PRIu64 " SEEDS=1: %s. Shrunk:\n", seed, trial.difference);
    program_shrink_and_print(&program);
    return false;
}

static void try_seeds(bool with_cpu)
{
    uint64_t first = setting("FIRST_SEED", 1), seeds = setting("SEEDS", DEFAULT_SEEDS), done = 0;
    if (with_cpu)
        seeds = (seeds * CPU_PERCENT + 99) / 100;
    struct totals total = {0};
    int failures = 0;
    while (done < seeds && failures < FAILURES_MAX)
        failures += !agree_on(first + done++, with_cpu, &total);
    printf("# %" PRIu64 " programs, %" PRIu64 " steps, %" PRIu64 " dots, %" PRIu64
           " instructions; compared %" PRIu64 " frames with %" PRIu64
           " pixels, and every pin on %" PRIu64 " dots\n",
           done, total.steps, total.dots, total.instructions, total.frames_compared,
           total.pixels_compared, total.dots_traced);
    assert_int_equal(failures, 0);
}

static void both_models_agree_on_random_programs(void **state)
{
    (void)state;
    try_seeds(false);
}

static void both_models_agree_while_a_cpu_runs(void **state)
{
    (void)state;
    try_seeds(true);
}

/* Real programs, on screens of a real size. */
static void both_models_agree_on_the_demos(void **state)
{
    (void)state;
    static const char *const demos[] = {
        "preset demo-typewriter\nrun 2 frames\nrepeat 30\ntype \"x\\r\"\nend\nrun 6 frames",
        "preset demo-raster-bars\nrun 2 frames\nrun 2 frames",
        "preset demo-snake\nrun 2 frames\nkey down up\nrun 9 frames",
    };
    for (size_t i = 0; i < COUNT_OF(demos); i++) {
        struct script script = {0};
        struct fault fault;
        assert_true(script_compile(&script, demos[i], strlen(demos[i]), &fault));
        struct trial trial;
        trial_init(&trial);
        struct step step = {.kind = STEP_OP};
        struct reader list = reader_of(script.ops.data, script.ops.size);
        while (!trial.difference[0] && list.left && op_decode(&list, &step.op, &fault)) {
            trial.model.wait_dots_max = UINT64_MAX;
            if (trial_step(&trial, &step) && step.op.code == OP_RUN &&
                trial_step(&trial, &(struct step){.kind = STEP_LOOK}))
                trial_step(&trial, &(struct step){.kind = STEP_REGISTERS});
        }
        trial_finish(&trial);
        script_finish(&script);
        assert_string_equal(trial.difference, "");
        assert_true(trial.totals.instructions > 100 && trial.totals.frames_compared > 1);
    }
}

static void the_programs_reach_every_rare_case(void **state)
{
    (void)state;
    if (setting("SEEDS", DEFAULT_SEEDS) < DEFAULT_SEEDS)
        skip();
    int total, missing = rare_report_missing(&total);
    printf("# reached %d of %d rare cases\n", total - missing, total);
    assert_int_equal(missing, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(both_models_agree_on_random_programs),
        cmocka_unit_test(both_models_agree_while_a_cpu_runs),
        cmocka_unit_test(the_programs_reach_every_rare_case),
        cmocka_unit_test(both_models_agree_on_the_demos),
    };
    cmocka_set_test_filter(getenv("ONLY"));
    return cmocka_run_group_tests(tests, NULL, NULL);
}

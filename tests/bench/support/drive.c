#include "drive.h"

#include <string.h>

#include "measure.h"
#include "script.h"

/* The daemon too runs a board in slices. */
enum {
    SLICE_SPANS = 50000
};

static void run(struct machine *machine, const struct op *op)
{
    struct run_condition until = {0};
    run_condition_begin(&until, machine, op);
    while (run_condition_check(&until, machine) == RUN_WAITING) {
        long budget = SLICE_SPANS;
        machine_run(machine, BOARD_TIME_MAX, &until, &budget);
    }
    if (run_condition_check(&until, machine) != RUN_MET)
        give_up("the board has stalled");
}

void drive(struct machine *machine, struct op op)
{
    if (op.code == OP_RUN)
        run(machine, &op);
    else
        machine_apply(machine, &op, NULL);
}

struct machine *drive_create(const char *script)
{
    struct script compiled = {0};
    struct fault fault;
    if (!script_compile(&compiled, script, strlen(script), &fault))
        give_up(fault.message);
    struct machine *machine = machine_create();
    struct reader list = reader_of(compiled.ops.data, compiled.ops.size);
    for (struct op op; list.left && op_decode(&list, &op, &fault);)
        drive(machine, op);
    script_finish(&compiled);
    drive(machine, (struct op){.code = OP_RUN, .until = UNTIL_FRAMES, .n = 2});
    return machine;
}

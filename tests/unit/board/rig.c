#include "rig.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "script.h"

int rig_set_up(void **state)
{
    struct rig *rig = must_alloc(sizeof *rig);
    rig->machine = machine_create();
    rig_reset(rig);
    *state = rig;
    return 0;
}

int rig_tear_down(void **state)
{
    struct rig *rig = *state;
    machine_destroy(rig->machine);
    buffer_finish(&rig->read);
    free(rig);
    return 0;
}

void rig_reset(struct rig *rig)
{
    rig_do(rig, "power\n out dac.blinkmask 0xFF\n out dac.control 0x0C\n"
                "out dac.overlay 1 0 0  1 0 1  1 0 2  1 0 3");
    for (unsigned i = 0; i < 256; i++) {
        uint8_t rgb[] = {0, i >> 4, i & 0xF};
        struct op write = {.code = OP_OUTS, .port = PORT_DAC_COLOR, .size = 3, .bytes = rgb};
        machine_apply(rig->machine, &write, NULL);
    }
}

enum until_state rig_run(struct machine *machine, const struct op *run, long budget)
{
    const struct board *board = machine_board(machine);
    struct until until;
    until_begin(&until, board, run);
    until_drop_hopeless_goal(&until, board);
    while (until_check(&until, board) == UNTIL_WAITING) {
        long left = budget;
        machine_run(machine, BOARD_TIME_MAX, &until, &left);
    }
    return until_check(&until, board);
}

bool rig_try(struct rig *rig, const char *text)
{
    struct script script = {0};
    struct fault fault;
    if (!script_compile(&script, text, strlen(text), &fault))
        fail_msg("%s", fault.message);
    rig->read.size = 0;
    bool good = true;
    struct op op;
    for (struct reader list = reader_of(script.ops.data, script.ops.size);
         good && list.left && op_decode(&list, &op, &fault);) {
        if (op.code == OP_RUN)
            good = rig_run(rig->machine, &op, 10000) == UNTIL_MET;
        else
            machine_apply(rig->machine, &op, &rig->read);
    }
    script_finish(&script);
    return good;
}

void rig_do(struct rig *rig, const char *format, ...)
{
    char text[4096];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    if (!rig_try(rig, text))
        fail_msg("a run stalled in: %s", text);
}

uint8_t rig_in(struct rig *rig, const char *port)
{
    rig_do(rig, "in %s", port);
    return rig->read.data[0];
}

uint64_t rig_time(const struct rig *rig)
{
    return machine_board(rig->machine)->tally.time;
}

uint64_t rig_frames(const struct rig *rig)
{
    return board_frames(machine_board(rig->machine));
}

unsigned rig_pixel(struct rig *rig, unsigned x, unsigned y)
{
    const struct frame *frame = machine_frame(rig->machine);
    bool inside = frame && x < frame->width && y < frame->height;
    assert_true(inside);
    return inside ? frame->pixels[y * frame->width + x] : 0;
}

void rig_check(struct rig *rig, unsigned x, unsigned y, const char *expected, const char *file,
               int line)
{
    char actual[512] = "";
    assert_true(strlen(expected) < sizeof actual);
    for (size_t i = 0; expected[i]; i++) {
        if (expected[i] == ' ')
            actual[i] = ' ';
        else
            actual[i] = ".123456789ABCDEF"[rig_pixel(rig, x++, y) & 0xF];
    }
    _assert_string_equal(actual, expected, file, line);
}

void rig_load_plain_font(struct rig *rig)
{
    uint8_t font[128 * 16 * 4] = {0};
    for (size_t line = 0; line < sizeof font / 4; line++) {
        font[4 * line] = (uint8_t)(line / 16);
        font[4 * line + 2] = 8;
    }
    struct op store = {
        .code = OP_STORE, .address = MEMORY_TEXT_FONT, .size = sizeof font, .bytes = font};
    machine_apply(rig->machine, &store, NULL);
}

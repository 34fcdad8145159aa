/* Seeded programs of small set-ups, wild writes and runs. Whatever they do, the machine must agree
 * with a bare board that is stepped in random pieces, draws as it goes and skips nothing, even
 * after a trip through a snapshot or a recording, and with random firmware running.
 * SEEDS in the environment asks for more of them, and ONLY is a pattern for the tests' names. */
#include <stdlib.h>
#include <string.h>

#include "cpu_run.h"
#include "firmware.h"
#include "keys.h"
#include "mixer.h"
#include "rig.h"
#include "snapshot.h"

static uint64_t random_state;

static unsigned pick(unsigned count)
{
    random_state = random_state * 6364136223846793005U + 1442695040888963407U;
    return (unsigned)(random_state >> 33) % count;
}

struct trial {
    struct machine *machine;
    struct board bare;
    struct ram *ram;
    struct canvas canvas;
    struct frame *last;      /* that the bare board completed */
    struct frame *promised;  /* the machine's picture, */
    uint64_t promised_until; /* which it says will stand up to this count of frames */
    unsigned frames_compared, bands_shared;
};

static bool same_pixels(const struct frame *a, const struct frame *b)
{
    bool same = a->width == b->width && a->height == b->height;
    for (unsigned y = 0; same && y < a->height; y++)
        same = !memcmp(frame_row(a, y), frame_row(b, y), sizeof(uint16_t) * a->width);
    return same;
}

static void apply(struct trial *trial, struct op op)
{
    struct buffer read = {0};
    machine_apply(trial->machine, &op, &read);
    board_apply(&trial->bare, &trial->ram, &op, &read);
    if (op.code == OP_IN)
        assert_int_equal(read.data[0], read.data[1]);
    buffer_finish(&read);
    trial->canvas.colors_known = false;
    trial->promised_until = 0;
}

static void out(struct trial *trial, unsigned port, unsigned value)
{
    apply(trial, (struct op){.code = OP_OUT, .port = (uint8_t)port, .value = (uint8_t)value});
}

static void step_bare(struct trial *trial, uint64_t dots)
{
    struct board *board = &trial->bare;
    if (board_begins_frame(board)) {
        frame_release(trial->canvas.frame);
        struct frame *frame = frame_create(board->format.width, board->format.height, 1);
        /* A pixel that is never drawn would show, as the machine's is black. */
        for (unsigned y = 0; !board->format.interlaced && y < frame->height; y++)
            memset(frame_row_to_draw(frame, y), 0xFF, sizeof(uint16_t) * frame->width);
        canvas_init(&trial->canvas, frame);
    }
    uint64_t frames = board_frames(board);
    board_step(board, trial->ram, dots, &trial->canvas.sink);
    if (board_frames(board) == frames)
        return;
    frame_release(trial->last);
    trial->last = frame_retain(trial->canvas.frame);
    if (board_frames(board) < trial->promised_until)
        assert_true(same_pixels(trial->last, trial->promised));
}

static void assert_row_is_drawn_alone(const struct trial *trial)
{
    unsigned y = trial->frames_compared * 7 % trial->last->height;
    uint8_t blinkers;
    struct frame *frame = frame_log_draw_row(machine_last_frame_log(trial->machine), y, &blinkers);
    assert_memory_equal(frame_row(frame, y), frame_row(trial->last, y),
                        sizeof(uint16_t) * frame->width);
    frame_release(frame);
}

static void look(struct trial *trial)
{
    struct frame *before = trial->promised, *frame = frame_retain(machine_frame(trial->machine));
    if (before && frame && before != frame)
        for (unsigned i = 0; i < MIN(frame_bands(before), frame_bands(frame)); i++)
            trial->bands_shared += frame->bands[i] == before->bands[i];
    frame_release(before);
    trial->promised = frame;
    bool can_promise = trial->promised && !cpu_can_act(&trial->bare);
    trial->promised_until = can_promise ? machine_next_picture(trial->machine) : 0;
    if (trial->promised) {
        assert_true(same_pixels(trial->promised, trial->last));
        trial->frames_compared++;
        assert_row_is_drawn_alone(trial);
    }
}

static void run_bare_video(void *context, uint64_t time)
{
    struct trial *trial = context;
    trial->canvas.colors_known = false;
    while (trial->bare.counters.time < time)
        step_bare(trial, time - trial->bare.counters.time);
}

static void assert_same_memory(const struct ram *ours, const struct ram *theirs)
{
    for (uint32_t page = 0; page < RAM_PAGES; page++) {
        if (!ours->written[page] && !theirs->written[page])
            continue;
        uint32_t first = page * RAM_PAGE_SIZE;
        assert_int_equal(memcmp(ours->bytes[page], theirs->bytes[page], RAM_PAGE_SIZE), 0);
        for (uint32_t at = first + pick(16); at < first + RAM_PAGE_SIZE; at += 1 + pick(30)) {
            struct ram_writer our = ram_writer(ours, at), their = ram_writer(theirs, at);
            assert_int_equal(our.kind << 16 | our.pc, their.kind << 16 | their.pc);
        }
    }
}

static unsigned restored_in_mid_instruction, periodic_with_cpu, breakpoints_hit;

/* The bare board goes first, for so many dots or until it has had enough work. */
static void run_with_cpu(struct trial *trial, uint64_t dots)
{
    uint64_t *time = &trial->bare.counters.time, end = *time + dots;
    unsigned longest = 1U << pick(9);
    long budget = 20000;
    while (*time < end && budget-- > 0) {
        struct cpu_run run = {.board = &trial->bare,
                              .ram = &trial->ram,
                              .budget = &budget,
                              .run_video = run_bare_video,
                              .context = trial,
                              .by_spans = true};
        uint64_t piece = 1 + pick(longest);
        cpu_run_begin(&run);
        cpu_run_stretch(&run, MIN(*time + piece, end));
    }
    while (machine_board(trial->machine)->counters.time < *time) {
        struct breakpoint_hit hit;
        budget = 1 + pick(30000);
        machine_run(trial->machine, *time, NULL, &budget);
        breakpoints_hit += machine_take_hit(trial->machine, &hit);
    }
    periodic_with_cpu += machine_is_periodic(trial->machine) && cpu_can_act(&trial->bare);
    assert_memory_equal(machine_board(trial->machine), &trial->bare, sizeof trial->bare);
    assert_same_memory(machine_ram(trial->machine), trial->ram);
}

static void run_op(struct trial *trial, struct op op)
{
    if (trial->bare.cpu_glue.started) {
        uint64_t frame = format_frame_dots(&trial->bare.format);
        run_with_cpu(trial, op.until == UNTIL_FRAMES ? op.n * frame : op.n);
        return;
    }
    struct run_condition condition;
    run_condition_begin(&condition, trial->machine, &op);
    uint64_t foreseen = run_condition_check_probe(&condition, &trial->bare) == RUN_WAITING
                            ? machine_foresee(trial->machine, &condition)
                            : 0;
    enum run_state end = rig_run(trial->machine, &op, 1 + pick(3000));
    unsigned longest = 1U << pick(12);
    while (run_condition_check_probe(&condition, &trial->bare) == RUN_WAITING) {
        uint64_t piece = 1 + pick(longest);
        step_bare(trial,
                  MIN(piece, run_condition_deadline(&condition, machine_board(trial->machine)) -
                                 trial->bare.counters.time));
    }
    assert_int_equal(end, run_condition_check_probe(&condition, &trial->bare));
    assert_true(foreseen <= trial->bare.counters.time);
    assert_memory_equal(machine_board(trial->machine), &trial->bare, sizeof trial->bare);
}

static void run(struct trial *trial)
{
    const struct format *format = &trial->bare.format;
    bool small = format_frame_dots(format) < 20000;
    struct op op = {.code = OP_RUN, .until = pick(5), .stop = pick(4) ? 0 : pick(16)};
    if (format_frame_dots(format) > 500000 || op.until == UNTIL_TIME)
        op.until = UNTIL_DOTS;
    op.n = op.until == UNTIL_FRAMES ? 1 + pick(small ? 40 : 2)
           : op.until == UNTIL_ROW  ? pick(format->height + 1U)
                                    : 1 + pick(1U << pick(18));
    run_op(trial, op);
    if (pick(3))
        look(trial);
}

static void set_up_text(struct trial *trial, unsigned scale)
{
    out(trial, PORT_SHIFTER_PROG, pick(256));
    out(trial, PORT_SHIFTER_CONTROL, pick(64));
    out(trial, PORT_SHIFTER_TAB, pick(4));
    out(trial, PORT_CRTC_COMMAND, 0);
    out(trial, PORT_CRTC_PARAM, pick(10 * scale) | (pick(6) ? 0 : 0x80));
    out(trial, PORT_CRTC_PARAM, pick(4) | pick(4) << 6);
    out(trial, PORT_CRTC_PARAM, pick(MIN(4 * scale, 16)) | pick(10) << 4);
    out(trial, PORT_CRTC_PARAM, pick(256) & 0xF3);
    out(trial, PORT_DMA_COUNT, pick(100));
    out(trial, PORT_DMA_MODE, pick(2) ? 1 : pick(4));
    out(trial, PORT_CRTC_COMMAND, 0x20 | pick(8));
}

static void set_up_sync(struct trial *trial, unsigned scale)
{
    unsigned hmax = 1 + pick(pick(8) ? 120 : 4), vmax = 1 + pick(pick(8) ? 30 * scale : 4);
    out(trial, PORT_SYNC_DIVIDER, pick(4));
    out(trial, PORT_SYNC_AUTO, 0);
    for (unsigned reg = 0; reg < LM1882_REGISTERS; reg++) {
        bool across = reg < 4 || reg == 9 || reg == 10 || reg == 15 || reg == 16;
        unsigned value = reg == LM1882_STATUS       ? 0x400 | (pick(0x400) & ~0x10)
                         : reg == LM1882_HMAX       ? hmax
                         : reg == LM1882_VMAX       ? vmax
                         : reg == LM1882_HBLANK_END ? 1 + pick(hmax)
                         : reg == LM1882_VBLANK_END ? 1 + pick(vmax)
                                                    : pick((across ? hmax : vmax) + 3);
        out(trial, PORT_SYNC_LOW, value);
        out(trial, PORT_SYNC_HIGH, value >> 8);
    }
    for (unsigned port = PORT_TEXT_X; port <= PORT_VDG_Y; port += port == PORT_TEXT_Y ? 10 : 2)
        out(trial, port, pick(8));
    out(trial, PORT_BITMAP_STRIDE, pick(50));
}

/* One byte in `rarity` may be something other than a character. */
static void scribble(struct trial *trial, uint32_t address, uint32_t size, unsigned rarity)
{
    uint8_t bytes[8192];
    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)pick(pick(rarity) ? (pick(8) ? 128 : 10) : 256);
    apply(trial, (struct op){.code = OP_STORE, .address = address, .size = size, .bytes = bytes});
}

static struct machine *play_back(const struct buffer *file, struct fault *fault)
{
    struct playback playback;
    struct machine *machine = NULL;
    if (playback_init(&playback, file->data, file->size, fault)) {
        for (long budget = 0; !playback_proceed(&playback, &budget);)
            budget = 1 + pick(5000);
        machine = playback.machine;
        playback.machine = NULL;
    }
    playback_finish(&playback);
    return machine;
}

static void assert_same_text(const struct machine *a, const struct machine *b)
{
    static struct transcript texts[2];
    if (!board_frames(machine_board(a)))
        return;
    frame_log_transcribe(machine_last_frame_log(a), &texts[0]);
    frame_log_transcribe(machine_last_frame_log(b), &texts[1]);
    assert_memory_equal(&texts[0], &texts[1], sizeof texts[0]);
}

/* The trial goes on with a machine that has been through a file. */
static void restore(struct trial *trial, bool recording)
{
    struct buffer file = {0};
    struct fault fault = {0};
    (recording ? snapshot_write_recording : snapshot_write)(trial->machine, &file);
    struct machine *copy = play_back(&file, &fault);
    assert_string_equal(fault.message, "");
    assert_same_text(trial->machine, copy);
    assert_memory_equal(machine_board(copy), &trial->bare, sizeof trial->bare);
    restored_in_mid_instruction += trial->bare.cpu.cycles > 0;
    machine_destroy(trial->machine);
    trial->machine = copy;
    buffer_finish(&file);
    look(trial);
}

static unsigned doctored_files_taken;

/* A state with wrong bytes under a right checksum is refused, or makes a board that does no harm.
 */
static void doctor(struct trial *trial)
{
    struct buffer file = {0}, doctored = {0};
    struct archive archive;
    struct fault fault;
    snapshot_write(trial->machine, &file);
    assert_true(archive_open(&archive, file.data, file.size, &fault));
    uint8_t *state = archive.body.data + 4;
    for (int changes = 0, tries = 0; changes < 6 && tries < 9000; tries++) {
        uint8_t *field = state + pick((unsigned)archive.state.left - 6);
        if (field[1] < 6 && (field[2] == 1 || field[2] == 2) && !field[3] && field[0] > 1) {
            field[4] = (uint8_t)pick(pick(2) ? 2 : 24); /* it looks like a small number's */
            changes += 1 + (int)pick(6);
        }
    }
    archive_write(&doctored, ARCHIVE_SNAPSHOT, archive.state, archive.ops);
    struct machine *machine = play_back(&doctored, &fault);
    doctored_files_taken += machine != NULL;
    for (int i = 0; machine && i < 3; i++) {
        const struct frame *frame = machine_frame(machine);
        for (size_t at = 0; frame && at < (size_t)frame->width * frame->height; at += 7)
            assert_true(frame_row(frame, at / frame->width)[at % frame->width] < FRAME_COLORS);
        assert_same_text(machine, machine);
        const struct board *board = machine_board(machine);
        if (board->cpu_glue.started)
            machine_run(machine, board->counters.time + 20000, NULL, &(long){10000});
        else
            rig_run(machine, &(struct op){.code = OP_RUN, .until = UNTIL_FRAMES, .n = 1}, 10000);
    }
    machine_destroy(machine);
    archive_finish(&archive);
    buffer_finish(&file);
    buffer_finish(&doctored);
}

static void act(struct trial *trial)
{
    const struct port *port = &ports[pick((unsigned)port_count)];
    // clang-format off
    switch (pick(22)) {
    case 0:  set_up_text(trial, 1); break;
    case 1:  set_up_sync(trial, 1); break;
    case 2:  out(trial, PORT_BOARD_SOURCE, pick(3) ? pick(32) : pick(2)); break;
    case 3:  scribble(trial, pick(50), 1 + pick(100), 4); break;
    case 4:  apply(trial, (struct op){.code = OP_PEN, .x = pick(30), .y = pick(8)}); break;
    case 5:  apply(trial, (struct op){.code = OP_IN, .port = port->number}); break;
    case 6:  out(trial, PORT_SHIFTER_PROG + pick(3), pick(256)); break;
    case 7:
    case 8:  out(trial, port->number + pick(port->bytes), pick(pick(2) ? 256 : 8)); break;
    case 9:  apply(trial, (struct op){.code = OP_FILL, .address = pick(90), .value = pick(128),
                                      .size = pick(20) ? 1 : 300000}); break;
    case 10: restore(trial, !pick(4)); break;
    case 11: doctor(trial); break;
    default: run(trial);
    }
    // clang-format on
}

/* One small change, mostly to a thing that the picture depends on, and then a look. */
static void touch_up(struct trial *trial)
{
    static const uint8_t latches[] = {
        PORT_SHIFTER_PROG,  PORT_SHIFTER_CONTROL, PORT_SHIFTER_TAB, PORT_DAC_READMASK,
        PORT_DAC_BLINKMASK, PORT_DMA_ADDRESS,     PORT_BITMAP_BASE, PORT_BITMAP_BASE + 1,
        PORT_BITMAP_STRIDE, PORT_BITMAP_SCALE,    PORT_VDG_MODE,    PORT_VDG_WIRING,
        PORT_VDG_BASE,      PORT_VDG_BASE + 1,
    };
    static const uint8_t commands[] = {0x23, 0x23, 0x26, 0x40};
    const struct format *format = &trial->bare.format;
    if (!pick(3))
        run_op(trial, (struct op){.code = OP_RUN,
                                  .until = UNTIL_DOTS,
                                  .n = pick(1 + (unsigned)format_frame_dots(format))});
    // clang-format off
    switch (pick(12)) {
    case 0:  out(trial, latches[pick(sizeof latches)], pick(2) ? 0xFF : pick(256)); break;
    case 1:  out(trial, PORT_CRTC_COMMAND, commands[pick(sizeof commands)]); break;
    case 2:  out(trial, PORT_CRTC_COMMAND, 0x80);
             out(trial, PORT_CRTC_PARAM, pick(20));
             out(trial, PORT_CRTC_PARAM, pick(4)); break;
    case 3:  out(trial, PORT_DAC_ADDRESS, pick(4));
             for (int i = 0; i < 3; i++)
                 out(trial, PORT_DAC_COLOR, pick(16));
             break;
    case 4:  scribble(trial, MEMORY_TEXT_FONT + 4096 * pick(5), 4096, 4); break;
    case 5:  scribble(trial, pick(20000), 1, 4); break;
    case 6:  break;
    default: scribble(trial, pick(1U << pick(9)), 1, 4);
    }
    // clang-format on
    run_op(trial,
           (struct op){.code = OP_RUN, .until = UNTIL_FRAMES, .n = pick(8) ? 1 : 1 + pick(9)});
    look(trial);
}

/* Larger formats, and rows that are mostly characters, so that the short cuts are taken. */
static void settle_down(struct trial *trial)
{
    static const uint8_t sources[] = {0, 0, 0, 0, 0, SOURCE_VDG, SOURCE_BITMAP, SOURCE_BITMAP};
    scribble(trial, 0, 8192, 1U << pick(10));
    set_up_text(trial, 9);
    set_up_sync(trial, 5);
    if (pick(2))
        out(trial, PORT_SHIFTER_CONTROL, SHIFTER_WDEF);
    out(trial, PORT_BITMAP_STRIDE, pick(256));
    out(trial, PORT_BOARD_SOURCE, sources[pick(sizeof sources)]);
    for (int i = 0; i < (board_source(&trial->bare) == SOURCE_VDG ? 6 : 30); i++)
        touch_up(trial);
}

static void act_at_random(struct trial *trial)
{
    for (int i = 0; i < 60; i++)
        act(trial);
}

static void start_firmware(struct trial *trial)
{
    static const uint8_t parts[] = {FIT_8085, FIT_8085, FIT_8085, FIT_8080, FIT_RADIO86RK};
    static const uint8_t bases[] = {PORT_DMA_ADDRESS, PORT_VDG_BASE, PORT_BITMAP_BASE};
    uint8_t image[FIRMWARE_SIZE], part = parts[pick(sizeof parts)];
    firmware_make(image, (struct firmware_plan){pick(1U << 30), part == FIT_RADIO86RK, 0x1000});
    apply(trial, (struct op){.code = OP_FIT, .value = part});
    apply(trial, (struct op){.code = OP_STORE, .size = sizeof image, .bytes = image});
    for (size_t i = 0; i < sizeof bases; i++)
        out(trial, bases[i] + 1, 0x10);
    out(trial, PORT_CPU_IRQ, pick(2) ? 0 : 1U << pick(8));
    /* A state of a whole number of dots makes for short periods. */
    uint32_t hz = pick(2) ? 14318180 / (1U << pick(3)) : 1000000 + pick(20000000);
    for (unsigned i = 0; i < 4; i++)
        out(trial, PORT_CPU_CLOCK + i, hz >> 8 * i);
    apply(trial, (struct op){.code = OP_START, .flag = true});
}

static void set_breakpoint(struct trial *trial)
{
    uint16_t first = (uint16_t)(pick(2) ? FIRMWARE_START + pick(30) : pick(0x80));
    struct breakpoint breakpoint = {(uint8_t)(1 + pick(31)), first, (uint16_t)(first + pick(9))};
    machine_set_breakpoints(trial->machine, &breakpoint, pick(3) > 0);
}

static void act_beside_firmware(struct trial *trial)
{
    start_firmware(trial);
    struct breakpoint any_port = {BREAKPOINT_IN | BREAKPOINT_OUT, 0, 0xFF};
    machine_set_breakpoints(trial->machine, &any_port, pick(2));
    out(trial, PORT_BOARD_SOURCE, pick(2) ? 0 : pick(32));
    for (int i = 0; i < 40; i++) {
        uint8_t key = (uint8_t)(1 + pick(KEY_F5));
        // clang-format off
        switch (pick(16)) {
        case 0:  start_firmware(trial); break;
        case 1:  apply(trial, (struct op){.code = OP_TYPE, .size = 1, .bytes = &key}); break;
        case 2:  apply(trial, (struct op){.code = OP_KEY, .value = key, .flag = pick(2)}); break;
        case 3:  apply(trial, (struct op){.code = OP_TRAP}); break;
        case 4:  set_breakpoint(trial); break;
        case 5:  restore(trial, !pick(8)); break;
        case 6:
        case 7:
        case 8:  act(trial); break;
        default: run(trial);
        }
        // clang-format on
    }
}

static void settle_down_beside_firmware(struct trial *trial)
{
    start_firmware(trial);
    settle_down(trial);
}

/* Rasters that are tall enough for strides to pass many rows of text, and the VDG's whole area. */
static void lock_to_sync(struct trial *trial)
{
    if (!pick(3))
        start_firmware(trial);
    set_up_text(trial, 4);
    out(trial, PORT_CRTC_COMMAND, 0);
    out(trial, PORT_CRTC_PARAM, pick(30) | (pick(4) ? 0 : 0x80));
    out(trial, PORT_CRTC_PARAM, pick(20));
    out(trial, PORT_CRTC_PARAM, pick(12));
    out(trial, PORT_CRTC_PARAM, pick(256));
    out(trial, PORT_CRTC_COMMAND, 0x20 | pick(pick(2) ? 4 : 32));
    set_up_sync(trial, 20);
    out(trial, PORT_TEXT_Y, pick(50));
    out(trial, PORT_VDG_Y, pick(50));
    out(trial, PORT_VDG_SCALE, pick(3) << 4);
    out(trial, PORT_VDG_X, pick(4) ? pick(8) : 200);
    out(trial, PORT_BOARD_SOURCE, SOURCE_UNDER_SYNC | pick(32));
    for (int i = 0; i < 8; i++) {
        touch_up(trial);
        run(trial);
    }
}

static unsigned frames_compared, bands_shared;

static void try_seed(unsigned seed, void (*go)(struct trial *))
{
    struct trial trial = {.machine = machine_create(), .ram = ram_create()};
    random_state = seed;
    board_power_on(&trial.bare);
    for (unsigned i = 0; i < 3 * 256; i++)
        out(&trial, i % 64 ? PORT_DAC_COLOR : PORT_DAC_OVERLAY, pick(16));
    out(&trial, PORT_DAC_BLINKMASK, pick(2) ? 0xFF : pick(256));
    out(&trial, PORT_DAC_CONTROL, pick(2) ? 0x4C : pick(256));
    scribble(&trial, 0, 8192, 4);
    scribble(&trial, MEMORY_TEXT_FONT, 8192, 4);
    set_up_text(&trial, 1);
    set_up_sync(&trial, 1);
    go(&trial);

    machine_destroy(trial.machine);
    ram_release(trial.ram);
    frame_release(trial.canvas.frame);
    frame_release(trial.last);
    frame_release(trial.promised);
    frames_compared += trial.frames_compared;
    bands_shared += trial.bands_shared;
}

static unsigned seed;

static int tell_seed(void **state)
{
    (void)state;
    if (seed)
        print_error("the seed was %u\n", seed);
    return 0;
}

/* Tries that share of the seeds, and returns how many. */
static unsigned try_seeds(void (*go)(struct trial *), unsigned percent)
{
    const char *asked = getenv("SEEDS");
    unsigned seeds = (asked ? (unsigned)strtoul(asked, NULL, 10) : 200) * percent / 100;
    frames_compared = bands_shared = 0;
    for (seed = 1; seed <= seeds; seed++)
        try_seed(seed, go);
    seed = 0;
    assert_true(frames_compared > 5 * seeds);
    return seeds;
}

static void cutting_skipping_looking_and_restoring_change_nothing(void **state)
{
    (void)state;
    unsigned seeds = try_seeds(act_at_random, 100);
    assert_true(doctored_files_taken > seeds / 4);
}

static void a_band_is_shared_only_while_it_is_right(void **state)
{
    (void)state;
    unsigned seeds = try_seeds(settle_down, 100);
    assert_true(bands_shared > 10 * seeds);
}

static void nor_do_they_or_breakpoints_with_a_cpu_running(void **state)
{
    (void)state;
    unsigned seeds = try_seeds(act_beside_firmware, 30);
    assert_true(restored_in_mid_instruction > seeds / 2);
    assert_true(breakpoints_hit > seeds);
    assert_true(periodic_with_cpu > seeds / 8);
}

static void bands_are_right_with_a_cpu_running(void **state)
{
    (void)state;
    unsigned seeds = try_seeds(settle_down_beside_firmware, 15);
    assert_true(bands_shared > seeds);
}

static void strides_under_the_lm1882_change_nothing(void **state)
{
    (void)state;
    try_seeds(lock_to_sync, 30);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(cutting_skipping_looking_and_restoring_change_nothing, tell_seed),
        cmocka_unit_test_teardown(a_band_is_shared_only_while_it_is_right, tell_seed),
        cmocka_unit_test_teardown(nor_do_they_or_breakpoints_with_a_cpu_running, tell_seed),
        cmocka_unit_test_teardown(bands_are_right_with_a_cpu_running, tell_seed),
        cmocka_unit_test_teardown(strides_under_the_lm1882_change_nothing, tell_seed),
    };
    cmocka_set_test_filter(getenv("ONLY"));
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#include "fuzz.h"

#include <jansson.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <zlib.h>

/* Of CPU time, for one input. libFuzzer's -timeout goes by the wall, so a busy machine trips it. */
enum {
    HANG_SECONDS = 30
};

static const char *seed_folder;
static timer_t hang_timer;

void fuzz_fail(const char *file, int line, const char *what)
{
    fprintf(stderr, "%s:%d: this does not hold: %s\n", file, line, what);
    abort();
}

void require_clear(const struct fault *fault)
{
    REQUIRE(fault->code >= FAULT_MALFORMED && fault->code <= FAULT_INTERRUPTED);
    json_t *utf8 = json_string(fault->message);
    REQUIRE(utf8 && fault->message[0]);
    json_decref(utf8);
}

uint32_t fuzz_hash(struct reader input)
{
    return (uint32_t)crc32_z(0, input.at, input.left);
}

struct reader take_up_to(struct reader *input, size_t size)
{
    size = MIN(size, input->left);
    return reader_of(reader_bytes(input, size), size);
}

void seed_add(struct buffer *seed)
{
    static unsigned count;
    char path[4096];
    snprintf(path, sizeof path, "%s/seed-%03u", seed_folder, count++);
    FILE *file = fopen(path, "wb");
    REQUIRE(file && fwrite(seed->data, 1, seed->size, file) == seed->size && fclose(file) == 0);
    buffer_finish(seed);
}

void seed_text(const char *text)
{
    struct buffer seed = {0};
    buffer_put(&seed, text, strlen(text));
    seed_add(&seed);
    buffer_put_u16(&seed, 0xFEFF);
    while (*text)
        buffer_put_u16(&seed, (uint8_t)*text++);
    seed_add(&seed);
}

void put_data_file(struct buffer *out, const char *name)
{
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", DATA_FOLDER, name);
    FILE *file = fopen(path, "rb");
    REQUIRE(file);
    for (int byte; (byte = getc(file)) != EOF;)
        buffer_put_u8(out, (uint8_t)byte);
    fclose(file);
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc;
    (void)argv;
    json_object_seed(1); /* so that a seeded run repeats */
    /* libFuzzer takes the signal for a crash: it prints the stack and keeps the input. */
    struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGABRT};
    REQUIRE(timer_create(CLOCK_PROCESS_CPUTIME_ID, &event, &hang_timer) == 0);
    seed_folder = getenv("FUZZ_SEEDS");
    if (seed_folder)
        fuzz_seeds();
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    timer_settime(hang_timer, 0, &(struct itimerspec){.it_value.tv_sec = HANG_SECONDS}, NULL);
    fuzz_one(reader_of(data, size));
    timer_settime(hang_timer, 0, &(struct itimerspec){0}, NULL);
    return 0;
}

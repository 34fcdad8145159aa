#include "failure_files.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "archive.h"
#include "cause.h"
#include "files.h"
#include "ops.h"
#include "utf8.h"

enum {
    NAME_BYTES_MAX = 100 /* two of them, and an ending, must make a file's name */
};

void failure_files_init(struct failure_files *files, const char *folder)
{
    *files = (struct failure_files){
        .folder = folder, .had_folder = access(folder, F_OK) == 0, .stems = json_object()};
}

static void forget_test(struct failure_files *files)
{
    free(files->command);
    files->command = NULL;
    files->count = 0;
    files->stem.size = files->recording.size = 0;
}

void failure_files_finish(struct failure_files *files)
{
    if (files->has_removed)
        rmdir(files->folder); /* which fails unless it is empty */
    forget_test(files);
    json_decref(files->stems);
    buffer_finish(&files->stem);
    buffer_finish(&files->recording);
}

/* ---- Names ---- */

/* tests/menu.rast gives tests-menu. Of a long path it keeps the end. */
static void put_name(struct buffer *out, const char *path)
{
    const char *point = strrchr(path, '.');
    bool has_ending = point && point > path && point[-1] != '/' && !strchr(point, '/');
    const uint8_t *at = (const uint8_t *)path;
    const uint8_t *end = at + (has_ending ? (size_t)(point - path) : strlen(path));
    size_t start = out->size;
    if (end - at > NAME_BYTES_MAX)
        at = end - NAME_BYTES_MAX;
    for (size_t size; at < end; at += MAX(size, 1)) {
        size = utf8_valid_size(at, (size_t)(end - at));
        if (size > 1 || isalnum(*at) || *at == '_')
            buffer_put(out, at, size);
        else if (out->size > start && at + 1 < end)
            buffer_put_u8(out, '-');
    }
    if (out->size == start)
        buffer_printf(out, "test");
}

/* The caller frees it. */
static char *path_of(struct failure_files *files, unsigned number)
{
    const char *stem = buffer_text(&files->stem);
    return number > 1 ? must_printf("%s.%u.rrec", stem, number) : must_printf("%s.rrec", stem);
}

void failure_files_begin(struct failure_files *files, const char *test, const char *submission)
{
    const char *folder = files->folder;
    struct buffer *stem = &files->stem;
    forget_test(files);
    if (!*folder)
        return;
    buffer_printf(stem, "%s%s%s", *folder == '-' ? "./" : "", folder,
                  folder[strlen(folder) - 1] == '/' ? "" : "/");
    put_name(stem, test);
    if (submission) {
        buffer_printf(stem, "-on-");
        put_name(stem, submission);
    }
    size_t size = stem->size;
    for (unsigned number = 2; json_object_get(files->stems, buffer_text(stem)); number++) {
        stem->size = size;
        buffer_printf(stem, "-%u", number);
    }

    bool found = files->had_folder;
    for (unsigned number = 1; found; number++) {
        char *path = path_of(files, number);
        found = unlink(path) == 0;
        files->has_removed |= found;
        free(path);
    }
}

/* ---- The recording ---- */

static bool is_same(struct reader a, struct reader b)
{
    return a.left == b.left && (!a.left || memcmp(a.at, b.at, a.left) == 0);
}

/* Whether the later list begins with the earlier, whose last RUN may have grown since. */
static bool ops_go_on(struct reader earlier, struct reader later)
{
    struct fault fault;
    while (earlier.left) {
        const uint8_t *from = earlier.at, *later_from = later.at;
        struct op op, later_op;
        if (!later.left || !op_decode(&earlier, &op, &fault) ||
            !op_decode(&later, &later_op, &fault))
            return false;
        if (!earlier.left && op.code == OP_RUN && later_op.code == OP_RUN)
            return later_op.n >= op.n;
        if (!is_same(reader_of(from, (size_t)(earlier.at - from)),
                     reader_of(later_from, (size_t)(later.at - later_from))))
            return false;
    }
    return true;
}

/* Whether every moment of the earlier recording is in the later. After `power` it is not. */
static bool recording_goes_on(const struct buffer *earlier_file, struct reader later_file)
{
    struct archive earlier = {0}, later = {0};
    struct fault fault;
    bool goes_on = archive_open(&earlier, earlier_file->data, earlier_file->size, &fault) &&
                   archive_open(&later, later_file.at, later_file.left, &fault) &&
                   is_same(earlier.state, later.state) && ops_go_on(earlier.ops, later.ops);
    archive_finish(&earlier);
    archive_finish(&later);
    return goes_on;
}

/* As one word for any POSIX shell. */
static void put_shell_word(struct buffer *out, const char *word)
{
    bool is_plain = true;
    for (const uint8_t *at = (const uint8_t *)word; *at; at++)
        is_plain &= isalnum(*at) || strchr("_-./:+,@", *at);
    buffer_printf(out, "%s", is_plain ? "" : "'");
    for (const char *at = word; *at; at++) {
        if (*at == '\'')
            buffer_printf(out, "'\\''");
        else
            buffer_put_u8(out, (uint8_t)*at);
    }
    buffer_printf(out, "%s", is_plain ? "" : "'");
}

static void keep_recording(struct failure_files *files, struct report *report,
                           const struct failed_board *board)
{
    struct reader recording = board->recording;
    bool is_same_board =
        files->count && (board->moment ? recording_goes_on(&files->recording, recording)
                                       : is_same(buffer_reader(&files->recording), recording));
    char *path = path_of(files, files->count + !is_same_board);
    struct buffer text = {0};
    make_folders_for(path);
    int error = file_replace(path, recording.at, recording.left);
    if (error) {
        buffer_printf(&text, "nothing, because %s could not be written: %s", path, strerror(error));
    } else {
        json_object_set_new_nocheck(files->stems, buffer_text(&files->stem), json_true());
        files->count += !is_same_board;
        files->recording.size = 0;
        buffer_put(&files->recording, recording.at, recording.left);
        report_attach(report, path);
        buffer_printf(&text, "rasterctl open ");
        put_shell_word(&text, path);
        if (board->moment) {
            buffer_printf(&text, " --at ");
            put_shell_word(&text, board->moment);
        }
    }
    char *command = buffer_text(&text);
    if (!files->command || strcmp(files->command, command) != 0)
        report_remark(report, "  open:   %s", command);
    free(files->command);
    files->command = command;
    free(path);
}

/* ---- Findings ---- */

static bool is_of_picture(const json_t *finding)
{
    const char *stage = cause_field(finding, "stage");
    return strcmp(stage, "cpu") != 0 && strcmp(stage, "bus") != 0;
}

/* A test of a sum has no screen, and must not be buried under advice on setting one up. */
static void tell_findings(struct report *report, const struct failed_board *board)
{
    struct buffer codes = {0};
    for (size_t i = 0; i < json_array_size(board->findings); i++) {
        const json_t *finding = json_array_get(board->findings, i);
        const char *code = cause_field(finding, "code");
        struct buffer text = {0};
        if (!cause_is_serious(finding) || report_has(report, cause_field(finding, "message")))
            continue;
        if (board->is_of_program && is_of_picture(finding)) {
            if (!report_has(report, code))
                buffer_printf(&codes, "%s%s", codes.size ? ", " : "", code);
            continue;
        }
        cause_put(&text, finding, "  ");
        report_remark(report, "  found:  %s %s: %s", cause_field(finding, "severity"), code,
                      buffer_text(&text));
        buffer_finish(&text);
    }
    if (codes.size)
        report_remark(report, "  found:  about the picture: %s", buffer_text(&codes));
    buffer_finish(&codes);
}

void failure_files_keep(struct failure_files *files, struct report *report,
                        const struct failed_board *board)
{
    tell_findings(report, board);
    if (*files->folder && board->recording.left)
        keep_recording(files, report, board);
}

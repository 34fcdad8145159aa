/* rasterctl course: reads a course's folder as the daemon does, and tries each lab. */
#include <dirent.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>
#include <unistd.h>

#include "command.h"
#include "handout_links.h"
#include "lab_graders.h"
#include "progress.h"

#define START_SHARE_MAX 0.2 /* of the points, for doing nothing */

struct trial {
    struct course_folder *course;
    struct lab_folder *lab;
    struct lab_graders graders;
    struct buffer *summary;
    size_t solution_count;
};

static bool read_named(void *context, const char *path, struct buffer *out, struct fault *fault)
{
    const struct trial *trial = context;
    return course_folder_read_named(trial->course, trial->lab, path, out, fault);
}

static struct grader *compile(struct trial *trial, const char *file, const struct buffer *text)
{
    struct fault fault;
    struct grader *grader = grader_create(buffer_reader(text), read_named, trial, &fault);
    if (!grader)
        course_folder_blame(trial->course, trial->lab, file, &fault);
    return grader;
}

/* Begins a line among the problems, for the caller to finish. */
static struct buffer *problem(const struct trial *trial, const char *file, json_int_t line)
{
    struct buffer *out = &trial->course->problems;
    buffer_printf(out, "%s/%s", trial->lab->name, printable_text(file).text);
    if (line)
        buffer_printf(out, ":%lld", (long long)line);
    buffer_printf(out, ": ");
    return out;
}

static json_t *grade(const struct trial *trial, const char *file)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s/%s", trial->course->path, trial->lab->name, file);
    return lab_graders_grade(&trial->graders, access(path, F_OK) ? "/dev/null" : path, false);
}

static const char *text_of(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

static void try_solution(struct trial *trial, const char *file)
{
    json_t *result = grade(trial, file), *parts = json_object_get(result, "tests");
    const char *error = text_of(result, "error");
    if (*error)
        buffer_printf(problem(trial, file, 0), "%.*s\n", (int)strcspn(error, "\n"), error);
    for (size_t i = 0; !*error && i < json_array_size(parts); i++) {
        const json_t *part = json_array_get(parts, i);
        const char *output = text_of(part, "output");
        if (strcmp(text_of(part, "status"), "passed") != 0)
            buffer_printf(problem(trial, file, json_integer_value(json_object_get(part, "line"))),
                          "it fails the %spart \"%s\": %.*s\n",
                          json_object_get(part, "visibility") ? "hidden " : "",
                          text_of(part, "name"), (int)strcspn(output, "\n"), output);
    }
    buffer_printf(trial->summary, "; %s gets %.12g", file, result_number(result, "score"));
    trial->solution_count++;
    json_decref(result);
}

/* A starting text need not compile: it may have gaps to fill in. */
static void try_start(struct trial *trial)
{
    const char *file = trial->lab->is_assembly ? "start.asm" : "start.rast";
    json_t *result = grade(trial, file);
    double score = result_number(result, "score"), most = result_number(result, "max_score");
    bool has_start = trial->lab->start.size;
    buffer_printf(trial->summary, "%.12g point%s; %s gets %.12g%s", most, most == 1 ? "" : "s",
                  has_start ? file : "an empty text", score,
                  json_object_get(result, "error") ? " and does not compile" : "");
    if (score > most * START_SHARE_MAX)
        buffer_printf(problem(trial, has_start ? file : "grade.rast", 0),
                      "a student who writes nothing gets %.12g of %.12g, which is over a fifth\n",
                      score, most);
    json_decref(result);
}

/* The daemon would pass over Hidden.rast or lab.json.txt without a word. */
static void check_name(const struct trial *trial, const char *file)
{
    static const char *const names[] = {"hidden.rast", "lab.json", "start.rast", "start.asm"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        size_t size = strlen(names[i]);
        if (!strncasecmp(file, names[i], size) && strcmp(file, names[i]) != 0 &&
            (!file[size] || !strcasecmp(file + size, ".txt")))
            buffer_printf(problem(trial, file, 0), "it counts only if it is named %s\n", names[i]);
    }
}

static bool is_solution(const char *file)
{
    const char *ending = strrchr(file, '.');
    return starts_with(file, "solution") && ending &&
           (!strcmp(ending, ".rast") || !strcmp(ending, ".asm"));
}

static void try_files(struct trial *trial, bool can_grade)
{
    char path[PATH_MAX];
    struct dirent **files = NULL;
    snprintf(path, sizeof path, "%s/%s", trial->course->path, trial->lab->name);
    int count = scandir(path, &files, NULL, alphasort);
    for (int i = 0; i < count; i++) {
        check_name(trial, files[i]->d_name);
        if (can_grade && is_solution(files[i]->d_name))
            try_solution(trial, files[i]->d_name);
        free(files[i]);
    }
    free((void *)files);
    if (can_grade && !trial->solution_count)
        buffer_printf(trial->summary, "; there is no solution to try");
}

/* In UTC, which shows a teacher who has left out the zone what that means. */
static void put_date(struct buffer *out, const char *what, const struct lab_date *date)
{
    char text[40];
    struct tm parts;
    time_t moment = (time_t)date->time;
    if (moment && gmtime_r(&moment, &parts) &&
        strftime(text, sizeof text, "%Y-%m-%d %H:%M", &parts))
        buffer_printf(out, "; %s %s UTC%s", what, text, moment <= time(NULL) ? " (past)" : "");
}

static void try_lab(struct course_folder *course, struct lab_folder *lab, struct buffer *summary)
{
    struct trial trial = {course, lab, {.is_assembly = lab->is_assembly}, summary, 0};
    if (lab->grade.size || !lab->is_broken)
        trial.graders.shown = compile(&trial, "grade.rast", &lab->grade);
    if (lab->has_hidden)
        trial.graders.hidden = compile(&trial, "hidden.rast", &lab->hidden);
    buffer_printf(summary, "%s: %s", lab->name, lab->is_broken ? "broken, and not served" : "");
    if (!lab->is_broken)
        try_start(&trial);
    try_files(&trial, !lab->is_broken);
    handout_links_check(course, lab, &course->problems);
    put_date(summary, "open from", &lab->opens);
    put_date(summary, "late from", &lab->due);
    buffer_put_u8(summary, '\n');
    lab_graders_finish(&trial.graders);
}

static int check_course(struct course_folder *course)
{
    struct buffer out = {0};
    for (size_t i = 0; i < course->lab_count; i++) {
        progress_show("Trying labs", i, course->lab_count);
        try_lab(course, &course->labs[i], &out);
    }
    progress_clear();
    size_t people = 0, problems = 0;
    for (size_t i = 0; i < course->roster.row_count; i++)
        people += course->roster.rows[i].board[0] != 0;
    if (course->roster.width)
        buffer_printf(&out, "roster.csv: %zu student%s\n", people, people == 1 ? "" : "s");
    for (size_t i = 0; i < course->problems.size; i++)
        problems += course->problems.data[i] == '\n';
    buffer_put(&out, course->problems.data, course->problems.size);
    if (problems)
        buffer_printf(&out, "%zu problem%s\n", problems, problems == 1 ? "" : "s");
    else
        buffer_printf(&out, "No problems\n");
    int status = print_buffer(&out);
    return status == EXIT_DONE && problems ? EXIT_FAILED : status;
}

int command_course(const struct invocation *invocation)
{
    const char *path = invocation->operands[0];
    struct course_folder course;
    struct fault fault;
    int status;
    if (!course_folder_read(&course, path, &fault))
        status = trouble("cannot read the folder %s: %s", path, fault.message);
    else if (!course.lab_count && !course.problems.size)
        status = trouble("%s has no labs: a course's folder holds a folder for each lab, with its "
                         "handout.md and grade.rast",
                         path);
    else
        status = check_course(&course);
    course_folder_finish(&course);
    return status;
}

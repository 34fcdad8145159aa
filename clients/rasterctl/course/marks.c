/* rasterctl marks and rasterctl regrade: the running course, on all of its nodes. */
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <time.h>

#include "gradebook.h"
#include "nodes.h"
#include "progress.h"
#include "wire.h"

struct regrade {
    size_t done, total, failed;
    json_t *problems; /* as its keys, since every node has the same ones */
};

static size_t count_of(const json_t *object, const char *key)
{
    return (size_t)json_integer_value(json_object_get(object, key));
}

static bool ask_all(const struct nodes *nodes, const char *method, const char *path,
                    struct regrade *sum)
{
    *sum = (struct regrade){.problems = sum->problems};
    for (size_t node = 0; node < nodes->count; node++) {
        json_t *answer = nodes_request_json(nodes, node, method, path);
        if (!answer)
            return false;
        sum->done += count_of(answer, "done");
        sum->total += count_of(answer, "total");
        sum->failed += count_of(answer, "failed");
        const json_t *problems = json_object_get(answer, "problems");
        for (size_t i = 0; i < json_array_size(problems); i++)
            json_object_set_new(sum->problems, json_string_value(json_array_get(problems, i)),
                                json_true());
        json_decref(answer);
    }
    return true;
}

/* Waits until no node is regrading, and names the course's problems. Returns an exit status. */
static int await_regrade(const struct nodes *nodes, const char *method, const char *path,
                         size_t *done)
{
    struct regrade sum = {.problems = json_object()};
    bool good = ask_all(nodes, method, path, &sum);
    while (good && sum.done < sum.total) {
        progress_show("Regrading", sum.done, sum.total);
        nanosleep(&(struct timespec){.tv_nsec = 100000000}, NULL);
        good = ask_all(nodes, "GET", "regrade", &sum);
    }
    progress_clear();
    const char *problem;
    json_t *unused;
    json_object_foreach(sum.problems, problem, unused) trouble("warning: %s", problem);
    if (sum.failed)
        trouble("warning: %zu new results could not be stored, so the old ones stand: see the "
                "daemon's log, and regrade again",
                sum.failed);
    bool is_clean = !sum.failed && !json_object_size(sum.problems);
    json_decref(sum.problems);
    *done = sum.done - MIN(sum.failed, sum.done);
    return !good ? EXIT_TROUBLE : is_clean ? EXIT_DONE : EXIT_FAILED;
}

/* Returns the answer to /labs, which the caller releases, or NULL after saying why not. */
static json_t *find_course(struct nodes *nodes, const struct invocation *invocation)
{
    json_t *course =
        nodes_find(nodes, invocation) ? nodes_request_json(nodes, NODES_ANY, "GET", "labs") : NULL;
    if (!course || json_is_true(json_object_get(course, "course")))
        return course;
    trouble("the daemon runs no course: start it with --course FOLDER");
    json_decref(course);
    return NULL;
}

int command_regrade(const struct invocation *invocation)
{
    const char *lab = invocation->operands[0];
    char path[WIRE_NAME_MAX + 64];
    struct fault fault;
    struct nodes nodes;
    size_t done;
    if (lab && !board_name_check(lab, strlen(lab), &fault))
        return trouble("regrade takes a lab's name, such as 1-text, and not a path");
    snprintf(path, sizeof path, "regrade%s%s", lab ? "?lab=" : "", lab ? lab : "");
    json_t *course = find_course(&nodes, invocation);
    int status = course ? await_regrade(&nodes, "POST", path, &done) : EXIT_TROUBLE;
    json_decref(course);
    if (status == EXIT_TROUBLE)
        return status;
    int printed = print_format("Regraded %zu hand-in%s\n", done, done == 1 ? "" : "s");
    return printed == EXIT_DONE ? status : EXIT_TROUBLE;
}

/* Prints nothing unless every node has answered: a gap would look like work that was never done. */
static int print_gradebook(const struct nodes *nodes, enum gradebook_form form,
                           const json_t *course)
{
    const char *path = nodes->invocation->late ? "marks.csv?late" : "marks.csv";
    struct gradebook book = {.course = course};
    struct buffer text = {0};
    struct fault fault;
    int status = EXIT_DONE;
    for (size_t node = 0; status == EXIT_DONE && node < nodes->count; node++) {
        if (!nodes_request(nodes, node, "GET", path, &text))
            status = EXIT_TROUBLE;
        else if (!gradebook_add(&book, &text, &fault))
            status = trouble("node %zu: %s", node, fault.message);
        text.size = 0;
    }
    if (status == EXIT_DONE)
        status = gradebook_put(&text, &book, form, &fault) ? print_buffer(&text)
                                                           : trouble("%s", fault.message);
    buffer_finish(&text);
    gradebook_finish(&book);
    return status;
}

int command_marks(const struct invocation *invocation)
{
    const char *system = invocation->system;
    if (invocation->operands[0])
        return trouble("marks takes no argument, so \"%s\" is one too many",
                       invocation->operands[0]);
    if (system && strcasecmp(system, "moodle") != 0 && strcasecmp(system, "canvas") != 0)
        return trouble("--for takes moodle or canvas, not \"%s\"", system);
    if (system && invocation->late)
        return trouble("--late does not go with --for, as its columns are no marks");
    enum gradebook_form form = !system                        ? GRADEBOOK_WHOLE
                               : strcasecmp(system, "canvas") ? GRADEBOOK_FOR_MOODLE
                                                              : GRADEBOOK_FOR_CANVAS;
    struct nodes nodes;
    size_t done;
    json_t *course = find_course(&nodes, invocation);
    int status = course && await_regrade(&nodes, "GET", "regrade", &done) != EXIT_TROUBLE
                     ? print_gradebook(&nodes, form, course)
                     : EXIT_TROUBLE;
    json_decref(course);
    return status;
}

#include "course_runner.h"

#include "log.h"
#include "overviews.h"
#include "shipped_labs.h"
#include "threads.h"

void course_runner_init(struct course_runner *runner, uv_loop_t *loop, struct service *service)
{
    *runner = (struct course_runner){
        .loop = loop, .free_threads = MIN(uv_available_parallelism(), THREADS_FOR_GRADING)};
    course_init(&runner->course, service);
}

/* Returns how many there are. */
static size_t log_problems(const struct course *course)
{
    json_t *problems = overview_of_problems(course);
    size_t count = json_array_size(problems);
    for (size_t i = 0; i < count; i++)
        log_event("course", "%s", json_string_value(json_array_get(problems, i)));
    json_decref(problems);
    return count;
}

bool course_runner_read(struct course_runner *runner, struct fault *fault)
{
    struct course *course = &runner->course;
    struct course_folder folder;
    if (!runner->folder)
        return true;
    if (!course_folder_read(&folder, runner->folder, fault)) {
        course_folder_finish(&folder);
        return fail(fault, fault->code, "--course %s: %.200s", printable_text(runner->folder).text,
                    fault->message);
    }
    course_set_folder(course, &folder);
    runner->has_course = true;
    size_t problems = log_problems(course), labs = 0;
    for (const struct lab *lab = course->syllabus->labs; lab->folder; lab++)
        labs += !lab->folder->is_broken;
    log_event("course", "labs: %zu; boards on the roster: %zu; problems: %zu; to regrade: %zu",
              labs, json_object_size(course->syllabus->people), problems,
              json_object_size(course->regrade.pending));
    return true;
}

void course_runner_use_shipped_labs(struct course_runner *runner)
{
    struct course_folder folder;
    course_folder_read_built_in(&folder, shipped_labs);
    course_set_folder(&runner->course, &folder);
    runner->has_course = true;
    log_problems(&runner->course);
}

static void run_check(void *check)
{
    check_run(check);
}

static void on_check_done(void *owner, void *check)
{
    struct course_runner *runner = owner;
    runner->free_threads++;
    course_check_done(&runner->course, check);
}

HOT void course_runner_advance(struct course_runner *runner)
{
    for (; runner->has_course && runner->free_threads; runner->free_threads--) {
        struct check *check = course_take_check(&runner->course);
        if (!check)
            return;
        threads_run(runner->loop, run_check, on_check_done, runner, check);
    }
}

void course_runner_stop(struct course_runner *runner)
{
    struct checks *running = &runner->course.queue.running;
    for (struct check *check = TAILQ_FIRST(running); check; check = TAILQ_NEXT(check, entry))
        atomic_store(&check->cancelled, true);
}

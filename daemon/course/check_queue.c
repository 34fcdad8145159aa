#include "check_queue.h"

#include <stdlib.h>
#include <string.h>

void check_queue_init(struct check_queue *queue, struct memory *memory)
{
    queue->memory = memory;
    TAILQ_INIT(&queue->waiting);
    TAILQ_INIT(&queue->running);
}

/* A regrade is the daemon's own work, and is not held against the student. */
static bool belongs_to(const struct check *check, const char *board)
{
    return check->order.purpose != CHECK_TO_REGRADE && !strcmp(check->order.board, board);
}

static size_t count_owned(const struct checks *checks, const char *board)
{
    size_t count = 0;
    for (const struct check *check = TAILQ_FIRST(checks); check; check = TAILQ_NEXT(check, entry))
        count += belongs_to(check, board);
    return count;
}

static bool admit(struct check_queue *queue, const char *board, size_t bytes, struct fault *fault)
{
    if (count_owned(&queue->waiting, board) + count_owned(&queue->running, board) >=
        CHECKS_AT_ONCE_MAX)
        return fail(fault, FAULT_LIMIT,
                    "a student may have at most %d checks under way: wait for their results",
                    CHECKS_AT_ONCE_MAX);
    return memory_make_room(queue->memory,
                            (struct memory_need){NULL, MEMORY_TO_WRITE_A_LITTLE, bytes}, fault);
}

struct check *check_queue_add(struct check_queue *queue, const struct check_order *order,
                              struct syllabus *syllabus, struct reader text, struct fault *fault)
{
    size_t bytes = sizeof(struct check) + text.left;
    if (order->purpose != CHECK_TO_REGRADE && !admit(queue, order->board, bytes, fault))
        return NULL;
    struct check *check = must_alloc(sizeof *check);
    check->order = *order;
    check->syllabus = syllabus_hold(syllabus);
    buffer_put(&check->text, text.at, text.left);
    atomic_init(&check->cancelled, false);
    memory_set(queue->memory, &check->charge, bytes);
    TAILQ_INSERT_TAIL(&queue->waiting, check, entry);
    queue->count++;
    return check;
}

/* Most gradings take a small part of their limit, which must not fill a small budget. */
static size_t memory_to_run(const struct check_queue *queue)
{
    return MIN((size_t)GRADING_MEMORY, queue->memory->budget / 8);
}

bool check_queue_has_room(const struct check_queue *queue)
{
    return TAILQ_EMPTY(&queue->running) ||
           memory_fits(queue->memory,
                       (struct memory_need){NULL, MEMORY_TO_WRITE, memory_to_run(queue)});
}

static struct check *first_that_may_run(const struct check_queue *queue, bool is_put_off)
{
    for (struct check *check = TAILQ_FIRST(&queue->waiting); check;
         check = TAILQ_NEXT(check, entry))
        if (check->is_put_off == is_put_off && (check->order.purpose == CHECK_TO_REGRADE ||
                                                !count_owned(&queue->running, check->order.board)))
            return check;
    return NULL;
}

struct check *check_queue_take(struct check_queue *queue)
{
    struct check *next = first_that_may_run(queue, false);
    if (!next)
        next = first_that_may_run(queue, true);
    if (!next)
        return NULL;
    TAILQ_REMOVE(&queue->waiting, next, entry);
    TAILQ_INSERT_TAIL(&queue->running, next, entry);
    next->state = CHECK_RUNNING;
    memory_set(queue->memory, &next->charge, next->charge.bytes + memory_to_run(queue));
    return next;
}

/* The parts of hidden.rast are numbered on from those of grade.rast. It is not even run for a
 * student's check, whose duration would otherwise tell of it. */
void check_run(struct check *check)
{
    const struct check_order *order = &check->order;
    const struct lab *lab = order->lab;
    struct grading grading = {
        .submission = buffer_reader(&check->text),
        .is_assembly = lab->folder->is_assembly,
        .cancelled = &check->cancelled,
        .snapshot_part =
            order->purpose == CHECK_FOR_SNAPSHOT ? (int)order->number : GRADING_NO_PART,
    };
    check->result = grading_run(lab->grader, &grading);
    check->snapshot = grading.snapshot;
    if (!check->result || !lab->hidden_grader || check->snapshot.size ||
        !(order->for_staff || order->purpose == CHECK_TO_HAND_IN))
        return;
    int part =
        grading.snapshot_part - (int)json_array_size(json_object_get(check->result, "tests"));
    grading.snapshot_part = part < 0 ? GRADING_NO_PART : part;
    json_t *hidden = grading_run(lab->hidden_grader, &grading);
    check->snapshot = grading.snapshot;
    if (hidden) {
        result_add(check->result, hidden, true);
    } else {
        json_decref(check->result);
        check->result = NULL;
    }
}

static void send_to_the_back(struct check_queue *queue, const char *board)
{
    struct checks moved = TAILQ_HEAD_INITIALIZER(moved);
    for (struct check *check = TAILQ_FIRST(&queue->waiting), *next; check; check = next) {
        next = TAILQ_NEXT(check, entry);
        if (belongs_to(check, board)) {
            TAILQ_REMOVE(&queue->waiting, check, entry);
            TAILQ_INSERT_TAIL(&moved, check, entry);
        }
    }
    TAILQ_CONCAT(&queue->waiting, &moved, entry);
}

void check_destroy(struct check_queue *queue, struct check *check)
{
    TAILQ_REMOVE(check->state == CHECK_RUNNING ? &queue->running : &queue->waiting, check, entry);
    if (check->state == CHECK_RUNNING && check->order.purpose != CHECK_TO_REGRADE)
        send_to_the_back(queue, check->order.board);
    queue->count--;
    memory_release(queue->memory, &check->charge);
    syllabus_release(check->syllabus);
    json_decref(check->result);
    buffer_finish(&check->snapshot);
    buffer_finish(&check->text);
    free(check);
}

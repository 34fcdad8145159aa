/* A history's list of checkpoints. */
#include <stdlib.h>
#include <string.h>

#include "history_private.h"

/* A machine that was loaded has lost its access log, which a replay up to that moment has. */
static bool leads_to(const struct waypoint *waypoint, struct moment_name goal)
{
    struct moment at = waypoint->moment, end = moment_of_dot(goal);
    if (goal.kind == MOMENT_FRAME)
        return at.frames < goal.n;
    return waypoint->kind == WAYPOINT_LOAD ? moment_is_before(at, end) : !moment_is_before(end, at);
}

size_t waypoints_leading_to(const struct history *history, struct moment_name goal)
{
    size_t low = 0, high = history->waypoint_count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (leads_to(&history->waypoints[middle], goal))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* The work up to the waypoint of that index, or after the last one up to the present. */
static long *work_before(struct history *history, size_t index)
{
    return index < history->waypoint_count ? &history->waypoints[index].work : &history->work;
}

void waypoints_add(struct history *history, const struct machine *machine,
                   const struct input_cursor *cursor, long work, enum waypoint_kind kind)
{
    struct moment moment = moment_of(machine_board(machine), cursor);
    size_t index = waypoints_leading_to(history, moment_name_of(moment));
    long *rest = work_before(history, index);
    *rest -= MIN(work, *rest);

    size_t count = history->waypoint_count++;
    history->waypoints = must_realloc(history->waypoints, (count + 1) * sizeof(struct waypoint));
    struct waypoint *waypoint = &history->waypoints[index];
    memmove(waypoint + 1, waypoint, (count - index) * sizeof *waypoint);
    *waypoint = (struct waypoint){.moment = moment,
                                  .cursor = *cursor,
                                  .work = work,
                                  .serial = ++history->serial,
                                  .kind = kind};
    size_t size =
        checkpoint_take(&waypoint->checkpoint, machine, index ? &waypoint[-1].checkpoint : NULL);
    history->checkpoint_bytes += sizeof *waypoint + size;
    history->latest_sizes[history->serial % 2] = size;
}

/* One large checkpoint alone is a base, which those after it will share. */
long waypoints_spacing(const struct history *history)
{
    size_t size = MIN(history->latest_sizes[0], history->latest_sizes[1]);
    return MAX(CHECKPOINT_WORK, (long)size * CHECKPOINT_WORK_PER_BYTE);
}

bool waypoints_are_sparse_at(const struct history *history, struct moment moment)
{
    size_t next = waypoints_leading_to(history, moment_name_of(moment));
    long work = next < history->waypoint_count ? history->waypoints[next].work : history->work;
    return work > waypoints_spacing(history) / 2 * 3;
}

/* Its work goes to the waypoint of index `next`. The caller closes the gap in the list. */
static void finish_waypoint(struct history *history, size_t index, size_t next)
{
    struct waypoint *waypoint = &history->waypoints[index];
    *work_before(history, next) += waypoint->work;
    history->checkpoint_bytes -= sizeof *waypoint + checkpoint_finish(&waypoint->checkpoint);
}

static void close_gap(struct history *history, size_t from, size_t to)
{
    struct waypoint *waypoints = history->waypoints;
    memmove(waypoints + from, waypoints + to, (history->waypoint_count - to) * sizeof *waypoints);
    history->waypoint_count -= to - from;
    if (history->waypoint_count == 0) {
        free(waypoints);
        history->waypoints = NULL;
    }
}

void waypoints_remove(struct history *history, size_t from, size_t to)
{
    if (from == to)
        return;
    for (size_t i = from; i < to; i++)
        finish_waypoint(history, i, to);
    close_gap(history, from, to);
}

/* The gap that it would leave, against its age. So the latest past stays quick to reach, and so
 * does a part that somebody has just looked at. */
static double worth(struct history *history, size_t index)
{
    const struct waypoint *waypoint = &history->waypoints[index];
    double gap = (double)waypoint->work + (double)*work_before(history, index + 1);
    double age = (double)(history->serial - waypoint->serial + 1);
    return (waypoint->kind == WAYPOINT_SPACED ? gap : 1e30) / age;
}

static double least_worth(struct history *history)
{
    double least = worth(history, 0);
    for (size_t i = 1; i < history->waypoint_count; i++) {
        double its_worth = worth(history, i);
        least = MIN(least, its_worth);
    }
    return least;
}

/* Tens of thousands may have to go in one turn, so a pass takes all that are within twice the least
 * worth. That doubles the least, and so there are few passes. */
void waypoints_thin(struct history *history, size_t limit)
{
    while (history->waypoints && history->checkpoint_bytes > limit) {
        double most = 2 * least_worth(history);
        size_t kept = 0, next = 0;
        for (; next < history->waypoint_count && history->checkpoint_bytes > limit; next++) {
            if (worth(history, next) <= most)
                finish_waypoint(history, next, next + 1);
            else
                history->waypoints[kept++] = history->waypoints[next];
        }
        close_gap(history, kept, next);
    }
}

/* Whose turn it is. Work is done one host at a time, each with a budget, so that no board holds up
 * another. */
#include <string.h>

#include "costs.h"
#include "service_state.h"

/* Looking for memory to free may visit every host. */
enum {
    RECLAIM_INTERVAL_NS = 20000000
};

/* Returns how much of the budget it spent. The listing may be gone afterwards. */
static HOT long give_turn(struct listing *listing, uint64_t now)
{
    struct service *service = listing->service;
    uint64_t holder = host_next_holder(listing->host);
    struct turn turn = host_take_turn(listing->host, now);
    listing_enqueue(listing, BY_LAST_TURN, &service->all);
    listing_enqueue(listing, FOR_TURN, NULL);
    /* After a long turn all of a token's boards go to the back, so more boards earn no more time.
     */
    if (holder && turn.spent > TURN_BUDGET / 2) {
        listings_move_holder(&service->busy, FOR_TURN, holder, &service->busy);
        listings_move_holder(&service->woken, FOR_TURN, holder, &service->busy);
    }
    if (turn.next <= now)
        listing_enqueue(listing, FOR_TURN, &service->busy);
    else if (turn.next != TIME_NEVER)
        alarms_set(&service->alarms, &listing->alarm, turn.next);
    service_review(listing);
    return turn.spent;
}

static void wake_sleepers(struct service *service, uint64_t now)
{
    for (struct alarm *alarm; (alarm = alarms_take(&service->alarms, now));)
        listing_enqueue(CONTAINER_OF(alarm, struct listing, alarm), FOR_TURN, &service->woken);
}

HOT uint64_t service_work_due(struct service *service, uint64_t now)
{
    uint64_t giving_back = memory_give_back(&service->shared.memory, now);
    if (!TAILQ_EMPTY(&service->woken) || !TAILQ_EMPTY(&service->busy))
        return now;
    return MIN(alarms_first_time(&service->alarms), giving_back);
}

/* However many boards are busy, a quiet client waits for only one of them. And its reply can leave
 * before the next, since new input puts a busy board off, though never twice in a row. */
uint64_t service_work(struct service *service, uint64_t now)
{
    service->now = now;
    wake_sleepers(service, now);
    bool woken = !TAILQ_EMPTY(&service->woken);
    bool busy = !TAILQ_EMPTY(&service->busy);
    service->busy_put_off = busy && woken && !service->busy_put_off;
    for (long budget = TURN_BUDGET; woken && budget > 0;) {
        budget -= give_turn(TAILQ_FIRST(&service->woken), now);
        woken = !TAILQ_EMPTY(&service->woken);
    }
    if (busy && !service->busy_put_off)
        give_turn(TAILQ_FIRST(&service->busy), now);

    if (now >= service->reclaim_at) {
        service->reclaim_at = now + RECLAIM_INTERVAL_NS;
        service_tend_memory(service);
    }
    return service_work_due(service, now);
}

bool service_add_board(struct service *service, const char *name, const void *text, size_t size,
                       uint64_t now, struct fault *fault)
{
    if (!board_name_check(name, strlen(name), fault))
        return false;
    struct listing *listing = service_find(service, name);
    bool good = host_make_from_script(listing->host, reader_of(text, size), fault);
    give_turn(listing, now);
    return good;
}

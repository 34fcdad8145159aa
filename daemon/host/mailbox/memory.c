#include "memory.h"

#include <malloc.h>
#include <stdlib.h>

#include "buffer_pool.h"

enum {
    LEAST_SHARE = 32 << 20,       /* enough for one board of any kind, and its pictures */
    LEAST_TO_GIVE_BACK = 8 << 20, /* less comes and goes all the time, and is soon needed again */
    GIVE_BACK_DELAY_NS = 1000000000,
};

/* Staff work on a whole class's boards. A student has two tokens, which together get at most half.
 */
size_t memory_share(const struct memory *memory, enum role role)
{
    size_t budget = memory->budget;
    return role == ROLE_STAFF ? budget / 2 : MIN(MAX(budget / 8, LEAST_SHARE), budget / 4);
}

struct account *memory_find_account(const struct memory *memory, uint64_t holder)
{
    struct account *account = LIST_FIRST(&memory->accounts[holder % COUNT_OF(memory->accounts)]);
    while (account && account->holder != holder)
        account = LIST_NEXT(account, entry);
    return account;
}

size_t memory_of_largest_account(const struct memory *memory)
{
    size_t largest = 0;
    for (size_t i = 0; i < COUNT_OF(memory->accounts); i++)
        for (const struct account *a = LIST_FIRST(&memory->accounts[i]); a; a = LIST_NEXT(a, entry))
            largest = MAX(largest, a->used);
    return largest;
}

void memory_set(struct memory *memory, struct memory_charge *charge, size_t bytes)
{
    memory->used += bytes - charge->bytes;
    if (charge->account)
        charge->account->used += bytes - charge->bytes;
    charge->bytes = bytes;
    memory->peak = MAX(memory->peak, memory->used);
}

static struct account *open_account(struct memory *memory, const struct token *token)
{
    struct account *account = memory_find_account(memory, token->holder);
    if (!account) {
        account = must_alloc(sizeof *account);
        account->holder = token->holder;
        account->share = memory_share(memory, token->role);
        LIST_INSERT_HEAD(&memory->accounts[token->holder % COUNT_OF(memory->accounts)], account,
                         entry);
    }
    account->charges++;
    return account;
}

HOT void memory_assign(struct memory *memory, struct memory_charge *charge,
                       const struct token *token)
{
    struct account *old = charge->account;
    uint64_t holder = token ? token->holder : 0;
    if (holder == (old ? old->holder : 0))
        return;
    size_t bytes = charge->bytes;
    memory_set(memory, charge, 0);
    charge->account = holder ? open_account(memory, token) : NULL;
    memory_set(memory, charge, bytes);
    if (old && --old->charges == 0) {
        LIST_REMOVE(old, entry);
        free(old);
    }
}

void memory_release(struct memory *memory, struct memory_charge *charge)
{
    memory_set(memory, charge, 0);
    memory_assign(memory, charge, NULL);
}

static bool fits_under(size_t limit, size_t used, struct memory_need need)
{
    limit = limit / MEMORY_TO_READ * need.purpose;
    return need.bytes <= limit - MIN(used, limit);
}

static bool fits_share(struct memory_need need)
{
    return !need.account || fits_under(need.account->share, need.account->used, need);
}

bool memory_fits(const struct memory *memory, struct memory_need need)
{
    return fits_under(memory->budget, memory->used, need) && fits_share(need);
}

HOT bool memory_make_room(struct memory *memory, struct memory_need need, struct fault *fault)
{
    if (memory_fits(memory, need))
        return true;
    if (fits_under(need.account ? need.account->share : memory->budget, 0, need))
        memory->reclaim(memory, need);
    size_t kib = (need.bytes + 1023) >> 10;
    if (need.account && !fits_share(need))
        return fail(fault, FAULT_LIMIT,
                    "this needs %zu KiB of memory, and the token holds %zu MiB of its share of %zu "
                    "MiB: read its replies, close a connection or power its board on anew",
                    kib, need.account->used >> 20, need.account->share >> 20);
    return memory_fits(memory, need) ||
           fail(fault, FAULT_LIMIT,
                "this needs %zu KiB of memory, and the daemon holds %zu MiB of the %zu MiB that "
                "--memory allows: delete a board, or try again later",
                kib, memory->used >> 20, memory->budget >> 20);
}

uint64_t memory_give_back(struct memory *memory, uint64_t now)
{
    size_t worthwhile = MIN(MAX(memory->peak / 4, LEAST_TO_GIVE_BACK), memory->budget / 16);
    if (!memory->give_back_at && memory->peak - memory->used >= worthwhile)
        memory->give_back_at = now + GIVE_BACK_DELAY_NS;
    if (!memory->give_back_at)
        return UINT64_MAX;
    if (now < memory->give_back_at)
        return memory->give_back_at;
    buffer_pool_clear();
#ifdef __GLIBC__ /* whose free() keeps every page below the last one that is in use */
    malloc_trim(0);
#endif
    memory->give_back_at = 0;
    memory->peak = memory->used;
    return UINT64_MAX;
}

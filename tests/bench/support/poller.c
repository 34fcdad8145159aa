#include "poller.h"

#include <sys/epoll.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "measure.h"

static void listen_to(struct poller *poller, int descriptor, struct member *member)
{
    struct epoll_event event = {.events = EPOLLIN, .data.ptr = member};
    require(epoll_ctl(poller->epoll, EPOLL_CTL_ADD, descriptor, &event) == 0, "cannot use epoll");
}

struct poller poller_create(void)
{
    struct poller poller = {epoll_create1(EPOLL_CLOEXEC),
                            timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC)};
    listen_to(&poller, poller.timer, NULL);
    return poller;
}

void poller_destroy(struct poller *poller)
{
    close(poller->timer);
    close(poller->epoll);
}

static void deliver(struct member *member)
{
    for (struct message message; call_next(&member->channel, &message);)
        member->on_message(member->owner, message);
}

void poller_add(struct poller *poller, struct member *member)
{
    listen_to(poller, member->channel.socket, member);
    deliver(member);
}

void poller_tick(struct poller *poller, unsigned hz)
{
    struct timespec period = {.tv_nsec = 1000000000L / hz};
    require(timerfd_settime(poller->timer, 0, &(struct itimerspec){period, period}, NULL) == 0,
            "cannot set a timer");
}

uint64_t poller_serve(struct poller *poller)
{
    struct epoll_event events[256];
    uint64_t ticks = 0;
    int count = epoll_wait(poller->epoll, events, COUNT_OF(events), -1);
    for (int i = 0; i < count; i++) {
        struct member *member = events[i].data.ptr;
        if (member) {
            require(channel_receive(&member->channel), "the daemon hung up");
            deliver(member);
        } else {
            require(read(poller->timer, &ticks, sizeof ticks) > 0, "cannot read a timer");
        }
    }
    return ticks;
}

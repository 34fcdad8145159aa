#include "throng.h"

#include <sys/epoll.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "measure.h"

static void listen_to(struct throng *throng, int descriptor, struct member *member)
{
    struct epoll_event event = {.events = EPOLLIN, .data.ptr = member};
    require(epoll_ctl(throng->epoll, EPOLL_CTL_ADD, descriptor, &event) == 0, "cannot use epoll");
}

struct throng throng_create(void)
{
    struct throng throng = {epoll_create1(EPOLL_CLOEXEC),
                            timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC)};
    listen_to(&throng, throng.timer, NULL);
    return throng;
}

void throng_destroy(struct throng *throng)
{
    close(throng->timer);
    close(throng->epoll);
}

static void deliver(struct member *member)
{
    for (struct message message; call_next(&member->channel, &message);)
        member->on_message(member->owner, message);
}

void throng_add(struct throng *throng, struct member *member)
{
    listen_to(throng, member->channel.socket, member);
    deliver(member);
}

void throng_tick(struct throng *throng, unsigned hz)
{
    struct timespec period = {.tv_nsec = 1000000000L / hz};
    require(timerfd_settime(throng->timer, 0, &(struct itimerspec){period, period}, NULL) == 0,
            "cannot set a timer");
}

uint64_t throng_serve(struct throng *throng)
{
    struct epoll_event events[256];
    uint64_t ticks = 0;
    int count = epoll_wait(throng->epoll, events, COUNT_OF(events), -1);
    for (int i = 0; i < count; i++) {
        struct member *member = events[i].data.ptr;
        if (member) {
            require(channel_receive(&member->channel), "the daemon hung up");
            deliver(member);
        } else {
            require(read(throng->timer, &ticks, sizeof ticks) > 0, "cannot read a timer");
        }
    }
    return ticks;
}

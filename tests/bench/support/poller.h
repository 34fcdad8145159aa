/* Many channels, served by one loop. */
#pragma once

#include "caller.h"

struct member {
    struct channel channel;
    void (*on_message)(void *owner, struct message message);
    void *owner;
};

struct poller {
    int epoll, timer;
};

struct poller poller_create(void);
void poller_destroy(struct poller *poller);
/* The member must stay where it is. Closing its channel takes it out. */
void poller_add(struct poller *poller, struct member *member);
/* Ticks so many times a second from now on. */
void poller_tick(struct poller *poller, unsigned hz);
/* Waits for messages or ticks, delivers the messages, and returns how many ticks have passed. */
uint64_t poller_serve(struct poller *poller);

/* Many channels, served by one loop. */
#pragma once

#include "caller.h"

struct member {
    struct channel channel;
    void (*on_message)(void *owner, struct message message);
    void *owner;
};

struct throng {
    int epoll, timer;
};

struct throng throng_create(void);
void throng_destroy(struct throng *throng);
/* The member must stay where it is. Closing its channel takes it out. */
void throng_add(struct throng *throng, struct member *member);
/* Ticks so many times a second from now on. */
void throng_tick(struct throng *throng, unsigned hz);
/* Waits for messages or ticks, delivers the messages, and returns how many ticks have passed. */
uint64_t throng_serve(struct throng *throng);

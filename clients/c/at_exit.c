#include "at_exit.h"

#include <stdlib.h>
#include <unistd.h>

#include "client.h"
#include "wire.h"

enum {
    TIMEOUT_MS = 5000, /* a daemon that has hung must not keep the program from ending */
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct rasterd *first;

static void send_reads(void)
{
    pthread_mutex_lock(&lock);
    for (struct rasterd *client = first; client; client = client->at_exit.next) {
        if (client->at_exit.process != getpid() ||
            !pthread_equal(client->at_exit.thread, pthread_self()) ||
            !polling_has_unsent(&client->polling))
            continue;
        struct reader reply;
        client->request_ms = TIMEOUT_MS;
        client_post(client, MESSAGE_PING, NULL, 0);
        client_await(client, MESSAGE_PING, &reply);
    }
    pthread_mutex_unlock(&lock);
}

void at_exit_remember(struct rasterd *client)
{
    /* The latest handler runs first, so one for TLS has to be added after OpenSSL's own. */
    static bool has_handler[2];
    if (!client->at_exit.process) {
        pthread_mutex_lock(&lock);
        bool *has = &has_handler[client->channel.tls != NULL];
        *has = *has || atexit(send_reads) == 0;
        client->at_exit.next = first;
        first = client;
        pthread_mutex_unlock(&lock);
    }
    client->at_exit.thread = pthread_self();
    client->at_exit.process = getpid();
}

void at_exit_forget(struct rasterd *client)
{
    if (!client->at_exit.process)
        return;
    pthread_mutex_lock(&lock);
    struct rasterd **link = &first;
    while (*link != client)
        link = &(*link)->at_exit.next;
    *link = client->at_exit.next;
    client->at_exit.process = 0;
    pthread_mutex_unlock(&lock);
}

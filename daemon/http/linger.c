#include "http/linger.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/epoll.h>
#include <unistd.h>

enum {
    LINGER_MS = 5000,
    DISCARD_SIZE = 64 * 1024
};

bool linger_init(lingerers *made)
{
    *made = (lingerers){.epoll = epoll_create1(EPOLL_CLOEXEC)};
    return made->epoll >= 0;
}

void linger_close(lingerers *self)
{
    linger_discard(self, UINT64_MAX);
    close(self->epoll);
}

void linger_add(lingerers *self, int socket, uint64_t now_ms)
{
    int copy = self->count < HTTP_MAX_LINGERING ? fcntl(socket, F_DUPFD_CLOEXEC, 0) : -1;
    if (copy < 0)
        return;
    epoll_ctl(self->epoll, EPOLL_CTL_ADD, copy, &(struct epoll_event){.events = EPOLLIN});
    self->waiting[self->count].socket = copy;
    self->waiting[self->count++].deadline_ms = now_ms + LINGER_MS;
}

static bool has_ended(int socket)
{
    char bytes[DISCARD_SIZE];
    ssize_t size = recv(socket, bytes, sizeof bytes, MSG_DONTWAIT);
    return size == 0 || (size < 0 && errno != EAGAIN && errno != EINTR);
}

void linger_discard(lingerers *self, uint64_t now_ms)
{
    for (size_t i = self->count; i-- > 0;) {
        int socket = self->waiting[i].socket;
        if (now_ms < self->waiting[i].deadline_ms && !has_ended(socket))
            continue;
        epoll_ctl(self->epoll, EPOLL_CTL_DEL, socket, NULL);
        close(socket);
        self->waiting[i] = self->waiting[--self->count];
    }
}

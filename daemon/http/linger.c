#include "http/private.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    LINGER_MS = 5000,
    DISCARD_SIZE = 64 * 1024
};

typedef struct lingerer {
    LIST_ENTRY(lingerer) link;
    http_server *server;
    uv_poll_t poll;
    int socket;
    uint64_t deadline_ms;
} lingerer;

static void on_closed(uv_handle_t *handle)
{
    lingerer *closed = handle->data;
    close(closed->socket);
    free(closed);
}

static void finish(lingerer *waiting)
{
    LIST_REMOVE(waiting, link);
    waiting->server->lingering_count--;
    uv_close((uv_handle_t *)&waiting->poll, on_closed);
}

static void discard(uv_poll_t *poll, int status, int events)
{
    (void)events;
    lingerer *waiting = poll->data;
    char bytes[DISCARD_SIZE];
    ssize_t size = recv(waiting->socket, bytes, sizeof bytes, MSG_DONTWAIT);
    if (status < 0 || size == 0 || (size < 0 && errno != EAGAIN && errno != EINTR))
        finish(waiting);
}

void linger_start(http_server *server, int socket)
{
    lingerer *made = server->lingering_count < HTTP_MAX_LINGERING ? malloc(sizeof *made) : NULL;
    if (!made)
        return;
    *made = (lingerer){.server = server,
                       .poll.data = made,
                       .socket = fcntl(socket, F_DUPFD_CLOEXEC, 0),
                       .deadline_ms = uv_now(server->loop) + LINGER_MS};
    if (made->socket < 0 || uv_poll_init_socket(server->loop, &made->poll, made->socket)) {
        on_closed((uv_handle_t *)&made->poll);
        return;
    }
    uv_poll_start(&made->poll, UV_READABLE, discard);
    LIST_INSERT_HEAD(&server->lingerers, made, link);
    server->lingering_count++;
}

void linger_expire(http_server *server, uint64_t now_ms)
{
    lingerer *next;
    for (lingerer *waiting = LIST_FIRST(&server->lingerers); waiting; waiting = next) {
        next = LIST_NEXT(waiting, link);
        if (now_ms >= waiting->deadline_ms)
            finish(waiting);
    }
}

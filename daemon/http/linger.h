/* Closing a socket with unread input resets it, which can destroy a refusal before the client has
 * read it. Lingering discards that input for a short while first. It allocates nothing, since the
 * refusal may be for want of memory, and libuv aborts if it cannot make room for a new watcher. */
#ifndef MMOD_HTTP_LINGER_H
#define MMOD_HTTP_LINGER_H

#include "http/http.h"

typedef struct {
    int epoll; /* readable when linger_discard has work */
    size_t count;
    struct {
        int socket;
        uint64_t deadline_ms;
    } waiting[HTTP_MAX_LINGERING];
} lingerers;

bool linger_init(lingerers *made); /* false, with errno set, on failure */
void linger_close(lingerers *self);

/* Keeps a copy of the socket, if there is room. */
void linger_add(lingerers *self, int socket, uint64_t now_ms);

/* Reads some of what has come, and closes the sockets that have ended or had their time. */
void linger_discard(lingerers *self, uint64_t now_ms);

#endif

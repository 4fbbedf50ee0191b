#include "base/log.h"

#include <errno.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum {
    LINE_SIZE = 1024,
    BUFFER_SIZE = 256 * 1024,
    BATCH_US = 10000
};

/* A process has one standard error, so this state is not passed around. */
static struct {
    pthread_mutex_t lock;
    pthread_cond_t wake;
    pthread_t writer;
    bool started, stopping;
    uint64_t dropped;
    size_t size;
    char pending[BUFFER_SIZE];
} journal = {.lock = PTHREAD_MUTEX_INITIALIZER, .wake = PTHREAD_COND_INITIALIZER};

static void write_all(const char *bytes, size_t size)
{
    while (size) {
        ssize_t written = write(STDERR_FILENO, bytes, size);
        if (written < 0 && errno == EINTR)
            continue;
        if (written <= 0)
            return;
        bytes += written;
        size -= (size_t)written;
    }
}

static void *write_batches(void *unused)
{
    static char batch[BUFFER_SIZE];
    for (;;) {
        pthread_mutex_lock(&journal.lock);
        while (!journal.size && !journal.stopping)
            pthread_cond_wait(&journal.wake, &journal.lock);
        size_t size = journal.size;
        bool last = journal.stopping;
        memcpy(batch, journal.pending, size);
        journal.size = 0;
        pthread_mutex_unlock(&journal.lock);
        write_all(batch, size);
        if (last)
            return unused;
        usleep(BATCH_US); /* so that a busy daemon pays for one write, not one a request */
    }
}

void log_start(void)
{
    journal.started = pthread_create(&journal.writer, NULL, write_batches, NULL) == 0;
}

void log_stop(void)
{
    if (!journal.started)
        return;
    pthread_mutex_lock(&journal.lock);
    journal.stopping = true;
    pthread_cond_signal(&journal.wake);
    pthread_mutex_unlock(&journal.lock);
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += 1;
    if (pthread_timedjoin_np(journal.writer, NULL, &deadline) == 0)
        journal.started = false;
    else
        pthread_detach(journal.writer);
}

static void append(const char *line, size_t size)
{
    pthread_mutex_lock(&journal.lock);
    if (size > BUFFER_SIZE - journal.size) {
        journal.dropped++;
    } else {
        memcpy(journal.pending + journal.size, line, size);
        journal.size += size;
        pthread_cond_signal(&journal.wake);
    }
    pthread_mutex_unlock(&journal.lock);
}

void log_line(const char *format, ...)
{
    char line[LINE_SIZE] = "mmod: ";
    size_t size = strlen(line);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line + size, sizeof line - size, format, arguments);
    va_end(arguments);
    for (; line[size]; size++)
        if ((unsigned char)line[size] < ' ' || line[size] == '\x7f')
            line[size] = '?';
    line[size++] = '\n';
    if (journal.started)
        append(line, size);
    else
        write_all(line, size);
}

uint64_t log_dropped_lines(void)
{
    pthread_mutex_lock(&journal.lock);
    uint64_t dropped = journal.dropped;
    pthread_mutex_unlock(&journal.lock);
    return dropped;
}

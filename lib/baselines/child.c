/* posix_spawn cannot tie a child's life to ours, so this forks. The caller may have threads, so
 * between fork and exec the child makes system calls only. */
#include "baselines/child.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum {
    REPORT_FD = 3, /* in the child: closes on exec, or carries the errno of a failure */
    POLL_NS = 2 * 1000 * 1000,
    FREED_BYTES_PER_NS = 2, /* at which a busy kernel takes a killed process apart */
};

/* Relative entries of PATH are skipped, since a daemon's working directory is no choice of ours. */
bool mmo_find_program(const char *name, char path[PATH_MAX])
{
    const char *folders = getenv("PATH");
    for (folders = folders ? folders : "/usr/local/bin:/usr/bin:/bin"; *folders;) {
        int length = (int)strcspn(folders, ":");
        struct stat file;
        if (*folders == '/' &&
            snprintf(path, PATH_MAX, "%.*s/%s", length, folders, name) < PATH_MAX &&
            stat(path, &file) == 0 && S_ISREG(file.st_mode) && access(path, X_OK) == 0)
            return true;
        folders += length + (folders[length] == ':');
    }
    return false;
}

/* Moves the descriptors to 0, 1, 2 and REPORT_FD, whichever numbers they have now. */
static bool keep_only(int input, int output, int *report)
{
    int wanted[] = {input, output, output, *report};
    for (int fd = 0; fd <= REPORT_FD; fd++) {
        wanted[fd] = fcntl(wanted[fd], F_DUPFD_CLOEXEC, REPORT_FD + 1);
        if (wanted[fd] < 0)
            return false;
    }
    *report = wanted[REPORT_FD];
    for (int fd = 0; fd <= REPORT_FD; fd++) {
        if (dup3(wanted[fd], fd, fd == REPORT_FD ? O_CLOEXEC : 0) < 0)
            return false;
    }
    *report = REPORT_FD;
    closefrom(REPORT_FD + 1);
    return true;
}

/* The parent's handlers would write to the parent's event loop. */
static void reset_signals(void)
{
    for (int number = 1; number < NSIG; number++)
        sigaction(number, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
}

static _Noreturn void become(const mmo_child *child, pid_t parent, int report)
{
    /* The signal comes when the forking thread ends, and that thread waits for us. */
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == parent && setpgid(0, 0) == 0 &&
        keep_only(child->input, child->output, &report)) {
        prlimit(0, RLIMIT_CORE, &(struct rlimit){0}, NULL);
        reset_signals();
        execv(child->path, (char *const *)child->arguments);
    }
    int reason = errno;
    _exit(write(report, &reason, sizeof reason) < 0 ? 126 : 127);
}

/* The whole group goes, in case the program is a wrapper. */
static void kill_and_reap(pid_t pid)
{
    kill(-pid, SIGKILL);
    kill(pid, SIGKILL);
    while (waitpid(pid, NULL, 0) < 0 && errno == EINTR)
        continue;
}

/* Returns 0 once the child has become the program, or an errno. */
static int spawn(const mmo_child *child, pid_t *pid)
{
    int report[2];
    if (pipe2(report, O_CLOEXEC) < 0)
        return errno;
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pid_t parent = getpid();
    *pid = fork();
    if (*pid == 0)
        become(child, parent, report[1]);
    int reason = *pid < 0 ? errno : 0;
    close(report[1]);
    if (*pid > 0 && read(report[0], &reason, sizeof reason) > 0)
        kill_and_reap(*pid);
    close(report[0]);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return reason;
}

/* Watching what is resident, unlike a limit on address space, does not count mapped libraries, and
 * tells a full search from a crash. */
static size_t resident_bytes(pid_t pid)
{
    char text[128];
    snprintf(text, sizeof text, "/proc/%d/statm", (int)pid);
    int fd = open(text, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return 0;
    ssize_t length = read(fd, text, sizeof text - 1);
    close(fd);
    text[length > 0 ? length : 0] = '\0';
    return strtoul(text + strcspn(text, " "), NULL, 10) * (size_t)sysconf(_SC_PAGESIZE);
}

static mmo_code judge_exit(const char *name, int status, mmo_error *error)
{
    if (WIFSIGNALED(status))
        return mmo_fail(error, MMO_FAILED, "%s was ended by signal %d", name, WTERMSIG(status));
    if (WEXITSTATUS(status) != 0)
        return mmo_fail(error, MMO_FAILED, "%s failed with status %d", name, WEXITSTATUS(status));
    return MMO_OK;
}

static mmo_code supervise(mmo_run *run, const mmo_child *child, pid_t pid, bool *finished,
                          mmo_error *error)
{
    int status = 0; /* stays so in a program that ignores SIGCHLD */
    mmo_stats *stats = &mmo_run_result(run)->stats;
    while (waitpid(pid, &status, WNOHANG) == 0) {
        size_t resident = resident_bytes(pid);
        if (resident > stats->peak_bytes)
            stats->peak_bytes = resident;
        if (child->memory_limit && resident > child->memory_limit) {
            kill_and_reap(pid);
            return mmo_fail(error, MMO_TOO_LARGE,
                            "%s needs more than the search's memory limit of %zu bytes",
                            child->arguments[0], mmo_run_options(run)->memory_limit);
        }
        if (mmo_run_stopped(run) || mmo_run_remaining_ns(run) < resident / FREED_BYTES_PER_NS) {
            kill_and_reap(pid);
            return MMO_OK;
        }
        nanosleep(&(struct timespec){.tv_nsec = POLL_NS}, NULL);
    }
    *finished = true;
    return judge_exit(child->arguments[0], status, error);
}

mmo_code mmo_child_run(mmo_run *run, const mmo_child *child, bool *finished, mmo_error *error)
{
    *finished = false;
    pid_t pid = 0;
    int reason = spawn(child, &pid);
    if (reason) {
        char text[128];
        return mmo_fail(error, reason == ENOMEM ? MMO_NO_MEMORY : MMO_FAILED, "cannot start %s: %s",
                        child->path, strerror_r(reason, text, sizeof text));
    }
    return supervise(run, child, pid, finished, error);
}

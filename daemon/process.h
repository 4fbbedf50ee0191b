/* What the daemon asks of the operating system. Call it once, before any thread starts. */
#ifndef MMOD_PROCESS_H
#define MMOD_PROCESS_H

#include "settings.h"

/* Lowers the connection limit, and says so, if the process may not open that many files. */
void process_prepare(settings *wanted);

#endif

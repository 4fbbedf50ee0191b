/* Collecting a reader's warnings. */
#ifndef MMO_FORMATS_WARNINGS_H
#define MMO_FORMATS_WARNINGS_H

#include <mmo/check.h>

/* Past this many, further warnings are dropped: nobody reads them, and they cost memory. */
#define MMO_MAX_WARNINGS 100

mmo_code mmo_warn(mmo_warnings *warnings, mmo_error *error, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void mmo_warn_clear(mmo_warnings *warnings);

#endif

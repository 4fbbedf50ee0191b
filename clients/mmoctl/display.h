/* Replies, for people. Whatever comes from the daemon is printed as harmless text. */
#ifndef MMOCTL_DISPLAY_H
#define MMOCTL_DISPLAY_H

#include "mmoctl/session.h"

/* A member of an object; "", 0 or false where it is absent or of another type. */
const char *ctl_text(const json_t *object, const char *key);
double ctl_real(const json_t *object, const char *key);
long ctl_whole(const json_t *object, const char *key);
bool ctl_flag(const json_t *object, const char *key);

void ctl_print_text(const char *text);

/* An array of strings, with commas between. */
void ctl_print_names(const json_t *names);

/* Each string of the array `key` on stderr, after `label`. */
void ctl_note_each(const json_t *object, const char *key, const char *label);

/* Loads round up and headroom down, so that neither looks better than it is. */
double ctl_load_percent(double utilization);
double ctl_shown_headroom(double headroom);

typedef struct {
    const char *heading;
    const char *key;
    void (*format)(mmo_buffer *cell, const json_t *value); /* NULL for plain values */
} ctl_column;

/* An array of objects as a table. The columns end with a NULL heading. */
void ctl_print_table(const json_t *rows, const ctl_column *columns);
void ctl_format_headroom(mmo_buffer *cell, const json_t *value);

/* GETs the session's path, and prints the array `key` of the reply, or with --json the reply. */
int ctl_list(ctl_session *session, const char *key, const ctl_column *columns);

/* The front, and the cores of the point numbered `chosen` from 1, or of all points for 0. */
void ctl_print_result(const json_t *result, size_t chosen);

/* Prints the last reply, a check or a deployment, and returns the exit status that it calls for. */
int ctl_report_verdict(ctl_session *session);

/* `slowdowns` is indexed by bandwidth, then cache. */
void ctl_print_heat_map(const json_t *slowdowns, bool colour);

#endif

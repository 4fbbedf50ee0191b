/* Lists of numbers on a command line. */
#ifndef MMO_STUDY_LISTS_H
#define MMO_STUDY_LISTS_H

#include <mmo/problem.h>

#define STUDY_MAX_LIST MMO_MAX_TASKS

typedef struct {
    const char *option; /* for messages, such as "--loads" */
    int places;         /* each number is held as a whole count of 10^-places */
    int most;           /* in that unit; the least is 1 */
} study_list_rule;

typedef struct {
    int items[STUDY_MAX_LIST];
    size_t count;
} study_list;

/* Reads numbers and FIRST:LAST:STEP ranges with commas between them, such as "1,2:3:0.5". */
mmo_code study_list_parse(const char *text, study_list_rule rule, study_list *list,
                          mmo_error *error);

/* Sorts the list and drops repeats. */
void study_list_make_set(study_list *list);

#endif

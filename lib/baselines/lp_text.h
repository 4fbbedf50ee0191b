/* Writing the LP file format, in the subset that CPLEX, Gurobi, HiGHS, GLPK and CBC all read. */
#ifndef MMO_BASELINES_LP_TEXT_H
#define MMO_BASELINES_LP_TEXT_H

#include <stdbool.h>
#include <stddef.h>

/* A letter and up to four indices, written as in x_3_0. */
typedef struct {
    char letter;
    int index_count;
    int indices[4];
} mmo_lp_variable;

#define MMO_LP_VAR(letter, ...)                                                                    \
    ((mmo_lp_variable){letter, (int)(sizeof((int[]){__VA_ARGS__}) / sizeof(int)), {__VA_ARGS__}})

/* Set `emit` and `context`, and leave the rest zero. Once `emit` returns false the text is closed:
 * later calls do nothing, and long loops should end. */
typedef struct {
    bool (*emit)(void *context, const char *text, size_t length); /* `text` also ends in a NUL */
    void *context;
    bool closed;
    size_t rows;
    size_t column;
    size_t used;
    char pending[16384];
} mmo_lp;

/* A line of under 200 characters: a section's keyword, or a comment that starts with a backslash.
 */
void mmo_lp_line(mmo_lp *lp, const char *line);

/* Starts a row, named by `stem` and a serial number. */
void mmo_lp_row(mmo_lp *lp, const char *stem);

/* Numbers are below 10^7 in size and are written to twelve places, whatever the locale. */
void mmo_lp_term(mmo_lp *lp, double coefficient, mmo_lp_variable variable);
void mmo_lp_end_row(mmo_lp *lp, const char *relation, double bound);

/* Names a variable in a list, such as the one after "Binary". */
void mmo_lp_list(mmo_lp *lp, mmo_lp_variable variable);

/* Emits what is pending, even if that is nothing. Returns whether the text is still open. */
bool mmo_lp_flush(mmo_lp *lp);

#endif

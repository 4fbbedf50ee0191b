#include "baselines/lp_text.h"

#include <math.h>
#include <stdint.h>

enum {
    WRAP_COLUMN = 72,   /* readers limit a line's length; CPLEX to 560 characters */
    LONGEST_PIECE = 256 /* of what one call adds */
};
#define PLACES UINT64_C(1000000000000)

bool mmo_lp_flush(mmo_lp *lp)
{
    lp->pending[lp->used] = '\0';
    lp->closed = lp->closed || !lp->emit(lp->context, lp->pending, lp->used);
    lp->used = 0;
    return !lp->closed;
}

static void put_char(mmo_lp *lp, char character)
{
    lp->pending[lp->used++] = character;
    lp->column = character == '\n' ? 0 : lp->column + 1;
}

static void put_text(mmo_lp *lp, const char *text)
{
    while (*text)
        put_char(lp, *text++);
}

static void put_whole(mmo_lp *lp, uint64_t value)
{
    uint64_t place = 1;
    while (value / place >= 10)
        place *= 10;
    for (; place; place /= 10)
        put_char(lp, (char)('0' + value / place % 10));
}

static void put_magnitude(mmo_lp *lp, double value)
{
    uint64_t scaled = (uint64_t)(fabs(value) * (double)PLACES + 0.5);
    put_whole(lp, scaled / PLACES);
    uint64_t fraction = scaled % PLACES;
    if (fraction)
        put_char(lp, '.');
    for (uint64_t place = PLACES / 10; fraction; fraction %= place, place /= 10)
        put_char(lp, (char)('0' + fraction / place));
}

static void put_variable(mmo_lp *lp, mmo_lp_variable variable)
{
    put_char(lp, variable.letter);
    for (int i = 0; i < variable.index_count; i++) {
        put_char(lp, '_');
        put_whole(lp, (uint64_t)variable.indices[i]);
    }
}

/* Makes room for one piece, and moves to a new line if this one is longer than `column`. */
static void start_piece(mmo_lp *lp, size_t column)
{
    if (lp->used + LONGEST_PIECE >= sizeof lp->pending)
        mmo_lp_flush(lp);
    if (lp->column > column)
        put_char(lp, '\n');
}

void mmo_lp_line(mmo_lp *lp, const char *line)
{
    start_piece(lp, 0);
    put_text(lp, line);
    put_char(lp, '\n');
}

void mmo_lp_row(mmo_lp *lp, const char *stem)
{
    start_piece(lp, 0);
    put_char(lp, ' ');
    put_text(lp, stem);
    put_char(lp, '_');
    put_whole(lp, lp->rows++);
    put_char(lp, ':');
}

void mmo_lp_term(mmo_lp *lp, double coefficient, mmo_lp_variable variable)
{
    start_piece(lp, WRAP_COLUMN);
    put_text(lp, coefficient < 0 ? " - " : " + ");
    if (fabs(coefficient) != 1) {
        put_magnitude(lp, coefficient);
        put_char(lp, ' ');
    }
    put_variable(lp, variable);
}

void mmo_lp_end_row(mmo_lp *lp, const char *relation, double bound)
{
    start_piece(lp, SIZE_MAX);
    put_char(lp, ' ');
    put_text(lp, relation);
    put_text(lp, bound < 0 ? " -" : " ");
    put_magnitude(lp, bound);
    put_char(lp, '\n');
}

void mmo_lp_list(mmo_lp *lp, mmo_lp_variable variable)
{
    start_piece(lp, WRAP_COLUMN);
    put_char(lp, ' ');
    put_variable(lp, variable);
}

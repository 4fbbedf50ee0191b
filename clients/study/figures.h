/* The report's plots, as gnuplot scripts that print SVG. No text of a user's goes into one. */
#ifndef MMO_STUDY_FIGURES_H
#define MMO_STUDY_FIGURES_H

#include "study/tally.h"

typedef struct study_figure study_figure;
struct study_figure {
    const char *name; /* of its file; NULL ends the table */
    const char *title;
    const char *caption;
    const char *x_label;
    const char *y_label;
    const char *settings; /* more gnuplot commands */
    /* Writes the data and the plot command. False when there is nothing to show. */
    bool (*plot)(const study_figure *figure, const study_view *view, mmo_buffer *script);
    double (*value)(const study_tally *tally); /* for curves against load; NAN leaves a gap */
};

extern const study_figure study_figures[];

/* False when the view has nothing to show in this figure. */
bool study_figure_script(const study_figure *figure, const study_view *view, mmo_buffer *script);

#endif

/* A study's report: one HTML file that needs no other, with each plot as an SVG file beside it. */
#ifndef MMO_STUDY_REPORT_H
#define MMO_STUDY_REPORT_H

#include "study/folder.h"

#define STUDY_REPORT "report.html"

/* Also prints a summary on stdout. Where gnuplot fails it warns, and the report has only tables.
 * `*contradicted` says whether any solver beat a proved front, which would be a fault of ours. */
mmo_code study_report(const study_folder *folder, bool *contradicted, mmo_error *error);

#endif

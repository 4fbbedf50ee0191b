/* A study's folder: study.json says how its sets are drawn, and results.csv holds a row for each
 * search. One process at a time has it open. */
#ifndef MMO_STUDY_FOLDER_H
#define MMO_STUDY_FOLDER_H

#include "study/results.h"

typedef struct {
    const char *path; /* borrowed */
    int directory;    /* holds the lock */
    int journal;      /* results.csv, for appending; -1 until the first save */
    json_t *identity; /* study.json; NULL in a new study */
    study_results results;
} study_folder;

/* Locks the folder and reads what it holds. The caller closes it whatever the outcome. */
mmo_code study_folder_open(study_folder *folder, const char *path, bool create, mmo_error *error);
void study_folder_close(study_folder *folder);

/* The profiles that the study began with, such as "xz@3,sort@1"; NULL in a new study. */
const char *study_folder_profiles(const study_folder *folder);

/* Records the recipe in a new study, and refuses one that would draw other sets in an old one. */
mmo_code study_folder_adopt(study_folder *folder, const study_recipe *recipe, mmo_error *error);

/* Writes results.csv afresh and in order. */
mmo_code study_folder_save(study_folder *folder, mmo_error *error);

/* Adds a row to the results and to the file, which must have been saved. */
mmo_code study_folder_record(study_folder *folder, study_key key, int solver, const study_row *row,
                             mmo_error *error);

/* Replaces a file in one step. */
mmo_code study_folder_write(const study_folder *folder, const char *name, const mmo_buffer *text,
                            mmo_error *error);

#endif

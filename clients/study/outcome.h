/* Failures, sorted as mmoctl's exit statuses sort them: MMO_UNAVAILABLE and MMO_FAILED are the
 * daemon's, and every other code is a fault in what the user gave. */
#ifndef MMO_STUDY_OUTCOME_H
#define MMO_STUDY_OUTCOME_H

#include "http/client.h"

/* mmo_client_create and mmo_client_call, with bad settings and tokens as MMO_INVALID. */
mmo_code study_connect(const mmo_client_settings *settings, mmo_client **client, mmo_error *error);
mmo_code study_call(mmo_client *client, const mmo_call *call, mmo_response *response,
                    mmo_error *error);

/* Prints the error, and returns the exit status for it. */
int study_exit_status(const mmo_error *error);

#endif

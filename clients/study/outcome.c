#include "study/outcome.h"

#include "mmoctl/session.h"

mmo_code study_connect(const mmo_client_settings *settings, mmo_client **client, mmo_error *error)
{
    if (mmo_client_create(settings, client, error) == MMO_OK)
        return MMO_OK;
    return error->code = MMO_INVALID;
}

mmo_code study_call(mmo_client *client, const mmo_call *call, mmo_response *response,
                    mmo_error *error)
{
    mmo_code code = mmo_client_call(client, call, response, error);
    if (code && (response->status == 401 || response->status == 403))
        return error->code = MMO_INVALID;
    return code;
}

int study_exit_status(const mmo_error *error)
{
    ctl_note("%s", error->message);
    bool theirs = error->code == MMO_UNAVAILABLE || error->code == MMO_FAILED;
    return theirs ? CTL_DAEMON_FAILED : CTL_BAD_INPUT;
}

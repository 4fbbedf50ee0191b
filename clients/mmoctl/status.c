/* mmoctl status. */
#include "mmoctl/commands.h"
#include "mmoctl/display.h"
#include "mmoctl/resources.h"

static int status(ctl_session *session)
{
    ctl_set_path(session, "/v1/solvers", NULL);
    CTL_TRY(ctl_call(session, (mmo_call){0}));
    const json_t *reply = session->response.json;
    if (*ctl_text(reply, "version") == '\0')
        return ctl_odd_reply(session);
    if (session->json) {
        ctl_print_reply(session);
        return CTL_OK;
    }
    fputs("mmod ", stdout);
    ctl_print_text(ctl_text(reply, "version"));
    printf(" at %s\nSolvers: ", mmo_client_server(session->client));
    ctl_print_names(json_object_get(reply, "solvers"));
    fputs("\nExports: ", stdout);
    ctl_print_names(json_object_get(reply, "exports"));
    putchar('\n');
    return CTL_OK;
}

int ctl_status(int argc, char **argv)
{
    return ctl_run_plain(
        "mmoctl status", NULL, 0,
        "Show that the daemon answers, with its version, solvers and export formats.", status, argc,
        argv);
}

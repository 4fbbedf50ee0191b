/* From a client's settings to what goes on the wire. */
#ifndef MMO_CLIENT_SETTINGS_H
#define MMO_CLIENT_SETTINGS_H

#include "http/client.h"

/* Appends the server's URL, with a scheme and no final slash. */
mmo_code mmo_settings_url(const mmo_client_settings *settings, mmo_buffer *url, mmo_error *error);

/* Appends the whole Authorization header, or nothing if there is no token. */
mmo_code mmo_settings_authorization(const mmo_client_settings *settings, mmo_buffer *header,
                                    mmo_error *error);

#endif

/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The items of a daemon's request: each is checked and set. Returns NULL, or why it was refused. */
#ifndef MPLSX_API_ITEMS_H
#define MPLSX_API_ITEMS_H

#include "zebra/zserv.h"

#include "frr-plugins/mplsx.pb-c.h"
#include "zebra-mplsctx/owner.h"

struct owner api_owner(const struct zserv *client);

const char *api_entry(const struct zserv *client, const Mplsx__Entry *message);
const char *api_route(struct owner owner, const Mplsx__MulticastRoute *message);
const char *api_delivery(struct owner owner, const Mplsx__Delivery *message);
const char *api_tunnel(struct owner owner, const Mplsx__Tunnel *message);
const char *api_context_label(struct owner owner, const Mplsx__ContextLabel *message);
const char *api_link(struct owner owner, const Mplsx__Link *message);
const char *api_binding(struct owner owner, const Mplsx__SourceBinding *message);
const char *api_domain_range(struct owner owner, const Mplsx__DomainRange *message);
const char *api_bypass(struct owner owner, const Mplsx__Bypass *message);
const char *api_capability(struct owner owner, const Mplsx__FecCapability *message);

/* Withdraw all that the owner set. */
void api_withdraw_all(struct owner owner);

#endif

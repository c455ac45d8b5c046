// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/frrevent.h"
#include "zebra/zebra_router.h"

#include "zebra-mplsctx/forwarding.h"
#include "zebra-mplsctx/interfaces.h"
#include "zebra-mplsctx/port.h"
#include "zebra-mplsctx/route_resend.h"
#include "zebra-mplsctx/source.h"
#include "zebra-mplsctx/source_config.h"

/* A full table takes many seconds at each router, and BGP may hold back its updates for 30. */
#define GRACE_SECONDS 120
/* The lines of the interfaces may be yet to come. */
#define PORT_CHECK_SECONDS 2
/* zebra has no hook for a change of the router id. */
#define ROUTER_ID_SECONDS 1

static const struct owner ourselves = { .kind = OWNER_ZEBRA };

static mpls_label_t bound_label;
static struct ipaddr bound_address;
static bool was_advertised;
static struct event *grace_timer;
static struct event *router_id_timer;
static struct event *port_check_timer;

/* With implicit null an egress needs no MPLS port, until pairs arrive on top. */
bool source_capability(void)
{
	return backend_carries && settings_in_force.sources.process && !grace_timer &&
	       ports_receive();
}

const struct ipaddr *source_own_address(void)
{
	return bound_label ? &bound_address : NULL;
}

void source_set_advertised(bool advertised)
{
	was_advertised = advertised;
}

static void bind_own_label(struct event *event)
{
	struct ipaddr address = own_router_id();
	mpls_label_t label = IS_IPADDR_NONE(&address) ? 0 : source_config.label;

	if (source_config.label)
		event_add_timer(zrouter.master, bind_own_label, NULL, ROUTER_ID_SECONDS,
				&router_id_timer);
	if (label == bound_label && (!label || !ipaddr_cmp(&address, &bound_address)))
		return;

	if (bound_label)
		source_unbind(bound_label, &bound_address, ourselves);
	bound_label = label;
	bound_address = address;
	if (label)
		source_bind(label, &address, ourselves);
	status_changed();
}

static void configure_data_plane(struct event *event)
{
	struct mplsx_source_settings settings = source_config.data_plane;

	settings.process |= grace_timer != NULL;
	forwarding_configure_sources(&settings);
}

static void check_ports(struct event *event)
{
	if (source_config.data_plane.process && !ports_receive())
		zlog_warn(
			"The source label capability is not advertised until an interface accepts labelled frames: see \"mpls enable\" and \"mpls forwarding\"");
}

void source_configure(const struct source_config *config)
{
	struct source_config old = source_config;

	source_config = *config;
	if (config->data_plane.process)
		event_cancel(&grace_timer);
	else if (old.data_plane.process && was_advertised)
		event_add_timer(zrouter.master, configure_data_plane, NULL, GRACE_SECONDS,
				&grace_timer);
	if (config->data_plane.process && !old.data_plane.process)
		event_add_timer(zrouter.master, check_ports, NULL, PORT_CHECK_SECONDS,
				&port_check_timer);
	configure_data_plane(NULL);
	bind_own_label(NULL);
	status_changed();

	if (old.impose || config->impose)
		routes_schedule_resend();
}

void source_config_finish(void)
{
	event_cancel(&grace_timer);
	event_cancel(&router_id_timer);
	event_cancel(&port_check_timer);
}

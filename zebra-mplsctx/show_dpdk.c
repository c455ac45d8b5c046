// SPDX-License-Identifier: GPL-2.0-or-later
/* What only the DPDK back end has to show. */
#include <zebra.h>

#include "lib/command.h"

#include "dataplane/dpdk/backend.h"
#include "frr-plugins/json_parts.h"
#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/interfaces.h"
#include "zebra-mplsctx/render.h"
#include "zebra-mplsctx/show.h"

#include "zebra-mplsctx/show_dpdk_clippy.c"

static void add_routing(const struct item *item, void *json)
{
	json_object_string_add(json, "ipv4RoutedBy", item->routing.ipv4 ? "forwarder" : "kernel");
	json_object_string_add(json, "ipv6RoutedBy", item->routing.ipv6 ? "forwarder" : "kernel");
	json_object_boolean_add(json, "routesOverflowed", item->routing.overflowed);
	add_count(json, "routes", item->routing.routes);
	add_count(json, "neighbors", item->routing.neighbors);
}

static void add_device(const struct item *item, void *array)
{
	const struct interface *ifp = interface_by_index((ifindex_t)item->id);
	const struct device_status *device = &item->device;
	json_object *json = append_object(array);

	add_text(json, "interface", ifp ? ifp->name : NULL);
	json_object_string_addf(json, "driver", "%.*s", (int)sizeof(device->driver),
				device->driver);
	json_object_string_add(json, "state", device->up ? "up" : "down");
	if (!strncmp(device->driver, DPDK_VLAN_DRIVER, sizeof(device->driver)))
		return;
	add_count(json, "received", device->received);
	add_count(json, "sent", device->sent);
	add_count(json, "missed", device->missed);
	add_count(json, "toKernel", device->to_kernel);
	add_count(json, "fromKernel", device->from_kernel);
}

static void add_worker(const struct item *item, void *array)
{
	json_object *json = append_object(array);

	add_count(json, "lcore", item->id);
	add_count(json, "packets", item->worker.packets);
	add_count(json, "busyCycles", item->worker.busy_cycles);
}

static json_object *describe_dpdk(void)
{
	const struct channel_status *channel = channel_status();
	json_object *json = json_object_new_object();

	channel_ask((Dpdk__Query){ .kind = ITEM_ROUTING }, add_routing, json);
	json_object_boolean_add(json, "answers", !channel->stalled);
	add_count(json, "protocolVersion", DPDK_PROTOCOL_VERSION);
	add_count(json, "items", channel->items);
	add_count(json, "batches", channel->batches);
	add_count(json, "unacknowledgedBatches", channel->batches - channel->acknowledged);
	add_count(json, "queuedBytes", channel->queued_bytes);
	channel_ask((Dpdk__Query){ .kind = ITEM_DEVICE }, add_device, add_array(json, "ports"));
	channel_ask((Dpdk__Query){ .kind = ITEM_WORKER }, add_worker, add_array(json, "workers"));
	return json;
}

static void render_dpdk(struct vty *vty, json_object *json)
{
	static const struct column lines[] = {
		{ "Forwarder answers", "answers" },
		{ "Protocol version", "protocolVersion" },
		{ "Items sent", "items" },
		{ "Batches", "batches" },
		{ "Unacknowledged", "unacknowledgedBatches" },
		{ "Octets queued", "queuedBytes" },
		{ "IPv4 routed by", "ipv4RoutedBy" },
		{ "IPv6 routed by", "ipv6RoutedBy" },
		{ "Routes", "routes" },
		{ "Routes overflowed", "routesOverflowed" },
		{ "Neighbours", "neighbors" },
	};
	static const struct column ports[] = {
		{ "Port", "interface" },
		{ "Driver", "driver" },
		{ "State", "state" },
		{ "Received", "received" },
		{ "Sent", "sent" },
		{ "Missed", "missed" },
		{ "To kernel", "toKernel" },
		{ "From kernel", "fromKernel" },
		{},
	};
	static const struct column workers[] = {
		{ "Worker lcore", "lcore" },
		{ "Packets", "packets" },
		{ "Busy cycles", "busyCycles" },
		{},
	};
	json_object *value;

	for (size_t i = 0; i < array_size(lines); i++)
		if (json_object_object_get_ex(json, lines[i].key, &value))
			vty_out(vty, "%-19s%s\n", lines[i].title, json_object_get_string(value));
	vty_out(vty, "\n");
	render_table(vty, json_object_object_get(json, "ports"), ports);
	vty_out(vty, "\n");
	render_table(vty, json_object_object_get(json, "workers"), workers);
}

/* clang-format off */
DEFPY (show_mpls_forwarding_dpdk,
       show_mpls_forwarding_dpdk_cmd,
       "show mpls forwarding dpdk [json$json]",
       SHOW_STR
       MPLS_STR
       "Forwarding of labelled packets\n"
       "The DPDK forwarder's ports, workers and routes\n"
       JSON_STR)
/* clang-format on */
{
	json_object *described;

	if (backend != &dpdk_backend) {
		vty_out(vty, json ? "{}\n" : "No DPDK forwarder is connected\n");
		return CMD_SUCCESS;
	}
	described = describe_dpdk();
	if (json)
		return vty_json(vty, described);
	render_dpdk(vty, described);
	json_object_free(described);
	return CMD_SUCCESS;
}

void show_dpdk_start(void)
{
	install_element(VIEW_NODE, &show_mpls_forwarding_dpdk_cmd);
}

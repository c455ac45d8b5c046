// SPDX-License-Identifier: GPL-2.0-or-later
/* The show commands for multicast flows, context labels, tunnels and upstream labels. */
#include <zebra.h>

#include "lib/command.h"

#include "frr-plugins/json_parts.h"
#include "zebra-mplsctx/describe.h"
#include "zebra-mplsctx/interfaces.h"
#include "zebra-mplsctx/lan.h"
#include "zebra-mplsctx/match.h"
#include "zebra-mplsctx/multicast.h"
#include "zebra-mplsctx/render.h"
#include "zebra-mplsctx/show.h"
#include "zebra-mplsctx/tunnel.h"
#include "zebra-mplsctx/upstream_label.h"

#include "zebra-mplsctx/show_multicast_clippy.c"

static json_object *describe_flow(const struct flow *flow)
{
	struct ipaddr source = match_source(&flow->key), group = match_destination(&flow->key);
	json_object *json = describe_entry(entry_find(&multicast_space, flow->id));
	const struct match *match = match_find(&flow->key);
	const struct interface *ifp =
		match ? interface_by_index((ifindex_t)match->value.ifindex) : NULL;

	json_object_object_del(json, "label");
	add_address(json, "source", &source);
	add_address(json, "group", &group);
	add_text(json, "interface", ifp ? ifp->name : flow->ifname);
	return json;
}

/* clang-format off */
DEFPY (show_mpls_multicast,
       show_mpls_multicast_cmd,
       "show mpls multicast [json$json]",
       SHOW_STR
       MPLS_STR
       "IP multicast at head ends and leaves\n"
       JSON_STR)
/* clang-format on */
{
	json_object *all = json_object_new_object();
	json_object *routes = add_array(all, "routes"), *deliveries = add_array(all, "deliveries");
	const struct flow *flow;

	frr_each (flows_const, &flows, flow)
		json_object_array_add(flow->key.kind == MPLSX_MATCH_ROUTE ? routes : deliveries,
				      describe_flow(flow));
	if (json)
		return vty_json(vty, all);
	render_flows(vty, routes, deliveries);
	json_object_free(all);
	return CMD_SUCCESS;
}

static void add_member(json_object *json, const struct lan_member *member)
{
	add_address(json, "address", &member->address);
	add_text(json, "labelSpace", member->space);
	if (member->label)
		add_count(json, "contextLabel", member->label);
	add_text(json, "error", member->error);
}

static json_object *describe_lans(void)
{
	json_object *all = json_object_new_object();
	json_object *interfaces = add_array(all, "interfaces"), *lan = NULL, *neighbors = NULL;
	const struct lan_member *member;
	const char *ifname = "";

	frr_each (lan_members_const, &lan_members, member) {
		if (!strmatch(member->ifname, ifname)) {
			ifname = member->ifname;
			lan = append_object(interfaces);
			json_object_string_add(lan, "interface", ifname);
			neighbors = add_array(lan, "neighbors");
		}
		add_member(IS_IPADDR_NONE(&member->address) ? lan : append_object(neighbors),
			   member);
	}
	return all;
}

/* clang-format off */
DEFPY (show_mpls_context_label,
       show_mpls_context_label_cmd,
       "show mpls context-label [json$json]",
       SHOW_STR
       MPLS_STR
       "Context labels on LANs\n"
       JSON_STR)
/* clang-format on */
{
	static const struct column columns[] = {
		{ "Interface", "interface" }, { "Router", "address" },
		{ "Label", "contextLabel" },  { "Label space", "labelSpace" },
		{ "Error", "error" },	      {},
	};
	const struct lan_member *member;
	json_object *rows;

	if (json)
		return vty_json(vty, describe_lans());
	rows = json_object_new_array();
	frr_each (lan_members_const, &lan_members, member) {
		json_object *row = append_object(rows);

		json_object_string_add(row, "interface", member->ifname);
		json_object_string_add(row, "address", "this router");
		add_member(row, member);
	}
	render_table(vty, rows, columns);
	json_object_free(rows);
	return CMD_SUCCESS;
}

/* Only a tunnel that a branch uses is resolved. */
static void add_sending_state(json_object *json, const struct tunnel *tunnel)
{
	struct mplsx_adjacency_key key = { .kind = MPLSX_ADJACENCY_TUNNEL };
	const struct adjacency *adjacency;
	const struct interface *ifp;

	strlcpy(key.ifname, tunnel->name, sizeof(key.ifname));
	adjacency = adjacency_find(&key);
	json_object_string_add(json, "state",
			       adjacency ? adjacency_state_name(adjacency) : "unused");
	if (!adjacency || adjacency->value.state == MPLSX_ADJACENCY_DOWN)
		return;
	ifp = interface_by_index((ifindex_t)adjacency->value.ifindex);
	add_text(json, "interface", ifp ? ifp->name : NULL);
	add_count(json, "mtu", adjacency->value.mtu);
}

static void add_tunnel(json_object *json, const struct tunnel *tunnel)
{
	const struct tunnel_spec *spec = &tunnel->spec;
	struct mplsx_match_key key = tunnel_match_key(tunnel);
	const struct match *match = match_find(&key);

	add_text(json, "name", tunnel->name);
	json_object_string_add(json, "encapsulation",
			       spec->encapsulation == MPLSX_ENCAPSULATION_GRE ? "gre" : "ip");
	add_address(json, "source", &spec->source);
	add_address(json, "destination", &spec->destination);
	json_object_boolean_add(json, "upstreamLabels", spec->upstream);
	add_text(json, "interface", spec->ifname);
	if (tunnel->name[0])
		add_sending_state(json, tunnel);
	else if (match && match->space)
		add_text(json, "labelSpace", match->space->name);
}

/* clang-format off */
DEFPY (show_mpls_tunnel,
       show_mpls_tunnel_cmd,
       "show mpls tunnel [json$json]",
       SHOW_STR
       MPLS_STR
       "MPLS in GRE and in IP\n"
       JSON_STR)
/* clang-format on */
{
	static const struct column sending[] = {
		{ "Tunnel", "name" },
		{ "Type", "encapsulation" },
		{ "Source", "source" },
		{ "Destination", "destination" },
		{ "Upstream", "upstreamLabels" },
		{ "State", "state" },
		{ "Interface", "interface" },
		{ "MTU", "mtu" },
		{},
	};
	static const struct column accepting[] = {
		{ "Accepted", "encapsulation" },  { "Source", "source" },
		{ "Destination", "destination" }, { "Interface", "interface" },
		{ "Label space", "labelSpace" },  {},
	};
	json_object *all = json_object_new_object();
	json_object *sent = add_array(all, "tunnels"), *accepted = add_array(all, "accepted");
	const struct tunnel *tunnel;

	frr_each (tunnels_const, &tunnels, tunnel)
		add_tunnel(append_object(tunnel->name[0] ? sent : accepted), tunnel);
	if (json)
		return vty_json(vty, all);
	render_table(vty, sent, sending);
	vty_out(vty, "\n");
	render_table(vty, accepted, accepting);
	json_object_free(all);
	return CMD_SUCCESS;
}

static void add_upstream_label(mpls_label_t label, struct owner owner, void *array)
{
	json_object *json = append_object(array);

	add_count(json, "label", label);
	json_object_string_add(json, "owner", owner_name(owner));
}

/* clang-format off */
DEFPY (show_mpls_upstream_labels,
       show_mpls_upstream_labels_cmd,
       "show mpls upstream-labels [json$json]",
       SHOW_STR
       MPLS_STR
       "Labels that this router has assigned upstream\n"
       JSON_STR)
/* clang-format on */
{
	static const struct column columns[] = { { "Label", "label" }, { "Owner", "owner" }, {} };
	json_object *all = json_object_new_object();
	json_object *labels = add_array(all, "labels");

	upstream_labels_walk(add_upstream_label, labels);
	if (json)
		return vty_json(vty, all);
	render_table(vty, labels, columns);
	json_object_free(all);
	return CMD_SUCCESS;
}

void show_multicast_start(void)
{
	install_element(VIEW_NODE, &show_mpls_multicast_cmd);
	install_element(VIEW_NODE, &show_mpls_context_label_cmd);
	install_element(VIEW_NODE, &show_mpls_tunnel_cmd);
	install_element(VIEW_NODE, &show_mpls_upstream_labels_cmd);
}

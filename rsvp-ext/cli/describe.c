// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "frr-plugins/json_parts.h"
#include "rsvp-ext/cli/describe.h"
#include "rsvp-ext/daemon.h"
#include "rsvp-ext/head/origin.h"
#include "rsvp-ext/head/steer.h"

static const char *configured_leaf_reason(struct tunnel *tunnel, const struct leaf_config *config)
{
	const struct leaf *leaf = origin_find_leaf(tunnel->current, config->address);

	if (leaf)
		return leaf_reason(leaf);
	/* A tunnel whose destination has changed still uses the old LSP. */
	if (tunnel->up && !tunnel->is_tree)
		return NULL;
	return tunnel->problem ?: origin_leaf_problem(config) ?: "it is not yet signalled";
}

static void add_state(json_object *object, struct tunnel *tunnel)
{
	json_object *leaves = tunnel->is_tree ? add_array(object, "leaves") : NULL;
	const char *state = tunnel->up ? "up" : "down";

	for (size_t i = 0; i < tunnel->config.leaf_count; i++) {
		const struct leaf_config *config = &tunnel->config.leaves[i];
		const char *reason = configured_leaf_reason(tunnel, config);
		json_object *entry = leaves ? append_object(leaves) : NULL;

		add_text(object, "reason", reason);
		if (!entry) {
			add_ipv4(object, "destination", config->address);
			continue;
		}
		add_ipv4(entry, "address", config->address);
		json_object_string_add(entry, "state", reason ? "down" : "up");
		add_text(entry, "reason", reason);
		if (reason && tunnel->up)
			state = "partial";
	}
	add_text(object, "reason", tunnel->problem);
	json_object_string_add(object, "state", state);
}

static void add_steering(json_object *object, const struct tunnel *tunnel)
{
	json_object *steers = add_array(object, "steered");
	const struct steer *steer;

	frr_each (tunnel_steers_const, &tunnel->steers, steer) {
		json_object *entry = append_object(steers);

		if (tunnel->is_tree) {
			add_ipv4(entry, "source", steer->key.source);
			add_ipv4(entry, "group", steer->key.prefix.prefix.s_addr);
		} else {
			json_object_string_addf(entry, "prefix", "%pFX", &steer->key.prefix);
		}
		json_object_boolean_add(entry, "active", steer->active && !*steer->refusal);
		if (*steer->refusal || tunnel->is_outer)
			add_text(entry, "reason",
				 tunnel->is_outer ? "an outer tree carries only other trees"
						  : steer->refusal);
	}
}

json_object *describe_tunnel(struct tunnel *tunnel)
{
	json_object *object = json_object_new_object();
	const struct leaf *leaf;

	json_object_string_add(object, "name", tunnel->name);
	json_object_string_add(object, "type", tunnel->is_tree ? "p2mp" : "p2p");
	add_state(object, tunnel);
	if (tunnel->current) {
		json_object_int_add(object, "tunnelId", tunnel->current->session->id.tunnel_id);
		json_object_int_add(object, "lspId", tunnel->current->id);
	}
	if (tunnel->next) {
		json_object_int_add(object, "pendingLspId", tunnel->next->id);
		each_leaf (tunnel->next, leaf)
			add_text(object, "pendingReason", leaf_reason(leaf));
	}
	json_object_int_add(object, "retries", tunnel->retries);
	json_object_boolean_add(object, "sourceLabelCapable",
				tunnel->current && lsp_takes_source_labels(tunnel->current));
	add_steering(object, tunnel);
	return object;
}

json_object *describe_neighbor(const struct neighbor *neighbor)
{
	static const char *const states[] = {
		[HELLO_NEVER] = "noHello", [HELLO_UP] = "up", [HELLO_DOWN] = "down"
	};
	json_object *object = json_object_new_object();

	add_ipv4(object, "address", neighbor->address);
	add_text(object, "interface", neighbor->port ? neighbor->port->name : NULL);
	json_object_boolean_add(object, "directed", !neighbor->port);
	json_object_string_add(object, "state", states[neighbor->state]);
	json_object_boolean_add(object, "upstreamLabels", neighbor->takes_upstream_labels);
	json_object_int_add(object, "restarts", neighbor->restarts);
	json_object_int_add(object, "losses", neighbor->losses);
	return object;
}

json_object *describe_port(const struct port *port)
{
	json_object *object = json_object_new_object(), *by_priority;
	struct carrier carrier = port_carrier(port);

	json_object_string_add(object, "name", port->name);
	json_object_string_add(object, "state", port->up ? "up" : "down");
	add_ipv4(object, "address", port->address);
	if (port->config.bandwidth != UNLIMITED)
		json_object_int_add(object, "bandwidth", port->config.bandwidth);
	json_object_int_add(object, "reserved", port->held[WORST_PRIORITY]);
	by_priority = add_array(object, "reservedByPriority");
	for (int i = 0; i < PRIORITIES; i++)
		json_object_array_add(
			by_priority,
			json_object_new_int64(port->held[i] - (i ? port->held[i - 1] : 0)));
	json_object_int_add(object, "states", port->states);
	json_object_int_add(object, "maxStates", port->config.max_states);
	json_object_boolean_add(object, "upstreamLabels",
				port->config.upstream_labels && forwarder_status()->forwards);
	if (carrier.context_label)
		json_object_int_add(object, "contextLabel", carrier.context_label);
	add_ipv4(object, "upstreamTunnel", carrier.group);
	return object;
}

json_object *describe_summary(void)
{
	size_t tunnels_up = 0, lsps = 0, lsps_up = 0;
	json_object *object = json_object_new_object();
	const struct tunnel *tunnel;
	struct lsp *lsp;

	frr_each (tunnels_const, &tunnels, tunnel)
		tunnels_up += tunnel->up;
	each_lsp (lsp) {
		lsps += lsp->leaf_count != 0;
		lsps_up += lsp_is_up(lsp);
	}
	add_ipv4(object, "routerId", router_id());
	json_object_int_add(object, "refreshInterval", settings.refresh_msec / 1000);
	json_object_int_add(object, "helloInterval", settings.hello_msec);
	json_object_int_add(object, "tunnels", tunnels_count(&tunnels));
	json_object_int_add(object, "tunnelsUp", tunnels_up);
	json_object_int_add(object, "lsps", lsps);
	json_object_int_add(object, "lspsUp", lsps_up);
	json_object_int_add(object, "neighbors", neighbors_count(&neighbors));
	return object;
}

static void add_numbers(json_object *object, const char *const *names, const uint64_t *numbers,
			size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (names[i])
			json_object_int_add(object, names[i], numbers[i]);
}

json_object *describe_counters(void)
{
	static const char *const messages[MSG_TYPE_LIMIT] = {
		[MSG_PATH] = "path",	      [MSG_RESV] = "resv",
		[MSG_PATH_ERR] = "pathErr",   [MSG_RESV_ERR] = "resvErr",
		[MSG_PATH_TEAR] = "pathTear", [MSG_RESV_TEAR] = "resvTear",
		[MSG_RESV_CONF] = "resvConf", [MSG_HELLO] = "hello",
	};
	static const char *const drops[DROP_KINDS] = {
		[DROP_MALFORMED] = "malformed",
		[DROP_BAD_CHECKSUM] = "badChecksum",
		[DROP_UNKNOWN_MESSAGE] = "unknownMessage",
		[DROP_UNKNOWN_OBJECT] = "unknownObject",
		[DROP_NOT_ENABLED] = "notEnabled",
		[DROP_STATE_LIMIT] = "stateLimit",
		[DROP_NO_STATE] = "noState",
		[DROP_SEND_FAILED] = "sendFailed",
	};
	json_object *object = json_object_new_object(), *events;

	add_numbers(add_object(object, "received"), messages, counters.received, MSG_TYPE_LIMIT);
	add_numbers(add_object(object, "sent"), messages, counters.sent, MSG_TYPE_LIMIT);
	add_numbers(add_object(object, "dropped"), drops, counters.dropped, DROP_KINDS);
	events = add_object(object, "events");
	json_object_int_add(events, "pathTimeouts", counters.path_timeouts);
	json_object_int_add(events, "resvTimeouts", counters.resv_timeouts);
	json_object_int_add(events, "preemptions", counters.preemptions);
	return object;
}

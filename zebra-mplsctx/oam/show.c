// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/command.h"
#include "lib/monotime.h"

#include "frr-plugins/json_parts.h"
#include "zebra-mplsctx/oam/commands.h"
#include "zebra-mplsctx/oam/echo_responder.h"
#include "zebra-mplsctx/oam/meter_responder.h"
#include "zebra-mplsctx/oam/peer.h"
#include "zebra-mplsctx/oam/survey.h"
#include "zebra-mplsctx/render.h"

#include "zebra-mplsctx/oam/show_clippy.c"

#define MEASUREMENT_STR "Loss and delay towards other routers (RFC 6374)\n"
#define OAM_STR		"What became of echo requests and measurement queries\n"

static void add_tally(json_object *json, struct tally tally)
{
	add_count(json, "txPackets", tally.sent);
	add_count(json, "rxPackets", tally.received);
	add_count(json, "lostPackets", tally_lost(tally));
}

static void add_delays(json_object *parent, const char *key, const struct delays *delays)
{
	json_object *json;

	if (!delays->samples)
		return;
	json = add_object(parent, key);
	add_count(json, "samples", delays->samples);
	json_object_int_add(json, "lastUs", delays->last);
	json_object_int_add(json, "minUs", delays->least);
	json_object_int_add(json, "averageUs", (int64_t)delays->average);
	json_object_int_add(json, "maxUs", delays->most);
}

static void describe_peer(json_object *json, const struct peer *peer)
{
	json_object *recent;

	add_address(json, "peer", &peer->address);
	add_text(json, "state", peer_state_name(peer));
	add_text(json, "reason", peer->reason);
	add_count(json, "intervalMs", peer->interval);
	add_count(json, "queries", peer->queries);
	add_count(json, "responses", peer->responses);
	add_count(json, "gaps", peer->gaps);
	add_tally(json, peer->ledger.total);
	recent = add_object(json, "recent");
	add_count(recent, "seconds", RECENT_SECONDS);
	add_tally(recent, ledger_recent(&peer->ledger, monotime(NULL)));
	add_delays(json, "delay", &peer->round_trip);
	add_delays(json, "oneWayDelay", &peer->one_way);
}

/* A row of a table has no objects in it. */
static void lift(json_object *row, const char *key, const char *child, const char *from)
{
	json_object *value = json_part(json_part(row, child), from);

	if (value)
		json_object_object_add(row, key, json_object_get(value));
}

static void render_peers(struct vty *vty, json_object *rows)
{
	static const struct column columns[] = {
		{ "Peer", "peer" },
		{ "State", "state" },
		{ "Sent", "txPackets" },
		{ "Received", "rxPackets" },
		{ "Lost", "lostPackets" },
		{ "Sent, 60 s", "recentSent" },
		{ "Lost, 60 s", "recentLost" },
		{ "Round trip, us", "roundTrip" },
		{ "One way, us", "oneWay" },
		{},
	};
	const struct peer *peer;

	for (size_t i = 0; i < json_object_array_length(rows); i++) {
		json_object *row = json_object_array_get_idx(rows, i);

		lift(row, "recentSent", "recent", "txPackets");
		lift(row, "recentLost", "recent", "lostPackets");
		lift(row, "roundTrip", "delay", "averageUs");
		lift(row, "oneWay", "oneWayDelay", "averageUs");
	}
	render_table(vty, rows, columns);
	frr_each (peers_const, &peers, peer)
		if (peer->reason)
			vty_out(vty, "%pIA: %s\n", &peer->address, peer->reason);
}

/* clang-format off */
DEFPY (show_mpls_loss_measurement,
       show_mpls_loss_measurement_cmd,
       "show mpls loss-measurement [json$json]",
       SHOW_STR
       MPLS_STR
       MEASUREMENT_STR
       JSON_STR)
/* clang-format on */
{
	json_object *description = json_object_new_object();
	json_object *rows = add_array(description, "peers");
	uint64_t unattributed = survey_unattributed();
	const struct peer *peer;

	frr_each (peers_const, &peers, peer)
		describe_peer(append_object(rows), peer);
	add_count(description, "unattributedPackets", unattributed);
	if (json)
		return vty_json(vty, description);
	render_peers(vty, rows);
	if (unattributed)
		vty_out(vty,
			"%" PRIu64 " more packets went into LSPs whose egress does not respond\n",
			unattributed);
	json_object_free(description);
	return CMD_SUCCESS;
}

/* clang-format off */
DEFPY (clear_mpls_loss_measurement,
       clear_mpls_loss_measurement_cmd,
       "clear mpls loss-measurement",
       CLEAR_STR
       MPLS_STR
       MEASUREMENT_STR)
/* clang-format on */
{
	struct peer *peer;

	frr_each (peers, &peers, peer)
		peer_clear(peer);
	return CMD_SUCCESS;
}

static json_object *describe_responders(void)
{
	json_object *json = json_object_new_object();
	json_object *echo = add_object(json, "echo"),
		    *measurement = add_object(json, "measurement");

	add_count(echo, "requests", echo_counters.requests);
	add_count(echo, "replies", echo_counters.replies);
	add_count(echo, "unreadable", echo_counters.unreadable);
	add_count(echo, "noReplyWanted", echo_counters.unwanted);
	add_count(echo, "inVrf", echo_counters.in_vrf);
	add_count(echo, "noDaemonAnswer", echo_counters.no_daemon_answer);
	add_count(echo, "notSent", echo_counters.not_sent);

	add_count(measurement, "queries", measurement_counters.queries);
	add_count(measurement, "responses", measurement_counters.responses);
	add_count(measurement, "refused", measurement_counters.refused);
	add_count(measurement, "unreadable", measurement_counters.unreadable);
	add_count(measurement, "inVrf", measurement_counters.in_vrf);
	add_count(measurement, "noWayBack", measurement_counters.no_way_back);
	add_count(measurement, "notSent", measurement_counters.not_sent);
	return json;
}

/* clang-format off */
DEFPY (show_mpls_oam,
       show_mpls_oam_cmd,
       "show mpls oam [json$json]",
       SHOW_STR
       MPLS_STR
       OAM_STR
       JSON_STR)
/* clang-format on */
{
	json_object *description = describe_responders();

	if (json)
		return vty_json(vty, description);
	json_object_object_foreach(description, responder, counters)
	{
		vty_out(vty, "%s\n", responder);
		json_object_object_foreach(counters, name, count)
			vty_out(vty, "  %-16s %s\n", name, json_object_get_string(count));
	}
	json_object_free(description);
	return CMD_SUCCESS;
}

/* clang-format off */
DEFPY (clear_mpls_oam,
       clear_mpls_oam_cmd,
       "clear mpls oam",
       CLEAR_STR
       MPLS_STR
       OAM_STR)
/* clang-format on */
{
	echo_counters = (struct echo_counters){};
	measurement_counters = (struct measurement_counters){};
	return CMD_SUCCESS;
}

void oam_show_start(void)
{
	install_element(VIEW_NODE, &show_mpls_loss_measurement_cmd);
	install_element(VIEW_NODE, &show_mpls_oam_cmd);
	install_element(ENABLE_NODE, &clear_mpls_loss_measurement_cmd);
	install_element(ENABLE_NODE, &clear_mpls_oam_cmd);
}

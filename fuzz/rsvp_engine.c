// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * rsvpd itself, as head, transit and tail, through a series of messages, pauses
 * and failures. When all its LSPs have ended, nothing may be left.
 */
#include <zebra.h>

#include "fuzz/daemon.h"
#include "fuzz/fuzz.h"
#include "fuzz/rsvp_world.h"
#include "rsvp-ext/cli/describe.h"
#include "rsvp-ext/head/steer.h"

#define main daemon_main
#include "rsvp-ext/main.c"

/* Below these, a message that arrives on that interface. */
enum {
	PAUSE = WORLD_PORTS + 1,
	FLAP_PORT,
	TOGGLE_LABELS,
	TOGGLE_REFUSING,
	NEW_ZEBRA,
	START_TUNNELS,
	KINDS
};

#define STEP_MSEC  25
#define PAUSE_MSEC 40
#define MAX_STEPS  32

static void set_port(ifindex_t index, bool up)
{
	struct interface *ifp = if_lookup_by_index(index, VRF_DEFAULT);
	struct port_config config = {
		.enabled = up,
		.upstream_labels = index != 1,
		.bandwidth = 10000,
		.max_states = 16,
		.tunnel_group = index == 3 ? inet_addr("232.9.9.9") : 0,
	};

	port_configure(ifp, &config);
}

static void start_tunnel(const char *name, bool is_tree)
{
	struct leaf_config leaves[] = { { inet_addr("10.2.0.9") }, { inet_addr("10.3.0.9") } };
	struct tunnel_config config = { .id = 7 + is_tree,
					.setup = WORST_PRIORITY,
					.hold = WORST_PRIORITY,
					.leaf_count = 1 + is_tree,
					.leaves = leaves };
	struct steer_key key = { { AF_INET, IPV4_MAX_BITLEN },
				 is_tree ? inet_addr("10.1.0.7") : 0 };
	struct tunnel *tunnel = tunnel_configure(name, is_tree, &config);

	/* Or it would be random, and no seed could answer it. */
	tunnel->last_lsp_id = tunnel->last_lsp_id ?: 1;
	key.prefix.prefix.s_addr = inet_addr(is_tree ? "232.1.1.1" : "203.0.113.1");
	steering_set(tunnel, &key, 1);
}

static void deliver(ifindex_t index, uint8_t *octets, size_t size)
{
	struct envelope envelope = { .ifindex = index,
				     .source = htonl(0x0a000002 | index << 8),
				     .destination = htonl(0x0a000001 | index << 8),
				     .ttl = size > 4 ? octets[4] : 1 };

	if (size >= RSVP_HEADER_SIZE) {
		put16(octets + 2, 0);
		put16(octets + 6, size);
	}
	receive(&envelope, (struct span){ octets, size });
}

static void step(struct input *input)
{
	uint8_t first = input->size ? input->data[0] : 0;

	switch (input->kind % KINDS) {
	case PAUSE:
		world_run(first * PAUSE_MSEC);
		break;
	case FLAP_PORT:
		set_port(1 + first % WORLD_PORTS, false);
		world_run(STEP_MSEC);
		set_port(1 + first % WORLD_PORTS, true);
		break;
	case TOGGLE_LABELS:
		world.out_of_labels = !world.out_of_labels;
		break;
	case TOGGLE_REFUSING:
		world.refusing = !world.refusing;
		break;
	case NEW_ZEBRA:
		world.refusing = false;
		replay_everything();
		break;
	case START_TUNNELS:
		start_tunnel("blue", false);
		start_tunnel("news", true);
		break;
	default:
		deliver(input->kind % KINDS, input->data, input->size);
	}
	/* Without a pause, the next message is of the same batch. */
	if (input->kind < 0x80)
		world_run(STEP_MSEC);
}

static void show_all(void)
{
	struct tunnel *tunnel;
	struct lsp *lsp;

	each_lsp (lsp)
		if (lsp->leaf_count)
			json_object_put(describe_lsp(lsp));
	frr_each (tunnels, &tunnels, tunnel)
		json_object_put(describe_tunnel(tunnel));
}

static void end_all(void)
{
	const struct port *port;

	world.out_of_labels = world.refusing = false;
	tunnels_finish();
	lsps_finish();
	neighbors_finish();
	world_run(2000);
	REQUIRE(sessions_count(&sessions) == 0);
	REQUIRE(world.labels_held == 0 && world.upstream_labels_held == 0);
	REQUIRE(world.lsps_installed == 0);
	frr_each (ports_const, &ports, port)
		REQUIRE(port->held[WORST_PRIORITY] == 0 && port->states == 0);
}

int LLVMFuzzerInitialize(int *count, char ***arguments)
{
	daemon_start(&privileges);
	world_start();
	ports_start(&port_handlers);
	for (ifindex_t index = 1; index <= WORLD_PORTS; index++)
		set_port(index, true);
	return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct input input = { data, size };

	srandom(1);
	settings.signal_remerge = size % 2;
	ports_prepare_carriers(true);
	for (int steps = 0; input_next(&input); steps++)
		if (steps < MAX_STEPS)
			step(&input);
	show_all();
	end_all();
	return 0;
}

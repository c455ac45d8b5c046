/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What zebra asks of a forwarder. A back end knows the tables and nothing of
 * zebra's model. Calls come from one thread; those that return int give 0 or
 * a negative errno.
 */
#ifndef MPLSX_BACKEND_H
#define MPLSX_BACKEND_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "dataplane/tables.h"

#define BACKEND_TEXT_SIZE 160

struct event_loop;
struct zebra_privs_t;

struct backend_options {
	struct event_loop *loop;
	struct zebra_privs_t *privs;
	/* NULL for the default one. Each has its own state. */
	const char *pathspace;
	uint32_t slots;
	/* Open only what an earlier zebra left; -ENOENT if there is nothing. */
	bool adopt_only;

	/* A packet for the slow path. */
	void (*punted)(const struct mplsx_punt *punt, const uint8_t *packet);
	/* xdp_xmit() or write_port() may now answer differently. */
	void (*ports_changed)(void);
	/* pending() may have become false. */
	void (*settled)(void);
	/* A forwarder in another process has gone, with its tables. Calls do nothing until close().
	 */
	void (*lost)(void);
};

struct backend_port {
	struct mplsx_port value;
	/* VLAN devices sit on it, or it is made of other ports. */
	bool has_vlans;
	bool is_aggregate;
};

enum backend_port_mode {
	BACKEND_PORT_NONE,
	BACKEND_PORT_NATIVE,
	BACKEND_PORT_GENERIC,
	BACKEND_PORT_TC,
	BACKEND_PORT_DPDK,
};

struct backend_port_status {
	enum backend_port_mode mode;
	bool imposes;
	/* Why it runs in a lesser mode, or not at all. */
	char note[BACKEND_TEXT_SIZE];
};

/* Called for all that the back end holds, each kind before those that refer to it. */
struct backend_visitor {
	void (*settings)(const struct mplsx_settings *settings, void *arg);
	void (*space)(uint32_t id, const char *name, void *arg);
	void (*adjacency)(uint32_t id, const struct mplsx_adjacency *value, void *arg);
	void (*entry)(const struct mplsx_key *key, const struct mplsx_entry *value, void *arg);
	void (*match)(const struct mplsx_match_key *key, const struct mplsx_match *value,
		      void *arg);
	void (*source)(uint32_t label, void *arg);
	void (*port)(uint32_t ifindex, const struct mplsx_port *value, void *arg);
};

typedef void source_lsp_visitor(const struct mplsx_source_lsp *key, struct mplsx_counter counter,
				void *arg);

/* A NULL name or value deletes. */
struct backend {
	const char *name;

	int (*open)(const struct backend_options *options, char error[BACKEND_TEXT_SIZE]);
	/* With retain, forwarding goes on; else nothing is left. */
	void (*close)(bool retain);
	/* Interfaces have changed: put back the back end's own if they were harmed. */
	void (*mend)(void);
	/* Are writes still on their way? NULL if each is in force when it returns. */
	bool (*pending)(void);

	uint32_t (*slots)(void);
	int (*write_settings)(const struct mplsx_settings *settings);
	/* Packets a second that each responder is handed; none until this is called. */
	int (*write_oam_rate)(uint32_t per_second);
	int (*write_space)(uint32_t id, const char *name);
	int (*write_adjacency)(uint32_t id, const struct mplsx_adjacency *value);
	int (*write_entry)(const struct mplsx_key *key, const struct mplsx_entry *value);
	int (*write_match)(const struct mplsx_match_key *key, const struct mplsx_match *value);
	/* Whether this source label has counters. */
	int (*write_source)(uint32_t label, bool present);
	/* Make a meter that starts at this count. With a NULL key, delete all. */
	int (*write_meter)(const struct mplsx_meter_key *key, const uint64_t *start);
	void (*write_port)(uint32_t ifindex, const struct backend_port *port,
			   struct backend_port_status *status);

	int (*read_entry)(const struct mplsx_key *key, struct mplsx_entry *value);
	void (*read_port)(uint32_t ifindex, struct backend_port_status *status);
	void (*visit)(const struct backend_visitor *visitor, void *arg);
	/* Does the port send what native XDP redirects to it? */
	bool (*xdp_xmit)(uint32_t ifindex);

	struct mplsx_counter (*read_counter)(const struct mplsx_key *key);
	void (*clear_counter)(const struct mplsx_key *key);
	struct mplsx_counter (*read_source)(uint32_t label);
	void (*clear_source)(uint32_t label);
	void (*visit_source_lsps)(source_lsp_visitor *visit, void *arg);
	void (*delete_source_lsp)(const struct mplsx_source_lsp *key);
	uint64_t (*read_drops)(enum mplsx_drop drop);
	void (*count_drop)(enum mplsx_drop drop);
	void (*clear_drops)(void);

	/* Send a packet of zebra's own, or one in the place of a punted one, uncounted. */
	int (*inject)(const struct mplsx_punt *punt, const uint8_t *packet, size_t length);
};

extern const struct backend ebpf_backend, dpdk_backend;

#endif

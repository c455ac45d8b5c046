// SPDX-License-Identifier: GPL-2.0-or-later
#include <errno.h>
#include <string.h>

#include <rte_ether.h>
#include <rte_random.h>

#include "dataplane/dpdk/forwarder/model.h"
#include "dataplane/encapsulation.h"

static const struct mplsx_settings no_settings;
static const struct next_hop no_next_hop = { .port = NO_PORT };

const struct mplsx_settings *current_settings = &no_settings;
const struct port *ports[MAX_PORTS];
uint64_t polled_ports;
const struct next_hop *next_hops[MPLSX_MAX_ADJACENCIES];
struct map matches, meters, space_names, mpls_ports, vlan_ports;
uint32_t hash_seed, oam_per_second;

struct tag {
	uint16_t id, vlan;
};

/* A second copy of vlan_ports. */
static struct map ports_by_tag;

void model_start(void)
{
	hash_seed = rte_rand();
	map_start(&matches, "groups and tunnels", sizeof(struct mplsx_match_key),
		  MPLSX_MAX_MATCHES);
	map_start(&meters, "meters", sizeof(struct mplsx_meter_key), MPLSX_MAX_METERS);
	map_start(&space_names, "label spaces", sizeof(uint32_t), MPLSX_MAX_SPACES);
	map_start(&mpls_ports, "ports", sizeof(uint32_t), MPLSX_MAX_PORTS);
	map_start(&vlan_ports, "VLANs", sizeof(uint32_t), MPLSX_MAX_PORTS);
	map_start(&ports_by_tag, "VLAN tags", sizeof(struct tag), MPLSX_MAX_PORTS);
	for (uint32_t id = 0; id < MPLSX_MAX_ADJACENCIES; id++)
		next_hops[id] = &no_next_hop;
}

void model_set_settings(const struct mplsx_settings *settings)
{
	const struct mplsx_settings *old = current_settings;

	PUBLISH(current_settings,
		settings ? memcpy(allocate(sizeof(*old)), settings, sizeof(*old)) : &no_settings);
	if (old != &no_settings)
		rcu_free(old);
}

bool model_is_programmed(void)
{
	return FETCH(current_settings) != &no_settings;
}

const struct port *port_by_ifindex(uint32_t ifindex)
{
	for (uint64_t left = FETCH(polled_ports); left; left &= left - 1) {
		const struct port *port = FETCH(ports[__builtin_ctzll(left)]);

		if (port->link.ifindex == ifindex)
			return port;
	}
	return map_get(&vlan_ports, &ifindex);
}

const struct port *port_by_vlan(uint16_t id, uint16_t vlan)
{
	return map_get(&ports_by_tag, &(struct tag){ id, vlan });
}

static const struct next_hop *next_hop_new(const struct mplsx_adjacency *adjacency)
{
	const struct port *port = port_by_ifindex(adjacency->ifindex);
	struct next_hop *hop = allocate(sizeof(*hop));
	struct rte_ether_hdr *header = (void *)hop->header;

	hop->adjacency = *adjacency;
	hop->port = port ? port->link.id : NO_PORT;
	hop->vlan = port ? port->link.vlan : 0;
	mac_copy(header->dst_addr.addr_bytes, adjacency->dst_mac);
	mac_copy(header->src_addr.addr_bytes, adjacency->src_mac);
	header->ether_type = mplsx_be16(ETHERTYPE_MPLS);
	if (port && port->link.up && !hop->vlan && adjacency->state == MPLSX_ADJACENCY_UP &&
	    adjacency->key.kind == MPLSX_ADJACENCY_LINK &&
	    !(adjacency->flags & MPLSX_ADJACENCY_UPSTREAM))
		hop->longest = sizeof(*header) + adjacency->mtu;
	return hop;
}

int model_set_adjacency(uint32_t id, const struct mplsx_adjacency *adjacency)
{
	const struct next_hop *old;

	if (id >= MPLSX_MAX_ADJACENCIES)
		return -EINVAL;
	old = next_hops[id];
	PUBLISH(next_hops[id], adjacency ? next_hop_new(adjacency) : &no_next_hop);
	if (old != &no_next_hop)
		rcu_free(old);
	return 0;
}

static struct port port_of(const struct link *link)
{
	const struct mplsx_port *mpls = map_get(&mpls_ports, &link->ifindex);

	return (struct port){ *link, mpls ? *mpls : (struct mplsx_port){} };
}

void model_set_vlan(const struct link *link)
{
	struct port port = port_of(link);

	map_set(&vlan_ports, &port.link.ifindex, &port, sizeof(port));
	map_set(&ports_by_tag, &(struct tag){ port.link.id, port.link.vlan }, &port, sizeof(port));
}

void model_remove_vlan(struct link link)
{
	map_remove(&ports_by_tag, &(struct tag){ link.id, link.vlan });
	map_remove(&vlan_ports, &link.ifindex);
}

static void publish_port(const struct link *link)
{
	struct port *port = allocate(sizeof(*port));
	const struct port *old = ports[link->id];

	*port = port_of(link);
	PUBLISH(ports[link->id], port);
	rcu_free(old);
}

int model_set_port(uint32_t ifindex, const struct mplsx_port *value)
{
	const struct port *port = port_by_ifindex(ifindex);
	int result;

	if (value && (value->space >= MPLSX_MAX_SPACES || value->lan_space >= MPLSX_MAX_SPACES))
		return -EINVAL;
	result = map_set(&mpls_ports, &ifindex, value, sizeof(*value));
	if (port && port->link.vlan)
		model_set_vlan(&port->link);
	else if (port)
		publish_port(&port->link);
	return result;
}

void model_renew_next_hops(void)
{
	for (uint32_t i = 0; i < MPLSX_MAX_ADJACENCIES; i++)
		if (next_hops[i] != &no_next_hop)
			model_set_adjacency(i, &next_hops[i]->adjacency);
}

static void remove_orphan(const void *ifindex, void *value)
{
	const struct port *port = value;

	if (!(polled_ports >> port->link.id & 1))
		model_remove_vlan(port->link);
}

void model_set_link(uint16_t id, const struct link *link)
{
	const struct port *old = ports[id];

	if (link)
		publish_port(link);
	PUBLISH(polled_ports, link ? polled_ports | 1ULL << id : polled_ports & ~(1ULL << id));
	map_sweep(&vlan_ports, remove_orphan);
	model_renew_next_hops();
	if (!link) {
		rcu_reclaim();
		PUBLISH(ports[id], NULL);
		rcu_free(old);
	}
	rcu_reclaim();
}

static void remove_port(const void *ifindex, void *value)
{
	model_set_port(*(const uint32_t *)ifindex, NULL);
}

void model_reset(void)
{
	map_sweep(&mpls_ports, remove_port);
	map_empty(&matches);
	map_empty(&meters);
	map_empty(&space_names);
	for (uint32_t id = 0; id < MPLSX_MAX_ADJACENCIES; id++)
		model_set_adjacency(id, NULL);
	model_set_settings(NULL);
	PUBLISH(oam_per_second, 0);
}

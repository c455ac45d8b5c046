// SPDX-License-Identifier: GPL-2.0-or-later
#include <err.h>
#include <net/if.h>
#include <string.h>

#include <rte_dev.h>
#include <rte_ethdev.h>

#include "dataplane/dpdk/forwarder/devices.h"
#include "dataplane/dpdk/forwarder/host.h"
#include "dataplane/dpdk/forwarder/port_file.h"
#include "dataplane/dpdk/forwarder/tap.h"
#include "dataplane/dpdk/forwarder/vlans.h"

/* A VLAN tag on top of the Ethernet header, and the octet that shows that nothing was cut. */
#define FRAME_OVERHEAD (RTE_ETHER_HDR_LEN + RTE_VLAN_HLEN + 1)

struct device {
	struct port_line line;
	struct link link;
	/* The kernel's interface under a driver that cannot tell its carrier, or 0. */
	uint32_t lower_ifindex;
	bool used, probed, carrier, lower_running, tap_up;
};

bool devices_changed;

static struct device devices[MAX_PORTS];

static int start_queues(uint16_t id, const struct rte_eth_dev_info *info)
{
	uint16_t rx = RX_DESCRIPTORS, tx = TX_DESCRIPTORS;
	int node = rte_eth_dev_socket_id(id);
	struct rte_eth_conf conf = {};
	int result;

	conf.rx_adv_conf.rss_conf.rss_hf =
		info->flow_type_rss_offloads &
		(RTE_ETH_RSS_IP | RTE_ETH_RSS_UDP | RTE_ETH_RSS_TCP | RTE_ETH_RSS_MPLS);
	if (worker_count > 1 && conf.rx_adv_conf.rss_conf.rss_hf)
		conf.rxmode.mq_mode = RTE_ETH_MQ_RX_RSS;
	/* All frames are of one pool, and none is shared. */
	conf.txmode.offloads = info->tx_offload_capa & RTE_ETH_TX_OFFLOAD_MBUF_FAST_FREE;

	result = rte_eth_dev_configure(id, worker_count, worker_count, &conf)
			 ?: rte_eth_dev_adjust_nb_rx_tx_desc(id, &rx, &tx);
	for (uint16_t queue = 0; !result && queue < worker_count; queue++)
		result = rte_eth_rx_queue_setup(id, queue, rx, node, NULL, buffers)
				 ?: rte_eth_tx_queue_setup(id, queue, tx, node, NULL);
	return result ?: rte_eth_dev_start(id);
}

static int set_device_mtu(const struct device *device, uint16_t mtu)
{
	uint16_t id = device->link.id;
	int result = rte_eth_dev_set_mtu(id, mtu);

	if (result != -EBUSY)
		return result;
	model_set_link(id, NULL);
	rte_eth_dev_stop(id);
	result = rte_eth_dev_set_mtu(id, mtu);
	if (rte_eth_dev_start(id))
		errx(EXIT_FAILURE, "%s: the device does not start again", device->line.name);
	return result;
}

/* Returns the MTU in force. A tap left with a larger one would draw packets that are lost. */
static uint32_t follow_mtu(const struct device *device, uint32_t wanted)
{
	uint32_t most = rte_pktmbuf_data_room_size(buffers) - RTE_PKTMBUF_HEADROOM - FRAME_OVERHEAD;
	uint16_t of_device = RTE_ETHER_MTU;
	uint32_t kept;
	int result = 0;

	rte_eth_dev_get_mtu(device->link.id, &of_device);
	kept = device->link.mtu ?: of_device;
	if (wanted > most) {
		warnx("%s: an MTU of %u needs a larger --frame-size, so it goes back to %u",
		      device->line.name, wanted, kept);
	} else {
		if (wanted != of_device && !device->lower_ifindex)
			result = set_device_mtu(device, wanted);
		/* A device that keeps a larger MTU carries these packets too. */
		if (!result || wanted < of_device)
			return wanted;
		warnx("%s: the device refuses an MTU of %u (%s), so it goes back to %u",
		      device->line.name, wanted, rte_strerror(-result), kept);
	}
	result = tap_set_mtu(&device->link, kept);
	if (result)
		warnx("%s: cannot set its MTU: %s", device->line.name, strerror(-result));
	return kept;
}

/* Returns false if its tap is gone. */
static bool follow(struct device *device, bool in_kernel)
{
	struct link link = device->link;
	struct rte_eth_link wire = {};
	struct kernel_link seen;
	bool carrier, new_mtu;

	if (in_kernel) {
		if (kernel_link_read(link.ifindex, &seen) == -ENODEV)
			return false;
		if (seen.mtu) {
			link.mtu = seen.mtu;
			link.enslaved = seen.enslaved;
			memcpy(link.mac, seen.mac, sizeof(link.mac));
			device->tap_up = seen.flags & IFF_UP;
		}
		device->lower_running = !device->lower_ifindex ||
					(!kernel_link_read(device->lower_ifindex, &seen) &&
					 seen.flags & IFF_RUNNING);
	}
	carrier = device->lower_running && !rte_eth_link_get_nowait(link.id, &wire) &&
		  wire.link_status;
	link.up = carrier && device->tap_up;

	new_mtu = link.mtu != device->link.mtu;
	if (new_mtu)
		link.mtu = follow_mtu(device, link.mtu);
	/* Even for an MTU that it then refused, the device may have been taken from the workers. */
	if (new_mtu || links_differ(&link, &device->link)) {
		device->link = link;
		model_set_link(link.id, &link);
	}
	if (carrier != device->carrier)
		tap_set_carrier(&link, carrier);
	device->carrier = carrier;
	return true;
}

/* af_packet's interface has the device's address, and would answer to it too. */
static int open_tap(struct device *device)
{
	struct rte_ether_addr mac;
	bool lend_mac = !device->lower_ifindex && !rte_eth_macaddr_get(device->link.id, &mac) &&
			rte_is_valid_assigned_ether_addr(&mac);
	int result;

	device->link = (struct link){ .id = device->link.id };
	device->carrier = false;
	result = tap_open(&device->link, device->line.name, lend_mac ? mac.addr_bytes : NULL);
	if (result) {
		warnx("%s: cannot make it a tap: %s", device->line.name, strerror(-result));
		return result;
	}
	follow(device, true);
	host_watch(&device->link);
	devices_changed = true;
	return 0;
}

static void close_tap(struct device *device, bool delete)
{
	model_set_link(device->link.id, NULL);
	tap_close(&device->link, delete);
	devices_changed = true;
}

static void release(struct device *device)
{
	uint16_t id = device->link.id;
	struct rte_eth_dev_info info;
	bool remove = !rte_eth_dev_info_get(id, &info) && device->probed;

	rte_eth_dev_stop(id);
	/* One that DPDK found by itself stays, for a later line. */
	if (remove) {
		rte_eth_dev_close(id);
		rte_dev_remove(info.device);
	}
	device->used = false;
}

static int find_device(const struct port_line *line, uint16_t *id, bool *probed)
{
	char name[RTE_ETH_NAME_MAX_LEN];

	snprintf(name, sizeof(name), "%.*s", (int)strcspn(line->device, ","), line->device);
	*probed = rte_eth_dev_get_port_by_name(name, id) != 0;
	return *probed ? rte_dev_probe(line->device) ?: rte_eth_dev_get_port_by_name(name, id) : 0;
}

static bool add(const struct port_line *line)
{
	struct rte_eth_dev_info info;
	struct device *device;
	bool probed;
	uint16_t id;
	int result;

	if (find_device(line, &id, &probed) || rte_eth_dev_info_get(id, &info)) {
		warnx("%s: DPDK cannot open %s", line->name, line->device);
		return false;
	}
	device = &devices[id];
	if (device->used) {
		warnx("%s: its device is that of %s", line->name, device->line.name);
		return false;
	}
	if (!probed && strchr(line->device, ','))
		warnx("%s: its arguments are ignored, since the EAL has opened the device; "
		      "see -a in frr-mplsx-dpdk(8)",
		      line->name);
	*device = (struct device){ .line = *line, .link.id = id, .used = true, .probed = probed };
	if (!strcmp(info.driver_name, "net_af_packet") || !strcmp(info.driver_name, "net_af_xdp"))
		device->lower_ifindex = info.if_index ?: port_line_interface(line);

	if (RTE_MIN(info.max_rx_queues, info.max_tx_queues) < worker_count) {
		warnx("%s: the device needs a queue for each of the %u workers", line->name,
		      worker_count);
	} else if ((result = start_queues(id, &info))) {
		warnx("%s: the device does not start: %s", line->name, rte_strerror(-result));
	} else {
		/* The tap may get any address, and join any group. Not every driver has a filter.
		 */
		rte_eth_promiscuous_enable(id);
		rte_eth_allmulticast_enable(id);
		if (!open_tap(device))
			return true;
	}
	release(device);
	return false;
}

static bool same_line(const struct port_line *a, const struct port_line *b)
{
	return !strcmp(a->name, b->name) && !strcmp(a->device, b->device);
}

bool devices_load(const char *path)
{
	struct port_line lines[MAX_PORTS];
	int count = port_file_read(path, lines, MAX_PORTS);
	bool runs[MAX_PORTS] = {}, all_run = count >= 0;

	for (struct device *device = devices; all_run && device < devices + MAX_PORTS; device++) {
		bool name_stays = false, stays = false;

		for (int i = 0; device->used && i < count; i++) {
			name_stays |= !strcmp(lines[i].name, device->line.name);
			if (same_line(&lines[i], &device->line))
				stays = runs[i] = true;
		}
		if (device->used && !stays) {
			close_tap(device, !name_stays);
			release(device);
		}
	}
	for (int i = 0; i < count; i++)
		all_run &= runs[i] || add(&lines[i]);
	devices_changed |= vlans_follow();
	return all_run;
}

void devices_follow(bool in_kernel)
{
	for (struct device *device = devices; device < devices + MAX_PORTS; device++) {
		if (!device->used || follow(device, in_kernel))
			continue;
		warnx("%s was deleted: making it anew", device->line.name);
		close_tap(device, false);
		if (open_tap(device))
			release(device);
	}
	if (in_kernel)
		devices_changed |= vlans_follow();
}

void devices_mend(void)
{
	for (struct device *device = devices; device < devices + MAX_PORTS; device++)
		if (device->used)
			tap_mend(&device->link);
	vlans_mend();
}

void devices_stop(void)
{
	for (struct device *device = devices; device < devices + MAX_PORTS; device++) {
		if (device->used) {
			close_tap(device, false);
			release(device);
		}
	}
}

bool device_describe(uint16_t id, struct item *item)
{
	struct rte_eth_stats stats = {};
	struct rte_eth_dev_info info;

	if (!devices[id].used || rte_eth_dev_info_get(id, &info))
		return false;
	rte_eth_stats_get(id, &stats);
	item->id = devices[id].link.ifindex;
	item->device = (struct device_status){
		.up = devices[id].link.up,
		.received = stats.ipackets,
		.sent = stats.opackets,
		.missed = stats.imissed + stats.ierrors + stats.rx_nombuf,
		.to_kernel = FETCH(tap_counts[id].to_kernel),
		.from_kernel = FETCH(tap_counts[id].from_kernel),
	};
	snprintf(item->device.driver, sizeof(item->device.driver), "%s", info.driver_name);
	return true;
}

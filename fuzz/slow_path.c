// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Packets that a back end hands to zebra, for ICMP, fragmenting and the OAM
 * responders: a reason, flags, an MTU in two octets, and the packet.
 */
#include <zebra.h>

#include "lib/checksum.h"

#include "frr-plugins/octets.h"
#include "fuzz/daemon.h"
#include "fuzz/fuzz.h"
#include "fuzz/zebra_world.h"
#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/entry.h"
#include "zebra-mplsctx/interfaces.h"
#include "zebra-mplsctx/labelled.h"
#include "zebra-mplsctx/slow_path.h"

#define HEADER_SIZE 4
#define BARE	    0x01
#define OWN_PACKET  0x02
#define HAS_VRF	    0x04
#define METERED	    0x08

enum {
	SWITCHED_LABEL = 100,
	STUCK_LABEL,
	ENDING_LABEL
};

/* What zebra makes is a whole and sound packet, and a fragment fits. */
static int check(const struct mplsx_punt *punt, const uint8_t *data, size_t size)
{
	struct labelled packet;

	REQUIRE(size <= MPLSX_PUNT_MAX && labelled_parse(&packet, data, size, punt->bare));
	REQUIRE(packet.stack_size + packet.ip_size == size);
	REQUIRE(punt->reason != MPLSX_PUNT_FRAGMENT || size <= punt->mtu);
	return 0;
}

static void ignore_drop(enum mplsx_drop drop)
{
}

static void add_entry(mpls_label_t label, const char *gateway)
{
	struct hop_spec hop = { .depth = 2, .labels = { 200, 201 } };
	struct entry_spec spec = { .action = gateway ? MPLSX_ACTION_FORWARD : MPLSX_ACTION_LOOKUP,
				   .hops = &hop,
				   .hop_count = gateway != NULL };

	if (gateway)
		str2ipaddr(gateway, &hop.gateway);
	REQUIRE(!entry_set(&platform_space, label, (struct owner){ .kind = OWNER_CONFIG }, &spec));
}

int LLVMFuzzerInitialize(int *count, char ***arguments)
{
	static struct backend checking;

	zebra_start();
	add_entry(SWITCHED_LABEL, "10.0.1.2");
	add_entry(STUCK_LABEL, "10.9.9.9");
	add_entry(ENDING_LABEL, NULL);
	daemon_settle();
	/* Nothing is sent: without its sockets, an error takes the LSP. */
	slow_path_close();
	checking = *backend;
	checking.inject = check;
	checking.count_drop = ignore_drop;
	backend = &checking;
	return 0;
}

/* Few mutations would get past it. */
static void mend_checksum(uint8_t *data, size_t size, bool bare)
{
	struct ip4_header *ip = (void *)(bare ? data : stack_payload(data, data + size));

	if (ip && ip_version(ip, data + size) == 4 &&
	    (uint8_t *)ip + ip4_header_size(ip) <= data + size) {
		ip->checksum = 0;
		ip->checksum = in_cksum(ip, ip4_header_size(ip));
	}
}

/* As a back end would: the walk ends at the first label that is not popped here. */
static void walk_labels(struct mplsx_punt *punt, const uint8_t *packet)
{
	for (size_t at = 0; !punt->bare && at + LSE_SIZE <= punt->length; at += LSE_SIZE) {
		mpls_label_t label = get16(packet + at) << 4 | packet[at + 2] >> 4;

		punt->echo.consumed++;
		punt->echo.missed =
			IS_MPLS_UNRESERVED_LABEL(label) && !entry_find(&platform_space, label);
		if (IS_MPLS_UNRESERVED_LABEL(label) && !punt->echo.missed)
			punt->echo.key.label = label;
		if (packet[at + 2] & 1 ||
		    (IS_MPLS_UNRESERVED_LABEL(label) && label != ENDING_LABEL))
			break;
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	ifindex_t port = interface_by_name("eth1")->ifindex;
	struct mplsx_punt punt;
	uint8_t *packet;

	if (size < HEADER_SIZE || size - HEADER_SIZE > MPLSX_PUNT_MAX)
		return 0;
	punt = (struct mplsx_punt){
		.reason = data[0],
		.bare = data[1] & BARE,
		.length = size - HEADER_SIZE,
		.in_ifindex = data[1] & OWN_PACKET ? MPLSX_DEFAULT_VRF_IFINDEX : port,
		.vrf_ifindex = data[1] & HAS_VRF ? MPLSX_DEFAULT_VRF_IFINDEX : 0,
		.mtu = get16(data + 2),
	};
	packet = exact_copy(data + HEADER_SIZE, punt.length);
	mend_checksum(packet, punt.length, punt.bare);
	if (punt.reason == MPLSX_PUNT_ECHO)
		walk_labels(&punt, packet);
	else
		punt.query.received = data[1] & METERED;
	slow_path_handle(&punt, packet);
	free(packet);
	return 0;
}

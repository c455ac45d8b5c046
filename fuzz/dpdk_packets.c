// SPDX-License-Identifier: GPL-2.0-or-later
/* One frame through tables that have an entry of every kind, after an octet of options. */
#include <rte_ip.h>

#include "dataplane/dpdk/forwarder/path.h"
#include "fuzz/dpdk_world.h"

/* seeds.py writes it: a Request. */
#define TABLES "forwarder-tables"

enum option {
	FROM_TAP = 0x01,
	PIPE_MODEL = 0x02,
	COUNT_TRANSIT = 0x04,
	NO_PROCESSING = 0x08,
	EXTENDED_INDICATOR = 0x10,
	BOUNDARY = 0x20,
	MEND_CHECKSUM = 0x40,
};

static struct mplsx_settings usual_settings;
static struct mplsx_port usual_port;

int LLVMFuzzerInitialize(int *count, char ***arguments)
{
	static uint8_t request[DPDK_MESSAGE_MAX];
	FILE *file = fopen(TABLES, "rb");

	REQUIRE(file);
	forwarder_start();
	REQUIRE(forwarder_ask(request, fread(request, 1, sizeof(request), file)) == 0);
	fclose(file);
	usual_settings = *current_settings;
	usual_port = ports[0]->mpls;
	return 0;
}

static void configure(uint8_t options)
{
	struct mplsx_settings settings = usual_settings;
	struct mplsx_port port = usual_port;

	settings.pipe_ttl = options & PIPE_MODEL ? UINT8_MAX : 0;
	settings.sources.count_transit = !!(options & COUNT_TRANSIT);
	settings.sources.process = !(options & NO_PROCESSING);
	if (options & EXTENDED_INDICATOR) {
		settings.sources.extended = true;
		settings.sources.indicator = 240;
	}
	if (options & BOUNDARY)
		port.flags |= MPLSX_PORT_BOUNDARY;
	model_set_settings(&settings);
	model_set_port(ports[0]->link.ifindex, &port);
	rcu_reclaim();
}

/* Few mutations of an unlabelled IPv4 packet would get past it. */
static void mend_checksum(uint8_t *frame, size_t size)
{
	struct ip4_header *ip = packet_at(frame, sizeof(struct ethernet));

	if (ip_version(ip, frame + size) == 4 &&
	    sizeof(struct ethernet) + ip4_header_size(ip) <= size) {
		ip->checksum = 0;
		ip->checksum = ~rte_raw_cksum(ip, ip4_header_size(ip));
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	uint8_t *frame;

	if (!size)
		return 0;
	size--;
	configure(data[0]);
	frame = exact_copy(data + 1, size);
	if (data[0] & MEND_CHECKSUM && size > sizeof(struct ethernet))
		mend_checksum(frame, size);
	forwarder_receive(frame, size, data[0] & FROM_TAP);
	free(frame);
	return 0;
}

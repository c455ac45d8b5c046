// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <netpacket/packet.h>

#include <bpf/libbpf.h>

#include "lib/frrevent.h"

#include "dataplane/ebpf/exceptions.h"
#include "dataplane/ebpf/loop.h"
#include "dataplane/ebpf/object.h"

/* Then zebra's other work gets a turn. */
#define PUNTS_PER_TURN 64

static struct event_loop *loop;
static struct event *reader;
static struct ring_buffer *punts;
static unsigned int punts_this_turn;
static void (*punted)(const struct mplsx_punt *punt, const uint8_t *packet);
/* One for each ethertype. The first also sends injected packets. */
static int packet_socket = -1, upstream_socket = -1;

static int take_punt(void *unused, void *data, size_t size)
{
	const struct mplsx_punt *punt = data;

	if (size >= sizeof(*punt) && size - sizeof(*punt) == punt->length)
		punted(punt, (const uint8_t *)(punt + 1));
	return ++punts_this_turn < PUNTS_PER_TURN ? 0 : -EAGAIN;
}

static void read_punts(struct event *event)
{
	event_add_read(loop, read_punts, NULL, object_map(MAP_PUNTS), &reader);
	punts_this_turn = 0;
	ring_buffer__consume(punts);
}

/* What it would receive, its filter counts as refused. */
static int open_packet_socket(int *fd, uint16_t ethertype)
{
	struct sockaddr_ll address = { .sll_family = AF_PACKET, .sll_protocol = htons(ethertype) };
	int filter = object_program(PROGRAM_REFUSED);

	*fd = socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	if (*fd < 0 || setsockopt(*fd, SOL_SOCKET, SO_ATTACH_BPF, &filter, sizeof(filter)) ||
	    bind(*fd, (struct sockaddr *)&address, sizeof(address)))
		return -errno;
	return 0;
}

int exceptions_open(const struct backend_options *options)
{
	loop = options->loop;
	punted = options->punted;
	punts = ring_buffer__new(object_map(MAP_PUNTS), take_punt, NULL, NULL);
	if (!punts)
		return -errno;
	event_add_read(loop, read_punts, NULL, object_map(MAP_PUNTS), &reader);
	return open_packet_socket(&packet_socket, ETHERTYPE_MPLS)
		       ?: open_packet_socket(&upstream_socket, ETHERTYPE_MPLS_UPSTREAM);
}

void exceptions_close(void)
{
	event_cancel(&reader);
	ring_buffer__free(punts);
	punts = NULL;
	if (packet_socket >= 0)
		close(packet_socket);
	if (upstream_socket >= 0)
		close(upstream_socket);
	packet_socket = upstream_socket = -1;
}

static struct frame_header header_for(const struct mplsx_punt *punt)
{
	const struct mplsx_departure *departure = &punt->departure;
	struct frame_header header = {
		.own = { departure->egress, departure->query_at },
		.mark = { MARK_OWN, departure->adjacency },
		.type = htons(departure->ethertype),
	};

	if (punt->reason != MPLSX_PUNT_OWN)
		memcpy(&header, punt->resume, sizeof(header));
	return header;
}

int exceptions_inject(const struct mplsx_punt *punt, const uint8_t *packet, size_t length)
{
	struct sockaddr_ll address = {
		.sll_family = AF_PACKET,
		.sll_protocol = htons(ETHERTYPE_MPLS),
		.sll_ifindex = (int)loop_ifindex(),
	};
	struct frame_header header = header_for(punt);
	struct iovec parts[] = { { &header, sizeof(header) }, { (void *)packet, length } };
	struct msghdr message = {
		.msg_name = &address,
		.msg_namelen = sizeof(address),
		.msg_iov = parts,
		.msg_iovlen = array_size(parts),
	};

	return sendmsg(packet_socket, &message, 0) < 0 ? -errno : 0;
}

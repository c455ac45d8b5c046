// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <netinet/ip.h>

#include "lib/log.h"
#include "lib/network.h"
#include "lib/sockopt.h"
#include "lib/typesafe.h"

#include "rsvp-ext/daemon.h"
#include "rsvp-ext/system/socket.h"

DEFINE_MTYPE_STATIC(RSVPD, PACKET, "RSVP queued packet");

#define BATCH 64
/* Between batches: 32,000 messages a second. */
#define PACE_MSEC 2
/* After a read, so that one wake-up serves a burst. */
#define GATHER_MSEC	 2
#define BATCHES_PER_TURN 4
/* Holds a message for each of some 30,000 LSPs. */
#define BUFFER_SIZE	  (16 << 20)
#define MAX_QUEUED_OCTETS (64 << 20)
#define MAX_IP_HEADER	  60

PREDECL_LIST(packets);

struct packet {
	struct packets_item item;
	struct sockaddr_in next_hop;
	ifindex_t ifindex;
	uint8_t type;
	size_t size;
	uint8_t data[];
};

DECLARE_LIST(packets, struct packet, item);

union control {
	struct cmsghdr header;
	uint8_t space[CMSG_SPACE(sizeof(struct in_pktinfo))];
};

static int fd = -1;
static void (*deliver)(const struct envelope *envelope, struct span message);
static struct packets_head queue;
static size_t queued_octets;
static struct event *reader, *pacer;

static void unwrap(struct msghdr *header, size_t size)
{
	const struct cmsghdr *control = CMSG_FIRSTHDR(header);
	struct span packet = { header->msg_iov->iov_base, size };
	const struct ip *ip = header->msg_iov->iov_base;
	struct envelope envelope = {};
	struct in_pktinfo info;

	if (size < sizeof(*ip) || !control || control->cmsg_type != IP_PKTINFO)
		return;
	memcpy(&info, CMSG_DATA(control), sizeof(info));
	envelope.ifindex = info.ipi_ifindex;
	envelope.source = ip->ip_src.s_addr;
	envelope.destination = ip->ip_dst.s_addr;
	envelope.ttl = ip->ip_ttl;
	deliver(&envelope, span_from(packet, ip->ip_hl * 4));
}

/* Returns whether more may be waiting. */
static bool read_batches(int batches)
{
	static uint32_t buffers[BATCH][(MAX_IP_HEADER + MAX_MESSAGE_SIZE) / 4];
	union control controls[BATCH];
	struct mmsghdr headers[BATCH];
	struct iovec vectors[BATCH];
	int count = BATCH;

	while (count == BATCH && batches--) {
		for (int i = 0; i < BATCH; i++) {
			vectors[i] = (struct iovec){ buffers[i], sizeof(buffers[i]) };
			headers[i].msg_hdr =
				(struct msghdr){ .msg_iov = &vectors[i],
						 .msg_iovlen = 1,
						 .msg_control = &controls[i],
						 .msg_controllen = sizeof(controls[i]) };
		}
		count = recvmmsg(fd, headers, BATCH, MSG_DONTWAIT, NULL);
		for (int i = 0; i < count; i++)
			unwrap(&headers[i].msg_hdr, headers[i].msg_len);
	}
	return count == BATCH;
}

static void readable(struct event *event);

static void watch(struct event *event)
{
	event_add_read(loop, readable, NULL, fd, &reader);
}

static void readable(struct event *event)
{
	if (read_batches(BATCHES_PER_TURN))
		watch(NULL);
	else
		event_add_timer_msec(loop, watch, NULL, GATHER_MSEC, &reader);
}

void socket_drain(void)
{
	read_batches(BUFFER_SIZE / 256 / BATCH);
}

static void address_packet(struct msghdr *header, struct iovec *vector, union control *control,
			   struct packet *packet)
{
	struct in_pktinfo info = { .ipi_ifindex = packet->ifindex };

	*vector = (struct iovec){ packet->data, packet->size };
	*control = (union control){ .header = { CMSG_LEN(sizeof(info)), IPPROTO_IP, IP_PKTINFO } };
	memcpy(CMSG_DATA(&control->header), &info, sizeof(info));
	*header = (struct msghdr){ .msg_name = &packet->next_hop,
				   .msg_namelen = sizeof(packet->next_hop),
				   .msg_iov = vector,
				   .msg_iovlen = 1,
				   .msg_control = control,
				   .msg_controllen = sizeof(*control) };
}

static void retire_first(bool sent)
{
	struct packet *packet = packets_pop(&queue);

	if (sent)
		counters.sent[packet->type]++;
	else
		counters.dropped[DROP_SEND_FAILED]++;
	queued_octets -= packet->size;
	XFREE(MTYPE_PACKET, packet);
}

/* Returns how many packets it is done with. */
static int send_some(int limit)
{
	union control controls[BATCH];
	struct mmsghdr headers[BATCH];
	struct iovec vectors[BATCH];
	struct packet *packet;
	int count = 0;

	frr_each (packets, &queue, packet) {
		address_packet(&headers[count].msg_hdr, &vectors[count], &controls[count], packet);
		if (++count == limit)
			break;
	}
	/* A full buffer is a failure too: waiting would let one dead link hold up the others. */
	count = sendmmsg(fd, headers, count, MSG_DONTWAIT);
	if (count <= 0) {
		retire_first(false);
		return 1;
	}
	for (int i = 0; i < count; i++)
		retire_first(true);
	return count;
}

static void send_batch(struct event *event)
{
	for (int left = BATCH; left > 0 && packets_count(&queue);)
		left -= send_some(left);
	if (packets_count(&queue))
		event_add_timer_msec(loop, send_batch, NULL, PACE_MSEC, &pacer);
}

/* The kernel fills in the IP checksum and identification. */
static struct packet *wrap(const struct envelope *envelope, struct span message)
{
	static const uint8_t router_alert[] = { IPOPT_RA, 4, 0, 0 };
	size_t header_size =
		sizeof(struct ip) + (envelope->router_alert ? sizeof(router_alert) : 0);
	struct packet *packet = XCALLOC(MTYPE_PACKET, sizeof(*packet) + header_size + message.size);
	struct ip ip = {
		.ip_v = IPVERSION,
		.ip_hl = header_size / 4,
		.ip_tos = IPTOS_PREC_INTERNETCONTROL,
		.ip_len = htons(header_size + message.size),
		.ip_ttl = envelope->ttl,
		.ip_p = IPPROTO_RSVP,
		.ip_src.s_addr = envelope->source,
		.ip_dst.s_addr = envelope->destination,
	};

	packet->next_hop.sin_family = AF_INET;
	packet->next_hop.sin_addr.s_addr = envelope->next_hop;
	packet->ifindex = envelope->ifindex;
	packet->type = message.data[1];
	packet->size = header_size + message.size;
	memcpy(packet->data, &ip, sizeof(ip));
	memcpy(packet->data + sizeof(ip), router_alert, header_size - sizeof(ip));
	memcpy(packet->data + header_size, message.data, message.size);
	return packet;
}

void socket_send(const struct envelope *envelope, struct span message)
{
	struct packet *packet;

	if (!message.size || (queued_octets > MAX_QUEUED_OCTETS && message.data[1] != MSG_HELLO)) {
		counters.dropped[DROP_SEND_FAILED]++;
		return;
	}
	packet = wrap(envelope, message);
	queued_octets += packet->size;
	if (packet->type == MSG_HELLO) {
		packets_add_head(&queue, packet);
		send_some(1);
	} else {
		packets_add_tail(&queue, packet);
		event_add_timer_msec(loop, send_batch, NULL, 0, &pacer);
	}
}

static bool set_option(int level, int name, int value)
{
	return setsockopt(fd, level, name, &value, sizeof(value)) == 0;
}

void socket_intercept(bool enable)
{
	static bool enabled;

	if (enable != enabled && !set_option(IPPROTO_IP, IP_ROUTER_ALERT, enable))
		zlog_err("Cannot set Router Alert on the RSVP socket: %m");
	enabled = enable;
}

void socket_open(void (*receive)(const struct envelope *envelope, struct span message))
{
	frr_with_privs (&privileges) {
		fd = socket(AF_INET, SOCK_RAW | SOCK_CLOEXEC, IPPROTO_RSVP);
		if (fd < 0 || !set_option(IPPROTO_IP, IP_HDRINCL, 1) ||
		    !set_option(IPPROTO_IP, IP_PKTINFO, 1)) {
			zlog_err("Cannot open the RSVP socket: %m");
			exit(1);
		}
		/* In a user namespace we get no more than the system's limit. */
		if (!set_option(SOL_SOCKET, SO_RCVBUFFORCE, BUFFER_SIZE))
			set_option(SOL_SOCKET, SO_RCVBUF, BUFFER_SIZE);
		if (!set_option(SOL_SOCKET, SO_SNDBUFFORCE, BUFFER_SIZE))
			set_option(SOL_SOCKET, SO_SNDBUF, BUFFER_SIZE);
	}
	deliver = receive;
	packets_init(&queue);
	watch(NULL);
}

void socket_close(void)
{
	while (packets_count(&queue))
		send_some(BATCH);
	event_cancel(&reader);
	event_cancel(&pacer);
	close(fd);
}

// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/darr.h"
#include "lib/frrevent.h"
#include "zebra/zebra_router.h"

#include "dataplane/packet.h"
#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/interfaces.h"
#include "zebra-mplsctx/oam/detour.h"
#include "zebra-mplsctx/oam/send.h"
#include "zebra-mplsctx/slow_path.h"

#define HOLD_SECONDS 120
#define REPLY_TTL    255
#define QUERY_TTL    255

/* Next hops that no entry has, such as one with implicit null. They take a moment to resolve. */
static struct adjacency **held;
static struct event *release_timer;

static uint8_t buffer[MPLSX_PUNT_MAX] __attribute__((aligned(4)));

bool is_own_address(const struct ipaddr *address)
{
	return if_address_is_local(&address->ip, ipaddr_family(address), VRF_DEFAULT);
}

bool own_address(int family, struct ipaddr *address)
{
	struct interface *loopback = interface_by_index(MPLSX_DEFAULT_VRF_IFINDEX);

	*address = own_router_id();
	return (ipaddr_family(address) == family && is_own_address(address)) ||
	       (loopback && interface_source(loopback, family, address));
}

bool is_repliable(const struct ipaddr *address)
{
	const struct in6_addr *ip6 = &address->ipaddr_v6;
	uint32_t ip4 = ntohl(address->ipaddr_v4.s_addr);

	if (IS_IPADDR_V4(address))
		return !IPV4_NET0(ip4) && !IPV4_NET127(ip4) && !IPV4_CLASS_DE(ip4);
	return IS_IPADDR_V6(address) && !IN6_IS_ADDR_UNSPECIFIED(ip6) &&
	       !IN6_IS_ADDR_LOOPBACK(ip6) && !IN6_IS_ADDR_MULTICAST(ip6) &&
	       !IN6_IS_ADDR_LINKLOCAL(ip6) && !IN6_IS_ADDR_V4MAPPED(ip6);
}

bool send_reply_datagram(struct datagram *datagram)
{
	struct writer out = { .data = buffer, .room = sizeof(buffer) };

	if (!own_address(ipaddr_family(&datagram->destination), &datagram->source))
		return false;
	datagram->ttl = REPLY_TTL;
	datagram_encode(&out, datagram);
	return !out.overrun && slow_path_send(buffer, out.size);
}

static void release_held(struct event *event)
{
	while (darr_len(held))
		adjacency_put(darr_pop(held));
	darr_free(held);
}

static const struct adjacency *adjacency_of(const struct hop_spec *hop)
{
	struct mplsx_adjacency_key key = adjacency_link_key(&hop->gateway, hop->ifindex, NULL);
	struct adjacency *adjacency = adjacency_find(&key);

	if (!adjacency && (adjacency = adjacency_get(&key))) {
		darr_push(held, adjacency);
		event_add_timer(zrouter.master, release_held, NULL, HOLD_SECONDS, &release_timer);
	}
	return adjacency;
}

static const char *depart(const struct hop_spec *hop, const struct path *bypass,
			  const struct writer *packet, struct mplsx_departure departure)
{
	struct mplsx_punt punt = { .reason = MPLSX_PUNT_OWN, .departure = departure };
	const struct adjacency *adjacency;
	int result;

	if (!backend_carries)
		return "no back end runs; see \"mpls forwarding\"";
	adjacency = bypass ? bypass->adjacency : adjacency_of(hop);
	if (!adjacency)
		return "there are too many next hops";
	if (adjacency->value.state != MPLSX_ADJACENCY_UP)
		return adjacency->value.state == MPLSX_ADJACENCY_DOWN
			       ? "the next hop is down"
			       : "the next hop is not resolved";
	if (packet->overrun || packet->size > adjacency->value.mtu)
		return "it is larger than the MTU";
	punt.departure.adjacency = adjacency->id;
	result = backend->inject(&punt, packet->data, packet->size);
	return result ? safe_strerror(-result) : NULL;
}

static void write_label(struct writer *out, mpls_label_t label, bool bottom, uint8_t ttl)
{
	write_number_of(out, LSE_SIZE, label << LSE_LABEL_SHIFT | (bottom ? LSE_BOTTOM : 0) | ttl);
}

/* Returns the bypass, or NULL if traffic with these labels takes none. */
static const struct path *write_bypass(struct writer *out, const struct hop_spec *hop, uint8_t ttl)
{
	const struct path *bypass = detour_at_ingress(hop);

	for (unsigned int i = 0; bypass && i < bypass->depth; i++)
		write_label(out, bypass->labels[i], false, ttl);
	return bypass;
}

const char *send_datagram_by(const struct hop_spec *hop, uint8_t ttl,
			     const struct datagram *datagram)
{
	struct writer out = { .data = buffer, .room = sizeof(buffer) };
	uint16_t ethertype = IS_IPADDR_V4(&datagram->source) ? ETHERTYPE_IP4 : ETHERTYPE_IP6;
	const struct path *bypass = write_bypass(&out, hop, ttl);

	for (unsigned int i = 1; i <= hop->depth; i++)
		write_label(&out, hop->labels[i - 1], i == hop->depth, ttl);
	datagram_encode(&out, datagram);
	return depart(
		hop, bypass, &out,
		(struct mplsx_departure){ .ethertype = hop->depth ? ETHERTYPE_MPLS : ethertype });
}

const char *send_query_by(const struct hop_spec *hop, const struct measurement *query,
			  uint32_t egress)
{
	struct writer out = { .data = buffer, .room = sizeof(buffer) };
	struct mplsx_departure departure = { .ethertype = ETHERTYPE_MPLS, .egress = egress };
	const struct path *bypass = write_bypass(&out, hop, QUERY_TTL);

	for (unsigned int i = 1; i <= hop->source_at; i++)
		write_label(&out, hop->labels[i - 1], false, i == hop->source_at ? 1 : QUERY_TTL);
	write_label(&out, LABEL_CHANNEL, true, 1);
	write_number_of(&out, 4, CHANNEL_HEADER | query->channel);
	if (query->channel == CHANNEL_LOSS_AND_DELAY)
		departure.query_at = out.size / LSE_SIZE;
	measurement_encode(&out, query);
	return depart(hop, bypass, &out, departure);
}

void send_finish(void)
{
	event_cancel(&release_timer);
	release_held(NULL);
}

// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/stream.h"
#include "lib/zclient.h"
#include "ldpd/ldpd.h"
#include "ldpd/lde.h"

#include "frr-plugins/codepoints.h"
#include "ldpd-ext/domain/zapi.h"
#include "ldpd-ext/messages.h"

/* The same in every network namespace of Linux. */
#define LOOPBACK_IFINDEX 1
/* A small packet holds a route without next hops, or one next hop with all its labels. */
#define RELAYED_MAX_SIZE ((1 + OUT_HOPS_MAX) * ZEBRA_SMALL_PACKET_SIZE)

struct relayed {
	enum message_kind kind;
	uint8_t zapi[RELAYED_MAX_SIZE];
};

static struct zclient *parent_client;

static struct stream *scratch(void)
{
	static struct stream *stream;

	if (!stream)
		stream = stream_new(RELAYED_MAX_SIZE);
	return stream;
}

static void send_scratch(void)
{
	struct relayed message = { .kind = MESSAGE_ZAPI };
	size_t size = stream_get_endp(scratch());

	memcpy(message.zapi, STREAM_DATA(scratch()), size);
	lde_imsg_compose_parent(IMSG_MODULE, 0, &message, offsetof(struct relayed, zapi) + size);
}

static void set_gateway(struct zapi_nexthop *nexthop, const struct out_hop *hop)
{
	if (IS_IPADDR_V4(&hop->gateway))
		nexthop->type = hop->ifindex ? NEXTHOP_TYPE_IPV4_IFINDEX : NEXTHOP_TYPE_IPV4;
	else
		nexthop->type = hop->ifindex ? NEXTHOP_TYPE_IPV6_IFINDEX : NEXTHOP_TYPE_IPV6;
	nexthop->gate.ipv6 = hop->gateway.ipaddr_v6;
	nexthop->ifindex = hop->ifindex;
}

static void send_lsp(int command, mpls_label_t label, struct zapi_labels *lsp)
{
	lsp->type = ZEBRA_LSP_LDP;
	lsp->local_label = label;
	if (zapi_labels_encode(scratch(), command, lsp) == 0)
		send_scratch();
}

void zapi_lsp_pop(mpls_label_t label)
{
	struct zapi_labels lsp = { .nexthop_num = 1 };

	lsp.nexthops[0] = (struct zapi_nexthop){ .type = NEXTHOP_TYPE_IFINDEX,
						 .ifindex = LOOPBACK_IFINDEX,
						 .label_num = 1,
						 .labels = { MPLS_LABEL_IMPLICIT_NULL } };
	send_lsp(ZEBRA_MPLS_LABELS_REPLACE, label, &lsp);
}

void zapi_lsp_set(mpls_label_t label, const struct out_hops *hops)
{
	struct zapi_labels lsp = { .nexthop_num = hops->count };

	for (size_t i = 0; i < hops->count; i++) {
		const struct out_hop *hop = &hops->hops[i];

		set_gateway(&lsp.nexthops[i], hop);
		lsp.nexthops[i].label_num = 1;
		lsp.nexthops[i].labels[0] = hop->pop ? MPLS_LABEL_IMPLICIT_NULL : hop->label;
	}
	send_lsp(hops->count ? ZEBRA_MPLS_LABELS_REPLACE : ZEBRA_MPLS_LABELS_DELETE, label, &lsp);
}

void zapi_lsp_delete(mpls_label_t label)
{
	zapi_lsp_set(label, &(struct out_hops){});
}

bool out_hops_same(const struct out_hops *a, const struct out_hops *b)
{
	if (a->count != b->count)
		return false;
	for (const struct out_hop *x = a->hops, *y = b->hops; x < a->hops + a->count; x++, y++)
		if (!ipaddr_is_same(&x->gateway, &y->gateway) || x->ifindex != y->ifindex ||
		    x->label != y->label || x->pop != y->pop)
			return false;
	return true;
}

bool stack_same(const struct stack *a, const struct stack *b)
{
	return out_hops_same(&a->first, &b->first) && a->depth == b->depth &&
	       memcmp(a->labels, b->labels, a->depth * sizeof(*a->labels)) == 0 &&
	       a->source_labels == b->source_labels;
}

size_t stack_labels(const struct stack *stack, const struct out_hop *first, bool pop,
		    mpls_label_t labels[MPLSX_MAX_PUSH])
{
	size_t count = 0;

	if (!pop)
		labels[count++] = first->label;
	for (size_t i = 0; i < stack->depth; i++)
		labels[count++] = stack->labels[i];
	return count;
}

static void add_first_hop(struct zapi_route *route, const struct stack *stack,
			  const struct out_hop *hop)
{
	struct zapi_nexthop *nexthop = &route->nexthops[route->nexthop_num++];
	/* A gateway of the other IP version can be given labelled packets only. */
	bool pop =
		hop->pop && (stack->depth || ipaddr_family(&hop->gateway) == route->prefix.family);

	set_gateway(nexthop, hop);
	/* Not LDP's type, whose labels zebra leaves out where it cannot push them. */
	nexthop->label_type = ZEBRA_LSP_SRTE;
	nexthop->label_num = stack_labels(stack, hop, pop, nexthop->labels);
	if (!nexthop->label_num)
		nexthop->labels[nexthop->label_num++] = MPLS_LABEL_IMPLICIT_NULL;
}

void zapi_steer(const struct prefix *prefix, const struct stack *stack)
{
	/* An override leaves the IGP's route selected, and LDP's own LSP for the prefix on it. */
	struct zapi_route route = { .type = ZEBRA_ROUTE_LDP,
				    .safi = SAFI_UNICAST,
				    .flags = ZEBRA_FLAG_FIB_OVERRIDE,
				    .prefix = *prefix };

	if (stack) {
		route.message = ZAPI_MESSAGE_NEXTHOP;
		if (stack->source_labels)
			route.flags |= MPLSX_ROUTE_FLAG_SOURCE_LABEL;
		for (size_t i = 0; i < stack->first.count; i++)
			add_first_hop(&route, stack, &stack->first.hops[i]);
	}
	if (zapi_route_encode(stack ? ZEBRA_ROUTE_ADD : ZEBRA_ROUTE_DELETE, scratch(), &route) == 0)
		send_scratch();
}

static int relay(const struct imsg *imsg)
{
	const struct relayed *message = imsg->data;
	size_t size = imsg->hdr.len - IMSG_HEADER_SIZE;

	if (size <= offsetof(struct relayed, zapi) || message->kind != MESSAGE_ZAPI ||
	    !parent_client || parent_client->sock < 0)
		return 0;
	stream_reset(parent_client->obuf);
	stream_put(parent_client->obuf, message->zapi, size - offsetof(struct relayed, zapi));
	zclient_send_message(parent_client);
	return 0;
}

static int session_up(struct zclient *client)
{
	enum message_kind kind = MESSAGE_ZEBRA_IS_NEW;

	parent_client = client;
	main_imsg_compose_lde(IMSG_MODULE, 0, &kind, sizeof(kind));
	return 0;
}

void zapi_relay_start(void)
{
	hook_register(ldp_module_imsg, relay);
	hook_register(ldp_zebra_session_up, session_up);
}

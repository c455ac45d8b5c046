// SPDX-License-Identifier: GPL-2.0-or-later
/* mpls-ping has no privileges, so zebra sends its requests. */
#include <zebra.h>

#include "lib/base64.h"
#include "lib/command.h"

#include "dataplane/packet.h"
#include "frr-plugins/address.h"
#include "frr-plugins/json_parts.h"
#include "frr-plugins/stack.h"
#include "oam/wire/echo.h"
#include "zebra-mplsctx/interfaces.h"
#include "zebra-mplsctx/oam/commands.h"
#include "zebra-mplsctx/oam/detour.h"
#include "zebra-mplsctx/oam/send.h"

#include "zebra-mplsctx/oam/echo_request_clippy.c"

static const char *read_hop(struct hop_spec *hop, const char *gateway, const char *ifname,
			    const char *labels)
{
	const struct interface *ifp = interface_by_name(ifname);

	*hop = (struct hop_spec){};
	if (gateway)
		str2ipaddr(gateway, &hop->gateway);
	if (!ifp)
		return "its interface is gone";
	hop->ifindex = ifp->ifindex;
	return mplsx_stack_parse(labels, hop->labels, &hop->depth);
}

/* Section 4.3 of RFC 8029. */
static const char *address_request(struct datagram *datagram, int family, struct in_addr to)
{
	datagram->destination_port = MPLSX_ECHO_PORT;
	datagram->ttl = 1;
	datagram->router_alert = true;
	datagram->destination = address_from_bytes(&to, sizeof(to));
	if (family == AF_INET6) {
		datagram->destination.ipa_type = IPADDR_V6;
		ipv4_to_ipv4_mapped_ipv6(&datagram->destination.ipaddr_v6, to);
	}
	if (!IPV4_NET127(ntohl(to.s_addr)))
		return "its destination is not in 127.0.0.0/8";
	return own_address(family, &datagram->source) ? NULL
						      : "this router has no address of its family";
}

static const char *fill_request(struct datagram *datagram, const char *text, size_t size)
{
	static uint8_t message[MPLSX_PUNT_MAX];
	struct writer out = { .data = message, .room = sizeof(message) };
	size_t overhead = datagram_overhead(ipaddr_family(&datagram->source), true);
	struct base64_decodestate state;
	struct timespec now;

	_Static_assert(VTY_BUFSIZ < sizeof(message), "a command could overrun the message");
	base64_init_decodestate(&state);
	out.size =
		base64_decode_block(text, (int)strnlen(text, VTY_BUFSIZ), (char *)message, &state);
	if (out.size < ECHO_HEADER_SIZE)
		return "it is no echo request";
	echo_pad_to(&out, size > overhead ? size - overhead : 0);
	clock_gettime(CLOCK_REALTIME, &now);
	echo_set_sent(message, echo_time(&now));
	datagram->payload = (struct reader){ message, out.size, false };
	return NULL;
}

/* clang-format off */
DEFPY_ATTR (send_echo_request,
	    send_echo_request_cmd,
	    "send-mpls-echo IFNAME$ifname <A.B.C.D$gateway4|X:X::X:X$gateway6|direct> STACK$labels"
	    " (1-255)$ttl <ipv4|ipv6$ipv6> A.B.C.D$to (1-65535)$port (0-9216)$size BASE64$message",
	    "Send an MPLS echo request\n"
	    "By this interface\n"
	    "To this next hop\n" "To this next hop\n" "To the far end\n"
	    "With these labels\n"
	    "Their TTL\n"
	    "In IPv4\n" "In IPv6\n"
	    "The destination in 127.0.0.0/8\n"
	    "The port for replies\n"
	    "Pad the IP packet to this size\n"
	    "The message\n",
	    CMD_ATTR_HIDDEN | CMD_ATTR_NOSH)
/* clang-format on */
{
	struct datagram datagram = { .source_port = port };
	struct hop_spec hop;
	const char *problem = read_hop(&hop, gateway4_str ?: gateway6_str, ifname, labels);

	problem = problem ?: address_request(&datagram, ipv6 ? AF_INET6 : AF_INET, to);
	problem = problem ?: fill_request(&datagram, message, size);
	problem = problem ?: send_datagram_by(&hop, ttl, &datagram);
	if (problem)
		vty_out(vty, "%s", problem);
	return problem ? CMD_WARNING : CMD_SUCCESS;
}

static void describe_bypass(json_object *json, const struct path *bypass)
{
	const struct interface *ifp =
		interface_by_index((ifindex_t)bypass->adjacency->value.ifindex);
	struct ipaddr gateway = adjacency_gateway(bypass->adjacency);
	json_object *labels = add_array(json, "labels");

	for (unsigned int i = 0; i < bypass->depth; i++)
		json_object_array_add(labels, json_object_new_int64(bypass->labels[i]));
	add_address(json, "address", &gateway);
	add_text(json, "interface", ifp ? ifp->name : NULL);
	add_count(json, "mtu", bypass->adjacency->value.mtu);
}

/* clang-format off */
DEFPY_ATTR (find_bypass,
	    find_bypass_cmd,
	    "find-mpls-bypass IFNAME$ifname <A.B.C.D$gateway4|X:X::X:X$gateway6|direct> STACK$labels",
	    "Tell in JSON which bypass an echo request would take\n"
	    "By this interface\n"
	    "To this next hop\n" "To this next hop\n" "To the far end\n"
	    "With these labels\n",
	    CMD_ATTR_HIDDEN | CMD_ATTR_NOSH)
/* clang-format on */
{
	json_object *json = json_object_new_object();
	const struct path *bypass = NULL;
	struct hop_spec hop;

	if (!read_hop(&hop, gateway4_str ?: gateway6_str, ifname, labels))
		bypass = detour_at_ingress(&hop);
	if (bypass)
		describe_bypass(json, bypass);
	return vty_json(vty, json);
}

void echo_request_command_start(void)
{
	install_element(ENABLE_NODE, &find_bypass_cmd);
	install_element(ENABLE_NODE, &send_echo_request_cmd);
}

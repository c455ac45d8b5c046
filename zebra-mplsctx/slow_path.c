// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/privs.h"
#include "lib/sockunion.h"
#include "lib/vrf.h"

#include "dataplane/label_role.h"
#include "frr-plugins/address.h"
#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/icmp.h"
#include "zebra-mplsctx/interfaces.h"
#include "zebra-mplsctx/slow_path.h"

DEFINE_HOOK(mplsx_oam_punted, (const struct mplsx_punt *punt, const uint8_t *packet),
	    (punt, packet));

/* Raw sockets that send whole IP packets. */
static int socket4 = -1, socket6 = -1;

int slow_path_open(void)
{
	const int type = SOCK_RAW | SOCK_CLOEXEC | SOCK_NONBLOCK;
	int result = 0;

	frr_with_privs (&zserv_privs) {
		socket4 = socket(AF_INET, type, IPPROTO_RAW);
		result = socket4 < 0 ? -errno : 0;
		/* It fails where IPv6 is off; those errors then follow the LSP. */
		socket6 = socket(AF_INET6, type, IPPROTO_RAW);
	}
	return result;
}

void slow_path_close(void)
{
	if (socket4 >= 0)
		close(socket4);
	if (socket6 >= 0)
		close(socket6);
	socket4 = socket6 = -1;
}

static void put_control(struct msghdr *message, int level, int type, const void *data, size_t size)
{
	struct cmsghdr *control = message->msg_control;

	message->msg_controllen = CMSG_SPACE(size);
	control->cmsg_level = level;
	control->cmsg_type = type;
	control->cmsg_len = CMSG_LEN(size);
	memcpy(CMSG_DATA(control), data, size);
}

static bool send_routed(uint8_t *error, size_t size, int version, const struct vrf *vrf)
{
	const struct interface *device = vrf->vrf_id == VRF_DEFAULT ? NULL : interface_of_vrf(vrf);
	ifindex_t ifindex = device ? device->ifindex : 0;
	union {
		struct cmsghdr align;
		char room[CMSG_SPACE(sizeof(struct in6_pktinfo))];
	} control = {};
	union sockunion to = {};
	struct iovec data = { error, size };
	struct msghdr message = {
		.msg_name = &to,
		.msg_namelen = sizeof(to.sin6),
		.msg_iov = &data,
		.msg_iovlen = 1,
		.msg_control = &control,
	};

	if (vrf->vrf_id != VRF_DEFAULT && !device)
		return false;
	if (version == 4) {
		struct in_pktinfo info = { .ipi_ifindex = ifindex };

		to.sin.sin_family = AF_INET;
		to.sin.sin_addr.s_addr = ((struct ip4_header *)error)->destination;
		put_control(&message, IPPROTO_IP, IP_PKTINFO, &info, sizeof(info));
	} else {
		struct in6_pktinfo info = { .ipi6_ifindex = ifindex };

		to.sin6.sin6_family = AF_INET6;
		memcpy(&to.sin6.sin6_addr, ((struct ip6_header *)error)->destination,
		       sizeof(to.sin6.sin6_addr));
		put_control(&message, IPPROTO_IPV6, IPV6_PKTINFO, &info, sizeof(info));
	}
	return sendmsg(version == 4 ? socket4 : socket6, &message, 0) >= 0;
}

bool slow_path_send(uint8_t *packet, size_t size)
{
	return send_routed(packet, size, ip_version(packet, packet + size),
			   vrf_lookup_by_id(VRF_DEFAULT));
}

/*
 * RFC 3032 section 2.3.2: the far end of the LSP knows the way back. Source labels
 * are left out, or it would count the error in the place of the packet.
 */
static bool send_along_lsp(uint8_t *error, size_t size, const struct labelled *packet,
			   const struct mplsx_punt *punt)
{
	enum label_role role = ROLE_PLAIN;
	wire32 kept[MPLSX_MAX_SCAN];
	size_t depth = 0;

	for (size_t i = 0; i < packet->stack_size / LSE_SIZE; i++) {
		uint32_t lse = ntohl(((const wire32 *)packet->stack)[i]);

		role = label_role(&settings_in_force.sources, role, lse >> LSE_LABEL_SHIFT);
		/* The Extension Label was the indicator's. */
		if (role == ROLE_INDICATOR && settings_in_force.sources.extended && depth)
			depth--;
		if (role != ROLE_INDICATOR && role != ROLE_SOURCE)
			kept[depth++] = htonl((lse & ~LSE_TTL_MASK) | ICMP_ERROR_TTL);
	}
	if (!depth)
		return false;
	kept[depth - 1] |= htonl(LSE_BOTTOM);
	return !backend->inject(punt, memcpy(error - depth * LSE_SIZE, kept, depth * LSE_SIZE),
				depth * LSE_SIZE + size);
}

static uint32_t ip_mtu(const struct mplsx_punt *punt, const struct labelled *packet)
{
	return punt->mtu > packet->stack_size ? punt->mtu - packet->stack_size : 0;
}

/* In a core without IPv6 addresses, such as that of 6PE. */
static bool mapped_source(struct interface *in, struct ipaddr *source)
{
	struct ipaddr own;

	if (!interface_source(in, AF_INET, &own))
		return false;
	source->ipa_type = IPADDR_V6;
	ipv4_to_ipv4_mapped_ipv6(&source->ipaddr_v6, own.ipaddr_v4);
	return true;
}

/* Its VRF is not known. In another that has the same address, a lower path MTU does no harm. */
static bool answer_ourselves(uint8_t *error, const struct mplsx_punt *punt,
			     const struct labelled *packet)
{
	struct ipaddr own = address_from_bytes(((const struct ip6_header *)packet->ip)->source,
					       IPV6_MAX_BYTELEN);
	size_t size = icmp_too_big(error, packet, &own, punt->mtu);
	bool sent = false;
	struct vrf *vrf;

	RB_FOREACH (vrf, vrf_id_head, &vrfs_by_id)
		if (if_address_is_local(&own.ipaddr_v6, AF_INET6, vrf->vrf_id))
			sent |= send_routed(error, size, packet->ip_version, vrf);
	return sent;
}

static bool answer(const struct mplsx_punt *punt, const struct labelled *packet)
{
	uint8_t buffer[MPLSX_MAX_SCAN * LSE_SIZE + ICMP_ERROR_MAX] __attribute__((aligned(4)));
	uint8_t *error = buffer + sizeof(buffer) - ICMP_ERROR_MAX;
	struct interface *in = interface_by_index((ifindex_t)punt->in_ifindex);
	struct interface *way_back = interface_by_index((ifindex_t)punt->vrf_ifindex);
	int family = packet->ip_version == 4 ? AF_INET : AF_INET6;
	struct ipaddr source;
	size_t size;

	if (!in)
		return false;
	if (in->ifindex == MPLSX_DEFAULT_VRF_IFINDEX && family == AF_INET6 && punt->bare)
		return answer_ourselves(error, punt, packet);
	/* A VPN is answered from an address of its own, if there is one. */
	if (!(way_back && way_back->vrf != in->vrf &&
	      interface_source(way_back, family, &source)) &&
	    !interface_source(in, family, &source)) {
		if (family == AF_INET || !mapped_source(in, &source))
			return false;
		/* Linux does not route from such an address. */
		way_back = NULL;
	}

	size = punt->reason == MPLSX_PUNT_TTL_EXPIRED
		       ? icmp_time_exceeded(error, packet, &source)
		       : icmp_too_big(error, packet, &source, ip_mtu(punt, packet));
	return (way_back && send_routed(error, size, packet->ip_version, way_back->vrf)) ||
	       send_along_lsp(error, size, packet, punt);
}

static bool inject_fragment(const uint8_t *fragment, size_t size, void *punt)
{
	return backend->inject(punt, fragment, size) == 0;
}

void slow_path_handle(const struct mplsx_punt *punt, const uint8_t *data)
{
	struct labelled packet;
	bool is_ip = labelled_parse(&packet, data, punt->length, punt->bare);

	if (!backend)
		return;
	if (punt->reason == MPLSX_PUNT_ECHO || punt->reason == MPLSX_PUNT_MEASUREMENT) {
		hook_call(mplsx_oam_punted, punt, data);
	} else if (punt->reason == MPLSX_PUNT_FRAGMENT) {
		if (!is_ip || !labelled_fragment(&packet, ip_mtu(punt, &packet), inject_fragment,
						 (void *)punt))
			backend->count_drop(MPLSX_DROP_TOO_BIG);
	} else if (is_ip && icmp_may_answer(&packet, punt->reason == MPLSX_PUNT_TOO_BIG) &&
		   !answer(punt, &packet)) {
		backend->count_drop(MPLSX_DROP_ICMP_NOT_SENT);
	}
}

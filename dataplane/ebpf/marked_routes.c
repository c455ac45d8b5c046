// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <linux/lwtunnel.h>
#include <linux/nexthop.h>
#include <linux/rtnetlink.h>

#include "lib/darr.h"

#include "dataplane/ebpf/attach.h"
#include "dataplane/ebpf/marked_routes.h"
#include "dataplane/netlink.h"

struct search {
	/* Those with our egress filter. Any other is another pathspace's. */
	uint32_t *ports;
	/* The requests that delete what was found, one after the other. */
	char *deletions;
};

static bool is_ours(const struct search *search, uint32_t ifindex, const struct nlattr *type,
		    const struct nlattr *encap)
{
	const struct nlattr *destination;

	if (!type || mnl_attr_get_u16(type) != LWTUNNEL_ENCAP_IP)
		return false;
	destination = nl_find_nested(encap, LWTUNNEL_IP_DST);
	if (!destination || mnl_attr_get_u32(destination) != htonl(MPLSX_IMPOSE_TUNNEL_DST))
		return false;
	for (uint32_t i = 0; i < darr_len(search->ports); i++)
		if (search->ports[i] == ifindex)
			return true;
	return false;
}

static const struct nlattr *path_attribute(const struct rtnexthop *path, uint16_t type)
{
	const char *end = (const char *)path + path->rtnh_len;

	for (const struct nlattr *each = (const void *)RTNH_DATA(path);
	     mnl_attr_ok(each, (int)(end - (const char *)each)); each = mnl_attr_next(each))
		if (mnl_attr_get_type(each) == type)
			return each;
	return NULL;
}

static bool any_path_is_ours(const struct search *search, const struct nlattr *paths)
{
	const struct rtnexthop *path = mnl_attr_get_payload(paths);

	for (int left = mnl_attr_get_payload_len(paths);
	     left >= (int)sizeof(*path) && RTNH_OK(path, left);
	     left -= RTNH_ALIGN(path->rtnh_len), path = RTNH_NEXT(path))
		if (is_ours(search, path->rtnh_ifindex, path_attribute(path, RTA_ENCAP_TYPE),
			    path_attribute(path, RTA_ENCAP)))
			return true;
	return false;
}

static void keep(struct search *search, const struct nl_request *request)
{
	memcpy(darr_append_n(search->deletions, request->header.nlmsg_len), request,
	       request->header.nlmsg_len);
}

static int note_next_hop(const struct nlmsghdr *message, void *search)
{
	const size_t size = sizeof(struct nhmsg);
	const struct nlattr *port = nl_find(message, size, NHA_OIF);
	const struct nlattr *id = nl_find(message, size, NHA_ID);
	struct nl_request request;

	if (id && port &&
	    is_ours(search, mnl_attr_get_u32(port), nl_find(message, size, NHA_ENCAP_TYPE),
		    nl_find(message, size, NHA_ENCAP))) {
		nl_request_start(&request, RTM_DELNEXTHOP, 0, size);
		mnl_attr_put_u32(&request.header, NHA_ID, mnl_attr_get_u32(id));
		keep(search, &request);
	}
	return MNL_CB_OK;
}

static int note_route(const struct nlmsghdr *message, void *search)
{
	static const uint16_t key[] = { RTA_TABLE, RTA_DST, RTA_SRC, RTA_PRIORITY };
	const size_t size = sizeof(struct rtmsg);
	const struct nlattr *port = nl_find(message, size, RTA_OIF);
	const struct nlattr *paths = nl_find(message, size, RTA_MULTIPATH);
	struct nl_request request;
	struct rtmsg *route;

	if (paths ? !any_path_is_ours(search, paths)
		  : !port || !is_ours(search, mnl_attr_get_u32(port),
				      nl_find(message, size, RTA_ENCAP_TYPE),
				      nl_find(message, size, RTA_ENCAP)))
		return MNL_CB_OK;

	route = nl_request_start(&request, RTM_DELROUTE, 0, size);
	memcpy(route, mnl_nlmsg_get_payload(message), size);
	route->rtm_flags = 0;
	for (size_t i = 0; i < array_size(key); i++) {
		const struct nlattr *part = nl_find(message, size, key[i]);

		if (part)
			mnl_attr_put(&request.header, key[i], mnl_attr_get_payload_len(part),
				     mnl_attr_get_payload(part));
	}
	keep(search, &request);
	return MNL_CB_OK;
}

/* Only after the dump, which would skip what moves up in the place of the deleted. */
static void delete_found(struct search *search, uint16_t dump, size_t size, mnl_cb_t note)
{
	struct nl_request request;

	nl_request_start(&request, dump, NLM_F_DUMP, size);
	nl_request_send(NETLINK_ROUTE, &request, note, search);
	for (size_t at = 0; at < darr_len(search->deletions); at += request.header.nlmsg_len) {
		memcpy(&request.header, search->deletions + at, sizeof(request.header));
		memcpy(&request, search->deletions + at, request.header.nlmsg_len);
		nl_request_send(NETLINK_ROUTE, &request, NULL, NULL);
	}
	darr_free(search->deletions);
}

void marked_routes_delete(void)
{
	struct if_nameindex *interfaces = if_nameindex();
	struct search search = {};

	if (!interfaces)
		return;
	for (const struct if_nameindex *interface = interfaces; interface->if_index; interface++)
		if (tc_is_attached(interface->if_index, TC_OUT))
			darr_push(search.ports, interface->if_index);
	if_freenameindex(interfaces);
	if (!search.ports)
		return;

	/* A next hop object takes its routes along. */
	delete_found(&search, RTM_GETNEXTHOP, sizeof(struct nhmsg), note_next_hop);
	delete_found(&search, RTM_GETROUTE, sizeof(struct rtmsg), note_route);
	darr_free(search.ports);
}

// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/prefix.h"

#include "dataplane/tables.h"
#include "frr-plugins/address.h"
#include "frr-plugins/names.h"

#define ALPHANUMERIC	"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"
#define IPV6_SCOPE_LINK 2
#define LIST_NAME_SIZE	128

const char *mplsx_space_name_problem(const char *name)
{
	size_t length = strlen(name);

	if (length == 0 || length >= MPLSX_NAME_SIZE)
		return "a name has 1 to 63 characters";
	if (strspn(name, ALPHANUMERIC "_.-") != length)
		return "a name has only letters, digits, '_', '.' and '-'";
	if (!strchr(ALPHANUMERIC, name[0]))
		return "a name starts with a letter or digit";
	if (strmatch(name, "json"))
		return "json is a keyword of the show commands";
	return NULL;
}

const char *mplsx_device_name_problem(const char *name)
{
	size_t length = strlen(name);

	if (length == 0 || length >= MPLSX_IFNAME_SIZE)
		return "a device name has 1 to 15 characters";
	/* Linux allows quotes, but FRR could not put them in an XPath. */
	for (const unsigned char *c = (const unsigned char *)name; *c; c++)
		if (*c <= ' ' || *c > '~' || strchr("/:'\"", *c))
			return "a device name is printable ASCII without '/', ':' or quotes";
	return NULL;
}

const char *mplsx_list_name_problem(const char *name)
{
	if (strlen(name) >= LIST_NAME_SIZE)
		return "a prefix list's name has up to 127 characters";
	for (const unsigned char *c = (const unsigned char *)name; *c; c++)
		if (*c <= ' ' || *c > '~')
			return "a prefix list's name is printable ASCII";
	return NULL;
}

const char *mplsx_root_problem(const struct ipaddr *address)
{
	const struct in6_addr *v6 = &address->ipaddr_v6;
	uint32_t v4 = ntohl(address->ipaddr_v4.s_addr);
	bool is_v4 = IS_IPADDR_V4(address);

	if (IS_IPADDR_NONE(address) || ipaddr_is_zero(address))
		return "the address is unspecified";
	if (address_is_multicast(address))
		return "the address is multicast";
	if (is_v4 ? IPV4_NET127(v4) : IN6_IS_ADDR_LOOPBACK(v6))
		return "the address is a host's loopback";
	if (is_v4 && v4 == INADDR_BROADCAST)
		return "the address is broadcast";
	if (!is_v4 && (IN6_IS_ADDR_V4MAPPED(v6) || IN6_IS_ADDR_V4COMPAT(v6)))
		return "the address is IPv4 in IPv6 form";
	return NULL;
}

const char *mplsx_group_problem(const struct ipaddr *address)
{
	if (!address_is_multicast(address))
		return "the address is not multicast";
	if (IS_IPADDR_V4(address) ? IPV4_MC_LINKLOCAL(ntohl(address->ipaddr_v4.s_addr))
				  : (address->ipaddr_v6.s6_addr[1] & 0xf) <= IPV6_SCOPE_LINK)
		return "its scope ends at the link";
	return NULL;
}

const char *mplsx_next_hop_problem(const struct ipaddr *address, bool has_interface)
{
	const char *problem = mplsx_root_problem(address);

	if (problem)
		return problem;
	if (IS_IPADDR_V6(address) && IN6_IS_ADDR_LINKLOCAL(&address->ipaddr_v6) && !has_interface)
		return "a link-local address needs an interface";
	return NULL;
}

// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/sockunion.h"

#include "dataplane/tables.h"
#include "oam/inbox.h"

static int set_flag(int fd, int level, int name, int value)
{
	return setsockopt(fd, level, name, &value, sizeof(value));
}

struct inbox inbox_open(void)
{
	const int type = SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK;
	union sockunion any = { .sa.sa_family = AF_INET6 };
	socklen_t size = sizeof(any.sin6);
	int fd = socket(AF_INET6, type, 0);

	if (fd >= 0) {
		set_flag(fd, IPPROTO_IPV6, IPV6_V6ONLY, false);
	} else {
		any.sa.sa_family = AF_INET;
		fd = socket(AF_INET, type, 0);
	}
	if (fd >= 0 && (set_flag(fd, SOL_SOCKET, SO_TIMESTAMPNS, true) || bind(fd, &any.sa, size) ||
			getsockname(fd, &any.sa, &size))) {
		close(fd);
		fd = -1;
	}
	/* The port is in the same place in both families. */
	return (struct inbox){ fd, ntohs(any.sin.sin_port) };
}

static struct ipaddr address_of(const union sockunion *socket)
{
	const struct in6_addr *ip6 = &socket->sin6.sin6_addr;

	if (socket->sa.sa_family == AF_INET)
		return (struct ipaddr){ IPADDR_V4, .ipaddr_v4 = socket->sin.sin_addr };
	if (IN6_IS_ADDR_V4MAPPED(ip6))
		return (struct ipaddr){ IPADDR_V4, .ipaddr_v4.s_addr = ip6->s6_addr32[3] };
	return (struct ipaddr){ IPADDR_V6, .ipaddr_v6 = *ip6 };
}

bool inbox_take(const struct inbox *inbox, struct letter *letter)
{
	static uint8_t payload[MPLSX_PUNT_MAX];
	union {
		struct cmsghdr header;
		char room[CMSG_SPACE(sizeof(struct timespec))];
	} control = {};
	union sockunion sender = {};
	struct msghdr message = {
		.msg_name = &sender,
		.msg_namelen = sizeof(sender),
		.msg_iov = &(struct iovec){ payload, sizeof(payload) },
		.msg_iovlen = 1,
		.msg_control = &control,
		.msg_controllen = sizeof(control),
	};
	ssize_t size = recvmsg(inbox->fd, &message, 0);

	if (size < 0)
		return false;
	*letter = (struct letter){ .sender = address_of(&sender), .payload = { payload, size } };
	memcpy(&letter->arrived, CMSG_DATA(&control.header), sizeof(letter->arrived));
	return true;
}

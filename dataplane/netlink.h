/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Netlink requests and notifications that zebra has no call for, on libmnl. */
#ifndef MPLSX_NETLINK_H
#define MPLSX_NETLINK_H

#include <stdbool.h>
#include <stdint.h>

#include <libmnl/libmnl.h>

struct nl_request {
	struct nlmsghdr header;
	char body[1024];
};

/* Returns the request's zeroed family header, of the given size. */
void *nl_request_start(struct nl_request *request, uint16_t type, uint16_t flags, size_t size);

/* Send it, and give each answer to callback, if any. Returns 0 or a negative errno. */
int nl_request_send(int bus, struct nl_request *request, mnl_cb_t callback, void *arg);

/* A non-blocking socket in a multicast group, or NULL. */
struct mnl_socket *nl_listen(int bus, unsigned int group);
/* Read some of what is waiting. Returns false if notifications were lost. */
bool nl_receive(struct mnl_socket *listener, mnl_cb_t callback, void *arg);

/* An attribute after a family header of the given size, or NULL. */
const struct nlattr *nl_find(const struct nlmsghdr *message, size_t size, uint16_t type);
const struct nlattr *nl_find_nested(const struct nlattr *nest, uint16_t type);

#endif

// SPDX-License-Identifier: GPL-2.0-or-later
#include <errno.h>
#include <string.h>
#include <sys/socket.h>

#include "dataplane/netlink.h"

#define ANSWER_SIZE    32768
#define LISTEN_BUFFER  (4 << 20)
#define READS_PER_CALL 256

void *nl_request_start(struct nl_request *request, uint16_t type, uint16_t flags, size_t size)
{
	memset(request, 0, sizeof(*request));
	mnl_nlmsg_put_header(&request->header);
	request->header.nlmsg_type = type;
	request->header.nlmsg_flags = NLM_F_REQUEST | NLM_F_ACK | flags;
	return mnl_nlmsg_put_extra_header(&request->header, size);
}

static int exchange(struct mnl_socket *socket, struct nl_request *request, mnl_cb_t callback,
		    void *arg)
{
	char answer[ANSWER_SIZE] __attribute__((aligned(MNL_ALIGNTO)));
	int result = MNL_CB_OK;

	if (mnl_socket_sendto(socket, &request->header, request->header.nlmsg_len) < 0)
		return -errno;
	while (result == MNL_CB_OK) {
		ssize_t length = mnl_socket_recvfrom(socket, answer, sizeof(answer));

		if (length < 0 && errno == EINTR)
			continue;
		if (length < 0)
			return -errno;
		result = mnl_cb_run(answer, length, 0, 0, callback, arg);
	}
	return result == MNL_CB_ERROR ? -errno : 0;
}

/* A socket for each request: none can read what an abandoned dump left behind. */
int nl_request_send(int bus, struct nl_request *request, mnl_cb_t callback, void *arg)
{
	struct mnl_socket *socket = mnl_socket_open2(bus, SOCK_CLOEXEC);
	int result;

	if (!socket)
		return -errno;
	result = exchange(socket, request, callback, arg);
	mnl_socket_close(socket);
	return result;
}

struct mnl_socket *nl_listen(int bus, unsigned int group)
{
	struct mnl_socket *listener = mnl_socket_open2(bus, SOCK_CLOEXEC | SOCK_NONBLOCK);
	int size = LISTEN_BUFFER;

	if (!listener)
		return NULL;
	/* Best effort: an overrun is reported. */
	setsockopt(mnl_socket_get_fd(listener), SOL_SOCKET, SO_RCVBUFFORCE, &size, sizeof(size));
	if (mnl_socket_bind(listener, 0, MNL_SOCKET_AUTOPID) < 0 ||
	    mnl_socket_setsockopt(listener, NETLINK_ADD_MEMBERSHIP, &group, sizeof(group)) < 0) {
		mnl_socket_close(listener);
		return NULL;
	}
	return listener;
}

bool nl_receive(struct mnl_socket *listener, mnl_cb_t callback, void *arg)
{
	char message[ANSWER_SIZE] __attribute__((aligned(MNL_ALIGNTO)));
	bool complete = true;

	/* After a loss, read on to the end: what is queued is older than the dump to come. */
	for (int i = 0; i < READS_PER_CALL || !complete; i++) {
		ssize_t length = mnl_socket_recvfrom(listener, message, sizeof(message));

		if (length >= 0)
			mnl_cb_run(message, length, 0, 0, callback, arg);
		else if (errno == ENOBUFS)
			complete = false;
		else
			break;
	}
	return complete;
}

const struct nlattr *nl_find(const struct nlmsghdr *message, size_t size, uint16_t type)
{
	const struct nlattr *attribute;

	mnl_attr_for_each (attribute, message, size)
		if (mnl_attr_get_type(attribute) == type)
			return attribute;
	return NULL;
}

const struct nlattr *nl_find_nested(const struct nlattr *nest, uint16_t type)
{
	const struct nlattr *attribute;

	if (!nest)
		return NULL;
	mnl_attr_for_each_nested (attribute, nest)
		if (mnl_attr_get_type(attribute) == type)
			return attribute;
	return NULL;
}

// SPDX-License-Identifier: GPL-2.0-or-later
#include <err.h>
#include <errno.h>
#include <pwd.h>
#include <stdlib.h>
#include <sys/fsuid.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "dataplane/dpdk/forwarder/devices.h"
#include "dataplane/dpdk/forwarder/mailbox.h"
#include "dataplane/dpdk/forwarder/requests.h"
#include "dataplane/dpdk/forwarder/routes.h"
#include "dataplane/dpdk/forwarder/server.h"

enum {
	FD_CLIENT,
	FD_LISTENER,
	FD_PUNTS
};

#define REQUESTS_PER_TURN 16

static struct sockaddr_un address = { .sun_family = AF_UNIX };
static uid_t owner;
static int listener, client = -1;
/* One that the socket had no room for. Until it has gone, no request is read. */
static struct draft reply;

static bool somebody_listens(void)
{
	int probe = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	bool listens;

	if (probe < 0)
		err(EXIT_FAILURE, "cannot make a socket");
	listens = !connect(probe, (struct sockaddr *)&address, sizeof(address)) || errno == EAGAIN;
	close(probe);
	return listens;
}

void server_open(const char *folder, const char *user)
{
	const struct passwd *account = getpwnam(user);
	mode_t mask;

	if (!account)
		errx(EXIT_FAILURE, "there is no user %s", user);
	if (snprintf(address.sun_path, sizeof(address.sun_path), "%s/" DPDK_SOCKET_NAME, folder) >=
	    (int)sizeof(address.sun_path))
		errx(EXIT_FAILURE, "%s is too long a path for a socket", folder);
	if (somebody_listens())
		errx(EXIT_FAILURE, "another forwarder listens on %s", address.sun_path);

	/* The folder is that user's, so root's rights would follow any link that is put there. */
	owner = account->pw_uid;
	setfsgid(account->pw_gid);
	setfsuid(owner);
	mkdir(folder, 0755);
	unlink(address.sun_path);
	mask = umask(0177);
	listener = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	if (listener < 0 || bind(listener, (struct sockaddr *)&address, sizeof(address)) ||
	    listen(listener, 4))
		err(EXIT_FAILURE, "cannot listen on %s", address.sun_path);
	umask(mask);
	setfsuid(geteuid());
	setfsgid(getegid());
}

static void hang_up(const char *why)
{
	warnx("zebra is away (%s); forwarding goes on", why);
	close(client);
	client = -1;
	reply.size = 0;
}

void server_close(void)
{
	setfsuid(owner);
	unlink(address.sun_path);
	setfsuid(geteuid());
	close(listener);
	if (client >= 0)
		close(client);
}

static bool send_draft(struct draft *draft)
{
	if (client < 0 || send(client, draft->data, draft->size, MSG_NOSIGNAL) < 0)
		return false;
	draft->size = 0;
	return true;
}

/* Returns whether there may be another. */
static bool serve_one(void)
{
	static uint8_t data[DPDK_MESSAGE_MAX];
	Dpdk__Request *request;
	ssize_t size;

	/* A zebra that has gone reads no reply, but its last requests still count. */
	if (reply.size && !send_draft(&reply) && errno == EAGAIN)
		return false;
	reply.size = 0;
	size = recv(client, data, sizeof(data), MSG_TRUNC);
	if (size < 0 && errno == EAGAIN)
		return false;
	request = size > 0 && size <= DPDK_MESSAGE_MAX ? dpdk__request__unpack(NULL, size, data)
						       : NULL;
	if (!request) {
		hang_up(size > 0 ? "its message does not parse" : "it has hung up");
		return false;
	}
	request_serve(request, &reply);
	dpdk__request__free_unpacked(request, NULL);
	return true;
}

static void admit(void)
{
	int fd = accept4(listener, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);
	socklen_t size = sizeof(struct ucred);
	struct ucred peer = {};

	if (fd < 0)
		return;
	if (getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &size) ||
	    (peer.uid != owner && peer.uid != 0)) {
		warnx("refused a connection of user %u", peer.uid);
		close(fd);
	} else if (client >= 0) {
		warnx("refused a connection of process %d: one zebra is connected", peer.pid);
		close(fd);
	} else {
		warnx("process %d is connected", peer.pid);
		client = fd;
	}
}

static bool send_news(struct draft *news)
{
	Dpdk__Reply envelope = DPDK__REPLY__INIT;

	envelope.version = DPDK_PROTOCOL_VERSION;
	envelope.devices_changed = devices_changed;
	draft_finish(news, &envelope.base);
	if (reply.size || !send_draft(news))
		return false;
	devices_changed = false;
	return true;
}

static void tell_news(void)
{
	static struct draft news;
	struct rte_mbuf *frames[MAIL_BATCH];
	unsigned int count = mailbox_take(&to_zebra, frames, MAIL_BATCH);

	for (unsigned int i = 0; i < count; i++) {
		const uint8_t *data = rte_pktmbuf_mtod(frames[i], const uint8_t *);
		struct item item = { .kind = ITEM_PUNT, .packet = data + sizeof(item.punt) };

		memcpy(&item.punt, data, sizeof(item.punt));
		news.size = 0;
		if (!draft_add(&news, &item) || !send_news(&news))
			count_drop_elsewhere(MPLSX_DROP_SLOW_PATH_FULL);
	}
	rte_pktmbuf_free_bulk(frames, count);
	news.size = 0;
	/* At that news zebra sends all routes again. */
	devices_changed |= routes_want_copy();
	if (devices_changed)
		send_news(&news);
}

bool server_prepare(struct pollfd fds[SERVER_FDS])
{
	fds[FD_CLIENT] = (struct pollfd){ client, reply.size ? POLLOUT : POLLIN, 0 };
	fds[FD_LISTENER] = (struct pollfd){ listener, POLLIN, 0 };
	fds[FD_PUNTS] = (struct pollfd){ to_zebra.bell, POLLIN, 0 };
	return mailbox_may_sleep(&to_zebra);
}

void server_work(const struct pollfd fds[SERVER_FDS])
{
	/* The old zebra's end must be seen before the new one's start. */
	for (int i = 0; client >= 0 && i < REQUESTS_PER_TURN && serve_one(); i++)
		;
	if (fds[FD_LISTENER].revents)
		admit();
	if (fds[FD_PUNTS].revents)
		mailbox_silence(&to_zebra);
	tell_news();
}

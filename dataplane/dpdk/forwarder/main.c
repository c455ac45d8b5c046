// SPDX-License-Identifier: GPL-2.0-or-later
/* frr-mplsx-dpdk: the order in which its parts start and stop, and the control thread's loop. */
#include <err.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <linux/rtnetlink.h>

#include <rte_cycles.h>
#include <rte_errno.h>

#include <systemd/sd-daemon.h>

#include "dataplane/dpdk/forwarder/devices.h"
#include "dataplane/dpdk/forwarder/host.h"
#include "dataplane/dpdk/forwarder/labels.h"
#include "dataplane/dpdk/forwarder/mailbox.h"
#include "dataplane/dpdk/forwarder/options.h"
#include "dataplane/dpdk/forwarder/requests.h"
#include "dataplane/dpdk/forwarder/routes.h"
#include "dataplane/dpdk/forwarder/server.h"
#include "dataplane/dpdk/forwarder/sources.h"
#include "dataplane/dpdk/forwarder/tap.h"
#include "dataplane/netlink.h"

#define RUN_FOLDER	     "/run/frr"
#define CARRIER_MILLISECONDS 20
/* Nothing tells us when somebody removes a tap's filters. */
#define MEND_SECONDS 2
#define BUFFER_CACHE 256

enum {
	FD_SIGNALS = SERVER_FDS,
	FD_LINKS,
	FD_COUNT
};

/* Before any thread is made, so that all inherit the mask. */
static int catch_signals(void)
{
	sigset_t signals;

	sigemptyset(&signals);
	sigaddset(&signals, SIGTERM);
	sigaddset(&signals, SIGINT);
	sigaddset(&signals, SIGHUP);
	sigprocmask(SIG_BLOCK, &signals, NULL);
	signal(SIGPIPE, SIG_IGN);
	return signalfd(-1, &signals, SFD_CLOEXEC);
}

static void start_dpdk(const struct options *options)
{
	unsigned int lcore;

	if (rte_eal_init(options->eal_count, options->eal) < 0)
		errx(EXIT_FAILURE, "DPDK does not start: %s", rte_strerror(rte_errno));
	if (rte_lcore_count() < 2 || rte_lcore_count() > MAX_WORKERS + 1)
		errx(EXIT_FAILURE, "give DPDK a main lcore and 1 to %d more, as with -l 0,1",
		     MAX_WORKERS);
	RTE_LCORE_FOREACH_WORKER(lcore)
	{
		workers[worker_count] = (struct worker){ .index = worker_count, .lcore = lcore };
		worker_count++;
	}
	buffers = rte_pktmbuf_pool_create("frames", options->buffers, BUFFER_CACHE, 0,
					  RTE_PKTMBUF_HEADROOM + options->frame_size,
					  (int)rte_lcore_to_socket_id(workers[0].lcore));
	if (!buffers)
		errx(EXIT_FAILURE, "cannot make %u buffers: %s", options->buffers,
		     rte_strerror(rte_errno));
}

/* Returns whether to go on. */
static bool obey(int signals, const struct options *options)
{
	struct signalfd_siginfo received;

	if (read(signals, &received, sizeof(received)) < 0 || received.ssi_signo != SIGHUP)
		return false;
	warnx("%s is %s", options->ports,
	      devices_load(options->ports) ? "in force" : "not all in force");
	return true;
}

static void control(int signals, struct mnl_socket *links, const struct options *options)
{
	uint64_t next_look = 0, next_mending = 0;
	struct pollfd fds[FD_COUNT];

	do {
		bool may_sleep = server_prepare(fds);
		uint64_t now;

		fds[FD_SIGNALS] = (struct pollfd){ signals, POLLIN, 0 };
		fds[FD_LINKS] = (struct pollfd){ mnl_socket_get_fd(links), POLLIN, 0 };
		poll(fds, FD_COUNT, may_sleep ? CARRIER_MILLISECONDS : 0);

		now = rte_get_timer_cycles();
		if (fds[FD_LINKS].revents)
			nl_receive(links, NULL, NULL);
		if (fds[FD_LINKS].revents || now >= next_look) {
			devices_follow(fds[FD_LINKS].revents);
			next_look = now + rte_get_timer_hz() * CARRIER_MILLISECONDS / 1000;
		}
		if (now >= next_mending) {
			devices_mend();
			next_mending = now + rte_get_timer_hz() * MEND_SECONDS;
		}
		server_work(fds);
	} while (!fds[FD_SIGNALS].revents || obey(signals, options));
}

int main(int count, char **arguments)
{
	struct options options = options_read(count, arguments);
	struct mnl_socket *links = nl_listen(NETLINK_ROUTE, RTNLGRP_LINK);
	int signals = catch_signals();
	char folder[PATH_MAX];
	bool ports_run;

	if (signals < 0 || !links)
		err(EXIT_FAILURE, "cannot start");
	start_dpdk(&options);
	rcu_start();
	mailboxes_start();
	model_start();
	labels_start(options.slots);
	sources_start();
	neighbors_start();
	routes_start(options.routes);
	taps_start();

	snprintf(folder, sizeof(folder), RUN_FOLDER "%s%s", *options.pathspace ? "/" : "",
		 options.pathspace);
	server_open(folder, options.user);
	host_start();
	workers_launch(options.sleep);
	ports_run = devices_load(options.ports);
	if (ports_run) {
		warnx("ready, with %u workers", worker_count);
		sd_notify(0, "READY=1");
		control(signals, links, &options);
	}

	server_close();
	devices_stop();
	/* So that a leak check finds only what is lost. */
	tables_reset();
	rcu_reclaim();
	workers_stop();
	host_stop();
	mnl_socket_close(links);
	rte_eal_cleanup();
	return ports_run ? EXIT_SUCCESS : EXIT_FAILURE;
}

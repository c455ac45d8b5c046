// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/module.h"
#include "zebra/zserv.h"

#include "fuzz/daemon.h"
#include "fuzz/fuzz.h"
#include "fuzz/zebra_world.h"

/* The module is linked in, and zebra already has the symbols that this would define. */
#undef FRR_MODULE_SETUP
#define FRR_MODULE_SETUP(...)
#include "zebra-mplsctx/module.c"
#include "zebra-mplsctx/interfaces.h"

/* Few enough for one input to fill them. */
#define SLOTS	      64
#define START_SECONDS 60

struct stream *zebra_answer;

int __wrap_zserv_send_message(struct zserv *client, struct stream *message);

int __wrap_zserv_send_message(struct zserv *client, struct stream *message)
{
	stream_free(zebra_answer);
	zebra_answer = message;
	return 0;
}

static bool is_ready(void)
{
	struct interface *port = interface_by_name("eth1");

	return forwarding_status() == FORWARDING_RUNNING && port &&
	       if_connected_count(port->connected) >= 2;
}

void zebra_start(void)
{
	time_t deadline = monotime(NULL) + START_SECONDS;

	slots = SLOTS;
	REQUIRE(module_init() == 0);
	daemon_start(&zserv_privs);
	forwarding_select("ebpf");
	while (!is_ready()) {
		REQUIRE(monotime(NULL) < deadline && !forwarding_error());
		usleep(10000);
		daemon_settle();
	}
}

// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/oam/commands.h"
#include "zebra-mplsctx/oam/echo_responder.h"
#include "zebra-mplsctx/oam/meter_responder.h"
#include "zebra-mplsctx/oam/oam.h"
#include "zebra-mplsctx/oam/peer.h"
#include "zebra-mplsctx/oam/send.h"
#include "zebra-mplsctx/slow_path.h"

static int punted(const struct mplsx_punt *punt, const uint8_t *packet)
{
	if (punt->reason == MPLSX_PUNT_ECHO)
		echo_respond(punt, packet);
	else
		meter_respond(punt, packet);
	return 0;
}

/* A back end that starts may hold an earlier zebra's meters, and holds none of ours. */
static int follow_backend(void)
{
	static bool carried;

	if (backend_carries && !carried) {
		backend->write_meter(NULL, NULL);
		meter_responder_forget();
		peers_start_over();
	}
	carried = backend_carries;
	return 0;
}

void oam_start(void)
{
	hook_register(mplsx_oam_punted, punted);
	hook_register(mplsx_status_changed, follow_backend);
	echo_responder_start();
	oam_show_start();
	echo_request_command_start();
}

void oam_finish(void)
{
	hook_unregister(mplsx_oam_punted, punted);
	hook_unregister(mplsx_status_changed, follow_backend);
	peers_finish();
	echo_responder_finish();
	meter_responder_forget();
	send_finish();
}

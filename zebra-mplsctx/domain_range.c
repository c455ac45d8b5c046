// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/frrevent.h"
#include "lib/vty.h"
#include "zebra/zserv.h"
#include "zebra/label_manager.h"
#include "zebra/zebra_mpls.h"
#include "zebra/zebra_router.h"

#include "zebra-mplsctx/domain_range.h"
#include "zebra-mplsctx/forwarding.h"
#include "zebra-mplsctx/reservation.h"

/* Neither the label manager nor the static LSPs tell when a label comes free. */
#define CHECK_SECONDS 1

static struct mplsx_label_range wanted, reserved, adopted;
static struct owner holder;
static char clash[128], last_refused[128];
static struct event *check_timer, *hold_timer;

struct mplsx_label_range domain_range(void)
{
	return reserved;
}

const char *domain_range_clash(void)
{
	return clash;
}

const char *domain_range_last_refused(void)
{
	return last_refused;
}

static void note_clash(const char *obstacle)
{
	char text[sizeof(clash)] = "";

	if (obstacle)
		snprintf(text, sizeof(text), "%u to %u: %s", wanted.low,
			 wanted.low + wanted.size - 1, obstacle);
	if (strmatch(text, clash))
		return;
	strlcpy(clash, text, sizeof(clash));
	if (obstacle)
		zlog_warn("The domain-wide label range clashes: %s", clash);
	status_changed();
}

static void check(struct event *event)
{
	const char *obstacle;

	if (wanted.size)
		event_add_timer(zrouter.master, check, NULL, CHECK_SECONDS, &check_timer);
	if (memcmp(&wanted, &reserved, sizeof(wanted)) == 0) {
		note_clash(reservation_global_block_obstacle(reserved));
		return;
	}

	obstacle = wanted.size ? reservation_range_obstacle(wanted) : NULL;
	note_clash(obstacle);
	if (obstacle)
		return;
	reservation_move_range(reserved, wanted);
	reserved = wanted;
	last_refused[0] = '\0';
	forwarding_configure_domain_wide(reserved);
	status_changed();
}

const char *domain_range_set(struct owner owner, struct mplsx_label_range range)
{
	if (holder.kind != OWNER_NONE && !owner_same(holder, owner))
		return "another daemon has set the range";
	holder = range.size ? owner : OWNED_BY_NOBODY;
	wanted = range;
	event_cancel(&hold_timer);
	check(NULL);
	return NULL;
}

static void hold_time_over(struct event *event)
{
	domain_range_set(OWNED_BY_NOBODY, (struct mplsx_label_range){});
}

static void hold(struct mplsx_label_range range)
{
	holder = OWNED_BY_NOBODY;
	domain_range_set(OWNED_BY_NOBODY, range);
	event_add_timer(zrouter.master, hold_time_over, NULL,
			backend ? settings_in_force.hold_time : DEFAULT_HOLD_TIME, &hold_timer);
}

void domain_range_orphan(struct owner owner)
{
	if (owner_same(holder, owner))
		hold(reserved);
}

static void hold_adopted(struct event *event)
{
	hold(adopted);
}

/* From an event, as the label manager starts after the dataplane. */
void domain_range_adopt(void)
{
	adopted = settings_in_force.domain_wide;
	if (adopted.size)
		event_add_event(zrouter.master, hold_adopted, NULL, 0, &hold_timer);
}

static int check_static_lsp(struct vty *vty, mpls_label_t label)
{
	if (!range_holds(&reserved, label))
		return 0;
	vty_out(vty, "%% Label %u is %s\n", label, reservation_obstacle(label));
	return 1;
}

/* The label manager would hand out the labels that the two share. */
static int check_dynamic_block(struct vty *vty, uint32_t start, uint32_t end)
{
	if (!range_overlaps(reserved, start, end))
		return 0;
	vty_out(vty, "%% The block overlaps the domain-wide range, %u to %u\n", reserved.low,
		reserved.low + reserved.size - 1);
	return 1;
}

/* The label manager refuses it, but does not say why. */
static int note_chunk_request(struct label_manager_chunk **chunk, struct zserv *client,
			      uint8_t keep, uint32_t size, uint32_t base, vrf_id_t vrf_id)
{
	char text[sizeof(last_refused)];

	if (base == MPLS_LABEL_BASE_ANY || !range_overlaps(reserved, base, base + size - 1))
		return 0;
	snprintf(text, sizeof(text), "labels %u to %u for %s", base, base + size - 1,
		 zebra_route_string(client->proto));
	if (!strmatch(text, last_refused))
		zlog_warn("Refusing %s: they clash with the domain-wide label range", text);
	strlcpy(last_refused, text, sizeof(last_refused));
	return 0;
}

void domain_range_start(void)
{
	hook_register(zebra_mpls_static_lsp_check, check_static_lsp);
	hook_register(lm_dynamic_block_check, check_dynamic_block);
	hook_register(lm_get_chunk, note_chunk_request);
}

void domain_range_finish(void)
{
	hook_unregister(zebra_mpls_static_lsp_check, check_static_lsp);
	hook_unregister(lm_dynamic_block_check, check_dynamic_block);
	hook_unregister(lm_get_chunk, note_chunk_request);
	event_cancel(&check_timer);
	event_cancel(&hold_timer);
}

// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/frrevent.h"
#include "lib/monotime.h"
#include "lib/network.h"
#include "zebra/zebra_router.h"

#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/counters.h"
#include "zebra-mplsctx/imposition.h"
#include "zebra-mplsctx/oam/send.h"
#include "zebra-mplsctx/oam/survey.h"

DEFINE_MTYPE_STATIC(MPLSX, NEWCOMER, "MPLS imposition of unknown egress");

/* Well within what a responder takes by default. */
#define STEP_MSEC	50
#define PROBES_PER_STEP 20
#define LOOKS_PER_STEP	4000
#define PATIENCE_MSEC	1000
/* A new LSP may not yet be whole further on. */
#define NEWCOMER_PROBES 10

PREDECL_RBTREE_UNIQ(newcomers);
PREDECL_DLIST(unprobed);

/* An imposition whose packets no meter has counted yet. */
struct newcomer {
	struct newcomers_item item;
	struct unprobed_item unprobed_item;
	uint32_t id;
	int64_t since;
	uint64_t packets_before;
	unsigned int probes;
	int64_t due;
};

static int newcomer_compare(const struct newcomer *a, const struct newcomer *b)
{
	return numcmp(a->id, b->id);
}

DECLARE_RBTREE_UNIQ(newcomers, struct newcomer, item, newcomer_compare);
DECLARE_DLIST(unprobed, struct newcomer, unprobed_item);

static const struct survey_user *user;
static uint32_t session;
static struct newcomers_head newcomers = INIT_RBTREE_UNIQ(newcomers);
static struct unprobed_head unprobed = INIT_DLIST(unprobed);
static struct event *step_timer, *end_timer;

static struct {
	/* Never 0, which marks a newcomer's probe. */
	uint32_t number;
	bool is_under_way, has_more;
	uint32_t next_id;
	size_t unanswered;
} survey;

int64_t survey_clock(void)
{
	struct timeval now;

	monotime(&now);
	return now.tv_sec * 1000000LL + now.tv_usec;
}

static bool probe(const struct entry *imposition, uint32_t number)
{
	struct measurement query = {
		.channel = CHANNEL_DELAY,
		.flags = MEASUREMENT_ONE_CLASS,
		.code = QUERY_OUT_OF_BAND,
		.query_format = TIME_SEQUENCE,
		.session = session,
		.times[0] = (uint64_t)number << 32 | imposition->label,
	};
	const struct path *path = imposition->paths;
	struct hop_spec hop = { .gateway = adjacency_gateway(path->adjacency),
				.ifindex = (ifindex_t)path->adjacency->value.key.ifindex,
				.source_at = path->source_at };

	memcpy(hop.labels, path->labels, sizeof(hop.labels));
	return hop.source_at && user->address(&query) && !send_query_by(&hop, &query, 0);
}

static void end_survey(struct event *event)
{
	event_cancel(&end_timer);
	survey.is_under_way = false;
	user->ended();
}

static void step(struct event *event);
static int imposition_changed(const struct entry *imposition, bool exists);

static void schedule_step(void)
{
	event_add_timer_msec(zrouter.master, step, NULL, STEP_MSEC, &step_timer);
}

static void go_on(unsigned int probes)
{
	struct space_entries_head *impositions = &imposition_space.entries;
	const struct entry *entry =
		space_entries_find_gteq(impositions, &(struct entry){ .label = survey.next_id });

	for (unsigned int looks = 0; entry && probes && looks < LOOKS_PER_STEP; looks++) {
		imposition_changed(entry, true);
		if (probe(entry, survey.number)) {
			survey.unanswered++;
			probes--;
		}
		entry = space_entries_const_next(impositions, entry);
	}
	survey.has_more = entry != NULL;
	if (entry)
		survey.next_id = entry->label;
	else
		event_add_timer_msec(zrouter.master, end_survey, NULL,
				     survey.unanswered ? PATIENCE_MSEC : 0, &end_timer);
}

/* False if none is due. */
static bool probe_newcomer(void)
{
	struct newcomer *newcomer = unprobed_first(&unprobed);
	const struct entry *imposition;

	if (!newcomer || newcomer->due > survey_clock())
		return false;
	unprobed_del(&unprobed, newcomer);
	imposition = entry_find(&imposition_space, newcomer->id);
	if (counters_entry(imposition).packets == newcomer->packets_before)
		newcomer->since = survey_clock();
	probe(imposition, 0);
	newcomer->due = survey_clock() + PATIENCE_MSEC * 1000LL;
	if (++newcomer->probes < NEWCOMER_PROBES)
		unprobed_add_tail(&unprobed, newcomer);
	return true;
}

static void step(struct event *event)
{
	unsigned int probes = PROBES_PER_STEP;

	/* A survey goes on however many come. */
	while (probes > PROBES_PER_STEP / 2 && probe_newcomer())
		probes--;
	if (survey.has_more)
		go_on(probes);
	if (survey.has_more || unprobed_count(&unprobed))
		schedule_step();
}

void survey_request(void)
{
	if (survey.is_under_way)
		return;
	survey.number = survey.number + 1 ?: 1;
	survey.is_under_way = survey.has_more = true;
	survey.next_id = survey.unanswered = 0;
	user->began();
	schedule_step();
}

static struct newcomer *newcomer_find(uint32_t id)
{
	return newcomers_find(&newcomers, &(struct newcomer){ .id = id });
}

static void newcomer_free(struct newcomer *newcomer)
{
	if (unprobed_anywhere(newcomer))
		unprobed_del(&unprobed, newcomer);
	newcomers_del(&newcomers, newcomer);
	XFREE(MTYPE_NEWCOMER, newcomer);
}

static int imposition_changed(const struct entry *imposition, bool exists)
{
	struct newcomer *newcomer = newcomer_find(imposition->label);
	bool is_newcomer = exists && imposition->paths->source_at && !imposition->egress;

	if (newcomer && !is_newcomer)
		newcomer_free(newcomer);
	if (newcomer || !is_newcomer)
		return 0;
	newcomer = XCALLOC(MTYPE_NEWCOMER, sizeof(*newcomer));
	newcomer->id = imposition->label;
	newcomer->since = survey_clock();
	newcomer->packets_before = counters_entry(imposition).packets;
	newcomers_add(&newcomers, newcomer);
	unprobed_add_head(&unprobed, newcomer);
	schedule_step();
	return 0;
}

static void set_egress(struct entry *imposition, uint32_t egress)
{
	struct newcomer *newcomer = newcomer_find(imposition->label);
	struct finding finding = { .was = imposition->egress, .is = egress };

	/* Before the meter starts: a packet that is counted twice would seem lost. */
	if (newcomer) {
		uint64_t packets = counters_entry(imposition).packets;

		if (packets == newcomer->packets_before)
			finding.since = survey_clock();
		else if (packets > newcomer->packets_before)
			finding.since = newcomer->since;
		finding.packets = packets - newcomer->packets_before;
		newcomer_free(newcomer);
	}
	entry_set_egress(imposition, egress);
	user->found(&finding);
}

bool survey_take(struct reader in)
{
	struct measurement response;
	bool is_sound = !measurement_decode(&response, CHANNEL_DELAY, in);
	struct entry *imposition = entry_find(&imposition_space, (uint32_t)response.times[2]);
	uint32_t egress = ntohl(response.source.ipaddr_v4.s_addr);

	if (response.session != session)
		return false;
	if (is_sound && response.code == RESPONSE_SUCCESS && IS_IPADDR_V4(&response.source) &&
	    imposition && imposition->egress != egress)
		set_egress(imposition, egress);
	if (survey.is_under_way && response.times[2] >> 32 == survey.number && survey.unanswered &&
	    !--survey.unanswered && !survey.has_more)
		end_survey(NULL);
	return true;
}

void survey_use(const struct survey_user *new_user)
{
	if (user)
		hook_unregister(mplsx_imposition_changed, imposition_changed);
	event_cancel(&step_timer);
	event_cancel(&end_timer);
	survey.is_under_way = survey.has_more = false;
	while (newcomers_count(&newcomers))
		newcomer_free(newcomers_first(&newcomers));

	user = new_user;
	session = (uint32_t)frr_weak_random() << 1 & MEASUREMENT_SESSION_MASK;
	if (user)
		hook_register(mplsx_imposition_changed, imposition_changed);
}

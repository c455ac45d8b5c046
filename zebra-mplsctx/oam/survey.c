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

DEFINE_MTYPE_STATIC(MPLSX, SUBJECT, "MPLS imposition that is being probed");

/* Well within what a responder takes by default. */
#define STEP_MSEC	50
#define PROBES_PER_STEP 20
#define LOOKS_PER_STEP	4000
#define VISIT_MSEC	250
#define SURVEY_TRIES	4
/* With so many unanswered, a survey waits: several ingresses may share a responder's limit. */
#define SURVEY_WINDOW 100
/* A new LSP may not yet be whole. It is probed at so many visits, and then at every so many. */
#define EAGER_VISITS 40

PREDECL_RBTREE_UNIQ(subjects);
PREDECL_DLIST(queue);

/* An imposition that owes an answer. */
struct subject {
	struct subjects_item item;
	struct queue_item queue_item;
	uint32_t id;
	int64_t due;
	unsigned int visits;
	/* How often this survey has probed it; 0 if it does not wait for it. */
	unsigned int tries;
	/* Unless 0, its egress is unknown, and until this time it had pushed only so many. */
	int64_t since;
	uint64_t packets_before;
};

static int subject_compare(const struct subject *a, const struct subject *b)
{
	return numcmp(a->id, b->id);
}

DECLARE_RBTREE_UNIQ(subjects, struct subject, item, subject_compare);
DECLARE_DLIST(queue, struct subject, queue_item);

static const struct survey_user *user;
static uint32_t session;
static struct subjects_head subjects = INIT_RBTREE_UNIQ(subjects);
static struct queue_head queue = INIT_DLIST(queue);
static struct event *step_timer;

static struct {
	uint32_t number, next_id;
	bool is_under_way, has_more;
	size_t unanswered;
} survey;

int64_t survey_clock(void)
{
	struct timeval now;

	monotime(&now);
	return now.tv_sec * 1000000LL + now.tv_usec;
}

static const struct entry *imposition_of(const struct subject *subject)
{
	return entry_find(&imposition_space, subject->id);
}

/* Negative after its counter was cleared. */
static int64_t unmetered_packets(const struct subject *subject)
{
	return (int64_t)(counters_entry(imposition_of(subject)).packets - subject->packets_before);
}

static void probe(const struct entry *imposition)
{
	struct measurement query = {
		.channel = CHANNEL_DELAY,
		.flags = MEASUREMENT_ONE_CLASS,
		.code = QUERY_OUT_OF_BAND,
		.query_format = TIME_SEQUENCE,
		.session = session,
		.times[0] = (uint64_t)survey.number << 32 | imposition->label,
	};
	const struct path *path = imposition->paths;
	struct hop_spec hop = { .gateway = adjacency_gateway(path->adjacency),
				.ifindex = (ifindex_t)path->adjacency->value.key.ifindex,
				.source_at = path->source_at };

	memcpy(hop.labels, path->labels, sizeof(hop.labels));
	if (user->address(&query, &hop.gateway))
		send_query_by(&hop, &query, 0);
}

static void step(struct event *event);

static void schedule_step(void)
{
	event_add_timer_msec(zrouter.master, step, NULL, STEP_MSEC, &step_timer);
}

static struct subject *subject_find(uint32_t id)
{
	return subjects_find(&subjects, &(struct subject){ .id = id });
}

static struct subject *subject_get(const struct entry *imposition)
{
	struct subject *subject = subject_find(imposition->label);

	if (subject)
		return subject;
	subject = XCALLOC(MTYPE_SUBJECT, sizeof(*subject));
	subject->id = imposition->label;
	if (!imposition->egress) {
		subject->since = survey_clock();
		subject->packets_before = counters_entry(imposition).packets;
	}
	subjects_add(&subjects, subject);
	queue_add_head(&queue, subject);
	schedule_step();
	return subject;
}

static void leave_survey(struct subject *subject)
{
	survey.unanswered -= subject->tries > 0;
	subject->tries = 0;
}

static void subject_free(struct subject *subject)
{
	leave_survey(subject);
	queue_del(&queue, subject);
	subjects_del(&subjects, subject);
	XFREE(MTYPE_SUBJECT, subject);
}

/* Returns whether it was probed. */
static bool visit(struct subject *subject)
{
	bool is_probed;

	if (subject->tries > SURVEY_TRIES)
		leave_survey(subject);
	if (!subject->tries && !subject->since) {
		subject_free(subject);
		return false;
	}
	is_probed = subject->tries || subject->visits < EAGER_VISITS ||
		    subject->visits % EAGER_VISITS == 0;
	subject->visits++;
	subject->tries += subject->tries > 0;
	subject->due = survey_clock() + VISIT_MSEC * 1000LL;
	queue_del(&queue, subject);
	queue_add_tail(&queue, subject);

	if (is_probed && subject->since && !unmetered_packets(subject))
		subject->since = survey_clock();
	if (is_probed)
		probe(imposition_of(subject));
	return is_probed;
}

static void take_in_more(unsigned int probes)
{
	struct space_entries_head *impositions = &imposition_space.entries;
	const struct entry *entry =
		space_entries_find_gteq(impositions, &(struct entry){ .label = survey.next_id });

	for (unsigned int looks = 0;
	     entry && probes && looks < LOOKS_PER_STEP && survey.unanswered < SURVEY_WINDOW;
	     looks++) {
		if (entry->paths->source_at) {
			struct subject *subject = subject_get(entry);

			subject->tries = 1;
			survey.unanswered++;
			probes -= visit(subject);
		}
		entry = space_entries_const_next(impositions, entry);
	}
	survey.has_more = entry != NULL;
	survey.next_id = entry ? entry->label : 0;
}

static void end_if_complete(void)
{
	if (!survey.is_under_way || survey.has_more || survey.unanswered)
		return;
	survey.is_under_way = false;
	user->ended();
}

static void step(struct event *event)
{
	unsigned int probes = PROBES_PER_STEP;

	/* A survey goes on however many are due. */
	for (unsigned int looks = 0;
	     probes > PROBES_PER_STEP / 4 && looks < LOOKS_PER_STEP && queue_count(&queue) &&
	     queue_first(&queue)->due <= survey_clock();
	     looks++)
		probes -= visit(queue_first(&queue));
	if (survey.has_more)
		take_in_more(probes);
	end_if_complete();
	if (survey.is_under_way || queue_count(&queue))
		schedule_step();
}

void survey_request(void)
{
	if (survey.is_under_way)
		return;
	survey.number++;
	survey.is_under_way = survey.has_more = true;
	survey.next_id = 0;
	user->began();
	schedule_step();
}

static int imposition_changed(const struct entry *imposition, bool exists)
{
	struct subject *subject = subject_find(imposition->label);

	if (!exists || !imposition->paths->source_at) {
		if (subject)
			subject_free(subject);
	} else if (!imposition->egress) {
		subject_get(imposition);
	}
	return 0;
}

static void set_egress(struct entry *imposition, const struct subject *subject, uint32_t egress)
{
	struct finding finding = { .was = imposition->egress, .is = egress };
	/* Before the meter starts: a packet that is counted twice would seem lost. */
	int64_t packets = subject->since ? unmetered_packets(subject) : -1;

	if (packets >= 0) {
		finding.since = packets ? subject->since : survey_clock();
		finding.packets = packets;
	}
	entry_set_egress(imposition, egress);
	user->found(&finding);
}

bool survey_take(struct reader in)
{
	struct measurement response;
	bool is_sound = !measurement_decode(&response, CHANNEL_DELAY, in);
	struct subject *subject = subject_find((uint32_t)response.times[2]);
	uint32_t egress = ntohl(response.source.ipaddr_v4.s_addr);
	struct entry *imposition;

	if (response.session != session)
		return false;
	if (!subject || !is_sound || response.code != RESPONSE_SUCCESS ||
	    !IS_IPADDR_V4(&response.source) || response.times[2] >> 32 != survey.number)
		return true;
	imposition = entry_find(&imposition_space, subject->id);
	if (imposition->egress != egress)
		set_egress(imposition, subject, egress);
	subject_free(subject);
	end_if_complete();
	return true;
}

uint64_t survey_unattributed(void)
{
	const struct subject *subject;
	uint64_t sum = 0;

	frr_each (subjects_const, &subjects, subject)
		if (subject->since)
			sum += MAX(unmetered_packets(subject), 0);
	return sum;
}

void survey_use(const struct survey_user *new_user)
{
	if (user)
		hook_unregister(mplsx_imposition_changed, imposition_changed);
	event_cancel(&step_timer);
	survey.is_under_way = survey.has_more = false;
	while (subjects_count(&subjects))
		subject_free(subjects_first(&subjects));

	user = new_user;
	session = (uint32_t)frr_weak_random() << 1 & MEASUREMENT_SESSION_MASK;
	if (user)
		hook_register(mplsx_imposition_changed, imposition_changed);
}

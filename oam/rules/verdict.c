// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "oam/rules/verdict.h"

static struct echo_link link_to(in_addr_t address)
{
	return (struct echo_link){ .router = { IPADDR_V4, .ipaddr_v4.s_addr = htonl(address) } };
}

struct echo_link echo_unknown_neighbor(void)
{
	return link_to(INADDR_LOOPBACK);
}

struct echo_link echo_all_routers(void)
{
	return link_to(INADDR_ALLRTRS_GROUP);
}

static bool names_no_neighbor(const struct echo_downstream *expected)
{
	const struct ipaddr *address = &expected->link.router;

	return IS_IPADDR_V4(address) ? address->ipaddr_v4.s_addr == htonl(INADDR_LOOPBACK)
				     : IN6_IS_ADDR_LOOPBACK(&address->ipaddr_v6);
}

/* The request's downstream mapping, unless it has none or that expects nothing. */
static const struct echo_downstream *expectation(const struct echo *request)
{
	const struct ipaddr *address = &request->downstreams->link.router;
	bool is_group = IS_IPADDR_V4(address) ? IPV4_CLASS_D(ntohl(address->ipaddr_v4.s_addr))
					      : IN6_IS_ADDR_MULTICAST(&address->ipaddr_v6);

	return request->downstream_count && !is_group ? request->downstreams : NULL;
}

static mpls_label_t label_at(const struct echo_arrival *arrival, size_t depth)
{
	return MPLS_LABEL_VALUE(arrival->stack[arrival->depth - depth]);
}

static bool is_as_expected(const struct echo_downstream *expected,
			   const struct situation *situation)
{
	size_t left = situation->arrival.depth;

	if (!situation->is_expected_here && !names_no_neighbor(expected))
		return false;
	for (size_t i = 0; i < expected->depth; i++) {
		if (expected->labels[i].label == MPLS_LABEL_IMPLICIT_NULL)
			continue;
		if (!left || expected->labels[i].label != label_at(&situation->arrival, left))
			return false;
		left--;
	}
	return !left || !expected->depth;
}

/* Implicit nulls have FECs, but are not on the wire. The stack is as expected. */
static size_t depth_with_nulls(const struct echo_downstream *expected, size_t depth)
{
	size_t with_nulls = 0;

	if (!expected->depth)
		return depth;
	while (depth)
		depth -= expected->labels[expected->depth - ++with_nulls].label !=
			 MPLS_LABEL_IMPLICIT_NULL;
	return with_nulls;
}

static bool is_explicit_null(mpls_label_t label)
{
	return label == MPLS_LABEL_IPV4_EXPLICIT_NULL || label == MPLS_LABEL_IPV6_EXPLICIT_NULL;
}

static void check_fec(struct verdict *verdict, const struct echo *request, size_t fec_depth,
		      mpls_label_t label)
{
	const struct echo_fec *fec = &request->fecs[request->fec_count - fec_depth];

	verdict->fec_depth = fec_depth;
	verdict->label = label;
	if (fec->kind != FEC_NIL) {
		verdict->fec = fec;
	} else if (!is_explicit_null(label)) {
		verdict->code = ECHO_WRONG_LABEL;
		verdict->subcode = fec_depth;
	}
}

/* Step 6: the innermost FEC that is not the Nil FEC must end here. */
static void judge_egress(struct verdict *verdict, const struct echo *request,
			 const struct situation *situation)
{
	const struct echo_arrival *arrival = &situation->arrival;

	for (size_t depth = 1;
	     depth <= request->fec_count && !verdict->fec && verdict->code == ECHO_EGRESS;
	     depth++) {
		bool is_null =
			depth <= arrival->depth && is_explicit_null(label_at(arrival, depth));

		check_fec(verdict, request, depth,
			  is_null ? label_at(arrival, depth)
				  : situation->label ?: MPLS_LABEL_IMPLICIT_NULL);
	}
}

struct verdict echo_judge(const struct echo *request, const struct situation *situation)
{
	static const uint8_t codes[] = { [FATE_NO_ENTRY] = ECHO_NO_LABEL_ENTRY,
					 [FATE_SWITCHED] = ECHO_SWITCHED,
					 [FATE_STUCK] = ECHO_NOT_FORWARDED,
					 [FATE_ENDS] = ECHO_EGRESS };
	const struct echo_downstream *expected = expectation(request);
	bool hides_fecs = request->fecs->kind == FEC_NIL;
	struct verdict verdict = {
		.code = codes[situation->fate],
		.subcode = situation->fate == FATE_ENDS ? 1 : situation->depth,
		.tell_arrival = request->downstreams->flags & ECHO_DOWNSTREAM_TELL_ARRIVAL,
	};
	size_t fec_depth;

	if (situation->fate == FATE_NO_ENTRY)
		return verdict;
	if (expected && !is_as_expected(expected, situation)) {
		verdict.code = ECHO_DOWNSTREAM_MISMATCH;
		verdict.tell_arrival = true;
		return verdict;
	}
	if (situation->fate == FATE_ENDS) {
		if (!hides_fecs)
			judge_egress(&verdict, request, situation);
		return verdict;
	}

	verdict.tell_downstreams = request->downstream_count;
	if (!expected || situation->fate == FATE_STUCK)
		return verdict;
	if (names_no_neighbor(expected)) {
		verdict.code = ECHO_UPSTREAM_UNKNOWN;
		verdict.tell_arrival = true;
	}
	fec_depth = depth_with_nulls(expected, situation->depth);
	if (!hides_fecs && fec_depth <= request->fec_count)
		check_fec(&verdict, request, fec_depth, situation->label);
	return verdict;
}

void echo_judge_mapping(struct verdict *verdict, const mpls_label_t *labels, size_t count)
{
	/* Where a FEC with implicit null ends, a label that is left is an outer LSP's. */
	for (size_t i = 0; i < count; i++)
		if (labels[i] == verdict->label ||
		    (labels[i] == MPLS_LABEL_IMPLICIT_NULL && verdict->code == ECHO_EGRESS))
			return;
	verdict->code = count ? ECHO_WRONG_LABEL : ECHO_NO_MAPPING;
	verdict->subcode = verdict->fec_depth;
}

void echo_add_lower_labels(struct echo_downstream *downstream, const struct echo *request,
			   const struct situation *situation)
{
	const struct echo_downstream *expected = expectation(request);
	bool is_told = expected && expected->depth;
	size_t depth = is_told ? depth_with_nulls(expected, situation->depth) : situation->depth;

	while (--depth && downstream->depth < ECHO_MAX_LABELS)
		downstream->labels[downstream->depth++] =
			is_told ? expected->labels[expected->depth - depth]
				: (struct echo_label){ label_at(&situation->arrival, depth),
						       ECHO_BY_UNKNOWN };
}

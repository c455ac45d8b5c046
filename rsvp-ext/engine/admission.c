// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "rsvp-ext/daemon.h"
#include "rsvp-ext/engine/admission.h"
#include "rsvp-ext/engine/failure.h"

DECLARE_DLIST(admitted, struct branch, port_item);

void admission_start(struct port *port)
{
	for (int priority = 0; priority < PRIORITIES; priority++)
		admitted_init(&port->admitted[priority]);
}

/* Add what one LSP needs on the port to the shared or the separate needs at each priority. */
static void add_needs(const struct lsp *lsp, const struct port *port, uint64_t shared[PRIORITIES],
		      uint64_t separate[PRIORITIES])
{
	const struct claim *any = NULL;
	uint64_t unicast = 0, multicast = 0;
	const struct branch *branch;

	frr_each (branches_const, &lsp->branches, branch) {
		if (!branch->claim.admitted || branch->neighbor->port != port)
			continue;
		any = &branch->claim;
		if (any->multicast)
			multicast = any->bandwidth;
		else
			unicast += any->bandwidth;
	}
	for (int priority = any ? any->hold : PRIORITIES; priority < PRIORITIES; priority++) {
		if (any->shared)
			shared[priority] = MAX(shared[priority], unicast + multicast);
		else
			separate[priority] += unicast + multicast;
	}
}

/* Shared-explicit LSPs of one session hold only what the largest needs. */
static void account(const struct session *session, struct port *port, int sign)
{
	uint64_t shared[PRIORITIES] = {}, separate[PRIORITIES] = {};
	const struct lsp *lsp;

	frr_each (lsps_const, &session->lsps, lsp)
		add_needs(lsp, port, shared, separate);
	for (int priority = 0; priority < PRIORITIES; priority++)
		port->held[priority] += sign * (int64_t)(shared[priority] + separate[priority]);
}

static void set_claim(struct branch *branch, struct claim claim)
{
	struct port *port = branch->neighbor->port;

	account(branch->lsp->session, port, -1);
	if (branch->claim.admitted && branch->claim.bandwidth)
		admitted_del(&port->admitted[branch->claim.hold], branch);
	branch->claim = claim;
	/* The newest goes first. */
	if (claim.admitted && claim.bandwidth)
		admitted_add_head(&port->admitted[claim.hold], branch);
	account(branch->lsp->session, port, 1);
}

void admission_release(struct branch *branch)
{
	if (branch->claim.admitted)
		set_claim(branch, (struct claim){});
}

/* Sparing the session that asks, whose old LSP is to be broken only after the new is made. */
static void preempt(struct port *port, int best_victim, const struct session *spared)
{
	struct branch *victim;

	for (int priority = WORST_PRIORITY; priority >= best_victim; priority--) {
		frr_each_safe (admitted, &port->admitted[priority], victim) {
			if (port->held[WORST_PRIORITY] <= port->config.bandwidth)
				return;
			if (victim->lsp->session == spared && victim->claim.shared)
				continue;
			counters.preemptions++;
			admission_release(victim);
			branch_fail(victim, ERR_POLICY, POLICY_PREEMPTED, NULL);
		}
	}
}

void admission_enforce(struct port *port)
{
	preempt(port, 0, NULL);
}

bool admission_request(struct branch *branch)
{
	const struct lsp_parameters *wanted = &branch->lsp->parameters;
	struct claim claim = { .bandwidth = wanted->bandwidth,
			       .hold = wanted->hold,
			       .admitted = true,
			       .shared = lsp_style(branch->lsp) == STYLE_SHARED_EXPLICIT,
			       .multicast = branch->carrier.kind != CARRIER_NONE };
	const struct claim *old = &branch->claim;
	struct port *port = branch->neighbor->port;

	/* Inside another tree, the outer one has reserved. */
	if (!port ||
	    (old->admitted && old->bandwidth == claim.bandwidth && old->hold == claim.hold &&
	     old->shared == claim.shared && old->multicast == claim.multicast))
		return true;
	set_claim(branch, claim);
	if (port->held[wanted->setup] > port->config.bandwidth) {
		admission_release(branch);
		return false;
	}
	preempt(port, wanted->setup + 1, branch->lsp->session);
	return true;
}

// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/hash.h"
#include "zebra/zebra_mpls.h"
#include "zebra/zebra_vrf.h"

#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/lsp_refusal.h"

DEFINE_MTYPE_STATIC(MPLSX, REFUSAL, "MPLS refused LSP");

PREDECL_RBTREE_UNIQ(refusals);

struct refusal {
	struct refusals_item item;
	struct waiting_claim shown;
};

static int refusal_compare(const struct refusal *a, const struct refusal *b)
{
	return numcmp(a->shown.label, b->shown.label);
}

DECLARE_RBTREE_UNIQ(refusals, struct refusal, item, refusal_compare);

static struct refusals_head refusals = INIT_RBTREE_UNIQ(refusals);

static void refusal_free(struct refusal *refusal)
{
	refusals_del(&refusals, refusal);
	XFREE(MTYPE_REFUSAL, refusal);
}

void lsp_refusal_note(mpls_label_t label, struct owner owner, enum mplsx_action action,
		      const char *reason)
{
	struct refusal *refusal = XCALLOC(MTYPE_REFUSAL, sizeof(*refusal));

	refusal->shown = (struct waiting_claim){ .label = label, .owner = owner, .action = action };
	strlcpy(refusal->shown.reason, reason, sizeof(refusal->shown.reason));
	lsp_refusal_forget(label);
	refusals_add(&refusals, refusal);
}

void lsp_refusal_forget(mpls_label_t label)
{
	struct refusal *refusal =
		refusals_find(&refusals, &(struct refusal){ .shown.label = label });

	if (refusal)
		refusal_free(refusal);
}

void lsp_refusals_forget(void)
{
	while (refusals_count(&refusals))
		refusal_free(refusals_first(&refusals));
}

/* zebra does not tell the dataplane of the end of an LSP that failed. */
static bool is_wanted(mpls_label_t label)
{
	const struct zebra_lsp *lsp = hash_lookup(zebra_vrf_lookup_by_id(VRF_DEFAULT)->lsp_table,
						  &(struct zebra_ile){ .in_label = label });

	return lsp && lsp->best_nhlfe;
}

void refusals_walk(void (*visit)(const struct waiting_claim *refusal, void *arg), void *arg)
{
	struct refusal *refusal;

	claims_walk_waiting(visit, arg);
	frr_each_safe (refusals, &refusals, refusal) {
		if (is_wanted(refusal->shown.label))
			visit(&refusal->shown, arg);
		else
			refusal_free(refusal);
	}
}

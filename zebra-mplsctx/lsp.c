// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/frrevent.h"
#include "lib/hash.h"
#include "zebra/rib.h"
#include "zebra/zebra_mpls.h"
#include "zebra/zebra_router.h"
#include "zebra/zebra_vrf.h"

#include "zebra-mplsctx/bypass_hold.h"
#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/interfaces.h"
#include "zebra-mplsctx/linux_mpls.h"
#include "zebra-mplsctx/lsp.h"
#include "zebra-mplsctx/lsp_refusal.h"

#define RETRY_SECONDS 1

struct translation {
	struct owner owner;
	struct entry_spec spec;
	struct hop_spec hops[MPLSX_MAX_PATHS];
};

static const struct owner any_lsp = { .kind = OWNER_ZEBRA };

static bool any_refused;
static struct event *retry_timer;

static bool only_nulls(const struct hop_spec *hop)
{
	for (unsigned int i = 0; i < hop->depth; i++)
		if (hop->labels[i] != MPLS_LABEL_IPV4_EXPLICIT_NULL &&
		    hop->labels[i] != MPLS_LABEL_IPV6_EXPLICIT_NULL)
			return false;
	return true;
}

/* zebra moves such a next hop to another interface without telling the dataplane. */
static bool follows_its_subnet(const struct zebra_nhlfe *nhlfe)
{
	const struct nexthop *nexthop = nhlfe->nexthop;

	return nhlfe->type == ZEBRA_LSP_STATIC && nexthop->vrf_id == VRF_DEFAULT &&
	       (nexthop->type == NEXTHOP_TYPE_IPV4 || nexthop->type == NEXTHOP_TYPE_IPV6);
}

static const char *add_nexthop(struct translation *out, const struct zebra_nhlfe *nhlfe)
{
	const struct nexthop *nexthop = nhlfe->nexthop;
	struct hop_spec *hop = &out->hops[out->spec.hop_count];
	const char *problem = hop_from_nexthop(hop, nexthop);
	struct interface *ifp = interface_by_index(nexthop->ifindex);

	if (problem)
		return problem;
	if (!ifp)
		return "its interface is gone, or in another network namespace";

	/* Daemons say "pop and look up" by naming an interface without a gateway. */
	if (if_is_loopback(ifp) || (IS_IPADDR_NONE(&hop->gateway) && interface_has_ethernet(ifp))) {
		if (!only_nulls(hop))
			return "it has out-labels but no neighbour to send them to";
		out->spec.action = MPLSX_ACTION_LOOKUP;
		out->spec.vrf = ifp->vrf->name;
		return NULL;
	}
	if (follows_its_subnet(nhlfe))
		hop->ifindex = 0;
	/* A pop into a VRF is towards a customer's router. */
	if (!hop->depth && ifp->vrf->vrf_id != VRF_DEFAULT)
		out->spec.flags |= MPLSX_ENTRY_EGRESS;
	out->spec.hop_count++;
	return NULL;
}

static const char *translate(struct translation *out, const struct nhlfe_list_head *nhlfes)
{
	const struct zebra_nhlfe *nhlfe;

	out->owner = any_lsp;
	out->spec = (struct entry_spec){ .action = MPLSX_ACTION_FORWARD, .hops = out->hops };
	frr_each (nhlfe_list_const, nhlfes, nhlfe) {
		const char *problem;

		if (!CHECK_FLAG(nhlfe->flags, NHLFE_FLAG_SELECTED) ||
		    !CHECK_FLAG(nhlfe->nexthop->flags, NEXTHOP_FLAG_ACTIVE))
			continue;
		if (out->spec.hop_count == MPLSX_MAX_PATHS)
			break;
		problem = add_nexthop(out, nhlfe);
		if (problem)
			return problem;
		out->owner.protocol = re_type_from_lsp_type(nhlfe->type);
		/* zebra cannot tell a VPN label from labelled unicast. */
		if (nhlfe->type == ZEBRA_LSP_BGP)
			out->spec.flags |= MPLSX_ENTRY_VPN;
	}
	return NULL;
}

static bool install(const struct zebra_dplane_ctx *ctx)
{
	static struct translation lsp;
	mpls_label_t label = dplane_ctx_get_in_label(ctx);
	const char *problem = translate(&lsp, dplane_ctx_get_nhlfe_list(ctx));

	if (!IS_MPLS_UNRESERVED_LABEL(label))
		problem = "the label is reserved or out of range";
	if (!problem)
		problem = entry_set(&platform_space, label, lsp.owner, &lsp.spec)
				  ?: entry_find(&platform_space, label)->error;
	if (!problem)
		return true;

	/* zebra will send no delete for an LSP that failed. */
	entry_unset(&platform_space, label, any_lsp);
	zlog_warn("Label %u of %s is not installed: %s", label, owner_name(lsp.owner), problem);
	lsp_refusal_note(label, lsp.owner, lsp.spec.action, problem);
	any_refused = true;
	return false;
}

void lsp_update(struct zebra_dplane_ctx *ctx)
{
	mpls_label_t label = dplane_ctx_get_in_label(ctx);

	lsp_refusal_forget(label);
	if (dplane_ctx_get_op(ctx) == DPLANE_OP_LSP_DELETE) {
		if (!bypass_hold(label))
			entry_unset(&platform_space, label, any_lsp);
		if (!linux_label_present(label))
			dplane_ctx_set_skip_kernel(ctx);
		linux_label_note(label, false);
	} else if (backend_carries) {
		dplane_ctx_set_skip_kernel(ctx);
		if (!install(ctx))
			dplane_ctx_set_status(ctx, ZEBRA_DPLANE_REQUEST_FAILURE);
	} else if (linux_has_mpls()) {
		linux_label_note(label, true);
	} else {
		dplane_ctx_set_status(ctx, ZEBRA_DPLANE_REQUEST_FAILURE);
	}
}

static bool has_path(const struct entry *entry, const struct hop_spec *hop)
{
	struct path path;

	if (!path_like_hop(&path, hop))
		return false;
	for (unsigned int i = 0; i < entry->path_count; i++)
		if (!path_compare(&path, &entry->paths[i]))
			return true;
	return false;
}

bool lsp_matches(const struct zebra_lsp *lsp, const struct entry *entry)
{
	static struct translation wanted;

	if (translate(&wanted, &lsp->nhlfe_list) || wanted.spec.action != entry->action)
		return false;
	if (entry->action == MPLSX_ACTION_LOOKUP) {
		struct mplsx_adjacency_key key = adjacency_local_key(wanted.spec.vrf);

		return entry->paths->adjacency == adjacency_find(&key);
	}
	for (unsigned int i = 0; i < wanted.spec.hop_count; i++)
		if (!has_path(entry, &wanted.hops[i]))
			return false;
	return wanted.spec.hop_count == entry->path_count;
}

static void resend(struct hash_bucket *bucket, void *installed_too)
{
	struct zebra_lsp *lsp = bucket->data;
	bool installed = CHECK_FLAG(lsp->flags, LSP_FLAG_INSTALLED);

	if (installed ? !*(bool *)installed_too
		      : !lsp->best_nhlfe || CHECK_FLAG(lsp->flags, LSP_FLAG_SCHEDULED))
		return;
	/* As zebra does when it asks: a delete must follow should the LSP go meanwhile. */
	SET_FLAG(lsp->flags, LSP_FLAG_INSTALLED);
	dplane_lsp_update(lsp);
}

static void resend_all(bool installed_too)
{
	any_refused = false;
	hash_iterate(zebra_vrf_lookup_by_id(VRF_DEFAULT)->lsp_table, resend, &installed_too);
}

void lsps_resend(void)
{
	resend_all(true);
}

static void retry_refused(struct event *event)
{
	if (backend_carries)
		resend_all(false);
}

static int entry_freed(void)
{
	if (any_refused && backend_carries)
		event_add_timer(zrouter.master, retry_refused, NULL, RETRY_SECONDS, &retry_timer);
	return 0;
}

/*
 * zebra looks at its LSPs again once a subnet is installed, but only if its node was in the
 * table before. Otherwise a static LSP would stay down when its next hop's subnet returns.
 */
static int route_changed(struct route_node *node, const char *reason)
{
	rib_dest_t *dest = rib_dest_from_rnode(node);

	if (backend && dest && dest->selected_fib &&
	    dest->selected_fib->type == ZEBRA_ROUTE_CONNECT &&
	    dest->selected_fib->vrf_id == VRF_DEFAULT)
		SET_FLAG(dest->flags, RIB_DEST_UPDATE_LSPS);
	return 0;
}

void lsps_start(void)
{
	hook_register(rib_update, route_changed);
	hook_register(mplsx_entry_freed, entry_freed);
}

void lsps_finish(void)
{
	hook_unregister(rib_update, route_changed);
	hook_unregister(mplsx_entry_freed, entry_freed);
	event_cancel(&retry_timer);
	lsp_refusals_forget();
}

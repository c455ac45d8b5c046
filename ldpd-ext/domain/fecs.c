// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/printfrr.h"

#include "ldpd-ext/domain/fecs.h"
#include "ldpd-ext/memory_group.h"

DEFINE_MTYPE_STATIC(LDPD_EXT, DWL_FEC, "LDP domain-wide FEC");

struct domain domain = { .fecs = INIT_RBTREE_UNIQ(domain.fecs) };

int dwl_fec_compare(const struct dwl_fec *a, const struct dwl_fec *b)
{
	return dwl_key_compare(&a->key, &b->key);
}

struct dwl_fec *dwl_fec_find(const struct dwl_key *key)
{
	return dwl_fecs_find(&domain.fecs, &(struct dwl_fec){ .key = *key });
}

struct dwl_fec *dwl_fec_of(const struct fec_node *fn)
{
	struct dwl_key key = {};

	if (!dwl_fecs_count(&domain.fecs) || fn->fec.type == FEC_TYPE_PWID)
		return NULL;
	lde_fec2prefix(&fn->fec, &key.prefix);
	return dwl_fec_find(&key);
}

static struct fec_node *lib_find(const struct prefix *prefix)
{
	struct fec wanted;

	lde_prefix2fec(prefix, &wanted);
	return (struct fec_node *)fec_find(&ft, &wanted);
}

struct dwl_fec *dwl_fec_get(const struct dwl_key *key)
{
	struct dwl_fec *fec = dwl_fec_find(key);

	if (fec)
		return fec;
	fec = XCALLOC(MTYPE_DWL_FEC, sizeof(*fec));
	fec->key = *key;
	dwl_fecs_add(&domain.fecs, fec);
	if (key->lm) {
		fec->lib = XCALLOC(MTYPE_DWL_FEC, sizeof(*fec->lib));
		fec->lib->local_label = NO_LABEL;
		fec->installed = XCALLOC(MTYPE_DWL_FEC, sizeof(*fec->installed));
		domain.lm_count++;
	} else {
		fec->lib = lib_find(&key->prefix);
	}
	return fec;
}

void dwl_fec_free(struct dwl_fec *fec)
{
	if (fec->key.lm) {
		XFREE(MTYPE_DWL_FEC, fec->lib);
		XFREE(MTYPE_DWL_FEC, fec->installed);
		domain.lm_count--;
	}
	event_cancel(&fec->settling);
	event_cancel(&fec->grace);
	tlv_set_put(fec->offer.tlvs);
	tlv_set_put(fec->tlvs);
	dwl_fecs_del(&domain.fecs, fec);
	XFREE(MTYPE_DWL_FEC, fec);
}

const char *dwl_key_text(const struct dwl_key *key)
{
	static char texts[4][sizeof("LM-Address ") + PREFIX_STRLEN];
	static unsigned int turn;
	char *text = texts[turn++ % array_size(texts)];

	snprintfrr(text, sizeof(texts[0]), key->lm ? "LM-Address %pFXh" : "%pFX", &key->prefix);
	return text;
}

size_t fec_local_labels(const struct prefix *prefix, mpls_label_t labels[MAX_LOCAL_LABELS])
{
	size_t count = 0;

	for (int lm = 0; lm <= 1; lm++) {
		const struct dwl_fec *fec = dwl_fec_find(&(struct dwl_key){ *prefix, lm });
		const struct fec_node *lib = !lm ? lib_find(prefix) : fec ? fec->lib : NULL;

		if (lib && lib->local_label != NO_LABEL)
			labels[count++] = lib->local_label;
		/* The router before may pop an egress's domain-wide label. */
		if (fec && fec->pops)
			labels[count++] = MPLS_LABEL_IMPLICIT_NULL;
	}
	return count;
}

const struct fec_node *dwl_route(const struct dwl_fec *fec)
{
	struct prefix prefix = fec->key.prefix;

	if (!fec->key.lm)
		return fec->lib && !LIST_EMPTY(&fec->lib->nexthops) ? fec->lib : NULL;
	for (int length = prefix.prefixlen; length >= 0; length--) {
		const struct fec_node *route;

		prefix.prefixlen = length;
		apply_mask(&prefix);
		route = lib_find(&prefix);
		if (route && !LIST_EMPTY(&route->nexthops))
			return route;
	}
	return NULL;
}

bool route_is_connected(const struct fec_node *route)
{
	const struct fec_nh *hop;

	LIST_FOREACH(hop, &route->nexthops, entry)
	if (CHECK_FLAG(hop->flags, F_FEC_NH_CONNECTED))
		return true;
	return false;
}

static void add_next_hop(struct next_hops *next, struct fec_node *lib, int family,
			 const void *address, ifindex_t ifindex)
{
	struct next_hop *hop = &next->hops[next->count];
	size_t size = family == AF_INET ? IPV4_MAX_BYTELEN : IPV6_MAX_BYTELEN;
	union ldpd_addr wanted = {};
	struct lde_map *mapping;

	if (next->count == array_size(next->hops))
		return;
	next->count++;
	memset(hop, 0, sizeof(*hop));
	hop->address.ipa_type = family == AF_INET ? IPADDR_V4 : IPADDR_V6;
	hop->ifindex = ifindex;
	memcpy(&hop->address.ip, address, size);
	memcpy(&wanted, address, size);
	RB_FOREACH (mapping, lde_map_head, &lib->downstream)
		if (mapping->map.label != NO_LABEL &&
		    lde_address_find(mapping->nexthop, family, &wanted))
			hop->mapping = mapping;
}

void dwl_next_hops(const struct dwl_fec *fec, struct next_hops *next)
{
	const struct fec_node *route = dwl_route(fec);
	const struct fec_nh *hop;

	next->count = 0;
	if (!route)
		return;
	if (!route_is_connected(route)) {
		LIST_FOREACH(hop, &route->nexthops, entry)
		add_next_hop(next, fec->lib, hop->af, &hop->nexthop, hop->ifindex);
	} else if (fec->key.lm) {
		/* Section 6: on a connected subnet the address is its own next hop. */
		add_next_hop(next, fec->lib, fec->key.prefix.family, fec->key.prefix.u.val, 0);
	}
}

struct out_hop out_hop_of(const struct dwl_fec *fec, const struct next_hop *next)
{
	mpls_label_t label = next->mapping->map.label;

	return (struct out_hop){ next->address, next->ifindex, label,
				 range_has(domain.range, label) &&
					 php_applies(next->mapping->nexthop, &fec->key.prefix) };
}

struct lde_map *mapping_of_peer(struct lde_map_head *mappings, const struct lde_nbr *peer)
{
	struct lde_map *mapping;

	RB_FOREACH (mapping, lde_map_head, mappings)
		if (mapping->nexthop == peer)
			return mapping;
	return NULL;
}

struct claim mapping_claim(const struct lde_map *mapping)
{
	return claim_decode(tlv_set_tlvs(mapping->module_data), domain.settings.claim_type);
}

bool mapping_is_intact(const struct lde_map *mapping, struct in_addr owner)
{
	struct claim claim = mapping_claim(mapping);

	return claim.intact && claim.label == mapping->map.label &&
	       range_has(domain.range, claim.label) && IPV4_ADDR_SAME(&claim.router, &owner);
}

bool peer_has_address(struct lde_nbr *peer, const struct prefix *host)
{
	union ldpd_addr address = {};

	memcpy(&address, host->u.val, prefix_blen(host));
	return is_host_route(host) && lde_address_find(peer, host->family, &address);
}

bool php_applies(struct lde_nbr *peer, const struct prefix *fec)
{
	return !domain.settings.no_php && !CHECK_FLAG(peer->flags, PEER_TARGETED) &&
	       peer_has_address(peer, fec);
}

struct label_range peer_range(const struct lde_nbr *peer)
{
	struct dwl_fec *fec;

	frr_each (dwl_fecs, &domain.fecs, fec) {
		const struct lde_map *mapping =
			fec->lib ? mapping_of_peer(&fec->lib->downstream, peer) : NULL;
		struct claim claim = mapping ? mapping_claim(mapping) : (struct claim){};

		if (claim.label)
			return claim.sender_range;
	}
	return (struct label_range){};
}

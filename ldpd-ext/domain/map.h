/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Between our FECs and ldpd's struct map. */
#ifndef MPLSX_LDP_DOMAIN_MAP_H
#define MPLSX_LDP_DOMAIN_MAP_H

#include "ldpd/ldpd.h"

#include "ldpd-ext/domain/codec.h"

/* False for a map of another kind of FEC. */
static inline bool key_of_map(const struct map *map, struct dwl_key *key)
{
	*key = (struct dwl_key){ .lm = map->type == MAP_TYPE_MODULE };
	if (!key->lm && map->type != MAP_TYPE_PREFIX)
		return false;
	key->prefix.family = map->fec.prefix.af;
	key->prefix.prefixlen = map->fec.prefix.prefixlen;
	memcpy(key->prefix.u.val, &map->fec.prefix.prefix, prefix_blen(&key->prefix));
	return true;
}

static inline struct map map_of_key(const struct dwl_key *key, mpls_label_t label)
{
	struct map map = { .type = key->lm ? MAP_TYPE_MODULE : MAP_TYPE_PREFIX, .label = label };

	map.fec.prefix.af = key->prefix.family;
	map.fec.prefix.prefixlen = key->prefix.prefixlen;
	memcpy(&map.fec.prefix.prefix, key->prefix.u.val, prefix_blen(&key->prefix));
	return map;
}

#endif

/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Who asked for something. Only they can change or remove it. */
#ifndef MPLSX_OWNER_H
#define MPLSX_OWNER_H

#include <stdbool.h>
#include <stdint.h>

enum owner_kind {
	/* Adopted from the back end after a restart, and not yet claimed: stale. */
	OWNER_NONE,
	OWNER_CONFIG,
	/* zebra's own tables. */
	OWNER_ZEBRA,
	/* A daemon, by message; the id is its socket. */
	OWNER_CLIENT,
};

struct owner {
	uint8_t kind;
	/* ZEBRA_ROUTE_*, to name it. */
	uint8_t protocol;
	uint32_t id;
};

#define OWNED_BY_NOBODY ((struct owner){ .kind = OWNER_NONE })
#define OWNED_BY_CONFIG ((struct owner){ .kind = OWNER_CONFIG })

bool owner_same(struct owner a, struct owner b);
const char *owner_name(struct owner owner);

/* For what has no label to wait for: configuration, which cannot be refused, goes first. */
bool owner_may_replace(struct owner wanting, struct owner holding);

#endif

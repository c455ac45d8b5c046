/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Our place in zebra's dataplane pipeline, before and after the kernel. Updates
 * with labels make a detour, in order, over the main thread, which owns the model.
 */
#ifndef MPLSX_PROVIDER_H
#define MPLSX_PROVIDER_H

#include "zebra/zebra_dplane.h"

struct provider_handlers {
	/* zebra has forked. */
	void (*start)(void);
	/* The kernel has had the last update. */
	void (*finish)(void);
	/* Called on the dataplane thread: does update() need to see it? */
	bool (*wants)(const struct zebra_dplane_ctx *ctx);
	void (*update)(struct zebra_dplane_ctx *ctx);
};

void provider_register(const struct provider_handlers *handlers);
/* zebra is stopping: from now on, updates pass unseen. */
void provider_bypass(bool keep_lsps_from_kernel);

struct barrier {
	void (*passed)(void);
	unsigned int under_way;
};

/*
 * Call back once the kernel has all that zebra has asked for so far.
 * It replaces an earlier call with the same barrier, which must be static.
 */
void provider_barrier(struct barrier *barrier, void (*passed)(void));

bool provider_is_lsp(const struct zebra_dplane_ctx *ctx);
/* The next hops that an update installs, or NULL. */
const struct nexthop_group *provider_nexthops(const struct zebra_dplane_ctx *ctx);

/* Fail an update of a route or next hop, after deleting the kernel's older version. */
void provider_fail_and_delete(struct zebra_dplane_ctx *ctx);

/* The back end may have caught up, so that updates can go on. */
void provider_resume(void);

#endif

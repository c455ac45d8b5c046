// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "rsvp-ext/daemon.h"
#include "rsvp-ext/system/labels.h"
#include "rsvp-ext/system/timer.h"
#include "rsvp-ext/system/zapi.h"

DEFINE_MTYPE_STATIC(RSVPD, LABEL, "RSVP free label");

#define FIRST_CHUNK   128
#define LARGEST_CHUNK 4096
/* So many go before a returned label, whose packets may still be on their way. */
#define SPARE	   64
#define RETRY_MSEC 1000

PREDECL_DLIST(free_labels);

struct free_label {
	struct free_labels_item item;
	mpls_label_t value;
};

DECLARE_DLIST(free_labels, struct free_label, item);

static struct free_labels_head free_labels = INIT_DLIST(free_labels);

void label_return(mpls_label_t label)
{
	struct free_label *node;

	if (!IS_MPLS_UNRESERVED_LABEL(label))
		return;
	node = XCALLOC(MTYPE_LABEL, sizeof(*node));
	node->value = label;
	free_labels_add_tail(&free_labels, node);
}

static void get_chunk(void)
{
	static uint32_t size = FIRST_CHUNK;
	static msec_t not_before;
	uint32_t first, last;

	if (now_msec() < not_before || zapi_waiting_client->sock < 0)
		return;
	/* A small dynamic block may hold less than we would like. */
	while (lm_get_label_chunk(zapi_waiting_client, false, MPLS_LABEL_BASE_ANY, size, &first,
				  &last) != 0) {
		if (size == 1) {
			not_before = now_msec() + RETRY_MSEC;
			return;
		}
		size /= 2;
	}
	for (mpls_label_t label = first; label <= last; label++)
		label_return(label);
	size = MIN(2 * size, LARGEST_CHUNK);
}

mpls_label_t label_take(void)
{
	struct free_label *node;
	mpls_label_t label;

	if (free_labels_count(&free_labels) < SPARE)
		get_chunk();
	node = free_labels_pop(&free_labels);
	label = node ? node->value : MPLS_INVALID_LABEL;
	XFREE(MTYPE_LABEL, node);
	return label;
}

void labels_finish(void)
{
	struct free_label *node;

	while ((node = free_labels_pop(&free_labels)))
		XFREE(MTYPE_LABEL, node);
}

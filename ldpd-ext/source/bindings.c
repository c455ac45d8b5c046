// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/typesafe.h"

#include "frr-plugins/zebra_link.h"
#include "ldpd-ext/memory_group.h"
#include "ldpd-ext/source/bindings.h"

DEFINE_MTYPE_STATIC(LDPD_EXT, BINDING, "LDP source label binding");

PREDECL_RBTREE_UNIQ(learnt);

struct learnt {
	struct learnt_item item;
	struct source_binding binding;
	size_t mappings;
	bool told;
};

static int compare(const struct learnt *a, const struct learnt *b)
{
	return source_binding_compare(&a->binding, &b->binding);
}

DECLARE_RBTREE_UNIQ(learnt, struct learnt, item, compare);

static struct learnt_head table = INIT_RBTREE_UNIQ(table);

static struct learnt *find(const struct source_binding *binding)
{
	return learnt_find(&table, &(struct learnt){ .binding = *binding });
}

static void tell(struct learnt *entry)
{
	/* Peers advertise our own binding back to us. */
	bool wanted = entry->mappings &&
		      ipaddr_cmp(&entry->binding.router, &zebra_link_status()->address) != 0;

	if (wanted != entry->told)
		zebra_link_send_binding(entry->binding.label, &entry->binding.router, !wanted);
	entry->told = wanted;
}

void bindings_hold(const struct source_binding *binding)
{
	struct learnt *entry;

	if (!binding->label)
		return;
	entry = find(binding);
	if (!entry) {
		entry = XCALLOC(MTYPE_BINDING, sizeof(*entry));
		entry->binding = *binding;
		learnt_add(&table, entry);
	}
	entry->mappings++;
	tell(entry);
}

void bindings_release(const struct source_binding *binding)
{
	struct learnt *entry = find(binding);

	if (!entry || --entry->mappings)
		return;
	tell(entry);
	learnt_del(&table, entry);
	XFREE(MTYPE_BINDING, entry);
}

void bindings_tell_zebra(bool replay)
{
	struct learnt *entry;

	frr_each (learnt, &table, entry) {
		if (replay)
			entry->told = false;
		tell(entry);
	}
}

void bindings_each(void (*visit)(const struct source_binding *binding, void *argument),
		   void *argument)
{
	struct learnt *entry;

	frr_each (learnt, &table, entry)
		if (entry->told)
			visit(&entry->binding, argument);
}

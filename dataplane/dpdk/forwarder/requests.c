// SPDX-License-Identifier: GPL-2.0-or-later
#include <errno.h>

#include "dataplane/dpdk/forwarder/devices.h"
#include "dataplane/dpdk/forwarder/mailbox.h"
#include "dataplane/dpdk/forwarder/path.h"
#include "dataplane/dpdk/forwarder/requests.h"
#include "dataplane/dpdk/forwarder/routes.h"
#include "dataplane/dpdk/forwarder/vlans.h"

static enum mplsx_drop inject(const struct item *item)
{
	const struct port *port = port_by_ifindex(item->punt.in_ifindex);
	size_t before = sizeof(struct journey) + sizeof(struct ethernet);
	struct rte_mbuf *frame;
	char *data;

	/* A branch's packet names its way out, which may be the kernel's. Any tap will do then. */
	if (!port && polled_ports)
		port = ports[__builtin_ctzll(polled_ports)];
	frame = port ? rte_pktmbuf_alloc(buffers) : NULL;
	if (!frame)
		return MPLSX_DROP_SLOW_PATH_FULL;
	data = rte_pktmbuf_append(frame, before + item->punt.length);
	if (data) {
		memset(data, 0, before);
		memcpy(data, item->punt.resume, sizeof(struct journey));
		if (item->punt.length)
			memcpy(data + before, item->packet, item->punt.length);
		errand_set(frame, port->link.id,
			   item->punt.reason == MPLSX_PUNT_OWN ? ERRAND_DEPART : ERRAND_RESUME,
			   port->link.ifindex);
		if (!rte_ring_mp_enqueue(to_worker.ring, frame))
			return MPLSX_DROP_NONE;
	}
	rte_pktmbuf_free(frame);
	return data ? MPLSX_DROP_SLOW_PATH_FULL : MPLSX_DROP_NO_ROOM;
}

static int clear(const struct item *item)
{
	if (item->kind == ITEM_ENTRY)
		labels_clear_counter(&item->key);
	else if (item->kind == ITEM_SOURCE)
		sources_clear(item->id);
	else if (item->kind == ITEM_DROP)
		drops_clear();
	else if (item->kind == ITEM_METER)
		map_empty(&meters);
	else
		return -EINVAL;
	return 0;
}

static int apply(const struct item *item)
{
	bool set = item->verb == ITEM_SET;
	enum mplsx_drop cause;

	if (item->verb == ITEM_CLEAR)
		return clear(item);
	switch (item->kind) {
	case ITEM_SETTINGS:
		model_set_settings(set ? &item->settings : NULL);
		return 0;
	case ITEM_SPACE:
		return item->name[sizeof(item->name) - 1]
			       ? -EINVAL
			       : map_set(&space_names, &item->id, set ? item->name : NULL,
					 sizeof(item->name));
	case ITEM_ADJACENCY:
		return model_set_adjacency(item->id, set ? &item->adjacency : NULL);
	case ITEM_ENTRY:
		return labels_set(&item->key, set ? &item->entry : NULL);
	case ITEM_MATCH:
		return map_set(&matches, &item->match_key, set ? &item->match : NULL,
			       sizeof(item->match));
	case ITEM_SOURCE:
		return sources_set(item->id, set);
	case ITEM_METER:
		return map_set(&meters, &item->meter, set ? &item->counter.packets : NULL,
			       sizeof(item->counter.packets));
	case ITEM_OAM_RATE:
		PUBLISH(oam_per_second, item->oam_per_second);
		return 0;
	case ITEM_PORT:
		return model_set_port(item->id, set ? &item->port : NULL);
	case ITEM_SOURCE_LSP:
		source_lsps_remove(&item->source_lsp);
		return 0;
	case ITEM_DROP:
		if (item->id >= MPLSX_DROP_COUNT)
			return -EINVAL;
		count_drop_elsewhere(item->id);
		return 0;
	case ITEM_ROUTING:
		routes_set_routing(&item->routing);
		return 0;
	case ITEM_ROUTE:
		return routes_change(item);
	case ITEM_NEIGHBOR:
		routes_set_neighbor(item);
		return 0;
	case ITEM_PUNT:
		cause = inject(item);
		if (cause)
			count_drop_elsewhere(cause);
		return 0;
	default:
		return -EINVAL;
	}
}

static bool describe_record(const struct record *record, struct item *item)
{
	if (record) {
		item->key = record->key;
		item->entry = record->entry;
		item->counter = labels_counter(record);
	}
	return record != NULL;
}

/* Of a kind whose items have numbers. Returns false if there is none with this one. */
static bool describe(const Dpdk__Query *query, uint32_t number, struct item *item)
{
	item->id = number;
	switch (item->kind) {
	case ITEM_SETTINGS:
		item->settings = *current_settings;
		return model_is_programmed();
	case ITEM_ADJACENCY:
		item->adjacency = next_hops[number]->adjacency;
		return item->adjacency.key.kind != MPLSX_ADJACENCY_UNUSED;
	case ITEM_ENTRY:
		return describe_record(
			map_get(&records, &(struct mplsx_key){ query->space, number }), item);
	case ITEM_SOURCE:
		return sources_read(number, &item->counter);
	case ITEM_DROP:
		item->counter.packets = drops_read(number);
		return true;
	case ITEM_ROUTING:
		item->routing = routes_status();
		return true;
	case ITEM_DEVICE:
		return device_describe(number, item);
	default:
		item->id = workers[number].lcore;
		item->worker.packets = FETCH(workers[number].packets);
		item->worker.busy_cycles = FETCH(workers[number].busy_cycles);
		return true;
	}
}

/* Of a map whose keys are ids. */
static bool next_by_id(const struct map *map, uint32_t *cursor, struct item *item, void *value,
		       size_t size)
{
	const void *key, *found = map_next(map, cursor, &key);

	if (found) {
		item->id = *(const uint32_t *)key;
		memcpy(value, found, size);
	}
	return found != NULL;
}

static bool next_item(const Dpdk__Query *query, uint32_t *cursor, struct item *item)
{
	const uint32_t numbers[ITEM_KINDS] = {
		[ITEM_SETTINGS] = 1,
		[ITEM_ADJACENCY] = MPLSX_MAX_ADJACENCIES,
		[ITEM_DROP] = MPLSX_DROP_COUNT,
		[ITEM_ROUTING] = 1,
		[ITEM_DEVICE] = MAX_PORTS,
		[ITEM_WORKER] = worker_count,
	};
	bool by_label = query->count && (item->kind == ITEM_ENTRY || item->kind == ITEM_SOURCE);
	uint32_t count =
		by_label ? RTE_MIN(query->count, DPDK_MAX_RANGE + 0U) : numbers[item->kind];
	const struct mplsx_match *match;
	const void *key;

	while (*cursor < count)
		if (describe(query, (by_label ? query->label : 0) + (*cursor)++, item))
			return true;
	if (item->kind == ITEM_DEVICE) {
		uint32_t among_vlans = *cursor - count;
		bool found = vlans_describe_next(&among_vlans, item);

		*cursor = count + among_vlans;
		return found;
	}
	if (count)
		return false;

	switch (item->kind) {
	case ITEM_SPACE:
		return next_by_id(&space_names, cursor, item, item->name, sizeof(item->name));
	case ITEM_PORT:
		return next_by_id(&mpls_ports, cursor, item, &item->port, sizeof(item->port));
	case ITEM_ENTRY:
		return describe_record(map_next(&records, cursor, &key), item);
	case ITEM_MATCH:
		match = map_next(&matches, cursor, &key);
		if (match) {
			item->match_key = *(const struct mplsx_match_key *)key;
			item->match = *match;
		}
		return match != NULL;
	case ITEM_SOURCE:
		return sources_next(cursor, &item->id);
	case ITEM_SOURCE_LSP:
		return source_lsps_next(cursor, &item->source_lsp, &item->counter);
	default:
		return false;
	}
}

/* Returns the cursor from which the answer goes on, or 0. */
static uint32_t answer(const Dpdk__Query *query, struct draft *reply)
{
	struct item item = { .kind = query->kind < ITEM_KINDS ? query->kind : 0 };

	for (uint32_t cursor = query->cursor, before = cursor; next_item(query, &cursor, &item);
	     before = cursor)
		if (!draft_add(reply, &item))
			return before;
	return 0;
}

void tables_reset(void)
{
	/* First, since routes lead to impositions. */
	routes_reset();
	model_reset();
	labels_reset();
	sources_reset();
	drops_clear();
}

static int apply_all(const Dpdk__Request *request)
{
	struct ip_hop hops[DPDK_MAX_HOPS];
	int first_error = 0;

	if (request->reset)
		tables_reset();
	for (size_t i = 0; i < request->n_items; i++) {
		struct item item;
		int result = item_decode(&item, request->items[i], hops) ? apply(&item) : -EINVAL;

		first_error = first_error ?: -result;
	}
	if (request->reset || request->n_items)
		rcu_reclaim();
	return first_error;
}

void request_serve(const Dpdk__Request *request, struct draft *reply)
{
	Dpdk__Reply envelope = DPDK__REPLY__INIT;

	reply->size = 0;
	if (request->version == DPDK_PROTOCOL_VERSION) {
		envelope.error = apply_all(request);
		envelope.cursor = request->query ? answer(request->query, reply) : 0;
	} else {
		envelope.error = EPROTO;
	}
	envelope.version = DPDK_PROTOCOL_VERSION;
	envelope.sequence = request->sequence;
	envelope.slots = records.capacity;
	envelope.slots_used = records.count;
	envelope.programmed = model_is_programmed();
	envelope.has_oam = true;
	draft_finish(reply, &envelope.base);
}

// SPDX-License-Identifier: GPL-2.0-or-later
/* The DPDK back end in zebra. It keeps no copy of the tables: what is read comes from the
 * forwarder. */
#include <zebra.h>

#include "lib/darr.h"
#include "lib/frrevent.h"
#include "lib/log.h"

#include "dataplane/dpdk/backend.h"

struct tap {
	uint32_t ifindex;
	/* Of the port that was written for it. */
	uint16_t flags;
};

static struct backend_options options;
static struct tap *taps;
/* The next visit is that of a zebra that has just started. */
static bool adopting;

/* The answer to the last question. Callers read in order, so it often holds their next. */
static struct {
	Dpdk__Query query;
	struct item items[DPDK_MAX_RANGE];
	struct event *expiry;
} page;

static void forget_page(struct event *event)
{
	page.query.count = 0;
}

static void take_into_page(const struct item *item, void *unused)
{
	uint32_t place = (item->kind == ITEM_ENTRY ? item->key.label : item->id) - page.query.label;

	if (place < page.query.count)
		page.items[place] = *item;
}

/* Its kind is 0 if the forwarder has none such, or does not answer. */
static const struct item *read_item(enum item_kind kind, uint32_t space, uint32_t label)
{
	if (page.query.kind != kind || page.query.space != space ||
	    label - page.query.label >= page.query.count) {
		page.query = (Dpdk__Query){
			.kind = kind,
			.space = space,
			.label = label - label % DPDK_MAX_RANGE,
			.count = DPDK_MAX_RANGE,
		};
		memset(page.items, 0, sizeof(page.items));
		channel_ask(page.query, take_into_page, NULL);
		event_add_event(options.loop, forget_page, NULL, 0, &page.expiry);
	}
	return &page.items[label - page.query.label];
}

static int tell(const struct item *item)
{
	forget_page(NULL);
	channel_send(item);
	return 0;
}

/* The package does not restart the forwarder, so it may be older than zebra. */
static int tell_of_oam(const struct item *item)
{
	return channel_status()->has_oam ? tell(item) : -EOPNOTSUPP;
}

static struct tap *tap_find(struct tap *list, uint32_t ifindex)
{
	for (unsigned int i = 0; i < darr_len(list); i++)
		if (list[i].ifindex == ifindex)
			return &list[i];
	return NULL;
}

bool dpdk_has_port(uint32_t ifindex)
{
	return tap_find(taps, ifindex) != NULL;
}

static void note_port(const struct item *item, void *unused)
{
	struct tap *tap = tap_find(taps, item->id);

	if (tap)
		tap->flags = item->port.flags;
}

static void take_device(const struct item *item, void *list)
{
	darr_push(*(struct tap **)list, (struct tap){ .ifindex = item->id });
}

static int read_taps(void)
{
	struct tap *list = NULL;
	int result = channel_ask((Dpdk__Query){ .kind = ITEM_DEVICE }, take_device, &list);

	if (result) {
		darr_free(list);
		return result;
	}
	darr_free(taps);
	taps = list;
	return channel_ask((Dpdk__Query){ .kind = ITEM_PORT }, note_port, NULL);
}

static void devices_changed(void)
{
	read_taps();
	options.ports_changed();
}

static void dpdk_close(bool retain)
{
	if (!retain)
		channel_reset();
	channel_close();
	event_cancel(&page.expiry);
	forget_page(NULL);
	darr_free(taps);
}

static int dpdk_open(const struct backend_options *new_options, char error[BACKEND_TEXT_SIZE])
{
	int result = channel_open(new_options, devices_changed, error);

	if (result)
		return result;
	options = *new_options;
	adopting = options.adopt_only;
	if (options.adopt_only && !channel_status()->programmed) {
		dpdk_close(true);
		return -ENOENT;
	}
	if (!options.adopt_only)
		channel_reset();
	if (!channel_status()->has_oam)
		zlog_warn("LSP ping and loss measurement need a restart of the DPDK forwarder, "
			  "which is of an earlier release");
	result = read_taps();
	if (result) {
		snprintf(error, BACKEND_TEXT_SIZE, "the forwarder does not list its ports");
		dpdk_close(true);
	}
	return result;
}

static uint32_t slots(void)
{
	return channel_status()->slots;
}

static int write_settings(const struct mplsx_settings *settings)
{
	return tell(&(struct item){ .kind = ITEM_SETTINGS, .settings = *settings });
}

static int write_oam_rate(uint32_t per_second)
{
	return tell_of_oam(&(struct item){ .kind = ITEM_OAM_RATE, .oam_per_second = per_second });
}

/* An item that sets a copy of this value, which is to lie at place, or else removes. */
#define ITEM_WITH(place, value, ...)                                                               \
	({                                                                                         \
		struct item with = { .verb = (value) ? ITEM_SET : ITEM_REMOVE, __VA_ARGS__ };      \
		if (value)                                                                         \
			with.place = *(value);                                                     \
		with;                                                                              \
	})

static int write_space(uint32_t id, const char *name)
{
	struct item item = { .kind = ITEM_SPACE, .verb = name ? ITEM_SET : ITEM_REMOVE, .id = id };

	strlcpy(item.name, name ?: "", sizeof(item.name));
	return tell(&item);
}

static int write_adjacency(uint32_t id, const struct mplsx_adjacency *value)
{
	struct item item = ITEM_WITH(adjacency, value, .kind = ITEM_ADJACENCY, .id = id);

	return tell(&item);
}

static int write_entry(const struct mplsx_key *key, const struct mplsx_entry *value)
{
	struct item item = ITEM_WITH(entry, value, .kind = ITEM_ENTRY, .key = *key);

	if (key->space == MPLSX_SPACE_IMPOSITION && !channel_status()->has_oam)
		item.entry.egress = 0;
	if (!value || channel_reserve_slot())
		return tell(&item);
	forget_page(NULL);
	return channel_send_now(&item);
}

static int write_match(const struct mplsx_match_key *key, const struct mplsx_match *value)
{
	struct item item = ITEM_WITH(match, value, .kind = ITEM_MATCH, .match_key = *key);

	return tell(&item);
}

static int write_source(uint32_t label, bool present)
{
	return tell(&(struct item){
		.kind = ITEM_SOURCE, .verb = present ? ITEM_SET : ITEM_REMOVE, .id = label });
}

static int write_meter(const struct mplsx_meter_key *key, const uint64_t *start)
{
	struct item item = ITEM_WITH(counter.packets, start, .kind = ITEM_METER);

	if (key)
		item.meter = *key;
	else
		item.verb = ITEM_CLEAR;
	return tell_of_oam(&item);
}

static void read_port(uint32_t ifindex, struct backend_port_status *status)
{
	const struct tap *tap = tap_find(taps, ifindex);
	uint16_t flags = tap ? tap->flags : 0;

	status->mode = flags & (MPLSX_PORT_RECEIVES | MPLSX_PORT_CAPTURES) ? BACKEND_PORT_DPDK
									   : BACKEND_PORT_NONE;
	status->imposes = flags & MPLSX_PORT_IMPOSES;
}

static void write_port(uint32_t ifindex, const struct backend_port *port,
		       struct backend_port_status *status)
{
	const struct mplsx_port *value = port && dpdk_has_port(ifindex) ? &port->value : NULL;
	struct item item = ITEM_WITH(port, value, .kind = ITEM_PORT, .id = ifindex);

	*status = (struct backend_port_status){};
	if (port && !value)
		snprintf(status->note, sizeof(status->note), "it is no port of the DPDK forwarder");
	tell(&item);
	note_port(&item, NULL);
	read_port(ifindex, status);
}

static int read_entry(const struct mplsx_key *key, struct mplsx_entry *value)
{
	const struct item *item = read_item(ITEM_ENTRY, key->space, key->label);

	*value = item->entry;
	return item->kind ? 0 : -ENOENT;
}

struct visit {
	const struct backend_visitor *visitor;
	source_lsp_visitor *source_lsp;
	void *arg;
};

static void visit_item(const struct item *item, void *arg)
{
	const struct visit *visit = arg;

	if (item->kind == ITEM_SETTINGS)
		visit->visitor->settings(&item->settings, visit->arg);
	else if (item->kind == ITEM_SPACE)
		visit->visitor->space(item->id, item->name, visit->arg);
	else if (item->kind == ITEM_ADJACENCY)
		visit->visitor->adjacency(item->id, &item->adjacency, visit->arg);
	else if (item->kind == ITEM_ENTRY)
		visit->visitor->entry(&item->key, &item->entry, visit->arg);
	else if (item->kind == ITEM_MATCH)
		visit->visitor->match(&item->match_key, &item->match, visit->arg);
	else if (item->kind == ITEM_SOURCE)
		visit->visitor->source(item->id, visit->arg);
	else if (item->kind == ITEM_PORT)
		visit->visitor->port(item->id, &item->port, visit->arg);
	else if (item->kind == ITEM_SOURCE_LSP)
		visit->source_lsp(&item->source_lsp, item->counter, visit->arg);
}

static void visit_all(const struct backend_visitor *visitor, void *arg)
{
	struct visit visit = { .visitor = visitor, .arg = arg };

	/* An entry that was not adopted would stay, while its next hop's id went to another. */
	for (uint32_t kind = ITEM_SETTINGS; kind <= ITEM_PORT; kind++)
		if (channel_ask((Dpdk__Query){ .kind = kind }, visit_item, &visit) && adopting)
			channel_abandon("it does not list its tables");
	adopting = false;
}

static void visit_source_lsps(source_lsp_visitor *visitor, void *arg)
{
	channel_ask((Dpdk__Query){ .kind = ITEM_SOURCE_LSP }, visit_item,
		    &(struct visit){ .source_lsp = visitor, .arg = arg });
}

static void delete_source_lsp(const struct mplsx_source_lsp *key)
{
	tell(&(struct item){ .kind = ITEM_SOURCE_LSP, .verb = ITEM_REMOVE, .source_lsp = *key });
}

static struct mplsx_counter read_counter(const struct mplsx_key *key)
{
	return read_item(ITEM_ENTRY, key->space, key->label)->counter;
}

static void clear_counter(const struct mplsx_key *key)
{
	tell(&(struct item){ .kind = ITEM_ENTRY, .verb = ITEM_CLEAR, .key = *key });
}

static struct mplsx_counter read_source(uint32_t label)
{
	return read_item(ITEM_SOURCE, 0, label)->counter;
}

static void clear_source(uint32_t label)
{
	tell(&(struct item){ .kind = ITEM_SOURCE, .verb = ITEM_CLEAR, .id = label });
}

static uint64_t read_drops(enum mplsx_drop drop)
{
	return read_item(ITEM_DROP, 0, drop)->counter.packets;
}

static void count_drop(enum mplsx_drop drop)
{
	tell(&(struct item){ .kind = ITEM_DROP, .id = drop });
}

static void clear_drops(void)
{
	tell(&(struct item){ .kind = ITEM_DROP, .verb = ITEM_CLEAR });
}

static int inject(const struct mplsx_punt *punt, const uint8_t *packet, size_t length)
{
	struct item item = { .kind = ITEM_PUNT, .punt = *punt, .packet = packet };

	if (length > MPLSX_PUNT_MAX || channel_congested())
		return -ENOBUFS;
	item.punt.length = length;
	return punt->reason == MPLSX_PUNT_OWN ? tell_of_oam(&item) : tell(&item);
}

static bool xdp_xmit(uint32_t ifindex)
{
	return false;
}

/* The forwarder looks after its taps itself. */
static void mend(void)
{
}

const struct backend dpdk_backend = {
	.name = "dpdk",
	.open = dpdk_open,
	.close = dpdk_close,
	.mend = mend,
	.pending = channel_pending,
	.slots = slots,
	.write_settings = write_settings,
	.write_oam_rate = write_oam_rate,
	.write_space = write_space,
	.write_adjacency = write_adjacency,
	.write_entry = write_entry,
	.write_match = write_match,
	.write_source = write_source,
	.write_meter = write_meter,
	.write_port = write_port,
	.read_entry = read_entry,
	.read_port = read_port,
	.visit = visit_all,
	.xdp_xmit = xdp_xmit,
	.read_counter = read_counter,
	.clear_counter = clear_counter,
	.read_source = read_source,
	.clear_source = clear_source,
	.visit_source_lsps = visit_source_lsps,
	.delete_source_lsp = delete_source_lsp,
	.read_drops = read_drops,
	.count_drop = count_drop,
	.clear_drops = clear_drops,
	.inject = inject,
};

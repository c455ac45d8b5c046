// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/log.h"
#include "lib/network.h"

#include "rsvp-ext/daemon.h"
#include "rsvp-ext/engine/failure.h"
#include "rsvp-ext/engine/lsp.h"
#include "rsvp-ext/system/forwarder.h"
#include "rsvp-ext/wire/encode.h"

DEFINE_MTYPE_STATIC(RSVPD, NEIGHBOR, "RSVP neighbor");

/* On one port, and without any. */
#define MAX_NEIGHBORS 1024
#define IDLE_MSEC     60000
/* How long a tree waits to hear whether a new neighbour takes upstream-assigned labels. */
#define FIRST_HELLO_MSEC 500
/* We do not know the way to a neighbour without a port. */
#define DIRECTED_MTU 1500

struct neighbors_head neighbors = INIT_RBTREE_UNIQ(neighbors);
static size_t directed_count;

int neighbor_compare(const struct neighbor *a, const struct neighbor *b)
{
	return numcmp(ntohl(a->address), ntohl(b->address))
		       ?: numcmp((uintptr_t)a->port, (uintptr_t)b->port);
}

struct neighbor *neighbor_find(struct port *port, in_addr_t address)
{
	return neighbors_find(&neighbors, &(struct neighbor){ .port = port, .address = address });
}

bool neighbor_is_reachable(const struct neighbor *neighbor)
{
	return !neighbor->port || neighbor->port->up;
}

struct envelope neighbor_envelope(const struct neighbor *neighbor)
{
	return (struct envelope){ .ifindex = neighbor->port ? neighbor->port->ifindex : 0,
				  .source = neighbor->local,
				  .destination = neighbor->address,
				  .next_hop = neighbor->address,
				  .ttl = MAXTTL };
}

size_t neighbor_room(const struct neighbor *neighbor)
{
	return (neighbor->port ? neighbor->port->mtu : DIRECTED_MTU) - IP_OVERHEAD;
}

static bool offers_upstream_labels(const struct neighbor *neighbor)
{
	const struct port *port = neighbor->port ?: neighbor->arrival;

	return forwarder_status()->forwards &&
	       (neighbor->sought || (port && port->config.upstream_labels));
}

static void send_hello(struct neighbor *neighbor, bool is_ack)
{
	static struct writer writer;
	struct envelope envelope = neighbor_envelope(neighbor);
	/* A neighbour that was lost is met anew. */
	bool known = is_ack || neighbor->state != HELLO_DOWN;

	if (!neighbor_is_reachable(neighbor))
		return;
	neighbor->greeted = true;
	if (neighbor->port)
		envelope.ttl = 1;
	message_begin(&writer, MSG_HELLO, envelope.ttl);
	put_hello(&writer, &(struct hello){ is_ack, neighbor->own_instance,
					    known ? neighbor->instance : 0 });
	neighbor->offered_upstream_labels = offers_upstream_labels(neighbor);
	if (neighbor->offered_upstream_labels)
		put_word_object(&writer, CLASS_CAPABILITY,
				FLAG_BIT(settings.code_points.upstream_capability_bit));
	socket_send(&envelope, message_end(&writer));
}

static uint32_t new_instance(uint32_t old)
{
	uint32_t instance;

	do
		instance = frr_weak_random();
	while (!instance || instance == old);
	return instance;
}

static void drop_what_it_sent(struct neighbor *neighbor)
{
	struct upstream *upstream;
	struct state *state;

	frr_each (served, &neighbor->served, upstream)
		frr_each (states, &upstream->lsp->states, state)
			if (state->upstream == upstream)
				state_drop(state);
}

static void lose(struct neighbor *neighbor, const char *why)
{
	struct branch *branch;

	if (neighbor->state == HELLO_UP) {
		zlog_warn("Neighbor %pI4 is lost: %s", &neighbor->address, why);
		neighbor->state = HELLO_DOWN;
		neighbor->losses++;
	}
	/* So that it, too, drops what we have dropped. */
	neighbor->own_instance = new_instance(neighbor->own_instance);
	neighbor->takes_upstream_labels = false;
	drop_what_it_sent(neighbor);
	frr_each (used, &neighbor->used, branch)
		branch_fail(branch, ERR_ROUTING, ROUTING_NO_ROUTE, why);
}

static msec_t loss_time(const struct neighbor *neighbor)
{
	return neighbor->state == HELLO_UP ? neighbor->heard_at + settings.hello_msec * 7 / 2
					   : NEVER;
}

static void neighbor_free(struct neighbor *neighbor)
{
	timer_stop(&neighbor->timer);
	--*(neighbor->port ? &neighbor->port->neighbors : &directed_count);
	neighbors_del(&neighbors, neighbor);
	XFREE(MTYPE_NEIGHBOR, neighbor);
}

static void tick(struct timer *timer)
{
	struct neighbor *neighbor = container_of(timer, struct neighbor, timer);
	msec_t now = now_msec();

	if (now >= loss_time(neighbor))
		socket_drain();
	if (now >= loss_time(neighbor))
		lose(neighbor, "the neighbor's Hellos have stopped");
	if (neighbor->awaited) {
		neighbor->awaited = false;
		lsps_retry_unsettled();
	}

	if (served_count(&neighbor->served) || used_count(&neighbor->used)) {
		neighbor->wanted_at = now;
	} else if (neighbor->state != HELLO_UP &&
		   now > MAX(neighbor->wanted_at, neighbor->heard_at) + IDLE_MSEC) {
		neighbor_free(neighbor);
		return;
	}
	if (now >= neighbor->hello_due) {
		send_hello(neighbor, false);
		neighbor->hello_due = now + settings.hello_msec;
	}
	timer_set(timer, MIN(neighbor->hello_due, loss_time(neighbor)), tick);
}

static void choose_local_address(struct neighbor *neighbor)
{
	if (neighbor->port)
		neighbor->local = port_address_towards(neighbor->port, neighbor->address)
					  ?: neighbor->port->address;
	else if (neighbor->sought)
		neighbor->local = router_id();
}

struct neighbor *neighbor_get(struct port *port, in_addr_t address, in_addr_t local)
{
	struct neighbor *neighbor = neighbor_find(port, address);
	size_t *count = port ? &port->neighbors : &directed_count;
	bool is_new = !neighbor;

	if (is_new) {
		if (*count == MAX_NEIGHBORS)
			return NULL;
		++*count;
		neighbor = XCALLOC(MTYPE_NEIGHBOR, sizeof(*neighbor));
		neighbor->port = port;
		neighbor->address = address;
		neighbor->own_instance = new_instance(0);
		served_init(&neighbor->served);
		used_init(&neighbor->used);
		neighbors_add(&neighbors, neighbor);
	}
	neighbor->wanted_at = now_msec();
	if (!port) {
		neighbor->sought |= !local;
		neighbor->local = local;
	}
	choose_local_address(neighbor);
	if (is_new) {
		neighbor->awaited = true;
		neighbor->hello_due = neighbor->wanted_at + settings.hello_msec;
		timer_set(&neighbor->timer,
			  MIN(neighbor->hello_due, neighbor->wanted_at + FIRST_HELLO_MSEC), tick);
	}
	return neighbor;
}

/* A Hello between adjacent routers has TTL 1, but we do not insist on that. */
static bool is_directed(struct port *port, const struct envelope *envelope,
			const struct rsvp_message *message)
{
	return message->send_ttl > 1 && (!port_address_towards(port, envelope->source) ||
					 !port_has_address(port, envelope->destination) ||
					 neighbor_find(NULL, envelope->source));
}

static void restarted(struct neighbor *neighbor)
{
	struct branch *branch;

	zlog_warn("Neighbor %pI4 has restarted", &neighbor->address);
	neighbor->restarts++;
	/* What it has sent since it was lost is new. */
	if (neighbor->state == HELLO_UP)
		drop_what_it_sent(neighbor);
	frr_each (used, &neighbor->used, branch)
		branch_start_over(branch, "the neighbor has restarted");
}

/* On seeing our new instance it has dropped our Paths, even those sent since it was lost. */
static void regained(struct neighbor *neighbor)
{
	struct branch *branch;

	frr_each (used, &neighbor->used, branch)
		branch_repeat_paths(branch);
}

static void note_capability(struct neighbor *neighbor, bool capable)
{
	struct branch *branch;

	if (capable == neighbor->takes_upstream_labels)
		return;
	neighbor->takes_upstream_labels = capable;
	frr_each (used, &neighbor->used, branch)
		if (lsp_is_tree(branch->lsp))
			lsp_touch(branch->lsp);
	lsps_retry_unsettled();
}

void hello_receive(struct port *port, const struct envelope *envelope,
		   const struct rsvp_message *message)
{
	const struct hello *hello = &message->hello;
	struct neighbor *neighbor;

	if (!address_is_unicast(envelope->source) ||
	    is_own_prefix(envelope->source, IPV4_MAX_BITLEN) ||
	    !is_own_prefix(envelope->destination, IPV4_MAX_BITLEN)) {
		counters.dropped[DROP_MALFORMED]++;
		return;
	}
	neighbor = neighbor_get(is_directed(port, envelope, message) ? NULL : port,
				envelope->source, envelope->destination);
	if (!neighbor) {
		counters.dropped[DROP_STATE_LIMIT]++;
		return;
	}
	neighbor->arrival = port;
	if (neighbor->instance && hello->source != neighbor->instance)
		restarted(neighbor);
	neighbor->instance = hello->source;
	note_capability(neighbor, message->capabilities &
					  FLAG_BIT(settings.code_points.upstream_capability_bit));

	/* One that echoes an old instance of ours does not hear us. */
	if (hello->source &&
	    (!hello->destination || hello->destination == neighbor->own_instance)) {
		neighbor->heard_at = now_msec();
		if (neighbor->state != HELLO_UP) {
			zlog_info("Neighbor %pI4 is up", &neighbor->address);
			if (neighbor->state == HELLO_DOWN)
				regained(neighbor);
			neighbor->state = HELLO_UP;
			neighbor->awaited = false;
			lsps_retry_unsettled();
		}
	}
	if (!hello->is_ack)
		send_hello(neighbor, true);
}

void neighbor_greet(struct neighbor *neighbor)
{
	if (!neighbor->greeted)
		send_hello(neighbor, false);
}

void neighbors_lose_port(const struct port *port)
{
	struct neighbor *neighbor;

	frr_each (neighbors, &neighbors, neighbor)
		if (neighbor->port == port)
			lose(neighbor, "the interface is down");
}

void neighbors_review(void)
{
	struct neighbor *neighbor;

	frr_each (neighbors, &neighbors, neighbor) {
		msec_t now = now_msec();

		choose_local_address(neighbor);
		if (neighbor->state == HELLO_DOWN ||
		    neighbor->offered_upstream_labels != offers_upstream_labels(neighbor))
			send_hello(neighbor, false);
		/* The interval has shrunk: the neighbour's silence so far was no fault. */
		if (neighbor->hello_due > now + settings.hello_msec || now >= loss_time(neighbor)) {
			neighbor->hello_due = neighbor->heard_at = now;
			timer_set(&neighbor->timer, now, tick);
		}
	}
}

void neighbors_finish(void)
{
	while (neighbors_count(&neighbors))
		neighbor_free(neighbors_first(&neighbors));
}

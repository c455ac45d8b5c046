// SPDX-License-Identifier: GPL-2.0-or-later
#include <sanitizer/asan_interface.h>
#include <sanitizer/lsan_interface.h>

#include <rte_ethdev.h>

#include "bench/dpdk_job.h"
#include "dataplane/dpdk/forwarder/devices.h"
#include "dataplane/dpdk/forwarder/mailbox.h"
#include "dataplane/dpdk/forwarder/path.h"
#include "dataplane/dpdk/forwarder/requests.h"
#include "dataplane/dpdk/forwarder/routes.h"
#include "dataplane/dpdk/forwarder/vlans.h"
#include "fuzz/dpdk_world.h"

#define BUFFERS 1023
#define SLOTS	64
#define ROUTES	16
#define IFINDEX 2
/* The fast path reads this much of any buffer before it looks at the length. */
#define ALWAYS_READ (sizeof(struct ethernet) + 2 * LSE_SIZE)

/* A pool of its own, so that no copy is made in a buffer that is still poisoned. */
static struct rte_mempool *arrivals;

bool device_describe(uint16_t id, struct item *item)
{
	return id == 0;
}

bool vlans_describe_next(uint32_t *cursor, struct item *item)
{
	return false;
}

static struct rte_mempool *new_pool(const char *name, unsigned int count)
{
	struct rte_mempool *pool = rte_pktmbuf_pool_create(
		name, count, 0, 0, RTE_MBUF_DEFAULT_BUF_SIZE, SOCKET_ID_ANY);

	REQUIRE(pool);
	return pool;
}

/* DPDK's hash tables hold the only pointers to their values. */
static int show_to_leak_check(const struct rte_memseg_list *list, const struct rte_memseg *first,
			      size_t size, void *unused)
{
	__lsan_register_root_region(first->addr, size);
	return 0;
}

void forwarder_start(void)
{
	static char line[] = "fuzz --no-huge --no-pci --no-shconf --no-telemetry -m 512 "
			     "--log-level=error --vdev=net_ring0";
	static char *words[16];
	cpu_set_t cpus;
	int count = 0;

	for (char *word = strtok(line, " "); word; word = strtok(NULL, " "))
		words[count++] = word;
	/* The EAL would bind every target that runs at once to the first CPU. */
	sched_getaffinity(0, sizeof(cpus), &cpus);
	REQUIRE(rte_eal_init(count, words) >= 0);
	sched_setaffinity(0, sizeof(cpus), &cpus);
	rte_memseg_contig_walk(show_to_leak_check, NULL);
	buffers = new_pool("frames", BUFFERS);
	arrivals = new_pool("arrivals", 1);

	self = &workers[0];
	worker_count = 1;
	rcu_start();
	mailboxes_start();
	model_start();
	labels_start(SLOTS);
	sources_start();
	neighbors_start();
	routes_start(ROUTES);
	job_start_port(0, 1, buffers);
	model_set_link(0, &(struct link){ .ifindex = IFINDEX,
					  .mtu = RTE_ETHER_MTU,
					  .mac = { 2, 0, 0, 0, 0, 1 },
					  .up = true });
}

static unsigned int discard(struct rte_mbuf **frames, unsigned int count)
{
	for (unsigned int i = 0; i < count; i++) {
		const struct rte_mbuf *frame = frames[i];

		REQUIRE(frame->data_len >= sizeof(struct ethernet));
		REQUIRE(frame->pkt_len == frame->data_len);
		REQUIRE(frame->data_off + frame->data_len <= frame->buf_len);
	}
	rte_pktmbuf_free_bulk(frames, count);
	return count;
}

static void drain(void)
{
	struct mailbox *const mailboxes[] = { &for_host, &through_host, &to_zebra };
	struct rte_mbuf *frames[BURST];

	for (;;) {
		worker_transmit(0);
		while (discard(frames, rte_eth_rx_burst(0, 0, frames, BURST)))
			;
		for (size_t i = 0; i < RTE_DIM(mailboxes); i++)
			while (discard(frames, mailbox_take(mailboxes[i], frames, BURST)))
				;
		if (!mailbox_take(&to_worker, frames, 1))
			break;
		receive_from_host(frames[0]);
	}
	REQUIRE(rte_mempool_full(buffers) && rte_mempool_full(arrivals));
}

int forwarder_ask(const uint8_t *data, size_t size)
{
	static struct draft answer;
	Dpdk__Request *request = dpdk__request__unpack(NULL, size, data);
	struct ip_hop hops[DPDK_MAX_HOPS];
	Dpdk__Reply *reply;
	struct item item;
	int error;

	if (!request)
		return -1;
	request_serve(request, &answer);
	dpdk__request__free_unpacked(request, NULL);
	drain();

	reply = dpdk__reply__unpack(NULL, answer.size, answer.data);
	REQUIRE(reply);
	for (size_t i = 0; i < reply->n_items; i++)
		REQUIRE(item_decode(&item, reply->items[i], hops));
	error = (int)reply->error;
	dpdk__reply__free_unpacked(reply, NULL);
	return error;
}

void forwarder_receive(const uint8_t *data, size_t size, bool from_tap)
{
	struct rte_mbuf *frame;
	size_t readable = RTE_MAX(size, ALWAYS_READ);
	char *start;

	/* The thread that reads the taps passes on nothing shorter. */
	if (size > RTE_MBUF_DEFAULT_DATAROOM || (from_tap && size < sizeof(struct ethernet)))
		return;
	frame = rte_pktmbuf_alloc(arrivals);
	start = memcpy(rte_pktmbuf_append(frame, size), data, size);
	/* The sanitizer knows nothing of DPDK's memory, nor where in a buffer the frame ends. */
	ASAN_POISON_MEMORY_REGION(start + readable, RTE_MBUF_DEFAULT_DATAROOM - readable);
	if (from_tap) {
		errand_set(frame, 0, ERRAND_TAP, 0);
		receive_from_host(frame);
	} else {
		receive_burst(ports[0], &frame, 1);
	}
	drain();
	ASAN_UNPOISON_MEMORY_REGION(start, RTE_MBUF_DEFAULT_DATAROOM);
}

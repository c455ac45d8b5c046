// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <poll.h>
#include <sys/un.h>

#include "lib/frrevent.h"
#include "lib/libfrr.h"
#include "lib/log.h"
#include "lib/network.h"
#include "lib/stream.h"

#include "dataplane/dpdk/channel.h"

/* Batches that may be under way. */
#define WINDOW		    4
#define CONGESTED_BYTES	    (1U << 20)
#define MAX_QUEUED_BYTES    (256U << 20)
#define ANSWER_MILLISECONDS 3000
#define READS_PER_TURN	    64
#define MAX_WAITING_PUNTS   256

static struct backend_options options;
static void (*tell_devices_changed)(void);
static struct channel_status status;
static int fd = -1;

static struct draft draft;
static struct stream_fifo batches, punts;
static uint64_t sent, last_table_batch;
/* No fewer slots than this are free when all that was sent is in force. */
static uint32_t free_slots;
static bool devices_changed, lost;
static struct event *reader, *writer, *turn_end;

static void end_turn(struct event *event);

static void schedule(void)
{
	event_add_event(options.loop, end_turn, NULL, 0, &turn_end);
}

static void disconnect(void)
{
	event_cancel(&reader);
	event_cancel(&writer);
	if (fd >= 0)
		close(fd);
	fd = -1;
	draft.size = status.queued_bytes = 0;
	stream_fifo_clean(&batches);
	stream_fifo_clean(&punts);
}

static void lose(const char *why)
{
	if (fd < 0)
		return;
	/* Until the forwarder has greeted us, channel_open() tells. */
	if (status.slots)
		zlog_err("The connection to the DPDK forwarder is lost: %s", why);
	disconnect();
	lost = true;
	schedule();
}

static void enqueue(struct stream_fifo *queue, const uint8_t *data, size_t size)
{
	struct stream *stream = stream_new(size);

	stream_put(stream, data, size);
	stream_fifo_push(queue, stream);
}

static void seal(Dpdk__Query *query, bool reset)
{
	Dpdk__Request envelope = DPDK__REQUEST__INIT;

	envelope.version = DPDK_PROTOCOL_VERSION;
	envelope.sequence = ++status.batches;
	envelope.reset = reset;
	envelope.query = query;
	draft_finish(&draft, &envelope.base);
	enqueue(&batches, draft.data, draft.size);
	status.queued_bytes += draft.size;
	draft.size = 0;
	if (status.queued_bytes > MAX_QUEUED_BYTES)
		lose("it takes no more changes");
}

static void write_ready(struct event *event);

/* Returns whether the socket is what stopped it. */
static bool transmit(void)
{
	while (fd >= 0 && stream_fifo_head(&batches) && sent - status.acknowledged < WINDOW) {
		struct stream *batch = stream_fifo_head(&batches);

		if (send(fd, STREAM_DATA(batch), stream_get_endp(batch), MSG_NOSIGNAL) < 0) {
			if (!ERRNO_IO_RETRY(errno)) {
				lose(safe_strerror(errno));
				return false;
			}
			event_add_write(options.loop, write_ready, NULL, fd, &writer);
			return true;
		}
		sent++;
		status.queued_bytes -= stream_get_endp(batch);
		stream_free(stream_fifo_pop(&batches));
	}
	return false;
}

static void write_ready(struct event *event)
{
	transmit();
}

static void note_reply(const Dpdk__Reply *reply, const uint8_t *data, size_t size)
{
	status.stalled = false;
	devices_changed |= reply->devices_changed;
	if (reply->sequence) {
		status.acknowledged = reply->sequence;
		status.slots = reply->slots;
		status.programmed = reply->programmed;
		status.has_oam = reply->has_oam;
		if (reply->sequence >= last_table_batch)
			free_slots = reply->slots - reply->slots_used;
	} else if (stream_fifo_count_safe(&punts) < MAX_WAITING_PUNTS) {
		enqueue(&punts, data, size);
	} else {
		for (size_t i = 0; i < reply->n_items; i++)
			channel_send(&(struct item){ .kind = ITEM_DROP,
						     .id = MPLSX_DROP_SLOW_PATH_FULL });
	}
	schedule();
}

/* Returns whether there was a message. If it answers the batch wanted, *answer is set. */
static bool receive(uint64_t wanted, Dpdk__Reply **answer)
{
	static uint8_t data[DPDK_MESSAGE_MAX];
	ssize_t size = recv(fd, data, sizeof(data), 0);
	Dpdk__Reply *reply;

	if (size <= 0) {
		if (!size || !ERRNO_IO_RETRY(errno))
			lose(size ? safe_strerror(errno) : "it has hung up");
		return false;
	}
	reply = dpdk__reply__unpack(NULL, size, data);
	if (!reply) {
		lose("its message does not parse");
		return false;
	}
	note_reply(reply, data, size);
	if (wanted && reply->sequence == wanted) {
		*answer = reply;
		return true;
	}
	/* We no longer know what it holds, so it must be told everything anew. */
	if (reply->error)
		lose(safe_strerror((int)reply->error));
	dpdk__reply__free_unpacked(reply, NULL);
	return fd >= 0;
}

static void read_ready(struct event *event)
{
	event_add_read(options.loop, read_ready, NULL, fd, &reader);
	for (int i = 0; i < READS_PER_TURN && receive(0, NULL); i++)
		;
}

static void give_items(const Dpdk__Reply *reply, item_taker *take, void *arg)
{
	struct ip_hop hops[DPDK_MAX_HOPS];
	struct item item;

	for (size_t i = 0; i < reply->n_items; i++)
		if (item_decode(&item, reply->items[i], hops))
			take(&item, arg);
}

static void take_punt(const struct item *item, void *unused)
{
	if (item->kind == ITEM_PUNT)
		options.punted(&item->punt, item->packet);
}

/* zebra is called back only from here, never from within a call of its own. */
static void end_turn(struct event *event)
{
	struct stream *news;

	while ((news = stream_fifo_pop(&punts))) {
		Dpdk__Reply *reply =
			dpdk__reply__unpack(NULL, stream_get_endp(news), STREAM_DATA(news));

		give_items(reply, take_punt, NULL);
		dpdk__reply__free_unpacked(reply, NULL);
		stream_free(news);
	}
	/* While the window is full, the batch may as well grow. */
	if (draft.size && status.batches - status.acknowledged < WINDOW)
		seal(NULL, false);
	transmit();
	if (devices_changed) {
		devices_changed = false;
		tell_devices_changed();
	}
	if (!channel_pending())
		options.settled();
	if (lost) {
		lost = false;
		options.lost();
	}
}

/* Send all that waits, with this query if any. Returns the answer, or NULL. */
static Dpdk__Reply *exchange(Dpdk__Query *query)
{
	Dpdk__Reply *answer = NULL;
	uint64_t wanted;

	if (fd < 0 || status.stalled)
		return NULL;
	seal(query, false);
	wanted = status.batches;
	while (!answer) {
		struct pollfd wait = { fd, POLLIN | (transmit() ? POLLOUT : 0), 0 };

		if (fd < 0)
			return NULL;
		if (poll(&wait, 1, ANSWER_MILLISECONDS) == 0) {
			zlog_warn("The DPDK forwarder does not answer; changes wait for it");
			status.stalled = true;
			return NULL;
		}
		receive(wanted, &answer);
	}
	return answer;
}

/* For an answer whose error is to be no surprise. */
static bool all_went_well(Dpdk__Reply *answer)
{
	if (answer && answer->error) {
		lose(safe_strerror((int)answer->error));
		dpdk__reply__free_unpacked(answer, NULL);
		return false;
	}
	return answer != NULL;
}

static bool flush(void)
{
	Dpdk__Reply *answer = exchange(NULL);

	if (!all_went_well(answer))
		return false;
	dpdk__reply__free_unpacked(answer, NULL);
	return true;
}

void channel_send(const struct item *item)
{
	if (fd < 0)
		return;
	if (!draft_add(&draft, item)) {
		seal(NULL, false);
		/* The forwarder can start on it while zebra's turn goes on. */
		while (fd >= 0 && sent - status.acknowledged >= WINDOW && receive(0, NULL))
			;
		transmit();
		if (fd < 0)
			return;
		draft_add(&draft, item);
	}
	status.items++;
	if (item->kind <= ITEM_PORT)
		last_table_batch = status.batches + 1;
	schedule();
}

void channel_reset(void)
{
	if (fd < 0)
		return;
	if (draft.size)
		seal(NULL, false);
	seal(NULL, true);
	last_table_batch = status.batches;
	schedule();
}

void channel_abandon(const char *why)
{
	lose(why);
}

bool channel_reserve_slot(void)
{
	if (!free_slots)
		return false;
	free_slots--;
	return true;
}

int channel_send_now(const struct item *item)
{
	Dpdk__Reply *answer;
	int error;

	/* Alone in its batch, so that an error is its own. */
	if (draft.size)
		seal(NULL, false);
	if (fd < 0 || status.stalled)
		return -ETIMEDOUT;
	channel_send(item);
	answer = exchange(NULL);
	if (!answer)
		return -ETIMEDOUT;
	error = (int)answer->error;
	dpdk__reply__free_unpacked(answer, NULL);
	return -error;
}

int channel_ask(Dpdk__Query query, item_taker *take, void *arg)
{
	query.base = (ProtobufCMessage)PROTOBUF_C_MESSAGE_INIT(&dpdk__query__descriptor);
	do {
		Dpdk__Reply *answer = exchange(&query);

		if (!all_went_well(answer))
			return -ETIMEDOUT;
		query.cursor = answer->cursor;
		give_items(answer, take, arg);
		dpdk__reply__free_unpacked(answer, NULL);
	} while (query.cursor);
	return 0;
}

bool channel_pending(void)
{
	return fd >= 0 && status.acknowledged < last_table_batch;
}

bool channel_congested(void)
{
	return status.queued_bytes > CONGESTED_BYTES;
}

const struct channel_status *channel_status(void)
{
	return &status;
}

static int greet(char error[BACKEND_TEXT_SIZE])
{
	Dpdk__Reply *answer = exchange(NULL);
	uint32_t version;

	if (!answer) {
		snprintf(error, BACKEND_TEXT_SIZE, "the forwarder %s",
			 status.stalled ? "does not answer"
					: "hung up: it serves another zebra, or another user");
		return -ETIMEDOUT;
	}
	version = answer->version;
	dpdk__reply__free_unpacked(answer, NULL);
	if (version == DPDK_PROTOCOL_VERSION)
		return 0;
	snprintf(error, BACKEND_TEXT_SIZE,
		 "the forwarder speaks version %u of the protocol, and zebra version %d", version,
		 DPDK_PROTOCOL_VERSION);
	return -EPROTO;
}

int channel_open(const struct backend_options *new_options, void (*on_devices_changed)(void),
		 char error[BACKEND_TEXT_SIZE])
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	int result;

	options = *new_options;
	tell_devices_changed = on_devices_changed;
	status = (struct channel_status){};
	sent = last_table_batch = free_slots = 0;
	stream_fifo_init(&batches);
	stream_fifo_init(&punts);

	snprintfrr(address.sun_path, sizeof(address.sun_path), "%s/" DPDK_SOCKET_NAME,
		   frr_runstatedir);
	fd = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	if (fd < 0 || connect(fd, (struct sockaddr *)&address, sizeof(address))) {
		result = errno == ECONNREFUSED ? -ENOENT : -errno;
		snprintfrr(error, BACKEND_TEXT_SIZE, "cannot reach frr-mplsx-dpdk at %s: %s",
			   address.sun_path,
			   result == -ENOENT ? "it is not running" : safe_strerror(-result));
	} else {
		event_add_read(options.loop, read_ready, NULL, fd, &reader);
		result = greet(error);
	}
	if (result) {
		disconnect();
		channel_close();
	}
	return result;
}

void channel_close(void)
{
	flush();
	disconnect();
	event_cancel(&turn_end);
	lost = devices_changed = false;
	stream_fifo_deinit(&batches);
	stream_fifo_deinit(&punts);
}

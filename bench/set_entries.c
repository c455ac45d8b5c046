// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * set-entries SOCKET SPACES ENTRIES NEXT_HOP: fill label spaces as a daemon would.
 *
 * With s and n counted from 16, label s of space "top" selects space "s<s>",
 * where label n is swapped for s/n. With 0 SPACES, label n of "top" is swapped
 * for n + 1. It prints "done" when zebra has accepted them all, and holds them
 * until standard input ends.
 */
#include <zebra.h>

#include <err.h>
#include <sys/un.h>

#include "lib/buffer.h"
#include "lib/mpls.h"
#include "lib/zclient.h"

#include "frr-plugins/message.h"
#include "frr-plugins/mplsx.pb-c.h"

#define FIRST MPLS_LABEL_UNRESERVED_MIN
/* Entries in a request: about 10 KB. */
#define BATCH 256
/* Requests that may await their reply. */
#define WINDOW 8

struct entry_storage {
	Mplsx__Entry entry;
	Mplsx__Forward forward;
	Mplsx__NextHop hop;
	Mplsx__NextHop *hops[1];
	uint32_t labels[2];
	char space[16];
};

struct session {
	int socket;
	struct stream *stream;
	uint32_t sent;
	uint32_t answered;
	size_t count;
	struct entry_storage storage[BATCH];
	Mplsx__Entry *entries[BATCH];
};

static void send_stream(struct session *session)
{
	if (stream_flush(session->stream, session->socket) !=
	    (ssize_t)stream_get_endp(session->stream))
		err(EXIT_FAILURE, "cannot write to zebra");
}

static void open_session(struct session *session, const char *path)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	struct zclient hello = { .redist_default = ZEBRA_ROUTE_SHARP };

	strlcpy(address.sun_path, path, sizeof(address.sun_path));
	session->socket = socket(AF_UNIX, SOCK_STREAM, 0);
	if (session->socket < 0 ||
	    connect(session->socket, (struct sockaddr *)&address, sizeof(address)))
		err(EXIT_FAILURE, "%s", path);
	session->stream = stream_new(UINT16_MAX);

	hello.sock = session->socket;
	hello.obuf = session->stream;
	hello.wb = buffer_new(0);
	if (zclient_send_hello(&hello) != ZCLIENT_SEND_SUCCESS)
		errx(EXIT_FAILURE, "cannot greet zebra");
	buffer_free(hello.wb);
}

static void await_reply(struct session *session)
{
	uint16_t size, command;
	uint8_t marker, version;
	Mplsx__Reply *reply;
	vrf_id_t vrf;

	do {
		stream_reset(session->stream);
		if (zclient_read_header(session->stream, session->socket, &size, &marker, &version,
					&vrf, &command))
			errx(EXIT_FAILURE, "zebra has gone");
	} while (command != ZEBRA_OPAQUE_MESSAGE || !mplsx_message_is_ours(session->stream));

	reply = (Mplsx__Reply *)mplsx_message_get(session->stream, &mplsx__reply__descriptor);
	if (!reply || reply->sequence != ++session->answered)
		errx(EXIT_FAILURE, "no reply to request %u", session->answered);
	if (reply->error[0] || reply->refused)
		errx(EXIT_FAILURE, "refused: %s",
		     reply->n_refusals ? reply->refusals[0]->reason : reply->error);
	mplsx__reply__free_unpacked(reply, NULL);
}

static void send_batch(struct session *session)
{
	Mplsx__Request request = MPLSX__REQUEST__INIT;

	if (session->sent - session->answered == WINDOW)
		await_reply(session);
	request.sequence = ++session->sent;
	request.entries = session->entries;
	request.n_entries = session->count;
	if (mplsx_message_put(session->stream, &request.base))
		errx(EXIT_FAILURE, "a batch is too large");
	send_stream(session);
	session->count = 0;
}

static struct entry_storage *next_entry(struct session *session, uint32_t space)
{
	struct entry_storage *next;

	if (session->count == BATCH)
		send_batch(session);
	next = &session->storage[session->count];
	session->entries[session->count++] = &next->entry;
	mplsx__entry__init(&next->entry);
	snprintf(next->space, sizeof(next->space), "s%u", space);
	return next;
}

static void add_selector(struct session *session, uint32_t space)
{
	struct entry_storage *next = next_entry(session, space);

	next->entry.label_space = (char *)"top";
	next->entry.label = space;
	next->entry.action_case = MPLSX__ENTRY__ACTION_CONTEXT;
	next->entry.context = next->space;
}

static void add_swap(struct session *session, uint32_t space, uint32_t label, struct in_addr *via)
{
	struct entry_storage *next = next_entry(session, space);

	next->labels[0] = space;
	next->labels[1] = label;
	mplsx__next_hop__init(&next->hop);
	next->hop.address = (ProtobufCBinaryData){ sizeof(*via), (uint8_t *)via };
	next->hop.out_labels = next->labels;
	next->hop.n_out_labels = array_size(next->labels);
	next->hops[0] = &next->hop;
	mplsx__forward__init(&next->forward);
	next->forward.next_hops = next->hops;
	next->forward.n_next_hops = array_size(next->hops);

	next->entry.label_space = next->space;
	next->entry.label = label;
	next->entry.action_case = MPLSX__ENTRY__ACTION_FORWARD;
	next->entry.forward = &next->forward;
	if (!space) {
		next->entry.label_space = (char *)"top";
		next->labels[0] = label + 1;
		next->hop.n_out_labels = 1;
	}
}

int main(int argc, char **argv)
{
	static struct session session;
	uint32_t spaces, entries;
	struct in_addr via;

	if (argc != 5 || inet_pton(AF_INET, argv[4], &via) != 1)
		errx(EXIT_FAILURE, "usage: set-entries SOCKET SPACES ENTRIES NEXT_HOP");
	spaces = strtoul(argv[2], NULL, 10);
	entries = strtoul(argv[3], NULL, 10);
	if (spaces && entries % spaces)
		errx(EXIT_FAILURE, "ENTRIES must be a multiple of SPACES");

	open_session(&session, argv[1]);
	for (uint32_t label = FIRST; !spaces && label < FIRST + entries; label++)
		add_swap(&session, 0, label, &via);
	for (uint32_t space = FIRST; space < FIRST + spaces; space++) {
		for (uint32_t label = FIRST; label < FIRST + entries / spaces; label++)
			add_swap(&session, space, label, &via);
		add_selector(&session, space);
	}
	send_batch(&session);
	while (session.answered < session.sent)
		await_reply(&session);

	puts("done");
	fflush(stdout);
	while (getchar() != EOF)
		;
	return 0;
}

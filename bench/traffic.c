// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * traffic OBJECT FEED FEED_PEER OUT_PORT IN_PORT: send frames, and check each
 * that comes back. FEED and FEED_PEER are a spare veth pair.
 *
 * For each line "COUNT FRAME EXPECTED" on standard input, with both frames in
 * hex, it sends FRAME COUNT times and prints "CORRECT WRONG".
 * COUNT is 1 or a multiple of COPIES.
 */
#include <err.h>
#include <net/if.h>
#include <netpacket/packet.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <time.h>

#include <bpf/bpf.h>
#include <bpf/libbpf.h>

#include "bench/traffic.h"

/* A single frame may well be dropped, so it is not awaited for long. */
#define SINGLE_PATIENCE_NS 20000000ULL
#define BURST_PATIENCE_NS  5000000000ULL

static unsigned long long now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	return time.tv_sec * 1000000000ULL + time.tv_nsec;
}

static void parse_frame(const char *hex, struct frame *frame)
{
	unsigned char *octets = (unsigned char *)frame;

	if (!hex || strlen(hex) != 2 * sizeof(*frame))
		errx(EXIT_FAILURE, "a frame has %zu octets", sizeof(*frame));
	for (size_t i = 0; i < sizeof(*frame); i++)
		if (sscanf(hex + 2 * i, "%2hhx", &octets[i]) != 1)
			errx(EXIT_FAILURE, "not hex: %s", hex);
}

static int port_index(const char *name)
{
	int index = if_nametoindex(name);

	if (!index)
		err(EXIT_FAILURE, "%s", name);
	return index;
}

static int open_feed(const char *port)
{
	struct sockaddr_ll address = { .sll_family = AF_PACKET, .sll_ifindex = port_index(port) };
	int feed = socket(AF_PACKET, SOCK_RAW, 0);

	if (feed < 0 || bind(feed, (struct sockaddr *)&address, sizeof(address)))
		err(EXIT_FAILURE, "cannot send on %s", port);
	return feed;
}

static void attach(struct bpf_object *object, const char *program, const char *port)
{
	if (!bpf_program__attach_xdp(bpf_object__find_program_by_name(object, program),
				     port_index(port)))
		err(EXIT_FAILURE, "cannot attach to %s", port);
}

static void aim_copies(struct bpf_object *object, const char *port)
{
	int map = bpf_object__find_map_fd_by_name(object, "copies");
	int index = port_index(port);

	for (__u32 slot = 0; slot < COPIES; slot++)
		if (bpf_map_update_elem(map, &slot, &index, 0))
			err(EXIT_FAILURE, "cannot redirect to %s", port);
}

static bool await_frames(volatile struct traffic *traffic, __u64 count, __u64 patience)
{
	unsigned long long deadline = now() + patience;

	while (traffic->correct + traffic->wrong < count) {
		if (now() > deadline)
			return false;
		sched_yield();
	}
	return true;
}

/* One burst at a time, so that no queue overflows and every frame must arrive. */
static void run(int feed, volatile struct traffic *traffic, const struct frame *frame, int count)
{
	int burst = count == 1 ? 1 : COPIES;

	if (count % burst)
		errx(EXIT_FAILURE, "cannot send %d frames", count);
	traffic->multiply = burst > 1;
	traffic->correct = traffic->wrong = 0;
	for (int sent = burst; sent <= count; sent += burst) {
		if (send(feed, frame, sizeof(*frame), 0) < 0)
			err(EXIT_FAILURE, "cannot send");
		if (!await_frames(traffic, sent,
				  burst > 1 ? BURST_PATIENCE_NS : SINGLE_PATIENCE_NS))
			break;
	}
	printf("%llu %llu\n", traffic->correct, traffic->wrong);
	fflush(stdout);
}

int main(int argc, char **argv)
{
	struct bpf_object *object;
	struct traffic *traffic;
	char line[512];
	int feed;

	if (argc != 6)
		errx(EXIT_FAILURE, "usage: traffic OBJECT FEED FEED_PEER OUT_PORT IN_PORT");
	object = bpf_object__open(argv[1]);
	if (!object || bpf_object__load(object))
		err(EXIT_FAILURE, "%s", argv[1]);
	feed = open_feed(argv[2]);
	attach(object, "generate", argv[3]);
	aim_copies(object, argv[4]);
	attach(object, "receive", argv[5]);

	traffic = mmap(NULL, sizeof(*traffic), PROT_READ | PROT_WRITE, MAP_SHARED,
		       bpf_object__find_map_fd_by_name(object, ".bss"), 0);
	if (traffic == MAP_FAILED)
		err(EXIT_FAILURE, "mmap");

	while (fgets(line, sizeof(line), stdin)) {
		struct frame sent;
		char *frames;
		int count = strtol(line, &frames, 10);

		parse_frame(strtok(frames, " \n"), &sent);
		parse_frame(strtok(NULL, " \n"), &traffic->expected);
		run(feed, traffic, &sent, count);
	}
	return 0;
}

// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * traffic OBJECT OUT_PORT IN_PORT: send frames, and check each that comes back.
 *
 * For each line "COUNT FRAME EXPECTED" on standard input, with both frames in
 * hex, it sends FRAME COUNT times and prints "CORRECT WRONG NANOSECONDS".
 */
#include <err.h>
#include <net/if.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#include <bpf/bpf.h>
#include <bpf/libbpf.h>

#include "bench/traffic.h"

#define DRAIN_STEP_US 200
#define DRAIN_STEPS   100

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

static void run(int generator, volatile struct traffic *traffic, int count)
{
	struct frame blank = {};
	LIBBPF_OPTS(bpf_test_run_opts, options, .data_in = &blank, .data_size_in = sizeof(blank),
		    .repeat = count, .flags = BPF_F_TEST_XDP_LIVE_FRAMES);
	unsigned long long elapsed, start = now();

	traffic->correct = traffic->wrong = 0;
	if (bpf_prog_test_run_opts(generator, &options))
		err(EXIT_FAILURE, "cannot send");
	elapsed = now() - start;

	for (int i = 0; i < DRAIN_STEPS && traffic->correct + traffic->wrong < (__u64)count; i++)
		usleep(DRAIN_STEP_US);
	printf("%llu %llu %llu\n", traffic->correct, traffic->wrong, elapsed);
	fflush(stdout);
}

int main(int argc, char **argv)
{
	struct bpf_object *object;
	struct traffic *traffic;
	char line[512];
	int generator;

	if (argc != 4)
		errx(EXIT_FAILURE, "usage: traffic OBJECT OUT_PORT IN_PORT");
	object = bpf_object__open(argv[1]);
	if (!object || bpf_object__load(object))
		err(EXIT_FAILURE, "%s", argv[1]);
	generator = bpf_program__fd(bpf_object__find_program_by_name(object, "generate"));
	if (!bpf_program__attach_xdp(bpf_object__find_program_by_name(object, "receive"),
				     port_index(argv[3])))
		err(EXIT_FAILURE, "cannot receive on %s", argv[3]);

	traffic = mmap(NULL, sizeof(*traffic), PROT_READ | PROT_WRITE, MAP_SHARED,
		       bpf_object__find_map_fd_by_name(object, ".bss"), 0);
	if (traffic == MAP_FAILED)
		err(EXIT_FAILURE, "mmap");
	traffic->out_ifindex = port_index(argv[2]);

	while (fgets(line, sizeof(line), stdin)) {
		char *frames;
		int count = strtol(line, &frames, 10);

		parse_frame(strtok(frames, " \n"), &traffic->sent);
		parse_frame(strtok(NULL, " \n"), &traffic->expected);
		run(generator, traffic, count);
	}
	return 0;
}

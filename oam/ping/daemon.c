// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <sys/un.h>

#include "lib/command.h"
#include "lib/darr.h"

#include "oam/ping/daemon.h"
#include "oam/ping/job.h"

#define PATIENCE_SECONDS 30
/* An answer ends with three zeros and the command's status. */
#define TRAILER_SIZE 4

static char *output;

static bool is_complete(void)
{
	size_t size = darr_len(output);

	return size >= TRAILER_SIZE && !memcmp(output + size - TRAILER_SIZE, "\0\0\0", 3);
}

static int run(int daemon, const char *format, va_list arguments) PRINTFRR(2, 0);
static int run(int daemon, const char *format, va_list arguments)
{
	char line[VTY_BUFSIZ];
	ssize_t size = vsnprintfrr(line, sizeof(line), format, arguments) + 1;

	if (size >= (ssize_t)sizeof(line))
		job_abandon("The request is too long for the daemon");
	if (send(daemon, line, size, MSG_NOSIGNAL) != size)
		job_abandon("A daemon has gone: %s", safe_strerror(errno));
	darr_free(output);
	while (!is_complete()) {
		size = read(daemon, line, sizeof(line));
		if (size > 0)
			memcpy(darr_append_n(output, size), line, size);
		else if (!size || errno != EINTR)
			job_abandon("A daemon does not answer");
	}
	return output[darr_len(output) - 1];
}

const char *daemon_run(int daemon, const char *format, ...)
{
	va_list arguments;
	int status;

	va_start(arguments, format);
	status = run(daemon, format, arguments);
	va_end(arguments);
	if (status == CMD_ERR_NO_MATCH)
		job_abandon("zebra does not know the command: does it run with -M mplsctx?");
	return status == CMD_SUCCESS ? NULL : output;
}

json_object *daemon_show(int daemon, const char *format, ...)
{
	static json_object *answers;
	json_object *answer;
	va_list arguments;
	int status;

	va_start(arguments, format);
	status = run(daemon, format, arguments);
	va_end(arguments);
	answer = status == CMD_SUCCESS ? json_tokener_parse(output) : NULL;
	answers = answers ?: json_object_new_array();
	json_object_array_add(answers, answer);
	return answer;
}

int daemon_connect(const char *name)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	struct timeval patience = { .tv_sec = PATIENCE_SECONDS };
	int daemon = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);

	snprintfrr(address.sun_path, sizeof(address.sun_path), "%s/%s.vty", job.sockets, name);
	if (daemon < 0 ||
	    setsockopt(daemon, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof(patience)) ||
	    connect(daemon, (struct sockaddr *)&address, sizeof(address)))
		job_abandon("Cannot reach %s at %s: %s", name, address.sun_path,
			    safe_strerror(errno));
	daemon_run(daemon, "enable");
	return daemon;
}

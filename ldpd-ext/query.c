// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <sys/un.h>

#include "lib/command.h"
#include "ldpd/ldpd.h"

#include "ldpd-ext/query.h"

/* lde may itself be waiting for the parent, to check an access list. */
#define TIMEOUT_SECONDS 10

static bool connect_to_ldpe(int control)
{
	const struct timeval timeout = { .tv_sec = TIMEOUT_SECONDS };
	struct sockaddr_un address = { .sun_family = AF_UNIX };

	strlcpy(address.sun_path, ctl_sock_path, sizeof(address.sun_path));
	return setsockopt(control, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof(timeout)) == 0 &&
	       connect(control, (struct sockaddr *)&address, sizeof(address)) == 0;
}

static bool read_answer(struct imsgbuf *channel, void (*take)(const struct ext_message *, void *),
			void *argument)
{
	struct imsg imsg;

	while (imsg_read(channel) > 0) {
		while (imsg_get(channel, &imsg) > 0) {
			bool last = imsg.hdr.type == IMSG_CTL_END;

			if (imsg.hdr.type == IMSG_CTL_MODULE &&
			    imsg.hdr.len == IMSG_HEADER_SIZE + sizeof(struct ext_message))
				take(imsg.data, argument);
			imsg_free(&imsg);
			if (last)
				return true;
		}
	}
	return false;
}

bool query_lde(const struct ext_message *question,
	       void (*take)(const struct ext_message *, void *argument), void *argument)
{
	/* ldpe routes answers by this number; a late one must not reach the next question. */
	static pid_t asker = INT32_MAX;
	int control = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
	struct imsgbuf channel;
	bool answered;

	if (control < 0)
		return false;
	asker = asker > INT32_MAX / 2 ? asker - 1 : INT32_MAX;
	imsg_init(&channel, control);
	answered = connect_to_ldpe(control) &&
		   imsg_compose(&channel, IMSG_CTL_MODULE, 0, asker, -1, question,
				sizeof(*question)) > 0 &&
		   imsg_flush(&channel) == 0 && read_answer(&channel, take, argument);
	imsg_clear(&channel);
	close(control);
	return answered;
}

int show_no_answer(struct vty *vty)
{
	vty_out(vty, "%% The label decision engine does not answer\n");
	return CMD_WARNING;
}

struct reader {
	json_tokener *tokener;
	json_object *answer;
};

static void take_text(const struct ext_message *message, void *argument)
{
	struct reader *reader = argument;

	if (!reader->answer)
		reader->answer =
			json_tokener_parse_ex(reader->tokener, message->text,
					      strnlen(message->text, sizeof(message->text)));
}

int show_answer(struct vty *vty, const struct ext_message *question,
		void (*print)(struct vty *vty, json_object *answer))
{
	struct reader reader = { .tokener = json_tokener_new() };

	query_lde(question, take_text, &reader);
	json_tokener_free(reader.tokener);
	if (!reader.answer)
		return show_no_answer(vty);
	if (!print)
		return vty_json(vty, reader.answer);
	print(vty, reader.answer);
	json_object_put(reader.answer);
	return CMD_SUCCESS;
}

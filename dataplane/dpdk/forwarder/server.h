/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The socket, and the one zebra that is connected to it. */
#ifndef MPLSX_DPDK_SERVER_H
#define MPLSX_DPDK_SERVER_H

#include <poll.h>
#include <stdbool.h>

#define SERVER_FDS 3

/* In this folder, for this user and root alone. It ends the process if another forwarder has it. */
void server_open(const char *folder, const char *user);
void server_close(void);

/* Say what to wait for. Returns false if there is work that must not wait. */
bool server_prepare(struct pollfd fds[SERVER_FDS]);
void server_work(const struct pollfd fds[SERVER_FDS]);

#endif

/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which ports send what native XDP redirects to them. The others lose it without a word. */
#ifndef MPLSX_EBPF_XMIT_H
#define MPLSX_EBPF_XMIT_H

#include "dataplane/backend.h"

void xmit_open(const struct backend_options *options);
void xmit_close(void);
bool xmit_works(uint32_t ifindex);

#endif

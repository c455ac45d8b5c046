/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The parts of mgmtd's mplsctx module. */
#ifndef MPLSX_CLI_H
#define MPLSX_CLI_H

#include "lib/northbound.h"

#define SPACE_STR "A context-specific label space (RFC 5331)\nIts name\n"
/* Ranges take reserved labels too, so that their refusal can name the cause. */
#define LABEL_STR	  "Incoming label; those below 16 are reserved\n"
#define LSP_STR		  "What to do with a label of this space\n" LABEL_STR
#define ADDRESS_STR	  "Its IPv4 address\nIts IPv6 address\n"
#define STACK_STR	  "Up to 16 labels, outermost first, with / between them\nNothing: pop the label\n"
#define MULTICAST_STR	  "MPLS multicast (RFC 5332)\n"
#define CONTEXT_LABEL_STR "A label that selects the space of the next label\n"

void forwarding_cli_start(void);
void interface_cli_start(void);
void multicast_cli_start(void);
void oam_cli_start(void);
void source_cli_start(void);
void space_cli_start(void);
void tunnel_cli_start(void);

/* The model, with the callbacks that write its lines. */
extern const struct frr_yang_module_info frr_mplsx_cli_info;

#endif

/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The commands, and the lines that the configuration is written as. */
#ifndef RSVP_CLI_H
#define RSVP_CLI_H

#include "lib/command.h"
#include "lib/northbound.h"

#define MPLS_RSVP_STR "MPLS information\nResource Reservation Protocol, traffic engineering\n"

void cli_start(void);
void tunnel_cli_start(void);
void show_start(void);
void write_start(void);

/* Whether the model takes this value for the leaf at this schema path; if not, say why. */
bool value_is_allowed(struct vty *vty, const char *schema_path, const char *value);

void write_setting(struct vty *vty, const struct lyd_node *node, bool show_defaults);
void write_code_point(struct vty *vty, const struct lyd_node *node, bool show_defaults);
void write_hop(struct vty *vty, const struct lyd_node *node, bool show_defaults);
void write_tunnel_line(struct vty *vty, const struct lyd_node *node, bool show_defaults);
void write_port_line(struct vty *vty, const struct lyd_node *node, bool show_defaults);

#endif

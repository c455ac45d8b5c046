/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What is configured for an interface, by its name, whether or not it exists. */
#ifndef MPLSX_PORT_CONFIG_H
#define MPLSX_PORT_CONFIG_H

#include "zebra-mplsctx/owner.h"
#include "zebra-mplsctx/space.h"

/* RFC 5332 section 8 */
#define DEFAULT_MAC_LABEL 2

struct port_settings {
	/* The space of top labels, or root:ADDRESS; empty for the platform space. */
	char space[MPLSX_NAME_SIZE];
	/* Which label makes a multicast address, from 1; 0 for none. */
	uint8_t mac_label;
	/* Every top label that we send there is upstream-assigned. */
	bool upstream_labels;
	bool boundary;
};

#define DEFAULT_PORT_SETTINGS ((struct port_settings){ .mac_label = DEFAULT_MAC_LABEL })

/* NULL for the defaults. Returns NULL, or why it was refused, which configuration never is. */
const char *port_configure(const char *ifname, struct owner owner,
			   const struct port_settings *settings);
const struct port_settings *port_settings(const char *ifname);
/* NULL if the space that it was given could not be made. */
struct space *port_config_space(const char *ifname);

void port_configs_free_owned(struct owner owner);
void port_configs_start(void);
void port_configs_finish(void);

#endif

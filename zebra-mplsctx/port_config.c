// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/log.h"

#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/port_config.h"

DEFINE_MTYPE_STATIC(MPLSX, PORT_CONFIG, "MPLS interface configuration");

PREDECL_RBTREE_UNIQ(port_configs);

struct port_config {
	struct port_configs_item item;
	char ifname[IFNAMSIZ];
	struct space *space;
};

static int config_compare(const struct port_config *a, const struct port_config *b)
{
	return strcmp(a->ifname, b->ifname);
}

DECLARE_RBTREE_UNIQ(port_configs, struct port_config, item, config_compare);

static struct port_configs_head configs = INIT_RBTREE_UNIQ(configs);

static struct port_config *config_find(const char *ifname)
{
	struct port_config wanted;

	strlcpy(wanted.ifname, ifname, sizeof(wanted.ifname));
	return port_configs_find(&configs, &wanted);
}

static void config_free(struct port_config *config)
{
	port_configs_del(&configs, config);
	space_put(config->space);
	XFREE(MTYPE_PORT_CONFIG, config);
}

void port_config_set_space(const char *ifname, const char *space)
{
	struct port_config *config = config_find(ifname);

	if (config)
		config_free(config);
	if (!space)
		return;

	config = XCALLOC(MTYPE_PORT_CONFIG, sizeof(*config));
	strlcpy(config->ifname, ifname, sizeof(config->ifname));
	config->space = space_get(space);
	port_configs_add(&configs, config);
	if (!config->space)
		zlog_warn("%s accepts no labelled frames: there are too many label spaces", ifname);
}

struct space *port_config_space(const char *ifname)
{
	const struct port_config *config = config_find(ifname);

	return config ? config->space : &platform_space;
}

void port_configs_finish(void)
{
	while (port_configs_count(&configs))
		config_free(port_configs_first(&configs));
}

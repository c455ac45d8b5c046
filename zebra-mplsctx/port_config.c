// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/log.h"

#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/port_config.h"
#include "zebra-mplsctx/root.h"

DEFINE_MTYPE_STATIC(MPLSX, PORT_CONFIG, "MPLS interface configuration");

PREDECL_RBTREE_UNIQ(port_configs);

struct port_config {
	struct port_configs_item item;
	char ifname[IFNAMSIZ];
	struct owner owner;
	struct port_settings settings;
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
	links_changed();
}

static void find_space(struct port_config *config)
{
	const char *name = config->settings.space;
	struct space *old = config->space;

	config->space = *name ? root_space_by_name(name) : space_hold(&platform_space);
	space_put(old);
	if (!config->space)
		zlog_warn("%s accepts no labelled frames: there are too many label spaces",
			  config->ifname);
	links_changed();
}

const char *port_configure(const char *ifname, struct owner owner,
			   const struct port_settings *settings)
{
	struct port_config *config = config_find(ifname);

	if (!settings) {
		if (config && owner_same(config->owner, owner))
			config_free(config);
		return NULL;
	}
	if (config && !owner_may_replace(owner, config->owner))
		return "the interface is set by another";
	if (!config) {
		config = XCALLOC(MTYPE_PORT_CONFIG, sizeof(*config));
		strlcpy(config->ifname, ifname, sizeof(config->ifname));
		port_configs_add(&configs, config);
	}
	config->owner = owner;
	config->settings = *settings;
	find_space(config);
	return NULL;
}

const struct port_settings *port_settings(const char *ifname)
{
	static const struct port_settings defaults = { .mac_label = DEFAULT_MAC_LABEL };
	const struct port_config *config = config_find(ifname);

	return config ? &config->settings : &defaults;
}

struct space *port_config_space(const char *ifname)
{
	const struct port_config *config = config_find(ifname);

	return config ? config->space : &platform_space;
}

void port_configs_free_owned(struct owner owner)
{
	struct port_config *config;

	frr_each_safe (port_configs, &configs, config)
		if (owner_same(config->owner, owner))
			config_free(config);
}

static int roots_changed(void)
{
	struct port_config *config;

	frr_each (port_configs, &configs, config)
		if (config->owner.kind == OWNER_CLIENT)
			find_space(config);
	return 0;
}

void port_configs_start(void)
{
	hook_register(mplsx_roots_changed, roots_changed);
}

void port_configs_finish(void)
{
	while (port_configs_count(&configs))
		config_free(port_configs_first(&configs));
}

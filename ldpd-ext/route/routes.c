// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "frr-plugins/json_parts.h"
#include "frr-plugins/zebra_link.h"
#include "ldpd-ext/memory_group.h"
#include "ldpd-ext/route/bypass.h"
#include "ldpd-ext/route/describe.h"
#include "ldpd-ext/route/routes.h"

DEFINE_MTYPE_STATIC(LDPD_EXT, SOURCE_ROUTE, "LDP source route");
DEFINE_MTYPE_STATIC(LDPD_EXT, STEER, "LDP steered prefix");

PREDECL_RBTREE_UNIQ(routes);
PREDECL_RBTREE_UNIQ(steers);

struct route {
	struct routes_item item;
	struct route_config config;
	bool configured;
	struct resolution primary, standby;
	/* One of those two, or NULL. */
	const struct resolution *active;
	/* Each stack that any route has had gets a number of its own; 0 while it is down. */
	uint64_t version;
	/* Valid only within routes_describe(). */
	json_object *described_steers;
};

struct steer {
	struct steers_item item;
	struct prefix prefix;
	bool configured;
	struct route *route;
	uint64_t installed_version;
};

static int route_compare(const struct route *a, const struct route *b)
{
	return strcmp(a->config.name, b->config.name);
}

static int steer_compare(const struct steer *a, const struct steer *b)
{
	return prefix_cmp(&a->prefix, &b->prefix);
}

DECLARE_RBTREE_UNIQ(routes, struct route, item, route_compare);
DECLARE_RBTREE_UNIQ(steers, struct steer, item, steer_compare);

static struct routes_head routes = INIT_RBTREE_UNIQ(routes);
static struct steers_head steers = INIT_RBTREE_UNIQ(steers);
static uint64_t last_version;

static struct route *route_find(const char *name)
{
	static struct route wanted;

	strlcpy(wanted.config.name, name, sizeof(wanted.config.name));
	return routes_find(&routes, &wanted);
}

/* Its paths are those of this configuration: none, until they are given. */
static struct route *route_get(const char *name)
{
	struct route *route = route_find(name);

	if (!route) {
		route = XCALLOC(MTYPE_SOURCE_ROUTE, sizeof(*route));
		strlcpy(route->config.name, name, sizeof(route->config.name));
		resolution_fail(&route->primary, "it has just been configured");
		route->standby = route->primary;
		routes_add(&routes, route);
	}
	if (!route->configured)
		route->config.path.count = route->config.standby.count = 0;
	route->configured = true;
	return route;
}

const struct route_config *route_declare(const char *name)
{
	return &route_get(name)->config;
}

void route_configure(const struct route_config *config)
{
	route_get(config->name)->config = *config;
}

void steer_configure(const struct steer_config *config)
{
	struct steer *steer = steers_find(&steers, &(struct steer){ .prefix = config->prefix });

	if (!steer) {
		steer = XCALLOC(MTYPE_STEER, sizeof(*steer));
		steer->prefix = config->prefix;
		steers_add(&steers, steer);
	}
	steer->configured = true;
	steer->route = route_get(config->route);
}

void routes_end_configuration(void)
{
	struct route *route;
	struct steer *steer;

	frr_each_safe (steers, &steers, steer) {
		if (steer->configured) {
			steer->configured = false;
			continue;
		}
		if (steer->installed_version)
			zapi_steer(&steer->prefix, NULL);
		steers_del(&steers, steer);
		XFREE(MTYPE_STEER, steer);
	}
	frr_each_safe (routes, &routes, route) {
		if (route->configured) {
			route->configured = false;
			continue;
		}
		routes_del(&routes, route);
		XFREE(MTYPE_SOURCE_ROUTE, route);
	}
}

static void resolve(const struct route *route, const struct hop_path *path,
		    struct resolution *result)
{
	path_resolve(path, route->config.unchecked, NULL, result);
	/* zebra would refuse the route, and leave its prefix without any. */
	if (!result->reason[0] && !zebra_link_status()->forwards_labels)
		resolution_fail(result,
				"this router cannot push labels without \"mpls forwarding\"");
}

static void log_change(const struct route *route)
{
	if (route->active == &route->primary)
		zlog_notice("Source route %s is up", route->config.name);
	else
		zlog_warn("Source route %s is %s: %s", route->config.name,
			  route->active ? "on its standby path" : "down", route->primary.reason);
}

static void review_route(struct route *route)
{
	const struct resolution *was = route->active;
	const struct stack before = was ? was->stack : (struct stack){};

	resolve(route, &route->config.path, &route->primary);
	resolve(route, &route->config.standby, &route->standby);
	if (!route->primary.reason[0])
		route->active = &route->primary;
	else
		route->active = route->standby.reason[0] ? NULL : &route->standby;

	if (!route->active)
		route->version = 0;
	else if (!stack_same(&before, &route->active->stack))
		route->version = ++last_version;
	if (route->active != was)
		log_change(route);
}

void routes_review(void)
{
	struct route *route;
	struct steer *steer;

	frr_each (routes, &routes, route)
		review_route(route);
	frr_each (steers, &steers, steer) {
		route = steer->route;
		if (steer->installed_version != route->version)
			zapi_steer(&steer->prefix, route->active ? &route->active->stack : NULL);
		steer->installed_version = route->version;
	}
}

void routes_replay(void)
{
	struct steer *steer;

	frr_each (steers, &steers, steer)
		steer->installed_version = 0;
}

static void describe_path(json_object *json, const char *key, const struct hop_path *path,
			  const struct resolution *resolution)
{
	json_object *object = json_object_new_object();

	json_object_object_add(json, key, object);
	describe_hops(object, path);
	describe_resolution(object, resolution);
}

static void describe_route(json_object *row, struct route *route)
{
	json_object_string_add(row, "name", route->config.name);
	describe_resolution(row, route->active ?: &route->primary);
	if (route->active)
		json_object_string_add(row, "activePath",
				       route->active == &route->primary ? "primary" : "standby");
	json_object_boolean_add(row, "unchecked", route->config.unchecked);
	describe_path(row, "primary", &route->config.path, &route->primary);
	if (route->config.standby.count)
		describe_path(row, "standby", &route->config.standby, &route->standby);

	route->described_steers = add_array(row, "steered");
	bypasses_describe(add_array(row, "bypasses"), &route->config);
}

void routes_describe(json_object *json, const char *name)
{
	json_object *rows = add_array(json, "sourceRoutes");
	const struct steer *steer;
	struct route *route;

	frr_each (routes, &routes, route) {
		route->described_steers = NULL;
		if (!*name || strmatch(name, route->config.name))
			describe_route(append_object(rows), route);
	}
	frr_each (steers_const, &steers, steer)
		if (steer->route->described_steers)
			json_array_string_addf(steer->route->described_steers, "%pFX",
					       &steer->prefix);
}

// SPDX-License-Identifier: GPL-2.0-or-later
#include <errno.h>
#include <net/if.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <linux/ethtool.h>
#include <linux/sockios.h>

#include "dataplane/ebpf/ethtool.h"

#define MAX_FEATURE_BLOCKS 8

static int ethtool(uint32_t ifindex, void *command)
{
	struct ifreq request = { .ifr_data = command };
	int fd, result;

	if (!if_indextoname(ifindex, request.ifr_name))
		return -errno;
	fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	if (fd < 0)
		return -errno;
	result = ioctl(fd, SIOCETHTOOL, &request) < 0 ? -errno : 0;
	close(fd);
	return result;
}

int ethtool_offloads_off(uint32_t ifindex)
{
	struct {
		uint32_t cmd, size;
		struct ethtool_get_features_block blocks[MAX_FEATURE_BLOCKS];
	} get = { .cmd = ETHTOOL_GFEATURES, .size = MAX_FEATURE_BLOCKS };
	struct {
		uint32_t cmd, size;
		struct ethtool_set_features_block blocks[MAX_FEATURE_BLOCKS];
	} set = { .cmd = ETHTOOL_SFEATURES };
	int result = ethtool(ifindex, &get);

	if (result)
		return result;
	if (get.size > MAX_FEATURE_BLOCKS)
		return -E2BIG;
	set.size = get.size;
	for (uint32_t i = 0; i < get.size; i++)
		set.blocks[i].valid = get.blocks[i].available;
	return ethtool(ifindex, &set);
}

int ethtool_driver(uint32_t ifindex, char name[DRIVER_NAME_SIZE])
{
	struct ethtool_drvinfo info = { .cmd = ETHTOOL_GDRVINFO };
	int result = ethtool(ifindex, &info);

	snprintf(name, DRIVER_NAME_SIZE, "%s", info.driver);
	return result;
}

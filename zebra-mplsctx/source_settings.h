/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The source label lines, for all to read. source_configure() changes them. */
#ifndef MPLSX_SOURCE_SETTINGS_H
#define MPLSX_SOURCE_SETTINGS_H

#include "lib/mpls.h"

#include "dataplane/tables.h"

struct source_config {
	/* 0 without one. */
	mpls_label_t label;
	bool impose;
	/* Empty for every route. */
	char prefix_list[128];
	struct mplsx_source_settings data_plane;
};

extern struct source_config source_config;

#endif

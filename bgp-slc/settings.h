/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What is configured. */
#ifndef MPLSX_BGP_SLC_SETTINGS_H
#define MPLSX_BGP_SLC_SETTINGS_H

#include <stdbool.h>
#include <stdint.h>

struct slc_settings {
	bool enabled;
	bool ebgp;
	bool send_empty;
	bool trust_empty;
	uint8_t code;
};

/* Those in force, which nb.c keeps. */
extern struct slc_settings slc_settings;

#endif

/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a label is, given the one above it. */
#ifndef MPLSX_LABEL_ROLE_H
#define MPLSX_LABEL_ROLE_H

#include "dataplane/packet.h"
#include "dataplane/tables.h"

enum label_role {
	ROLE_PLAIN,
	ROLE_EXTENSION,
	ROLE_INDICATOR,
	ROLE_SOURCE,
	ROLE_OTHER_EXTENDED
};

MPLSX_INLINE enum label_role label_role(const struct mplsx_source_settings *sources,
					enum label_role above, __u32 label)
{
	if (above == ROLE_INDICATOR)
		return ROLE_SOURCE;
	if (above == ROLE_EXTENSION)
		return label == sources->indicator ? ROLE_INDICATOR : ROLE_OTHER_EXTENDED;
	if (label >= LABEL_FIRST_UNRESERVED)
		return ROLE_PLAIN;
	if (sources->extended)
		return label == LABEL_EXTENSION ? ROLE_EXTENSION : ROLE_PLAIN;
	return label == sources->indicator ? ROLE_INDICATOR : ROLE_PLAIN;
}

#endif

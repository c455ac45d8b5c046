// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "frr-plugins/codepoints.h"
#include "zebra-mplsctx/source_settings.h"

struct source_config source_config = { .data_plane.indicator = MPLSX_SOURCE_LABEL_INDICATOR };

/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The containers of frr-mplsx-ldp.yang. */
#ifndef MPLSX_LDP_XPATHS_H
#define MPLSX_LDP_XPATHS_H

#define LDP_XPATH	   "/frr-mplsx-ldp:ldp"
#define SOURCE_LABEL_XPATH LDP_XPATH "/source-label"
#define DOMAIN_XPATH	   LDP_XPATH "/domain-wide-label"
#define ROUTES_XPATH	   "/frr-mplsx-ldp:source-routes"

#endif

/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In lde: what zebra is told of a prefix's LSP, where that is not what ldpd would tell it. */
#ifndef MPLSX_LDP_DOMAIN_PHP_H
#define MPLSX_LDP_DOMAIN_PHP_H

struct fec_node;

void php_start(void);
/* Install again each next hop for which popping has begun or ceased to apply. */
void php_review(struct fec_node *fn);

#endif

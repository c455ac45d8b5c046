/* SPDX-License-Identifier: GPL-2.0-or-later */
/* From committed configuration to the model's types. YANG admits no text that these do not take. */
#ifndef MPLSX_NB_READ_H
#define MPLSX_NB_READ_H

#include "zebra-mplsctx/path.h"
#include "zebra-mplsctx/yang_tree.h"

/* A leaf that is a keyword, such as auto or zero, gives 0. */
uint32_t read_number(const struct lyd_node *parent, const char *name, uint32_t if_absent);
/* IPADDR_NONE for the keyword any. */
struct ipaddr read_address(const struct lyd_node *parent, const char *name);

/* Each gives a darr for the caller to free, whose names point into the configuration. */
struct hop_spec *read_next_hops(const struct lyd_node *entry);
struct hop_spec *read_branches(const struct lyd_node *holder);

#endif

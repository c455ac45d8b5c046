/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Values and keys for the callbacks of YANG state. */
#ifndef MPLSX_NB_STATE_H
#define MPLSX_NB_STATE_H

#include "lib/ipaddr.h"
#include "lib/mpls.h"
#include "lib/northbound.h"

static inline struct yang_data *text_if_any(struct nb_cb_get_elem_args *args, const char *text)
{
	return text && *text ? yang_data_new_string(args->xpath, text) : NULL;
}

static inline struct yang_data *address_if_any(struct nb_cb_get_elem_args *args,
					       const struct ipaddr *address)
{
	return address && !IS_IPADDR_NONE(address) ? yang_data_new_ip(args->xpath, address) : NULL;
}

static inline struct yang_data *label_if_any(struct nb_cb_get_elem_args *args, mpls_label_t label)
{
	return label ? yang_data_new_uint32(args->xpath, label) : NULL;
}

static inline int one_key(struct nb_cb_get_keys_args *args, const char *key)
{
	args->keys->num = 1;
	strlcpy(args->keys->key[0], key, sizeof(args->keys->key[0]));
	return NB_OK;
}

static inline int label_key(struct nb_cb_get_keys_args *args, mpls_label_t label)
{
	char key[sizeof("4294967295")];

	snprintf(key, sizeof(key), "%u", label);
	return one_key(args, key);
}

#endif

// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "frr-plugins/stack.h"

#define NO_LABELS "implicit-null"

const char *mplsx_stack_parse(const char *text, mpls_label_t labels[MPLSX_MAX_PUSH], uint8_t *depth)
{
	char *end;

	*depth = 0;
	if (strmatch(text, NO_LABELS))
		return NULL;

	do {
		unsigned long label = strtoul(text, &end, 10);

		if (!isdigit((unsigned char)*text) || (*end && *end != '/'))
			return "not a label stack: write numbers with '/' between them";
		if (label > MPLS_LABEL_UNRESERVED_MAX)
			return "label out of range: the highest is 1048575";
		if (label < MPLS_LABEL_UNRESERVED_MIN && label != MPLS_LABEL_IPV4_EXPLICIT_NULL &&
		    label != MPLS_LABEL_IPV6_EXPLICIT_NULL)
			return "reserved label: below 16, only 0 and 2 may be sent";
		if (*depth == MPLSX_MAX_PUSH)
			return "too many labels: a stack holds 16";
		labels[(*depth)++] = label;
		text = end + 1;
	} while (*end);
	return NULL;
}

void mplsx_stack_format(const mpls_label_t *labels, uint8_t depth, char text[MPLSX_STACK_TEXT_SIZE])
{
	size_t used = 0;

	strlcpy(text, NO_LABELS, MPLSX_STACK_TEXT_SIZE);
	for (uint8_t i = 0; i < depth && used < MPLSX_STACK_TEXT_SIZE; i++)
		used += snprintf(text + used, MPLSX_STACK_TEXT_SIZE - used, "%s%u", i ? "/" : "",
				 labels[i]);
}

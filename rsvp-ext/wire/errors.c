// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "rsvp-ext/wire/errors.h"

#define ANY_VALUE (-1)

static const struct {
	uint8_t code;
	int value;
	const char *text;
} texts[] = {
	{ ERR_ADMISSION, ADMISSION_NO_BANDWIDTH, "requested bandwidth unavailable" },
	{ ERR_ADMISSION, ANY_VALUE, "admission control failure" },
	{ ERR_POLICY, POLICY_PREEMPTED, "preempted" },
	{ ERR_POLICY, ANY_VALUE, "policy control failure" },
	{ ERR_NO_PATH, ANY_VALUE, "no path information" },
	{ ERR_NO_SENDER, ANY_VALUE, "no sender information" },
	{ ERR_UNKNOWN_STYLE, ANY_VALUE, "unknown reservation style" },
	{ ERR_UNKNOWN_CLASS, ANY_VALUE, "unknown object class" },
	{ ERR_UNKNOWN_CTYPE, ANY_VALUE, "unknown object C-Type" },
	{ ERR_SYSTEM, ANY_VALUE, "system error, such as a state limit" },
	{ ERR_ROUTING, ROUTING_BAD_ERO, "bad explicit route" },
	{ ERR_ROUTING, ROUTING_BAD_STRICT_NODE, "bad strict node" },
	{ ERR_ROUTING, ROUTING_BAD_LOOSE_NODE, "bad loose node" },
	{ ERR_ROUTING, ROUTING_BAD_INITIAL_HOP, "bad initial subobject" },
	{ ERR_ROUTING, ROUTING_NO_ROUTE, "no route to the destination" },
	{ ERR_ROUTING, ROUTING_BAD_LABEL, "unacceptable label" },
	{ ERR_ROUTING, ROUTING_LOOP, "routing loop" },
	{ ERR_ROUTING, ROUTING_NO_LABEL, "label allocation failure" },
	{ ERR_ROUTING, ROUTING_BAD_L3PID, "unsupported L3PID" },
	{ ERR_ROUTING, ROUTING_CANNOT_BRANCH, "unable to branch" },
	{ ERR_ROUTING, ROUTING_NO_INTEGRITY, "unsupported LSP integrity" },
	{ ERR_ROUTING, ROUTING_REMERGE, "re-merge detected" },
	{ ERR_ROUTING, ROUTING_REMERGE_MISMATCH, "re-merge parameter mismatch" },
	{ ERR_ROUTING, ANY_VALUE, "routing problem" },
	{ ERR_NOTIFY, ANY_VALUE, "notification" },
	{ ERR_UNKNOWN_ATTRIBUTES_TLV, ANY_VALUE, "unknown attributes TLV" },
	{ ERR_UNKNOWN_ATTRIBUTES_BIT, ANY_VALUE, "unknown attributes bit" },
	{ ERR_REROUTE, ANY_VALUE, "request to reroute" },
};

const char *error_text(const struct error_spec *error, const struct code_points *code_points)
{
	if (error->code == ERR_ROUTING && error->value == code_points->upstream_error_value)
		return "upstream-assigned label processing failure";
	for (size_t i = 0; i < array_size(texts); i++)
		if (texts[i].code == error->code &&
		    (texts[i].value == ANY_VALUE || texts[i].value == error->value))
			return texts[i].text;
	return "error";
}

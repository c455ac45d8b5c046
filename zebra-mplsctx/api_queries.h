/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A daemon's questions. Each answer lasts until the next call. */
#ifndef MPLSX_API_QUERIES_H
#define MPLSX_API_QUERIES_H

#include "frr-plugins/mplsx.pb-c.h"

void api_answer_counter(const Mplsx__CounterQuery *query, Mplsx__Reply *reply);
/* Next hop tracking cannot look past the selected route, which may be the asker's own. */
void api_answer_route(ProtobufCBinaryData address, int ignored_protocol, Mplsx__Reply *reply);

#endif

/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Comparing zebra's tables with our model, and the model with what the back end really holds. */
#ifndef MPLSX_AUDIT_H
#define MPLSX_AUDIT_H

/* An update that is still on its way counts as a difference. */
void audit(void (*report)(const char *object, const char *problem, void *arg), void *arg);

#endif

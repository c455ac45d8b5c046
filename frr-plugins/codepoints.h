/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The numbers that we chose ourselves, each defined here alone. */
#ifndef MPLSX_CODEPOINTS_H
#define MPLSX_CODEPOINTS_H

/* The opaque ZAPI message that carries mplsx.proto: "MPLX". */
#define MPLSX_OPAQUE_TYPE 0x4d504c58

#endif

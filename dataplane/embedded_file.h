/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MPLSX_EMBEDDED_FILE_H
#define MPLSX_EMBEDDED_FILE_H

/* Puts a file of the build tree into the program, from NAME_start up to NAME_end. */
#define EMBEDDED_FILE(name, path)                                                                  \
	asm(".pushsection .rodata\n.balign 8\n" #name "_start:\n.incbin \"" path "\"\n" #name      \
	    "_end:\n.popsection\n");                                                               \
	extern const char name##_start[] __attribute__((visibility("hidden")));                    \
	extern const char name##_end[] __attribute__((visibility("hidden")))

#endif

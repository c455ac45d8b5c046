# SPDX-License-Identifier: GPL-2.0-or-later
AC_INIT([frr-mplsx], [0.1.0])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([m4])
AM_INIT_AUTOMAKE([foreign subdir-objects -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_PROG_CC
AM_PROG_AR
LT_INIT([disable-static])

dnl Debian ships neither FRR's headers nor clippy, so modules build against its trees.
AC_ARG_WITH([frr-source],
  [AS_HELP_STRING([--with-frr-source=DIR], [FRR's patched source tree])],
  [FRR_SRC=$withval], [AC_MSG_ERROR([--with-frr-source is needed; ./quickstart build sets it])])
AC_ARG_WITH([frr-build],
  [AS_HELP_STRING([--with-frr-build=DIR], [where it was built @<:@SOURCE/build@:>@])],
  [FRR_BUILD=$withval], [FRR_BUILD=$FRR_SRC/build])
AS_IF([test ! -x "$FRR_BUILD/lib/clippy"], [AC_MSG_ERROR([no FRR was built in $FRR_BUILD])])
AC_SUBST([FRR_SRC])
AC_SUBST([FRR_BUILD])

AC_MSG_CHECKING([for FRR's module directory])
moduledir=$(sed -n 's/^.define MODULE_PATH[[[:space:]]]*"\(.*\)"/\1/p' "$FRR_BUILD/lib/config_paths.h")
AC_MSG_RESULT([$moduledir])
AC_SUBST([moduledir])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat warnings as errors])])
AS_IF([test "$enable_werror" = yes], [WERROR=-Werror])
AC_SUBST([WERROR])

AC_DEFUN([MPLSX_NEED_PROG],
  [AC_PATH_PROG([$1], [$2]) AS_IF([test -z "$$1"], [AC_MSG_ERROR([$2 is needed])])])
MPLSX_NEED_PROG([CLANG], [clang])
MPLSX_NEED_PROG([LLVM_STRIP], [llvm-strip])
MPLSX_NEED_PROG([PROTOC_C], [protoc-c])
MPLSX_NEED_PROG([PYTHON], [python3])

PKG_CHECK_MODULES([LIBBPF], [libbpf >= 1.1])
PKG_CHECK_MODULES([LIBMNL], [libmnl])
PKG_CHECK_MODULES([LIBYANG], [libyang >= 3])
PKG_CHECK_MODULES([JSON_C], [json-c])
PKG_CHECK_MODULES([PROTOBUF_C], [libprotobuf-c])
PKG_CHECK_MODULES([DPDK], [libdpdk >= 22.11])
PKG_CHECK_MODULES([LIBSYSTEMD], [libsystemd])
PKG_CHECK_MODULES([CMOCKA], [cmocka])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT

# SPDX-License-Identifier: GPL-2.0-or-later
ACLOCAL_AMFLAGS = -I m4

# FRR's config.h has to be the one that its headers find.
DEFS = -DHAVE_CONFIG_H -DMPLSX_VERSION=\"$(VERSION)\"
FRR_CPPFLAGS = -isystem $(FRR_BUILD) -isystem $(FRR_BUILD)/lib -isystem $(FRR_SRC) \
	-isystem $(FRR_SRC)/lib -isystem $(FRR_SRC)/lib/assert
# Else FRR's headers make an offsetof() of their own, which UBSan takes for a null pointer's use.
FRR_CPPFLAGS += -D__compiler_offsetof=__builtin_offsetof
AM_CPPFLAGS = -I$(top_builddir) -I$(top_srcdir) $(FRR_CPPFLAGS) \
	$(LIBYANG_CFLAGS) $(JSON_C_CFLAGS) $(PROTOBUF_C_CFLAGS) $(LIBBPF_CFLAGS) $(LIBMNL_CFLAGS)
WARNINGS = -Wall -Wextra -Wshadow -Wundef -Wmissing-prototypes -Wno-unused-parameter $(WERROR)
# Hidden, so that no name of ours meets one of the daemon's.
AM_CFLAGS = -std=gnu11 -fms-extensions -fvisibility=hidden $(WARNINGS)
MODULE_LDFLAGS = -module -avoid-version -shared
LIBFRR = -L$(FRR_BUILD)/lib/.libs -lfrr
# For a program that is installed. Through libfrr.la, libtool would bind it to the build tree.
INSTALLED_LIBFRR = $(FRR_BUILD)/lib/.libs/libfrr.so
INSTALLED_LDFLAGS = -Wl,-rpath,$(patsubst %/modules,%,$(moduledir))

module_LTLIBRARIES =
noinst_LTLIBRARIES =
noinst_PROGRAMS =
check_PROGRAMS =
TESTS =
BUILT_SOURCES =
CLEANFILES = $(BUILT_SOURCES)
EXTRA_DIST =

# Sources with DEFPY commands.
%_clippy.c: %.c
	@$(MKDIR_P) $(@D)
	$(AM_V_GEN)cd $(FRR_BUILD) && lib/clippy $(FRR_SRC)/python/clidef.py \
		-o "$(abspath $@)" "$(abspath $<)"

include frr-plugins/subdir.am
include yang/subdir.am
include dataplane/subdir.am
include dataplane/dpdk/subdir.am
include oam/subdir.am
include zebra-mplsctx/subdir.am
include zebra-mplsctx/cli/subdir.am
include tools/subdir.am
include bench/subdir.am
include ldpd-ext/subdir.am
include bgp-slc/subdir.am
include rsvp-ext/subdir.am
include unittests/subdir.am
include fuzz/subdir.am

install-data-hook:
	rm -f $(DESTDIR)$(moduledir)/*.la

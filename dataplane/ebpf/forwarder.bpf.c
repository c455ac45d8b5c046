// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The eBPF forwarder, as one object. Everything is inlined and every loop is
 * bounded, so that it also loads on a kernel without a JIT or BTF.
 */
#include "dataplane/ebpf/tc.bpf.h"
#include "dataplane/ebpf/xdp.bpf.h"

char program_license[] SEC("license") = "GPL";

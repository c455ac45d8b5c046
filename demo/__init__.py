# SPDX-License-Identifier: GPL-2.0-or-later
"""A small network of real FRR routers, and scenes that are played on it."""

// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "oam/rules/fec_stack.h"

void fec_stack_keep(struct fec_stack *stack, size_t count)
{
	size_t ended = stack->count - MIN(stack->count, count);

	stack->count -= ended;
	stack->tunnels -= MIN(stack->tunnels, ended);
	memmove(stack->fecs, stack->fecs + ended, stack->count * sizeof(*stack->fecs));
}

static bool apply_change(struct fec_stack *stack, const struct echo_fec_change *change)
{
	size_t own = stack->count - stack->tunnels;
	size_t count = stack->count - change->pop_count + change->push_count;

	if ((!change->pop_count && !change->push_count) || change->pop_count > stack->count ||
	    !count || count > ECHO_MAX_FECS)
		return false;
	fec_stack_keep(stack, stack->count - change->pop_count);
	memmove(stack->fecs + change->push_count, stack->fecs, stack->count * sizeof(*stack->fecs));
	for (size_t i = 0; i < change->push_count; i++)
		stack->fecs[change->push_count - 1 - i] = change->pushed[i];
	stack->count = count;
	/* One that takes the place of a traced FEC is no tunnel, but the LSP's next part. */
	stack->tunnels = count - MIN(count, own);
	return true;
}

void fec_stack_follow(struct fec_stack *stack, const struct echo_downstream *arrived, size_t depth,
		      const struct echo_downstream *next)
{
	size_t on_wire = 0;

	if (apply_change(stack, &next->change))
		return;
	/* An implicit null has a FEC too. */
	for (size_t count = 1; count <= arrived->depth; count++)
		if (arrived->labels[arrived->depth - count].label != MPLS_LABEL_IMPLICIT_NULL &&
		    ++on_wire == depth)
			fec_stack_keep(stack, count);
}

/* Neither MemGuard nor colouring can be read back, and either can be set without taking effect.
 * Timing a known memory hog is the only proof that they work. */
#ifndef AGENT_SELF_CHECK_H
#define AGENT_SELF_CHECK_H

#include "sweep/rig.h"

/* Prints what it finds. MMO_FAILED unless the least bandwidth slows a hog that streams through
 * memory, and the least cache slows one that fits in the whole cache. It ends at the full cell. */
mmo_code self_check(rig *r, mmo_cell least, mmo_error *error);

#endif

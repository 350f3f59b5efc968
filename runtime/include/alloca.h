#pragma once
#include <stddef.h>
// The compiler knows `alloca` itself, as gcc does, so it needs no declaration and has no address.

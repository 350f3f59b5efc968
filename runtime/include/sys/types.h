#pragma once
#include <stddef.h>
typedef int ssize_t;
typedef long off_t;
typedef long time_t, clock_t;
typedef unsigned mode_t;

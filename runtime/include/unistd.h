#pragma once
// Many programs include this without need. None of the system calls of POSIX exists here.
#include <sys/types.h>

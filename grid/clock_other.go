//go:build !unix

package grid

import "time"

// cpuClock is the wall clock, since Windows counts CPU time too coarsely to time a block.
func cpuClock() time.Duration { return time.Duration(time.Now().UnixNano()) }

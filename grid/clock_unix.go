//go:build unix

package grid

import (
	"syscall"
	"time"
)

// cpuClock returns the CPU time that the process has used.
func cpuClock() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // fails only on a bad argument
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

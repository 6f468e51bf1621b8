//go:build !amd64 || noasm

package garch

// Without a vector kernel a window has no segments.

func (*segments) advance([]float64, int)       {}
func (*segments) measure([]float64, int, bool) {}

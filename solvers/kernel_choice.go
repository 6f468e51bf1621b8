package solvers

import (
	"fmt"
	"os"
	"slices"
	"strings"
)

type kernelKind uint8

const (
	generic kernelKind = iota
	avx2
	avx512
	neon
)

var kernelNames = []string{generic: "generic", avx2: "avx2", avx512: "avx512", neon: "neon"}

var kernel, errKernel = chooseKernel(os.Getenv("VOLGRID_KERNEL"), offeredKernels())

// Kernel returns the name of the kernel in use: avx512, avx2, neon or generic. It
// is the best that the processor has, unless the environment variable
// VOLGRID_KERNEL names another. If that one is unknown or cannot run here, the
// best stays in use and the error says why.
func Kernel() (string, error) {
	return kernelNames[kernel], errKernel
}

// chooseKernel is given the kernels that can run here, the best last.
func chooseKernel(wanted string, offered []kernelKind) (kernelKind, error) {
	best := offered[len(offered)-1]
	if wanted == "" {
		return best, nil
	}
	i := slices.Index(kernelNames, strings.ToLower(wanted))
	if i < 0 {
		return best, fmt.Errorf("VOLGRID_KERNEL=%s: choose from %s", wanted, strings.Join(kernelNames, ", "))
	}
	var names []string
	for _, kind := range offered {
		if kind == kernelKind(i) {
			return kind, nil
		}
		names = append(names, kernelNames[kind])
	}
	return best, fmt.Errorf("VOLGRID_KERNEL=%s: this processor and build offer %s", wanted, strings.Join(names, ", "))
}

package solvers_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/volgrid/volgrid/solvers"
)

// sample has y near 1 + 2 x0 - x1. The third column plays no part.
func sample() (x *mat.Dense, y []float64) {
	x = mat.NewDense(10, 3, []float64{
		1, 2, 5,
		2, 1, 3,
		3, 4, 4,
		4, 3, 1,
		5, 7, 2,
		6, 5, 6,
		7, 6, 2,
		8, 9, 5,
		9, 4, 3,
		10, 8, 4,
	})
	return x, []float64{1.1, 3.8, 3.1, 6.2, 3.9, 8.1, 8.8, 7.9, 15.1, 13.0}
}

func ExampleLassoPath() {
	x, y := sample()
	path, err := solvers.LassoPath(x, y, solvers.LassoOptions{Penalties: 4})
	if err != nil {
		log.Fatal(err)
	}
	for _, fit := range path {
		fmt.Printf("penalty %.3f: intercept %.2f, slopes %.2f\n", fit.Penalty, fit.Intercept, fit.Slopes)
	}
	// Output:
	// penalty 3.868: intercept 7.10, slopes [0.00 0.00 0.00]
	// penalty 0.387: intercept 0.95, slopes [1.46 -0.39 0.00]
	// penalty 0.039: intercept 1.05, slopes [1.96 -0.96 0.00]
	// penalty 0.004: intercept 1.01, slopes [2.01 -1.02 0.02]
}

func ExampleLassoCV() {
	x, y := sample()
	fit, err := solvers.LassoCV(x, y, solvers.LassoOptions{Folds: 5})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("penalty %.3f: intercept %.2f, slopes %.2f\n", fit.Penalty, fit.Intercept, fit.Slopes)
	// Output:
	// penalty 0.004: intercept 1.01, slopes [2.01 -1.02 0.02]
}

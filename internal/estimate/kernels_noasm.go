//go:build !amd64 || noasm

package estimate

func vectorRescale(_, _ []float64, _, _ float64) int                               { return 0 }
func vectorAddColumns(_, _ []float64, _ *[4][]float64, _ *[4]float64) int          { return 0 }
func vectorBlockProducts(_ *[5][4]float64, _ *[4][]float64, _, _ []float64) int    { return 0 }
func vectorCrossProducts(_ *[2][4]float64, _ *[4][]float64, _, _, _ []float64) int { return 0 }
func vectorQLIKE(*rows, float64) (sum float64, done int)                           { return 0, 0 }
func vectorHuber(_ *rows, _, _ float64) (sum float64, done int)                    { return 0, 0 }
func vectorBetween(_ []int, _ *view, _, _ float64) (below, inside, done int)       { return 0, 0, 0 }

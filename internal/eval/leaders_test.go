package eval

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestMovingSumsForgetWhatHasPassed(t *testing.T) {
	x := overlapping(rand.New(rand.NewPCG(1, 1)), 40, 1)
	x[3], x[17] = 1e30, math.NaN()
	for width := 1; width < 45; width++ {
		for end, got := range movingSums(make([]float64, len(x)), x, width) {
			window := x[max(0, end+1-width) : end+1]
			if want := Mean(window) * float64(len(window)); math.IsNaN(got) != math.IsNaN(want) ||
				math.Abs(got-want) > 1e-12*(1+math.Abs(want)) {
				t.Errorf("%d values up to %d: %v, want %v", width, end, got, want)
			}
		}
	}
}

func TestLeadersByHand(t *testing.T) {
	nan := math.NaN()
	losses := [][]float64{{2, 1, 1, 9}, {1, nan, 1, 1}, {2, 1, 3, 1}}
	filtered := [][]bool{{false, false, false, true, true}, {false, false, false, false, true},
		{false, false, false, false, true}}
	// Nothing known; 1 leads and 0 wins the tie; 1 has no score; 0 is filtered too; all are filtered, and 1
	// has a score again.
	want := [][]int{{0, 1}, {1, 0}, {0, 2}, {2}, {1, 2}}
	leaders := NewLeaders([]int{0, 1, 2, 3, 4}, 2, 2)
	for _, i := range []int{2, 0, 1} {
		leaders.Offer(i, losses[i], slices.Repeat([]float64{float64(i)}, 5), filtered[i], make([]float64, 4))
	}
	for origin, members := range want {
		chosen, forecast := leaders.At(origin)
		same := slices.EqualFunc(chosen, members, func(c Candidate, i int) bool { return c.Index == i })
		if !same || forecast != float64(members[0]+members[len(members)-1])/2 {
			t.Errorf("origin %d has %+v and %v, want %v", origin, chosen, forecast, members)
		}
	}
}

func TestInfluence(t *testing.T) {
	losses := slices.Repeat([]float64{1}, 100)
	losses[40], losses[41], losses[42] = 20, 13, 20
	if got := FindInfluence(losses, 1); got != (Influence{}) {
		t.Errorf("no one origin makes a quarter: %+v", got)
	}
	if got := FindInfluence(losses, 3); got.First != 40 || got.Origins != 3 || !near(got.Share, 53.0/150) {
		t.Errorf("the run of three is %+v", got)
	}
	losses[70] = 151
	if got := FindInfluence(losses, 3); got.First != 70 || got.Origins != 1 {
		t.Errorf("the one origin is %+v", got)
	}
	if got := FindInfluence(losses[65:75], 1); got != (Influence{}) {
		t.Errorf("ten origins are too few to tell: %+v", got)
	}
}

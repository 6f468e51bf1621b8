package solvers

import (
	"math"
	"slices"
)

// A groupTree is the groups of a penalty, each inside its parent.
type groupTree struct {
	groups  []int      // by term; nil under any other penalty
	runs    []groupRun // the same, by stretches of terms
	weights []float64  // by group; 0 leaves it unpenalized
	parents []int      // by group: a lower one, or -1
	nested  bool
	flat    []int // the parents of groups that are not nested
}

// A groupRun is terms from to to-1, which are in one group.
type groupRun struct{ from, to, group int }

func (t *groupTree) setPenalty(p Penalty) {
	if t.groups = p.Groups; t.groups == nil {
		return
	}
	count := len(p.Parents)
	t.runs = t.runs[:0]
	for j, group := range t.groups {
		count = max(count, group+1)
		if j == 0 || group != t.groups[j-1] {
			t.runs = append(t.runs, groupRun{from: j, group: group})
		}
		t.runs[len(t.runs)-1].to = j + 1
	}
	t.weights = sized(t.weights, count)
	for j, group := range t.groups {
		weight := 1.0
		if p.Weights != nil {
			weight = p.Weights[j]
		}
		t.weights[group] += weight * weight
	}
	t.flat = sized(t.flat, count)
	for group, squares := range t.weights {
		t.weights[group] = math.Sqrt(squares)
		t.flat[group] = -1
	}
	if t.parents, t.nested = p.Parents, p.Parents != nil; !t.nested {
		t.parents = t.flat
	}
}

// sumProducts sets dst, by group, to the sum of x*y over the group's own terms.
func (t *groupTree) sumProducts(dst, x, y []float64) {
	clear(dst)
	for _, run := range t.runs {
		dst[run.group] += dot(x[run.from:run.to], y[run.from:])
	}
}

// addInner adds to each group's value those of all the groups inside it.
func (t *groupTree) addInner(values []float64) {
	for group, parent := range slices.Backward(t.parents) {
		if parent >= 0 {
			values[parent] += values[group]
		}
	}
}

// addOuter adds to each group's value those of all the groups around it.
func (t *groupTree) addOuter(values []float64) {
	for group, parent := range t.parents {
		if parent >= 0 {
			values[group] += values[parent]
		}
	}
}

// markInside sets dst, by group, to whether that is the given one or lies inside it.
func (t *groupTree) markInside(dst []bool, outer int) {
	for group, parent := range t.parents {
		dst[group] = group == outer || parent >= 0 && dst[parent]
	}
}

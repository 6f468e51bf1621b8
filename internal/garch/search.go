package garch

import (
	"cmp"
	"math"
	"slices"
)

// The likelihood often has several maxima (Doornik and Ooms 2008), of two kinds.
//
// Most lie apart in beta: short memory against long, or a slow trend with no alpha. So beside
// the estimate, a search follows the profile of the loss over a grid of betas from window to
// window, and descends wherever that shows another valley.
//
// Others share a beta, and differ in whether a large day is explained or ignored. They need a
// short window or a day that outweighs it. Only there is the profile rebuilt from many starts.

// betas is the grid of the profile.
var betas = [...]float64{0, 0.02, 0.12, 0.3, 0.55, 0.72, 0.83, 0.9, 0.94, 0.965, 0.98, 0.99, 0.995, 0.998, 1}

// corners are the starts for one beta: the shares of 1 - beta that go to rise and fall.
// The last two are for an asymmetric model.
var corners = [...][2]float64{{0, 0}, {0.5, 0.5}, {1, 0}, {0, 1}}

// A profilePoint is the least loss for one beta.
type profilePoint struct {
	x           parameters
	loss, slope float64
	found       float64 // by how much the estimate beat it then
	lead        float64 // that, less what later days could have changed
	current     bool    // was it found on this window?
}

// A search finds the least loss of each of a run of windows.
type search struct {
	descent
	started bool // is there a last window?
	profile [len(betas)]profilePoint

	best      point
	least     float64 // the loss at x
	x         parameters
	next      float64 // the variance of the day after the window
	converged bool
}

// run estimates the loaded window. change is about the loss of the days which came and went
// since the last window.
func (s *search) run(change float64) {
	s.least = math.Inf(1)
	if s.started {
		s.try(s.x, true)
	}
	const shortWindow, peakShare = 100, 0.1
	for j, memory := range betas {
		switch {
		case s.peak > peakShare*float64(s.size-shortWindow):
			s.rebuildProfile(j)
		case s.started:
			s.followProfile(j, change)
		default:
			s.profile[j] = s.profileFrom(s.corner(memory, [2]float64{0.25, 0.25}), false, 0.001)
		}
	}
	if math.IsInf(s.least, 1) {
		lowest := slices.MinFunc(s.profile[:], func(a, b profilePoint) int { return cmp.Compare(a.loss, b.loss) })
		s.try(lowest.x, true)
	}
	for j, p := range s.profile {
		if p.current && s.leadsToValley(j) {
			s.try(p.x, true)
		}
	}

	s.at = s.best
	s.converged = s.resume(false, exactly)
	s.started = true
	s.x = s.at.x
	s.least = s.at.loss
	s.next = s.at.next.m
	if s.converged {
		s.x = s.step.end()
		for j, rate := range s.at.next.first {
			s.next += rate * (s.x[j] - s.at.x[j])
		}
	}
	for j := range s.profile {
		if p := &s.profile[j]; p.current {
			p.found = p.loss - s.least
			p.lead = p.found
		}
	}
}

// try descends from x, and keeps the minimum if it is the least so far.
func (s *search) try(x parameters, exact bool) {
	s.descend(x, exact, false, roughly)
	if loss := s.reached(); !(loss >= s.least) {
		s.best, s.least = s.at, loss
	}
}

// reached returns the loss that the last descent expects after its last step.
func (s *search) reached() float64 { return s.at.loss - min(s.step.gain, 1) }

// followProfile moves a point of the profile to this window, unless it is still far behind.
func (s *search) followProfile(j int, change float64) {
	const safeLead = 2
	p := &s.profile[j]
	// A day moves the lead by its loss times the relative gap between the two variances. The root
	// mean square of that gap is sqrt(2 lead/n), and this allows for twice as much.
	gap := min(2*math.Sqrt(2*max(p.found, 0)/float64(s.size)), 1)
	if p.lead -= gap * change; p.lead > safeLead {
		p.current = false
		return
	}
	*p = s.profileFrom(p.x, true, min(max(0.02*p.found, 0.01), 1))
}

// rebuildProfile descends from each corner, and frees beta wherever that ends near the best.
func (s *search) rebuildProfile(j int) {
	const promising, distinct = 3, 0.01
	count := len(corners)
	if !s.asymmetric {
		count /= 2
	}
	found := make([]float64, 0, len(corners))
	for _, corner := range corners[:count] {
		p := s.profileFrom(s.corner(betas[j], corner), false, distinct/10)
		if slices.ContainsFunc(found, func(loss float64) bool { return math.Abs(loss-p.loss) < distinct }) {
			continue
		}
		if len(found) == 0 || p.loss < s.profile[j].loss {
			s.profile[j] = p
		}
		found = append(found, p.loss)
		if _, width := downhill(j, p.slope); p.loss+p.slope*width < s.least+promising {
			s.try(p.x, true)
		}
	}
}

func (s *search) corner(memory float64, shares [2]float64) parameters {
	const leastShare = 0.3 // of omega
	room := 1 - memory
	x := parameters{rise: room * shares[0], fall: room * shares[1], beta: memory}
	x[omega] = max(room*max(1-shares[0]-shares[1], leastShare), leastOmega)
	if !s.asymmetric {
		x[rise] += x[fall]
		x[fall] = 0
	}
	return x
}

func (s *search) profileFrom(x parameters, exact bool, tolerance float64) profilePoint {
	s.descend(x, exact, true, tolerance)
	// More beta is taken from the share that costs least: the slack, unless that is used up.
	gradient := &s.step.gradient
	cheapest := min(gradient[rise], 0)
	if s.asymmetric {
		cheapest = min(cheapest, gradient[fall])
	}
	return profilePoint{x: s.step.end(), loss: s.reached(), slope: gradient[beta] - cheapest, current: true}
}

// downhill returns the neighbour of betas[j] that a slope leads to, and the way there. At
// an end of the grid that is j itself.
func downhill(j int, slope float64) (neighbour int, width float64) {
	if neighbour = min(j+1, len(betas)-1); slope > 0 {
		neighbour = max(j-1, 0)
	}
	return neighbour, betas[neighbour] - betas[j]
}

// leadsToValley reports whether a minimum that might be a new best lies between a point of the
// profile and its neighbour downhill.
func (s *search) leadsToValley(j int) bool {
	const margin = 0.05
	p := &s.profile[j]
	k, width := downhill(j, p.slope)
	if p.loss+p.slope*width > s.least+margin {
		return false
	}
	if known := s.best.x[beta]; (known-betas[j])*(known-betas[k]) <= 0 {
		return k == j && p.loss < s.least-roughly || k != j && p.loss < s.least+margin
	}
	// The profile falls all the way if its slope at each end is of the size of the mean slope.
	q := &s.profile[k]
	drop := q.loss - p.loss
	first := p.slope * width
	last := q.slope * width
	return k == j || !q.current || last >= 0 || min(first, last) < 2*drop
}

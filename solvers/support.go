package solvers

// support is the terms with non-zero slopes, and the factor of their Gram
// matrix. Its slices are indexed by position in the support.
type support struct {
	factor  factor
	members []int     // terms
	offsets []int     // of their Gram columns
	slopes  []float64 // standardized
	signs   []float64 // that each slope must keep; 0 if it may cross zero
	pulls   []float64 // the gradient at which each is optimal, per unit of lambda
	rates   []float64 // how fast each slope grows as lambda falls
	stale   bool      // the rates are out of date
	rough   bool      // the factor is not exactly that of the Gram matrix, so rates are only a guess
	work    []float64
}

func (s *support) resize(terms int) {
	s.factor.resize(terms)
	s.members = sized(s.members, terms)
	s.offsets = sized(s.offsets, terms)
	for _, v := range []*[]float64{&s.slopes, &s.signs, &s.pulls, &s.rates, &s.work} {
		*v = zeros(*v, padded(terms))
	}
}

func (s *support) size() int { return s.factor.size }

func (s *support) empty() {
	s.factor.empty()
	s.stale, s.rough = false, false
}

// scatter writes the slopes into b, by term.
func (s *support) scatter(b []float64) {
	clear(b)
	for i, j := range s.members[:s.size()] {
		b[j] = s.slopes[i]
	}
}

// project regresses term j of g, with extra added to its variance, on the
// support. It leaves the term's products with the support in work.
func (s *support) project(g *Gram, j int, extra float64) (projection []float64, pivot float64, independent bool) {
	column := g.column(j)
	for i, member := range s.members[:s.size()] {
		s.work[i] = column[member]
	}
	return s.factor.project(s.work, column[j]+extra)
}

// push adds the term that was projected last.
func (s *support) push(g *Gram, j int, pivot float64) {
	k := s.size()
	s.members[k], s.offsets[k] = j, j*g.stride
	s.factor.push(pivot)
}

func (s *support) remove(i int) {
	last := s.size() - 1
	s.members[i] = s.members[last]
	s.offsets[i] = s.offsets[last]
	s.slopes[i] = s.slopes[last]
	s.signs[i] = s.signs[last]
	s.pulls[i] = s.pulls[last]
	s.factor.remove(i)
	s.stale = true
}

// direction returns the rates, up to date.
func (s *support) direction() []float64 {
	if s.stale {
		copy(s.rates, s.factor.solve(s.pulls))
		s.stale = false
	}
	return s.rates[:s.size()]
}

// reach returns how far, up to limit, the slopes can move along sign*direction
// before one hits zero, and that one's position, or -1.
func (s *support) reach(direction []float64, sign, limit float64) (distance float64, blocker int) {
	blocker = -1
	slopes, signs := s.slopes[:len(direction)], s.signs[:len(direction)]
	for i, rate := range direction {
		if speed, room := -sign*rate*signs[i], slopes[i]*signs[i]; speed*limit > room && speed > 0 {
			limit, blocker = max(room, 0)/speed, i
		}
	}
	return limit, blocker
}

func (s *support) shift(direction []float64, distance float64) {
	slopes := s.slopes[:len(direction)]
	for i, rate := range direction {
		slopes[i] += distance * rate
	}
}

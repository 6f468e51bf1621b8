package solvers

// A Path is the optimal slopes at each penalty of a grid.
type Path struct {
	// Converged is false if the fit at some penalty is not known to be optimal.
	Converged bool
	// NoFreedom, set before Fit, promises that Freedom will not be called. With a
	// ridge part, that makes the fit several times as fast.
	NoFreedom bool

	penalties []float64
	pieces    []piece
	members   []int
	slopes    []float64
	rates     []float64
}

// A piece covers the penalties first to end-1, over which the slopes are
// slopes + (penalties[first] - lambda)*rates. Its values lie at from to to-1.
// A piece of one penalty has no rates.
type piece struct {
	first, end int
	from, to   int
	freedom    float64
}

func (p piece) sloped() bool { return p.end-p.first > 1 }

func (p *Path) reset(penalties []float64, terms int) {
	p.Converged, p.penalties = true, penalties
	if most := len(penalties) * terms; cap(p.members) < most || cap(p.pieces) < len(penalties) {
		p.members = make([]int, most)
		p.slopes = make([]float64, most)
		p.rates = make([]float64, most)
		p.pieces = make([]piece, len(penalties))
	}
	p.pieces = p.pieces[:0]
	p.members = p.members[:0]
	p.slopes = p.slopes[:0]
	p.rates = p.rates[:0]
}

// addPiece adds a piece, and returns its slopes and rates for the caller to fill.
func (p *Path) addPiece(first, end int, members []int, freedom float64) (slopes, rates []float64) {
	from, to := len(p.members), len(p.members)+len(members)
	p.members = p.members[:to]
	p.slopes = p.slopes[:to]
	p.rates = p.rates[:to]
	copy(p.members[from:], members)
	p.pieces = append(p.pieces, piece{first, end, from, to, freedom})
	return p.slopes[from:], p.rates[from:]
}

// addPoint adds the slopes b, by term, at one penalty.
func (p *Path) addPoint(index int, b []float64) {
	from := len(p.members)
	to := from
	members := p.members[:from+len(b)]
	slopes := p.slopes[:from+len(b)]
	for j, slope := range b {
		if slope != 0 {
			members[to], slopes[to] = j, slope
			to++
		}
	}
	p.members = members[:to]
	p.slopes = slopes[:to]
	p.rates = p.rates[:to]
	p.pieces = append(p.pieces, piece{index, index + 1, from, to, float64(to - from)})
}

// fewPenalties are too few to be a grid, on which each fit is close to the last.
const fewPenalties = 4

// Fit fills path with the optimal slopes of g at each of the penalties, which
// must be positive and decreasing. The path keeps that slice.
func (s *Solver) Fit(g *Gram, penalties []float64, path *Path) {
	path.reset(penalties, s.terms)
	if s.grouped.groups != nil {
		s.grouped.fit(g, path, s.dense[:s.terms])
		return
	}
	// Below ridgeFloor a singular G leaves the reduction no digits.
	const ridgeFloor = 1e-8
	if s.plainRidge && penalties[len(penalties)-1] > ridgeFloor {
		s.ridgePath.fit(g, path)
		return
	}
	// Along a grid there are quicker ways. What they cannot vouch for is left to exact steps.
	s.setScale(penalties[0])
	first := 0
	switch {
	case len(penalties) <= fewPenalties:
	case !s.curved:
		first = s.homotopy.fit(s, g, path)
	case path.NoFreedom && s.scanLower != nil: // under positivity supports are small, and exact steps quicker
		first = s.elasticNet.fit(s, g, path)
	}
	if first == len(penalties) {
		return
	}
	s.start(g, penalties[0])
	for first < len(penalties) {
		s.relax(penalties[first])
		if !s.optimize() {
			s.addByDescent(path, first)
			first++
			continue
		}
		end := first + 1
		rates := s.factor.zero
		freedom := float64(s.size())
		if s.curved {
			freedom = s.effectiveFreedom()
		} else if end < len(penalties) && !s.rough {
			for floor := s.lambda - s.holdsFor(); end < len(penalties) && penalties[end] > floor; {
				end++
			}
			rates = s.rates
		}
		pieceSlopes, pieceRates := path.addPiece(first, end, s.members[:s.size()], freedom)
		copy(pieceSlopes, s.slopes)
		copy(pieceRates, rates)
		first = end
	}
}

// effectiveFreedom is the trace of the hat matrix: sum_j 1 - ridge_j * inverse_jj.
func (s *Solver) effectiveFreedom() float64 {
	freedom := 0.0
	for i, j := range s.members[:s.size()] {
		freedom += 1 - s.lambda*s.ridge[j]*s.factor.inverseDiagonal(i)
	}
	return freedom
}

// addByDescent finishes a fit on which exact steps have stalled.
func (s *Solver) addByDescent(path *Path, index int) {
	b := s.dense[:s.terms]
	s.scatter(b)
	path.Converged = s.descend(s.gram, s.lambda, b, s.acceptable(), descentSweeps) && path.Converged
	path.addPoint(index, b)
	if s.curved {
		path.pieces[len(path.pieces)-1].freedom = s.effectiveFreedom()
	}
}

// Slopes sets b to the standardized slopes at the penalty of that index.
func (p *Path) Slopes(index int, b []float64) {
	clear(b)
	for _, piece := range p.pieces {
		if index < piece.end {
			fall := p.penalties[piece.first] - p.penalties[index]
			for i := piece.from; i < piece.to; i++ {
				if b[p.members[i]] = p.slopes[i]; piece.sloped() {
					b[p.members[i]] += fall * p.rates[i]
				}
			}
			return
		}
	}
}

// Freedom sets dst to the degrees of freedom at each penalty: the number of
// non-zero slopes or, with a ridge part, the trace of the hat matrix.
func (p *Path) Freedom(dst []float64) {
	for _, piece := range p.pieces {
		for i := piece.first; i < piece.end; i++ {
			dst[i] = piece.freedom
		}
	}
}

// truncate keeps the pieces of the first count penalties, and returns count.
func (p *Path) truncate(count int) int {
	for i, piece := range p.pieces {
		if piece.first >= count {
			p.pieces = p.pieces[:i]
			p.members = p.members[:piece.from]
			p.slopes = p.slopes[:piece.from]
			p.rates = p.rates[:piece.from]
			break
		}
	}
	return count
}

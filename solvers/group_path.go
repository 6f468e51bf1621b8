package solvers

// grouped fits the group lasso for a Solver.
type grouped struct {
	lasso groupLasso
	groupTree
}

// on returns the group lasso of g, which needs every column.
func (s *grouped) on(g *Gram) *groupLasso {
	for j := range g.terms {
		g.column(j)
	}
	s.lasso.reset(g.columns, g.stride, g.c, &s.groupTree)
	return &s.lasso
}

// fit fills a path, with b as scratch.
func (s *grouped) fit(g *Gram, path *Path, b []float64) {
	lasso := s.on(g)
	if len(path.penalties) <= fewPenalties {
		lasso.tolerance = 1e-13*lasso.largest + gradientRounding // a fit for its own sake gets every digit
	}
	for i, lambda := range path.penalties {
		path.Converged = lasso.solve(lambda, b) && path.Converged
		path.addPoint(i, b)
	}
}

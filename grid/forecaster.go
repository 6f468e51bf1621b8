package grid

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/model"
	"github.com/volgrid/volgrid/internal/series"
)

// A Forecaster is a model of your own. Put it in Options.Models, and a spec can name it beside
// the built-in ones. It has the origins of the model rw.
type Forecaster interface {
	// Version enters the ids of the model's cells. Change it whenever the forecasts would
	// change, or a run folder will pass off the old ones as new.
	Version() string

	// Forecast returns the sum of the variances expected on the horizon days that follow past.
	// past is the days of the spec's window up to the origin, or all of them if the window is
	// expanding. It is a copy, which Forecast may change or keep.
	//
	// Calls overlap and come in any order, so the result must depend on the arguments alone.
	// An error, a panic or a result that is not finite fails the cell, and no other. A finite
	// result goes through the spec's filter. A run that is cancelled does not wait for a call to end.
	Forecast(past Series, horizon int) (float64, error)
}

// presetsOf makes rows of the catalogue of a user's models.
func presetsOf(models map[string]Forecaster) (presets []model.Preset, err error) {
	for _, name := range slices.Sorted(maps.Keys(models)) {
		if _, unknown := model.FindPreset(name); unknown == nil || name == "" {
			return nil, fault.New("a model of your own cannot be named %q, which is empty or built in", name)
		}
		if models[name] == nil || models[name].Version() == "" {
			return nil, fault.New("model %s needs a Forecaster whose Version is not empty", name)
		}
		presets = append(presets, model.Custom(name, models[name].Version(), &ownModel{name, models[name]}))
	}
	return presets, nil
}

type ownModel struct {
	name       string
	forecaster Forecaster
}

func (m *ownModel) Bind(setup backtest.Setup, _ []backtest.Rule, panel series.Panel) (backtest.Engine, error) {
	if setup.LooksAhead() {
		return nil, fmt.Errorf("model %s sees no day after its origin; give it scheme: direct", m.name)
	}
	return &ownEngine{ownModel: m, setup: setup, pair: panel.Find(setup.Pair)}, nil
}

// ownEngine keeps nothing between origins, so it is its own backtest.Forecaster.
type ownEngine struct {
	*ownModel
	setup backtest.Setup
	pair  *series.Series
}

func (e *ownEngine) Inputs() []*series.Series                  { return []*series.Series{e.pair} }
func (*ownEngine) Rows() backtest.RowLayout                    { return backtest.RowLayout{} }
func (*ownEngine) Check(int, int) ([]string, error)            { return nil, nil }
func (*ownEngine) Names() backtest.Names                       { return backtest.Names{} }
func (e *ownEngine) Start(*backtest.Block) backtest.Forecaster { return e }

// Cost is a guess of a millisecond, which gives blocks short enough for a slow model.
func (*ownEngine) Cost(int) backtest.Cost { return backtest.Cost{PerOrigin: 1e6} }

func (*ownEngine) Fit(context.Context, int) ([]backtest.Estimate, error) {
	return []backtest.Estimate{backtest.NewEstimate()}, nil
}

func (e *ownEngine) Forecast(origin, _ int) (_ float64, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("model %s panicked: %v", e.name, cause)
		}
	}()
	from := 0
	if e.setup.Window > 0 {
		from = origin + 1 - e.setup.Window
	}
	sum, err := e.forecaster.Forecast(copyOf(e.pair, from, origin+1), e.setup.Horizon)
	if err != nil {
		return 0, fmt.Errorf("model %s: %w", e.name, err)
	}
	if math.IsNaN(sum) || math.IsInf(sum, 0) {
		return 0, fmt.Errorf("model %s returned %g", e.name, sum)
	}
	return sum / e.setup.Divisor(), nil
}

package main

import (
	"github.com/spf13/cobra"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/store"
)

// cellFlags choose some of a run's cells.
type cellFlags struct {
	pairs, excluded, horizons, models, where []string
}

func (f *cellFlags) add(command *cobra.Command) {
	flags := command.Flags()
	flags.StringSliceVar(&f.pairs, "pair", nil, "only these `pairs`")
	flags.StringSliceVar(&f.excluded, "exclude-pair", nil, "leave these `pairs` out")
	flags.StringSliceVar(&f.horizons, "horizon", nil, "only these `horizons`")
	flags.StringSliceVar(&f.models, "model", nil, "only these `models` of the run")
	flags.StringArrayVar(&f.where, "where", nil,
		"only cells with `KEY=VALUE[,...]`, as in window=1000 or rule!=bic, and those without that key")
}

func (f *cellFlags) conditions() ([]compare.Condition, error) {
	conditions, err := parseEach("--where", f.where, compare.ParseCondition)
	if err != nil {
		return nil, err
	}
	for _, c := range []compare.Condition{
		{Key: "pair", Values: f.pairs}, {Key: "pair", Values: f.excluded, Not: true},
		{Key: "horizon", Values: f.horizons}, {Key: "model", Values: f.models},
	} {
		if c.Values = compare.JoinBracketed(c.Values); len(c.Values) > 0 {
			conditions = append(conditions, c)
		}
	}
	return conditions, nil
}

// addChooseFlag sets compare.Options.Choose.
func addChooseFlag(command *cobra.Command, choose *string) {
	command.Flags().StringVar(choose, "choose", "",
		"change the run's real-time choice: a `list` of top, memory, burn_in and loss, as in top=5,memory=250")
}

// periodFlags limit the origins.
type periodFlags struct{ from, to string }

func (f *periodFlags) add(command *cobra.Command) {
	command.Flags().StringVar(&f.from, "from", "", "only origins from this `date`")
	command.Flags().StringVar(&f.to, "to", "", "only origins up to this `date`")
}

// period is nil if neither flag was given.
func (f *periodFlags) period() (*compare.Period, error) {
	if f.from == "" && f.to == "" {
		return nil, nil
	}
	period, err := compare.ParsePeriod(f.from, f.to)
	return &period, err
}

// open returns the run in dir, and the study of the cells that the flags keep.
func (f *cellFlags) open(dir string, o compare.Options) (run *store.Run, study *compare.Study, err error) {
	if o.Where, err = f.conditions(); err != nil {
		return nil, nil, err
	}
	if run, err = store.Open(dir); err != nil {
		return nil, nil, err
	}
	study, err = compare.Open(run, o)
	return run, study, err
}

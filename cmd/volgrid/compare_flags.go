package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/fault"
)

// compareFlags say which forecasts eval and report compare.
type compareFlags struct {
	cellFlags
	combine []string
}

func (f *compareFlags) declare(command *cobra.Command, o *compare.Options) {
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVar(&o.Benchmark, "benchmark", "",
		"hold every cell against this `name`: a model, or one like \"har window=500\" (default: as in the spec)")
	flags.StringArrayVar(&o.Forecasts, "forecasts", nil,
		"add outside forecasts: a CSV or Parquet `file` with pair, model, horizon, origin and forecast")
	flags.StringArrayVar(&f.combine, "combine", nil,
		"add a combination, `METHOD[:MODEL,...]`: mean, median, inverse-mse or inverse-qlike")
	f.add(command)
	addChooseFlag(command, &o.Choose)
	flags.IntVar(&o.SetCells, "mcs-cells", compare.DefaultSetCells,
		"the most cells that enter a confidence set; its time grows with their square")
}

func (f *compareFlags) parse(o *compare.Options) (err error) {
	if o.SetCells < 2 {
		return fault.New("--mcs-cells must be at least 2")
	}
	if o.Where, err = f.conditions(); err != nil {
		return err
	}
	o.Combinations, err = parseEach("--combine", f.combine, compare.ParseCombination)
	return err
}

func parseEach[T any](flag string, texts []string, parse func(string) (T, error)) (values []T, err error) {
	for _, text := range texts {
		value, err := parse(text)
		if err != nil {
			return nil, fault.New("%s %s: %w", flag, text, err)
		}
		values = append(values, value)
	}
	return values, nil
}

// parseChoices takes "all", and keeps one of each choice.
func parseChoices[T comparable](
	flag string, texts []string, all []T, parse func(string) (T, error),
) (choices []T, err error) {
	if slices.ContainsFunc(texts, func(text string) bool { return strings.EqualFold(text, "all") }) {
		return all, nil
	}
	for _, text := range texts {
		choice, err := parse(text)
		if err != nil {
			return nil, fault.New("%s: %w", flag, err)
		}
		if !slices.Contains(choices, choice) {
			choices = append(choices, choice)
		}
	}
	return choices, nil
}

package grid_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/volgrid/volgrid/grid"
	"github.com/volgrid/volgrid/store"
)

func Example() {
	ctx := context.Background()
	dir, err := os.MkdirTemp("", "volgrid")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()

	g, err := grid.Load(ctx, "testdata/small.yaml", grid.Options{Set: []string{"models=[har, hexp]", "windows=220"}})
	if err != nil {
		log.Fatal(err)
	}
	result, err := g.Run(ctx, dir, grid.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, cell := range result.Cells {
		fmt.Println(cell.Pair, cell.Model, cell.Status, cell.Origins)
	}
	// Output:
	// SIM1 har done 89
	// SIM1 hexp done 89
}

func ExampleMerge() {
	ctx := context.Background()
	dir, err := os.MkdirTemp("", "volgrid")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()

	g, err := grid.Load(ctx, "testdata/small.yaml", grid.Options{})
	if err != nil {
		log.Fatal(err)
	}
	shards, err := g.Shards(3)
	if err != nil {
		log.Fatal(err)
	}
	for i, shard := range shards { // each could be on another machine
		if _, err := shard.Run(ctx, store.ShardDir(dir, i, len(shards)), grid.Options{}); err != nil {
			log.Fatal(err)
		}
	}
	result, err := grid.Merge(ctx, []string{dir}, dir, grid.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(result.Cells), "cells")
	// Output: 12 cells
}

// lastWeek expects the mean variance of the last five days to persist.
type lastWeek struct{}

func (lastWeek) Version() string { return "1" }

func (lastWeek) Forecast(past grid.Series, horizon int) (float64, error) {
	return float64(horizon) * stat.Mean(past.RV[len(past.RV)-5:], nil), nil
}

func ExampleForecaster() {
	ctx := context.Background()
	spec := "{data: [{simulate: {pairs: 1, days: 400}}], models: [har, last-week], windows: 250}"
	options := grid.Options{Models: map[string]grid.Forecaster{"last-week": lastWeek{}}}
	g, err := grid.New(ctx, []byte(spec), nil, options)
	if err != nil {
		log.Fatal(err)
	}
	tables, err := g.Compute(ctx, options)
	if err != nil {
		log.Fatal(err)
	}
	for _, m := range tables.Metrics {
		if m.Loss == "qlike" {
			fmt.Printf("%s %.3f over %d days\n", m.Model, m.Mean, m.N)
		}
	}
	// Output:
	// har 0.114 over 128 days
	// last-week 0.136 over 128 days
}

func ExampleGrid_Compute() {
	ctx := context.Background()
	data := grid.Series{Pair: "ABC", RV: []float64{4, 2, 3, 5}}
	for day := range data.RV {
		data.Dates = append(data.Dates, time.Date(2024, time.January, 8+day, 0, 0, 0, 0, time.UTC))
	}
	g, err := grid.New(ctx, []byte("{models: rw, windows: 2}"), []grid.Series{data}, grid.Options{})
	if err != nil {
		log.Fatal(err)
	}
	tables, err := g.Compute(ctx, grid.Options{})
	if err != nil {
		log.Fatal(err)
	}
	rows := tables.Rows[0].Forecasts
	fmt.Println(rows.Origin, rows.Forecast, rows.Realized)
	// Output: [2024-01-10 2024-01-11] [3 5] [5 NaN]
}

func ExampleInputError() {
	_, err := grid.New(context.Background(), []byte("models: har\nwindow: 500\n"), nil, grid.Options{})
	if mistake, ok := errors.AsType[*grid.InputError](err); ok {
		fmt.Println("line", mistake.Line, mistake.Cause)
	}
	// Output: line 2 unknown key "window"; did you mean "windows"?
}

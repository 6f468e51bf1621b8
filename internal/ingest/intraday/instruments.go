package intraday

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/realized"
	"github.com/volgrid/volgrid/internal/tabular"
	"github.com/volgrid/volgrid/store"
)

// label is a heading, and a row's value below it.
type label struct{ heading, value string }

// streamName is what the rows of one stream share.
type streamName struct {
	pairName
	labels [maxLabels + pathLabels]label // of the columns, then of the path
}

func (n streamName) value(heading string) string {
	if at := slices.IndexFunc(n.labels[:], func(l label) bool { return l.heading == heading }); at >= 0 {
		return n.labels[at].value
	}
	return ""
}

func compareLabels(a, b streamName) int {
	return slices.CompareFunc(a.labels[:], b.labels[:], func(a, b label) int {
		return cmp.Or(strings.Compare(a.heading, b.heading), strings.Compare(a.value, b.value))
	})
}

// joinStreams returns what was read by instrument. A label's value replaces a name that is only a
// file's, and so may bring the streams of several files together, to be tested in turn.
func (j *job) joinStreams(ctx context.Context) (map[pairName]*tally, error) {
	waiting := map[pairName][]streamName{}
	for _, name := range slices.SortedFunc(maps.Keys(j.found), compareLabels) {
		waiting[name.pairName] = append(waiting[name.pairName], name)
	}
	joined := map[pairName]*tally{}
	for len(waiting) > 0 {
		parts := map[pairName][]streamName{}
		for _, pair := range slices.SortedFunc(maps.Keys(waiting), comparePairs) {
			heading, byValue, err := j.splittingLabel(ctx, waiting[pair])
			if err != nil {
				return nil, err
			}
			for _, value := range slices.Sorted(maps.Keys(byValue)) {
				part := pairName{name: pairOfCell(value), certain: true}
				if pair.certain || byValue[""] != nil { // the label is a suffix
					part.name = strings.TrimSuffix(pair.name+"."+value, ".")
				}
				parts[part] = append(parts[part], byValue[value]...)
			}
			if byValue != nil {
				note := fmt.Sprintf("%q tells the pairs apart; %s joins them", heading, adviseColumns("pair", noColumn))
				j.readings[note] = true
				continue
			}
			for _, stream := range waiting[pair] {
				if joined[pair] == nil {
					joined[pair] = j.found[stream]
				} else if err := joined[pair].merge(pair.name, j.found[stream]); err != nil {
					return nil, err
				}
			}
		}
		waiting = parts
	}
	return joined, nil
}

// splittingLabel returns the first label that proves to tell instruments apart, and the streams by its
// values. They are nil if there is none.
func (j *job) splittingLabel(ctx context.Context, streams []streamName) (string, map[string][]streamName, error) {
	var headings []string
	for _, stream := range streams {
		for _, l := range stream.labels {
			if l.value != streams[0].value(l.heading) && !slices.Contains(headings, l.heading) {
				headings = append(headings, l.heading)
			}
		}
	}
	slices.SortStableFunc(headings, func(a, b string) int { return tabular.PairRank(b) - tabular.PairRank(a) })
	for _, heading := range headings {
		byValue := map[string][]streamName{}
		for _, stream := range streams {
			byValue[stream.value(heading)] = append(byValue[stream.value(heading)], stream)
		}
		rows, err := j.sharedDay(ctx, byValue)
		if err != nil {
			return "", nil, err
		}
		if len(byValue) > 1 && (namesInstruments(heading) || areInstruments(rows, j.found[streams[0]].kind == bars)) {
			return heading, byValue, nil
		}
	}
	return "", nil, nil
}

// sharedDay returns some prices of the day on which the most values of a label have any.
func (j *job) sharedDay(ctx context.Context, byValue map[string][]streamName) ([]labelledPrice, error) {
	const mostValues, mostBlocks = 8, 64
	days := map[store.Date]map[string][]block{}
	best := store.NoDate
	for value, streams := range byValue {
		for _, stream := range streams {
			for _, b := range j.found[stream].blocks {
				if days[b.date] == nil {
					days[b.date] = map[string][]block{}
				}
				days[b.date][value] = append(days[b.date][value], b)
			}
		}
	}
	for _, date := range slices.Sorted(maps.Keys(days)) {
		if len(days[date]) > len(days[best]) {
			best = date
		}
	}
	values := slices.Sorted(maps.Keys(days[best]))
	values = values[:min(len(values), mostValues)]
	// All prices come from one stretch of time, or a change of label would span more of it than a step does.
	from, until := int64(math.MinInt64), int64(math.MaxInt64)
	most := mostBlocks
	for _, value := range values {
		blocks := days[best][value]
		if slices.SortFunc(blocks, compareBlocks); len(blocks) > most {
			most = len(blocks)
			from, until = blocks[(most-mostBlocks)/2].first, blocks[(most+mostBlocks)/2].first
		}
	}
	var rows []labelledPrice
	merger := &merger{spool: j.spool}
	for _, value := range values {
		err := merger.ticks(ctx, days[best][value])(func(ticks []realized.Tick) error {
			for _, tick := range ticks {
				if tick.Bid > 0 && tick.Ask > 0 && tick.Time >= from && tick.Time <= until {
					rows = append(rows, labelledPrice{tick.Time, (tick.Bid + tick.Ask) / 2, value})
				}
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	slices.SortStableFunc(rows, func(a, b labelledPrice) int { return cmp.Compare(a.time, b.time) })
	return rows, nil
}

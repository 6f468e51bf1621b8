// Package spec reads a YAML spec and expands it into the cells of a grid.
package spec

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/ingest"
	"github.com/volgrid/volgrid/internal/model"
	"github.com/volgrid/volgrid/internal/tabular/text"
)

// DefaultFile is the spec that init writes, and that commands read when given none.
const DefaultFile = "volgrid.yaml"

// Limits on a spec, well above real use. Each is checked before the work that it bounds.
const (
	maxBytes  = 4 << 20
	maxNodes  = 1_000_000 // with aliases expanded; long text counts as several
	maxDepth  = 32
	maxValues = 200_000 // that ranges stand for
	maxModels = 100_000
	maxTerms  = 20_000_000 // of all models together
	maxCells  = 2_000_000
)

// Spec is a spec that has been checked as far as it can be without its data.
// It is read-only.
type Spec struct {
	Name      string
	File      string
	Data      []ingest.Source
	Benchmark string // a model's name
	Choose    eval.Choose

	origin
	pairs        sweep // without values for all pairs
	excluded     sweep
	models       []*modelEntry
	grid         grid
	coefficients string
}

// Load reads the spec at path, changed by sets, each of the form KEY=VALUE.
// Mistakes in either are *fault.Input errors. The spec may use custom types of
// model beside the catalogue's.
func Load(path string, sets []string, custom ...model.Preset) (*Spec, error) {
	content, err := readFile(path)
	if err != nil {
		return nil, &fault.Input{File: path, Cause: err}
	}
	return Parse(path, content, sets, custom...)
}

func readFile(path string) (string, error) {
	var content []byte
	file, err := os.Open(path)
	if err == nil {
		content, err = io.ReadAll(io.LimitReader(file, maxBytes+1))
		err = errors.Join(err, file.Close())
	}
	var failure *fs.PathError
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return "", errors.New("there is no such spec; `volgrid init` writes a starter")
	case errors.As(err, &failure):
		return "", fmt.Errorf("cannot read the spec: %w", failure.Err)
	case len(content) > maxBytes:
		return "", fmt.Errorf("a spec may have at most %d MiB; data files are named in it, under data", maxBytes>>20)
	}
	return string(content), err
}

// Parse is Load for a spec in memory, which messages call file.
func Parse(file, content string, sets []string, custom ...model.Preset) (*Spec, error) {
	return (&reader{origin: origin{file: file, sets: sets}, custom: custom}).parse(content)
}

// ParseForData is Parse for a caller that has the data, so that the spec need name none.
func ParseForData(file, content string, sets []string, custom ...model.Preset) (*Spec, error) {
	return (&reader{origin: origin{file: file, sets: sets}, custom: custom, dataGiven: true}).parse(content)
}

func (r *reader) parse(content string) (*Spec, error) {
	r.spread = map[int]bool{}
	r.applied = map[int]bool{}
	content, _, err := text.Decode(content)
	if err != nil {
		return nil, r.errorf(0, "%w", err)
	}
	root, err := r.parseYAML(unpaste(content), 0)
	if err != nil {
		return nil, err
	}
	if root.kind != mappingNode {
		return nil, r.errorf(root.line, "a spec is a YAML mapping with the keys data and models; "+
			"`volgrid init` writes a starter")
	}
	for i := range r.sets {
		if err := r.override(root, i); err != nil {
			return nil, err
		}
	}
	return r.readSpec(root)
}

// Warnings points out entries that take the benchmark's name only
// for want of their own, as log-HAR does after HAR, and so are never tested against it.
func (s *Spec) Warnings() (warnings []string) {
	seen := false
	for _, e := range s.models {
		unnamed := e.name == "" && e.settings["type"].has(s.Benchmark)
		if seen && unnamed && e.baseline == s.Benchmark {
			warnings = append(warnings, s.errorf(e.line, "this %s has the benchmark's name, so it is a benchmark too; "+
				"give it a name to test it against the first", s.Benchmark).Error())
		}
		seen = seen || unnamed || e.name == s.Benchmark
	}
	return warnings
}

// origin places mistakes. Line -1 stands for the first --set, -2 for the second, and so on.
type origin struct {
	file string
	sets []string
}

func (o origin) errorf(line int, format string, args ...any) error {
	if line < 0 {
		return fault.At(fmt.Sprintf("--set %.80s", o.sets[-line-1]), 0, format, args...)
	}
	return fault.At(o.file, line, format, args...)
}

package main

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/volgrid/volgrid/grid"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/spec"
	"github.com/volgrid/volgrid/store"
)

// gridFlags are the flags that say which grid is meant, and where it goes.
type gridFlags struct {
	options grid.Options
	out     string
	shard   shardFlag
}

func (f *gridFlags) add(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVarP(&f.out, "out", "o", "", "the run folder (default runs/NAME)")
	flags.Var(&f.shard, "shard", "take only share I of N, counting from 0")
	addSpecFlags(command, &f.options)
}

// addSpecFlags adds the flags of every command that reads a spec.
func addSpecFlags(command *cobra.Command, options *grid.Options) {
	flags := command.Flags()
	flags.StringArrayVar(&options.Set, "set", nil, "override a key of the spec, as `KEY=VALUE`; may be repeated")
	flags.StringVar(&options.DataDir, "data-dir", "",
		"where the spec's relative paths start (default: the spec's folder)")
	addWorkersFlag(command, &options.Workers)
}

// specPath returns the spec that the arguments name, or the default one.
func specPath(args []string) string {
	if len(args) > 0 {
		return args[0]
	}
	return spec.DefaultFile
}

// load returns the grid or shard that the command line names, and its folder.
func (f *gridFlags) load(command *cobra.Command, args []string) (g *grid.Grid, dir string, err error) {
	if g, err = grid.Load(command.Context(), specPath(args), f.options); err != nil {
		return nil, "", err
	}
	dir = filepath.Join("runs", g.Name())
	if f.shard.count > 0 {
		shards, err := g.Shards(f.shard.count)
		if err != nil {
			return nil, "", err
		}
		g = shards[f.shard.index]
		dir = store.ShardDir(dir, f.shard.index, f.shard.count)
	}
	return g, cmp.Or(f.out, dir), nil
}

// shardFlag is I/N. The count is 0 when the flag is absent.
type shardFlag struct{ index, count int }

func (s *shardFlag) Set(text string) error {
	before, after, _ := strings.Cut(text, "/")
	index, indexErr := strconv.Atoi(before)
	count, countErr := strconv.Atoi(after)
	if indexErr != nil || countErr != nil || index < 0 || index >= count {
		return fault.New("write I/N with I from 0 to N-1, such as 0/4")
	}
	*s = shardFlag{index, count}
	return nil
}

func (s *shardFlag) String() string {
	if s.count == 0 {
		return ""
	}
	return fmt.Sprintf("%d/%d", s.index, s.count)
}

func (s *shardFlag) Type() string { return "I/N" }

// workersFlag is 0, which means every core, when the flag is absent.
type workersFlag int

func addWorkersFlag(command *cobra.Command, workers *int) {
	command.Flags().VarP((*workersFlag)(workers), "workers", "j", "how many cores to use (default: all)")
}

func (w *workersFlag) Set(text string) error {
	const most = 4096
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 || n > most {
		return fault.New("write a whole number from 1 to %d", most)
	}
	*w = workersFlag(n)
	return nil
}

func (w *workersFlag) String() string { return strconv.Itoa(int(*w)) }
func (w *workersFlag) Type() string   { return "N" }

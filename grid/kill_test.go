package grid

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/store"
)

// victimVariable holds a victim, as JSON.
const victimVariable = "VOLGRID_TEST_VICTIM"

// A victim is a run in another process, which a test kills.
type victim struct {
	Spec, Dir      string
	Shard, Shards  int
	OriginsInBlock int64
}

// run prints a line at each stage, and checkpoints so often that most kills find a file half written.
func (v victim) run(t *testing.T) {
	backtest.OriginsInTests = v.OriginsInBlock
	g, dir := mustLoad(t, v.Spec), v.Dir
	if v.Shards > 0 {
		g = mustShard(t, g, v.Shards)[v.Shard]
	}
	fmt.Println("loaded")
	if _, err := g.Run(t.Context(), dir, Options{Workers: 2, CheckpointEvery: time.Millisecond, Progress: func(p Progress) { fmt.Println(p) }}); err != nil {
		t.Fatal(err)
	}
	_ = os.Stdout.Close()
	_, _ = io.Copy(io.Discard, os.Stdin) // waits for its death, or its parent's
}

// killAfter runs the victim until it has printed so many lines, and for a pause more. It
// returns false if the victim finished with fewer.
func (v victim) killAfter(t *testing.T, lines int, pause time.Duration) bool {
	t.Helper()
	order, _ := json.Marshal(v)
	victim := exec.Command(os.Args[0], "-test.run=^TestKilledRunsResumeToTheSameBits$")
	victim.Env = append(os.Environ(), victimVariable+"="+string(order))
	_, inErr := victim.StdinPipe()
	out, outErr := victim.StdoutPipe()
	if err := errors.Join(inErr, outErr, victim.Start()); err != nil {
		t.Fatal(err)
	}
	for scanner := bufio.NewScanner(out); lines > 0 && scanner.Scan(); {
		lines--
	}
	time.Sleep(pause)
	_ = victim.Process.Kill()
	_ = victim.Wait() // it was killed
	return lines == 0
}

func TestKilledRunsResumeToTheSameBits(t *testing.T) {
	if v := new(victim); json.Unmarshal([]byte(os.Getenv(victimVariable)), v) == nil {
		v.run(t)
		return
	}
	const points = 56
	g := mustLoad(t, smallSpec)
	blocks := interceptBlocks(t, nil)
	want, lines := unbroken(t, g), int(blocks.Load())+2
	if int(blocks.Load()) == g.Tasks() {
		t.Fatal("no cell has several blocks, so none can be killed half done: give the spec more days")
	}
	// Half the victims first have to split an earlier spec's part.
	earlier := mustRun(t, mustLoad(t, smallSpec, "models=[har, hexp]"), t.TempDir(), 1).Dir

	for point := range points {
		t.Run(fmt.Sprint(point), func(t *testing.T) {
			t.Parallel()
			random := rand.New(rand.NewPCG(1, uint64(point)))
			pause := func() time.Duration { return time.Duration(random.IntN(6000)) * time.Microsecond }
			dir, last := filepath.Join(t.TempDir(), "run"), lines
			if point%2 == 1 {
				if err := os.CopyFS(dir, os.DirFS(earlier)); err != nil {
					t.Fatal(err)
				}
				last -= 2 // the blocks of har
			}
			v := victim{Spec: smallSpec, Dir: dir}
			if !v.killAfter(t, 1+random.IntN(last), pause()) {
				t.Fatal("the victim ended by itself")
			}
			requireReadable(t, dir)
			if point%4 < 2 { // again, as it recovers
				v.killAfter(t, 1, pause())
				requireReadable(t, dir)
			}
			if _, err := g.Run(t.Context(), dir, Options{Workers: 1, Warn: func(warning string) { t.Error(warning) }}); err != nil {
				t.Fatal(err)
			}
			want.require(t, dir)
		})
	}
}

// requireReadable checks every byte in view, and that the dead run's lock is gone.
func requireReadable(t *testing.T, dir string) {
	t.Helper()
	if _, err := os.Stat(filepath.Join(dir, "manifest.json")); err != nil {
		return
	}
	run, err := store.Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	if p, err := run.Progress(t.Context()); err != nil || p.Running || len(p.Damaged) > 0 {
		t.Fatalf("running: %t, damaged: %v, error: %v", p.Running, p.Damaged, err)
	}
}

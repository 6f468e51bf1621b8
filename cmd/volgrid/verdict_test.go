package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/realdata"
	"github.com/volgrid/volgrid/store"
)

const raggedFirstDay store.Date = 18262 // 2020-01-01

// raggedData is four pairs with their own spans and holidays. Spikes make the filter act, B has a variance of
// zero, which fails its log models, and D is short. change may alter a value.
func raggedData(change func(day store.Date, rv float64) float64) string {
	var text strings.Builder
	text.WriteString("date,pair,rv\n")
	for i, span := range [][2]store.Date{{0, 520}, {60, 560}, {10, 480}, {200, 310}} {
		random, level := rand.New(rand.NewPCG(3, uint64(i))), 0.0
		for day := raggedFirstDay + span[0]; day < raggedFirstDay+span[1]; day++ {
			level = 0.95*level + 0.25*random.NormFloat64()
			rv := 1e-4 * math.Exp(level+0.4*random.NormFloat64())
			if random.Float64() < 0.02 {
				rv *= 20
			}
			if i == 1 && day == raggedFirstDay+300 {
				rv = 0
			}
			if random.Float64() > 0.05 {
				fmt.Fprintf(&text, "%s,%c,%.4e\n", day, 'A'+i, change(day, rv))
			}
		}
	}
	return text.String()
}

func unchanged(_ store.Date, rv float64) float64 { return rv }

// raggedSpec has ties, since HExp at kappa 1 is HAR.
const raggedSpec = `data: [{path: daily.csv}]
models: [har, {type: hexp, kappa: [0.7, 1]}, {name: log-har, type: har, transform: log}]
windows: [40, expanding]
min_window: 50
filter: range
`

// runRagged runs raggedSpec with some keys set, and returns the folder. Some cells fail.
func runRagged(t *testing.T, data string, sets ...string) string {
	t.Helper()
	root := t.TempDir()
	for name, content := range map[string]string{"daily.csv": data, "spec.yaml": raggedSpec} {
		if err := os.WriteFile(filepath.Join(root, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	args := []string{"run", filepath.Join(root, "spec.yaml"), "--out", filepath.Join(root, "run"), "--quiet"}
	for _, set := range sets {
		args = append(args, "--set", set)
	}
	if _, stdout, stderr := volgrid(args...); !strings.Contains(stdout, "Verdict") {
		t.Fatalf("%s\n%s", stdout, stderr)
	}
	return filepath.Join(root, "run")
}

func exported(t *testing.T, dir, table string, flags ...string) []map[string]string {
	t.Helper()
	return evalRecords(t, succeed(t, append([]string{"export", dir, "--table", table, "--out", "-"}, flags...)...))
}

func TestVerdictsMatchPandas(t *testing.T) {
	python := realdata.Python(t)
	for name, sets := range map[string][]string{
		"leader": {"horizons=2", "choose={burn_in: 60}"},
		"blend, unequal steps": {"horizons=1,10", "step=2", "models.log-har.step=3",
			"choose={top: 3, memory: 50, burn_in: 40}"},
		"forecasts below zero": {"horizons=1", "models.hexp.filter=none", "choose={top: 2, memory: 20, burn_in: 5}"},
		"look-ahead, other loss": {"horizons=5", "scheme=direct,one-step-sum",
			"choose={loss: mae, memory: 7, burn_in: 30}"},
	} {
		dir := runRagged(t, raggedData(unchanged), sets...)
		if out, err := exec.CommandContext(t.Context(), python, filepath.Join("testdata", "verdicts.py"),
			dir).CombinedOutput(); err != nil {
			t.Errorf("%s: %v\n%s", name, err, out)
		}
	}
}

func TestLaterDataChangesNoChoice(t *testing.T) {
	const lastSame = raggedFirstDay + 280
	changed := raggedData(func(day store.Date, rv float64) float64 {
		if day > lastSame {
			return rv * float64(2+day%7*30)
		}
		return rv
	})
	for _, step := range []string{"1", "3", "horizon"} {
		sets := []string{"horizons=1,2,5,22", "step=" + step, "pairs=A,C"}
		before, after := runRagged(t, raggedData(unchanged), sets...), runRagged(t, changed, sets...)
		for _, choose := range []string{"burn_in=30", "memory=1,burn_in=1", "memory=45,top=3,burn_in=10",
			"memory=10,loss=mse,burn_in=0"} {
			var upTo, later [2][]string
			for i, dir := range []string{before, after} {
				for _, r := range exported(t, dir, "choices", "--choose", choose) {
					if choice := fmt.Sprint(r["pair"], r["horizon"], r["origin"],
						r["forecast"]); r["origin"] <= lastSame.String() {
						upTo[i] = append(upTo[i], choice)
					} else {
						later[i] = append(later[i], choice)
					}
				}
			}
			if len(upTo[0]) < 100 || !slices.Equal(upTo[0], upTo[1]) || slices.Equal(later[0], later[1]) {
				t.Errorf("step %s, %s: the %d choices up to the day must stay, and the later ones change", step,
					choose, len(upTo[0]))
			}
		}
	}
}

func TestRunMergeAndEvalAgree(t *testing.T) {
	dir := runRagged(t, raggedData(unchanged), "horizons=1,5", "choose={top: 2, burn_in: 60}")
	spec, merged := filepath.Join(dir, "..", "spec.yaml"), filepath.Join(dir, "..", "merged")
	for _, shard := range []string{"0/2", "1/2"} {
		volgrid("run", spec, "--out", merged, "--shard", shard, "--set", "horizons=1,5", "--set",
			"choose={top: 2, burn_in: 60}")
	}
	volgrid("merge", merged, "--out", merged, "--workers", "3")
	stored := func(dir, table string) []store.Column {
		columns, err := store.ReadTable(filepath.Join(dir, table+".parquet"))
		if err != nil {
			t.Fatal(err)
		}
		return columns
	}
	for _, table := range []string{"choices", "verdicts", "across", "metrics"} {
		if fmt.Sprint(stored(dir, table)) != fmt.Sprint(stored(merged, table)) {
			t.Errorf("the %s of the merge differ", table)
		}
	}
	for flag, table := range map[string]string{"--verdicts": "verdicts", "--across": "across"} {
		printed := evalRecords(t, succeed(t, "eval", dir, flag, "--test", "none", "--format", "csv"))
		for _, c := range stored(dir, table) {
			if c.Kind != store.Float {
				continue
			}
			var got []float64
			for _, r := range printed {
				got = append(got, evalNumber(r[c.Name]))
			}
			slices.Sort(got)
			if slices.Sort(c.Floats); fmt.Sprint(got) != fmt.Sprint(c.Floats) {
				t.Errorf("eval %s has another %s than the run", flag, c.Name)
			}
		}
	}
	metrics := exported(t, dir, "metrics")
	for _, r := range evalRecords(t,
		succeed(t, "eval", dir, "--loss", "qlike,mae", "--test", "ewc", "--format", "csv")) {
		m := metrics[slices.IndexFunc(metrics, func(m map[string]string) bool {
			return m["cell"] == r["cell"] && m["loss"] == r["loss"]
		})]
		for _, column := range []string{"relative", "ewc", "ewc_p", "label", "window_label"} {
			if r[column] != m[column] {
				t.Errorf("%s is %s in eval and %s in the metrics", column, r[column], m[column])
			}
		}
	}
}

func TestAGroupOfPairsIsSummedUpLikeThosePairsAlone(t *testing.T) {
	dir := runRagged(t, raggedData(unchanged), "choose.burn_in=60", "windows=40")
	for _, view := range []string{"--across", "--verdicts"} {
		rows := func(name string, flags ...string) []map[string]string {
			all := evalRecords(t,
				succeed(t, append([]string{"eval", dir, view, "--test", "none", "--format", "csv"}, flags...)...))
			all = slices.DeleteFunc(all, func(r map[string]string) bool { return r["pair_group"] != name })
			for _, r := range all {
				delete(r, "pair_group")
			}
			return all
		}
		got, want := rows("two", "--group", "two=A,C", "--group", "one=B"), rows("all", "--exclude-pair", "B,D")
		if len(got) == 0 || fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("%s: the group has\n%v\nand its pairs alone\n%v", view, got, want)
		}
	}
}

func TestAPeriodLimitsTheVerdictAndNotWhatTheChoiceKnows(t *testing.T) {
	dir := runRagged(t, raggedData(unchanged), "choose.burn_in=60", "pairs=A")
	var sum, n float64
	for _, r := range exported(t, dir, "choices") {
		if ratio := evalNumber(r["realized"]) / evalNumber(r["forecast"]); r["origin"] >= "2021" && ratio > 0 {
			sum += ratio - math.Log(ratio) - 1
			n++
		}
	}
	v := exported(t, dir, "verdicts", "--from", "2021")[0]
	cells := evalRecords(t,
		succeed(t, "eval", dir, "--from", "2021", "--loss", "qlike", "--test", "none", "--format", "csv"))
	reference := cells[slices.IndexFunc(cells, func(r map[string]string) bool {
		return r["cell"] == v["benchmark_cell"]
	})]
	if evalNumber(v["n"]) != n ||
		!evalAgrees(evalNumber(v["realtime_ratio"]), sum/n/evalNumber(reference["mean"]), 1e-12) {
		t.Errorf("%v, but the %v choices have a loss of %v against %v", v, n, sum/n, reference)
	}
}

func TestEvalOfSeveralFoldersIsThatOfOneRun(t *testing.T) {
	data, flags := raggedData(unchanged), []string{"--choose", "burn_in=60", "--verdicts", "--format", "csv"}
	eval := func(dirs ...string) string { return succeed(t, slices.Concat([]string{"eval"}, dirs, flags)...) }
	first, second := runRagged(t, data, "models=har,ar"), runRagged(t, data, "models=har,ewma")
	if got, want := eval(first, second), eval(runRagged(t, data, "models=har,ar,ewma")); got != want {
		t.Errorf("two folders give\n%s\nand one\n%s", got, want)
	}
	revised := runRagged(t, raggedData(func(_ store.Date, rv float64) float64 { return 2 * rv }), "models=ewma")
	if status, _, stderr := volgrid("eval", first, revised); status != exitBadInput ||
		!strings.Contains(stderr, "A has an rv of") {
		t.Errorf("other data gives status %d: %s", status, stderr)
	}
}

func TestEvalOfAllShardsIsThatOfTheWholeRun(t *testing.T) {
	inEveningFolder(t, madeUpDays("A", 450, false)+madeUpDays("B", 450, false))
	for _, line := range []string{"run", "run --shard 0/2 --out s0", "run --shard 1/2 --out s1"} {
		expectRun(t, line, exitDone)
	}
	got, want := succeed(t, "eval", "s1", "s0", "--test", "dm"), succeed(t, "eval", "runs/e", "--test", "dm")
	if got != want {
		t.Errorf("the shards give\n%s\nand the run\n%s", got, want)
	}
}

func TestEvalOfManyPairsIsShort(t *testing.T) {
	inSweepFolder(t)
	for _, pairs := range []int{31, 41} {
		expectRun(t, fmt.Sprintf("run --set data.simulate.pairs=%d --set horizons=1,2,3,4,5 --set "+
			"choose.burn_in=20 ", pairs)+
			"--set models=hexp --set "+
			"kappa=0.5,0.55,0.6,0.65,0.7,0.75,0.8,0.85,0.9,0.95,1", exitDone, "Leaderboard: QLIKE across all")
		out := succeed(t, "eval", "runs/sweep", "--test", "none")
		if lines := strings.Count(out, "\n"); lines > 120 || !strings.HasPrefix(out, "Verdict") ||
			!strings.Contains(out, "--details") {
			t.Errorf("%d lines:\n%s", lines, out)
		}
	}
}

func TestEvalSaysWhenItNarrowsTheTests(t *testing.T) {
	dir := runRagged(t, raggedData(unchanged))
	notes := func(flags ...string) string {
		_, _, stderr := volgrid(append([]string{"eval", dir, "--test", "dm"}, flags...)...)
		return stderr
	}
	elsewhere := filepath.Join(t.TempDir(), "a.parquet")
	if got := notes() + notes() + notes("--pair", "A", "--out", elsewhere); got != "" {
		t.Errorf("nothing was lost, yet: %s", got)
	}
	if got := notes("--pair", "A"); !strings.Contains(got, "replaced a wider table") ||
		!strings.Contains(got, "--out") {
		t.Errorf("the notes are %q", got)
	}
	own, _ := store.ReadTable(filepath.Join(dir, "tests.parquet"))
	if other, err := store.ReadTable(elsewhere); err != nil || fmt.Sprint(other) != fmt.Sprint(own) {
		t.Errorf("--out wrote another table: %v", err)
	}
	if got := notes("--out", filepath.Join(dir, "cells.parquet")); !strings.Contains(got, "belongs to the run folder") {
		t.Errorf("writing over the cells gives %q", got)
	}
}

func TestChooseAndExcludeInASpec(t *testing.T) {
	inSweepFolder(t)
	expectRun(t, "run --set data.simulate.pairs=3 --set exclude_pairs=sim2 --set choose.burn_in=20", exitDone,
		"both pairs")
	expectRun(t, "run --set data.simulate.pairs=3 --set exclude_pairs=sim2 --set choose.burn_in=20 --loss mae-log",
		exitDone,
		"2>0 cells computed", "Leaderboard by MAE-LOG", "burn_in=20,loss=mae-log")
	expectRun(t, "eval runs/sweep --verdicts --choose top=2", exitDone, "top=2,memory=all,burn_in=20,loss=mae-log")
	expectRun(t, "run --set choose.top=0", exitBadInput, "2>top must be")
	expectRun(t, "run --set choose.top=1,2", exitBadInput, "2>takes one value")
	expectRun(t, "run --set choose.memry=5", exitBadInput, `2>did you mean "memory"`)
	expectRun(t, "run --set exclude_pairs=SIM1", exitBadInput, "2>leaves no pair")
	expectRun(t, "eval runs/sweep --choose top", exitBadInput, "2>KEY=VALUE")
	expectRun(t, "eval runs/sweep --group g=SIM2", exitBadInput, `2>has the pair "SIM2"`)
}

// runOnDaily runs a spec on a file of real data, and returns the folder and all that the run printed.
func runOnDaily(t *testing.T, file, spec string) (dir, printed string) {
	t.Helper()
	root := t.TempDir()
	spec += fmt.Sprintf("data: [{path: %q, nonpositive: drop}]\n", realdata.Path(t, "data", "daily", file))
	if err := os.WriteFile(filepath.Join(root, "spec.yaml"), []byte(spec), 0o600); err != nil {
		t.Fatal(err)
	}
	dir = filepath.Join(root, "run")
	_, stdout, stderr := volgrid("run", filepath.Join(root, "spec.yaml"), "--out", dir, "--quiet")
	return dir, strings.Join(strings.Fields(stdout+stderr), " ")
}

func TestOneBadDayOfAnIndexIsNamedBesideTheResult(t *testing.T) {
	dir, printed := runOnDaily(t, "oxfordman_rk_long.csv",
		"models: [har, {name: log-har, type: har, transform: log}]\nwindows: 500\n")
	for _, out := range []string{printed, succeed(t, "eval", dir, "--across", "--test", "none")} {
		if !strings.Contains(out, "in .STI, horizon 1, the origin 2016-07-14 makes") {
			t.Errorf("the day is not named in\n%s", out)
		}
	}
	with, without := exported(t, dir, "across")[1], exported(t, dir, "across", "--exclude-pair", ".STI")[1]
	if evalNumber(with["mean_ratio"]) < 1.1 || evalNumber(without["mean_ratio"]) > 0.95 {
		t.Errorf("with .STI %v, without %v", with, without)
	}
}

func TestAnAbsurdForecastIsNamed(t *testing.T) {
	const spec = "models: [har, {type: charq, transform: log}]\nwindows: 250\npairs: USDJPY\n"
	_, printed := runOnDaily(t, "fx_5min.csv", spec)
	if !strings.Contains(printed, "2019-01-03, charq (USDJPY, horizon 1) forecasts 300,000 times") ||
		!strings.Contains(printed, "filter: range") {
		t.Errorf("the run printed %s", printed)
	}
	if _, printed = runOnDaily(t, "fx_5min.csv", spec+"filter: range\n"); strings.Contains(printed, "Absurd") {
		t.Errorf("with the filter, the run printed %s", printed)
	}
}

func TestCommasInBracketsDoNotSplitAName(t *testing.T) {
	dir := runRagged(t, raggedData(unchanged),
		`models=[har, {name: "HAR(1,5)", type: har, components: [1, 5]}, rw]`, "benchmark=har")
	for want, flags := range map[string][]string{
		"[HAR(1,5) rw]": {"--model", "HAR(1,5),rw"},
		"[HAR(1,5)]":    {"--where", "components=[1,5]", "--where", "model!=rw"},
		"[har rw]":      {"--where", "components!=[1, 5]"},
	} {
		models := lists.Map(exported(t, dir, "cells", flags...), func(r map[string]string) string { return r["model"] })
		if got := fmt.Sprint(lists.Unique(models)); got != want {
			t.Errorf("%v keeps %s, want %s", flags, got, want)
		}
	}
	out := succeed(t, "eval", dir, "--across", "--test", "none", "--combine", "mean:HAR(1,5),rw")
	if !strings.Contains(out, "mean(HAR(1,5),rw)") {
		t.Errorf("no combination in\n%s", out)
	}
}

func TestEveryViewOfEvalWarnsOfOutsideForecastsInOtherUnits(t *testing.T) {
	dir := runRagged(t, raggedData(unchanged))
	rows := "pair,model,horizon,origin,forecast\n"
	first := exported(t, dir, "cells")[0]["cell"]
	for _, r := range exported(t, dir, "forecasts") {
		if r["cell"] == first {
			rows += fmt.Sprintf("%s,mine,%s,%s,%g\n", r["pair"], r["horizon"], r["origin"], 100*evalNumber(r["forecast"]))
		}
	}
	file := filepath.Join(t.TempDir(), "mine.csv")
	putFile(t, file, rows)
	for _, view := range []string{"", "--verdicts", "--across", "--across --format csv", "--format csv"} {
		args := append([]string{"eval", dir, "--test", "none", "--forecasts", file}, strings.Fields(view)...)
		if _, stdout, stderr := volgrid(args...); !strings.Contains(stdout+stderr, "The forecasts of mine are on") {
			t.Errorf("eval %s gives no warning in\n%s%s", view, stdout, stderr)
		}
	}
}

package report

import (
	"context"
	"encoding/csv"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"

	"github.com/volgrid/volgrid/internal/realdata"
)

// A tab is a page open in headless Chromium.
type tab struct {
	*testing.T
	ctx context.Context
}

func newTab(t *testing.T) tab {
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(realdata.Program(t, "chromium", "chromium-browser", "google-chrome")), chromedp.DisableGPU, chromedp.WSURLReadTimeout(time.Minute),
		chromedp.Flag("disable-background-networking", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("disable-sync", true), chromedp.Flag("disable-quic", true))
	if os.Geteuid() == 0 { // Chromium's sandbox refuses to start as root
		options = append(options, chromedp.NoSandbox)
	}
	ctx, expire := context.WithTimeout(context.Background(), 5*time.Minute)
	t.Cleanup(expire)
	ctx, closeBrowser := chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(closeBrowser)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(closeTab)
	return tab{t, ctx}
}

func (t tab) do(steps ...chromedp.Action[chromedp.Void]) {
	t.Helper()
	if err := chromedp.Do(t.ctx, steps...); err != nil {
		t.Fatal(err)
	}
}

func evaluate[T any](t tab, script string) T {
	t.Helper()
	value, err := chromedp.Run(t.ctx, chromedp.Evaluate[T](script))
	if err != nil {
		t.Fatal(err)
	}
	return value
}

// texts returns the text of the visible elements that a selector finds.
func (t tab) texts(selector string) []string {
	t.Helper()
	return evaluate[[]string](t, `[...document.querySelectorAll(`+strconv.Quote(selector)+`)].filter((e) => e.checkVisibility()).map((e) => e.textContent)`)
}

func (t tab) column(n int) []string { return t.texts("#board td:nth-child(" + strconv.Itoa(n) + ")") }

func (t tab) require(what string, got []string, count int, holds func(string) bool) {
	t.Helper()
	if len(got) != count || slices.ContainsFunc(got, func(text string) bool { return !holds(text) }) {
		t.Errorf("%s: got %q, want %d that match", what, got, count)
	}
}

func having(part string) func(string) bool {
	return func(text string) bool { return strings.Contains(text, part) }
}

// await waits until a script is true.
func (t tab) await(script string) {
	t.Helper()
	if _, err := chromedp.Run(t.ctx, chromedp.Poll[bool](script,
		chromedp.WithPollingInterval(20*time.Millisecond))); err != nil {
		t.Fatalf("%s: %v", script, err)
	}
}

func query(selector string) string {
	return `[...document.querySelectorAll(` + strconv.Quote(selector) + `)].find((e) => e.checkVisibility())`
}

// place scrolls to the first visible element of a selector, and returns a point at fractions of its box.
func (t tab) place(selector string, across, down float64) (x, y float64) {
	t.Helper()
	t.await(`Boolean(` + query(selector) + `)`)
	evaluate[int](t, query(selector)+`.scrollIntoView({block: "center"}), 0`)
	settled := `new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(() => done(0))))`
	if _, err := chromedp.Run(t.ctx, chromedp.Evaluate[int](settled, chromedp.EvalAwaitPromise)); err != nil {
		t.Fatal(err)
	}
	box := evaluate[map[string]float64](t, query(selector)+`.getBoundingClientRect().toJSON()`)
	return box["x"] + across*box["width"], box["y"] + down*box["height"]
}

func (t tab) click(selector string) {
	t.Helper()
	t.do(chromedp.MouseClickXY(t.place(selector, 0.5, 0.5)))
}

// set gives a control a value, as its user would.
func (t tab) set(selector, value string) {
	t.Helper()
	evaluate[int](t, `((e) => { e.value = `+strconv.Quote(value)+`;
		for (const type of ["input", "change"]) e.dispatchEvent(new Event(type)); })(`+query(selector)+`), 0`)
}

// hover returns the note at a place in a chart.
func (t tab) hover(figure string, across, down float64) string {
	t.Helper()
	x, y := t.place(figure+" .chart", across, down)
	t.do(chromedp.MouseEvent(chromedp.MouseMoved, x, y))
	return strings.Join(t.texts("#tip"), "")
}

// save clicks a button and returns the file that it saves.
func (t tab) save(selector string) (name, content string) {
	t.Helper()
	dir := t.TempDir()
	behavior := browser.SetDownloadBehaviorParams{Behavior: browser.SetDownloadBehaviorBehaviorAllow, DownloadPath: dir}
	if _, err := chromedp.CallBrowser(t.ctx, browser.SetDownloadBehavior, behavior); err != nil {
		t.Fatal(err)
	}
	t.click(selector + " .save")
	for ; t.ctx.Err() == nil; time.Sleep(20 * time.Millisecond) {
		files, _ := os.ReadDir(dir)
		if len(files) == 1 && slices.Contains([]string{".svg", ".csv"}, filepath.Ext(files[0].Name())) {
			return files[0].Name(), read(t, filepath.Join(dir, files[0].Name()))
		}
	}
	t.Fatal(selector, "saved nothing")
	return "", ""
}

func figureNamed(name string) string { return `figure[data-name$="-` + name + `"]` }

func TestInChromium(t *testing.T) {
	if testing.Short() {
		t.Skip("starts a browser")
	}
	tab := newTab(t)
	dir := runOfNames(t, 1e-4, markupPairs, markupModels)
	// So little room leaves the second pair's figures packed.
	defer func(usual int) { mostUnpackedBytes = usual }(mostUnpackedBytes)
	mostUnpackedBytes = 150_000
	if page := write(t, dir, Options{}); !strings.Contains(page, "data-packed") {
		t.Error("no view is packed")
	}
	path := "/" + strings.TrimPrefix(filepath.ToSlash(filepath.Join(dir, "report.html")), "/")
	address := (&url.URL{Scheme: "file", Path: path}).String()
	messages, requests := chromedp.Console(tab.ctx), chromedp.Events(tab.ctx, network.RequestWillBeSent)
	tab.do(chromedp.EmulateViewport(1280, 800), chromedp.Navigate(address))

	tab.requireAnswerOnFirstScreen()
	tab.sortAndSearch()
	tab.exploreTime()
	tab.readMaps()
	tab.saveFiguresAndTables()
	tab.goBack(address)
	tab.useOnAPhone(address)

	// A last message and request of the test's own end the two streams, and show that they work.
	evaluate[int](tab, `console.log("done"), 0`)
	tab.do(chromedp.Navigate(address + "?done"))
	for message, err := range messages {
		if err != nil {
			t.Fatal(err)
		} else if message.Text == "done" {
			break
		}
		t.Errorf("the console has %s", message)
	}
	for event, err := range requests {
		if err != nil {
			t.Fatal(err)
		} else if asked := event.Request.URL; asked == address+"?done" {
			break
		} else if !strings.HasPrefix(asked, address) && !strings.HasPrefix(asked, "blob:") {
			t.Errorf("the page asked for %s", asked)
		}
	}
}

func (t tab) requireAnswerOnFirstScreen() {
	t.Helper()
	t.require("verdicts", t.texts(".verdicts tbody tr"), 6, having("%"))
	if !evaluate[bool](t, query(".verdicts")+`.getBoundingClientRect().bottom + scrollY <= innerHeight`) {
		t.Error("the verdicts do not fit the first screen")
	}
}

func (t tab) sortAndSearch() {
	const pair, horizon, cell, p = 1, 2, 4, 7
	t.require("first page", t.column(pair), 20, having(""))
	t.click("#more")
	t.require("all rows", t.column(pair), 24, func(text string) bool { return slices.Contains(markupPairs[:], text) })

	// Losses that look alike must still sort by their exact values.
	const cells = `[...document.querySelectorAll("#board td:nth-child(5)")]`
	evaluate[int](t, cells+`.forEach((e) => (e.textContent = "0.1")), 0`)
	exact := func() []float64 { return evaluate[[]float64](t, cells+`.map((e) => Number(e.dataset.v))`) }
	unsorted := exact()
	sorted := slices.Sorted(slices.Values(unsorted))
	if t.click("th[data-key=loss]"); !slices.Equal(exact(), sorted) || slices.Equal(sorted, unsorted) {
		t.Errorf("ascending: %v", exact())
	}
	slices.Reverse(sorted)
	if t.click("th[data-key=loss]"); !slices.Equal(exact(), sorted) {
		t.Errorf("descending: %v", exact())
	}
	for range 2 {
		t.click("th[data-key=p]")
		t.require("blanks last", t.column(p)[20:], 4, func(text string) bool { return text == "" })
	}

	for words, want := range map[string]int{
		"kappa=0.90": 8, "horizon=2": 12, "window=6": 0, "WINDOW = 60, 80 rule=bi": 16, "=1+1 window=60 kappa": 4,
		"nothing": 0,
	} {
		t.set("#search", words)
		t.require(words, t.column(cell), want, having(""))
	}
	t.set("#search", "window=60")
	t.set("#filters select[name=horizon]", "2")
	t.require("one horizon", t.column(horizon), 6, having("2"))
	t.click("#kept")
	t.require("confidence set", t.texts("#board tbody tr:not(.kept)"), 0, nil)
	t.click("#filters .clear")
	t.require("cleared", t.texts("#shown"), 1, having("Showing 20 of 24."))
}

func (t tab) exploreTime() {
	forecasts := figureNamed("forecasts")
	t.require("first figures", t.texts("#forecasts h3"), 1, having(markupPairs[0]+", horizon 1"))
	if lines := strings.Split(t.hover(forecasts, 0.5, 0.5), "\n"); len(lines) != 3 {
		t.Errorf("at first the note is %q", lines)
	}
	t.click(forecasts + " .legend input:not(:checked)")
	t.set("#forecasts input[name=from]", "2020-05")
	t.set("#forecasts input[name=to]", "2020-05")
	// The made-up variance of 1 June is the outcome of the last origin of May.
	want := "2020-05-31\nrealized: " + strings.Replace(fmt.Sprintf("%.3e", madeUpVariances(1e-4)[0][152]), "e-0", "e-", 1)
	if note := t.hover(forecasts, 0.99, 0.5); !strings.HasPrefix(note, want) || strings.Count(note, "\n") != 3 {
		t.Errorf("with another cell and in May the note is %q, want %q first", note, want)
	}

	from, y := t.place(forecasts+" .chart", 0.4, 0.5)
	to, _ := t.place(forecasts+" .chart", 0.6, 0.5)
	t.do(chromedp.MouseEvent(chromedp.MousePressed, from, y, chromedp.ButtonLeft, chromedp.ClickCount(1)),
		chromedp.MouseEvent(chromedp.MouseMoved, to, y, chromedp.ButtonLeft),
		chromedp.MouseEvent(chromedp.MouseReleased, to, y, chromedp.ButtonLeft, chromedp.ClickCount(1)))
	for _, figure := range []string{forecasts, figureNamed("cumulative"), figureNamed("rv")} {
		if note := t.hover(figure, 0.99, 0.5); !strings.HasPrefix(note, "2020-05-1") {
			t.Errorf("after a drag over mid-May %s ends at %q", figure, note)
		}
	}
	t.click(forecasts + " .reset")
	if note := t.hover(forecasts, 0.99, 0.5); !strings.HasPrefix(note, "2020-07") {
		t.Errorf("after a reset the chart ends at %q", note)
	}
}

func (t tab) readMaps() {
	for want, note := range map[string]string{
		`kappa=0.9 window=60 rule=bic: QLIKE 0\.\d{6,}, gain`: t.hover(figureNamed("window-kappa"), 0.3, 0.3),
		`kappa=0.8 window=80 rule=bic`:                        t.hover(figureNamed("window-kappa"), 0.8, 0.7),
		`^lag 1\n2020-\S+ to 2020-\S+\n[\d.]+%$`:              t.hover(figureNamed("selected"), 0.5, 0.78),
	} {
		if !regexp.MustCompile(want).MatchString(note) {
			t.Errorf("the note is %q, want %s", note, want)
		}
	}
	t.require("elements made of users' text", t.texts("main i, svg b, td b, h3 b, .legend b, #tip *"), 0, nil)
}

func (t tab) saveFiguresAndTables() {
	t.set("#data select[name=pair]", markupPairs[1])
	for figure, caption := range map[string]string{"cumulative": "summed over time", "window-kappa": "blue is better"} {
		name, content := t.save(figureNamed(figure))
		text := svgText(t.T, content)
		for _, want := range []string{markupPairs[1] + ", horizon 1", markupModels[1], "Benchmark: " +
			"" + markupModels[0], caption} {
			if !strings.Contains(strings.ReplaceAll(text, " ", ""), strings.ReplaceAll(want, " ", "")) {
				t.Errorf("%s lacks %q in %q", name, want, text)
			}
		}
	}
	for _, c := range []struct {
		selector string
		rows     int
		first    string
	}{
		{"#leaderboard", 12, "'" + markupPairs[1]},
		{".verdicts", 6, markupPairs[0]},
		{"#data figure:has(table)", 8, "Days"},
	} {
		name, content := t.save(c.selector)
		records, err := csv.NewReader(strings.NewReader(content)).ReadAll()
		if err != nil || len(records) != 1+c.rows || records[1][0] != c.first ||
			!regexp.MustCompile(`\.\d{12}`).MatchString(content) {
			t.Errorf("%s, with the error %v:\n%s", name, err, content)
		}
	}
}

// goBack returns to the page from another, and then to an earlier view.
func (t tab) goBack(address string) {
	requireView := func(horizon string) {
		t.Helper()
		subject := strconv.Quote(markupPairs[1] + ", horizon " + horizon)
		t.await(query("#forecasts h3") + `?.textContent === ` + subject + ` && ` + query("#choice "+
			"h3") + `?.textContent === ` + subject)
		picked := evaluate[[]string](t, `[...document.querySelectorAll("select[name=pair]")].map((e) => e.value)`)
		t.require("pickers", picked, 6, having(markupPairs[1]))
		t.require("leaderboard", t.column(1), len(t.column(1)), having(markupPairs[1]))
	}
	t.set("#lasso select[name=horizon]", "2")
	t.click(`nav a[href="#data"]`)
	requireView("2")
	t.do(chromedp.Navigate(address + "?elsewhere"))
	evaluate[int](t, `history.back(), 0`)
	for !strings.Contains(t.location(), "horizon=2") {
		time.Sleep(20 * time.Millisecond)
	}
	requireView("2")
	evaluate[int](t, `history.go(-2), 0`)
	requireView("1")
}

// location is empty while one page replaces another.
func (t tab) location() string {
	if t.ctx.Err() != nil {
		t.Fatal(t.ctx.Err())
	}
	const script = `document.readyState === "complete" ? location.href : ""`
	address, _ := chromedp.Run(t.ctx, chromedp.Evaluate[string](script))
	return address
}

func (t tab) useOnAPhone(address string) {
	const width = 390
	t.do(chromedp.EmulateViewport(width, 664, chromedp.EmulateTouch), chromedp.Navigate(address+"?phone"))
	t.requireAnswerOnFirstScreen()
	if got := evaluate[int](t, `document.documentElement.scrollWidth`); got > width {
		t.Errorf("on a phone the page is %d pixels wide", got)
	}
	if right := evaluate[float64](t, query("#board td:nth-child(7)")+`.getBoundingClientRect().right`); right > width {
		t.Errorf("a cell's name, loss and test take %g pixels", right)
	}
	const illegible = `[...document.querySelectorAll(".verdicts th, #board th")].filter((e) => e.checkVisibility() &&
		(e.scrollWidth > e.clientWidth || parseFloat(getComputedStyle(e).fontSize) < 11)).map((e) => e.textContent)`
	t.require("headings that are cut off or too small", evaluate[[]string](t, illegible), 0, nil)
	t.do(chromedp.TapXY(t.place(figureNamed("forecasts")+" .chart", 0.5, 0.5)))
	t.require("note after a tap", t.texts("#tip"), 1, having("realized: "))
}

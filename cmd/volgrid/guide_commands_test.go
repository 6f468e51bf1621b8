//go:build unix

package main

import (
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var installed = flag.String("installed", "", "follow the guides with the volgrid in this folder, instead of building one")

var (
	fencedBlock = regexp.MustCompile("(?ms)^```(\\w+)\n(.*?)^```")
	fileHeading = regexp.MustCompile(`^# (\S+\.yaml)\n`)
	// Ids hash the bits of the simulated data, which differ between processors.
	cellID = regexp.MustCompile(`\b[0-9a-f]{16}\b`)
)

// follow does what a page says, in an empty folder: it saves each spec that opens with
// its name, runs the commands, and looks for each text among what the last ones printed.
func follow(t *testing.T, page, binaries string) {
	dir, printed, shown := t.TempDir(), "", 0
	env := []string{"PATH=" + binaries + string(filepath.ListSeparator) + os.Getenv("PATH")}
	for _, block := range fencedBlock.FindAllStringSubmatch(page, -1) {
		switch language, body := block[1], block[2]; language {
		case "yaml":
			if heading := fileHeading.FindStringSubmatch(body); heading != nil {
				if err := os.WriteFile(filepath.Join(dir, heading[1]), []byte(body), 0o666); err != nil {
					t.Fatal(err)
				}
			}
		case "sh":
			printed = outputIn(t, dir, env, "sh", "-ec", body)
		case "text":
			shown++
			if !strings.Contains(cellID.ReplaceAllString(printed, "ID"), cellID.ReplaceAllString(body, "ID")) {
				t.Errorf("the page shows\n%s\nbut its commands print\n%s", body, printed)
			}
		}
	}
	if shown == 0 {
		t.Error("the page shows no output")
	}
}

func TestTheGuidesPrintWhatTheyShow(t *testing.T) {
	binaries := *installed
	if binaries == "" {
		binaries = t.TempDir()
		outputIn(t, ".", nil, "go", "build", "-ldflags=-s -w", "-o", binaries)
	}
	for _, guide := range []string{"sweep", "paper", "evening"} {
		t.Run(guide, func(t *testing.T) {
			follow(t, string(contentOf(t, "../../docs/guides/"+guide+".md")), binaries)
		})
	}
}

func TestTheReadmeShowsTheVerdictOfTheDemo(t *testing.T) {
	shown := regexp.MustCompile("(?s)```text\n(.*?)```").FindSubmatch(contentOf(t, "../../README.md"))
	printed := succeed(t, "run", "../../experiments/demo.yaml", "--out", t.TempDir())
	if shown == nil || !strings.Contains(printed, string(shown[1])) {
		t.Errorf("the README's first text is not part of what the demo prints:\n%s", printed)
	}
}

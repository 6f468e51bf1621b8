package live

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/store"
)

const logHeader = "pair,horizon,model,origin,forecast\n"

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func contentOf(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	must(t, err)
	return string(content)
}

func publish(t *testing.T, path, rows string) error {
	_, _, err := Log(t.Context(), path, []byte(logHeader+rows), func(warning string) { t.Error(warning) })
	return err
}

func TestLogKeepsTheFirstWordOnEachOrigin(t *testing.T) {
	path := filepath.Join(t.TempDir(), "log.csv")
	const first = "\"'=A,B\",1,har,2020-01-02,1\n\"'=A,B\",1,rw,2020-01-02,2\n"
	const revised = "\"'=A,B\",1,harq,2020-01-02,9\n"
	const later = "\"'=A,B\",5,har,2020-01-02,3\nC,1,har,2020-01-02,4\n\"'=A,B\",1,har,2020-01-03,5\n"
	for _, rows := range []string{first, first, revised + later} {
		must(t, publish(t, path, rows))
	}
	if got := contentOf(t, path); got != logHeader+first+later {
		t.Errorf("the log is\n%s", got)
	}
}

func TestLogFollowsALinkAndKeepsWhatAnEditorMadeOfIt(t *testing.T) {
	path := filepath.Join(t.TempDir(), "log.csv")
	edited := "\ufeff" + strings.TrimSpace(logHeader) + "\r\nA,1,har,2020-01-02,1"
	must(t, os.WriteFile(path, []byte(edited), 0o600))
	link := filepath.Join(t.TempDir(), "link.csv")
	if err := os.Symlink(path, link); err != nil {
		t.Skip(err)
	}
	must(t, publish(t, link, "A,1,har,2020-01-02,7\nA,1,har,2020-01-03,2\n"))
	info, err := os.Stat(path)
	must(t, err)
	if got := contentOf(t, path); got != edited+"\nA,1,har,2020-01-03,2\n" || info.Mode().Perm() != 0o600 {
		t.Errorf("the log is %q, with the mode %v", got, info.Mode())
	}
}

func TestLogLeavesOtherFilesAlone(t *testing.T) {
	for content, want := range map[string]string{
		"date,rv\n2020-01-02,1\n":            "log.csv:1: this is not a log",
		logHeader + "A,1,har,2020-01\n":      "log.csv:2: wrong number of fields",
		logHeader + "A,1,har,02/01/2020,1\n": `log.csv:2: the origin "02/01/2020"`,
	} {
		path := filepath.Join(t.TempDir(), "log.csv")
		must(t, os.WriteFile(path, []byte(content), 0o666))
		err := publish(t, path, "A,1,har,2020-01-03,2\n")
		if !fault.Is(err) || !strings.Contains(err.Error(), want) || contentOf(t, path) != content {
			t.Errorf("error %v, want %s and an unchanged file", err, want)
		}
	}
}

// Writers go through the same origins, each under its own name, and are killed as they do.
func TestLogUnderKillsAndSeveralProcesses(t *testing.T) {
	const rowsOfOrigin = 50
	if path := os.Getenv("VOLGRID_TEST_LOG"); path != "" {
		for day := range store.Date(1000) {
			must(t, publish(t, path, strings.Repeat(fmt.Sprintf("A,1,%d,%s,1\n", os.Getpid(), day), rowsOfOrigin)))
			fmt.Println(day)
		}
		return
	}
	path := filepath.Join(t.TempDir(), "log.csv")
	var writers []*exec.Cmd
	var progress []*bufio.Scanner
	for range 3 {
		writer := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
		writer.Env = append(os.Environ(), "VOLGRID_TEST_LOG="+path)
		output, err := writer.StdoutPipe()
		must(t, err)
		must(t, writer.Start())
		writers = append(writers, writer)
		progress = append(progress, bufio.NewScanner(output))
	}
	const daysApart = 8
	for i, writer := range writers {
		for progress[i].Scan() && progress[i].Text() != store.Date(daysApart*(i+1)).String() {
		}
		_ = writer.Process.Kill() // it may have ended
		_ = writer.Wait()
	}
	_, rows, err := readLog(path, []byte(contentOf(t, path)), nil)
	must(t, err)
	if len(rows) <= daysApart*len(writers)*rowsOfOrigin || len(rows)%rowsOfOrigin != 0 {
		t.Fatalf("the log has %d rows", len(rows))
	}
	for i, row := range rows {
		day := store.Date(i / rowsOfOrigin)
		if row.key.origin != day.String() || string(row.text) != string(rows[i-i%rowsOfOrigin].text) {
			t.Fatalf("row %d is %s", i, row.text)
		}
	}
}

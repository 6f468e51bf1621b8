package report

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"unicode"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/wholefile"
)

// Format is a file format for figures.
type Format string

// The formats.
const (
	SVG Format = "svg"
	PDF Format = "pdf"
)

// ParseFormat returns the format of that name, in any letter case.
func ParseFormat(name string) (Format, error) {
	if format := Format(strings.ToLower(name)); format == SVG || format == PDF {
		return format, nil
	}
	return "", fault.New("unknown format %q: choose svg or pdf", name)
}

// mostPaperPairs is the number of pairs up to which each has figures of its own in a paper.
const mostPaperPairs = 3

// figureFiles saves figures in a folder.
type figureFiles struct {
	dir     string
	formats []Format
	all     bool // and not only those for a paper
	ofPairs bool // those of single pairs too
	saved   map[string]bool
}

func newFigureFiles(o Options, pairs int) *figureFiles {
	return &figureFiles{
		dir: filepath.Join(filepath.Dir(o.Out), "figures"), formats: o.Formats,
		all: o.AllFigures, ofPairs: o.AllFigures || pairs <= mostPaperPairs, saved: map[string]bool{},
	}
}

// wants reports whether figures of a pair are saved, or with an empty name those across pairs.
func (files *figureFiles) wants(pair string) bool {
	return len(files.formats) > 0 && (pair == "" || files.ofPairs)
}

func (files *figureFiles) save(v *view, f *figure) (err error) {
	if !files.wants(v.Pair) || !f.forPaper && !files.all {
		return nil
	}
	heading := []string{f.Title, v.Subject()}
	if f.Benchmark != "" {
		heading = append(heading, "Benchmark: "+f.Benchmark)
	}
	for _, format := range files.formats {
		var content []byte
		if format == SVG {
			content = f.chart.SVG(f.Title+": "+v.Subject()+". "+f.Caption, heading...)
		} else if content, err = f.chart.PDF(heading...); err != nil {
			return fmt.Errorf("drawing %s: %w", f.Title, err)
		}
		if err := os.MkdirAll(files.dir, 0o777); err != nil {
			return err
		}
		path := filepath.Join(files.dir, files.claim(f.Name, format))
		err := wholefile.Write(path, func(w io.Writer) error {
			_, err := w.Write(content)
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// claim returns a file name that is new.
func (files *figureFiles) claim(stem string, format Format) string {
	file := stem + "." + string(format)
	for n := 2; files.saved[file]; n++ {
		file = fmt.Sprintf("%s-%d.%s", stem, n, format)
	}
	files.saved[file] = true
	return file
}

// fileStem makes a name safe on every system, whatever users called things.
func fileStem(name string) string {
	const mostRunes = 60
	isSeparator := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	runes := []rune(strings.Join(strings.FieldsFunc(strings.ToLower(name), isSeparator), "-"))
	return string(runes[max(0, len(runes)-mostRunes):])
}

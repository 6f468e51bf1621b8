package text

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/lists"
)

// MaxLine is the length in bytes of the longest line that is read.
const MaxLine = 4 << 20

// Record is one row of a table. Its cells have no spaces at either end.
type Record struct {
	Line  int // from 1
	Cells []string
}

// Delimiter is the byte between cells. A space stands for any run of spaces and tabs.
type Delimiter byte

func (d Delimiter) String() string {
	return map[Delimiter]string{',': "commas", ';': "semicolons", '\t': "tabs", '|': "bars", ' ': "spaces"}[d]
}

// Sniff returns the delimiter under which the first and last lines of content
// show the most dates, and then the most numbers.
func Sniff(content string) Delimiter {
	if first, _, _ := strings.Cut(content, "\n"); len(first) < 10 { // Excel's own hint
		hint, ok := strings.CutPrefix(strings.Trim(strings.ToLower(first), "\r\""), "sep=")
		if ok && len(hint) == 1 && strings.Contains(",;\t|", hint) {
			return Delimiter(hint[0])
		}
	}
	sample := sampleLines(content)
	best, bestScore := Delimiter(','), [2]int{}
	for _, delimiter := range []Delimiter{'\t', ';', '|', ',', ' '} {
		var score [2]int // rows of several cells with a date, with a number
		for _, line := range sample {
			if strings.IndexByte(line, byte(delimiter)) < 0 {
				continue
			}
			for record, err := range Records(line, delimiter) {
				if err == nil && len(record.Cells) > 1 {
					score[0] += lists.OneIf(record.HasDate() && (delimiter != ' ' || best == ',' && bestScore[0] == 0))
					score[1] += lists.OneIf(record.HasNumber())
				}
			}
		}
		// Spaces also pad the other delimiters, so they win only where those find nothing.
		if score[0] > bestScore[0] || score[0] == bestScore[0] && score[1] > 2*bestScore[1] {
			best, bestScore = delimiter, score
		}
	}
	return best
}

// sampleLines returns lines from both ends, since a preamble or a footer may be long.
func sampleLines(content string) []string {
	const each = 24
	var lines []string
	for len(lines) < each && content != "" {
		var line string
		line, content, _ = strings.Cut(content, "\n")
		lines = append(lines, line)
	}
	for tries := 0; len(lines) < 2*each && content != "" && tries < 10_000; tries++ {
		end := strings.LastIndexByte(content, '\n')
		if line := content[end+1:]; strings.Trim(line, ",;|\t\r ") != "" {
			lines = append(lines, line)
		}
		content = content[:max(end, 0)]
	}
	return lines
}

// HasDate reports whether a cell spells a date.
func (r Record) HasDate() bool { return slices.ContainsFunc(r.Cells, IsDate) }

// HasNumber reports whether a cell spells a number.
func (r Record) HasNumber() bool { return slices.ContainsFunc(r.Cells, IsNumber) }

// Records yields the lines of content that are not blank. The next record
// overwrites the slice of cells. After an error, whose record has only a Line,
// it stops.
//
// encoding/csv does not serve: it copies every line, cannot split at runs of
// spaces, and either refuses a stray quote or lets one swallow the file.
func Records(content string, delimiter Delimiter) iter.Seq2[Record, error] {
	return func(yield func(Record, error) bool) {
		s := splitter{rest: content, delimiter: byte(delimiter)}
		for s.rest != "" {
			record := Record{Line: s.lines + 1}
			if err := s.next(); err != nil {
				yield(record, err)
				return
			}
			if record.Cells = s.cells; len(s.cells) > 0 && !yield(record, nil) {
				return
			}
		}
	}
}

type splitter struct {
	rest      string
	delimiter byte
	lines     int
	cells     []string
}

func lineEnd(content string, from int) int {
	if i := strings.IndexByte(content[from:], '\n'); i >= 0 {
		return from + i
	}
	return len(content)
}

// next splits off one record, which is longer than a line if a quoted cell is.
func (s *splitter) next() error {
	s.cells = s.cells[:0]
	end := lineEnd(s.rest, 0)
	if end > MaxLine {
		return fmt.Errorf("the line is longer than %d MiB, the limit", MaxLine>>20)
	}
	blank := true
	for at := 0; at <= end; {
		for at < end && (s.rest[at] == ' ' || s.rest[at] == '\t' && s.delimiter != '\t') {
			at++
		}
		cell, after, quoted := s.quotedCell(at)
		if quoted && after > end {
			s.lines += strings.Count(s.rest[at:after], "\n")
			end = lineEnd(s.rest, after)
		}
		if !quoted {
			after = at + s.cellLength(s.rest[at:end])
			cell = s.rest[at:after]
		}
		if cell = Trim(cell); cell != "" || quoted || s.delimiter != ' ' {
			s.cells = append(s.cells, cell)
		}
		blank = blank && cell == ""
		at = after + 1
	}
	if blank {
		s.cells = s.cells[:0]
	}
	s.lines++
	s.rest = s.rest[min(end+1, len(s.rest)):]
	return nil
}

func (s *splitter) cellLength(line string) int {
	i := strings.IndexByte(line, s.delimiter)
	if s.delimiter == ' ' {
		i = strings.IndexAny(line, " \t")
	}
	if i < 0 {
		return len(line)
	}
	return i
}

// quotedCell reads a cell in quotes and returns the place of the delimiter or
// line end after it. A quote that is not closed soon, and at the end of a
// cell, is an ordinary character.
func (s *splitter) quotedCell(at int) (cell string, after int, ok bool) {
	const longestQuoted = 4 << 10
	if at == len(s.rest) || s.rest[at] != '"' {
		return "", 0, false
	}
	body := s.rest[at+1 : min(at+longestQuoted, len(s.rest))]
	closing := 0
	for {
		i := strings.IndexByte(body[closing:], '"')
		if i < 0 {
			return "", 0, false
		}
		if closing += i; !strings.HasPrefix(body[closing+1:], `"`) {
			break
		}
		closing += 2
	}
	for after = at + closing + 2; after < len(s.rest); after++ {
		c := s.rest[after]
		if c == s.delimiter || c == '\n' || c == '\t' && s.delimiter == ' ' {
			break
		}
		if c != ' ' && c != '\r' && c != '\t' {
			return "", 0, false
		}
	}
	return strings.ReplaceAll(body[:closing], `""`, `"`), after, true
}

// Trim removes spaces and invisible characters from both ends of a cell, and
// the ="..." with which exports keep a spreadsheet from reformatting it.
func Trim(cell string) string {
	plain := func(c byte) bool { return c > ' ' && c < 0x7f && c != '=' }
	if cell == "" || plain(cell[0]) && plain(cell[len(cell)-1]) {
		return cell
	}
	cell = strings.Trim(cell, " \t\r\n\u00a0\u2007\u2009\u202f\u200b\u200e\u200f\u3000\ufeff")
	if len(cell) > 2 && strings.HasPrefix(cell, `="`) && strings.HasSuffix(cell, `"`) {
		return cell[2 : len(cell)-1]
	}
	return cell
}

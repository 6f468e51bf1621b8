package spec

import (
	"errors"
	"io"
	"regexp"
	"sort"
	"strings"

	"gopkg.in/yaml.v3"
)

var (
	// The library refuses any version but 1.1. Here a scalar is read by its key, and so alike in all.
	versionLine   = regexp.MustCompile(`(?m)^%YAML[ \t]+1\.\d+[^\r\n]*`)
	codeFence     = regexp.MustCompile("(?m)^```.*")
	spaceInSyntax = regexp.MustCompile("(?m)(^|[:,-])[ \u00a0]+")
)

// unpaste removes what copying from a web page leaves behind: code fences, and
// no-break spaces where YAML needs plain ones. Lines keep their numbers.
func unpaste(content string) string {
	content = codeFence.ReplaceAllString(content, "")
	return spaceInSyntax.ReplaceAllStringFunc(content, func(run string) string {
		return strings.ReplaceAll(run, "\u00a0", " ")
	})
}

// decodeAll returns the root of each YAML document.
func decodeAll(content string) ([]*yaml.Node, error) {
	var roots []*yaml.Node
	content = versionLine.ReplaceAllString(content, "")
	for decoder := yaml.NewDecoder(strings.NewReader(content)); ; {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return roots, nil
		} else if err != nil {
			return nil, err
		}
		roots = append(roots, document.Content...)
	}
}

var libraryPrefix = regexp.MustCompile(`^yaml: (line \d+: )?`)

// syntaxError words an error of decodeAll, and places it unless line is set.
func (o origin) syntaxError(err error, content string, line int) error {
	lines, culprit := strings.SplitAfter(content, "\n"), content
	if line == 0 {
		// The library names no line, or the one before the enclosing block. The
		// culprit is the first with which the text fails in the same way.
		line = 1 + sort.Search(len(lines)-1, func(i int) bool {
			_, earlier := decodeAll(strings.Join(lines[:i+1], ""))
			return earlier != nil && earlier.Error() == err.Error()
		})
		culprit = lines[line-1]
	}
	cause := libraryPrefix.ReplaceAllString(err.Error(), "")
	says := func(pattern string) bool { return regexp.MustCompile(pattern).MatchString(cause) }
	switch {
	case strings.HasPrefix(strings.TrimLeft(culprit, " "), "\t"):
		cause += "; indent with spaces, not tabs"
	case says("escape|hexdecimal"):
		cause += "; put a Windows path in single quotes"
	case says("anchor|alphabetic or numeric"):
		cause += "; put quotes around text that begins with * or &"
	case says("expected key|expected ':'|'-' indicator|not allowed in this context"):
		cause += "; check the indentation, and the colon and space after each key"
	}
	return o.errorf(line, "not valid YAML: %s", cause)
}

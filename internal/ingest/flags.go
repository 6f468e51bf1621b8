package ingest

import (
	"cmp"
	"errors"
	"regexp"
	"strconv"
	"strings"

	"github.com/volgrid/volgrid/internal/setting"
)

const columnsKey = "columns.NAME"

// Flag returns the name and the help of the command-line flag that mirrors a key.
func Flag(key setting.Setting) (name, usage string) {
	if key.Name == columnsKey {
		return "columns", "`NAME=HEADER` says which column of the file holds NAME, as in pair=symbol,rv=rv5."
	}
	usage = key.Doc
	if len(key.Words) > 0 {
		usage += " One of " + strings.Join(key.Words, ", ") + "."
	}
	return strings.NewReplacer("_", "-", ".", "-").Replace(strings.TrimPrefix(key.Name, "trading_day.")), usage
}

// SetFlag gives a key the value of its flag.
func (s *Source) SetFlag(key setting.Setting, text string) error {
	if key.List {
		var err error
		for item := range strings.SplitSeq(text, ",") {
			err = cmp.Or(err, s.Set(key.Name, item))
		}
		return err
	}
	if key.Name != columnsKey {
		return s.Set(key.Name, text)
	}
	var items []string
	for item := range strings.SplitSeq(strings.Trim(text, "{}"), ",") {
		if len(items) == 0 || strings.ContainsAny(item, "=:") {
			items = append(items, item)
		} else { // a comma within a header
			items[len(items)-1] += "," + item
		}
	}
	for _, item := range items {
		at := strings.IndexAny(item, "=:")
		if at < 0 {
			return errors.New("it takes NAME=HEADER, as in pair=symbol,rv=rv5")
		}
		if err := s.Set("columns."+strings.TrimSpace(item[:at]), strings.TrimSpace(item[at+1:])); err != nil {
			return err
		}
	}
	return nil
}

var (
	keyInMessage = regexp.MustCompile("`([a-z_]+)(?:: ([^`]*))?`")
	columnInKey  = regexp.MustCompile(`([^{:, ]+): ("(?:[^"\\]|\\.)*"|[^,}]*)`)
	plainInShell = regexp.MustCompile(`^[\pL\pN_.,=/+:-]*$`)
)

// WithFlags respells the keys that a message names as flags, quoted for a shell.
func WithFlags(message string) string {
	return keyInMessage.ReplaceAllStringFunc(message, func(match string) string {
		parts := keyInMessage.FindStringSubmatch(match)
		name, _ := Flag(setting.Setting{Name: parts[1]})
		value := unquote(parts[2])
		switch {
		case value == "":
			return "--" + name
		case value == "true" || value == "false":
			return "--" + name + "=" + value
		case name == "trading-day" && strings.HasPrefix(value, "{"): // {breaks: [a,b]}
			name, value, _ = strings.Cut(strings.Trim(value, "{}]"), ": [")
		case name == "columns":
			var items []string
			for _, column := range columnInKey.FindAllStringSubmatch(value, -1) {
				items = append(items, column[1]+"="+unquote(column[2]))
			}
			value = strings.Join(items, ",")
		}
		if !plainInShell.MatchString(value) {
			value = "'" + strings.ReplaceAll(value, "'", `'\''`) + "'"
		}
		return "--" + name + " " + value
	})
}

func unquote(scalar string) string {
	if plain, err := strconv.Unquote(scalar); err == nil {
		return plain
	}
	return scalar
}

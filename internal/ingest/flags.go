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

// SetFlag passes the value of a flag to set, as the keys of a spec. A mapping is written a=x,b=y or, as
// in a spec, {a: x, b: y}.
func SetFlag(key setting.Setting, text string, set func(key, text string) error) (err error) {
	outer := key.Name
	if outer == columnsKey {
		outer = "columns"
	}
	switch {
	case key.List:
		for item := range strings.SplitSeq(strings.Trim(text, "[]{} "), ",") {
			err = cmp.Or(err, set(key.Name, strings.Trim(item, `"' `)))
		}
		return err
	case outer != "columns" && (outer != "trading_day" || !strings.ContainsAny(text, ":=")):
		return set(key.Name, text)
	}
	text = strings.Trim(text, "{} ")
	names := nameInMapping.FindAllStringSubmatchIndex(text, -1)
	if len(names) == 0 || names[0][0] > 0 {
		return errors.New("write NAME=VALUE, with commas between several")
	}
	for i, at := range names {
		end := len(text)
		if i+1 < len(names) {
			end = names[i+1][0]
		}
		name := outer + "." + strings.ToLower(text[at[2]:at[3]])
		inner, _ := findKey(name)
		inner.Name = name
		value := strings.TrimSpace(text[at[1]:end])
		if n := len(value); n > 1 && value[0] == value[n-1] && strings.ContainsAny(value[:1], `"'`) {
			value = value[1 : n-1]
		}
		err = cmp.Or(err, SetFlag(inner, value, set))
	}
	return err
}

var (
	// A name starts with a letter, so other commas belong to a header or to a list of times.
	nameInMapping = regexp.MustCompile(`(?:^|,) *(\pL[^,:=]*?) *[:=]`)
	keyInMessage  = regexp.MustCompile("`([a-z_]+)(?:: ([^`]*))?`")
	columnInKey   = regexp.MustCompile(`([^{:, ]+): ("(?:[^"\\]|\\.)*"|[^,}]*)`)
	plainInShell  = regexp.MustCompile(`^[\pL\pN_.,=/+:-]*$`)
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

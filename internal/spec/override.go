package spec

import (
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/model"
	"github.com/volgrid/volgrid/internal/setting"
)

var indexBrackets = strings.NewReplacer("[", ".", "]", "")

// override applies a --set to the spec's nodes, before they are read.
func (r *reader) override(root *node, index int) error {
	line := -index - 1
	key, text, ok := strings.Cut(r.sets[index], "=")
	path := strings.Split(indexBrackets.Replace(strings.TrimSpace(key)), ".")
	if !ok || slices.Contains(path, "") {
		return r.errorf(line, "write KEY=VALUE, as in windows=500 or models.hexp.kappa=0.9")
	}
	if !utf8.ValidString(r.sets[index]) {
		return r.errorf(line, "this is not UTF-8 text")
	}
	head := fold(path[0])
	value, err := r.overrideValue(strings.TrimSpace(text), line, head != "data" && fold(path[len(path)-1]) != "name")
	if err != nil {
		return err
	}
	_, ofModel := find(model.Settings(), head)
	_, ofRule := find(ruleSettings, head)
	switch {
	case len(path) == 1 && (ofModel || head == "baseline"):
		return r.overrideEntries(root, "models", path, value, line)
	case len(path) == 1 && ofRule:
		return r.overrideEntries(root, "rules", path, value, line)
	case len(path) == 1 && !slices.Contains(specKeys(), head):
		return r.unknownSpecKey(field{key: head, typed: path[0], line: line})
	case len(path) == 1:
		root.put(head, value)
		return nil
	case head == chooseKey:
		putNested(root, path, value, line)
		return nil
	case head == "data" || head == "models" || head == "rules":
		return r.overrideEntries(root, head, path[1:], value, line)
	}
	return r.errorf(line, "a dotted key begins with data, models, rules or choose")
}

// overrideValue reads YAML where the text opens a list, a mapping or a quote.
// Other text stands as it is, and none gives nil.
func (r *reader) overrideValue(text string, line int, commasMakeList bool) (*node, error) {
	switch {
	case text == "":
		return nil, nil
	case strings.ContainsAny(text[:1], `[{"'`):
		return r.parseYAML(text, line)
	case commasMakeList && strings.Contains(text, ","):
		return r.parseYAML("["+text+"]", line)
	}
	return &node{line: line, text: text, null: text == "null" || text == "~"}, nil
}

// overrideEntries sets a key in the entries of data, models or rules that path
// selects: one by its position, some by name or type, or all.
func (r *reader) overrideEntries(root *node, list string, path []string, value *node, line int) error {
	entries := entriesOf(root, list, line)
	last := len(path) - 1
	if position, err := strconv.Atoi(path[0]); err == nil {
		if position < 0 || position >= len(entries) || last == 0 {
			return r.errorf(line, "write %s.N.KEY, where N counts the spec's %d entries from 0", list, len(entries))
		}
		entries, path = entries[position:position+1], path[1:]
	} else if list != "data" && last > 0 {
		if entries, err = r.entriesNamed(entries, strings.Join(path[:last], "."), list, line); err != nil {
			return err
		}
		path = path[last:]
	} else if _, ofModel := find(model.Settings(), fold(path[0])); value != nil &&
		(list == "models" && ofModel || list == "rules" && fold(path[0]) != "type") {
		r.spread[line] = true
	}
	if known := entryKeys(list); value == nil && known != nil && !slices.Contains(known, fold(path[0])) {
		// Removing it would hide the mistake.
		return r.unknownKey(field{key: fold(path[0]), typed: path[0], line: line}, known)
	}
	for _, entry := range entries {
		putNested(entry, path, value, line)
	}
	return nil
}

// putNested sets a key within mappings, which it copies since entries may share them.
func putNested(n *node, path []string, value *node, line int) {
	earlier := n.get(fold(path[0]))
	// A plain value stays, as trading_day: fx does beside trading_day.holidays.
	if len(path) == 1 || earlier != nil && earlier.kind != mappingNode {
		n.put(strings.Join(path, "."), value)
		return
	}
	inner := &node{kind: mappingNode, line: line}
	if earlier != nil {
		inner.fields = slices.Clone(earlier.fields)
	}
	putNested(inner, path[1:], value, line)
	n.put(path[0], inner)
}

// entryKeys returns the keys of a model or a rule. Those of data are ingest's to know.
func entryKeys(list string) []string {
	switch list {
	case "models":
		return modelKeys()
	case "rules":
		return ruleKeys()
	}
	return nil
}

// entriesOf makes data, models or rules a list of mappings, and returns them.
func entriesOf(root *node, list string, line int) []*node {
	given, shorthand := root.get(list), "type"
	if list == "data" {
		shorthand = "path"
	}
	switch {
	case given != nil:
	case list == "rules":
		given = &node{line: line, text: string(defaultGrid().rules[0].Kind)}
	default:
		given = &node{kind: mappingNode, line: line}
	}
	entries := &node{kind: listNode, line: given.line}
	for _, item := range given.list() {
		entries.items = append(entries.items, asMapping(item, shorthand))
	}
	root.put(list, entries)
	return entries.items
}

func (r *reader) entriesNamed(entries []*node, name, list string, line int) ([]*node, error) {
	var all []string
	for _, key := range []string{"name", "type"} {
		var found []*node
		for _, entry := range entries {
			if label := entry.get(key); label != nil && label.text != "" {
				all = append(all, label.text)
				if _, ok := setting.MatchWord(name, []string{label.text}); ok {
					found = append(found, entry)
				}
			}
		}
		if found != nil {
			return found, nil
		}
	}
	return nil, r.errorf(line, "no entry of %s has the name or type %.60q; %s", list, name,
		fault.Suggest(name, lists.Unique(all)))
}

// mayGoUnused reports whether the setting on a line came from a --set for
// every model or rule, and notes whether it has applied to this one.
func (r *reader) mayGoUnused(line int, applies bool) bool {
	if r.spread[line] {
		r.applied[line] = r.applied[line] || applies
	}
	return r.spread[line]
}

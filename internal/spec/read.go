package spec

import (
	"cmp"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/ingest"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/model"
	"github.com/volgrid/volgrid/internal/setting"
)

// reader turns nodes into a Spec.
type reader struct {
	origin
	custom               []model.Preset
	dataGiven            bool
	nodes, values, terms int // counted against the limits
	// By line: whether a --set went to every model or rule and, unless a later
	// one replaced it, whether it applied to any.
	spread, applied map[int]bool
}

func (r *reader) readSpec(root *node) (*Spec, error) {
	s := &Spec{File: r.file, origin: r.origin, grid: defaultGrid(), coefficients: ofPenalized}
	s.Choose = eval.DefaultChoose()
	s.Name = nameOfFile(r.file)
	for _, f := range root.fields {
		if err := r.readKey(s, f); err != nil {
			return nil, err
		}
	}
	if len(s.Data) == 0 && !r.dataGiven {
		return nil, r.errorf(root.line, "the spec needs data, such as data: [{path: daily.csv}]")
	}
	if len(s.models) == 0 {
		return nil, r.errorf(root.line, "the spec needs models, such as models: [har, lasso-har]")
	}
	if err := s.checkSize(s.leastPairs()); err != nil {
		return nil, err
	}
	for _, entry := range s.models {
		if err := r.checkModel(entry, s.grid); err != nil {
			return nil, err
		}
	}
	for _, line := range slices.Sorted(maps.Keys(r.applied)) {
		if !r.applied[line] {
			return nil, r.errorf(line, "no model or rule of the spec takes this setting")
		}
	}
	if err := r.linkBaselines(s, root.get("benchmark")); err != nil {
		return nil, err
	}
	return s, nil
}

func (r *reader) readKey(s *Spec, f field) (err error) {
	switch f.key {
	case "name":
		if s.Name, err = r.word(nameSetting, f.value); err == nil && !isFolderName(s.Name) {
			return r.errorf(f.line, `name becomes a folder, so it cannot be dots alone or have any of %s`,
				notInFolderNames)
		}
	case "data":
		s.Data, err = readEach(f.value, r.readSource)
	case "pairs":
		s.pairs, err = r.sweep(pairsSetting, f.value)
	case excludeSetting.Name:
		s.excluded, err = r.sweep(excludeSetting, f.value)
	case chooseKey:
		err = r.readChoose(&s.Choose, f.value)
	case "models":
		s.models, err = readEach(f.value, r.readModel)
	case "benchmark":
		s.Benchmark, err = r.word(benchmarkSetting, f.value)
	case "coefficients":
		s.coefficients, err = r.word(coefficientsSetting, f.value)
	default:
		if !isGridKey(f.key) {
			return r.unknownSpecKey(f)
		}
		err = r.readGridKey(&s.grid, f)
	}
	return err
}

func (r *reader) unknownSpecKey(f field) error {
	_, ofModel := find(model.Settings(), f.key)
	_, ofRule := find(ruleSettings, f.key)
	switch {
	case ofModel || f.key == "baseline":
		return r.errorf(f.line, "%s is a setting of a model: put it in an entry of models, "+
			"as in {type: ..., %[1]s: ...}", f.key)
	case ofRule:
		return r.errorf(f.line, "%s is a setting of a rule: put it in an entry of rules, "+
			"as in {type: ..., %[1]s: ...}", f.key)
	case f.key != "pair" && slices.ContainsFunc(ingest.Keys(),
		func(k setting.Setting) bool { return strings.Split(k.Name, ".")[0] == f.key }):
		return r.errorf(f.line, "%s is a key of a data entry: put it under data", f.key)
	case f.line < 0:
		return r.unknownKey(f, slices.Concat(specKeys(), names(model.Settings()), names(ruleSettings)))
	}
	return r.unknownKey(f, specKeys())
}

func (r *reader) unknownKey(f field, known []string) error {
	hint := fault.Suggest(f.key, known)
	switch {
	case strings.Contains(f.key, ":"):
		hint = "a colon needs a space after it"
	case strings.HasPrefix(f.key, "lam"): // lambda, however spelled
		hint = "a rule chooses the penalty: did you mean rules: {type: fixed, fraction: 0.1}?"
	}
	return r.errorf(f.line, "unknown key %.60q; %s", f.typed, hint)
}

// readEach reads a list of entries, or a single one.
func readEach[Entry any](n *node, read func(*node) (Entry, error)) ([]Entry, error) {
	var entries []Entry
	for _, item := range n.list() {
		entry, err := read(item)
		if err != nil {
			return nil, err
		}
		entries = append(entries, entry)
	}
	return entries, nil
}

// asMapping spells out an entry that is a single word, which is the value of key.
func asMapping(n *node, key string) *node {
	if n.kind != scalarNode {
		return n
	}
	return &node{kind: mappingNode, line: n.line, fields: []field{{key, key, n.line, n}}}
}

const notInFolderNames = `/\:*?"<>|`

func isFolderName(name string) bool {
	return strings.Trim(name, ".") != "" && !strings.ContainsAny(name, notInFolderNames)
}

func nameOfFile(path string) string {
	base := filepath.Base(path)
	name, _ := nameSetting.Parse(strings.TrimSuffix(base, filepath.Ext(base)))
	if !isFolderName(name.String()) {
		return "run"
	}
	return name.String()
}

func (r *reader) readSource(n *node) (ingest.Source, error) {
	source := ingest.Source{File: r.file, Line: max(n.line, 0)}
	if n.kind == listNode || n.null {
		return source, r.errorf(n.line, "a data entry is a path, or a mapping such as {path: daily.csv}")
	}
	for _, f := range asMapping(n, "path").fields {
		if err := r.setSourceKey(&source, f.key, f.value, f.line); err != nil {
			return source, err
		}
	}
	return source, source.Check()
}

// setSourceKey passes on a value, with nested keys dotted and lists item by item.
func (r *reader) setSourceKey(source *ingest.Source, key string, n *node, line int) error {
	if n.kind == mappingNode && (len(n.fields) > 0 || key != "simulate") {
		for _, f := range n.fields {
			inner := f.key
			if key == "columns" {
				inner = f.typed
			}
			if err := r.setSourceKey(source, key+"."+inner, f.value, f.line); err != nil {
				return err
			}
		}
		return nil
	}
	for _, item := range n.list() {
		if n.kind == listNode {
			line = item.line
		}
		if len(item.items)+len(item.fields) > 0 {
			return r.errorf(line, "%.60s cannot hold lists or mappings in a list", key)
		}
		text := item.text
		if day, ok := setting.ParseDate(text); ok && (key == "from" || key == "to") {
			text = day.String() // so that they take the spellings that start and end do
		}
		if err := source.Set(key, text); err != nil {
			return r.errorf(line, "%w", err)
		}
	}
	return nil
}

// linkBaselines settles which model each is compared with.
func (r *reader) linkBaselines(s *Spec, benchmark *node) (err error) {
	var all []string
	for _, entry := range s.models {
		for _, presetType := range entry.settings["type"].texts() {
			all = append(all, cmp.Or(entry.name, presetType))
		}
	}
	all = lists.Unique(all)
	if benchmark == nil {
		s.Benchmark = all[0]
	} else if s.Benchmark, err = r.modelNamed(s.Benchmark, all, "benchmark", benchmark.line); err != nil {
		return err
	}
	for _, entry := range s.models {
		if entry.baseline, err = r.modelNamed(cmp.Or(entry.baseline, s.Benchmark), all, "baseline",
			entry.baselineLine); err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) modelNamed(name string, all []string, key string, line int) (string, error) {
	match, ok := setting.MatchWord(name, all)
	if !ok {
		return "", r.errorf(line, "%s: the spec has no model named %.60q; %s", key, name, fault.Suggest(name, all))
	}
	return match, nil
}

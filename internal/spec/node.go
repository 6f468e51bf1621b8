package spec

import (
	"slices"
	"strings"

	"gopkg.in/yaml.v3"
)

type nodeKind uint8

const (
	scalarNode nodeKind = iota
	listNode
	mappingNode
)

// A node is YAML with aliases and merges expanded. Scalars stay as typed: only
// the key knows whether NO is false or 0050 a number.
type node struct {
	kind   nodeKind
	line   int
	text   string
	null   bool
	items  []*node
	fields []field
}

type field struct {
	key   string // folded
	typed string
	line  int
	value *node
}

var keySeparators = strings.NewReplacer("-", "_", " ", "_")

// fold returns the standard spelling of a key.
func fold(key string) string {
	return keySeparators.Replace(strings.ToLower(strings.TrimSpace(key)))
}

// get returns the value of a key, or nil.
func (n *node) get(key string) *node {
	for _, f := range n.fields {
		if f.key == key {
			return f.value
		}
	}
	return nil
}

// put gives a key a value, or with nil removes it.
func (n *node) put(key string, value *node) {
	n.fields = slices.DeleteFunc(n.fields, func(f field) bool { return f.key == fold(key) })
	if value != nil {
		n.fields = append(n.fields, field{fold(key), key, value.line, value})
	}
}

// list returns a list's items, and any other node as the only item.
func (n *node) list() []*node {
	if n.kind == listNode {
		return n.items
	}
	return []*node{n}
}

// parseYAML reads one document. A line other than 0 replaces those of the text.
func (r *reader) parseYAML(content string, line int) (*node, error) {
	documents, err := decodeAll(content)
	if err != nil {
		return nil, r.syntaxError(err, content, line)
	}
	root := &node{null: true}
	for _, document := range documents {
		next, err := r.convert(document, line, 0)
		switch {
		case err != nil:
			return nil, err
		case root.null && !next.null:
			root = next
		case !next.null:
			return nil, r.errorf(next.line, "a spec is one YAML document, but a second begins here")
		}
	}
	return root, nil
}

func (r *reader) convert(from *yaml.Node, line, depth int) (*node, error) {
	n := &node{line: line}
	if line == 0 {
		n.line = from.Line
	}
	const bytesPerNode = 64
	r.nodes += 1 + len(from.Value)/bytesPerNode
	switch {
	case r.nodes > maxNodes:
		return nil, r.errorf(n.line, "with its aliases expanded, the spec has more than the limit of %d values",
			maxNodes)
	case depth > maxDepth:
		return nil, r.errorf(n.line, "lists, mappings and aliases nest deeper than the limit of %d", maxDepth)
	case from.Tag != "" && !strings.HasPrefix(from.Tag, "!!"):
		return nil, r.errorf(n.line, "unknown YAML tag %.60q; put quotes around text that begins with !", from.Tag)
	}
	switch from.Kind {
	case yaml.AliasNode:
		return r.convert(from.Alias, line, depth+1)
	case yaml.ScalarNode:
		n.text = from.Value
		n.null = from.Tag == "!!null"
		return n, nil
	}
	children := make([]*node, len(from.Content))
	for i, child := range from.Content {
		var err error
		if children[i], err = r.convert(child, line, depth+1); err != nil {
			return nil, err
		}
	}
	if from.Kind == yaml.SequenceNode {
		n.kind, n.items = listNode, children
		return n, nil
	}
	n.kind = mappingNode
	return n, r.addFields(n, children)
}

// addFields fills a mapping from keys and values in turn. Its own keys win over merged ones.
func (r *reader) addFields(n *node, children []*node) error {
	lines := map[string]int{}
	var merged []*node
	for pair := range slices.Chunk(children, 2) {
		key, value := pair[0], pair[1]
		if key.kind != scalarNode {
			return r.errorf(key.line, "a key must be a word")
		}
		name := fold(key.text)
		if first, ok := lines[name]; ok && first > 0 && first != key.line {
			return r.errorf(key.line, "the key %.60q is given twice, first on line %d", key.text, first)
		} else if ok {
			return r.errorf(key.line, "the key %.60q is given twice", key.text)
		}
		lines[name] = key.line
		if name == "<<" {
			merged = value.list()
		} else {
			n.fields = append(n.fields, field{name, key.text, key.line, value})
		}
	}
	for _, other := range merged {
		if other.kind != mappingNode {
			return r.errorf(other.line, "<< merges only mappings")
		}
		for _, f := range other.fields {
			if _, ok := lines[f.key]; !ok {
				lines[f.key] = f.line
				n.fields = append(n.fields, f)
			}
		}
	}
	return nil
}

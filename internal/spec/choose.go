package spec

import "github.com/volgrid/volgrid/internal/eval"

const (
	chooseKey = "choose"
	chooseDoc = "How the forecast to use is chosen in real time. It is not swept, and changing it recomputes no cell."
)

// readChoose changes the settings that a mapping has.
func (r *reader) readChoose(choose *eval.Choose, n *node) error {
	if n.kind != mappingNode {
		return r.errorf(n.line, "choose is a mapping, such as choose: {top: 5, memory: 250}")
	}
	for _, f := range n.fields {
		if f.value.kind != scalarNode {
			return r.errorf(f.line,
				"choose: %s takes one value; `volgrid eval --choose` tries others on a finished run", f.typed)
		}
		if err := choose.Set(f.key, f.value.text); err != nil {
			return r.errorf(f.line, "choose: %w", err)
		}
	}
	return nil
}

func chooseSchema() object {
	from := func(least int) object { return object{"type": "integer", "minimum": least} }
	return described(chooseDoc, mapping(object{
		"top":     described("The cells whose forecasts are averaged.", from(1)),
		"memory":  described("The days of past losses that count.", anyOf(from(1), object{"enum": []string{"all"}})),
		"burn_in": described("The days of losses before the first choice.", from(0)),
		"loss":    described("The loss to choose and to rank by.", object{"enum": eval.Losses()}),
	}))
}

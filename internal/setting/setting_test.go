package setting

import (
	"testing"

	"github.com/volgrid/volgrid/store"
)

func TestStoredValuesLoadAsTheyWere(t *testing.T) {
	number := Setting{Type: Number, Words: []string{"log"}, Bounds: Bounds{Max: 1}}
	for _, c := range []struct {
		setting Setting
		value   Value
	}{
		{Setting{Type: Name, List: true}, OfTexts([]string{"a, b", `"quoted"`, "[x]", "mean(5,bpv)", "end,"})},
		{Setting{Type: Name, List: true}, OfList(nil)},
		{Setting{Type: Whole, List: true, Bounds: Bounds{Max: 9}}, OfList([]Value{OfNumber(1), OfNumber(5)})},
		{Setting{Type: Whole, Column: "other"}, OfNumber(7)},
		{Setting{Type: Switch}, OfSwitch(false)},
		{Setting{Type: Date}, Setting{Type: Date}.MustParse("1 Apr 2016")},
		{number, OfNumber(0.3)},
		{number, OfText("log")},
	} {
		got, err := c.setting.Load([]store.Setting{c.setting.Stored(c.value)})
		if err != nil || !got.Equal(c.value) {
			t.Errorf("%s loads as %s, error %v", c.value, got, err)
		}
	}
}

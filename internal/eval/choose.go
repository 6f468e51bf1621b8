package eval

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"github.com/volgrid/volgrid/internal/fault"
)

// Choose is how a forecast is chosen in real time: the mean of the Top cells by past Loss.
type Choose struct {
	Top    int
	Memory int // the days of past losses that count; 0 is all
	BurnIn int // the days of losses before the first choice
	Loss   Loss
}

// DefaultChoose follows the one cell with the least QLIKE so far, after a year.
func DefaultChoose() Choose { return Choose{Top: 1, BurnIn: 250, Loss: QLIKE} }

// ChooseKeys returns the keys of Set.
func ChooseKeys() []string { return []string{"top", "memory", "burn_in", "loss"} }

// Set changes one setting.
func (c *Choose) Set(key, value string) (err error) {
	switch strings.ReplaceAll(key, "-", "_") {
	case "top":
		c.Top, err = wholeFrom(1, value, "top must be a number of cells, at least 1")
	case "memory":
		if c.Memory = 0; value != "all" {
			c.Memory, err = wholeFrom(1, value, "memory must be all or a number of days, at least 1")
		}
	case "burn_in":
		c.BurnIn, err = wholeFrom(0, value, "burn_in must be a number of days")
	case "loss":
		c.Loss, err = ParseLoss(value)
	default:
		err = fault.New("unknown key %q: %s", key, fault.Suggest(key, ChooseKeys()))
	}
	return err
}

func wholeFrom(least uint64, text, rule string) (int, error) {
	number, err := strconv.ParseUint(text, 10, 30)
	if err != nil || number < least {
		return 0, fault.New("%s, not %q", rule, text)
	}
	return int(number), nil
}

// With returns the settings changed by a list such as "top=5,memory=250", which may be empty.
func (c Choose) With(list string) (Choose, error) {
	if list == "" {
		return c, nil
	}
	for item := range strings.SplitSeq(list, ",") {
		key, value, ok := strings.Cut(item, "=")
		if !ok {
			return c, fault.New("write KEY=VALUE, as in top=5,memory=250")
		}
		if err := c.Set(strings.TrimSpace(key), strings.TrimSpace(value)); err != nil {
			return c, err
		}
	}
	return c, nil
}

// String spells the settings as With takes them.
func (c Choose) String() string {
	memory := "all"
	if c.Memory > 0 {
		memory = strconv.Itoa(c.Memory)
	}
	return fmt.Sprintf("top=%d,memory=%s,burn_in=%d,loss=%s", c.Top, memory, c.BurnIn, c.Loss)
}

// MarshalJSON spells the settings as a spec does.
func (c Choose) MarshalJSON() ([]byte, error) {
	memory := `"all"`
	if c.Memory > 0 {
		memory = strconv.Itoa(c.Memory)
	}
	return fmt.Appendf(nil, `{"top":%d,"memory":%s,"burn_in":%d,"loss":%q}`, c.Top, memory, c.BurnIn, c.Loss), nil
}

// UnmarshalJSON changes the settings that the object has.
func (c *Choose) UnmarshalJSON(text []byte) error {
	var values map[string]json.RawMessage
	if err := json.Unmarshal(text, &values); err != nil {
		return err
	}
	for key, value := range values {
		if err := c.Set(key, strings.Trim(string(value), `"`)); err != nil {
			return err
		}
	}
	return nil
}

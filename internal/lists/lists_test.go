package lists

import (
	"slices"
	"strings"
	"testing"
)

func TestResizedKeepsWhatLiesBeyondTheLength(t *testing.T) {
	short := Resized([]int{1, 2, 3}, 1)
	if got := Resized(short, 5); !slices.Equal(got, []int{1, 2, 3, 0, 0}) {
		t.Errorf("got %v", got)
	}
}

func TestUniqueKeepsTheFirstOfEach(t *testing.T) {
	if got := UniqueBy([]string{"b", "A", "B", "a"}, strings.ToLower); !slices.Equal(got, []string{"b", "A"}) {
		t.Errorf("got %v", got)
	}
}

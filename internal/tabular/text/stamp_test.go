package text

import (
	"testing"
	"time"
)

func FuzzStamp(f *testing.F) {
	for _, seed := range []string{"2024-01-15T09:30:15.25+01:00", "20240115 093015250", "15.01.2024 9:30 PM", "1705311015250", "45306.39", "1.7053e+12"} {
		f.Add(seed, "2024-01-15T09:30:00Z")
	}
	f.Fuzz(func(t *testing.T, cell, before string) {
		fresh, used := StampReader{Order: DMY}, StampReader{Order: DMY}
		used.Whole(before)
		got, ok := fresh.Whole(cell)
		if again, okAgain := used.Whole(cell); ok && (!okAgain || again != got) {
			t.Fatalf("%q is %v, but %v after %q", cell, got, again, before)
		}
		if ok && (got.Nanos < earliestStamp-nanosPerDay || got.Nanos > latestStamp+2*nanosPerDay) {
			t.Fatalf("%q is out of range: %v", cell, got)
		}
		if want, err := time.Parse(time.RFC3339Nano, cell); err == nil && ok && got != (Stamp{Nanos: want.UnixNano(), Zoned: true}) {
			t.Fatalf("%q is %v, want %v", cell, got, want)
		}
	})
}

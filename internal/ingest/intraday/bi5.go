package intraday

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/ulikunitz/xz/lzma"

	"github.com/volgrid/volgrid/internal/realized"
	"github.com/volgrid/volgrid/internal/tabular"
	"github.com/volgrid/volgrid/internal/tabular/text"
)

const (
	bi5Record = 20       // bytes: milliseconds, ask, bid and the two volumes
	maxBi5    = 16 << 20 // bytes, packed or not; a busy hour has about one million
)

var bi5Path = regexp.MustCompile(`(?:^|/)(?:([^/]+)/)?(\d{4})/(\d\d)/(\d\d)/(\d\d)h_ticks\.bi5$`)

func isBi5(path string) bool { return strings.EqualFold(filepath.Ext(path), ".bi5") }

// parseBi5Path reads PAIR/YYYY/MM/DD/HHh_ticks.bi5, whose months count from 00.
func parseBi5Path(path string) (pair pairName, hour time.Time, err error) {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	match := bi5Path.FindStringSubmatch(filepath.ToSlash(path))
	if match == nil {
		return pair, hour, errors.New("a .bi5 file has its date in its path, " +
			"which must end like EURUSD/2019/00/31/23h_ticks.bi5")
	}
	number := func(group int) int { return int(text.DigitsValue(match[group])) }
	year, month := number(2), time.Month(number(3)+1)
	hour = time.Date(year, month, number(4), number(5), 0, 0, 0, time.UTC)
	if hour.Month() != month || hour.Day() != number(4) || year < realized.FirstYear || year > realized.LastYear {
		return pair, hour, errors.New("the path is not that of an hour; Dukascopy counts months from 00 to 11")
	}
	if pair = pairOfPath(match[1]); !pair.certain {
		pair.name = strings.TrimSuffix(match[1], ".zip")
	}
	return pair, hour, nil
}

// bi5Scales are the pairs whose units are certain. Dukascopy gives others, such as USDTHB, units of their own.
var bi5Scales = map[float64]*regexp.Regexp{
	1e5: regexp.MustCompile(`^(USD|EUR|GBP|CHF|AUD|CAD)` +
		`(USD|GBP|CHF|AUD|NZD|CAD|SEK|NOK|DKK|PLN|RON|TRY|ZAR|MXN|SGD|HKD|CNH)$|` +
		`^NZD(USD|CHF|CAD|SGD)$`),
	1e4: regexp.MustCompile(`^(USD|EUR)CZK$`),
	1e3: regexp.MustCompile(`^(USD|EUR|GBP|CHF|AUD|NZD|CAD|SGD|TRY|ZAR)(JPY|HUF)$|^XA[UG](USD|EUR|GBP|CHF|AUD)$`),
}

// bi5Units returns how many of the file's units make a price of 1, if the pair's name tells.
func bi5Units(pair string) (float64, bool) {
	for units, pairs := range bi5Scales {
		if pairs.MatchString(strings.ToUpper(withoutSeparators(pair))) {
			return units, true
		}
	}
	return 0, false
}

// readBi5 reads an hour of Dukascopy's ticks.
func readBi5(source tabular.Source, s *Settings, out *collector) error {
	if strings.Contains(strings.ToLower(filepath.Base(source.Path)), "candles") {
		return auxiliaryFile{errors.New("of .bi5 files only ticks are read, not candles; download ticks, " +
			"or candles as CSV")}
	}
	pair, hour, err := parseBi5Path(source.Path)
	if err != nil {
		return err
	}
	units, known := bi5Units(pair.name)
	if !known {
		units, known = bi5Units(s.Pair)
	}
	if s.point > 0 {
		units = unitsPerOne(s.point)
	} else if !known {
		return fmt.Errorf("the file does not say how large a unit of %q is; set point, as in %s",
			pair.name, advise("point", "0.001"))
	}
	content, err := source.Open()
	if err != nil {
		return err
	}
	defer func() { _ = content.Close() }() // only read
	records, err := unpackBi5(content)
	if err != nil {
		return err
	}
	table := newPriceTable()
	table.format, table.kind = dukascopy, quotes
	out.begin(source.Path, table, "read .bi5 prices in units of "+strconv.FormatFloat(1/units, 'f', -1, 64))
	var ticks *stream
	if len(records) > 0 {
		ticks = out.open("", streamName{pairName: pair})
	}
	for i := 0; i < len(records) && out.err == nil; i += bi5Record {
		field := func(n int) uint32 { return binary.BigEndian.Uint32(records[i+4*n:]) }
		after := time.Duration(field(0)) * time.Millisecond
		if after >= time.Hour {
			return fmt.Errorf("tick %d lies %s after the start of its hour; the file is damaged or does not hold ticks",
				i/bi5Record+1, after)
		}
		volumes := hashBits(0, uint64(field(3))<<32|uint64(field(4)))
		at := text.Stamp{Nanos: hour.UnixNano() + int64(after), Zoned: true}
		out.add(ticks, at, float64(field(2))/units, float64(field(1))/units, 0, volumes)
	}
	return out.err
}

// unitsPerOne returns 1/point, exactly where that is a power of ten.
func unitsPerOne(point float64) float64 {
	for _, power := range powersOfTen {
		if 1/power == point {
			return power
		}
	}
	return 1 / point
}

func unpackBi5(content io.Reader) ([]byte, error) {
	tooLarge := fmt.Errorf("it holds over %d MiB, the limit for an hour of ticks", maxBi5>>20)
	packed, err := io.ReadAll(io.LimitReader(content, maxBi5+1))
	switch {
	case err != nil || len(packed) == 0:
		return nil, err
	case len(packed) > maxBi5:
		return nil, tooLarge
	case len(packed) < lzma.HeaderLen:
		return nil, errors.New("the file is cut short")
	}
	// The decoder allocates the dictionary that the header asks for, though it
	// never needs more than the content's size.
	dictionary := min(uint64(binary.LittleEndian.Uint32(packed[1:])), binary.LittleEndian.Uint64(packed[5:]), maxBi5)
	binary.LittleEndian.PutUint32(packed[1:], uint32(max(dictionary, lzma.MinDictCap)))
	var records []byte
	reader, err := lzma.NewReader(bytes.NewReader(packed))
	if err == nil {
		records, err = io.ReadAll(io.LimitReader(reader, maxBi5+1))
	}
	switch {
	case err != nil:
		return nil, fmt.Errorf("the file is damaged or cut short: %w", err)
	case len(records) > maxBi5:
		return nil, tooLarge
	case len(records)%bi5Record != 0:
		return nil, fmt.Errorf("it unpacks to %d bytes, which are not ticks of %d bytes each", len(records), bi5Record)
	}
	return records, nil
}

package columnar

import (
	"encoding/binary"
	"fmt"
)

// Arrow v17's decoders allocate whatever count a page gives, drop some of their errors, and lack the split
// encoding. These allocate for no count, and panic when a page ends early, which Scan reports as damage.

// The encodings of pages.
const (
	plainEncoding           = 0
	plainDictionaryEncoding = 2
	runLengthEncoding       = 3
	deltaEncoding           = 5
	deltaLengthEncoding     = 6
	deltaPrefixEncoding     = 7
	dictionaryEncoding      = 8
	splitEncoding           = 9
)

// decoder fills a slice with the next values of a page. A number of any type is its bits, in an int64.
type decoder[T int64 | string] func(values []T)

func (d decoder[T]) one() T {
	var value [1]T
	d(value[:])
	return value[0]
}

// numberDecoder decodes booleans, of width 0, or numbers of 4 or 8 bytes.
func numberDecoder(encoding int64, data []byte, width int) decoder[int64] {
	switch {
	case encoding == plainEncoding && width == 0:
		at := 0
		return func(values []int64) {
			for i := range values {
				values[i] = bitsAt(data, at+i, 1)
			}
			at += len(values)
		}
	case encoding == plainEncoding:
		return func(values []int64) {
			for i := range values {
				if width == 4 {
					values[i] = int64(binary.LittleEndian.Uint32(data[4*i:]))
				} else {
					values[i] = int64(binary.LittleEndian.Uint64(data[8*i:]))
				}
			}
			data = data[width*len(values):]
		}
	case encoding == runLengthEncoding && width == 0:
		return runDecoder(data[4:], 1)
	case encoding == deltaEncoding:
		deltas, _ := deltaDecoder(data)
		return deltas
	case encoding == splitEncoding:
		return numberDecoder(plainEncoding, joinStreams(data, width), width)
	}
	panic(fmt.Sprint("a page has the unknown encoding ", encoding))
}

// textDecoder decodes strings of bytes, whose width is 0 unless it is fixed.
func textDecoder(encoding int64, data []byte, width int) decoder[string] {
	var next func() string
	switch encoding {
	case plainEncoding:
		next = func() string {
			start, end := 0, width
			if width == 0 {
				start, end = 4, 4+int(binary.LittleEndian.Uint32(data))
			}
			value := data[start:end]
			data = data[end:]
			return string(value)
		}
	case deltaLengthEncoding:
		lengths, rest := deltaDecoder(data)
		next = func() string {
			value := rest[:int32(lengths.one())]
			rest = rest[len(value):]
			return string(value)
		}
	case deltaPrefixEncoding:
		prefixes, rest := deltaDecoder(data)
		suffixes := textDecoder(deltaLengthEncoding, rest, 0)
		last, made := "", 0
		next = func() string {
			last = last[:int32(prefixes.one())] + suffixes.one()
			// Shared prefixes could make gigabytes of a small page.
			if made += len(last); made > maxBuffers {
				panic(limitError{})
			}
			return last
		}
	case splitEncoding:
		return textDecoder(plainEncoding, joinStreams(data, width), width)
	default:
		panic(fmt.Sprint("a page has the unknown encoding ", encoding))
	}
	return func(values []string) {
		for i := range values {
			values[i] = next()
		}
	}
}

// dictionaryDecoder looks up the indices that a page holds.
func dictionaryDecoder[T int64 | string](data []byte, entries []T) decoder[T] {
	indices := runDecoder(data[1:], int(data[0]))
	var chosen [256]int64
	return func(values []T) {
		for len(values) > 0 {
			n := min(len(values), len(chosen))
			indices(chosen[:n])
			for i, index := range chosen[:n] {
				values[i] = entries[index]
			}
			values = values[n:]
		}
	}
}

// runDecoder decodes runs of one value that alternate with groups of eight values packed in width bits each.
func runDecoder(data []byte, width int) decoder[int64] {
	var packed []byte
	var left, at int
	var value int64
	return func(values []int64) {
		for i := range values {
			for left == 0 {
				header := cutCount(&data)
				if left = header >> 1; header&1 == 1 {
					packed, at = data, 0
					data = data[min(left*width, len(data)):]
					left *= 8
				} else {
					packed, value = nil, bitsAt(data, 0, width)
					data = data[(width+7)/8:]
				}
			}
			if left--; packed != nil {
				value = bitsAt(packed, at, width)
				at += width
			}
			values[i] = value
		}
	}
}

// deltaDecoder decodes a first value and blocks of packed differences. It also returns what follows them.
func deltaDecoder(data []byte) (values decoder[int64], rest []byte) {
	blockSize := cutCount(&data)
	miniblocks := cutCount(&data)
	total := cutCount(&data)
	value := cutSigned(&data)
	size := blockSize / miniblocks
	if size == 0 || size%8 != 0 {
		panic("a page has blocks of no valid size")
	}
	// nextMiniblock cuts the next size differences off data, each less the block's least.
	type position struct {
		data, widths []byte
		least        int64
	}
	nextMiniblock := func(p *position) (packed []byte, width int) {
		if len(p.widths) == 0 {
			p.least = cutSigned(&p.data)
			p.widths, p.data = p.data[:miniblocks], p.data[miniblocks:]
		}
		packed, width = p.data, int(p.widths[0])
		p.widths, p.data = p.widths[1:], p.data[min(size*width/8, len(p.data)):]
		return packed, width
	}
	end, p := position{data: data}, position{data: data}
	for left := total - 1; left > 0; left -= size {
		nextMiniblock(&end)
	}
	var packed []byte
	done, at, width := 0, size, 0
	return func(values []int64) {
		if done+len(values) > total {
			panic("a page has too few values")
		}
		for i := range values {
			if done++; done > 1 {
				if at == size {
					packed, width = nextMiniblock(&p)
					at = 0
				}
				value += p.least + bitsAt(packed, at*width, width)
				at++
			}
			values[i] = value
		}
	}, end.data
}

// joinStreams undoes the split encoding, which stores the first bytes of all values, then the second, and so on.
func joinStreams(data []byte, width int) []byte {
	joined, count := make([]byte, len(data)), len(data)/width
	for i := range count {
		for k := range width {
			joined[i*width+k] = data[k*count+i]
		}
	}
	return joined
}

// bitsAt returns the width bits from bit at on, the lowest first.
func bitsAt(data []byte, at, width int) int64 {
	if width <= 56 && at/8+8 <= len(data) {
		return int64(binary.LittleEndian.Uint64(data[at/8:]) >> (at % 8) & (1<<width - 1))
	}
	var bits int64
	for i := range width {
		bits |= int64(data[(at+i)/8]>>((at+i)%8)&1) << i
	}
	return bits
}

func cutCount(data *[]byte) int {
	count, size := binary.Uvarint(*data)
	if size <= 0 || count >= 1<<32 {
		panic("a page ends early")
	}
	*data = (*data)[size:]
	return int(count)
}

func cutSigned(data *[]byte) int64 {
	value, size := binary.Varint(*data)
	if size <= 0 {
		panic("a page ends early")
	}
	*data = (*data)[size:]
	return value
}

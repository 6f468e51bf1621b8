// Package text reads delimited text as people save it: its encoding, its
// delimiter, and the spellings of its numbers and dates.
package text

import (
	"errors"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// Decode returns content as UTF-8 without a byte-order mark and with \n or
// \r\n line ends, and the name of the encoding that it had: UTF-8, UTF-16 with
// or without a mark, or else Windows-1252.
func Decode(content string) (decoded, name string, err error) {
	name = "UTF-8"
	var from encoding.Encoding
	switch {
	case strings.HasPrefix(content, "\xff\xfe\x00\x00"), strings.HasPrefix(content, "\x00\x00\xfe\xff"):
		return "", "", errors.New("UTF-32 is not supported; save the file as UTF-8")
	case strings.HasPrefix(content, "\xff\xfe"), zeroHighBytes(content, 1):
		from, name = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "UTF-16"
	case strings.HasPrefix(content, "\xfe\xff"), zeroHighBytes(content, 0):
		from, name = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "UTF-16"
	case !utf8.ValidString(content):
		from, name = charmap.Windows1252, "Windows-1252"
		content = strings.TrimPrefix(content, "\ufeff")
	}
	if from != nil {
		if content, err = from.NewDecoder().String(content); err != nil {
			return "", "", err
		}
	}
	if strings.IndexByte(content, 0) >= 0 {
		return "", "", errors.New("this is not text, or it is damaged: it holds a zero byte")
	}
	if strings.Count(content, "\r") > 2*strings.Count(content, "\n") { // the classic Mac line end
		content = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(content)
	}
	return strings.TrimRight(strings.TrimLeft(content, "\ufeff"), "\x1a"), name, nil
}

// zeroHighBytes reports whether content starts like Latin text in UTF-16 whose
// high bytes are at the given offset.
func zeroHighBytes(content string, offset int) bool {
	units := min(len(content)/2, 64)
	latin := 0
	for i := range units {
		if content[2*i+offset] == 0 && content[2*i+1-offset] != 0 {
			latin++
		}
	}
	return latin > units/2
}

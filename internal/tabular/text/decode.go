// Package text reads delimited text as people save it: its encoding, its
// delimiter, and the spellings of its numbers and dates.
package text

import (
	"errors"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// ErrNotText is the error for content with a zero byte.
var ErrNotText = errors.New("this is not text, or it is damaged: it holds a zero byte")

// Decode returns content as UTF-8 without a byte-order mark and with \n or \r\n line ends, and the
// name of the encoding that it had.
func Decode(content string) (decoded, name string, err error) {
	from, name := EncodingOf(content)
	if from != nil {
		// Twice, since a buffer that grows would take several times the text's size.
		decodeTo := func(w io.Writer) (int64, error) {
			return io.Copy(w, from.NewDecoder().Reader(strings.NewReader(strings.TrimPrefix(content, "\ufeff"))))
		}
		size, err := decodeTo(io.Discard)
		if err != nil {
			return "", "", err
		}
		var inUTF8 strings.Builder
		inUTF8.Grow(int(size))
		_, _ = decodeTo(&inUTF8) // it has worked once
		content = inUTF8.String()
	}
	if strings.IndexByte(content, 0) >= 0 {
		return "", "", ErrNotText
	}
	if HasLoneReturns(content) {
		content = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(content)
	}
	return strings.TrimRight(strings.TrimLeft(content, "\ufeff"), "\x1a"), name, nil
}

// HasLoneReturns reports whether lines end as on the classic Mac.
func HasLoneReturns(content string) bool {
	return strings.Count(content, "\r") > 2*strings.Count(content, "\n")
}

// EncodingOf tells the encoding of content. It is nil for UTF-8.
func EncodingOf(content string) (encoding.Encoding, string) {
	switch {
	case strings.HasPrefix(content, "\xff\xfe\x00\x00"), strings.HasPrefix(content, "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "UTF-32"
	case strings.HasPrefix(content, "\xff\xfe"), zeroHighBytes(content, 1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "UTF-16"
	case strings.HasPrefix(content, "\xfe\xff"), zeroHighBytes(content, 0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "UTF-16"
	case utf8.ValidString(content):
		return nil, "UTF-8"
	}
	return codePageOf(content[:min(len(content), 4096)])
}

// codePageOf returns the code page under which a table's start has a word for the date, the time or
// the close. No mark tells code pages apart, and a wrong one garbles names but no number.
func codePageOf(head string) (encoding.Encoding, string) {
	for _, page := range []struct {
		encoding.Encoding
		name, words string
	}{
		{simplifiedchinese.GB18030, "GBK", "日期 时间 收盘 交易日"},
		{japanese.ShiftJIS, "Shift JIS", "日付 日時 年月日 時刻 終値"},
		{traditionalchinese.Big5, "Big5", "日期 時間 收盤"},
		{korean.EUCKR, "EUC-KR", "날짜 일자 시간 종가"},
		{charmap.Windows1251, "Windows-1251", "дата время закрыти"},
	} {
		decoded, _ := page.NewDecoder().String(head) // what is invalid becomes U+FFFD
		decoded = strings.ToLower(decoded)
		has := func(word string) bool { return strings.Contains(decoded, word) }
		if slices.ContainsFunc(strings.Fields(page.words), has) || has("年") && has("月") {
			return page.Encoding, page.name
		}
	}
	return charmap.Windows1252, "Windows-1252"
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

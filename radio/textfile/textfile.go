// Package textfile decodes text files as editors and spreadsheets save them. It is the one place
// where scenarios and data files learn their encoding.
package textfile

import (
	"bytes"
	"errors"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Decode returns raw as UTF-8 with "\n" line ends and no byte-order mark. It reads UTF-8, UTF-16
// and UTF-32; anything else is taken as Windows-1252, and guessed reports that. It may reuse raw.
func Decode(raw []byte) (text []byte, guessed bool, err error) {
	text = raw
	enc := wideEncoding(raw)
	if enc == nil && !utf8.Valid(raw) {
		enc, guessed = charmap.Windows1252, true
		raw = bytes.TrimPrefix(raw, []byte("\ufeff"))
	}
	if enc != nil {
		if text, err = enc.NewDecoder().Bytes(raw); err != nil {
			return nil, false, err
		}
	}
	for bytes.HasPrefix(text, []byte("\ufeff")) {
		text = text[3:]
	}
	text = bytes.TrimRight(text, "\x1a") // the end-of-file mark of DOS tools
	if bytes.IndexByte(text, 0) >= 0 {
		return nil, false, errors.New("this is a binary file, not text")
	}
	if bytes.IndexByte(text, '\r') >= 0 {
		for _, end := range []string{"\r\r\n", "\r\n", "\r"} {
			text = bytes.ReplaceAll(text, []byte(end), []byte("\n"))
		}
	}
	return text, guessed, nil
}

// wideEncoding knows UTF-16 and UTF-32 by their mark, or by the zero bytes of an ASCII start.
func wideEncoding(b []byte) encoding.Encoding {
	if len(b) < 2 {
		return nil
	}
	switch head := string(b[:min(4, len(b))]); {
	case head == "\xff\xfe\x00\x00":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case head == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case head[:2] == "\xff\xfe", b[0] != 0 && b[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case head[:2] == "\xfe\xff", b[0] == 0 && b[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

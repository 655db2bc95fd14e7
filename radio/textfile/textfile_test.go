package textfile

import (
	"testing"
	"unicode/utf8"
)

// The bytes are written out by hand from the Unicode standard's encoding forms.
var forms = map[string]string{
	"UTF-8":              "aµ\nb",
	"UTF-8, mark, CRLF":  "\xef\xbb\xbfaµ\r\nb",
	"CR":                 "aµ\rb\x1a",
	"UTF-16LE":           "\xff\xfea\x00\xb5\x00\r\x00\n\x00b\x00",
	"UTF-16BE":           "\xfe\xff\x00a\x00\xb5\x00\n\x00b",
	"UTF-16LE, unmarked": "a\x00\xb5\x00\n\x00b\x00",
	"UTF-32LE":           "\xff\xfe\x00\x00a\x00\x00\x00\xb5\x00\x00\x00\n\x00\x00\x00b\x00\x00\x00",
	"Windows-1252":       "a\xb5\nb",
}

func TestEveryFormReadsTheSame(t *testing.T) {
	for name, raw := range forms {
		got, guessed, err := Decode([]byte(raw))
		if string(got) != "aµ\nb" || guessed != (name == "Windows-1252") || err != nil {
			t.Errorf("%s: got %q, guessed %v, %v", name, got, guessed, err)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, raw := range forms {
		f.Add([]byte(raw))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		if text, _, err := Decode(raw); err == nil && !utf8.Valid(text) {
			t.Errorf("invalid UTF-8: %q", text)
		}
	})
}

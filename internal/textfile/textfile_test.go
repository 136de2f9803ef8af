package textfile

import (
	"strings"
	"testing"
)

func TestDecodeReadsEachEncoding(t *testing.T) {
	for name, input := range map[string]string{
		"UTF-8":              "a\u00e9\U0001F600",
		"UTF-8 with mark":    "\uFEFFa\u00e9\U0001F600",
		"UTF-16LE with mark": "\xFF\xFEa\x00\xE9\x00\x3D\xD8\x00\xDE",
		"UTF-16BE with mark": "\xFE\xFF\x00a\x00\xE9\xD8\x3D\xDE\x00",
		"UTF-16LE":           "a\x00\xE9\x00\x3D\xD8\x00\xDE",
		"UTF-16BE":           "\x00a\x00\xE9\xD8\x3D\xDE\x00",
	} {
		if got, err := Decode([]byte(input)); err != nil || string(got) != "a\u00e9\U0001F600" {
			t.Errorf("%s: Decode = %q, %v", name, got, err)
		}
	}
}

func TestDecodeNamesTheCause(t *testing.T) {
	for input, want := range map[string]string{
		"ab\ncaf\xE9":                   "line 2, column 4",
		"\xFF\xFEa\x00\x3D\xD8":         "surrogate",
		"\xFF\xFEa\x00b":                "odd number",
		"\xFF\xFE\x00\x00a\x00\x00\x00": "UTF-32",
	} {
		if _, err := Decode([]byte(input)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Decode(%q) error = %v, want one with %q", input, err, want)
		}
	}
}

package openapi

import (
	"regexp"
	"testing"
	"unicode/utf8"

	"github.com/yanggate/yanggate/internal/pattern"
)

func TestPortablePattern(t *testing.T) {
	for xsd, want := range map[string]string{
		`[a-z\-]+|x`: `^(?:[a-z\-]+|x)$`, `a\-.[.$^]`: `^(?:a-[^\n\r][.$^])$`,
		`\d+`: "", `\p{L}`: "", `[a-z-[aeiou]]`: "", `^a$`: "", `a{2000}`: "", "😀+": "",
	} {
		if got, ok := portablePattern(xsd); ok != (want != "") || ok && got != want {
			t.Errorf("%s = %q, %t, want %q", xsd, got, ok, want)
		}
	}
}

// FuzzPortablePattern checks that a rewritten pattern admits what the gateway does.
func FuzzPortablePattern(f *testing.F) {
	f.Add(`[a-z\-]+|x.`, "a-b")
	f.Add(`(a|\.){1,3}[^\]$]`, "a.\n")
	f.Fuzz(func(t *testing.T, xsd, text string) {
		portable, ok := portablePattern(xsd)
		matcher, err := pattern.Compile(xsd)
		if !ok || err != nil || !utf8.ValidString(text) {
			return
		}
		if got, want := regexp.MustCompile(portable).MatchString(text), matcher.Match(text); got != want {
			t.Errorf("%s matches %q: %t, but %s: %t", portable, text, got, xsd, want)
		}
	})
}

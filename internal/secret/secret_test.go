package secret

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestRead(t *testing.T) {
	file := func(content string) string {
		path := filepath.Join(t.TempDir(), "key")
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	t.Setenv("THE_KEY", "sesame")
	for _, tc := range []struct {
		source        Source
		want, refusal string
	}{
		{Source{}, "", ""},
		{Source{Env: "THE_KEY"}, "sesame", ""},
		{Source{File: file("\uFEFF sesame \r\n")}, " sesame ", ""},
		{Source{File: file("\xff\xfea\x00b\x00\n\x00")}, "ab", ""},
		{Source{File: file("00ff0A\n"), Hex: true}, "\x00\xff\n", ""},
		{Source{Env: "THE_KEY", Hex: true}, "", "hexadecimal"},
		{Source{File: file("sesame\xc3\x28")}, "", "not text"},
		{Source{File: file("\n")}, "", "empty"},
		{Source{Env: "NO_SUCH_KEY"}, "", "not set"},
		{Source{Env: "THE_KEY", File: "key"}, "", "either"},
	} {
		got, err := tc.source.Read()
		if string(got) != tc.want || (err == nil) != (tc.refusal == "") {
			t.Errorf("%+v: got %q, %v", tc.source, got, err)
		} else if err != nil && (!strings.Contains(err.Error(), tc.refusal) || strings.Contains(err.Error(), "sesame")) {
			t.Errorf("%+v: error %q should say %q and not the secret", tc.source, err, tc.refusal)
		}
	}
}

package pattern

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/openconfig/goyang/pkg/yang"

	"github.com/yanggate/yanggate/internal/testenv"
)

// patternsIn adds the arguments of the statements that hold a pattern, with their compilers.
func patternsIn(statements []*yang.Statement, found map[string]func(string) (*Matcher, error)) {
	for _, s := range statements {
		if s.Keyword == "pattern" {
			found[s.Argument] = Compile
		} else if strings.HasSuffix(s.Keyword, ":posix-pattern") {
			found[s.Argument] = CompilePOSIX
		}
		patternsIn(s.SubStatements(), found)
	}
}

func TestPublishedPatternsCompile(t *testing.T) {
	found := map[string]func(string) (*Matcher, error){}
	root := os.DirFS(testenv.Shared(t, "yang"))
	err := fs.WalkDir(root, ".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".yang" {
			return err
		}
		text, err := fs.ReadFile(root, path)
		if err != nil || !strings.Contains(string(text), "pattern") {
			return err
		}
		statements, err := yang.Parse(string(text), path)
		patternsIn(statements, found)
		return err
	})
	if err != nil || len(found) < 100 {
		t.Fatalf("%d patterns found: %v", len(found), err)
	}
	t.Logf("%d patterns", len(found))
	for text, compile := range found {
		m, err := compile(text)
		if err != nil {
			t.Errorf("%s: %v", text, err)
			continue
		}
		for _, s := range list("", "a", "10.0.0.1", "2001:db8::1/64", "example.com", "2026-01-02T03:04:05Z", "00:11:22:33:44:55", "65000:1") {
			checkAgainstRegexp(t, m, s)
		}
	}
}

// Package testenv finds what some tests need from outside the repository. Where
// it is missing they skip, or fail if CI=true.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Root returns the top folder of the repository.
func Root(tb testing.TB) string {
	tb.Helper()
	dir, err := os.Getwd()
	if err != nil {
		tb.Fatal(err)
	}
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "internal", "testenv")); err == nil {
			return dir
		}
	}
	tb.Fatal("the test does not run inside the repository")
	return ""
}

// Shared returns the path of a file or folder in ../shared, which holds the
// published modules and specifications.
func Shared(tb testing.TB, relative string) string {
	tb.Helper()
	path := filepath.Join(Root(tb), "..", "shared", filepath.FromSlash(relative))
	if _, err := os.Stat(path); err != nil {
		Missing(tb, "../shared/"+relative)
	}
	return path
}

// Program returns the path of a program on PATH.
func Program(tb testing.TB, name string) string {
	tb.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(tb, "the program "+name)
	}
	return path
}

// Missing ends a test that cannot run without what.
func Missing(tb testing.TB, what string) {
	tb.Helper()
	if os.Getenv("CI") == "true" {
		tb.Fatalf("needs %s, which CI must provide", what)
	}
	tb.Skipf("needs %s", what)
}

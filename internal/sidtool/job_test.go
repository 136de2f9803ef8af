package sidtool

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// overlay copies the files of a folder of testdata into dir.
func overlay(t *testing.T, dir, name string) {
	t.Helper()
	for file, text := range contents(t, filepath.Join("testdata", name)) {
		if err := os.WriteFile(filepath.Join(dir, file), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func contents(t *testing.T, dir string) map[string]string {
	t.Helper()
	entries, err := os.ReadDir(dir)
	if err != nil {
		t.Fatal(err)
	}
	files := map[string]string{}
	for _, entry := range entries {
		data, err := os.ReadFile(filepath.Join(dir, entry.Name()))
		if err != nil {
			t.Fatal(err)
		}
		files[entry.Name()] = string(data)
	}
	return files
}

func succeeds(t *testing.T, run func() (string, error), want string) {
	t.Helper()
	if got, err := run(); err != nil || !strings.Contains(got, want) {
		t.Fatalf("got %q, %v; want %q", got, err, want)
	}
}

// refuses also demands that dir stays as it was.
func refuses(t *testing.T, dir string, run func() (string, error), want string) {
	t.Helper()
	before := contents(t, dir)
	if _, err := run(); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("error %v, want one with %q", err, want)
	}
	for name, text := range contents(t, dir) {
		if before[name] != text {
			t.Errorf("a refused run wrote %s", name)
		}
	}
}

func problemsIn(t *testing.T, paths ...string) []Problem {
	t.Helper()
	set, err := Gather(paths, nil)
	if err != nil {
		t.Fatal(err)
	}
	return append(set.Problems, Check(set.Modules, set.Sources)...)
}

func TestLifeOfAModule(t *testing.T) {
	dir := t.TempDir()
	overlay(t, dir, "v1")
	lamp, shade := filepath.Join(dir, "lamp.yang"), filepath.Join(dir, "shade.yang")
	refuses(t, dir, Job{Module: lamp}.Update, "sid generate")
	refuses(t, dir, Job{Module: lamp, Ranges: block(60000, 2)}.Generate, "3 more")
	refuses(t, dir, Job{Module: lamp, Ranges: block(99000, 50)}.Generate, "built-in ietf-restconf")
	refuses(t, dir, Job{Module: lamp, Ranges: block(60000, 50), Output: lamp, Force: true}.Generate, "itself")
	succeeds(t, Job{Module: lamp, Ranges: block(60000, 50)}.Generate, "lamp@2026-01-01.sid: 5 items")
	refuses(t, dir, Job{Module: lamp, Ranges: block(61000, 50)}.Generate, "sid update")
	succeeds(t, Job{Module: lamp}.Update, "up to date")

	overlay(t, dir, "v2")
	first := filepath.Join(dir, "lamp@2026-01-01.sid")
	for _, path := range []string{lamp, first} {
		if got := problemsIn(t, path); !slices.Equal(kinds(got), []Kind{Stale, Missing}) {
			t.Errorf("%s before the update: %v", path, got)
		}
	}
	succeeds(t, Job{Module: lamp}.Update, "lamp@2026-02-01.sid: 13 added, 1 marked obsolete")
	refuses(t, dir, Job{Module: lamp, From: first}.Update, "exists")
	refuses(t, dir, Job{Module: shade, From: first}.Update, "not \"shade\"")
	refuses(t, dir, Job{Module: filepath.Join(dir, "lamp-parts.yang")}.Generate, "submodule")
	refuses(t, dir, Job{Module: first}.Generate, "not YANG")
	refuses(t, dir, Job{Module: shade, Ranges: block(60001, 50)}.Generate, "overlaps")

	succeeds(t, Job{Module: shade, Ranges: block(60001, 50), Force: true}.Generate, "shade.sid")
	if got := problemsIn(t, dir); !slices.Equal(kinds(got), []Kind{Collision}) {
		t.Errorf("with overlapping files: %v", got)
	}
	succeeds(t, Job{Module: shade, Ranges: block(60050, 50), Force: true}.Generate, "shade.sid")
	if got := problemsIn(t, dir); got != nil {
		t.Errorf("at the end: %v", got)
	}
}

func TestUpdateDoesNotDropForeignMembersUnasked(t *testing.T) {
	dir := t.TempDir()
	overlay(t, dir, "v2")
	overlay(t, dir, "choices")
	job := Job{Module: filepath.Join(dir, "lamp.yang")}
	refuses(t, dir, job.Update, `"type"`)

	var out bytes.Buffer
	succeeds(t, Job{Module: job.Module, Output: "-", Stdout: &out}.Update, "standard output")
	job.Force = true
	succeeds(t, job.Update, "lamp.sid")
	if got := contents(t, dir)["lamp.sid"]; got != out.String() {
		t.Errorf("the file holds\n%s\nwant\n%s", got, &out)
	}
	if member := source(t, filepath.Join(dir, "lamp.sid")).ForeignMember(); member != "" {
		t.Errorf("our own file has the foreign member %q", member)
	}
}

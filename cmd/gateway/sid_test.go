package main

import (
	"bytes"
	"os"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/schema"
)

func TestSIDCommands(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("../../internal/sidtool/testdata/v2")); err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
	for _, step := range []struct {
		args           string
		status         int
		stdout, stderr string
	}{
		{"", 2, "", "generate"},
		{"renumber", 2, "", "renumber"},
		{"check", 2, "", "needs"},
		{"generate lamp.yang", 2, "", "--range"},
		{"generate --range 60000 lamp.yang", 2, "", "ENTRY:SIZE"},
		{"generate --range 60000:50", 2, "", "one .yang file"},
		{"generate --range 60000:50 absent.yang", 1, "", "absent.yang"},
		{"generate --range 60000:50 -o - lamp.yang", 0, `"sid": "60000"`, ""},
		{"check .", 1, "lamp.yang: missing", "problems found: 2"},
		{"generate --range 60000:50 lamp.yang", 0, "", "lamp@2026-02-01.sid"},
		{"generate --range 60000:50 lamp.yang", 1, "", "sid update"},
		{"generate --range 60050:50 --yang shade.yang", 0, "", "shade.sid"},
		{"update lamp.yang", 0, "", "up to date"},
		{"check .", 0, "", "no problems"},
	} {
		var stdout, stderr bytes.Buffer
		status := run(t.Context(), strings.Fields("sid "+step.args), strings.NewReader(""), &stdout, &stderr)
		if status != step.status || !strings.Contains(stdout.String(), step.stdout) || !strings.Contains(stderr.String(), step.stderr) {
			t.Fatalf("sid %s: status %d, want %d\nstdout: %s\nstderr: %s", step.args, status, step.status, &stdout, &stderr)
		}
	}

	model, err := schema.Load(schema.Options{Yang: []string{dir}})
	if err != nil {
		t.Fatal(err)
	}
	if got := model.Root.Child("lamp:lamp").Child("shade:tint").SID; got != 60052 {
		t.Errorf("the loader gives tint the SID %d, want 60052", got)
	}
}

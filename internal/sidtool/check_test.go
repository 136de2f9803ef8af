package sidtool

import (
	"io/fs"
	"slices"
	"testing"

	"github.com/yanggate/yanggate/internal/builtin"
	"github.com/yanggate/yanggate/internal/sidfile"
)

func kinds(problems []Problem) []Kind {
	var list []Kind
	for _, p := range problems {
		list = append(list, p.Kind)
	}
	return slices.Compact(list)
}

func TestCheckOneFile(t *testing.T) {
	m := module(t, "testdata/v1/lamp.yang")
	for name, tc := range map[string]struct {
		spoil func(*sidfile.File)
		want  []Kind
	}{
		"sound":          {func(*sidfile.File) {}, nil},
		"item dropped":   {func(f *sidfile.File) { f.Items = f.Items[:4] }, []Kind{Missing}},
		"item renamed":   {func(f *sidfile.File) { f.Items[4].Identifier += "s" }, []Kind{Stale, Missing}},
		"live obsolete":  {func(f *sidfile.File) { f.Items[4].Status = statusObsolete }, []Kind{Stale}},
		"old revision":   {func(f *sidfile.File) { f.Revision = "2025-01-01" }, []Kind{Stale}},
		"SID twice":      {func(f *sidfile.File) { f.Items[4].SID = 100 }, []Kind{Collision}},
		"out of range":   {func(f *sidfile.File) { f.Items[4].SID = 110 }, []Kind{Invalid}},
		"unstable":       {func(f *sidfile.File) { f.Items[4].Status = statusUnstable }, []Kind{Invalid}},
		"ranges overlap": {func(f *sidfile.File) { f.Ranges = append(f.Ranges, block(109, 5)...) }, []Kind{Collision}},
		"built-in range": {func(f *sidfile.File) { f.Ranges = append(f.Ranges, block(1099, 5)...) }, []Kind{Collision}},
		"another module": {func(f *sidfile.File) { f.Module = "other" }, []Kind{Missing}},
	} {
		file, err := Generate(m, block(100, 10))
		if err != nil {
			t.Fatal(err)
		}
		tc.spoil(file)
		if got := Check([]*Module{m}, []Source{{File: file, Path: "lamp.sid"}}); !slices.Equal(kinds(got), tc.want) {
			t.Errorf("%s: %v, want %v", name, got, tc.want)
		}
	}
}

func TestCheckAcrossFiles(t *testing.T) {
	first := generate(t, "testdata/v1/lamp.yang", block(100, 50))
	updated, _ := update(t, "testdata/v2/lamp.yang", first, nil)
	for name, tc := range map[string]struct {
		other   *sidfile.File
		collide bool
	}{
		"updated":      {updated, false},
		"renumbered":   {generate(t, "testdata/v2/lamp.yang", block(200, 50)), true},
		"next range":   {generate(t, "testdata/v2/shade.yang", block(150, 5)), false},
		"shared range": {generate(t, "testdata/v2/shade.yang", block(149, 5)), true},
	} {
		got := Check(nil, []Source{{File: first, Path: "a.sid"}, {File: tc.other, Path: "b.sid"}})
		if slices.Equal(kinds(got), []Kind{Collision}) != tc.collide || !tc.collide && got != nil {
			t.Errorf("%s: %v", name, got)
		}
	}
}

func TestBuiltinFilesAreSound(t *testing.T) {
	modules, _ := fs.Glob(builtin.FS(), "*.yang")
	sources := builtinsBesides(nil)
	if len(sources) == 0 || len(sources) != len(modules) {
		t.Errorf("%d .sid files for %d modules", len(sources), len(modules))
	}
	for _, problem := range Check(nil, sources) {
		t.Error(problem)
	}
}

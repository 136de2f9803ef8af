package sidtool

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/internal/sidfile"
	"github.com/yanggate/yanggate/internal/testenv"
)

func module(t *testing.T, path string) *Module {
	t.Helper()
	m, err := ReadModule(path, nil)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func source(t *testing.T, path string) Source {
	t.Helper()
	s, err := ReadSource(path)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func block(entry, size uint64) []sidfile.Range {
	return []sidfile.Range{{EntryPoint: entry, Size: size}}
}

func generate(t *testing.T, path string, ranges []sidfile.Range) *sidfile.File {
	t.Helper()
	file, err := Generate(module(t, path), ranges)
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func update(t *testing.T, path string, old *sidfile.File, extra []sidfile.Range) (*sidfile.File, Changes) {
	t.Helper()
	file, changes, err := Update(module(t, path), old, extra)
	if err != nil {
		t.Fatal(err)
	}
	return file, changes
}

func lines(items []sidfile.Item) []string {
	var list []string
	for _, entry := range items {
		list = append(list, strings.TrimSpace(fmt.Sprint(entry.SID, " ", keyOf(entry), " ", entry.Status)))
	}
	return list
}

func wantLines(t *testing.T, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func TestGenerateNumbersEveryKindOfItem(t *testing.T) {
	wantLines(t, lines(generate(t, "testdata/v2/lamp.yang", slices.Concat(block(100, 10), block(50, 10))).Items),
		"100 module lamp", "101 module lamp-parts", "102 identity bulb", "103 feature dimmer", "104 feature timer",
		"105 data /lamp:burnt-out", "106 data /lamp:label", "107 data /lamp:label/text", "108 data /lamp:lamp",
		"109 data /lamp:lamp/blink", "50 data /lamp:lamp/blink/input/times", "51 data /lamp:lamp/fixed",
		"52 data /lamp:lamp/kelvin", "53 data /lamp:lamp/on", "54 data /lamp:lamp/rgb",
		"55 data /lamp:lamp/blink/input", "56 data /lamp:lamp/blink/output")
}

func TestGenerateNumbersAugmentsOnly(t *testing.T) {
	file := generate(t, "testdata/v2/shade.yang", block(1, 3))
	wantLines(t, lines(file.Items), "1 module shade", "2 data /lamp:lamp/blink/output/shade:done", "3 data /lamp:lamp/shade:tint")
	if want := []sidfile.Dependency{{Module: "lamp", Revision: "2026-02-01"}}; !slices.Equal(file.Dependencies, want) {
		t.Errorf("dependencies = %v", file.Dependencies)
	}
}

func TestGenerateNumbersNodesBehindANegatedFeatureThatOthersNeed(t *testing.T) {
	wantLines(t, lines(generate(t, "testdata/fan.yang", block(1, 9)).Items),
		"1 module fan", "2 feature motor", "3 feature turbo", "4 data /fan:boost", "5 data /fan:crank")
}

func TestUpdateNeverRenumbers(t *testing.T) {
	first := generate(t, "testdata/v1/lamp.yang", block(100, 6))
	if _, _, err := Update(module(t, "testdata/v2/lamp.yang"), first, nil); err == nil || !strings.Contains(err.Error(), "12 more") {
		t.Errorf("Update with too little room: %v", err)
	}
	second, changes := update(t, "testdata/v2/lamp.yang", first, block(200, 50))
	wantLines(t, lines(second.Items[:7]), "100 module lamp", "101 data /lamp:lamp", "102 data /lamp:lamp/kelvin",
		"103 data /lamp:lamp/on", "104 data /lamp:lamp/watts obsolete", "105 module lamp-parts", "200 identity bulb")
	if changes != (Changes{Added: 13, Obsolete: 1, Header: true}) || second.Version != 0 || second.Revision != "2026-02-01" {
		t.Errorf("changes %+v, version %d, revision %s", changes, second.Version, second.Revision)
	}
	if again, changes := update(t, "testdata/v2/lamp.yang", second, block(200, 50)); !changes.None() || again.Version != 0 {
		t.Errorf("a second update: %+v, version %d", changes, again.Version)
	}
	if _, _, err := Update(module(t, "testdata/v1/lamp.yang"), second, nil); err == nil {
		t.Error("Update went back to an older revision")
	}

	second.Revision = "2026-01-01"
	third, changes := update(t, "testdata/v1/lamp.yang", second, nil)
	wantLines(t, lines(third.Items[4:5]), "104 data /lamp:lamp/watts")
	if changes != (Changes{Obsolete: 13, Restored: 1}) || third.Version != 1 {
		t.Errorf("changes %+v, version %d", changes, third.Version)
	}
}

func TestUpdateKeepsTheDialectAndTheGaps(t *testing.T) {
	file, _ := update(t, "testdata/v2/lamp.yang", source(t, "testdata/choices/lamp.sid").File, nil)
	got := lines(file.Items)
	for _, want := range []string{
		"60002 data /lamp:lamp/colour", "60008 module lamp-parts unstable",
		"60017 data /lamp:lamp/colour/rgb unstable", "60018 data /lamp:lamp/colour/rgb/rgb unstable",
	} {
		if !slices.Contains(got, want) {
			t.Errorf("no %q in\n%s", want, strings.Join(got, "\n"))
		}
	}
}

func TestUpdateKnowsOlderSpellings(t *testing.T) {
	file := generate(t, "testdata/v2/lamp.yang", block(100, 50))
	older := strings.NewReplacer("/input/", "/", "/lamp:label", "/lamp:template/label")
	for i := range file.Items {
		file.Items[i].Identifier = older.Replace(file.Items[i].Identifier)
	}
	if _, changes := update(t, "testdata/v2/lamp.yang", file, nil); !changes.None() {
		t.Errorf("changes = %+v", changes)
	}
}

func TestParseRange(t *testing.T) {
	if got, err := ParseRange("9223372036854775807:1"); err != nil || got != block(sidfile.MaxSID, 1)[0] {
		t.Errorf("ParseRange = %v, %v", got, err)
	}
	for _, text := range []string{"", "100", "100:", "0:5", "5:0", "-1:5", "1-5", "9223372036854775807:2"} {
		if _, err := ParseRange(text); err == nil {
			t.Errorf("ParseRange(%q) succeeded", text)
		}
	}
}

// docs/sids.md explains the differences.
func TestGenerateAgainstRFC9595AppendixA(t *testing.T) {
	dir := testenv.Shared(t, "yang/sid/rfc9595")
	published := source(t, filepath.Join(dir, "ietf-system@2014-08-06.sid"))
	file := generate(t, filepath.Join(dir, "ietf-system@2014-08-06.yang"), block(1700, 100))
	ours, theirs := lines(file.Items), lines(published.Items)
	only := func(a, b []string) []string {
		return slices.DeleteFunc(slices.Clone(a), func(line string) bool { return slices.Contains(b, line) })
	}
	wantLines(t, only(theirs, ours), "1776 data /ietf-system:set-current-datetime/input/current-datetime")
	wantLines(t, only(ours, theirs),
		"1716 data /ietf-system:set-current-datetime/input/current-datetime",
		"1776 data /ietf-system:set-current-datetime/output",
		"1777 data /ietf-system:system-restart/input", "1778 data /ietf-system:system-restart/output",
		"1779 data /ietf-system:system-shutdown/input", "1780 data /ietf-system:system-shutdown/output")
	if !slices.Equal(file.Dependencies, published.Dependencies) {
		t.Errorf("dependencies = %v, want %v", file.Dependencies, published.Dependencies)
	}
}

func TestPublishedDialectsMatchTheirModules(t *testing.T) {
	for name, emptyMessages := range map[string]int{
		"rfc9595/ietf-system@2014-08-06":      5,
		"legacy-items/ietf-system@2014-08-06": 6,
		"legacy-items/ietf-ip@2014-06-16":     0,
		"pyang-2026/ietf-system@2014-08-06":   0,
		"pyang-2026/choice-case":              0,
		"pyang-2026/rpc-notification-action":  0,
		"pyang-2026/aug-b@2025-08-25":         0,
	} {
		path := filepath.Join(testenv.Shared(t, "yang/sid"), name)
		file, changes := update(t, path+".yang", source(t, path+".sid").File, nil)
		if changes != (Changes{Added: emptyMessages}) {
			t.Errorf("%s: %+v\n%s", name, changes, strings.Join(lines(file.Items), "\n"))
		}
	}
}

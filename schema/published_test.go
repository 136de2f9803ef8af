package schema_test

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/yanggate/yanggate/internal/sidfile"
	"github.com/yanggate/yanggate/internal/testenv"
	"github.com/yanggate/yanggate/schema"
)

// modulesBelow returns the files below dir that hold a module, not a submodule.
func modulesBelow(tb testing.TB, dir string) []string {
	tb.Helper()
	submodule := regexp.MustCompile(`(?m)^\s*submodule\s+\S+\s*\{`)
	var files []string
	err := filepath.WalkDir(dir, func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".yang" {
			return err
		}
		text, err := os.ReadFile(path)
		if !submodule.Match(text[:min(len(text), 2000)]) {
			files = append(files, path)
		}
		return err
	})
	if err != nil || len(files) == 0 {
		tb.Fatalf("no modules in %s: %v", dir, err)
	}
	return files
}

func mustLoad(tb testing.TB, options schema.Options) *schema.Model {
	tb.Helper()
	options.Isolated = true
	model, err := schema.Load(options)
	if err != nil {
		tb.Fatal(err)
	}
	return model
}

func TestPublishedModulesLoadTogether(t *testing.T) {
	for name, search := range map[string]string{"ietf": "ietf", "openconfig/models": "openconfig"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			files := modulesBelow(t, testenv.Shared(t, "yang/"+name))
			model := mustLoad(t, schema.Options{Yang: files, YangPath: []string{testenv.Shared(t, "yang/"+search)}})
			checkModel(t, model)
			for _, file := range files {
				name, _, _ := strings.Cut(strings.TrimSuffix(filepath.Base(file), ".yang"), "@")
				if m := model.Module(name); m == nil || !m.Implemented || m.Builtin {
					t.Errorf("%s is not implemented", name)
				}
			}
		})
	}
}

// With CI=true this tries each of some 400 modules, and otherwise every tenth.
func TestPublishedModulesLoadAlone(t *testing.T) {
	for _, name := range []string{"ietf", "openconfig"} {
		dir := testenv.Shared(t, "yang/"+name)
		for i, file := range modulesBelow(t, dir) {
			if i%10 != 0 && os.Getenv("CI") != "true" {
				continue
			}
			t.Run(filepath.Base(file), func(t *testing.T) {
				t.Parallel()
				checkModel(t, mustLoad(t, schema.Options{Yang: []string{file}, YangPath: []string{dir}}))
			})
		}
	}
}

func TestExampleFoldersLoad(t *testing.T) {
	// In these, unrelated modules share the experimental range from 60000.
	overlapping := []string{"pyang-2026", "pycoreconf"}
	for _, parent := range []string{"yang/sid", "yang/examples"} {
		folders, _ := filepath.Glob(filepath.Join(testenv.Shared(t, parent), "*"))
		for _, folder := range folders {
			options := schema.Options{Yang: []string{folder}, Isolated: true}
			if slices.Contains(overlapping, filepath.Base(folder)) {
				if _, err := schema.Load(options); err == nil || !strings.Contains(err.Error(), "SID 60000 is given to") {
					t.Errorf("%s: got %v, want a collision", folder, err)
				}
				options.IgnoreSIDFiles = true
			}
			checkModel(t, mustLoad(t, options))
		}
	}
}

func TestPublishedSIDFilesApplyInFull(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "yang/sid"), "*", "*.sid"))
	for _, path := range files {
		t.Run(filepath.Base(filepath.Dir(path))+"/"+filepath.Base(path), func(t *testing.T) {
			data, _ := os.ReadFile(path)
			file, err := sidfile.Parse(path, data)
			if err != nil {
				t.Fatal(err)
			}
			module := strings.TrimSuffix(strings.TrimSuffix(path, ".sid"), "@unknown") + ".yang"
			model := mustLoad(t, schema.Options{Yang: []string{module}})
			given := map[schema.SID]bool{model.Module(file.Module).SID: true}
			for _, feature := range model.Module(file.Module).Features {
				given[feature.SID] = true
			}
			var visit func(*schema.Node)
			visit = func(n *schema.Node) {
				given[n.SID] = true
				for _, child := range n.Body {
					visit(child)
				}
			}
			for _, top := range append([]*schema.Node{model.Root}, model.Structures...) {
				visit(top)
			}
			for _, item := range file.Items {
				if item.Identifier == "/ietf-schc:rmd/input/packed-instruction-stream" {
					continue // the module beside the file calls this leaf packed-values
				}
				if sid := schema.SID(item.SID); !given[sid] && model.IdentityBySID(sid) == nil {
					t.Errorf("nothing got SID %d of %s", sid, item.Identifier)
				}
			}
		})
	}
}

// BenchmarkOpenConfig loads every OpenConfig module, here and in yanglint by turns.
func BenchmarkOpenConfig(b *testing.B) {
	yanglint, dir := testenv.Program(b, "yanglint"), testenv.Shared(b, "yang/openconfig")
	files := modulesBelow(b, filepath.Join(dir, "models"))
	var ours, theirs time.Duration
	for b.Loop() {
		start := time.Now()
		mustLoad(b, schema.Options{Yang: files, YangPath: []string{dir}})
		between := time.Now()
		if out, err := exec.Command(yanglint, append([]string{"-Q", "-i", "-i", "-p", dir}, files...)...).CombinedOutput(); err != nil {
			b.Fatalf("yanglint: %v\n%s", err, out)
		}
		ours, theirs = ours+between.Sub(start), theirs+time.Since(between)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(ours.Seconds()/float64(b.N), "s/load")
	b.ReportMetric(theirs.Seconds()/float64(b.N), "s/yanglint")
	b.ReportMetric(ours.Seconds()/theirs.Seconds(), "x-yanglint")
}

func BenchmarkBuiltinModules(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		mustLoad(b, schema.Options{})
	}
}

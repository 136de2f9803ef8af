package schema_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/yanggate/yanggate/internal/testenv"
	"github.com/yanggate/yanggate/schema"
)

// moduleCase is one case of testdata/refused.txt or accepted.txt.
type moduleCase struct {
	name    string
	text    string
	files   fstest.MapFS
	modules []string // the files that are not submodules
}

func readCases(tb testing.TB, file string) []moduleCase {
	tb.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", file))
	if err != nil {
		tb.Fatal(err)
	}
	var cases []moduleCase
	for _, text := range strings.Split(string(data), "\n== ")[1:] {
		name, text, _ := strings.Cut(text, "\n")
		cases = append(cases, newCase(name, text))
	}
	if len(cases) == 0 {
		tb.Fatalf("%s has no cases", file)
	}
	return cases
}

func newCase(name, text string) moduleCase {
	tc := moduleCase{name: name, text: text, files: fstest.MapFS{}}
	version, imports := "1.1", ""
	if strings.HasSuffix(name, "in 1.0") {
		version = "1"
	}
	for _, part := range slices.Backward(strings.Split("m\n"+text, "\n-- ")) {
		module, body, _ := strings.Cut(part, "\n")
		if !strings.HasPrefix(body, "submodule") {
			tc.modules = append(tc.modules, module+".yang")
		}
		if !strings.HasPrefix(body, "module") && !strings.HasPrefix(body, "submodule") {
			header := fmt.Sprintf("module %s { yang-version %s; namespace urn:%[1]s; prefix %[1]s; ", module, version)
			if module == "m" {
				header += imports
			}
			body = header + body + "\n}"
			imports += fmt.Sprintf("import %s { prefix %[1]s; } ", module)
		}
		tc.files[module+".yang"] = &fstest.MapFile{Data: []byte(body + "\n")}
	}
	return tc
}

func (tc moduleCase) load() (*schema.Model, error) {
	return schema.Load(schema.Options{FS: tc.files, Yang: tc.modules, Isolated: true})
}

func TestRefusedModules(t *testing.T) {
	for _, tc := range readCases(t, "refused.txt") {
		t.Run(tc.name, func(t *testing.T) {
			_, err := tc.load()
			if err == nil {
				t.Fatal("the module was accepted")
			}
			got := strings.Split(err.Error(), "\n")
			for name, file := range tc.files {
				for i, line := range strings.Split(string(file.Data), "\n") {
					_, want, marked := strings.Cut(line, "// error: ")
					place, before := fmt.Sprintf("%s:%d:", name, i+1), len(got)
					got = slices.DeleteFunc(got, func(fault string) bool {
						return marked && strings.HasPrefix(fault, place) && strings.Contains(fault, want)
					})
					if marked && len(got) == before {
						t.Errorf("no error at %s says %q", place, want)
					}
				}
			}
			for _, fault := range got {
				t.Errorf("unexpected error: %s", fault)
			}
		})
	}
}

func TestAcceptedModules(t *testing.T) {
	for _, tc := range readCases(t, "accepted.txt") {
		t.Run(tc.name, func(t *testing.T) {
			model, err := tc.load()
			if err != nil {
				t.Fatal(err)
			}
			checkModel(t, model)
			for line := range strings.Lines(tc.text) {
				switch words := strings.Fields(line); {
				case strings.HasPrefix(line, "//> "):
					have := facts(find(model, words[1]))
					for _, want := range words[2:] {
						if fact, negated := strings.CutPrefix(want, "!"); slices.Contains(have, fact) == negated {
							t.Errorf("%s: want %s, have %v", words[1], want, have)
						}
					}
				case strings.HasPrefix(line, "//? "):
					if got := parsed(find(model, words[1]), words[2]); got != words[4] {
						t.Errorf("%s: %s gives %s, want %s", words[1], words[2], got, words[4])
					}
				}
			}
		})
	}
}

func TestYanglintAgreesOnCases(t *testing.T) {
	yanglint := testenv.Program(t, "yanglint")
	published := testenv.Shared(t, "yang/ietf")
	for file, valid := range map[string]bool{"accepted.txt": true, "refused.txt": false} {
		for _, tc := range readCases(t, file) {
			if strings.Contains(tc.text, "// yanglint differs: ") {
				continue
			}
			dir := t.TempDir()
			if err := os.CopyFS(dir, tc.files); err != nil {
				t.Fatal(err)
			}
			command := exec.Command(yanglint, append([]string{"-p", published}, tc.modules...)...)
			command.Dir = dir
			if out, err := command.CombinedOutput(); (err == nil) != valid {
				t.Errorf("%s, %s: yanglint disagrees: %v %s", file, tc.name, err, out)
			}
		}
	}
}

func parsed(leaf *schema.Node, text string) string {
	value, err := leaf.ParseValue(text)
	if err != nil {
		return "refused"
	}
	return value.String()
}

// find follows a path without predicates in the datastore or a structure.
func find(model *schema.Model, path string) *schema.Node {
	steps := strings.Split(path, "/")[1:]
	n := model.Root.Child(steps[0])
	if module, name, _ := strings.Cut(steps[0], ":"); n == nil {
		n = model.Structure(module, name)
	}
	for _, step := range steps[1:] {
		if n != nil {
			n = n.Child(step)
		}
	}
	return n
}

func join[T any](items []T, text func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = text(item)
	}
	return strings.Join(texts, ",")
}

func member(n *schema.Node) string { return n.Member }

// facts describes a node in words without spaces.
func facts(n *schema.Node) []string {
	if n == nil {
		return []string{"absent"}
	}
	list := []string{
		n.Kind.String(), "children=" + join(n.Children, member), "keys=" + join(n.Keys, member),
		"default=" + join(n.Defaults, schema.Value.String), "units=" + n.Units, "status=" + n.Status,
		fmt.Sprintf("elements=%d..%d", n.MinElements, n.MaxElements),
		"deviated-by=" + join(n.Module.DeviatedBy, func(m *schema.Module) string { return m.Name }),
		"annotations=" + join(n.Module.Annotations, func(a *schema.Annotation) string { return a.QName }),
	}
	flags := map[string]bool{
		"config": n.Config, "state": n.State, "has-state": n.HasState, "presence": n.Presence, "mandatory": n.Mandatory,
		"in-default-case": n.Owner.Kind == schema.Case && n.Owner.Owner.DefaultCase == n.Owner,
	}
	var owners []string
	for owner := n.Owner; owner != n.Parent; owner = owner.Owner {
		owners = append(owners, owner.Name)
		for _, when := range owner.When {
			flags["owner-when="+when.Expr.Text] = when.OnParent
		}
	}
	list = append(list, "owners="+strings.Join(owners, ","))
	for _, must := range n.Must {
		list = append(list, "must="+must.Expr.Text)
		if names := must.Expr.Names; names.Prefix("p") != nil {
			list = append(list, fmt.Sprintf("must-names=p:%s,bare:%s,written:%s", names.Prefix("p").Name, names.Default.Name, must.Expr.Written.Name))
		}
	}
	for _, when := range n.When {
		flags["when="+when.Expr.Text], flags["parent-when="+when.Expr.Text] = !when.OnParent, when.OnParent
	}
	for _, unique := range n.Unique {
		list = append(list, "unique="+join(unique.Leaves, member))
	}
	for _, e := range n.Extensions {
		list = append(list, fmt.Sprintf("extension=%s:%s(%s)", e.Module, e.Name, e.Argument))
	}
	if t := n.Type; t != nil {
		flags["in-union"], flags["require-instance"], flags["xpath"] = t.InUnion, t.RequireInstance, t.XPath
		list = append(list, "type="+t.Name,
			"concrete="+join(t.Concrete, func(t *schema.Type) string { return t.Kind.String() }),
			"enums="+join(t.Enums, func(e schema.Enum) string { return fmt.Sprint(e.Name, ":", e.Value) }),
			"bits="+join(t.Bits, func(b schema.Bit) string { return fmt.Sprint(b.Name, ":", b.Position) }))
		if t.Target != nil {
			list = append(list, "target="+t.Target.String())
		}
	}
	for flag, holds := range flags {
		if holds {
			list = append(list, flag)
		}
	}
	return list
}

// checkModel checks what the documentation of Node and Type promises.
func checkModel(tb testing.TB, model *schema.Model) {
	tb.Helper()
	checkBelow(tb, model.Root)
	for _, top := range model.Structures {
		checkBelow(tb, top.Parent)
	}
}

func checkBelow(tb testing.TB, n *schema.Node) {
	for i, child := range n.Children {
		if child.Index != i || child.Parent != n || n.Child(child.Member) != child || n.Child(child.QName) != child {
			tb.Errorf("%s is not linked to its parent", child)
		}
		if child.IsKey() != slices.Contains(n.Keys, child) || child.HasState && !n.HasState {
			tb.Errorf("%s disagrees with its parent on keys or state", child)
		}
	}
	if n.Kind == schema.RPC || n.Kind == schema.Action {
		if n.Input == nil || n.Child("input") != n.Input || n.Output.Parent != n || n.Output.Index != -1 {
			tb.Errorf("%s lacks its input or output", n)
		}
	}
	if n.Kind == schema.Leaf || n.Kind == schema.LeafList {
		for _, t := range append([]*schema.Type{n.Type}, n.Type.Members...) {
			if len(t.Concrete) == 0 || (t.Kind == schema.Leafref) != (t.Target != nil) {
				tb.Errorf("the type of %s is not complete", n)
			}
			for _, concrete := range t.Concrete {
				if len(concrete.Concrete) != 1 || concrete.Concrete[0] != concrete {
					tb.Errorf("a concrete type of %s is not its own", n)
				}
			}
		}
	}
	for _, child := range n.Body {
		if child.Owner != n || !child.Module.Implemented {
			tb.Errorf("%s has the wrong owner or module", child)
		}
		checkBelow(tb, child)
	}
}

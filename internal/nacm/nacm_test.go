package nacm

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/internal/treegen"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

func rulePaths() []string {
	return []string{
		"/", "/mill:mill", "/mill:mill/name", "/mill:mill/tag", "/mill:mill/tag[.='#']",
		"/mill:mill/stone", "/mill:mill/stone[id='#']", "/mill:mill/stone[id='#']", "/mill:mill/stone/speed",
		"/mill:mill/stone[id='#']/id", "/mill:mill/stone[id='#']/seal/code", "/mill:mill/stone/mill-wind:sail",
		"/mill:mill/bin", "/mill:mill/bin[row='#']", "/mill:mill/bin[slot='#'][row='#']", "/mill:mill/bin/pin",
	}
}

func randomRules(t *testing.T, engine *Engine, random *rand.Rand) *Rules {
	rules, paths := &Rules{engine: engine, byDefault: []Access{0, Read, Read | write}[random.IntN(3)]}, rulePaths()
	for range random.IntN(6) {
		path, err := parsePath(engine.model, strings.ReplaceAll(paths[random.IntN(len(paths))], "#", fmt.Sprint(random.IntN(16))))
		if err != nil {
			t.Fatal(err)
		}
		rules.list = append(rules.list, rule{
			kind: dataRule, path: path, permit: random.IntN(2) == 0,
			module: []string{"*", "*", "mill", "mill-wind"}[random.IntN(4)],
			access: []Access{everyKind, everyKind, Read, Create}[random.IntN(4)],
		})
	}
	return rules
}

// filterEachNode asks the rules about every node, as RFC 8341, Section 3.4.5 does.
func filterEachNode(r *Rules, path schema.Path, node tree.Node) tree.Node {
	if node.IsList() {
		path = path.Parent()
	}
	return node.Transform(func(part tree.Node) tree.Node {
		if below := path.Append(part.Step()); r.CanRead(below) {
			return filterEachNode(r, below, part)
		}
		return tree.Node{}
	})
}

func withoutVoid(node tree.Node) tree.Node {
	if node.IsVoid() {
		return tree.Node{}
	}
	return node.Transform(withoutVoid)
}

func TestShortcutsAgreeWithAskingAboutEachNode(t *testing.T) {
	model := testmodel.Load(t, "testdata")
	engine, random := New(model), rand.New(rand.NewPCG(1, 2))
	generate := treegen.New(model, 1, treegen.Options{MaxEntries: 40, Include: func(s *schema.Node) bool {
		return strings.HasPrefix(s.Module.Name, "mill")
	}})
	top := model.Root.Child("mill:mill")
	stones, longLists := schema.Path{{Node: top}, {Node: top.Child("stone")}}, 0
	for round := range 800 {
		rules, root := randomRules(t, engine, random), withoutVoid(generate.Root())
		want := withoutVoid(filterEachNode(rules, nil, root))
		for _, change := range tree.Diff(want, withoutVoid(rules.Filter(nil, root))) {
			t.Fatalf("round %d: under %+v the filter differs at %s", round, rules.list, change.Path)
		}
		if list := root.Find(stones); list.Exists() && rules.CanRead(stones) {
			if got := rules.FilterEntries(stones, list).Len(); got != want.Find(stones).Len() {
				t.Fatalf("round %d: %d entries are readable, want %d", round, got, want.Find(stones).Len())
			}
			longLists += min(list.Len()/9, 1)
		}
		denied, wantDenied := rules.CheckChanges(tree.NewRoot(model), root, tree.Diff(tree.NewRoot(model), root)) != nil, false
		rules.search(nil, root, func(schema.Path) bool { return false }, func(path schema.Path) bool {
			wantDenied = wantDenied || !rules.allows(Create, path)
			if rules.allows(Create, path) && !rules.mayWriteWithin(path.Parent()) {
				t.Fatalf("round %d: %s can be created, but nothing in its parent written", round, path)
			}
			return false
		})
		if denied != wantDenied {
			t.Fatalf("round %d: under %+v denied = %v", round, rules.list, denied)
		}
	}
	if longLists < 25 {
		t.Errorf("only %d rounds had a long list", longLists)
	}
}

func FuzzRulePath(f *testing.F) {
	for _, path := range rulePaths() {
		f.Add(strings.ReplaceAll(path, "#", "1"))
		f.Add(strings.ReplaceAll(path, "'#'", "$USER"))
	}
	model := testmodel.Load(f, "testdata")
	f.Fuzz(func(t *testing.T, text string) {
		steps, err := parsePath(model, text)
		if err != nil {
			return
		}
		steps, possible := bindUser(steps, "7")
		var whole schema.Path
		for _, step := range steps {
			whole = append(whole, schema.Step{Node: step.node})
		}
		if possible && overlapOf(steps, whole) == apart {
			t.Errorf("%q is apart from its own node", text)
		}
	})
}

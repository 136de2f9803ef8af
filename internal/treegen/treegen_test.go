package treegen_test

import (
	"testing"

	"github.com/yanggate/yanggate/internal/testenv"
	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/internal/treegen"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

func TestSeedDecidesTheTree(t *testing.T) {
	model := testmodel.Load(t, "testdata")
	root := func(seed uint64) tree.Node { return treegen.New(model, seed, treegen.Options{}).Root() }
	if !root(1).Equal(root(1)) || root(1).Equal(root(2)) {
		t.Error("want the same tree for one seed, and another for the next")
	}
}

func TestRequiredNodesArePresentAndStateIsNot(t *testing.T) {
	model := testmodel.Load(t, "testdata")
	s := model.Root.Child("kiln:kiln")
	for seed := range uint64(100) {
		kiln := treegen.New(model, seed, treegen.Options{MaxNodes: 1}).Root().Child(s)
		has := func(name string) bool { return kiln.Child(s.Child(name)).Exists() }
		zones := kiln.Child(s.Child("zone")).Len()
		if !has("serial") || has("gas") == has("coil") || has("heat") || zones < 2 || zones > 4 {
			t.Fatalf("seed %d: serial %t, gas %t, coil %t, heat %t, %d zones",
				seed, has("serial"), has("gas"), has("coil"), has("heat"), zones)
		}
	}
}

func TestPublishedPatternsGetValues(t *testing.T) {
	var files []string
	for _, name := range []string{"system@2014-08-06", "ip@2018-02-22", "hardware@2018-03-13", "access-control-list@2019-03-04"} {
		files = append(files, testenv.Shared(t, "yang/ietf/ietf-"+name+".yang"))
	}
	model := testmodel.Load(t, files...)
	g := treegen.New(model, 1, treegen.Options{State: true})
	var visit func(*schema.Node)
	visit = func(s *schema.Node) {
		if s.Type != nil && s.Type.Concrete[0].Kind == schema.String && g.Value(s).IsZero() {
			t.Errorf("no value for %s, of type %s", s, s.Type.Name)
		}
		for _, child := range s.Children {
			visit(child)
		}
	}
	visit(model.Root)
}

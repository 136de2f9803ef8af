package builtin_test

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/internal/builtin"
	"github.com/yanggate/yanggate/internal/sidfile"
	"github.com/yanggate/yanggate/internal/testenv"
	"github.com/yanggate/yanggate/schema"
)

// unpublished is the module that exists only inside an Internet-Draft.
const unpublished = "ietf-list-pagination"

func moduleNames(t *testing.T) []string {
	t.Helper()
	names, err := fs.Glob(builtin.FS(), "*.yang")
	if err != nil || len(names) == 0 {
		t.Fatalf("no modules: %v", err)
	}
	for i := range names {
		names[i] = strings.TrimSuffix(names[i], ".yang")
	}
	return names
}

func load(t *testing.T, paths ...string) *schema.Model {
	t.Helper()
	model, err := schema.Load(schema.Options{Yang: paths})
	if err != nil {
		t.Fatal(err)
	}
	return model
}

// nodes returns every node that can be in a message, by path.
func nodes(model *schema.Model) map[string]*schema.Node {
	all := map[string]*schema.Node{}
	var walk func(...*schema.Node)
	walk = func(list ...*schema.Node) {
		for _, node := range list {
			all[node.String()] = node
			walk(slices.Concat(node.Children, node.Operations)...)
			if node.Input != nil {
				walk(node.Input, node.Output)
			}
		}
	}
	walk(slices.Concat(model.Root.Children, model.Root.Operations, model.Structures)...)
	return all
}

func TestEveryItemHasASID(t *testing.T) {
	model := load(t)
	for _, name := range moduleNames(t) {
		m := model.Module(name)
		if m == nil || !m.Builtin || !m.Implemented || m.SID == 0 {
			t.Fatalf("%s is not an implemented, built-in module with a SID", name)
		}
		for _, feature := range m.Features {
			if feature.SID == 0 {
				t.Errorf("feature %s has no SID", feature.Name)
			}
		}
	}
	for _, identity := range model.Identities {
		if identity.SID == 0 {
			t.Errorf("identity %s has no SID", identity.QName)
		}
	}
	for path, node := range nodes(model) {
		if node.SID == 0 {
			t.Errorf("%s has no SID", path)
		}
	}
}

// Devices have these numbers compiled in. A new item gets the next number of
// its module's range, and a new digest here; no other change is allowed.
func TestSIDsDoNotChange(t *testing.T) {
	const want = "f60c9844a3e7ead8"
	hash := sha256.New()
	for _, name := range moduleNames(t) {
		data, err := fs.ReadFile(builtin.FS(), name+".sid")
		if err != nil {
			t.Fatal(err)
		}
		file, err := sidfile.Parse(name, data)
		if err != nil {
			t.Fatal(err)
		}
		for _, item := range file.Items {
			_, _ = fmt.Fprintln(hash, item.Namespace, item.Identifier, item.SID)
		}
	}
	if got := fmt.Sprintf("%.8x", hash.Sum(nil)); got != want {
		t.Errorf("the digest of the SIDs is %s, want %s", got, want)
	}
}

func describeType(typ *schema.Type) string {
	text := fmt.Sprint(typ.Kind, typ.InUnion, typ.XPath)
	for _, concrete := range typ.Concrete {
		text += " " + concrete.Kind.String()
		for _, enum := range concrete.Enums {
			text += fmt.Sprintf(" %s=%d", enum.Name, enum.Value)
		}
		for _, bit := range concrete.Bits {
			text += fmt.Sprintf(" %s=%d", bit.Name, bit.Position)
		}
		text += describeBases(concrete.Bases)
	}
	return text
}

func describeBases(bases []*schema.Identity) string {
	var names []string
	for _, base := range bases {
		names = append(names, base.QName)
	}
	slices.Sort(names)
	return fmt.Sprint(names)
}

func describeNode(n *schema.Node) string {
	text := fmt.Sprint(n.Kind, n.SID, n.Keys, n.Config, n.State, n.Presence, n.OrderedByUser,
		n.Mandatory && !n.IsKey(), n.MinElements, n.Defaults, n.Extensions)
	for owner := n.Owner; owner != n.Parent; owner = owner.Owner {
		text += " in " + owner.QName
	}
	if n.Type != nil {
		text += " " + describeType(n.Type)
	}
	return text
}

// describe gives what the wire depends on, for each thing that a model defines.
func describe(model *schema.Model) map[string]string {
	facts := map[string]string{}
	for path, node := range nodes(model) {
		facts[path] = describeNode(node)
	}
	for _, identity := range model.Identities {
		facts["identity "+identity.QName] = fmt.Sprint(identity.SID, describeBases(identity.Bases))
	}
	for _, m := range model.Modules {
		facts["module "+m.Name] = fmt.Sprint(m.Namespace, m.Revision, m.SID)
		for _, feature := range m.Features {
			facts["feature "+m.Name+":"+feature.Name] = fmt.Sprint(feature.SID)
		}
		for _, annotation := range m.Annotations {
			facts["annotation "+annotation.QName] = describeType(annotation.Type)
		}
	}
	return facts
}

func TestAgreesWithPublishedModules(t *testing.T) {
	dir := testenv.Shared(t, "yang/ietf")
	ours := describe(load(t))
	for _, name := range moduleNames(t) {
		if name == unpublished {
			continue
		}
		// One at a time, so that each is also shown to work among the stand-ins.
		t.Run(name, func(t *testing.T) {
			paths, _ := filepath.Glob(filepath.Join(dir, name+"@*.yang"))
			model := load(t, paths...)
			if model.Module(name).Builtin {
				t.Fatal("the published module did not take over")
			}
			published := describe(model)
			for what, fact := range ours {
				if published[what] != fact {
					t.Errorf("%s:\nours      %s\npublished %s", what, fact, published[what])
				}
			}
			for path, node := range nodes(model) {
				if node.Module.Name == name && node.SID == 0 {
					t.Errorf("the published %s has no SID", path)
				}
			}
		})
	}
}

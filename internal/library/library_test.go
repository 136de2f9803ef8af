package library

import (
	"slices"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/internal/testenv"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

const (
	pump = "testdata/model/pump.yang"
	site = "testdata/model/site.yang"
	tank = "testdata/model/tank.yang"

	moduleSet      = "/ietf-yang-library:yang-library/module-set[name='complete']"
	modulesState   = "/ietf-yang-library:modules-state"
	constrained    = "/ietf-constrained-yang-library:yang-library"
	constrainedSet = constrained + "/module-set[index='0']"
)

func load(t *testing.T, feature string, paths ...string) *schema.Model {
	t.Helper()
	model, err := schema.Load(schema.Options{Yang: paths, Features: map[string][]string{"pump": {feature}}})
	if err != nil {
		t.Fatal(err)
	}
	return model
}

// flatten writes the leaves below n as "path=value", with list keys in brackets.
func flatten(n tree.Node, path string) []string {
	var lines []string
	switch {
	case n.IsList():
		for entry := range n.Entries() {
			lines = append(lines, flatten(entry, path)...)
		}
	case n.Schema().Type != nil:
		lines = append(lines, path+"="+n.Value().String())
	default:
		keys := len(n.Schema().Keys)
		for _, key := range n.Children()[:keys] {
			path += "[" + key.Schema().Name + "='" + key.Value().String() + "']"
		}
		if keys > 0 {
			lines = append(lines, path)
		}
		for _, child := range n.Children()[keys:] {
			lines = append(lines, flatten(child, path+"/"+child.Schema().Member)...)
		}
	}
	return lines
}

func describe(t *testing.T, model *schema.Model, base string) []string {
	t.Helper()
	root, err := WithLocations(model, base)
	if err != nil {
		t.Fatal(err)
	}
	return flatten(root, "")
}

// wantBelow demands exactly these lines at and below prefix.
func wantBelow(t *testing.T, lines []string, prefix string, want ...string) {
	t.Helper()
	var got []string
	for _, line := range lines {
		if rest, ok := strings.CutPrefix(line, prefix); ok {
			got = append(got, rest)
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("below %s:\ngot  %q\nwant %q", prefix, got, want)
	}
}

func TestNamedLibrary(t *testing.T) {
	model := load(t, "fast", pump, site)
	lines := describe(t, model, "http://h/m")
	wantBelow(t, lines, moduleSet+"/module[name='pump']/",
		"revision=2026-09-21", "namespace=urn:example:pump", "location=http://h/m/pump@2026-09-21.yang",
		"submodule[name='pump-parts']", "submodule[name='pump-parts']/revision=2026-01-02",
		"submodule[name='pump-parts']/location=http://h/m/pump-parts@2026-01-02.yang", "feature=fast", "deviation=site")
	wantBelow(t, lines, moduleSet+"/module[name='site']/", "namespace=urn:example:site", "location=http://h/m/site.yang")
	wantBelow(t, lines, moduleSet+"/import-only-module[name='tank'][revision='']/", "namespace=urn:example:tank", "location=http://h/m/tank.yang")
	wantBelow(t, lines, moduleSet+"/module[name='ietf-restconf']/", "revision=2017-01-26", "namespace=urn:ietf:params:xml:ns:yang:ietf-restconf")
	for _, name := range []string{"running", "intended", "operational"} {
		wantBelow(t, lines, "/ietf-yang-library:yang-library/datastore[name='ietf-datastores:"+name+"']/", "schema=complete")
	}
	wantBelow(t, lines, "/ietf-yang-library:yang-library/content-id=", Fingerprint(model))

	wantBelow(t, lines, modulesState+"/module-set-id=", Fingerprint(model))
	wantBelow(t, lines, modulesState+"/module[name='pump'][revision='2026-09-21']/",
		"schema=http://h/m/pump@2026-09-21.yang", "namespace=urn:example:pump", "feature=fast",
		"deviation[name='site'][revision='']", "conformance-type=implement", "submodule[name='pump-parts'][revision='2026-01-02']",
		"submodule[name='pump-parts'][revision='2026-01-02']/schema=http://h/m/pump-parts@2026-01-02.yang")
	wantBelow(t, lines, modulesState+"/module[name='tank'][revision='']/conformance-type=", "import")
}

func TestDataHasNoLocations(t *testing.T) {
	root, err := Data(load(t, "fast", pump, site))
	if err != nil {
		t.Fatal(err)
	}
	wantBelow(t, flatten(root, ""), moduleSet+"/module[name='site']/", "namespace=urn:example:site")
}

func TestConstrainedLibrary(t *testing.T) {
	lines := describe(t, load(t, "quiet", pump, site), "http://h/m")
	// ICYJIQ== is 0x20260921. Module site has no SID, so it is neither a module nor a deviation here.
	wantBelow(t, lines, constrainedSet+"/module[identifier='6",
		"0000']", "0000']/revision=ICYJIQ==", "0000']/submodule[identifier='60001']",
		"0000']/submodule[identifier='60001']/revision=ICYBAg==", "0000']/feature=60003")
	wantBelow(t, lines, constrainedSet+"/module[identifier='0']")
	wantBelow(t, lines, constrainedSet+"/import-only-module", "[identifier='60100'][revision='']")
	wantBelow(t, lines, constrained+"/datastore[identifier='ietf-coreconf:unified']/", "schema=0")
}

func TestIdentifiersFollowTheModel(t *testing.T) {
	base := load(t, "fast", pump, site)
	if same := load(t, "fast", site, pump); Fingerprint(same) != Fingerprint(base) || !slices.Equal(checksum(same), checksum(base)) {
		t.Error("the order of loading changes an identifier")
	}
	for change, other := range map[string]*schema.Model{
		"feature":     load(t, "quiet", pump, site),
		"module":      load(t, "fast", pump),
		"implemented": load(t, "fast", pump, site, tank),
	} {
		if Fingerprint(other) == Fingerprint(base) || slices.Equal(checksum(other), checksum(base)) {
			t.Errorf("another %s leaves an identifier as it was", change)
		}
	}
}

func TestPublishedLibrariesTakeOver(t *testing.T) {
	ours := describe(t, load(t, "fast", pump, site), "http://h/m")
	published := describe(t, load(t, "fast", pump, site,
		testenv.Shared(t, "yang/ietf/ietf-yang-library@2019-01-04.yang"),
		testenv.Shared(t, "yang/ietf/ietf-constrained-yang-library@2019-03-28.yang")), "http://h/m")
	for _, line := range ours {
		if (strings.Contains(line, "pump") || strings.Contains(line, "'60")) && !slices.Contains(published, line) {
			t.Errorf("with the published modules there is no %s", line)
		}
	}

	early := describe(t, load(t, "fast", pump, testenv.Shared(t, "yang/sid/legacy-items/ietf-constrained-yang-library@2017-01-20.yang")), "")
	// FBoJFQ== is the bytes 20, 26, 9 and 21.
	wantBelow(t, early, "/ietf-constrained-yang-library:modules-state/module[sid='60000'][revision='FBoJFQ==']/",
		"feature=60002", "conformance-type=implement", "submodule[sid='60001'][revision='FBoBAg==']")
}

package schema_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/schema"
)

// sidText makes a .sid file for "name" or "name@revision". Each item is
// "namespace identifier sid [status]", and the first stands on line 2.
func sidText(module string, items ...string) string {
	for i, item := range items {
		words := append(strings.Fields(item), "stable")
		items[i] = fmt.Sprintf(`{"namespace": %q, "identifier": %q, "sid": %q, "status": %q}`, words[0], words[1], words[2], words[3])
	}
	name, revision, _ := strings.Cut(module, "@")
	return fmt.Sprintf("{\"ietf-sid-file:sid-file\": {\"module-name\": %q, \"module-revision\": %q, \"item\": [\n%s]}}\n",
		name, revision, strings.Join(items, ",\n"))
}

func numberedModule() string {
	return module("m", imports("ietf-restconf")+`revision 2002-01-01; feature f; identity i;
		container c { choice h { leaf a { type empty; } leaf h { type empty; } } }
		rpc r { input { leaf in { type empty; } leaf both { type empty; } } output { leaf out { type empty; } leaf both { type empty; } } }
		ietf-restconf:yang-data template { container d; }`)
}

func TestSIDDialects(t *testing.T) {
	want := map[string]schema.SID{"/m:c/a": 1, "/m:c/h": 2, "/m:r/input/in": 3, "/m:r/output/out": 4, "/m:d": 5}
	for name, items := range map[string][]string{
		"data paths":   {"data /m:c/a 1", "data /m:c/h 2", "data /m:r/input/in 3", "data /m:r/output/out 4", "data /m:d 5"},
		"schema paths": {"data /m:c/h 8", "data /m:c/h/a 9", "data /m:c/h/a/a 1", "data /m:c/h/h/h 2", "data /m:r/input/in 3", "data /m:r/output/out 4", "data /m:template/d 5"},
		"early drafts": {"data /m:c/m:a 1", "data /m:c/h 2", "rpc /m:r/in 3", "rpc /m:r/out 4", "data /m:d 5"},
		"with history": {"data /m:c/a 8 obsolete", "data /m:gone 9", "data /m:c/a 1", "data /m:c/h 2", "data /m:r/in 3", "data /m:r/out 4", "data /m:d 5"},
	} {
		model := testmodel.Parse(t, numberedModule(), sidText("m", append(items, "module m 10", "feature f 11", "identity i 12")...))
		for path, sid := range want {
			if n := find(model, path); n.SID != sid || model.NodeBySID(sid) != n {
				t.Errorf("%s: %s has SID %d, want %d", name, path, n.SID, sid)
			}
		}
		if m := model.Module("m"); m.SID != 10 || m.Features[0].SID != 11 || model.IdentityBySID(12) != m.Identity("i") || m.SIDSource == "" {
			t.Errorf("%s: the module, feature or identity lacks its SID", name)
		}
		if model.NodeBySID(8) != nil || model.NodeBySID(9) != nil {
			t.Errorf("%s: a SID that names no data node was found", name)
		}
	}
}

func TestSIDRefusals(t *testing.T) {
	for want, files := range map[string][]string{
		"3.sid:3: SID 1 is given to identity m:i, and to data /m:c at 3.sid:2": {sidText("m", "data /m:c 1", "identity i 1")},
		"4.sid:2: SID 1 is given to module n, and to data /m:gone":             {sidText("m", "data /m:gone 1"), sidText("n", "module n 1")},
		"4.sid:2: data /m:c is given SID 2, but has SID 1":                     {sidText("m", "data /m:c 1"), sidText("m", "data /m:c 2")},
		`3.sid: it is for module "other", which is not loaded`:                 {sidText("other")},
		"3.sid:1:2: this is not valid JSON":                                    {"{,"},
	} {
		wantRefusal(t, testmodel.Options(append([]string{numberedModule(), module("n", "")}, files...)...), want)
	}
}

func TestWhichSIDFileCounts(t *testing.T) {
	inFolder(t, map[string]string{
		"dir/m.yang":           numberedModule(),
		"dir/m@2001-01-01.sid": sidText("m@2001-01-01", "data /m:c 1"),
		"dir/any-name.sid":     sidText("m@2002-01-01", "data /m:c 2"),
		"dir/copy.sid":         sidText("m@2002-01-01", "data /m:c 2"),
		"dir/m@2003-01-01.sid": sidText("m@2003-01-01", "data /m:c 3"),
		"dir/unloaded.sid":     sidText("unloaded", "module unloaded 2"),
		"dir/stray.sid":        "broken, but for no loaded module",
		"dir/old-built-in.sid": sidText("ietf-restconf@1999-01-01", "module ietf-restconf 77"),
		"more/m.sid":           sidText("m", "data /m:c 4"),
		"broken/m.yang":        numberedModule(),
		"broken/m.sid":         "{",
	})
	for given, want := range map[string]schema.SID{"": 2, "dir/any-name.sid ./dir/any-name.sid": 2, "more": 4, "more dir/m@2001-01-01.sid": 1} {
		model := mustLoad(t, schema.Options{Yang: []string{"dir/m.yang"}, SID: strings.Fields(given)})
		if got := find(model, "/m:c").SID; got != want || model.Structure("ietf-restconf", "errors").SID == 0 {
			t.Errorf("with --sid %q the SID is %d, want %d and the built-in ones", given, got, want)
		}
	}
	wantRefusal(t, schema.Options{Yang: []string{"broken"}}, "broken/m.sid:1")
	if find(mustLoad(t, schema.Options{Yang: []string{"broken"}, IgnoreSIDFiles: true}), "/m:c").SID != 0 {
		t.Error("IgnoreSIDFiles should leave no SID")
	}
}

func TestUsersSIDsWinOverBuiltinOnes(t *testing.T) {
	const nacm, errorTag = "/ietf-netconf-acm:nacm", "/ietf-coreconf:error/error-tag"
	plain := testmodel.Parse(t)
	first, second := find(plain, nacm).SID, find(plain, errorTag).SID
	model := testmodel.Parse(t, numberedModule(), sidText("m", fmt.Sprint("data /m:c ", first), fmt.Sprint("data /m:r ", second)))
	if model.NodeBySID(first) != find(model, "/m:c") || model.NodeBySID(second) != find(model, "/m:r") {
		t.Error("the user's nodes should have the SIDs")
	}
	if find(model, nacm).SID != 0 || find(model, nacm+"/enable-nacm").SID != 0 {
		t.Error("the built-in module should have lost all of its SIDs")
	}
	if find(model, errorTag).SID != second {
		t.Error("the error structure should keep its SIDs")
	}
}

func FuzzSIDFile(f *testing.F) {
	f.Add(sidText("m", "module m 1", "data /m:c/h/a/a 2", "data /m:r/both 3", "identity i 4", "data /m:template/d 5"))
	f.Add(`{"module-name": "m", "items": [{"namespace": "data", "identifier": "/m:c/a", "sid": 1024}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		model, err := schema.Load(testmodel.Options(numberedModule(), "{"+strings.TrimPrefix(text, "{")))
		if err != nil {
			return
		}
		if a := find(model, "/m:c/a"); a.SID != 0 && model.NodeBySID(a.SID) != a {
			t.Errorf("SID %d does not lead back to its node", a.SID)
		}
	})
}

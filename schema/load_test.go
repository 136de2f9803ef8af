package schema_test

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"unicode/utf16"

	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/schema"
)

func module(name, body string) string {
	return fmt.Sprintf("module %s { yang-version 1.1; namespace urn:%[1]s; prefix %[1]s; %s }\n", name, body)
}

func imports(names ...string) string {
	var text strings.Builder
	for _, name := range names {
		fmt.Fprintf(&text, "import %s { prefix %[1]s; } ", name)
	}
	return text.String()
}

// inFolder makes a new working directory that holds files.
func inFolder(t *testing.T, files map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, text := range files {
		if err := os.MkdirAll(filepath.Dir(name), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(name, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

func wantRefusal(t *testing.T, options schema.Options, parts ...string) {
	t.Helper()
	options.Isolated = true
	_, err := schema.Load(options)
	for _, part := range parts {
		if err == nil || !strings.Contains(filepath.ToSlash(err.Error()), part) {
			t.Errorf("got error %v, want one with %q", err, part)
		}
	}
}

func TestImportsAreImplementedOnlyIfNeeded(t *testing.T) {
	const data = "container c { leaf l { type string; } }"
	needed := []string{"augmented", "deviated", "referred", "predicate", "types", "indirect"}
	unneeded := []string{"in-must", "grouped", "disabled", "identities"}
	files := map[string]string{
		"m.yang": module("m", imports(slices.Concat(needed[:5], unneeded)...)+`feature f;
			augment /augmented:c { uses grouped:g; }
			deviation /deviated:c { deviate not-supported; }
			leaf a { type leafref { path "/referred:l[referred:k = current()/../predicate:c/predicate:l]/referred:k"; } must "/in-must:c"; }
			leaf b { if-feature "not f"; type leafref { path /disabled:c/disabled:l; } }
			leaf i { type identityref { base identities:base; } default identities:usual; }`),
		"referred.yang": module("referred", imports("indirect")+`list l { key k; leaf k { type leafref { path /indirect:c/indirect:l; } } }`),
		"grouped.yang":  module("grouped", data+" grouping g { container from-grouping; }"),
		"types.yang":    module("types", "typedef t { type string; } identity i;"),
		"identities.yang": module("identities", data+` identity base;
			identity usual { base base; } identity other { base base; }`),
	}
	for _, name := range slices.Concat(needed, unneeded) {
		if files[name+".yang"] == "" {
			files[name+".yang"] = module(name, data)
		}
	}
	inFolder(t, files)
	model := testmodel.Load(t, "m.yang")
	checkModel(t, model)
	for _, name := range slices.Concat(needed, unneeded) {
		if got, want := model.Module(name).Implemented, slices.Contains(needed, name); got != want {
			t.Errorf("%s: Implemented = %v, want %v", name, got, want)
		}
	}
	if i := find(model, "/m:i"); parsed(i, "identities:usual") == "refused" || parsed(i, "identities:other") != "refused" {
		t.Error("of an import-only module's identities, only the default should be a value")
	}
}

func TestBareNamesInAYang10TypedefImplementItsModule(t *testing.T) {
	inFolder(t, map[string]string{
		"m.yang": module("m", imports("n")+"leaf a { type n:ref; }"),
		"n.yang": "module n { namespace urn:n; prefix n; leaf b { type int8; } typedef ref { type leafref { path /b; } } }",
	})
	if got := find(testmodel.Load(t, "m.yang"), "/m:a").Type.Target.String(); got != "/n:b" {
		t.Errorf("the leafref leads to %s, want /n:b", got)
	}
}

func TestSearchOrder(t *testing.T) {
	revision := func(name, date string) string { return module(name, "revision "+date+";") }
	inFolder(t, map[string]string{
		"given/m.yang":                   module("m", imports("beside", "path", "env", "odd-name")),
		"given/beside@2001-01-01.yang":   revision("beside", "2001-01-01"),
		"given/beside.yang":              revision("beside", "2002-01-01"),
		"given/broken.yang":              "not needed, so not read",
		"path/beside@2009-01-01.yang":    revision("beside", "2009-01-01"),
		"path/a/b/path@2003-01-01.yang":  revision("path", "2003-01-01"),
		"path/c/path@2002-01-01.yang":    "not the newest, so not read",
		"env/path@2009-01-01.yang":       revision("path", "2009-01-01"),
		"env/deeper/env@2004-01-01.yang": revision("env", "2004-01-01"),
		"download (1).yang":              revision("odd-name", "2005-01-01"),
	})
	t.Setenv("YANG_MODPATH", "nowhere"+string(filepath.ListSeparator)+"env")
	options := schema.Options{Yang: []string{"given/m.yang", "download (1).yang"}, YangPath: []string{"path"}}
	model, err := schema.Load(options)
	if err != nil {
		t.Fatal(err)
	}
	got := join(model.Module("m").Imports, func(m *schema.Module) string { return m.Revision[:4] })
	if want := "2002,2003,2004,2005"; got != want {
		t.Errorf("imported the revisions %s, want %s", got, want)
	}
	wantRefusal(t, options, "given/m.yang:1: import env: no file env.yang is found", "--yang-path")
}

func TestFolders(t *testing.T) {
	inFolder(t, map[string]string{
		"dir/a@2001-01-01.yang": module("a", "revision 2001-01-01; typedef old { type int8; } identity base; container c;"),
		"dir/a@2002-01-01.yang": module("a", "revision 2002-01-01; identity base; identity i { base base; } container c;"),
		"dir/b.yang": module("b", `import a { prefix a; revision-date 2001-01-01; } include part;
			augment /a:c { leaf l { type a:old; } leaf i { type identityref { base a:base; } } }`),
		"dir/part.yang":     "submodule part { yang-version 1.1; belongs-to b { prefix b; } container p; }",
		"dir/orphan.yang":   "submodule orphan { yang-version 1.1; belongs-to b { prefix b; } }",
		"dir/._b.yang":      "\x00\x05",
		"dir/sub/deep.yang": module("deep", ""),
		"top/x/x.yang":      module("x", ""),
		"empty/notes.txt":   "",
	})
	model := testmodel.Load(t, "dir", "dir/", "top")
	if a := model.Module("a"); a.Revision != "2002-01-01" || model.Module("b").Imports[0].Implemented {
		t.Error("the newest revision alone should be implemented")
	}
	if parsed(find(model, "/a:c/b:i"), "a:i") != "a:i" {
		t.Error("two revisions should share an identity")
	}
	if model.Module("deep") != nil || model.Module("x") == nil {
		t.Error("subfolders should count only if the folder has no module of its own")
	}
	if testmodel.Load(t, "dir", "dir/a@2001-01-01.yang").Module("a").Revision != "2001-01-01" {
		t.Error("a file given by name should win over its folder")
	}
	if find(testmodel.Load(t, "dir/part.yang"), "/b:p") == nil {
		t.Error("a submodule should bring its module")
	}
	wantRefusal(t, schema.Options{Yang: []string{"dir/orphan.yang"}}, "does not include submodule orphan")
	wantRefusal(t, schema.Options{Yang: []string{"dir/a@2001-01-01.yang", "dir/a@2002-01-01.yang"}}, "only one revision")
	wantRefusal(t, schema.Options{Yang: []string{"empty", "missing"}, YangPath: []string{"dir/b.yang"}},
		"empty: the folder holds no .yang file", "missing: ", "takes a folder")
}

func TestFeatures(t *testing.T) {
	options := testmodel.Options(module("m", `feature a; feature b; feature c { if-feature a; }
		container x { leaf a { if-feature a; type empty; } leaf b { if-feature b; type empty; } leaf c { if-feature c; type empty; } }`))
	for list, want := range map[string]string{"*": "a,b,c", "": "", "b": "b", "a c": "a,c"} {
		options.Features = map[string][]string{"m": strings.Fields(list)}
		model := mustLoad(t, options)
		enabled := slices.DeleteFunc(slices.Clone(model.Module("m").Features), func(f schema.Feature) bool { return !f.Enabled })
		if nodes := join(find(model, "/m:x").Children, member); nodes != want || join(enabled, func(f schema.Feature) string { return f.Name }) != want {
			t.Errorf("features %q give nodes %q and %v, want %q", list, nodes, enabled, want)
		}
	}
	options.Features = map[string][]string{"m": {"c", "bb"}, "mm": nil}
	wantRefusal(t, options, "feature c cannot be enabled", `no feature "bb"; did you mean "b"`, `no module "mm" is loaded`)
}

func TestBuiltinModules(t *testing.T) {
	const nacm = "ietf-netconf-acm"
	inFolder(t, map[string]string{
		"m.yang":                  module("m", imports(nacm)+"container c { "+nacm+":default-deny-all; }"),
		"copy/" + nacm + ".yang":  module(nacm, "extension default-deny-all; container nacm { leaf own { type empty; } }"),
		"wd/with-defaults.yang":   module("ietf-netconf-with-defaults", ""),
		"unrelated/whatever.yang": module("whatever", ""),
	})
	plain := testmodel.Load(t, "m.yang")
	if m := plain.Module(nacm); !m.Builtin || !m.Implemented || plain.Structure("ietf-restconf", "errors") == nil {
		t.Error("the stand-ins should be implemented")
	}
	if !mustLoad(t, schema.Options{Yang: []string{"unrelated"}, YangPath: []string{"copy"}}).Module(nacm).Builtin {
		t.Error("a copy that nothing imports should not take over")
	}
	model := mustLoad(t, schema.Options{Yang: []string{"m.yang", "wd"}, YangPath: []string{"copy"}})
	if m := model.Module(nacm); m.Builtin || !m.Implemented || find(model, "/"+nacm+":nacm/own") == nil {
		t.Error("an imported copy should take over")
	}
	if got, want := find(model, "/"+nacm+":nacm").SID, find(plain, "/"+nacm+":nacm").SID; got != want || got == 0 {
		t.Errorf("the copy has SID %d, want the built-in %d", got, want)
	}
	if len(model.Module("ietf-netconf-with-defaults").Annotations) != 1 {
		t.Error("the annotation default should outlast a takeover")
	}
}

func inUTF16(text string, order binary.AppendByteOrder) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	yang := module("m", "\nleaf a { type string;\n  default \"é  \n           𝄞\"; }") + "// the end\n"
	sid := sidText("m", "data /m:a 7")
	crlf := func(text string) string { return strings.ReplaceAll(text, "\n", "\r\n") }
	for name, save := range map[string]func(string) string{
		"clean":            func(text string) string { return text },
		"BOM":              func(text string) string { return "\uFEFF" + text },
		"CRLF":             crlf,
		"CR":               func(text string) string { return strings.ReplaceAll(text, "\n", "\r") },
		"no final newline": strings.TrimSpace,
		"UTF-16LE":         func(text string) string { return inUTF16("\uFEFF"+crlf(text), binary.LittleEndian) },
		"UTF-16BE":         func(text string) string { return inUTF16(text, binary.BigEndian) },
	} {
		files := fstest.MapFS{"m.yang": {Data: []byte(save(yang))}, "m.sid": {Data: []byte(save(sid))}}
		a := find(mustLoad(t, schema.Options{FS: files, Yang: []string{"."}}), "/m:a")
		if a.Defaults[0].String() != "é\n𝄞" || a.SID != 7 || a.Location != "m.yang:2" {
			t.Errorf("%s: got default %q and SID %d at %s", name, a.Defaults[0], a.SID, a.Location)
		}
	}
	for text, want := range map[string]string{
		module("m", "\ncontact \"\xE9\";"): "line 2",
		module("m", "\ncontact \"\x00\";"): "1.yang:2: the control character",
		module("m", "\n\u00A0leaf a;"):     "1.yang:2: U+00A0",
		module("m", "contact “me”;"):       "plain space or quote",
		"<!DOCTYPE html>":                  "download the raw file",
		" \n":                              "holds no module",
	} {
		wantRefusal(t, testmodel.Options(text), want)
	}
}

func TestLimits(t *testing.T) {
	chain := func(count int, format, end string) string {
		var text strings.Builder
		for i := range count {
			fmt.Fprintf(&text, format+"\n", i, i+1)
		}
		return text.String() + fmt.Sprintf(end, count)
	}
	for want, body := range map[string]string{
		"statements nest":  strings.Repeat("container c {", 1e5) + strings.Repeat("}", 1e5),
		"expand to more":   chain(60, "grouping g%d { container a { uses g%d; } container b { uses g%[2]d; } }", "grouping g%d; uses g0;"),
		"grouping g500":    chain(600, "grouping g%d { uses g%d; }", "grouping g%d; uses g0;"),
		"groupings nest":   chain(300, "grouping g%d { container c { uses g%d; } }", "grouping g%d; uses g0;"),
		"typedef t500":     chain(600, "typedef t%d { type t%d; }", "typedef t%d { type string; }"),
		"identity i500":    chain(600, "identity i%d { base i%d; }", "identity i%d;"),
		"feature f500":     chain(600, "feature f%d { if-feature f%d; }", "feature f%d;"),
		"500 leafrefs":     chain(600, "leaf l%d { type leafref { path /l%d; } }", "leaf l%d { type string; }"),
		"too many errors":  chain(100, "leaf l%d { type t%d; }", "container c%d;"),
		"1000 members":     "leaf l { type union { " + strings.Repeat("type string; ", 1001) + "} }",
		"nests more than ": `feature f; container c { if-feature "` + strings.Repeat("not ", 1e5) + `f"; }`,
	} {
		wantRefusal(t, testmodel.Options(module("m", body)), want)
	}
	// These double at each step unless shared parts are visited once.
	model := testmodel.Parse(t, module("m",
		chain(60, "typedef t%d { type union { type t%d; type t%[2]d; } }", "typedef t%d { type int8; } leaf u { type t0; }")+
			chain(60, "identity a%d { base a%d; base b%[2]d; } identity b%[1]d { base a%[2]d; base b%[2]d; }", "identity a%d; identity b%[1]d; identity c;")))
	if m := model.Module("m"); len(find(model, "/m:u").Type.Concrete) != 1 || m.Identity("a0").DerivedFrom(m.Identity("c")) {
		t.Error("shared members and bases should count once")
	}
}

func FuzzLoad(f *testing.F) {
	for _, tc := range append(readCases(f, "accepted.txt"), readCases(f, "refused.txt")...) {
		other := module("n", "")
		if file := tc.files["n.yang"]; file != nil {
			other = string(file.Data)
		}
		f.Add(string(tc.files["m.yang"].Data), other)
	}
	f.Fuzz(func(t *testing.T, m, n string) {
		files := fstest.MapFS{"m.yang": {Data: []byte(m)}, "n.yang": {Data: []byte(n)}}
		model, err := schema.Load(schema.Options{FS: files, Yang: []string{"m.yang"}, Isolated: true, IgnoreSIDFiles: true})
		if err == nil {
			checkModel(t, model)
		} else if !strings.Contains(err.Error(), ".yang") {
			t.Errorf("the error names no file: %v", err)
		}
	})
}

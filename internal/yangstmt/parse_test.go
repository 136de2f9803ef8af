package yangstmt

import (
	"strings"
	"testing"
)

func withContact(argument string) []byte {
	return []byte("module m { namespace http://example.com/m; prefix m;\ncontact " + argument + ";\n}")
}

// The rules are those of RFC 7950, Section 6.1.3.
func TestStrings(t *testing.T) {
	for written, want := range map[string]string{
		`a/b`:                          "a/b",
		`'a\n"//{'`:                    `a\n"//{`,
		`"a\n\t\"\\ /* } */"`:          "a\n\t\"\\ /* } */",
		`"a" + 'b'+"c"`:                "abc",
		`"\d"`:                         `\d`,
		"\"a  \n           b\"":        "a\n  b",
		"/* é */ \"a\n            b\"": "a\nb",
		"a/* \f */":                    "a",
		`""`:                           "",
	} {
		file, err := Parse("m.yang", withContact(written))
		if err != nil {
			t.Errorf("%s: %v", written, err)
		} else if got := file.Top.Subs.First("contact"); got.Arg != want || got.Location() != "m.yang:2" {
			t.Errorf("%s gives %q at %s, want %q", written, got.Arg, got.Location(), want)
		}
	}
}

func TestGrammarIsComplete(t *testing.T) {
	for _, table := range []map[string]rule{grammar, deviates, extensions} {
		for keyword, r := range table {
			for i, slot := range r.subs {
				if _, known := grammar[slot.keyword]; !known || r.slotOf(slot.keyword) != i || i >= 64 {
					t.Errorf("%s: the substatement %s is unknown, repeated or one too many", keyword, slot.keyword)
				}
			}
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(withContact(`"a\d" /* b */ + 'c' // d` + "\n"))
	f.Add([]byte("submodule s { yang-version 1.1; belongs-to m { prefix m; } m:e { x; } leaf a { type string; } }"))
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := Parse("m.yang", data)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "m.yang:") {
				t.Errorf("the error names no file: %v", err)
			}
			return
		}
		if again, err := Parse("m.yang", []byte(file.Source)); err != nil || len(again.Top.Subs) != len(file.Top.Subs) {
			t.Errorf("the kept source reads differently: %v", err)
		}
	})
}

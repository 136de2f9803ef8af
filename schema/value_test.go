package schema_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/schema"
)

func valuesContainer(tb testing.TB) *schema.Node {
	tb.Helper()
	return testmodel.Load(tb, "testdata/values.yang").Root.Child("values:c")
}

// lexicalForms maps each leaf to texts and their canonical forms, or "refused".
func lexicalForms() map[string]map[string]string {
	const no = "refused"
	return map[string]map[string]string{
		"int8":   {"-128": "-128", "+0127": "127", "-0": "0", "128": no, "-129": no, "": no, "1 2": no, "1.0": no, "0x1": no, "--1": no},
		"int16":  {"-32768": "-32768", "32767": "32767", "32768": no, "-32769": no},
		"int32":  {"-2147483648": "-2147483648", "2147483647": "2147483647", "2147483648": no},
		"int64":  {"-9223372036854775808": "-9223372036854775808", "9223372036854775807": "9223372036854775807", "9223372036854775808": no, "-9223372036854775809": no},
		"uint8":  {"255": "255", "-0": "0", "256": no, "-1": no},
		"uint16": {"65535": "65535", "65536": no},
		"uint32": {"4294967295": "4294967295", "4294967296": no},
		"uint64": {"18446744073709551615": "18446744073709551615", "18446744073709551616": no, "-18446744073709551615": no},
		"decimal64": {
			"1": "1.0", "+01.50": "1.5", "-0.05": "-0.05", "-0.0": "0.0", "1.500": "1.5", "-92233720368547758.08": "-92233720368547758.08",
			"92233720368547758.08": no, "1.005": no, ".5": no, "5.": no, "1e2": no,
		},
		"fine":        {"9.223372036854775807": "9.223372036854775807", "0.000000000000000001": "0.000000000000000001", "10": no},
		"string":      {"": "", "\t a\r\n": "\t a\r\n", "𝄞\uFFFD": "𝄞\uFFFD", "\x00": no, "\xFF": no, "\uFFFE": no, "\uFDD0": no},
		"word":        {"äöü": "äöü", "a": no, "abcd": no, "a1": no},
		"boolean":     {"true": "true", "false": "false", "True": no, "1": no},
		"enumeration": {"up": "up", "half way": "half way", "UP": no, "-1": no},
		"bits":        {"": "", " high\n low ": "low high", "low low": no, "middle": no},
		"binary":      {"": "", "AQID": "AQID", "AQ==": "AQ==", "AQ": no, "AQ\n==": no, "AQIDBA==": no},
		"empty":       {"": "", "x": no},
		"identityref": {"cat": "values:cat", "values:cat": "values:cat", "v:cat": no, ":cat": no, "animal": no, "stone": no},
		"instance-identifier": {
			`/values:c/pair[number="07"][ name = 'a' ]/note`: "/values:c/pair[name='a'][number='7']/note",
			"/values:c/pair": no, "/": no, "/values:c/nothing": no,
		},
		"leafref": {"+5": "5", "200": no},
		"union":   {"007": "7", "200": "200", "true": "true", "abc": "abc", "abcd": no},
	}
}

func TestLexicalAndCanonicalForms(t *testing.T) {
	c, forms := valuesContainer(t), lexicalForms()
	for kind := schema.Int8; kind <= schema.Union; kind++ {
		if forms[kind.String()] == nil || c.Child(kind.String()).Type.Kind != kind {
			t.Errorf("type %s is not covered", kind)
		}
	}
	for leaf, texts := range forms {
		for text, want := range texts {
			if got := parsed(c.Child(leaf), text); got != want {
				t.Errorf("%s: %q gives %q, want %q", leaf, text, got, want)
			}
		}
	}
}

func TestValueErrors(t *testing.T) {
	c := valuesContainer(t)
	for _, tc := range []struct {
		leaf, text   string
		rule         schema.Rule
		appTag, says string
	}{
		{"percent", "0", schema.RuleRange, "no-percentage", "Use 1 to 100."},
		{"percent", "300", schema.RuleDatatype, "", "0..255"},
		{"word", "a", schema.RuleLength, "", "2..3"},
		{"word", "a1", schema.RulePattern, "", `\p{L}*`},
		{"word", strings.Repeat("é", 500), schema.RuleLength, "", "(1000 bytes)"},
		{"enumeration", "upp", schema.RuleDatatype, "", `did you mean "up"`},
		{"identityref", "cot", schema.RuleDatatype, "", `did you mean "values:cat"`},
		{"union", "abcd", schema.RuleDatatype, "", "fits no member"},
	} {
		_, err := c.Child(tc.leaf).ParseValue(tc.text)
		got, ok := errors.AsType[*schema.ValueError](err)
		if !ok || got.Rule != tc.rule || got.AppTag != tc.appTag || !strings.Contains(got.Error(), tc.says) {
			t.Errorf("%s: %.20q gives %#v", tc.leaf, tc.text, err)
		}
	}
}

func TestTypedValues(t *testing.T) {
	c := valuesContainer(t)
	typ := func(leaf string) *schema.Type { return c.Child(leaf).Type }
	must := func(value schema.Value, err error) schema.Value {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
	refused := func(_ schema.Value, err error) bool { return err != nil }
	cat := c.Module.Identity("cat")
	seven := must(c.Child("union").ParseValue("7"))
	sevenText := must(typ("union").Concrete[2].Parse("7", schema.Names{}))
	for claim, holds := range map[string]bool{
		"a decimal is scaled":      must(typ("decimal64").FromInt(-150)).String() == "-1.5" && must(c.Child("decimal64").ParseValue("2")).Int() == 200,
		"an enum has its value":    must(typ("enumeration").FromInt(-1)).String() == "up" && must(c.Child("enumeration").ParseValue("half way")).Int() == 0,
		"no enum has that value":   refused(typ("enumeration").FromUint(math.MaxUint64)),
		"uint64 keeps every bit":   must(typ("uint64").FromUint(math.MaxUint64)).Uint() == math.MaxUint64,
		"numbers do not wrap":      refused(typ("int64").FromUint(math.MaxUint64)) && refused(typ("uint64").FromInt(-1)),
		"bits come by position":    must(typ("bits").FromPositions([]uint32{40, 0})).String() == "low high",
		"no bit has that position": refused(typ("bits").FromPositions([]uint32{1})),
		"a binary holds its bytes": must(c.Child("binary").ParseValue("AP8=")).Binary() == "\x00\xFF",
		"a boolean holds":          typ("boolean").FromBool(true).Bool() && !typ("boolean").FromBool(false).Bool(),
		"an identity comes back":   must(typ("identityref").FromIdentity(cat)).Identity() == cat && seven.Identity() == nil,
		"the first member wins":    seven.Type().Kind == schema.Int8,
		"keys compare by text":     seven.Equal(sevenText) && seven != sevenText && !seven.Equal(schema.Value{}),
	} {
		if !holds {
			t.Errorf("not true: %s", claim)
		}
	}
}

func TestNodesExcludeOtherCases(t *testing.T) {
	c := valuesContainer(t)
	left, right := c.Child("left"), c.Child("right")
	if choice := left.Excludes(right); choice == nil || choice.Name != "way" {
		t.Errorf("left excludes right through %v", choice)
	}
	if right.Excludes(c.Child("far")) != nil || left.Excludes(c.Child("tag")) != nil {
		t.Error("nodes of one case, or outside the choice, can exist together")
	}
}

func FuzzValue(f *testing.F) {
	c := valuesContainer(f)
	for leaf, texts := range lexicalForms() {
		for text := range texts {
			f.Add(uint8(c.Child(leaf).Index), text)
		}
	}
	f.Fuzz(func(t *testing.T, index uint8, text string) {
		leaf := c.Children[int(index)%len(c.Children)]
		if leaf.Type == nil {
			return
		}
		if value, err := leaf.ParseValue(text); err == nil {
			if again, err := leaf.ParseValue(value.String()); err != nil || again != value {
				t.Errorf("%s: %q gives %q, which gives %q, %v", leaf.Name, text, value, again, err)
			}
		}
	})
}

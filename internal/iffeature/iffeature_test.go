package iffeature

import "testing"

func isOn(name string) bool { return name == "on" || name == "p:on" }

func TestEval(t *testing.T) {
	for text, want := range map[string]bool{
		"p:on": true, "not on": false, "not not on": true, "on or on and off": true, "off and on or on": true,
		"(on or on)and\n(off)": false, "not on and off": false, "not (on and off)": true, "off or off or off": false,
	} {
		if got, err := Eval(text, isOn); got != want || err != nil {
			t.Errorf("%q = %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"", "()", "(on", "on)", "on on", "and on", "on or", "not", "a:b:c"} {
		if _, err := Eval(text, isOn); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

func FuzzEval(f *testing.F) {
	f.Add("not (on or off) and p:on")
	f.Fuzz(func(t *testing.T, text string) {
		value, err := Eval(text, isOn)
		if negated, errNegated := Eval("not ("+text+")", isOn); err == nil && errNegated == nil && negated == value {
			t.Errorf("%q equals its negation", text)
		}
	})
}

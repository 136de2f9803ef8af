package xpath

import (
	"fmt"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/schema"
)

func TestQuerySelectsAndReaches(t *testing.T) {
	z := newZoo(t, 0)
	for _, tc := range []struct{ text, selects, reaches string }{
		{"/", "[/]", "[/]"},
		{"/zoo:zoo/visitors", "[/zoo:zoo/visitors]", "[/zoo:zoo/visitors]"},
		{"/zoo/pen[name='a']/count", "[/zoo:zoo/pen[name='a']/count]", "[/zoo:zoo/pen[name='a']/name /zoo:zoo/pen[name='a']/count]"},
		{"/zoo/pen[count > 5]", "[/zoo:zoo/pen[name='a']]", "[/zoo:zoo/pen]"},
		{"/zoo/pen[kind = 'cat']/name/text()", "[/zoo:zoo/pen[name='b']/name]", "[/zoo:zoo/pen]"},
		{"/zoo/pen[name = /zoo/star]/kind", "[/zoo:zoo/pen[name='a']/kind]", "[/zoo:zoo/pen /zoo:zoo/star]"},
		{"/zoo/gate[. = 2] | /zoo/fee", "[/zoo:zoo/fee /zoo:zoo/gate[.='2']]", "[/zoo:zoo/gate[.='2'] /zoo:zoo/fee]"},
		{"/zoo/shop | /zoo/shop/stock", "[/zoo:zoo/shop]", "[/]"},
		{"/zoo:zoo//hour[. = 2]", "[/zoo:zoo/feed[kind='zoo:lion'][hour='2']/hour]", "[/zoo:zoo/feed]"},
		{"/zoo/nothing", "[]", "[]"},
	} {
		q := must(z.Query(tc.text))
		if got := fmt.Sprint(must(q.Select(z.root))); got != tc.selects {
			t.Errorf("%s selects %s, want %s", tc.text, got, tc.selects)
		}
		if got := fmt.Sprint(q.Reach()); got != tc.reaches {
			t.Errorf("%s reaches %s, want %s", tc.text, got, tc.reaches)
		}
	}
}

func TestQueryRefusals(t *testing.T) {
	z := newZoo(t, 0)
	for text, want := range map[string]string{"/zo:zoo": `did you mean "zoo"`, "/zoo[": "character 6", "re-match('a', '(')": "re-match"} {
		if _, err := z.Query(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Query(%s) error = %v, want %s in it", text, err, want)
		}
	}
	if paths, err := must(z.Query("1 + 1")).Select(z.root); err == nil {
		t.Errorf("a number selected %v", paths)
	}
}

func TestQueryMatchesNotifications(t *testing.T) {
	z := newZoo(t, 0)
	matches := func(text, at, json string) bool {
		path := must(z.model.ParsePath(at, schema.Names{}))
		return must(must(z.Query(text)).Matches(path, must(codec.Decoder{Model: z.model}.Node([]byte(json), path))))
	}
	for text, want := range map[string][2]bool{
		"/zoo:closing":                      {true, false},
		"/closing/reason = 'rain'":          {true, false},
		"/zoo:closing[reason = 'snow']":     {false, false},
		"/zoo:zoo":                          {false, true},
		"/zoo:*":                            {true, true},
		"/zoo/pen[name = 'a']/escape":       {false, true},
		"/zoo/pen[name = 'b']/escape":       {false, false},
		"//speed = 3":                       {false, true},
		"/zoo/pen/count or /zoo/shop":       {false, false},
		"local-name(/*) = 'closing' or //x": {true, false},
	} {
		got := [2]bool{
			matches(text, "/zoo:closing", `{"zoo:closing":{"reason":"rain"}}`),
			matches(text, "/zoo:zoo/pen[name='a']/escape", `{"zoo:escape":{}}`),
		}
		if got != want {
			t.Errorf("%s matches closing and escape: %v, want %v", text, got, want)
		}
	}
}

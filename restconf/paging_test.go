package restconf_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"
)

func (r reply) link(relation string) string {
	for _, link := range r.header.Values("Link") {
		if target, found := strings.CutSuffix(link, `>; rel="`+relation+`"`); found {
			return target[1:]
		}
	}
	return ""
}

// walk follows the links to next pages, and returns what pattern captures on each.
func (s *site) walk(path, pattern string, headers ...string) (pages []string) {
	s.tb.Helper()
	for path != "" && len(pages) < 10 {
		page := s.get(path, headers...).is(200)
		var names []string
		for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(page.body, -1) {
			names = append(names, match[1])
		}
		pages, path = append(pages, strings.Join(names, " ")), page.link("next")
	}
	return pages
}

func TestPagesCoverAList(t *testing.T) {
	s := serveFarm(t)
	s.do("PUT", farm, herd(5)).is(204)
	s.do("PUT", farm+"/chore", `{"farm:chore":["a,b","","c/d"]}`).is(201)
	s.do("PUT", "/report/data/farm:farm/weather", `{"farm:weather":{"reading":[{"degrees":1},{"degrees":1},{"degrees":3}]}}`).is(201)
	const cow = `(?:"|>|\x62)(c\d)\b`
	for _, tc := range []struct {
		path, accept, pattern string
		want                  []string
	}{
		{"/cow?limit=2", jsonType, cow, []string{"c0 c1", "c2 c3", "c4"}},
		{"/cow?limit=2&offset=1&fields=name;tag", xmlType + "-list", cow, []string{"c1 c2", "c3 c4"}},
		{"/cow?limit=3&direction=backwards", nameType, `\x62(c\d)`, []string{"c4 c3 c2", "c1 c0"}},
		{"/cow?limit=unbounded", jsonType, cow, []string{"c0 c1 c2 c3 c4"}},
		{"/chore?limit=1", jsonType, `"farm:chore":\["(.*?)"`, []string{"a,b", "", "c/d"}},
		{"/weather/reading?limit=2", jsonType, `"degrees":(\d)`, []string{"1 1", "3"}},
	} {
		if got := s.walk(farm+tc.path, tc.pattern, "Accept", tc.accept); !slices.Equal(got, tc.want) {
			t.Errorf("%s: pages %q, want %q", tc.path, got, tc.want)
		}
	}
}

func TestPageAnnotations(t *testing.T) {
	s := serveFarm(t)
	s.do("PUT", farm, herd(5)).is(204)
	first := s.get(farm + "/cow?limit=2&fields=name").json(`{"farm:cow":[{"name":"c0","@":{"ietf-list-pagination:remaining":3,
		"ietf-list-pagination:next":"PWMy","ietf-list-pagination:previous":""}},{"name":"c1"}]}`)
	second := s.get(first.link("next")).has(`"ietf-list-pagination:previous":"PWMx"`).lacks("tag")
	s.get(second.link("prev")).has(`"c1"`, `"c0"`).lacks(`"c2"`)
	s.get(farm+"/cow?limit=1", "Accept", xmlType).has(`remaining="4"`)
	s.get(farm + "/cow?offset=5").json(`{"farm:cow":[]}`)
}

func TestPagingRefusals(t *testing.T) {
	s := serveFarm(t)
	for _, query := range []string{"limit=0", "limit=4294967296", "offset=-1", "direction=up", "sort-by=name"} {
		s.get(farm+"/cow?"+query).fails(400, "invalid-value")
	}
	s.get(farm+"?limit=1").fails(400, "operation-not-supported")
	s.get(farm+"/cow?offset=3").fails(416, "invalid-value").has("offset-out-of-range")
	s.get(farm+"/cow?cursor=PWMy").fails(404, "invalid-value").has("cursor-not-found")
	s.get(farm+"/cow?cursor=!").fails(404, "invalid-value").has("cursor-not-found")
	s.get(farm+"/weather/reading?cursor=PWMy").fails(501, "operation-not-supported")
}

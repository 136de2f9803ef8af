package restconf

import (
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/yanggate/yanggate/internal/suggest"
	"github.com/yanggate/yanggate/tree"
)

// parameter is one item of a query.
type parameter struct {
	name, value string
	escaped     string // the value as it was sent
}

// parameters has each name at most once.
type parameters []parameter

func pagingParameters() []string { return []string{"limit", "offset", "cursor", "direction"} }

// parseQuery refuses what is repeated or not allowed (RFC 8040, Section 4.8).
// [url.ParseQuery] would drop "fields=a;b", and turn a time zone's plus into a space.
func parseQuery(raw string, allowed ...string) (parameters, error) {
	var found parameters
	for item := range strings.SplitSeq(raw, "&") {
		if item == "" {
			continue
		}
		escapedName, escaped, _ := strings.Cut(item, "=")
		name, nameErr := url.PathUnescape(escapedName)
		value, valueErr := url.PathUnescape(escaped)
		if nameErr != nil || valueErr != nil {
			return nil, refuse(http.StatusBadRequest, "the query item %.100q has a broken escape; write a percent sign as %%25", item)
		}
		if !slices.Contains(allowed, name) {
			return nil, unexpectedParameter(name, slices.Clone(allowed))
		}
		if _, repeated := found.get(name); repeated {
			return nil, refuse(http.StatusBadRequest, "the query parameter %s is given twice", name)
		}
		found = append(found, parameter{name, value, escaped})
	}
	return found, nil
}

func unexpectedParameter(name string, allowed []string) error {
	switch {
	case slices.Contains(pagingParameters(), name):
		return refuseAs(http.StatusBadRequest, tree.OperationNotSupported, "the query parameter %s is only for reading a whole list or leaf-list", name)
	case len(allowed) == 0:
		return refuse(http.StatusBadRequest, "this request takes no query parameter, but has %.100q", name)
	}
	return refuse(http.StatusBadRequest, "this request takes no query parameter %.100q%s", name, suggest.Choices(name, allowed))
}

func (x *exchange) query(allowed ...string) (parameters, error) {
	if x.r.URL.RawQuery == "" {
		return nil, nil
	}
	return parseQuery(x.r.URL.RawQuery, allowed...)
}

func (list parameters) get(name string) (parameter, bool) {
	for _, p := range list {
		if p.name == name {
			return p, true
		}
	}
	return parameter{}, false
}

func (p parameter) invalid(want string) error {
	return refuse(http.StatusBadRequest, "the query parameter %s must be %s, not %.100q", p.name, want, p.value)
}

// choice returns the index of p's value among words.
func (p parameter) choice(words ...string) (int, error) {
	if i := slices.Index(words, p.value); i >= 0 {
		return i, nil
	}
	return 0, p.invalid("one of " + strings.Join(words, ", "))
}

// number reads an integer from least to most, which it caps at what any int holds.
func (p parameter) number(least, most uint64) (int, bool) {
	n, err := strconv.ParseUint(p.value, 10, 64)
	return int(min(n, 1<<31-1)), err == nil && least <= n && n <= most
}

// bound reads a positive integer, or "unbounded" as zero.
func (p parameter) bound(most uint64) (int, error) {
	n, ok := p.number(1, most)
	if !ok && p.value != "unbounded" {
		return 0, p.invalid("unbounded or a number from 1 to " + strconv.FormatUint(most, 10))
	}
	return n, nil
}

// Package iffeature evaluates the argument of if-feature (RFC 7950, Section 7.20.2).
package iffeature

import (
	"errors"
	"fmt"
	"strings"

	"github.com/yanggate/yanggate/internal/yangstmt"
)

const maxNesting = 100

// Eval returns the value of an expression. It asks enabled about every name,
// even one that cannot change the result, so that a caller sees unknown ones.
func Eval(text string, enabled func(name string) bool) (bool, error) {
	spaced := strings.ReplaceAll(strings.ReplaceAll(text, "(", " ( "), ")", " ) ")
	p := parser{tokens: strings.Fields(spaced), enabled: enabled}
	value, err := p.or(0)
	if err == nil && len(p.tokens) > 0 {
		return false, fmt.Errorf(`expected "and" or "or" before %q`, p.tokens[0])
	}
	return value, err
}

type parser struct {
	tokens  []string
	enabled func(string) bool
}

func (p *parser) accept(token string) bool {
	found := len(p.tokens) > 0 && p.tokens[0] == token
	if found {
		p.tokens = p.tokens[1:]
	}
	return found
}

func (p *parser) or(depth int) (bool, error) {
	some, all := false, true
	for {
		value, err := p.factor(depth)
		if err != nil {
			return false, err
		}
		if all = all && value; p.accept("and") {
			continue
		}
		if some, all = some || all, true; !p.accept("or") {
			return some, nil
		}
	}
}

func (p *parser) factor(depth int) (bool, error) {
	switch {
	case depth > maxNesting:
		return false, fmt.Errorf("it nests more than %d deep", maxNesting)
	case len(p.tokens) == 0:
		return false, errors.New("a feature name is missing at the end")
	case p.accept("not"):
		value, err := p.factor(depth + 1)
		return !value, err
	case p.accept("("):
		value, err := p.or(depth + 1)
		if err == nil && !p.accept(")") {
			err = errors.New(`expected ")"`)
		}
		return value, err
	}
	name := p.tokens[0]
	if name == "and" || name == "or" || !yangstmt.IsReference(name) {
		return false, fmt.Errorf("expected a feature name, not %q", name)
	}
	p.tokens = p.tokens[1:]
	return p.enabled(name), nil
}

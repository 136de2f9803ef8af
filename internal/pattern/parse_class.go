package pattern

import (
	"strings"
	"unicode"
)

// class reads what follows the "[" at start.
func (p *parser) class(start int) (*class, error) {
	if err := p.descend(); err != nil {
		return nil, err
	}
	set := &class{negated: p.skip("^")}
	if p.at("]") {
		return nil, p.errorAt(start, `the class is empty; a bracket in a class is written \]`)
	}
	for !p.skip("]") {
		var err error
		switch {
		case p.done():
			err = p.errorAt(start, `"[" is never closed`)
		case set.minus != nil:
			err = p.errorAt(p.pos, "a subtraction must come last in its class")
		case len(set.members) > 0 && p.skip("-["):
			set.minus, err = p.class(p.pos - 1)
		default:
			var member *class
			member, err = p.member()
			set.members = append(set.members, member)
		}
		if err != nil {
			return nil, err
		}
	}
	p.depth--
	return set, nil
}

// member reads a character, an escape or a range inside a class.
func (p *parser) member() (*class, error) {
	start := p.pos
	first, err := p.classAtom()
	if err != nil {
		return nil, err
	}
	if !first.single || p.at("-]") || p.at("-[") || p.at("--[") || !p.skip("-") || p.done() {
		return first, nil
	}
	last, err := p.classAtom()
	switch {
	case err != nil:
		return nil, err
	case !last.single:
		return nil, p.errorAt(start, "the range %s must end in a single character", p.text[start:p.pos])
	case last.spans[0].lo < first.spans[0].lo:
		return nil, p.errorAt(start, "the range %q runs backwards", p.text[start:p.pos])
	}
	return &class{spans: []span{{first.spans[0].lo, last.spans[0].lo}}}, nil
}

func (p *parser) classAtom() (*class, error) {
	start := p.pos
	switch r := p.next(); r {
	case '\\':
		return p.escape(start)
	case '[':
		return nil, p.errorAt(start, `a bracket in a class is written \[; XML Schema has no [:name:] classes`)
	default:
		return literal(r), nil
	}
}

// escape reads what follows the backslash at start.
func (p *parser) escape(start int) (*class, error) {
	if p.done() {
		return nil, p.errorAt(start, "the pattern ends in a backslash")
	}
	r := p.next()
	switch r {
	case 'n':
		return literal('\n'), nil
	case 'r':
		return literal('\r'), nil
	case 't':
		return literal('\t'), nil
	case 'p', 'P':
		return p.property(start, r == 'P')
	case 's', 'i', 'c', 'd', 'w':
		return shorthand(r), nil
	case 'S', 'I', 'C', 'D', 'W':
		return &class{members: []*class{shorthand(unicode.ToLower(r))}, negated: true}, nil
	}
	if r < ' ' || r > '~' || unicode.IsLetter(r) || unicode.IsDigit(r) {
		return nil, p.errorAt(start, `XML Schema has no escape "\" followed by %q`, string(r))
	}
	return literal(r), nil
}

func (p *parser) property(start int, negated bool) (*class, error) {
	opened := p.skip("{")
	name, _, closed := strings.Cut(p.text[p.pos:], "}")
	if !opened || !closed {
		return nil, p.errorAt(start, `expected a category such as \p{L} or a block such as \p{IsBasicLatin}`)
	}
	p.pos += len(name) + 1
	if blockName, ok := strings.CutPrefix(name, "Is"); ok {
		if spans := block(blockName); spans != nil {
			return &class{spans: spans, negated: negated}, nil
		}
		return nil, p.errorAt(start, "%q is not a Unicode block of XML Schema", name)
	}
	if table := unicode.Categories[name]; table != nil {
		return &class{tables: []*unicode.RangeTable{table}, negated: negated}, nil
	}
	return nil, p.errorAt(start, "%q is not a Unicode general category, such as L or Nd", name)
}

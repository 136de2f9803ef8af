package pattern

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"
)

const (
	// maxDepth bounds nested groups and class subtractions.
	maxDepth = 100
	// maxSize bounds the atoms of a pattern with its repetitions written out.
	maxSize = 200_000
	// surelyFits is a size below which no limit of package regexp is in reach.
	surelyFits = 5_000

	unbounded = -1
)

var errTooLarge = errors.New("the pattern is too large once its repetitions are written out; use a length statement for long strings")

type operator uint8

const (
	opClass operator = iota
	opSequence
	opChoice
	opRepeat
)

// expr is a node of a parsed expression.
type expr struct {
	op       operator
	class    *class
	parts    []*expr
	min, max int // of opRepeat
	size     int
}

// parser reads the grammar of XML Schema Part 2, Appendix F.
type parser struct {
	text  string
	pos   int
	depth int
}

func parse(text string) (*expr, error) {
	if !utf8.ValidString(text) {
		return nil, errors.New("the pattern is not valid UTF-8")
	}
	p := parser{text: text}
	root, err := p.choice()
	if err == nil && !p.done() {
		return nil, p.errorAt(p.pos, `")" closes no group`)
	}
	return root, err
}

func (p *parser) errorAt(pos int, format string, args ...any) error {
	return fmt.Errorf("at character %d: %s", utf8.RuneCountInString(p.text[:pos])+1, fmt.Sprintf(format, args...))
}

func (p *parser) done() bool { return p.pos == len(p.text) }

func (p *parser) at(prefix string) bool { return strings.HasPrefix(p.text[p.pos:], prefix) }

func (p *parser) atOneOf(set string) bool {
	return !p.done() && strings.IndexByte(set, p.text[p.pos]) >= 0
}

func (p *parser) skip(prefix string) bool {
	if !p.at(prefix) {
		return false
	}
	p.pos += len(prefix)
	return true
}

func (p *parser) next() rune {
	r, n := utf8.DecodeRuneInString(p.text[p.pos:])
	p.pos += n
	return r
}

func (p *parser) descend() error {
	if p.depth++; p.depth > maxDepth {
		return p.errorAt(p.pos, "nested more than %d deep", maxDepth)
	}
	return nil
}

func (e *expr) add(part *expr) error {
	e.parts = append(e.parts, part)
	if e.size += part.size; e.size > maxSize {
		return errTooLarge
	}
	return nil
}

func (p *parser) choice() (*expr, error) {
	choice := &expr{op: opChoice}
	for more := true; more; more = p.skip("|") {
		branch, err := p.sequence()
		if err != nil {
			return nil, err
		}
		if err := choice.add(branch); err != nil {
			return nil, err
		}
	}
	return choice, nil
}

func (p *parser) sequence() (*expr, error) {
	sequence := &expr{op: opSequence}
	for !p.done() && !p.atOneOf("|)") {
		piece, err := p.piece()
		if err != nil {
			return nil, err
		}
		if err := sequence.add(piece); err != nil {
			return nil, err
		}
	}
	sequence.size = max(sequence.size, 1)
	return sequence, nil
}

const (
	quantifiers = "?*+{"
	digits      = "0123456789"
)

func (p *parser) piece() (*expr, error) {
	atom, err := p.atom()
	if err != nil || !p.atOneOf(quantifiers) {
		return atom, err
	}
	repeat := &expr{op: opRepeat, parts: []*expr{atom}}
	if repeat.min, repeat.max, err = p.quantifier(); err != nil {
		return nil, err
	}
	if p.atOneOf(quantifiers) {
		return nil, p.errorAt(p.pos, "%q follows another quantifier; XML Schema has no lazy or possessive ones", p.text[p.pos:p.pos+1])
	}
	times := max(repeat.min, repeat.max, 1)
	if times > maxSize/atom.size {
		return nil, errTooLarge
	}
	repeat.size = atom.size * times
	return repeat, nil
}

func (p *parser) quantifier() (least, most int, err error) {
	start := p.pos
	switch p.next() {
	case '?':
		return 0, 1, nil
	case '*':
		return 0, unbounded, nil
	case '+':
		return 1, unbounded, nil
	}
	least, ok := p.number()
	most = least
	if p.skip(",") {
		var bounded bool
		if most, bounded = p.number(); !bounded {
			most = unbounded
		}
	}
	switch {
	case !ok || !p.skip("}"):
		return 0, 0, p.errorAt(start, `expected {n}, {n,} or {n,m}; a brace itself is written \{`)
	case most != unbounded && most < least:
		return 0, 0, p.errorAt(start, "in %s the minimum is above the maximum", p.text[start:p.pos])
	}
	return least, most, nil
}

// number stops counting just above maxSize, so it cannot overflow.
func (p *parser) number() (n int, ok bool) {
	for p.atOneOf(digits) {
		n, ok = min(n*10+int(p.next()-'0'), maxSize+1), true
	}
	return n, ok
}

func (p *parser) atom() (*expr, error) {
	start := p.pos
	var (
		set *class
		err error
	)
	switch r := p.next(); {
	case r == '(':
		return p.group(start)
	case r == '[':
		set, err = p.class(start)
	case r == '\\':
		set, err = p.escape(start)
	case r == '.':
		set = &class{spans: []span{{'\n', '\n'}, {'\r', '\r'}}, negated: true}
	case r == '?', r == '*', r == '+', r == '{' && p.atOneOf(digits):
		err = p.errorAt(start, "%q has nothing to repeat", string(r))
	case r == ']':
		err = p.errorAt(start, `"]" closes no class; the bracket itself is written \]`)
	default:
		set = literal(r)
	}
	return &expr{op: opClass, class: set, size: 1}, err
}

func (p *parser) group(start int) (*expr, error) {
	if p.at("?") {
		return nil, p.errorAt(start, `XML Schema has no "(?" groups: no look-around, flags or names`)
	}
	if err := p.descend(); err != nil {
		return nil, err
	}
	inner, err := p.choice()
	if err != nil {
		return nil, err
	}
	if !p.skip(")") {
		return nil, p.errorAt(start, `"(" is never closed`)
	}
	p.depth--
	return inner, nil
}

// Package leafref parses the argument of path (RFC 7950, Section 9.9.2), a small
// subset of XPath.
package leafref

import (
	"fmt"
	"strings"

	"github.com/yanggate/yanggate/internal/yangstmt"
)

// Path climbs from a leaf, or starts at the root if Up is zero, and then descends.
type Path struct {
	Up    int
	Steps []Step
}

// Step names a child.
type Step struct {
	Name       string // with its prefix, if it has one
	Predicates []Predicate
}

// Predicate compares a key with what a path from current() leads to.
type Predicate struct {
	Key   string
	Value Path
}

// Names returns every node name in p, those in predicates too.
func (p Path) Names() []string {
	var names []string
	for _, step := range p.Steps {
		names = append(names, step.Name)
		for _, predicate := range step.Predicates {
			names = append(append(names, predicate.Key), predicate.Value.Names()...)
		}
	}
	return names
}

// Parse reads a path. As in XPath, space may stand between any two tokens.
func Parse(text string) (Path, error) {
	p := parser{text: text}
	path := p.path(true)
	if p.skipSpace(); p.pos < len(text) {
		p.fail(`"/" or the end`)
	}
	return path, p.err
}

type parser struct {
	text string
	pos  int
	err  error // the first one; once set, nothing more is accepted
}

func (p *parser) fail(expected string) {
	if p.err == nil {
		p.err = fmt.Errorf("at character %d: expected %s", p.pos+1, expected)
	}
}

func (p *parser) skipSpace() {
	p.pos = len(p.text) - len(strings.TrimLeft(p.text[p.pos:], " \t\r\n"))
}

func (p *parser) accept(token string) bool {
	p.skipSpace()
	found := p.err == nil && strings.HasPrefix(p.text[p.pos:], token)
	if found {
		p.pos += len(token)
	}
	return found
}

func (p *parser) expect(tokens ...string) {
	for _, token := range tokens {
		if !p.accept(token) {
			p.fail(`"` + token + `"`)
		}
	}
}

func (p *parser) name() string {
	p.skipSpace()
	name := p.text[p.pos:]
	if end := strings.IndexAny(name, "/[]=() \t\r\n"); end >= 0 {
		name = name[:end]
	}
	if !yangstmt.IsReference(name) {
		p.fail("a node name")
	}
	p.pos += len(name)
	return name
}

// path reads a whole path if outer is true, else the one inside a predicate.
func (p *parser) path(outer bool) Path {
	var path Path
	for ; p.accept(".."); path.Up++ {
		p.expect("/")
	}
	switch {
	case path.Up > 0:
	case !outer:
		p.fail(`"../"`)
	case !p.accept("/"):
		p.fail(`"/" or "../"`)
	}
	for more := true; more; more = p.accept("/") {
		step := Step{Name: p.name()}
		for outer && p.accept("[") {
			key := p.name()
			p.expect("=", "current", "(", ")", "/")
			step.Predicates = append(step.Predicates, Predicate{Key: key, Value: p.path(false)})
			p.expect("]")
		}
		path.Steps = append(path.Steps, step)
	}
	return path
}

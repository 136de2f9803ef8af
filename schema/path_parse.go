package schema

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// ParsePath reads an instance-identifier (RFC 7950, Section 9.13). The zero
// [Names] reads the JSON form, such as "/mod:users/user[name='ann']". Unlike a
// value of that type, a path may be "/" or end at a whole list or an operation.
func (m *Model) ParsePath(text string, names Names) (Path, error) {
	if text == "/" {
		return nil, nil
	}
	p := pathParser{model: m, names: names, text: text}
	var path Path
	for parent := m.Root; p.pos < len(text) || len(path) == 0; parent = path.Last().Node {
		if len(path) > 0 && path.Last().IsWholeList() {
			return nil, p.errorf("%s %s needs a predicate that selects one entry", parent.Kind, parent.Name)
		}
		step, err := p.step(parent)
		if err != nil {
			return nil, err
		}
		path = append(path, step)
	}
	return path, nil
}

type pathParser struct {
	model *Model
	names Names
	text  string
	pos   int
}

func (p *pathParser) errorf(format string, args ...any) error {
	return fmt.Errorf("at character %d: %w", p.pos+1, fmt.Errorf(format, args...))
}

func (p *pathParser) accept(c byte) bool {
	found := p.pos < len(p.text) && p.text[p.pos] == c
	if found {
		p.pos++
	}
	return found
}

func (p *pathParser) skipSpace() {
	p.pos = len(p.text) - len(strings.TrimLeft(p.text[p.pos:], " \t"))
}

func (p *pathParser) word() string {
	word := p.text[p.pos:]
	if end := strings.IndexAny(word, "/[]= \t'\""); end >= 0 {
		word = word[:end]
	}
	p.pos += len(word)
	return word
}

func (p *pathParser) child(parent *Node, name string) (*Node, error) {
	if p.names.Prefix != nil {
		prefix, local, qualified := strings.Cut(name, ":")
		if !qualified {
			return nil, p.errorf("%s needs a prefix (RFC 7950, Section 9.13.2)", quote(name))
		}
		module := p.names.Prefix(prefix)
		if module == nil {
			return nil, p.errorf("the prefix %s stands for no loaded module", quote(prefix))
		}
		name = module.Name + ":" + local
	}
	child, err := parent.Lookup(name)
	if err != nil {
		return nil, p.errorf("%w", err)
	}
	if p.names.Prefix == nil && name != child.Member {
		return nil, p.errorf("%s must be written %q (RFC 7951, Section 6.11)", quote(name), child.Member)
	}
	return child, nil
}

func (p *pathParser) step(parent *Node) (Step, error) {
	if !p.accept('/') {
		return Step{}, p.errorf(`expected "/"`)
	}
	node, err := p.child(parent, p.word())
	if err != nil {
		return Step{}, err
	}
	step := Step{Node: node}
	for p.accept('[') {
		p.skipSpace()
		if err := p.predicate(&step); err != nil {
			return Step{}, err
		}
		if p.skipSpace(); !p.accept(']') {
			return Step{}, p.errorf(`expected "]"`)
		}
	}
	if i := slices.IndexFunc(step.Keys, Value.IsZero); i >= 0 {
		return Step{}, p.errorf("the key %s of list %s is missing", node.Keys[i].Name, node.Name)
	}
	return step, nil
}

func (p *pathParser) predicate(step *Step) error {
	node, label := step.Node, p.word()
	if !node.HasEntries() {
		return p.errorf("%s %s takes no predicate", node.Kind, node.Name)
	}
	if isDigits(label) {
		position, err := strconv.Atoi(label)
		if err != nil || label[0] == '0' || node.Keyed() || step.IsEntry() {
			return p.errorf("a position counts from 1, stands alone and is only for entries without keys")
		}
		step.Position = position
		return nil
	}
	leaf, slot := node, 0
	if node.Kind == List || label != "." {
		var err error
		if leaf, err = p.child(node, label); err != nil {
			return err
		}
		if slot = leaf.Index; !leaf.IsKey() {
			return p.errorf("%s is not a key of list %s", leaf.Name, node.Name)
		}
	}
	if step.Keys == nil {
		step.Keys = make([]Value, len(node.KeyLeaves()))
	}
	if !step.Keys[slot].IsZero() || step.Position > 0 {
		return p.errorf("%s is selected twice", leaf.Name)
	}
	var err error
	step.Keys[slot], err = p.keyValue(leaf)
	return err
}

func (p *pathParser) keyValue(leaf *Node) (Value, error) {
	if p.skipSpace(); !p.accept('=') {
		return Value{}, p.errorf(`expected "="`)
	}
	if p.skipSpace(); !p.accept('\'') && !p.accept('"') {
		return Value{}, p.errorf("expected a quoted value")
	}
	text, _, closed := strings.Cut(p.text[p.pos:], p.text[p.pos-1:p.pos])
	if !closed {
		return Value{}, p.errorf("the quote is not closed")
	}
	names := p.names
	if names.Prefix == nil {
		names.Default = leaf.Module
	}
	value, err := leaf.Type.Parse(text, names)
	if err != nil {
		return Value{}, p.errorf("%s: %w", leaf.Name, err)
	}
	p.pos += len(text) + 1
	return value, nil
}

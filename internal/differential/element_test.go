package differential

import (
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// element is a JSON value that, unlike a tree, can be changed into anything.
// It is written without the codec, which is under test.
type element struct {
	schema   *schema.Node
	parent   *element
	name     string // empty for an entry
	literal  string // if not empty, the whole value
	isArray  bool
	children []*element
}

func newElement(n tree.Node) *element {
	e := &element{schema: n.Schema(), name: n.Schema().Member, isArray: n.IsList()}
	switch {
	case n.IsList():
		for entry := range n.Entries() {
			e.add(newElement(entry))
		}
	case !n.Value().IsZero():
		e.literal = literalOf(n.Value())
	default:
		for _, child := range n.Children() {
			e.add(newElement(child))
		}
	}
	return e
}

// literalOf follows RFC 7951, Section 6.
func literalOf(v schema.Value) string {
	switch v.Type().Kind {
	case schema.Int8, schema.Int16, schema.Int32, schema.Uint8, schema.Uint16, schema.Uint32, schema.Boolean:
		return v.String()
	case schema.Empty:
		return "[null]"
	}
	return quoted(v.String())
}

func quoted(text string) string {
	literal, _ := jsontext.AppendQuote(nil, text) // replaces invalid UTF-8
	return string(literal)
}

// text returns a literal without its quotes.
func (e *element) text() string {
	if text, err := jsontext.AppendUnquote(nil, e.literal); err == nil {
		return string(text)
	}
	return e.literal
}

func (e *element) add(child *element) {
	if child.parent = e; e.isArray {
		child.name = ""
	}
	e.children = append(e.children, child)
}

func (e *element) remove() {
	e.parent.children = slices.DeleteFunc(e.parent.children, func(other *element) bool { return other == e })
}

func (e *element) child(s *schema.Node) *element {
	if i := slices.IndexFunc(e.children, func(child *element) bool { return child.schema == s }); i >= 0 {
		return e.children[i]
	}
	return nil
}

func (e *element) clone() *element {
	twin := *e
	twin.children = nil
	for _, child := range e.children {
		twin.add(child.clone())
	}
	return &twin
}

// below returns the descendants for which test is true, in document order.
func (e *element) below(test func(*element) bool) []*element {
	var found []*element
	for _, child := range e.children {
		if test(child) {
			found = append(found, child)
		}
		found = append(found, child.below(test)...)
	}
	return found
}

func (e *element) instances(s *schema.Node) []*element {
	return e.below(func(other *element) bool { return other.schema == s && !other.isArray })
}

func (e *element) isValue() bool  { return e.literal != "" }
func (e *element) isObject() bool { return !e.isValue() && !e.isArray }
func (e *element) isMember() bool { return e.name != "" }

func (e *element) String() string {
	var text strings.Builder
	e.write(&text)
	return text.String()
}

func (e *element) write(text *strings.Builder) {
	if e.isValue() {
		text.WriteString(e.literal)
		return
	}
	brackets := "{}"
	if e.isArray {
		brackets = "[]"
	}
	text.WriteByte(brackets[0])
	for i, child := range e.children {
		if i > 0 {
			text.WriteByte(',')
		}
		if child.isMember() {
			text.WriteString(`"` + child.name + `":`)
		}
		child.write(text)
	}
	text.WriteByte(brackets[1])
}

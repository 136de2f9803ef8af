package restconf

import (
	"net/http"
	"strings"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/schema"
)

// fieldsParser reads a fields-expr (RFC 8040, Section 4.8.3). Beyond that grammar
// it takes "a(b);c". Each level of nesting is one of the schema, which bounds it.
type fieldsParser struct {
	text string
	pos  int
}

func parseFields(target *schema.Node, text string) (datastore.Fields, error) {
	p, fields := fieldsParser{text: text}, datastore.Fields{}
	if err := p.selection(target, fields); err != nil {
		return nil, err
	}
	if p.pos < len(text) {
		return nil, p.expected(`";" or the end`)
	}
	return fields, nil
}

func (p *fieldsParser) accept(c byte) bool {
	found := p.pos < len(p.text) && p.text[p.pos] == c
	if found {
		p.pos++
	}
	return found
}

func (p *fieldsParser) expected(what string) error {
	return refuse(http.StatusBadRequest, "fields: expected %s at character %d of %.200q", what, p.pos+1, p.text)
}

func (p *fieldsParser) selection(parent *schema.Node, into datastore.Fields) error {
	for {
		if err := p.path(parent, into); err != nil || !p.accept(';') {
			return err
		}
	}
}

func (p *fieldsParser) path(parent *schema.Node, into datastore.Fields) error {
	node, err := p.child(parent)
	if err != nil {
		return err
	}
	below, seen := into[node]
	if below == nil {
		// If all of node is selected already, what follows is checked and dropped.
		if below = (datastore.Fields{}); !seen {
			into[node] = below
		}
	}
	switch {
	case p.accept('/'):
		return p.path(node, below)
	case p.accept('('):
		if err := p.selection(node, below); err != nil || p.accept(')') {
			return err
		}
		return p.expected(`";" or ")"`)
	}
	into[node] = nil
	return nil
}

func (p *fieldsParser) child(parent *schema.Node) (*schema.Node, error) {
	name := p.text[p.pos:]
	if end := strings.IndexAny(name, "/;(),"); end >= 0 {
		name = name[:end]
	}
	if name == "" {
		return nil, p.expected("a name")
	}
	node, err := parent.Lookup(name)
	if err != nil {
		return nil, refuse(http.StatusBadRequest, "fields: %v", err)
	}
	if node.Index < 0 {
		return nil, refuse(http.StatusBadRequest, "fields: %s %s is not data", node.Kind, node.Name)
	}
	p.pos += len(name)
	return node, nil
}

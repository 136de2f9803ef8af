package console

import (
	"net/http"
	"slices"
	"strings"

	"github.com/yanggate/yanggate/schema"
)

// node describes a schema node. Its SID is text, because it has 64 bits.
type node struct {
	ID      string     `json:"id"` // the path without keys
	Member  string     `json:"member"`
	Name    string     `json:"name"`
	Module  string     `json:"module"`
	Builtin bool       `json:"builtin,omitzero"`
	Kind    string     `json:"kind"`
	SID     schema.SID `json:"sid,string,omitzero"`

	Config      bool     `json:"config,omitzero"`
	State       bool     `json:"state,omitzero"`
	Key         bool     `json:"key,omitzero"`
	Keys        []string `json:"keys,omitempty"`
	Presence    bool     `json:"presence,omitzero"`
	Mandatory   bool     `json:"mandatory,omitzero"`
	UserOrdered bool     `json:"userOrdered,omitzero"`
	MinElements int      `json:"minElements,omitzero"`
	MaxElements int      `json:"maxElements,omitzero"`
	Case        string   `json:"case,omitempty"` // "choice: case"
	Unique      []string `json:"unique,omitempty"`
	Must        []string `json:"must,omitempty"`
	When        []string `json:"when,omitempty"`

	Type        *valueType `json:"type,omitzero"`
	Defaults    []string   `json:"defaults,omitempty"`
	Units       string     `json:"units,omitempty"`
	Status      string     `json:"status,omitempty"`
	Description string     `json:"description,omitempty"`
	Branch      bool       `json:"branch,omitzero"` // it has children to ask for
}

// serveNodes describes the children of one node, so that a model of any size is
// loaded only as far as it is looked at.
func (s Site) serveNodes(w http.ResponseWriter, r *http.Request) *refusal {
	parent, err := find(s.Model, r.URL.Query().Get("parent"))
	if err != nil {
		return refuse(http.StatusNotFound, "%v", err)
	}
	var nodes []node
	for _, child := range below(parent) {
		nodes = append(nodes, describe(child))
	}
	return sendJSON(w, nodes)
}

// below returns everything that the tree shows under n.
func below(n *schema.Node) []*schema.Node {
	if n.Input == nil {
		return slices.Concat(n.Children, n.Operations)
	}
	return slices.DeleteFunc([]*schema.Node{n.Input, n.Output}, func(message *schema.Node) bool { return len(message.Children) == 0 })
}

func idOf(n *schema.Node) string {
	if n.Kind == schema.Root {
		return ""
	}
	return idOf(n.Parent) + "/" + n.Member
}

func find(model *schema.Model, id string) (n *schema.Node, err error) {
	n = model.Root
	for name := range strings.FieldsFuncSeq(id, func(r rune) bool { return r == '/' }) {
		switch {
		case n.Input != nil && name == n.Input.Member:
			n = n.Input
		case n.Output != nil && name == n.Output.Member:
			n = n.Output
		default:
			if n, err = n.Lookup(name); err != nil {
				return nil, err
			}
		}
	}
	return n, nil
}

func describe(n *schema.Node) node {
	d := node{
		ID: idOf(n), Member: n.Member, Name: n.Name, Module: n.Module.Name, Builtin: n.Module.Builtin,
		Kind: n.Kind.String(), SID: n.SID, Config: n.Config, State: n.State, Key: n.IsKey(),
		Presence: n.Presence, Mandatory: n.Mandatory, UserOrdered: n.OrderedByUser,
		MinElements: n.MinElements, MaxElements: n.MaxElements,
		Keys:     each(n.Keys, func(key *schema.Node) string { return key.Member }),
		Unique:   each(n.Unique, func(u schema.Unique) string { return u.Text }),
		Must:     each(n.Must, func(m schema.Must) string { return m.Expr.Text }),
		Defaults: each(n.Defaults, schema.Value.String),
		Units:    n.Units, Status: n.Status, Description: n.Description, Branch: len(below(n)) > 0,
	}
	var cases []string
	for at := n; at != nil && at != n.Parent; at = at.Owner {
		d.When = append(d.When, each(at.When, func(w schema.When) string { return w.Expr.Text })...)
		if at.Kind == schema.Case {
			cases = slices.Insert(cases, 0, at.Owner.Name+": "+at.Name)
		}
	}
	d.Case = strings.Join(cases, ", ")
	if n.Type != nil {
		d.Type = describeType(n.Module.Model, n.Type)
	}
	return d
}

func each[From, To any](items []From, convert func(From) To) []To {
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}

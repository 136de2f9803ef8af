package openapi

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/go-json-experiment/json"

	"github.com/yanggate/yanggate/schema"
)

// share makes s a component, unless an equal one exists, and returns a reference.
// Groupings make most of a large model's subtrees equal.
func (b *builder) share(name string, s *shape) *shape {
	text, err := json.Marshal(s)
	b.err = cmp.Or(b.err, err)
	ref := b.shared[string(text)]
	if ref == nil {
		name = b.schemaNames.claim(strings.ReplaceAll(name, ":", "."))
		b.doc.Components.Schemas.add(name, text)
		ref = &shape{Ref: "#/components/schemas/" + name}
		b.shared[string(text)] = ref
	}
	return ref
}

// names hands out each name once.
type names map[string]int

func (taken names) claim(name string) string {
	for candidate := name; ; candidate = fmt.Sprintf("%s-%d", name, taken[name]) {
		if taken[candidate] == 0 {
			taken[candidate] = 1
			return candidate
		}
		taken[name]++
	}
}

func componentName(n *schema.Node) string {
	if n.Parent.Kind == schema.Root {
		return n.QName
	}
	return n.Module.Name + "." + n.Parent.Name + "." + n.Name
}

// memberShape describes the value of n's member, with levels of nodes below it.
func (b *builder) memberShape(n *schema.Node, levels int) *shape {
	if !n.HasEntries() {
		return b.instanceShape(n, levels)
	}
	// Paging and depth return fewer than min-elements, so only the text has that.
	return &shape{Type: "array", Items: b.instanceShape(n, levels), MaxItems: n.MaxElements, ReadOnly: n.State}
}

// instanceShape is memberShape for one entry, if n has entries.
func (b *builder) instanceShape(n *schema.Node, levels int) *shape {
	if known := b.instances[n]; known != nil {
		return known
	}
	var s shape
	switch n.Kind {
	case schema.Leaf, schema.LeafList:
		s = b.typeShape(n.Type)
		if n.Kind == schema.Leaf && len(n.Defaults) > 0 {
			s.Default = literal(n.Defaults[0])
		}
	case schema.Anyxml:
		s.Nullable = true
	case schema.Anydata:
		s.Type = "object"
	default:
		s = b.objectShape(n, levels)
	}
	s.Description = sentences(prose(n.Description), s.Description, rules(n))
	s.ReadOnly, s.Deprecated = n.State && !n.IsKey(), n.Status != ""
	result := &s
	if len(s.Properties) > 0 {
		result = b.share(componentName(n), result)
	}
	b.instances[n] = result
	return result
}

func (b *builder) objectShape(n *schema.Node, levels int) shape {
	s := shape{Type: "object"}
	if levels <= 0 && len(n.Children) > 0 {
		s.Description = "Its members are described at `?path=" + n.String() + "`."
		return s
	}
	for _, child := range n.Children {
		s.Properties.add(child.Member, b.memberShape(child, levels-1))
		if isRequired(child) {
			s.Required = append(s.Required, child.Member)
		}
	}
	return s
}

// isRequired reports whether n is in every instance of its parent. Of data only
// keys are, because a query or an access rule can leave out anything else.
func isRequired(n *schema.Node) bool {
	inMessage := !n.Config && !n.State
	return n.IsKey() || inMessage && n.Mandatory && n.Owner == n.Parent && len(n.When) == 0
}

// rules words what a Schema Object cannot say.
func rules(n *schema.Node) string {
	var said []string
	say := func(applies bool, format string, args ...any) {
		if applies {
			said = append(said, fmt.Sprintf(format, args...))
		}
	}
	say(n.Units != "", "Units: %s.", n.Units)
	say(n.Mandatory, "Mandatory.")
	say(n.Presence, "Its presence has a meaning.")
	say(n.MinElements > 0, "At least %d entries.", n.MinElements)
	say(n.OrderedByUser, "Ordered by the user.")
	if n.Type != nil && n.Type.Path != nil {
		say(true, "Refers to `%s`.", prose(n.Type.Path.Text))
	}
	if n.Owner != nil && n.Owner.Kind == schema.Case {
		say(true, "In case %s of choice %s.", n.Owner.Name, n.Owner.Owner.Name)
	}
	for _, unique := range n.Unique {
		say(true, "Unique: `%s`.", prose(unique.Text))
	}
	for _, when := range n.When {
		say(true, "Only when `%s`.", prose(when.Expr.Text))
	}
	for _, must := range n.Must {
		say(true, "Must satisfy `%s`.", prose(must.Expr.Text))
	}
	return strings.Join(said, " ")
}

// prose undoes a module's line breaks and indentation, which Markdown takes for code.
func prose(text string) string { return strings.Join(strings.Fields(text), " ") }

func sentences(parts ...string) string { return prose(strings.Join(parts, " ")) }

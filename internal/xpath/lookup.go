package xpath

import (
	"slices"

	"github.com/yanggate/yanggate/internal/xpath/syntax"
	"github.com/yanggate/yanggate/schema"
)

// equality is a part of a predicate that compares a child, or the node itself,
// with an operand that is the same for every node.
type equality struct {
	child   *step // nil for "."
	operand *term
}

// equalitiesOf stops at a positional predicate, which needs every entry counted.
func equalitiesOf(predicates []*term) []equality {
	var found []equality
	for _, t := range predicates {
		if t.isPositional() {
			break
		}
		if t.kind == binaryTerm && t.op == syntax.And {
			found = append(found, equalitiesOf(t.args)...)
		}
		if t.kind != binaryTerm || t.op != syntax.Equal {
			continue
		}
		for i, side := range t.args {
			operand := t.args[1-i]
			switch {
			case side.kind != pathTerm || side.origin != fromContext || !operand.isOperand():
			case len(side.steps) == 0:
				found = append(found, equality{nil, operand})
			case len(side.steps) == 1 && side.steps[0].isPlainChild():
				found = append(found, equality{&side.steps[0], operand})
			}
		}
	}
	return found
}

func (t *term) isOperand() bool { return t.needs&^needsCurrent == 0 && t.typ != syntax.BooleanType }

func (s *step) isPlainChild() bool {
	return s.axis == syntax.Child && s.test == syntax.Named && len(s.predicates) == 0
}

// keyOperands returns what each key of list must equal, or nil if s leaves one open.
func (s *step) keyOperands(list *schema.Node) []*term {
	if len(s.equalities) == 0 || !list.Keyed() {
		return nil
	}
	var operands []*term
	for _, key := range list.KeyLeaves() {
		i := slices.IndexFunc(s.equalities, func(e equality) bool { return e.fixes(key) })
		if i < 0 {
			return nil
		}
		operands = append(operands, s.equalities[i].operand)
	}
	return operands
}

func (e equality) fixes(key *schema.Node) bool {
	if e.operand.typ == syntax.NumberType && slices.ContainsFunc(key.Type.Concrete, hasSeveralPerNumber) {
		return false
	}
	if e.child == nil || key.Kind == schema.LeafList {
		return e.child == nil && key.Kind == schema.LeafList
	}
	if e.child.module == nil { // another module may have added a child of that name
		return e.child.selects(key) && !slices.ContainsFunc(key.Parent.Children, func(other *schema.Node) bool {
			return other != key && other.Name == key.Name
		})
	}
	return e.child.selects(key)
}

// hasSeveralPerNumber reports whether different values of t can equal one double.
func hasSeveralPerNumber(t *schema.Type) bool {
	return t.Kind == schema.Int64 || t.Kind >= schema.Uint64
}

// appendLookedUp adds the entries whose keys may equal operands, using the index.
func (v *View) appendLookedUp(out []*Node, parent *Node, list *schema.Node, operands []*term) []*Node {
	candidates := make([][]schema.Value, len(operands))
	combinations := 1
	for i, key := range list.KeyLeaves() {
		candidates[i] = v.keyValues(key, operands[i])
		if combinations *= len(candidates[i]); !v.spend(combinations) {
			return out
		}
	}
	start := len(out)
	data, _ := v.Member(parent, list)
	for combination := range combinations {
		keys := make([]schema.Value, len(candidates))
		for i, values := range candidates {
			keys[i], combination = values[combination%len(values)], combination/len(values)
		}
		v.reportLookup(parent, schema.Step{Node: list, Keys: keys})
		if entry := data.Entry(keys...); entry.Exists() {
			out = append(out, new(parent.Child(list, entry, -1)))
		}
	}
	return out[:start+len(inOrder(out[start:]))]
}

// keyValues returns at least the values of key that equal operand.
func (v *View) keyValues(key *schema.Node, operand *term) []schema.Value {
	if operand.typ != syntax.NodeSetType {
		return v.appendSpelled(nil, key, v.text(operand, focus{}))
	}
	var values []schema.Value
	for _, n := range v.nodes(operand, focus{}) {
		if value := n.value(); !value.IsZero() {
			values = append(values, value)
		} else {
			values = v.appendSpelled(values, key, v.stringValue(n))
		}
	}
	return values
}

func (v *View) appendSpelled(values []schema.Value, key *schema.Node, text string) []schema.Value {
	for _, t := range key.Type.Concrete {
		var value schema.Value
		if t.Kind != schema.Identityref {
			value = v.parse(t, text)
		} else if id := v.identity(text, key.Module); id != nil {
			value, _ = t.FromIdentity(id)
		}
		if !value.IsZero() {
			values = append(values, value)
		}
	}
	return values
}

// asLookup turns "list/leaf = x" into "list[leaf = x]", and "leaf-list = x" into
// "leaf-list[. = x]", so that they use an index too.
func (c *compiler) asLookup(t *term) *term {
	for i, side := range t.args {
		operand := t.args[1-i]
		target := c.resolve(side)
		if target == nil || !operand.isOperand() {
			continue
		}
		steps, own := slices.Clone(side.steps), &term{kind: pathTerm, needs: needsNode}
		list := target
		if last := len(steps) - 1; target.Kind == schema.Leaf && last > 0 && steps[last].isPlainChild() {
			list, own.steps, steps = target.Parent, side.steps[last:], steps[:last]
		}
		last := &steps[len(steps)-1]
		last.predicates = append(slices.Clip(last.predicates), &term{
			kind: binaryTerm, typ: syntax.BooleanType, op: syntax.Equal, needs: needsNode | operand.needs, args: []*term{own, operand},
		})
		last.equalities = equalitiesOf(last.predicates)
		searched, _ := last.searchedLeaf(list)
		if last.axis == syntax.Child && list.HasEntries() && (searched != nil || last.keyOperands(list) != nil) {
			path := &term{kind: pathTerm, origin: side.origin, needs: t.needs, steps: steps}
			return &term{kind: callTerm, typ: syntax.BooleanType, text: "boolean", needs: t.needs, args: []*term{path}}
		}
	}
	return t
}

// resolve returns the schema node at the end of a path of names and "..", or nil.
func (c *compiler) resolve(t *term) *schema.Node {
	if t.kind != pathTerm || len(t.steps) == 0 || len(t.filters) > 0 || t.origin == fromStart || t.origin == fromContext {
		return nil
	}
	at := c.context
	if t.origin == fromRoot {
		at = c.engine.model.Root
	}
	for i := 0; i < len(t.steps) && at != nil; i++ {
		if t.steps[i].isUp() {
			at = nameOf(at).Parent
		} else {
			at, _ = t.steps[i].only(at)
		}
	}
	return at
}

package schema

import (
	"slices"
	"strconv"
	"strings"
)

// Path leads from the root to an instance. The empty Path is the root. Only its
// last step may name a whole list or leaf-list.
type Path []Step

// Step selects a child, and one of its entries if it is a list or leaf-list.
type Step struct {
	Node     *Node
	Keys     []Value // a list entry's keys, or a leaf-list entry's value
	Position int     // from 1, for an entry that has no keys; else 0
}

// IsEntry reports whether s selects one entry of a list or leaf-list.
func (s Step) IsEntry() bool { return len(s.Keys) > 0 || s.Position > 0 }

// IsWholeList reports whether s selects all entries of a list or leaf-list.
func (s Step) IsWholeList() bool { return s.Node.HasEntries() && !s.IsEntry() }

// Equal reports whether both steps select the same instance.
func (s Step) Equal(other Step) bool {
	return s.Node == other.Node && s.Position == other.Position &&
		slices.EqualFunc(s.Keys, other.Keys, Value.Equal)
}

// Last returns the final step of a path that is not empty.
func (p Path) Last() Step { return p[len(p)-1] }

// Target returns the schema node that p leads to in model.
func (p Path) Target(model *Model) *Node {
	if len(p) == 0 {
		return model.Root
	}
	return p.Last().Node
}

// Parent returns p without its last step. The root is its own parent.
func (p Path) Parent() Path { return slices.Clip(p[:max(len(p)-1, 0)]) }

// Append returns a longer path and leaves p as it is.
func (p Path) Append(steps ...Step) Path { return slices.Concat(p, steps) }

// Equal reports whether both paths lead to the same instance.
func (p Path) Equal(other Path) bool { return slices.EqualFunc(p, other, Step.Equal) }

// Contains reports whether other leads to p's instance or into it. A whole list
// contains its entries.
func (p Path) Contains(other Path) bool {
	if len(other) < len(p) {
		return false
	}
	for i, step := range p {
		if !step.Equal(other[i]) && (step.IsEntry() || step.Node != other[i].Node) {
			return false
		}
	}
	return true
}

// String returns p as an instance-identifier in JSON (RFC 7951, Section 6.11).
func (p Path) String() string {
	return p.Format(func(n *Node) string { return n.Member }, Value.String)
}

// Format returns p as an instance-identifier whose names and key values the
// caller spells, as XML needs.
func (p Path) Format(name func(*Node) string, value func(Value) string) string {
	if len(p) == 0 {
		return "/"
	}
	var room [128]byte
	out := room[:0]
	for _, step := range p {
		out = append(append(out, '/'), name(step.Node)...)
		if step.Position > 0 {
			out = append(strconv.AppendInt(append(out, '['), int64(step.Position), 10), ']')
		}
		for i, key := range step.Keys {
			label, text, mark := ".", value(key), "'"
			if step.Node.Kind == List {
				label = name(step.Node.Keys[i])
			}
			if strings.Contains(text, "'") {
				mark = `"`
			}
			for _, part := range [...]string{"[", label, "=", mark, text, mark, "]"} {
				out = append(out, part...)
			}
		}
	}
	return string(out)
}

package treegen

import (
	"math"
	"slices"
	"strings"

	"github.com/yanggate/yanggate/schema"
)

// Value returns a value of a leaf or leaf-list, or the zero Value if none was
// found. In a union it has the first member that accepts its text, so that every
// format reads it back as the same member.
func (g *Generator) Value(leaf *schema.Node) schema.Value { return g.valueOf(leaf.Type, leaf.Module) }

func (g *Generator) valueOf(t *schema.Type, module *schema.Module) schema.Value {
	const tries = 40
	names := schema.Names{Default: module}
	for range tries {
		value, err := g.candidate(pick(g, t.Concrete))
		if err != nil || value.IsZero() {
			continue
		}
		if again, err := t.Parse(value.String(), names); err == nil && again.Settled() == value {
			return value
		}
	}
	return schema.Value{}
}

// candidate makes one attempt at a value of a concrete type.
func (g *Generator) candidate(t *schema.Type) (schema.Value, error) {
	switch t.Kind {
	case schema.String:
		return t.Parse(g.text(t), schema.Names{})
	case schema.Boolean:
		return t.FromBool(g.random.IntN(2) == 0), nil
	case schema.Empty:
		return t.Parse("", schema.Names{})
	case schema.Enumeration:
		if len(t.Enums) == 0 {
			return schema.Value{}, nil
		}
		return t.FromInt(int64(pick(g, t.Enums).Value))
	case schema.Bits:
		var positions []uint32
		for _, bit := range t.Bits {
			if g.random.IntN(2) == 0 {
				positions = append(positions, bit.Position)
			}
		}
		return t.FromPositions(positions)
	case schema.Binary:
		data := make([]byte, g.length(t))
		for i := range data {
			data[i] = byte(g.random.Uint32())
		}
		return t.FromBinary(data)
	case schema.Identityref:
		return g.identity(t)
	case schema.InstanceIdentifier:
		return t.FromPath(g.outermostPath())
	default:
		if t.Kind.IsUnsigned() {
			return t.FromUint(g.number(t))
		}
		return t.FromInt(int64(g.number(t)))
	}
}

// outermostPath gives up on a path inside the key of another.
func (g *Generator) outermostPath() schema.Path {
	if g.inPath {
		return nil
	}
	g.inPath = true
	defer func() { g.inPath = false }()
	return g.Path()
}

func (g *Generator) identity(t *schema.Type) (schema.Value, error) {
	var derived []*schema.Identity
	for _, id := range g.model.Identities {
		if !slices.ContainsFunc(t.Bases, func(base *schema.Identity) bool { return !id.DerivedFrom(base) }) {
			derived = append(derived, id)
		}
	}
	if len(derived) == 0 {
		return schema.Value{}, nil
	}
	return t.FromIdentity(pick(g, derived))
}

// number favours the ends of a range and small numbers, where the faults are.
func (g *Generator) number(t *schema.Type) uint64 {
	span := bounds(t.Kind)
	if t.Range != nil {
		span = pick(g, t.Range.Intervals)
	}
	// Wrapping arithmetic serves signed bounds as well.
	switch width, small := span.Max-span.Min, g.random.Uint64N(30); g.random.IntN(6) {
	case 0:
		return span.Min
	case 1:
		return span.Max
	case 2, 3:
		if small-span.Min <= width {
			return small
		}
		return span.Min + min(small, width)
	default:
		return span.Min + min(g.random.Uint64N(max(width, 1))>>g.random.IntN(16), width)
	}
}

func bounds(k schema.TypeKind) schema.Interval {
	if k.IsUnsigned() {
		return schema.Interval{Max: math.MaxUint64 >> (64 - 8<<(k-schema.Uint8))}
	}
	largest := uint64(math.MaxInt64) >> (64 - 8<<min(k, schema.Int64))
	return schema.Interval{Min: ^largest, Max: largest}
}

func (g *Generator) length(t *schema.Type) int {
	const usual, longest = 12, 1 << 16
	if t.Length == nil {
		return g.random.IntN(usual)
	}
	span := pick(g, t.Length.Intervals)
	return int(min(span.Min+g.random.Uint64N(min(span.Max-span.Min, usual)+1), longest))
}

func (g *Generator) text(t *schema.Type) string {
	if t.XPath {
		// Without predicates, whose quoting is the sender's own choice.
		return g.outermostPath().Target(g.model).String()
	}
	wanted := slices.DeleteFunc(slices.Clone(t.Patterns), func(p schema.Pattern) bool { return p.Invert })
	if len(wanted) > 0 {
		return g.matching(pick(g, wanted).Text, g.length(t))
	}
	alphabet := []rune("abcdefghijklmnopqrstuvwxyz0123456789")
	if g.random.IntN(3) == 0 {
		alphabet = []rune("aZ7 -_./:,=%'\"\\<>&]\t\n\ré€😀") // what some format or URL has to escape
	}
	var text strings.Builder
	for range g.length(t) {
		text.WriteRune(pick(g, alphabet))
	}
	return text.String()
}

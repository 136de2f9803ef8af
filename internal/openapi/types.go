package openapi

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/yanggate/yanggate/schema"
)

// An enumeration with more names than this is written once, as a component.
const maxInlineNames = 8

// typeShape describes the values of t in JSON (RFC 7951, Section 6).
func (b *builder) typeShape(t *schema.Type) shape {
	if known, ok := b.types[t]; ok {
		return known
	}
	var s shape
	if len(t.Concrete) == 1 {
		s = b.concreteShape(t.Concrete[0])
	} else {
		for _, member := range t.Concrete {
			s.AnyOf = append(s.AnyOf, new(b.concreteShape(member)))
		}
	}
	if len(s.Enum) > maxInlineNames || len(s.AnyOf) > 0 && strings.Contains(t.Name, ":") {
		s = shape{AllOf: []*shape{b.share(t.Name, &s)}}
	}
	b.types[t] = s
	return s
}

func (b *builder) concreteShape(t *schema.Type) shape {
	switch t.Kind {
	case schema.Int64, schema.Uint64:
		return shape{Type: "string", Pattern: `^[+-]?[0-9]+$`, Description: "An " + t.Kind.String() + " as a string." + restriction("Range", t.Range)}
	case schema.Decimal64:
		return shape{Type: "string", Pattern: fmt.Sprintf(`^[+-]?[0-9]+(\.[0-9]{1,%d}0*)?$`, t.FractionDigits),
			Description: "A decimal64 as a string." + restriction("Range", t.Range)}
	case schema.String:
		return stringShape(t)
	case schema.Boolean:
		return shape{Type: "boolean"}
	case schema.Enumeration:
		var names []string
		for _, e := range t.Enums {
			names = append(names, e.Name)
		}
		return *oneOfWords(names...)
	case schema.Bits:
		var names []string
		for _, bit := range t.Bits {
			names = append(names, bit.Name)
		}
		return shape{Type: "string", Description: "Any of these, separated by spaces: " + strings.Join(names, ", ") + "."}
	case schema.Binary:
		return shape{Type: "string", Format: "byte", Description: strings.TrimSpace(restriction("Length in bytes", t.Length))}
	case schema.Empty:
		return shape{Type: "array", MinItems: 1, MaxItems: 1, Items: &shape{Type: "string", Nullable: true, Enum: []*string{nil}}, Description: "Always [null]."}
	case schema.Identityref:
		var names []string
		for _, id := range b.model.Identities {
			if _, err := t.FromIdentity(id); err == nil {
				names = append(names, id.QName)
			}
		}
		return *oneOfWords(names...)
	case schema.InstanceIdentifier:
		return shape{Type: "string", Description: "A path such as /module:list[key='value']/leaf."}
	}
	return integerShape(t)
}

func restriction(what string, r *schema.Range) string {
	if r == nil {
		return ""
	}
	return " " + what + ": " + r.Text + "."
}

// integerShape is for the types of up to 32 bits, which JSON has as numbers.
func integerShape(t *schema.Type) shape {
	bounds := map[schema.TypeKind][2]int64{
		schema.Int8: {math.MinInt8, math.MaxInt8}, schema.Int16: {math.MinInt16, math.MaxInt16}, schema.Int32: {math.MinInt32, math.MaxInt32},
		schema.Uint8: {0, math.MaxUint8}, schema.Uint16: {0, math.MaxUint16}, schema.Uint32: {0, math.MaxUint32},
	}[t.Kind]
	s := shape{Type: "integer", Format: "int32", Minimum: &bounds[0], Maximum: &bounds[1]}
	if t.Kind == schema.Uint32 {
		s.Format = "int64"
	}
	if t.Range == nil {
		return s
	}
	spans := t.Range.Intervals
	bounds = [2]int64{int64(spans[0].Min), int64(spans[len(spans)-1].Max)}
	if len(spans) > 1 {
		for _, span := range spans {
			s.AnyOf = append(s.AnyOf, &shape{Minimum: new(int64(span.Min)), Maximum: new(int64(span.Max))})
		}
	}
	return s
}

func stringShape(t *schema.Type) shape {
	s := shape{Type: "string"}
	if t.Length != nil {
		spans := t.Length.Intervals
		if s.MinLength = spans[0].Min; spans[len(spans)-1].Max <= math.MaxInt32 {
			s.MaxLength = new(spans[len(spans)-1].Max)
		}
		if len(spans) > 1 {
			s.Description = restriction("Length", t.Length)
		}
	}
	for _, p := range t.Patterns {
		switch portable, ok := portablePattern(p.Text); {
		case !ok && p.Invert:
			s.Description += " Must not match the YANG pattern `" + p.Text + "`."
		case !ok:
			s.Description += " YANG pattern: `" + p.Text + "`."
		case p.Invert:
			s.AllOf = append(s.AllOf, &shape{Not: &shape{Pattern: portable}})
		case s.Pattern == "":
			s.Pattern = portable
		default:
			s.AllOf = append(s.AllOf, &shape{Pattern: portable})
		}
	}
	s.Description = strings.TrimSpace(s.Description)
	return s
}

// literal returns a default as JSON.
func literal(v schema.Value) []byte {
	quoted := []schema.TypeKind{schema.Int64, schema.Uint64}
	if kind := v.Type().Kind; kind == schema.Boolean || (kind.IsSigned() || kind.IsUnsigned()) && !slices.Contains(quoted, kind) {
		return v.Append(nil)
	}
	text, _ := jsontext.AppendQuote(nil, v.String()) // a value is valid UTF-8
	return text
}

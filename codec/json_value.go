package codec

import (
	"bytes"
	"math/big"
	"strconv"
	"strings"

	"github.com/yanggate/yanggate/schema"
)

// jsonKind is how a value is written (RFC 7951, Section 6).
type jsonKind uint8

const (
	jsonOther jsonKind = iota
	jsonString
	jsonNumber
	jsonBoolean
	jsonEmpty       // [null]
	jsonEmptyObject // {}
)

func jsonKindOf(k schema.TypeKind) jsonKind {
	switch k {
	case schema.Int8, schema.Int16, schema.Int32, schema.Uint8, schema.Uint16, schema.Uint32:
		return jsonNumber
	case schema.Boolean:
		return jsonBoolean
	case schema.Empty:
		return jsonEmpty
	default:
		return jsonString
	}
}

func jsonShape(t *schema.Type) string {
	return [...]string{
		jsonString: "a JSON string", jsonNumber: "a JSON number", jsonBoolean: "true or false", jsonEmpty: "[null]",
	}[jsonKindOf(t.Kind)]
}

// scalar reads the next value if a leaf could have it.
func (s *jsonSource) scalar() (jsonKind, []byte) {
	c := s.peek()
	start := s.pos
	switch {
	case c == '"':
		return jsonString, s.text()
	case c == '-' || isDigit(c):
		return jsonNumber, s.number()
	case s.literal("true"), s.literal("false"):
		return jsonBoolean, s.data[start:s.pos]
	case s.literals("[", "null", "]"):
		return jsonEmpty, nil
	case s.literals("{", "}"):
		return jsonEmptyObject, nil
	}
	return jsonOther, nil
}

// value takes the first member that is written as the kind of value found and
// accepts it (RFC 7951, Section 6.10).
func (s *jsonSource) value(t *schema.Type, module *schema.Module) (schema.Value, error) {
	kind, text := s.scalar()
	var refused refusals
	for _, member := range t.Concrete {
		if kind != jsonKindOf(member.Kind) && (!s.Lenient || t.InUnion || !isTolerated(kind, member.Kind)) {
			continue
		}
		if kind == jsonBoolean {
			return member.FromBool(text[0] == 't'), nil
		}
		if kind == jsonNumber && member.Kind != schema.Decimal64 {
			text = withoutExponent(text)
		}
		value, err := s.parseText(member, module, text)
		if err == nil {
			return value, nil
		}
		refused.add(err)
	}
	var found string
	switch kind {
	case jsonString:
		found = "the string " + quote(text)
	case jsonNumber:
		found = "the number " + unquoted(text)
	case jsonBoolean:
		found = string(text)
	case jsonEmpty:
		found = "[null]"
	case jsonEmptyObject:
		found = "an object"
	case jsonOther:
		found = s.describe()
		s.skip()
	}
	return schema.Value{}, refused.err(t, found, jsonShape)
}

// withoutExponent spells out an integer such as 1.5e3: RFC 7951, Section 6.1 asks
// only for a JSON number. So it does for 0.0, which other validators take as well.
// Any other number is returned as it is.
func withoutExponent(number []byte) []byte {
	const longest = 40 // of the text and of the exponent, so that the arithmetic stays small
	if len(number) > 2 && len(bytes.Trim(number, "-0.")) == 0 {
		return []byte("0")
	}
	for i, c := range number {
		if c != 'e' && c != 'E' {
			continue
		}
		exponent, err := strconv.Atoi(string(number[i+1:]))
		if err != nil || len(number) > longest || exponent > longest || exponent < -longest {
			break
		}
		if n, ok := new(big.Rat).SetString(string(number)); ok && n.IsInt() {
			return n.Num().Append(nil, 10)
		}
	}
	return number
}

func isTolerated(found jsonKind, k schema.TypeKind) bool {
	if k == schema.Empty {
		return found == jsonEmptyObject
	}
	return (found == jsonString || found == jsonNumber) && (isInteger(k) || k == schema.Decimal64)
}

// unquoted shows text that needs no escapes, cut to a readable length.
func unquoted(text []byte) string { return strings.ReplaceAll(quote(text), `"`, "") }

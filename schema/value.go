package schema

import (
	"encoding/base64"
	"strconv"
)

// Value is a checked value of a leaf, in canonical form. The zero Value is none.
// Only the methods of [Type] make one.
type Value struct {
	typ *Type
	// The bytes of a binary; the canonical text of a string, enumeration, bits,
	// identityref or instance-identifier.
	text string
	// A number, a boolean, an enumeration's value or an identity's index.
	num uint64
}

// IsZero reports whether v is no value at all.
func (v Value) IsZero() bool { return v.typ == nil }

// Type returns the concrete type that v matched: never a union or a leafref.
func (v Value) Type() *Type {
	if v.isTentative() {
		return v.typ.settled
	}
	return v.typ
}

// Int returns a signed integer, an enumeration's value, or a decimal64 scaled
// by its fraction digits.
func (v Value) Int() int64 { return int64(v.num) }

// Uint returns an unsigned integer.
func (v Value) Uint() uint64 { return v.num }

// Bool returns a boolean.
func (v Value) Bool() bool { return v.num != 0 }

// Binary returns the bytes of a binary, as a string so that they cannot change.
func (v Value) Binary() string { return v.text }

// Identity returns what an identityref names, or nil for another type.
func (v Value) Identity() *Identity {
	if v.typ == nil || v.typ.Kind != Identityref {
		return nil
	}
	return v.typ.model.Identities[v.num]
}

// Path returns what an instance-identifier names, or nil for another type.
func (v Value) Path() Path {
	if v.typ == nil || v.typ.Kind != InstanceIdentifier {
		return nil
	}
	path, _ := v.typ.model.ParsePath(v.text, Names{}) // the text was made from a path
	return path
}

// String returns the canonical form (RFC 7950, Section 9.1), with module names
// as prefixes. It does not allocate unless v is a number or a binary.
func (v Value) String() string {
	if v.isText() {
		return v.text
	}
	if v.typ.Kind == Boolean {
		return strconv.FormatBool(v.Bool())
	}
	var buf [24]byte
	return string(v.Append(buf[:0]))
}

// Append appends the form that [Value.String] returns.
func (v Value) Append(dst []byte) []byte {
	switch {
	case v.isText():
		return append(dst, v.text...)
	case v.typ.Kind.IsSigned():
		return strconv.AppendInt(dst, v.Int(), 10)
	case v.typ.Kind.IsUnsigned():
		return strconv.AppendUint(dst, v.num, 10)
	case v.typ.Kind == Decimal64:
		return appendDecimal(dst, v.Int(), v.typ.FractionDigits)
	case v.typ.Kind == Boolean:
		return strconv.AppendBool(dst, v.Bool())
	}
	return base64.StdEncoding.AppendEncode(dst, []byte(v.text))
}

// Equal reports whether v and other have the same canonical form. This is how
// keys compare: a URL cannot tell the number 7 from the string "7" in a union.
// Use == to tell them apart.
func (v Value) Equal(other Value) bool {
	if v.typ == other.typ && !v.isTentative() {
		return v == other
	}
	return v.typ != nil && other.typ != nil && v.String() == other.String()
}

func (v Value) isText() bool {
	return v.typ == nil || v.typ.Kind >= String && v.typ.Kind != Boolean && v.typ.Kind != Binary
}

// appendDecimal keeps one digit on each side of the point (RFC 7950, Section 9.3.2).
func appendDecimal(dst []byte, scaled int64, fractionDigits int) []byte {
	magnitude := uint64(scaled)
	if scaled < 0 {
		dst = append(dst, '-')
		magnitude = -magnitude
	}
	unit := uint64(1)
	for range fractionDigits {
		unit *= 10
	}
	dst = append(strconv.AppendUint(dst, magnitude/unit, 10), '.')
	for rest := magnitude % unit; ; {
		unit /= 10
		dst = append(dst, byte('0'+rest/unit))
		if rest %= unit; rest == 0 {
			return dst
		}
	}
}

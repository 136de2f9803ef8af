package schema

import "slices"

// Whether a value belongs to a reference in a union, or to a later member, is
// known only when the targets are (RFC 7950, Section 9.12.4). JSON limits the
// later members to those of its kind of value (RFC 7951, Section 6.10), and bare
// text does not. So a value from text keeps that fact until it is validated, by
// having a twin of its concrete type.

// prepareTentative makes the twins for a union in which the source of a value can matter.
func (t *Type) prepareTentative() {
	if t.tentative != nil {
		return
	}
	var earlier []*Type
	for i, member := range t.Members {
		for _, concrete := range member.Concrete {
			differs := func(later *Type) bool { return !concrete.isWrittenLike(later) }
			hasRival := func(later *Type) bool { return slices.ContainsFunc(later.Concrete, differs) }
			if member.RequireInstance && !slices.Contains(earlier, concrete) && slices.ContainsFunc(t.Members[i+1:], hasRival) {
				twin := *concrete
				twin.settled = concrete
				t.tentative = append(t.tentative, &twin)
			}
			earlier = append(earlier, concrete)
		}
	}
}

// isWrittenLike reports whether two concrete types take the same kind of JSON value.
func (t *Type) isWrittenLike(other *Type) bool {
	isNumber := func(k TypeKind) bool { return k < Uint64 && k != Int64 }
	isString := func(k TypeKind) bool { return !isNumber(k) && k != Boolean && k != Empty }
	a, b := t.Kind, other.Kind
	return a == b || isNumber(a) && isNumber(b) || isString(a) && isString(b)
}

// Tentative notes that v, a value of one of t's concrete types, was read from text
// that says nothing of its type, as in XML. [Type.Parse] does so itself. The result
// is v unless that can make a difference to [Value.As].
func (t *Type) Tentative(v Value, text string) Value {
	for _, twin := range t.tentative {
		if twin.settled == v.typ {
			if v.typ = twin; v.keepsSpelling() {
				v.text = text
			}
		}
	}
	return v
}

func (v Value) isTentative() bool { return v.typ != nil && v.typ.settled != nil }

// keepsSpelling reports whether v.text is free to hold the text as it was given.
func (v Value) keepsSpelling() bool { return v.isTentative() && !v.isText() && v.typ.Kind != Binary }

// Settled undoes [Type.Tentative].
func (v Value) Settled() Value {
	if v.keepsSpelling() {
		v.text = ""
	}
	v.typ = v.Type()
	return v
}

// As returns v as a value of member, a later member of its union, or the zero
// Value if member would not have taken it.
func (v Value) As(member *Type, names Names) Value {
	text := v.String()
	if v.keepsSpelling() {
		text = v.text
	}
	for _, concrete := range member.Concrete {
		if v.isTentative() || concrete.isWrittenLike(v.typ) {
			if value, err := concrete.parseConcrete(text, names); err == nil {
				return value
			}
		}
	}
	return Value{}
}

package codec

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"strconv"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// value takes the first member that accepts the next item (RFC 9254, Section 6).
func (s *cborSource) value(t *schema.Type, module *schema.Module) (schema.Value, error) {
	start, levels, depth := s.pos, len(s.levels), s.depth
	var refused refusals
	for _, member := range t.Concrete {
		value, err := s.concrete(member, t.InUnion, module)
		if err == nil {
			return value, nil
		}
		refused.add(err)
		s.rewind(start)
		s.levels, s.depth = s.levels[:levels], depth
	}
	found := s.describe()
	s.skip()
	return schema.Value{}, refused.err(t, found, func(member *schema.Type) string { return s.shape(member, t.InUnion) })
}

// unionTag returns the tag that a kind has inside a union, or 0 (RFC 9254, Section 6.12).
func unionTag(k schema.TypeKind) uint64 {
	switch k {
	case schema.Bits:
		return tagBits
	case schema.Enumeration:
		return tagEnumeration
	case schema.Identityref:
		return tagIdentityref
	case schema.InstanceIdentifier:
		return tagInstance
	default:
		return 0
	}
}

func (s *cborSource) concrete(t *schema.Type, inUnion bool, module *schema.Module) (schema.Value, error) {
	if tag := unionTag(t.Kind); inUnion && tag != 0 && !s.head().isTag(tag) {
		return schema.Value{}, errOtherKind
	}
	start := s.pos
	switch h := s.head(); {
	case h.major == majorText && s.takesText(t.Kind, inUnion):
		return s.parseText(t, module, s.content(h))
	case h.isInteger() && (isInteger(t.Kind) || t.Kind == schema.Enumeration && !inUnion):
		return integerValue(t, h)
	case t.Kind == schema.Boolean && (h.initial == cborTrue || h.initial == cborFalse):
		return t.FromBool(h.initial == cborTrue), nil
	case t.Kind == schema.Identityref && h.major == majorUint && s.Format.hasSIDs():
		if id := s.Model.IdentityBySID(schema.SID(h.argument)); id != nil {
			return t.FromIdentity(id)
		}
		return schema.Value{}, badValue(strconv.FormatUint(h.argument, 10), "is not the SID of a known identity")
	case t.Kind == schema.Binary && h.major == majorBytes:
		return t.FromBinary(s.content(h))
	case t.Kind == schema.Empty && h.initial == cborNull:
		return t.Parse("", schema.Names{})
	case t.Kind == schema.Decimal64 && h.isTag(tagDecimal):
		return s.decimal(t)
	case t.Kind == schema.Bits && !inUnion && (h.major == majorBytes || h.major == majorArray):
		s.rewind(start)
		return s.bits(t)
	case t.Kind == schema.InstanceIdentifier && (h.major == majorUint || h.major == majorArray) && s.Format.hasSIDs():
		s.rewind(start)
		return s.instanceIdentifier(t)
	}
	return schema.Value{}, errOtherKind
}

func (s *cborSource) takesText(k schema.TypeKind, inUnion bool) bool {
	switch k {
	case schema.String:
		return true
	case schema.Enumeration, schema.Bits:
		return inUnion
	case schema.Identityref, schema.InstanceIdentifier:
		return s.Format != CBORSID
	default:
		return false
	}
}

func (s *cborSource) shape(t *schema.Type, inUnion bool) string {
	shape := "an integer"
	switch t.Kind {
	case schema.Decimal64:
		shape = "a decimal fraction (tag 4)"
	case schema.Boolean:
		shape = "true or false"
	case schema.Binary:
		shape = "a byte string"
	case schema.Empty:
		shape = "null"
	case schema.Identityref, schema.InstanceIdentifier:
		shape = [...]string{CBORSID: "a SID (id=sid)", CBORName: "a name (id=name)", CBOR: "a SID or a name"}[s.Format]
	default:
		if s.takesText(t.Kind, inUnion) {
			shape = "a text string"
		} else if t.Kind == schema.Bits {
			shape = "a byte string or an array"
		}
	}
	if tag := unionTag(t.Kind); inUnion && tag != 0 {
		return fmt.Sprintf("%s in tag %d", shape, tag)
	}
	return shape
}

func badValue(value, reason string) error { return &schema.ValueError{Value: value, Reason: reason} }

func invalid(format string, args ...any) error {
	return tree.Errorf(tree.InvalidValue, nil, format, args...)
}

func integerValue(t *schema.Type, h head) (schema.Value, error) {
	if h.major == majorUint {
		return t.FromUint(h.argument)
	}
	if h.argument > math.MaxInt64 {
		return schema.Value{}, badValue(string(appendCBORInteger(nil, h)), "does not fit "+t.Kind.String())
	}
	return t.FromInt(^int64(h.argument))
}

// appendCBORInteger appends the decimal digits of an item of major type 0 or 1.
func appendCBORInteger(dst []byte, h head) []byte {
	if h.major == majorUint {
		return strconv.AppendUint(dst, h.argument, 10)
	}
	if h.argument == math.MaxUint64 {
		return append(dst, "-18446744073709551616"...)
	}
	return strconv.AppendUint(append(dst, '-'), h.argument+1, 10)
}

// decimal reads [exponent, mantissa], with any exponent that makes the value exact.
func (s *cborSource) decimal(t *schema.Type) (schema.Value, error) {
	const rule = "a decimal fraction must be an array of an exponent and a mantissa (RFC 8949, Section 3.4.4)"
	if !s.beginArray() || !s.nextItem() {
		return schema.Value{}, invalid(rule)
	}
	exponent := s.head()
	if !exponent.isInteger() || !s.nextItem() {
		return schema.Value{}, invalid(rule)
	}
	var room [24]byte
	mantissa, err := s.appendMantissa(room[:0])
	if err != nil || s.nextItem() {
		return schema.Value{}, invalid(rule)
	}
	const beyondAnyMantissa = 1000
	shift := int(min(exponent.argument, beyondAnyMantissa))
	if exponent.major == majorNegative {
		shift = -1 - shift
	}
	scaled, reason := scale(mantissa, shift+t.FractionDigits)
	if reason != "" {
		text := string(mantissa) + "e" + string(appendCBORInteger(nil, exponent))
		return schema.Value{}, badValue(text, fmt.Sprintf("%s decimal64 with %d fraction digits", reason, t.FractionDigits))
	}
	return t.FromInt(scaled)
}

// appendMantissa appends the decimal digits of an integer or a short bignum.
func (s *cborSource) appendMantissa(dst []byte) ([]byte, error) {
	const maxBignumBytes = 64
	tag := s.head()
	if tag.isInteger() {
		return appendCBORInteger(dst, tag), nil
	}
	if h := s.head(); h.major == majorBytes && (tag.isTag(tagBignum) || tag.isTag(tagNegativeBignum)) {
		if content := s.content(h); len(content) <= maxBignumBytes {
			n := new(big.Int).SetBytes(content)
			if tag.isTag(tagNegativeBignum) {
				n.Not(n)
			}
			return append(dst, n.String()...), nil
		}
	}
	return nil, errors.ErrUnsupported
}

// scale multiplies an integer by a power of ten, or says why it cannot.
func scale(digits []byte, shift int) (scaled int64, reason string) {
	if len(digits) == 1 && digits[0] == '0' {
		return 0, ""
	}
	for ; shift < 0; shift++ {
		if digits[len(digits)-1] != '0' {
			return 0, "is too precise for"
		}
		digits = digits[:len(digits)-1]
	}
	scaled, err := strconv.ParseInt(string(digits), 10, 64)
	for ; err == nil && shift > 0 && scaled <= math.MaxInt64/10 && scaled >= math.MinInt64/10; shift-- {
		scaled *= 10
	}
	if err != nil || shift > 0 {
		return 0, "does not fit"
	}
	return scaled, ""
}

package schema

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// FromUint makes a value of an integer or enumeration type.
func (t *Type) FromUint(n uint64) (Value, error) {
	if !t.Kind.IsUnsigned() {
		if n > math.MaxInt64 {
			return Value{}, t.boundsError(strconv.FormatUint(n, 10))
		}
		return t.FromInt(int64(n))
	}
	if n > t.Kind.bounds().Max {
		return Value{}, t.boundsError(strconv.FormatUint(n, 10))
	}
	value := Value{typ: t, num: n}
	if t.Range != nil && !t.Range.holdsUnsigned(n) {
		return Value{}, t.rangeError(value)
	}
	return value, nil
}

// FromInt makes a value of an integer or enumeration type, or of a decimal64
// type from a number already scaled by its fraction digits.
func (t *Type) FromInt(n int64) (Value, error) {
	if t.Kind == Enumeration {
		for i := range t.Enums {
			if int64(t.Enums[i].Value) == n {
				return t.enumValue(&t.Enums[i]), nil
			}
		}
		return Value{}, t.boundsError(strconv.FormatInt(n, 10))
	}
	if t.Kind.IsUnsigned() && n >= 0 {
		return t.FromUint(uint64(n))
	}
	if bounds := t.Kind.bounds(); n < int64(bounds.Min) || n > int64(bounds.Max) || t.Kind.IsUnsigned() {
		return Value{}, t.boundsError(strconv.FormatInt(n, 10))
	}
	value := Value{typ: t, num: uint64(n)}
	if t.Range != nil && !t.Range.holdsSigned(n) {
		return Value{}, t.rangeError(value)
	}
	return value, nil
}

// bounds returns the values that a built-in number type can hold.
func (k TypeKind) bounds() Interval {
	if k.IsUnsigned() {
		return Interval{Max: math.MaxUint64 >> (64 - 8<<(k-Uint8))}
	}
	largest := uint64(math.MaxInt64) >> (64 - 8<<min(k, Int64))
	return Interval{Min: ^largest, Max: largest}
}

func (t *Type) boundsError(text string) error {
	if t.Kind == Enumeration {
		return datatypeError(text, "is not a value of the enumeration")
	}
	bounds := t.Kind.bounds()
	lowest, highest := Value{typ: t, num: bounds.Min}, Value{typ: t, num: bounds.Max}
	return datatypeError(text, fmt.Sprintf("does not fit %s (%s..%s)", t.Kind, lowest, highest))
}

func (t *Type) rangeError(value Value) error {
	return &ValueError{
		Rule: RuleRange, Value: value.String(), ErrorInfo: t.Range.ErrorInfo,
		Reason: "is outside the range " + t.Range.Text,
	}
}

func (t *Type) parseInteger(text string) (Value, error) {
	negative, digits := cutSign(text)
	if !isDigits(digits) {
		return Value{}, datatypeError(text, "is not an integer, which "+t.Kind.String()+" needs")
	}
	magnitude, err := strconv.ParseUint(digits, 10, 64)
	switch {
	case err != nil, negative && magnitude > 1<<63:
		return Value{}, t.boundsError(text)
	case negative:
		return t.FromInt(int64(-magnitude))
	}
	return t.FromUint(magnitude)
}

func (t *Type) parseDecimal(text string) (Value, error) {
	negative, unsigned := cutSign(text)
	whole, fraction, hasPoint := strings.Cut(unsigned, ".")
	if !isDigits(whole) || hasPoint && !isDigits(fraction) {
		return Value{}, datatypeError(text, "is not a decimal number such as 2.5 (RFC 7950, Section 9.3.1)")
	}
	fraction = strings.TrimRight(fraction, "0")
	if len(fraction) > t.FractionDigits {
		return Value{}, datatypeError(text, fmt.Sprintf("has more than %d fraction digits", t.FractionDigits))
	}
	const zeros = "000000000000000000"
	magnitude, err := strconv.ParseUint(whole+fraction+zeros[:t.FractionDigits-len(fraction)], 10, 64)
	if err != nil || magnitude > 1<<63 || magnitude == 1<<63 && !negative {
		return Value{}, t.boundsError(text)
	}
	if negative {
		magnitude = -magnitude
	}
	return t.FromInt(int64(magnitude))
}

func cutSign(text string) (negative bool, rest string) {
	if text != "" && (text[0] == '-' || text[0] == '+') {
		return text[0] == '-', text[1:]
	}
	return false, text
}

func isDigits(text string) bool {
	for i := range len(text) {
		if text[i] < '0' || text[i] > '9' {
			return false
		}
	}
	return text != ""
}

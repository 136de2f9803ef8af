package schema

import (
	"encoding/base64"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/yanggate/yanggate/internal/suggest"
)

// Parse reads a value from its lexical form (RFC 7950, Section 9). In a union
// the first member that accepts it wins. A refusal is a [*ValueError].
func (t *Type) Parse(text string, names Names) (Value, error) {
	if len(t.Concrete) == 1 {
		return t.Concrete[0].parseConcrete(text, names)
	}
	var refusals []error
	for _, member := range t.Concrete {
		value, err := member.parseConcrete(text, names)
		if err == nil {
			return t.Tentative(value, text), nil
		}
		refusals = append(refusals, err)
	}
	return Value{}, UnionError(text, refusals)
}

func (t *Type) parseConcrete(text string, names Names) (Value, error) {
	switch t.Kind {
	case String:
		return t.parseString(text)
	case Decimal64:
		return t.parseDecimal(text)
	case Boolean:
		if text != "true" && text != "false" {
			return Value{}, datatypeError(text, "is not a boolean: use true or false")
		}
		return t.FromBool(text == "true"), nil
	case Enumeration:
		return t.parseEnum(text)
	case Bits:
		return t.parseBits(text)
	case Binary:
		// The decoder skips line breaks, which RFC 4648, Section 3.3 does not allow.
		data, err := base64.StdEncoding.DecodeString(text)
		if err != nil || strings.ContainsAny(text, "\r\n") {
			return Value{}, datatypeError(text, "is not padded base64 (RFC 4648, Section 4)")
		}
		return t.FromBinary(data)
	case Empty:
		if text != "" {
			return Value{}, datatypeError(text, "is given, but type empty holds no value")
		}
		return Value{typ: t}, nil
	case Identityref:
		return t.parseIdentity(text, names)
	case InstanceIdentifier:
		path, err := t.model.ParsePath(text, names)
		if err != nil {
			return Value{}, datatypeError(text, "is not an instance-identifier: "+err.Error())
		}
		return t.FromPath(path)
	default:
		return t.parseInteger(text)
	}
}

// FromBool makes a value of a boolean type.
func (t *Type) FromBool(b bool) Value {
	if b {
		return Value{typ: t, num: 1}
	}
	return Value{typ: t}
}

// FromBinary makes a value of a binary type from a copy of data.
func (t *Type) FromBinary(data []byte) (Value, error) {
	value := Value{typ: t, text: string(data)}
	if t.Length != nil && !t.Length.holdsUnsigned(uint64(len(data))) {
		return Value{}, t.lengthError(value.String(), len(data), "bytes")
	}
	return value, nil
}

func (t *Type) lengthError(text string, length int, unit string) error {
	reason := fmt.Sprintf("has %d %s, outside the length %s", length, unit, t.Length.Text)
	return &ValueError{Rule: RuleLength, Value: text, Reason: reason, ErrorInfo: t.Length.ErrorInfo}
}

func (t *Type) parseString(text string) (Value, error) {
	if err := t.checkString(text); err != nil {
		return Value{}, err
	}
	if t.canonical != nil {
		canonical, err := t.canonical(text)
		if err != nil {
			return Value{}, datatypeError(text, "is not a valid "+t.Name+": "+err.Error())
		}
		// A derived type may exclude that form, and what is stored must be readable again.
		if canonical != text && t.checkString(canonical) == nil {
			text = canonical
		}
	}
	return Value{typ: t, text: text}, nil
}

func (t *Type) checkString(text string) error {
	length, err := countCharacters(text)
	if err != nil {
		return err
	}
	if t.Length != nil && !t.Length.holdsUnsigned(uint64(length)) {
		return t.lengthError(text, length, "characters")
	}
	for i := range t.Patterns {
		if pattern := &t.Patterns[i]; pattern.match(text) == pattern.Invert {
			return t.patternError(text, pattern)
		}
	}
	return nil
}

func (t *Type) patternError(text string, pattern *Pattern) error {
	reason := "does not match the pattern '"
	if pattern.Invert {
		reason = "matches the forbidden pattern '"
	}
	return &ValueError{
		Rule: RulePattern, Value: text, ErrorInfo: pattern.ErrorInfo,
		Reason: reason + pattern.Text + "' of " + t.Name,
	}
}

// countCharacters also refuses what RFC 7950, Section 9.4 excludes from strings.
func countCharacters(text string) (int, error) {
	count := 0
	for i := 0; i < len(text); count++ {
		if c := text[i]; c >= ' ' && c < utf8.RuneSelf {
			i++
			continue
		}
		r, size := utf8.DecodeRuneInString(text[i:])
		if r == utf8.RuneError && size == 1 {
			return 0, datatypeError(text, "is not valid UTF-8")
		}
		control := r < ' ' && r != '\t' && r != '\n' && r != '\r'
		noncharacter := r >= 0xFDD0 && r <= 0xFDEF || r&0xFFFE == 0xFFFE
		if control || noncharacter {
			return 0, datatypeError(text, fmt.Sprintf("holds %U, which a YANG string may not (RFC 7950, Section 9.4)", r))
		}
		i += size
	}
	return count, nil
}

func (t *Type) enumValue(enum *Enum) Value {
	return Value{typ: t, text: enum.Name, num: uint64(int64(enum.Value))}
}

func (t *Type) parseEnum(text string) (Value, error) {
	for i := range t.Enums {
		if t.Enums[i].Name == text {
			return t.enumValue(&t.Enums[i]), nil
		}
	}
	names := make([]string, len(t.Enums))
	for i, enum := range t.Enums {
		names[i] = enum.Name
	}
	return Value{}, datatypeError(text, "is not in the enumeration"+suggest.Choices(text, names))
}

func (t *Type) bitIndex(name string) int {
	return slices.IndexFunc(t.Bits, func(bit Bit) bool { return bit.Name == name })
}

func (t *Type) parseBits(text string) (Value, error) {
	var positions []uint32
	for name := range strings.FieldsFuncSeq(text, isSpace) {
		i := t.bitIndex(name)
		if i < 0 {
			names := make([]string, len(t.Bits))
			for j, bit := range t.Bits {
				names[j] = bit.Name
			}
			return Value{}, datatypeError(name, "is not a bit of the type"+suggest.Choices(name, names))
		}
		if slices.Contains(positions, t.Bits[i].Position) {
			return Value{}, datatypeError(text, "names the bit "+name+" twice")
		}
		positions = append(positions, t.Bits[i].Position)
	}
	return t.FromPositions(positions)
}

func isSpace(r rune) bool { return r == ' ' || r == '\t' || r == '\n' || r == '\r' }

// FromPositions makes a value of a bits type.
func (t *Type) FromPositions(positions []uint32) (Value, error) {
	for _, position := range positions {
		if !slices.ContainsFunc(t.Bits, func(bit Bit) bool { return bit.Position == position }) {
			return Value{}, datatypeError(fmt.Sprint(position), "is not the position of a bit of the type")
		}
	}
	var names []string
	for _, bit := range t.Bits {
		if slices.Contains(positions, bit.Position) {
			names = append(names, bit.Name)
		}
	}
	return Value{typ: t, text: strings.Join(names, " ")}, nil
}

func (t *Type) parseIdentity(text string, names Names) (Value, error) {
	prefix, name, qualified := strings.Cut(text, ":")
	if !qualified {
		prefix, name = "", text
	}
	if module := names.Resolve(t.model, prefix); module != nil && qualified == (prefix != "") {
		if id := module.Identity(name); id != nil {
			return t.FromIdentity(id)
		}
	}
	var allowed []string
	for _, id := range t.model.Identities {
		if t.missingBase(id) == nil && !id.importOnly {
			allowed = append(allowed, id.QName)
		}
	}
	return Value{}, datatypeError(text, "is not a known identity"+suggest.Choices(text, allowed))
}

// FromIdentity makes a value of an identityref type.
func (t *Type) FromIdentity(id *Identity) (Value, error) {
	if base := t.missingBase(id); base != nil {
		return Value{}, datatypeError(id.QName, "is not derived from the identity "+base.QName)
	}
	if id.importOnly {
		return Value{}, datatypeError(id.QName, "is in a module that is only imported; implement "+id.Module.Name+" with --yang (RFC 7950, Section 9.10.2)")
	}
	return Value{typ: t, text: id.QName, num: uint64(id.index)}, nil
}

// missingBase finds a base that id lacks: it needs all (RFC 7950, Section 9.10.2).
func (t *Type) missingBase(id *Identity) *Identity {
	for _, base := range t.Bases {
		if !id.DerivedFrom(base) {
			return base
		}
	}
	return nil
}

// FromPath makes a value of an instance-identifier type.
func (t *Type) FromPath(path Path) (Value, error) {
	if len(path) > 0 && path.Last().IsWholeList() {
		return Value{}, wholeListError(path, path.Last())
	}
	return t.FromTarget(path)
}

func wholeListError(path Path, step Step) error {
	return datatypeError(path.String(), "does not say which entry of "+step.Node.Name+" it means (RFC 7950, Section 9.13)")
}

// FromTarget is like [Type.FromPath], but the path may end at a whole list or
// leaf-list, as that of an error does (RFC 7950, Section 15.2).
func (t *Type) FromTarget(path Path) (Value, error) {
	text := path.String()
	if len(path) == 0 || path[0].Node.Parent != t.model.Root {
		return Value{}, datatypeError(text, "names no node of the datastore")
	}
	for i, step := range path {
		if step.IsWholeList() && i < len(path)-1 {
			return Value{}, wholeListError(path, step)
		}
		for _, key := range step.Keys {
			if s := key.String(); strings.Contains(s, "'") && strings.Contains(s, `"`) {
				return Value{}, datatypeError(text, "has a key with both kinds of quote, which XPath cannot write")
			}
		}
	}
	return Value{typ: t, text: text}, nil
}

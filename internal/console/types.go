package console

import (
	"strconv"

	"github.com/yanggate/yanggate/schema"
)

// valueType describes the type of a leaf or leaf-list.
type valueType struct {
	Name    string `json:"name"`
	Leafref string `json:"leafref,omitempty"` // the path as written
	Target  string `json:"target,omitempty"`  // the ID of the node that it leads to
	// Members are the types that a value can have: several for a union.
	Members []concreteType `json:"members"`
}

type concreteType struct {
	Name           string      `json:"name"`
	Kind           string      `json:"kind"`
	Range          string      `json:"range,omitempty"`
	Intervals      [][2]string `json:"intervals,omitempty"` // of an integer with a range
	Length         string      `json:"length,omitempty"`
	MinLength      bool        `json:"minLength,omitzero"` // the length cannot be zero
	Patterns       []string    `json:"patterns,omitempty"`
	NotPatterns    []string    `json:"notPatterns,omitempty"`
	FractionDigits int         `json:"fractionDigits,omitzero"`
	Options        []option    `json:"options,omitempty"`
}

// option is an enum, a bit or an identity, with the number that stands for it in CBOR.
type option struct {
	Name        string `json:"name"`
	Number      string `json:"number,omitempty"`
	Description string `json:"description,omitempty"`
}

func describeType(model *schema.Model, t *schema.Type) *valueType {
	d := &valueType{Name: t.Name, Members: each(t.Concrete, func(member *schema.Type) concreteType { return describeConcrete(model, member) })}
	if t.Target != nil {
		d.Leafref, d.Target = t.Path.Text, idOf(t.Target)
	}
	return d
}

func describeConcrete(model *schema.Model, t *schema.Type) concreteType {
	d := concreteType{Name: t.Name, Kind: t.Kind.String(), FractionDigits: t.FractionDigits, Options: optionsOf(model, t)}
	if t.Range != nil {
		d.Range = t.Range.Text
	}
	if t.Range != nil && t.Kind != schema.Decimal64 {
		d.Intervals = each(t.Range.Intervals, func(i schema.Interval) [2]string {
			if t.Kind.IsSigned() {
				return [2]string{strconv.FormatInt(int64(i.Min), 10), strconv.FormatInt(int64(i.Max), 10)}
			}
			return [2]string{strconv.FormatUint(i.Min, 10), strconv.FormatUint(i.Max, 10)}
		})
	}
	if t.Length != nil {
		d.Length, d.MinLength = t.Length.Text, t.Length.Intervals[0].Min > 0
	}
	for _, p := range t.Patterns {
		if p.Invert {
			d.NotPatterns = append(d.NotPatterns, p.Text)
		} else {
			d.Patterns = append(d.Patterns, p.Text)
		}
	}
	return d
}

func optionsOf(model *schema.Model, t *schema.Type) []option {
	var options []option
	for _, e := range t.Enums {
		options = append(options, option{e.Name, strconv.Itoa(int(e.Value)), e.Description})
	}
	for _, b := range t.Bits {
		options = append(options, option{b.Name, strconv.FormatUint(uint64(b.Position), 10), b.Description})
	}
	if t.Kind != schema.Identityref {
		return options
	}
	for _, id := range model.Identities {
		if _, err := t.FromIdentity(id); err == nil {
			options = append(options, option{id.QName, sidText(id.SID), id.Description})
		}
	}
	return options
}

func sidText(sid schema.SID) string {
	if sid == 0 {
		return ""
	}
	return strconv.FormatUint(uint64(sid), 10)
}

package differential

import (
	"fmt"
	"maps"
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/yanggate/yanggate/schema"
)

// mismatch is a place where two JSON texts differ.
type mismatch struct {
	schema       *schema.Node
	ours, theirs string
}

func (m mismatch) String() string {
	return fmt.Sprintf("%s is %.200s here and %.200s in yanglint", m.schema, m.ours, m.theirs)
}

// mismatches compares two instances of s. Only the order of an object's members,
// the escapes in strings and empty non-presence containers mean nothing.
func mismatches(s *schema.Node, ours, theirs jsontext.Value) []mismatch {
	var found []mismatch
	switch kind := ours.Kind(); {
	case s == nil || kind != theirs.Kind():
	case kind == '{':
		a, b := decode[map[string]jsontext.Value](ours), decode[map[string]jsontext.Value](theirs)
		if a == nil || b == nil {
			break
		}
		names := maps.Clone(a)
		maps.Copy(names, b)
		for _, name := range slices.Sorted(maps.Keys(names)) {
			child := s.Child(name)
			member := func(object map[string]jsontext.Value) jsontext.Value {
				if object[name] == nil && child != nil && child.Kind == schema.Container && !child.Presence {
					return jsontext.Value("{}")
				}
				return object[name]
			}
			found = append(found, mismatches(child, member(a), member(b))...)
		}
		return found
	case kind == '[' && s.HasEntries():
		if a, b := decode[[]jsontext.Value](ours), decode[[]jsontext.Value](theirs); len(a) == len(b) {
			for i := range a {
				found = append(found, mismatches(s, a[i], b[i])...)
			}
			return found
		}
	case kind == '"' && decode[string](ours) == decode[string](theirs), string(ours) == string(theirs):
		return nil
	}
	return []mismatch{{s, string(ours), string(theirs)}}
}

// decode returns the zero value for what is not a T.
func decode[T any](text []byte) T {
	var value, zero T
	if json.Unmarshal(text, &value) != nil {
		return zero
	}
	return value
}

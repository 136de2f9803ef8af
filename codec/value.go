package codec

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// parseText reads the lexical form of a concrete type, with module names as
// prefixes. It copies text only for the values that hold on to it.
func (in *input) parseText(t *schema.Type, module *schema.Module, text []byte) (schema.Value, error) {
	switch {
	case isInteger(t.Kind):
		if n, ok := parseSmallInteger(text); ok {
			return t.FromInt(n)
		}
	case t.Kind == schema.Enumeration:
		for i := range t.Enums {
			if t.Enums[i].Name == string(text) {
				return t.FromInt(int64(t.Enums[i].Value))
			}
		}
		return schema.Value{}, &unknownName{t, module, string(text)}
	case t.Kind == schema.Identityref:
		owner, name := module, text
		if i := bytes.IndexByte(text, ':'); i >= 0 {
			owner, name = in.Model.Module(string(text[:i])), text[i+1:]
		}
		if owner != nil {
			if id := owner.Identity(string(name)); id != nil {
				return t.FromIdentity(id)
			}
		}
		return schema.Value{}, &unknownName{t, module, string(text)}
	}
	return t.Parse(string(text), schema.Names{Default: module})
}

// unknownName puts off the search for the nearest name, which is wasted if a
// later member of a union accepts the text.
type unknownName struct {
	t      *schema.Type
	module *schema.Module
	text   string
}

func (e *unknownName) Error() string { return e.Unwrap().Error() }

func (e *unknownName) Unwrap() error {
	if _, err := e.t.Parse(e.text, schema.Names{Default: e.module}); err != nil {
		return err
	}
	return badValue(e.text, "is not a name of type "+e.t.Name)
}

func isInteger(k schema.TypeKind) bool { return k.IsSigned() || k.IsUnsigned() }

// parseSmallInteger reads decimal digits that are too few to overflow.
func parseSmallInteger(text []byte) (n int64, ok bool) {
	negative := len(text) > 0 && text[0] == '-'
	if negative {
		text = text[1:]
	}
	for _, c := range text {
		if c < '0' || c > '9' {
			return 0, false
		}
		n = n*10 + int64(c-'0')
	}
	if negative {
		n = -n
	}
	return n, len(text) > 0 && len(text) <= 18
}

// refusals gathers why each member of a type turned a value down.
type refusals []error

func (list *refusals) add(err error) {
	if err != errOtherKind { //nolint:errorlint // errors.Is would make an unknownName do its search
		*list = append(*list, err)
	}
}

// err words the refusal of a value, described as found. If no member is written
// as that kind of value, shape says what each would need.
func (list refusals) err(t *schema.Type, found string, shape func(*schema.Type) string) error {
	if len(list) == 1 {
		return list[0]
	}
	if len(list) > 1 {
		if bad, ok := errors.AsType[*schema.ValueError](list[0]); ok {
			found = bad.Value
		}
		return schema.UnionError(found, list)
	}
	var shapes []string
	for _, member := range t.Concrete {
		if text := shape(member); !slices.Contains(shapes, text) {
			shapes = append(shapes, text)
		}
	}
	kind := t.Concrete[0].Kind
	if t.InUnion {
		kind = schema.Union
	}
	return &tree.Error{
		Tag: tree.InvalidValue,
		Err: fmt.Errorf("type %s needs %s, not %s", kind, strings.Join(shapes, " or "), found),
	}
}

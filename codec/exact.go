package codec

import (
	"encoding/base64"
	"slices"
	"strings"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// Exact JSON is RFC 7951 with three additions, each used only where the standard
// form would be read back as something else. Stores hold it, so it cannot change.
//
//	{"@type":"string","value":"7"}   a member of a union that an earlier one hides
//	{"@opaque":"XML:PGEvPg=="}       opaque content: its syntax, and it in base64
//	"/module:a/b"                    the name of a node in anydata that is not top-level
const (
	exactType   = `"@type"`
	exactOpaque = `"@opaque"`
)

// isHidden reports whether the JSON form of value would match an earlier member of t.
func isHidden(t *schema.Type, module *schema.Module, value schema.Value) bool {
	for _, member := range t.Concrete {
		if member == value.Type() {
			break
		}
		if jsonKindOf(member.Kind) == jsonKindOf(value.Type().Kind) {
			if _, err := member.Parse(value.String(), schema.Names{Default: module}); err == nil {
				return true
			}
		}
	}
	return false
}

// jsonValueOf writes a value of a leaf or annotation that has type t.
func (w *writer) jsonValueOf(t *schema.Type, module *schema.Module, value schema.Value) {
	if !w.Exact || !isHidden(t, module, value) {
		w.jsonValue(value)
		return
	}
	w.buf = append(w.buf, "{"+exactType+`:"`+value.Type().Kind.String()+`","value":`...)
	w.jsonValue(value)
	w.buf = append(w.buf, '}')
}

// exactValue reads the rest of a value that starts with "@type".
func (s *jsonSource) exactValue(t *schema.Type, module *schema.Module) (schema.Value, error) {
	_, name := s.scalar()
	kind := string(name)
	if !s.literals(",", `"value"`, ":") {
		s.unexpected(`"value"`)
	}
	_, text := s.scalar()
	if !s.literal("}") {
		s.unexpected("'}'")
	}
	for _, member := range t.Concrete {
		if member.Kind.String() == kind {
			if value, err := s.parseText(member, module, text); err == nil {
				return value, nil
			}
		}
	}
	return schema.Value{}, badValue(string(text), "fits no member of type "+quote(kind))
}

// toExact returns content as JSON that fromExact turns back into it.
func toExact(content tree.Opaque) tree.Opaque {
	if content.Syntax == tree.JSON && !strings.Contains(content.Data, exactOpaque) && !strings.Contains(content.Data, exactType) {
		return content
	}
	text := syntaxName(content.Syntax) + ":" + base64.StdEncoding.EncodeToString([]byte(content.Data))
	return tree.Opaque{Syntax: tree.JSON, Data: "{" + exactOpaque + `:"` + text + `"}`}
}

// fromExact unwraps what toExact has wrapped, and reports whether content was that.
func (r *reader) fromExact(content tree.Opaque) (tree.Opaque, bool) {
	text, isWrapped := strings.CutPrefix(content.Data, "{"+exactOpaque+`:"`)
	if !r.Exact || content.Syntax != tree.JSON || !isWrapped {
		return content, false
	}
	name, encoded, _ := strings.Cut(strings.TrimSuffix(text, `"}`), ":")
	data, err := base64.StdEncoding.DecodeString(encoded)
	syntaxes := []tree.Syntax{tree.JSON, tree.CBOR, tree.XML}
	i := slices.IndexFunc(syntaxes, func(syntax tree.Syntax) bool { return syntaxName(syntax) == name })
	if err != nil || i < 0 {
		r.refuse(r.start, tree.InvalidValue, "%s must name a syntax and hold base64", exactOpaque)
		return content, false
	}
	return tree.Opaque{Syntax: syntaxes[i], Data: string(data)}, true
}

func (w *writer) jsonMemberName(parent, child *schema.Node) string {
	if w.Exact && parent.Kind == schema.Anydata && child.Parent.Kind != schema.Root {
		return child.String()
	}
	return memberName(parent, child)
}

// nodeAt is the inverse of [schema.Node.String]; it returns nil if there is no such node.
func nodeAt(root *schema.Node, path string) *schema.Node {
	for name := range strings.SplitSeq(path[1:], "/") {
		if root = root.Child(name); root == nil {
			return nil
		}
	}
	return root
}

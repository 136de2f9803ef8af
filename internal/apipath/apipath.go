// Package apipath reads and writes the data resource identifiers of RESTCONF
// (RFC 8040, Section 3.5.3), such as "/mod:users/user=ann/role".
package apipath

import (
	"net/url"
	"strings"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// Parse reads an identifier that is still percent-encoded, and returns base
// extended by it. A slash at either end is optional. The path may end at a whole
// list or leaf-list, an operation or a notification. A refusal is a [*tree.Error].
func Parse(model *schema.Model, base schema.Path, escaped string) (schema.Path, error) {
	escaped = strings.TrimPrefix(escaped, "/")
	if escaped == "" {
		return base, nil
	}
	escaped = strings.TrimSuffix(escaped, "/")
	const usualDepth = 16 // the sender's slashes must not size an allocation
	path := append(make(schema.Path, 0, len(base)+min(strings.Count(escaped, "/")+1, usualDepth)), base...)
	for segment := range strings.SplitSeq(escaped, "/") {
		step, err := parseStep(model, path, segment)
		if err != nil {
			return nil, err
		}
		path = append(path, step)
	}
	return path, nil
}

func parseStep(model *schema.Model, parent schema.Path, segment string) (schema.Step, error) {
	if err := checkDescent(parent); err != nil {
		return schema.Step{}, err
	}
	escapedName, keys, hasKeys := strings.Cut(segment, "=")
	name, err := unescape(parent, escapedName)
	if err != nil {
		return schema.Step{}, err
	}
	if name == "" {
		return schema.Step{}, tree.Errorf(tree.InvalidValue, parent, "a segment of the path has no name; write a slash in a key as %%2F")
	}
	node, err := parent.Target(model).Lookup(name)
	if err != nil {
		return schema.Step{}, tree.Errorf(tree.UnknownElement, parent, "%w%s", err, spellingHint(name))
	}
	if !hasKeys {
		return schema.Step{Node: node}, nil
	}
	values, err := ParseKeys(parent, node, keys)
	return schema.Step{Node: node, Keys: values}, err
}

// spellingHint explains what is not a name at all: a piece of an error-path, or a
// segment that was percent-encoded whole.
func spellingHint(name string) string {
	switch {
	case strings.Contains(name, "["):
		return "; in a URL an entry is list=value, not list[key='value']"
	case strings.ContainsAny(name, "=/"):
		return `; percent-encode only the key values, not the "=" and "/" around them`
	}
	return ""
}

// checkDescent refuses to go below a node whose children are not resources.
func checkDescent(parent schema.Path) error {
	if len(parent) == 0 {
		return nil
	}
	switch step := parent.Last(); {
	case step.Node.Kind != schema.Container && step.Node.Kind != schema.List:
		return tree.Errorf(tree.InvalidValue, parent, "a path cannot go below %s %s", step.Node.Kind, step.Node.Name)
	case step.IsWholeList() && len(step.Node.Keys) == 0:
		return tree.Errorf(tree.InvalidValue, parent, "list %s has no keys, so a path cannot select one of its entries", step.Node.Name)
	case step.IsWholeList():
		return tree.Errorf(tree.MissingElement, parent, "to go below list %s, select an entry: %s", step.Node.Name, usage(step.Node)).
			WithAppTag(tree.MissingKey)
	}
	return nil
}

// ParseKeys reads what follows the "=" of a segment that names list, a child of
// the node at parent.
func ParseKeys(parent schema.Path, list *schema.Node, escaped string) ([]schema.Value, error) {
	place := func() schema.Path { return parent.Append(schema.Step{Node: list}) }
	leaves := list.KeyLeaves()
	if len(leaves) == 0 {
		return nil, tree.Errorf(tree.InvalidValue, place(), "%s %s has no keys, so it takes no \"=\"", list.Kind, list.Name)
	}
	// Split before unescaping: "a%2Cb" is one key, "a,b" is two.
	if given := strings.Count(escaped, ",") + 1; given != len(leaves) {
		return nil, tree.Errorf(tree.InvalidValue, place(), "the path gives %d key values, but the form is %s; write a comma in a key as %%2C",
			given, usage(list))
	}
	values := make([]schema.Value, len(leaves))
	for i, leaf := range leaves {
		var piece string
		piece, escaped, _ = strings.Cut(escaped, ",")
		text, err := unescape(parent, piece)
		if err != nil {
			return nil, err
		}
		if values[i], err = leaf.ParseValue(text); err != nil {
			return nil, tree.Errorf(tree.InvalidValue, place(), "key %s: %w", leaf.Name, err).WithAppTag(tree.AsErrors(err)[0].AppTag)
		}
	}
	return values, nil
}

func unescape(place schema.Path, piece string) (string, error) {
	text, err := url.PathUnescape(piece)
	if err != nil {
		return "", tree.Errorf(tree.InvalidValue, place, "%w; write a percent sign as %%25", err)
	}
	return text, nil
}

// usage shows how an entry of list is selected, as in "route=<prefix>,<metric>".
func usage(list *schema.Node) string {
	var names []string
	for _, leaf := range list.KeyLeaves() {
		names = append(names, "<"+leaf.Name+">")
	}
	return list.Name + "=" + strings.Join(names, ",")
}

// Format returns the identifier of path, which starts with a slash and is safe in
// a URL or a header. An entry without keys has none, so it gets that of its list.
func Format(path schema.Path) string {
	if len(path) == 0 {
		return "/"
	}
	out := make([]byte, 0, 128)
	for _, step := range path {
		out = append(append(out, '/'), step.Node.Member...)
		if len(step.Keys) > 0 {
			out = AppendKeys(append(out, '='), step.Keys)
		}
	}
	return string(out)
}

// AppendKeys appends keys in the form that [ParseKeys] reads.
func AppendKeys(dst []byte, keys []schema.Value) []byte {
	for i, key := range keys {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = AppendEscaped(dst, key.String())
	}
	return dst
}

// AppendEscaped percent-encodes all but the unreserved characters of RFC 3986,
// Section 2.3; [url.PathEscape] would leave ":" and "=" alone.
func AppendEscaped(dst []byte, text string) []byte {
	const hex = "0123456789ABCDEF"
	for _, c := range []byte(text) {
		if 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9' || c == '-' || c == '.' || c == '_' || c == '~' {
			dst = append(dst, c)
		} else {
			dst = append(dst, '%', hex[c>>4], hex[c&15])
		}
	}
	return dst
}

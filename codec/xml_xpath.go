package codec

import (
	"cmp"
	"strings"

	"github.com/yanggate/yanggate/schema"
)

// A value of type yang:xpath1.0 names modules the way its encoding does. The tree
// holds the JSON form, in which a name without a module is in that of the step
// before it; in XML every name has a prefix.

func xpathFromXML(text string, resolve func(prefix string) *schema.Module) (string, error) {
	x := xpathRewriter{resolve: resolve, spell: func(module *schema.Module) string { return module.Name }, omitInherited: true}
	converted, unknown := x.rewrite(text)
	if unknown != "" {
		return "", badValue(text, "uses the prefix "+quote(unknown)+", which stands for no loaded module")
	}
	return converted, nil
}

// xpathToXML converts a value of s, and declares its prefixes.
func (w *writer) xpathToXML(s *schema.Node, text string) string {
	converted, unknown := xpathRewriter{resolve: s.Module.Model.Module, spell: w.prefix}.rewrite(text)
	if unknown != "" {
		w.unwritable(s, "its XPath names the module %s, which is not loaded and so has no namespace", quote(unknown))
	}
	return converted
}

// xpathRewriter respells the prefixes of an expression and leaves all else as it is.
type xpathRewriter struct {
	resolve       func(prefix string) *schema.Module
	spell         func(*schema.Module) string
	omitInherited bool

	out          []byte
	unknown      string           // the first prefix of a name that stands for no module
	current      *schema.Module   // of the last step
	outer        []*schema.Module // of the steps whose predicates are open
	afterOperand bool             // so a name is an operator (XPath 1.0, Section 3.7)
}

func (x xpathRewriter) rewrite(text string) (rewritten, unknown string) {
	for text != "" {
		var used int
		switch c := text[0]; {
		case c == '\'' || c == '"':
			used = x.literal(text)
		case identifierLength(text) > 0:
			used = x.name(text)
		default:
			used = x.symbol(c)
		}
		text = text[used:]
	}
	return string(x.out), x.unknown
}

// literal respells an identity, as in derived-from(type, 'ianaift:other').
func (x *xpathRewriter) literal(text string) int {
	content, _, closed := strings.Cut(text[1:], text[:1])
	used, done := 1+len(content), 0
	if closed {
		used++
	}
	if prefix, name, _ := strings.Cut(content, ":"); isIdentifier(prefix) {
		if module := x.resolve(prefix); module != nil && module.Identity(name) != nil {
			x.out, done = append(append(x.out, text[0]), x.spell(module)...), 1+len(prefix)
		}
	}
	x.out, x.afterOperand = append(x.out, text[done:used]...), true
	return used
}

func (x *xpathRewriter) name(text string) int {
	used := identifierLength(text)
	name, rest := text[:used], text[used:]
	following := strings.TrimLeft(rest, xmlSpace)
	isVariable := len(x.out) > 0 && x.out[len(x.out)-1] == '$'
	if x.afterOperand || isVariable || strings.HasPrefix(following, "(") || strings.HasPrefix(following, "::") {
		x.out, x.afterOperand = append(x.out, name...), isVariable
		return used
	}
	module := x.current
	if local, qualified := strings.CutPrefix(rest, ":"); qualified {
		length := identifierLength(local)
		if strings.HasPrefix(local, "*") {
			length = 1
		}
		used += 1 + length
		if module = x.resolve(name); module != nil {
			name = local[:length]
		} else {
			name, x.unknown = text[:used], cmp.Or(x.unknown, name)
		}
	}
	if module != nil && (!x.omitInherited || module != x.current || name == "*") {
		x.out = append(append(x.out, x.spell(module)...), ':')
	}
	x.out, x.current, x.afterOperand = append(x.out, name...), module, true
	return used
}

func (x *xpathRewriter) symbol(c byte) int {
	x.out = append(x.out, c)
	wasAfterOperand := x.afterOperand
	switch {
	case strings.IndexByte(xmlSpace, c) >= 0:
		return 1
	case c == '*':
		x.afterOperand = !x.afterOperand
	default:
		x.afterOperand = c == ']' || c == ')' || c == '.' || isDigit(c)
	}
	switch last := len(x.outer) - 1; {
	case c == '[':
		x.outer = append(x.outer, x.current)
	case c == ']' && last >= 0:
		x.current, x.outer = x.outer[last], x.outer[:last]
	case c == '/' && !wasAfterOperand:
		x.current = nil // an absolute path names its module again
	}
	return 1
}

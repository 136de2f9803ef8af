package codec

import (
	"strconv"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

func (w *writer) jsonDocument(node tree.Node) {
	switch s := node.Schema(); {
	case s.Kind != schema.Root:
		w.jsonOpen('{')
		w.jsonMember(s.QName, &node)
		w.jsonClose('}')
	case w.Wrap:
		w.jsonOpen('{')
		w.jsonName("", dataWrapper)
		w.jsonObject(&node)
		w.jsonClose('}')
	default:
		w.jsonObject(&node)
	}
	w.newline()
}

func (w *writer) jsonOpen(bracket byte) {
	w.buf = append(w.buf, bracket)
	w.level++
	w.atFirst = true
}

func (w *writer) jsonClose(bracket byte) {
	w.level--
	if !w.atFirst {
		w.newline()
	}
	w.buf = append(w.buf, bracket)
	w.atFirst = false
}

func (w *writer) jsonItem() {
	if !w.atFirst {
		w.buf = append(w.buf, ',')
	}
	w.atFirst = false
	w.newline()
}

// jsonName starts a member. YANG identifiers need no escapes.
func (w *writer) jsonName(prefix, name string) {
	w.jsonItem()
	buf := w.buf
	buf = append(buf, '"')
	if prefix != "" {
		buf = append(buf, prefix...)
	}
	buf = append(append(buf, name...), '"', ':')
	if w.Indent {
		buf = append(buf, ' ')
	}
	w.buf = buf
}

func (w *writer) jsonObject(node *tree.Node) {
	w.jsonOpen('{')
	if annotations := node.Annotations(); len(annotations) > 0 {
		w.jsonName("", "@")
		w.jsonMetadata(annotations)
	}
	s, children := node.Schema(), node.Children()
	for i := 0; i < len(children) && w.proceed(); i++ {
		w.jsonMember(memberName(s, children[i].Schema()), &children[i])
	}
	if s.Kind == schema.Anydata && node.Opaque().Syntax != 0 {
		w.jsonOpaqueMembers(*node)
	}
	w.jsonClose('}')
}

func (w *writer) jsonOpaqueMembers(node tree.Node) {
	start := len(w.buf)
	w.opaque(node, 0)
	object := string(w.buf[start:])
	if w.buf = w.buf[:start]; len(object) > len("{}") {
		w.jsonItem()
		w.buf = append(w.buf, object[1:len(object)-1]...)
	}
}

func (w *writer) jsonMember(name string, node *tree.Node) {
	w.jsonName("", name)
	switch s := node.Schema(); s.Kind {
	case schema.Leaf:
		w.jsonValue(node.Value())
	case schema.Anyxml:
		w.opaque(*node, 0)
	case schema.List, schema.LeafList:
		w.jsonArray(name, node)
		return
	default:
		w.jsonObject(node)
		return
	}
	if annotations := node.Annotations(); len(annotations) > 0 {
		w.jsonName("@", name)
		w.jsonMetadata(annotations)
	}
}

// jsonArray writes a whole list, or one entry as if it were all.
func (w *writer) jsonArray(name string, list *tree.Node) {
	count, annotated := 0, 0 // how many entries of a leaf-list it takes to reach the last annotated one
	w.jsonOpen('[')
	w.eachEntry(list, func(entry tree.Node) {
		count++
		if w.jsonItem(); list.Schema().Kind == schema.List {
			w.jsonObject(&entry)
		} else if w.jsonValue(entry.Value()); len(entry.Annotations()) > 0 {
			annotated = count
		}
	})
	w.jsonClose(']')
	if annotated == 0 {
		return
	}
	w.jsonName("@", name)
	w.jsonOpen('[')
	w.eachEntry(list, func(entry tree.Node) {
		if annotated--; annotated >= 0 {
			w.jsonItem()
			w.jsonMetadata(entry.Annotations())
		}
	})
	w.jsonClose(']')
}

func (w *writer) jsonMetadata(annotations []tree.Annotation) {
	if len(annotations) == 0 {
		w.buf = append(w.buf, "null"...)
		return
	}
	w.jsonOpen('{')
	for _, a := range annotations {
		w.jsonName("", a.Schema.QName)
		w.jsonValue(a.Value)
	}
	w.jsonClose('}')
}

func (w *writer) jsonValue(value schema.Value) {
	switch kind := value.Type().Kind; kind {
	case schema.String, schema.Enumeration, schema.InstanceIdentifier:
		w.buf = appendJSONString(w.buf, value.String())
	case schema.Empty:
		w.buf = append(w.buf, "[null]"...)
	case schema.Uint8, schema.Uint16, schema.Uint32:
		w.buf = strconv.AppendUint(w.buf, value.Uint(), 10)
	default:
		if jsonKindOf(kind) == jsonString {
			w.buf = append(value.Append(append(w.buf, '"')), '"')
		} else {
			w.buf = value.Append(w.buf)
		}
	}
}

// appendJSONString quotes valid UTF-8, with only the escapes that JSON requires.
func appendJSONString[Text string | []byte](dst []byte, text Text) []byte {
	const hex = "0123456789abcdef"
	dst = append(dst, '"')
	done := 0
	for i := range len(text) {
		c := text[i]
		if c >= ' ' && c != '"' && c != '\\' {
			continue
		}
		dst, done = append(append(dst, text[done:i]...), '\\'), i+1
		switch c {
		case '"', '\\':
			dst = append(dst, c)
		case '\n':
			dst = append(dst, 'n')
		case '\r':
			dst = append(dst, 'r')
		case '\t':
			dst = append(dst, 't')
		default:
			dst = append(dst, 'u', '0', '0', hex[c>>4], hex[c&15])
		}
	}
	return append(append(dst, text[done:]...), '"')
}

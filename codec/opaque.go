package codec

import (
	"bytes"
	"encoding/binary"
	"math"
	"strconv"

	"github.com/fxamacker/cbor/v2"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// opaque writes the content of an anyxml or anydata node. Without a model, only
// JSON and CBOR can be turned into each other, and only where nothing is lost.
func (w *writer) opaque(node tree.Node, reference schema.SID) {
	s, content := node.Schema(), node.Opaque()
	isAnydata, target := s.Kind == schema.Anydata, w.Format.syntax()
	if content.Syntax == 0 {
		content = tree.Opaque{Syntax: target, Data: [...]string{tree.JSON: "{}", tree.CBOR: "\xA0", tree.XML: ""}[target]}
	}
	if content.Syntax == target && (target != tree.CBOR || !isAnydata) {
		w.buf = append(w.buf, content.Data...)
		return
	}
	if content.Syntax == tree.XML || target == tree.XML {
		w.unwritable(s, "its content came as %s and has no model", syntaxName(content.Syntax))
		return
	}
	// Whoever let the content in has bounded its depth.
	r := Decoder{MaxDepth: math.MaxInt}.forSyntax(content.Syntax).newReader([]byte(content.Data))
	start, t := len(w.buf), transcoder{reader: r, isAnydata: isAnydata}
	switch {
	case target == tree.JSON:
		w.buf = t.appendJSON(w.buf)
	case content.Syntax == tree.JSON:
		w.buf = t.appendCBOR(w.buf)
		if isAnydata && w.Format == CBORSID && len(w.buf) > start+1 {
			t.lose("names")
		}
	default:
		w.buf = r.cbor.appendRebased(w.buf, reference)
		if err := (Decoder{Format: w.Format, MaxDepth: math.MaxInt}).checkAnydata(content); err != nil {
			r.report(0, err)
		}
	}
	if r.finish(); len(r.faults) > 0 {
		w.unwritable(s, "its content came as %s and has no model: %v", syntaxName(content.Syntax), r.faults[0].Err)
	}
}

func syntaxName(syntax tree.Syntax) string {
	return [...]string{tree.JSON: "JSON", tree.CBOR: "CBOR", tree.XML: "XML"}[syntax]
}

// transcoder converts between JSON and CBOR without a schema. In anydata, the
// value of type empty is [null] in one and null in the other.
type transcoder struct {
	*reader
	isAnydata bool
}

func (t transcoder) lose(what string) {
	t.abort(t.pos, tree.InvalidValue, "it holds %s, which would not survive", what)
}

func (t transcoder) appendCBOR(dst []byte) []byte {
	s, start, count := &t.json, len(dst), uint64(0)
	switch c := s.peek(); {
	case t.isAnydata && s.literals("[", "null", "]"):
		return append(dst, cborNull)
	case s.beginObject():
		for ; s.nextKey(); count++ {
			if t.isAnydata && t.atMetadata() {
				t.lose("annotations")
			}
			dst = t.appendCBOR(appendString(dst, majorText, s.key.name))
		}
		return insertHead(dst, start, majorMap, count)
	case s.beginArray():
		for ; s.nextItem(); count++ {
			dst = t.appendCBOR(dst)
		}
		return insertHead(dst, start, majorArray, count)
	case c == '"':
		return appendString(dst, majorText, s.text())
	case s.literal("true"), s.literal("false"):
		return appendBool(dst, c == 't')
	case s.literal("null"):
		if t.isAnydata {
			t.lose("a bare null")
		}
		return append(dst, cborNull)
	}
	return t.appendCBORNumber(dst, s.number())
}

func (t transcoder) appendCBORNumber(dst, text []byte) []byte {
	if n, err := strconv.ParseUint(string(text), 10, 64); err == nil {
		return appendHead(dst, majorUint, n)
	}
	if n, err := strconv.ParseInt(string(text), 10, 64); err == nil && n != 0 {
		return appendInt(dst, n)
	}
	f, err := strconv.ParseFloat(string(text), 64)
	if err != nil || !bytes.Equal(significantDigits(text), significantDigits(strconv.AppendFloat(nil, f, 'e', -1, 64))) {
		t.lose("the number " + unquoted(text))
	}
	if float64(float32(f)) == f {
		return binary.BigEndian.AppendUint32(append(dst, cborFloat32), math.Float32bits(float32(f)))
	}
	return binary.BigEndian.AppendUint64(append(dst, cborFloat64), math.Float64bits(f))
}

func significantDigits(number []byte) []byte {
	if i := bytes.IndexAny(number, "eE"); i >= 0 {
		number = number[:i]
	}
	return bytes.Trim(bytes.ReplaceAll(number, []byte("."), nil), "-0")
}

func (t transcoder) appendJSON(dst []byte) []byte {
	s := &t.cbor
	switch {
	case s.beginObject():
		return t.appendJSONMembers(append(dst, '{'))
	case s.beginArray():
		dst = append(dst, '[')
		for first := true; s.nextItem(); first = false {
			if !first {
				dst = append(dst, ',')
			}
			dst = t.appendJSON(dst)
		}
		return append(dst, ']')
	}
	start := s.pos
	switch h := s.head(); {
	case h.isInteger():
		return appendCBORInteger(dst, h)
	case h.major == majorText:
		return appendJSONString(dst, s.checkedContent(h))
	case h.initial == cborTrue || h.initial == cborFalse:
		return strconv.AppendBool(dst, h.initial == cborTrue)
	case h.initial == cborNull && t.isAnydata:
		return append(dst, "[null]"...)
	case h.initial == cborNull:
		return append(dst, "null"...)
	case h.initial >= cborFloat16:
		var f float64
		if cbor.Unmarshal(s.data[start:s.pos], &f) == nil && !math.IsNaN(f) && !math.IsInf(f, 0) {
			return appendJSONFloat(dst, f)
		}
	}
	s.rewind(start)
	t.lose(s.describe())
	return dst
}

// appendJSONFloat keeps a whole number from being read back as an integer.
func appendJSONFloat(dst []byte, f float64) []byte {
	start := len(dst)
	if dst = strconv.AppendFloat(dst, f, 'g', -1, 64); !bytes.ContainsAny(dst[start:], ".e") {
		dst = append(dst, ".0"...)
	}
	return dst
}

func (t transcoder) appendJSONMembers(dst []byte) []byte {
	s, seen := &t.cbor, make(map[string]bool)
	for s.nextItem() {
		if s.peek().major != majorText {
			t.lose(s.describe() + " as a key")
			continue
		}
		name := string(s.checkedContent(s.head()))
		if seen[name] || t.isAnydata && !isMemberName(name) {
			t.lose("the key " + quote(name))
		}
		if len(seen) > 0 {
			dst = append(dst, ',')
		}
		seen[name] = true
		dst = t.appendJSON(append(appendJSONString(dst, name), ':'))
	}
	return append(dst, '}')
}

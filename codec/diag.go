package codec

import (
	"fmt"
	"math"
	"strings"

	"github.com/fxamacker/cbor/v2"

	"github.com/yanggate/yanggate/schema"
)

// Diagnose shows a CBOR document or sequence in diagnostic notation (RFC 8949,
// Section 8), with a comment that names each SID that model knows. The data need
// only be well-formed, so it helps to see why it was refused.
func Diagnose(model *schema.Model, data []byte) (string, error) {
	r := Decoder{Model: model, Format: CBOR}.newReader(data)
	for r.pos < len(data) {
		r.skip()
	}
	if err := r.err(nil); err != nil {
		return "", err
	}
	p := diagPrinter{cborSource: &r.cbor, top: &schema.Node{Kind: schema.Root}}
	for p.pos = 0; p.pos < len(data); {
		p.item(p.top, 0)
		if p.pos < len(data) {
			p.line = append(p.line, ',')
		}
		p.endLine()
	}
	return p.out.String(), nil
}

// diagPrinter walks well-formed CBOR. Each item is printed in the light of the
// schema node whose value it is, or of none.
type diagPrinter struct {
	*cborSource
	top   *schema.Node // stands for an item of a sequence
	out   strings.Builder
	line  []byte
	notes []string
	level int
}

func (p *diagPrinter) endLine() {
	const commentColumn = 40
	line := strings.Repeat("  ", p.level) + string(p.line)
	if len(p.notes) > 0 {
		line = fmt.Sprintf("%-*s / %s /", commentColumn, line, strings.Join(p.notes, ", "))
	}
	p.out.WriteString(line + "\n")
	p.line, p.notes = p.line[:0], p.notes[:0]
}

func (p *diagPrinter) item(s *schema.Node, reference schema.SID) {
	switch h := p.peek(); {
	case h.major == majorMap:
		p.block(h, "{", "}", func() { p.pair(s, reference) })
	case h.major == majorArray && s != nil && s.HasEntries():
		p.block(h, "[", "]", func() { p.entry(s, reference) })
	case h.major == majorArray && s == nil && p.startsWithMap():
		// A name alone does not tell which list a reply is for.
		p.block(h, "[", "]", func() { p.item(nil, reference) })
	default:
		p.value(s)
	}
}

// startsWithMap looks into the array that comes next.
func (p *diagPrinter) startsWithMap() bool {
	defer p.rewind(p.pos)
	h := p.head()
	return !h.isIndefinite() && h.argument > 0 && p.peek().major == majorMap
}

func (p *diagPrinter) entry(s *schema.Node, reference schema.SID) {
	if s.Kind == schema.LeafList {
		p.value(s)
	} else {
		p.item(s, reference)
	}
}

// block prints a map or an array with a line for each item.
func (p *diagPrinter) block(h head, opener, closer string, item func()) {
	p.begin(h.major)
	if p.line = append(p.line, opener...); h.isIndefinite() {
		p.line = append(p.line, '_', ' ')
	}
	if p.nextItem() {
		p.line = []byte(strings.TrimSuffix(string(p.line), " "))
		p.endLine()
		p.level++
		for more := true; more; p.endLine() {
			item()
			if more = p.nextItem(); more {
				p.line = append(p.line, ',')
			}
		}
		p.level--
	}
	p.line = append(p.line, closer...)
}

func (p *diagPrinter) pair(parent *schema.Node, reference schema.SID) {
	start := p.pos
	sid, s := p.keyNode(parent, reference)
	if s != nil && sid != 0 {
		p.notes = append(p.notes, fmt.Sprintf("%s (SID %d)", s.Name, sid))
	} else if sid != 0 {
		p.notes = append(p.notes, fmt.Sprintf("unknown (SID %d)", sid))
	}
	p.pos = start
	p.inline()
	p.line = append(p.line, ':', ' ')
	p.item(s, sid)
}

// keyNode reads ahead to find what a key stands for.
func (p *diagPrinter) keyNode(parent *schema.Node, reference schema.SID) (schema.SID, *schema.Node) {
	if parent != nil && parent.Kind == schema.Anyxml {
		return 0, parent
	}
	var sid schema.SID
	switch h := p.head(); {
	case h.major == majorUint && h.argument <= math.MaxInt64:
		sid = reference + schema.SID(h.argument)
	case h.major == majorNegative && h.argument < uint64(reference):
		sid = reference - 1 - schema.SID(h.argument)
	case h.isTag(tagSID), h.major == majorArray && h.argument > 0 && !p.accept(cborBreak):
		if h = p.head(); h.major == majorUint {
			sid = schema.SID(h.argument)
		}
	case h.major == majorText && parent != nil:
		if parent == p.top || parent.Kind == schema.Anydata {
			parent = p.Model.Root
		}
		return 0, parent.Child(string(p.content(h)))
	}
	return sid, p.Model.NodeBySID(sid)
}

// value prints an item on one line, and names the SID or enum that it holds.
func (p *diagPrinter) value(s *schema.Node) {
	start := p.pos
	h := p.head()
	kind := schema.String
	switch {
	case s == p.top, h.isTag(tagInstance):
		kind = schema.InstanceIdentifier
	case h.isTag(tagIdentityref):
		kind = schema.Identityref
	case s != nil && s.Type != nil && !s.Type.InUnion:
		kind = s.Type.Concrete[0].Kind
	}
	if h.isTag(tagInstance) || h.isTag(tagIdentityref) {
		h = p.head()
	}
	if h.major == majorArray && h.argument > 0 && kind == schema.InstanceIdentifier && !p.accept(cborBreak) {
		h = p.head()
	}
	sid := schema.SID(h.argument)
	if id := p.Model.IdentityBySID(sid); id != nil && h.major == majorUint && kind == schema.Identityref {
		p.notes = append(p.notes, fmt.Sprintf("%s (SID %d)", id.QName, sid))
	} else if node := p.Model.NodeBySID(sid); node != nil && h.major == majorUint && kind == schema.InstanceIdentifier {
		p.notes = append(p.notes, fmt.Sprintf("%s (SID %d)", node.Name, sid))
	} else if h.isInteger() && kind == schema.Enumeration {
		if value, err := integerValue(s.Type.Concrete[0], h); err == nil {
			p.notes = append(p.notes, strings.ReplaceAll(value.String(), "/", "|")) // a slash would end the comment
		}
	}
	p.pos = start
	p.inline()
}

func (p *diagPrinter) inline() {
	start := p.pos
	if h := p.head(); h.major == majorText && !h.isIndefinite() {
		p.line = appendJSONString(p.line, p.content(h))
		return
	}
	p.pos = start
	p.skip()
	item := p.data[start:p.pos]
	mode, err := cbor.DiagOptions{MaxNestedLevels: defaultMaxDepth, MaxArrayElements: math.MaxInt32, MaxMapPairs: math.MaxInt32}.DiagMode()
	var text string
	if err == nil {
		text, err = mode.Diagnose(item)
	}
	if err != nil { // well-formed but invalid, such as a bignum tag on text
		text = fmt.Sprintf("h'%x'", item)
		p.notes = append(p.notes, "the bytes of an invalid item")
	}
	p.line = append(p.line, text...)
}
